"""Results go to standard output, and progress to standard error."""

import json
import sys
import textwrap
import time
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from exactlp.base.errors import printable
from exactlp.base.parallel import Progress, core_count

WIDTH = 100
_QUIET_SECONDS = 10


def print_json(document: dict[str, Any]) -> None:
    print(json.dumps(document, indent=1))


def print_wrapped(text: str, first: str = "", rest: str = "") -> None:
    print(textwrap.fill(printable(text), WIDTH, initial_indent=first, subsequent_indent=rest, break_on_hyphens=False))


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
