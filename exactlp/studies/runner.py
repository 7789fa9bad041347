"""Computing a study's rows, each stored as soon as it is known."""

from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass
from typing import Any, Protocol

from exactlp.base import deadline
from exactlp.base.files import PathLike
from exactlp.base.parallel import Progress, finished
from exactlp.studies.folder import Folder
from exactlp.studies.tables import Row


class Task(Protocol):
    def blank_row(self) -> Row:
        """Every key, with the problem, the method and the field filled in."""

    def __call__(self) -> Row: ...


@dataclass(frozen=True)
class Runner:
    out: PathLike | None = None
    time_limit: float | None = None
    jobs: int = 1
    executor: Executor | None = None
    progress: Progress | None = None

    def rows(self, tasks: Sequence[Task], settings: dict[str, Any], costs: Sequence[float]) -> list[Row]:
        """The rows, in the order of the tasks. Cheap ones start first, for early results; then the costliest,
        so that no core idles at the end."""
        with deadline.time_limit(self.time_limit):  # refuses a bad limit before any work is done
            folder = None if self.out is None else Folder(self.out, settings)
        keys = [[str(task.blank_row()[part]) for part in ("problem", "method", "field")] for task in tasks]
        stored = (folder and folder.recall(key, self.time_limit) for key in keys)
        rows = {index: row for index, row in enumerate(stored) if row}
        waiting = sorted(set(range(len(tasks))) - rows.keys(), key=lambda index: (-costs[index], index))
        early = len(waiting) // 3
        waiting = waiting[::-1][:early] + waiting[: len(waiting) - early]
        report = self.progress or (lambda done, total: None)
        report(len(rows), len(tasks))
        with closing(finished([tasks[index] for index in waiting], self.jobs, self.executor)) as outcomes:
            for place, outcome in outcomes:
                index = waiting[place]
                try:
                    rows[index] = outcome.result()
                except Exception as error:  # the executor's fault, so it is not stored, and a rerun tries again
                    message = f"{type(error).__name__}: {error}"
                    rows[index] = tasks[index].blank_row() | {"status": "worker_lost", "message": message}
                else:
                    if folder:
                        folder.keep(keys[index], self.time_limit, rows[index])
                report(len(rows), len(tasks))
        return [rows[index] for index in range(len(tasks))]
