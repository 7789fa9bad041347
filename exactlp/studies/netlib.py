"""Chapter 6 of the thesis, measured afresh: four methods on real problems, and the fill of the Cholesky factor."""

import statistics
import warnings
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from pathlib import Path

from gmpy2 import mpq

from exactlp.base.errors import InputError, InputWarning
from exactlp.base.files import PathLike
from exactlp.fields import get_field
from exactlp.fields.pattern import factor_column_counts
from exactlp.formats import extension
from exactlp.problems.standard_form import Contradiction, to_standard_form
from exactlp.studies.cell import Cell
from exactlp.studies.report import Picture, Study
from exactlp.studies.runner import Runner
from exactlp.studies.subjects import Subject, subjects
from exactlp.studies.tables import Row, Table

METHODS = ("simplex", "karmarkar:step=line-search", "short-step", "predictor-corrector")
TIME_LIMIT = 5.0
_GENERATED = ("hilbert:5", "klee-minty:4", "banded:20", "banded:60", "banded:200")
_SIZES = ("rows", "columns", "nonzeros", "fill_given", "fill_ordered")
_COLUMNS = ("problem", *_SIZES, "method", "status", "iterations", "seconds", "objective_digits")


@dataclass(frozen=True)
class Trial:
    cell: Cell

    def blank_row(self) -> Row:
        return self.cell.blank_row() | dict.fromkeys(_SIZES)

    def __call__(self) -> Row:
        row = self.blank_row() | self.cell()
        return row | {"digits": row["objective_digits"]} | _sizes(self.cell.subject)


@lru_cache(maxsize=8)
def _sizes(subject: Subject) -> Row:
    problem = subject.problem()
    sizes = [*problem.shape, problem.matrix.nonzero_count]
    with suppress(Contradiction):
        A = to_standard_form(problem, keep_upper_bounds=True).A
        sizes += [sum(factor_column_counts(A, order)) for order in (range(A.height), None)]
    return dict(zip(_SIZES, sizes, strict=False))


def reproduce(runner: Runner, folder: PathLike | None = None) -> Study:
    runner = replace(runner, time_limit=TIME_LIMIT if runner.time_limit is None else runner.time_limit)
    problems = subjects(_GENERATED) if folder is None else _problems_in(Path(folder))
    trials = [
        Trial(Cell(problem, method, get_field("float64"), mpq(1, 10**8), False, runner.time_limit, objective_only=True))
        for problem in problems
        for method in METHODS
    ]
    settings = {"study": "netlib", "problems": {each.name: each.digest for each in problems}}
    rows = runner.rows(trials, settings, [trial.cell.subject.size for trial in trials])
    findings = [f"In float64, to a tolerance of 1e-8, with {runner.time_limit:g} s for each run.", *_findings(rows)]
    return Study("Four methods on real problems", Table(rows, _COLUMNS), findings, draw=partial(_draw, rows))


def _problems_in(folder: Path) -> list[Subject]:
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder")
    problems = []
    for path in sorted(folder.rglob("*")):
        if path.is_file() and extension(path) in ("mps", "lp", "sif", "") and not path.name.startswith("."):
            try:
                problems.append(replace(subjects(path)[0], name=path.relative_to(folder).as_posix()))
            except InputError as error:
                warnings.warn(f"left out {error}", InputWarning, stacklevel=1)
    if not problems:
        raise InputError(f"{folder} holds no MPS or LP file that can be read")
    return problems


def _findings(rows: list[Row]) -> Iterator[str]:
    for method in METHODS:
        runs = [row for row in rows if row["method"] == method]
        done = [row for row in runs if row["status"] == "optimal"]
        sentence = f"{method} reached an optimum on {len(done)} of {len(runs)} problems"
        yield sentence + (
            f", in a median of {statistics.median(row['iterations'] for row in done):g} iterations." if done else "."
        )
    if gains := [row["fill_given"] / row["fill_ordered"] for row in rows[:: len(METHODS)] if row["fill_ordered"]]:
        median, most = statistics.median(gains), max(gains)
        yield f"Minimum degree shrinks the Cholesky factor by a median factor of {median:.1f}, and at most {most:.1f}."


def _draw(rows: list[Row]) -> Iterator[Picture]:
    from exactlp.studies.figures.comparisons import method_comparison

    return method_comparison(rows)
