"""Running a task where it can be killed. GMP aborts, and sympy, FLINT and z3 do not return on request."""

import gc
import math
import os
import signal
import sys
import time
import warnings
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from multiprocessing import Pipe
from pathlib import Path
from typing import Generic, Literal, NamedTuple, TypeVar

T = TypeVar("T")
_GRACE = 0.5
"""A task that watches the clock gets this long to stop by itself."""
_SLOW_TO_LOAD = ("z3", "sympy", "scipy.optimize", "highspy", "hypothesis.strategies")
_wanted: Counter[str] = Counter()


class Ending(NamedTuple, Generic[T]):
    last: T | None
    """What the task published last."""
    cause: Literal["finished", "time", "memory", "died"]
    detail: str = ""


def isolated(task: Callable[[Callable[[T], None]], None], seconds: float, megabytes: int | None) -> Ending[T]:
    """Run task(publish) in a copy of this process. Where the system cannot fork, it runs here, with no limits."""
    if not hasattr(os, "fork"):
        published: list[T] = []
        task(published.append)
        return Ending(published[-1], "finished")
    for name in [name for name, children in _wanted.items() if children > 1]:
        import_module(name)  # what two children had to load, the next ones inherit
    reading, writing = Pipe(duplex=False)
    _flush()
    with warnings.catch_warnings(action="ignore"):  # about threads, which the child does not use
        child = os.fork()
    if not child:
        code = 1
        try:
            _confine(seconds, megabytes)
            try:
                task(lambda value: writing.send(("value", value)))
                writing.send(("finished", [name for name in _SLOW_TO_LOAD if name in sys.modules]))
            except MemoryError:
                writing.send(("memory", ""))
            except Exception as error:
                writing.send(("died", f"an internal error, {type(error).__name__}: {error}"))
            code = 0
        finally:
            _flush()
            os._exit(code)
    writing.close()
    last, deadline, status = None, time.monotonic() + seconds + _GRACE, None
    try:
        while (left := deadline - time.monotonic()) > 0:
            if not reading.poll(min(left, 3600)):
                continue
            kind, value = reading.recv()
            if kind != "value":
                _wanted.update(value if kind == "finished" else ())
                status = os.waitpid(child, 0)[1]
                return Ending(last, kind, "" if kind == "finished" else value)
            last = value
        return Ending(last, "time")
    except (EOFError, OSError):
        status = os.waitpid(child, 0)[1]
        code = os.waitstatus_to_exitcode(status)
        return Ending(last, "died", signal.Signals(-code).name if code < 0 else f"exit code {code}")
    finally:
        reading.close()
        if status is None:
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)


def _flush() -> None:
    for stream in (sys.stdout, sys.stderr):
        with suppress(Exception):
            stream.flush()


def _confine(seconds: float, megabytes: int | None) -> None:
    import faulthandler
    import resource

    faulthandler.disable()
    gc.freeze()
    gc.set_threshold(100_000)  # a task makes millions of short-lived numbers, and hardly any cycles
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    if seconds < 10**8:
        signal.alarm(math.ceil(seconds) + 5)  # in case the parent is gone by then
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    with suppress(OSError, ValueError):  # only Linux says how much is in use already
        used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        if megabytes is not None:
            resource.setrlimit(
                resource.RLIMIT_AS, (used + (megabytes << 20), resource.getrlimit(resource.RLIMIT_AS)[1])
            )
