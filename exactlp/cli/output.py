"""Results go to standard output, and progress to standard error."""

import json
import logging
import os
import sys
import textwrap
import threading
import time
from argparse import Namespace
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, redirect_stdout

from exactlp.base.errors import printable
from exactlp.base.parallel import Progress, core_count
from exactlp.base.stages import logger

WIDTH = 100
_QUIET_SECONDS = 10


def print_json(document: Mapping[str, object]) -> None:
    print(json.dumps(document, indent=1))


def print_wrapped(text: str, first: str = "", rest: str = "") -> None:
    print(textwrap.fill(printable(text), WIDTH, initial_indent=first, subsequent_indent=rest, break_on_hyphens=False))


@contextmanager
def prints_aside(is_wanted: bool) -> Iterator[None]:
    """What a user's code prints goes to standard error: from Python, from C, and from the workers started here."""
    if not is_wanted:
        yield
        return
    sys.stdout.flush()
    kept = os.dup(1)
    try:
        os.dup2(2, 1)
        with redirect_stdout(sys.stderr):
            yield
    finally:
        sys.stdout.flush()
        os.dup2(kept, 1)
        os.close(kept)


def jobs(options: Namespace) -> int:
    return core_count() if options.jobs is None else int(options.jobs)


@contextmanager
def progress_bar(label: str) -> Iterator[Progress]:
    """A bar on a terminal; in a log, a line now and then."""
    if not sys.stderr.isatty():
        last = time.monotonic()

        def log(done: int, total: int) -> None:
            nonlocal last
            if time.monotonic() - last > _QUIET_SECONDS:
                last = time.monotonic()
                print(f"{label}: {done}/{total}", file=sys.stderr)

        yield log
        return
    from rich import progress
    from rich.console import Console

    columns = label, progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeElapsedColumn()
    with progress.Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


class _Latest(logging.Handler):
    stage = ""

    def emit(self, record: logging.LogRecord) -> None:
        self.stage = record.getMessage()


@contextmanager
def stage_line() -> Iterator[None]:
    """Once a computation has taken a while, its stage: kept up to date on a terminal, and now and then in a log."""
    latest, ended, started, is_terminal = _Latest(), threading.Event(), time.monotonic(), sys.stderr.isatty()

    def follow() -> None:
        while not ended.wait(1 if is_terminal else _QUIET_SECONDS / 2):
            if latest.stage:
                line = f"{time.monotonic() - started:.0f} s: {latest.stage}"
                sys.stderr.write(f"\r\x1b[K{line[:79]}" if is_terminal else line + "\n")
                sys.stderr.flush()
        sys.stderr.write("\r\x1b[K" * is_terminal)

    level, follower = logger.level, threading.Thread(target=follow, daemon=True)
    logger.addHandler(latest)
    logger.setLevel(logging.INFO)
    follower.start()
    try:
        yield
    finally:
        ended.set()
        follower.join()
        logger.removeHandler(latest)
        logger.setLevel(level)
