"""Running independent tasks: here, in local processes, on a Dask cluster, or on any Executor."""

import gc
import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor, as_completed
from contextlib import ExitStack, contextmanager
from functools import partial
from multiprocessing import resource_tracker
from typing import TYPE_CHECKING, ParamSpec, Protocol, TypeAlias, TypeVar, runtime_checkable

from exactlp.base import limits
from exactlp.base.errors import InputError, InputWarning

if TYPE_CHECKING:
    import loky

T = TypeVar("T")
P = ParamSpec("P")
Progress = Callable[[int, int], None]
"""Called with the number of tasks that are done, and the number in all."""

_ATTEMPTS = 3
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


@runtime_checkable
class DaskClient(Protocol):
    def get_executor(self, *, pure: bool) -> Executor: ...


Workers: TypeAlias = Executor | DaskClient


def finished(
    tasks: Sequence[Callable[[], T]], jobs: int = 1, executor: Workers | None = None
) -> Generator[tuple[int, Future[T]], None, None]:
    """The index and the outcome of each task, as soon as it ends. Close the iterator to abandon the rest."""
    if not 1 <= jobs <= limits.JOBS:
        raise InputError(f"the number of jobs must be from 1 to {limits.JOBS}")
    if isinstance(executor, DaskClient):
        executor = executor.get_executor(pure=False)
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(f"an executor is a concurrent.futures.Executor or a Dask Client, not {executor!r}")
    with ExitStack() as stack:
        if executor is None and min(jobs, len(tasks)) > 1:
            executor = _LocalProcesses(jobs)
            stack.callback(executor.shutdown)
        if executor is None:
            yield from enumerate(map(_run_here, tasks))
            return
        futures = {executor.submit(task): index for index, task in enumerate(tasks)}
        try:
            for future in as_completed(futures):
                yield futures[future], future
        finally:
            for future in futures:
                future.cancel()


def _run_here(task: Callable[[], T]) -> Future[T]:
    future: Future[T] = Future()
    try:
        future.set_result(task())
    except Exception as error:
        future.set_exception(error)
    return future


class _LocalProcesses(Executor):
    """One process to a thread, so that a death costs only that process's task, which is then run again."""

    def __init__(self, jobs: int) -> None:
        self._threads = ThreadPoolExecutor(jobs)
        self._processes: dict[int, loky.ProcessPoolExecutor] = {}
        self._lock, self._closed = threading.Lock(), False

    def submit(self, fn: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> Future[T]:
        return self._threads.submit(self._delegate, partial(fn, *args, **kwargs))

    def _delegate(self, task: Callable[[], T]) -> T:
        import loky  # unlike the standard pool, it sends functions defined in a notebook

        me = threading.get_ident()
        for _ in range(_ATTEMPTS):
            try:
                with self._lock:
                    if self._closed:
                        break
                    if me not in self._processes:
                        self._processes[me] = loky.ProcessPoolExecutor(
                            1, initializer=_start_worker, initargs=(os.getpid(),), env=_ONE_THREAD
                        )
                    _leave_interrupts_to_the_parent()
                    future: Future[T] = self._processes[me].submit(task)
                return future.result()
            except BrokenExecutor:
                with self._lock:
                    del self._processes[me]
        raise BrokenExecutor(f"the worker process died {_ATTEMPTS} times on this task")

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = True) -> None:
        with self._lock:
            self._closed, processes = True, list(self._processes.values())
        for process in processes:
            process.shutdown(kill_workers=True)
        self._threads.shutdown(wait, cancel_futures=cancel_futures)


def _leave_interrupts_to_the_parent() -> None:
    """A process inherits the mask of the thread that starts it, so this covers its start-up too."""
    if hasattr(signal, "pthread_sigmask"):
        resource_tracker.ensure_running()  # first, because starting it clears the mask
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})


def _start_worker(parent: int) -> None:
    def follow_parent() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    gc.set_threshold(100_000)  # tasks make millions of short-lived numbers, and hardly any cycles
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=follow_parent, daemon=True).start()


def core_count() -> int:
    import loky

    return int(loky.cpu_count())


@contextmanager
def dask_executor(address: str | None) -> Iterator[Executor | None]:
    """The cluster whose scheduler listens at this address, or None without one."""
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: install exactlp with its `dask` extra") from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        if not client.nthreads():
            warnings.warn(f"the scheduler at {address} has no workers yet; waiting", InputWarning, stacklevel=1)
        yield client.get_executor(pure=False)
