"""Chapter 6 of the thesis, measured afresh: four methods on real problems, and the fill of the Cholesky factor."""

import statistics
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache, partial

from gmpy2 import mpq

from exactlp.base.files import PathLike
from exactlp.fields import Field, get_field
from exactlp.fields.pattern import factor_column_counts
from exactlp.methods.registry import Method
from exactlp.problems.program import Contradiction
from exactlp.problems.standard_form import to_standard_form
from exactlp.studies.cell import Cell
from exactlp.studies.report import Picture, Study
from exactlp.studies.rows import Row
from exactlp.studies.runner import Runner
from exactlp.studies.subjects import Subject, subjects, subjects_in
from exactlp.studies.tables import Table

METHODS = ("simplex", "karmarkar:step=line-search", "short-step", "predictor-corrector")
TIME_LIMIT = 5.0
_GENERATED = ("hilbert:5", "klee-minty:4", "banded:20", "banded:60", "banded:200")
_SIZES = ("rows", "columns", "nonzeros", "fill_given", "fill_ordered")
_COLUMNS = ("problem", *_SIZES, "method", "status", "iterations", "seconds", "objective_digits")


@dataclass(frozen=True)
class Trial:
    cell: Cell

    @property
    def inputs(self) -> tuple[Subject, str | Method, Field]:
        return self.cell.inputs

    def blank_row(self) -> Row:
        return self.cell.blank_row() | {
            "rows": None,
            "columns": None,
            "nonzeros": None,
            "fill_given": None,
            "fill_ordered": None,
        }

    def __call__(self) -> Row:
        row, problem = self.cell(), self.cell.subject.problem()
        row["digits"], row["nonzeros"] = row["objective_digits"], problem.matrix.nonzero_count
        row["rows"], row["columns"] = problem.shape
        row["fill_given"], row["fill_ordered"] = _fill(self.cell.subject)
        return row


@lru_cache(maxsize=8)
def _fill(subject: Subject) -> tuple[int | None, int | None]:
    with suppress(Contradiction):
        A = to_standard_form(subject.problem(), keep_upper_bounds=True).A
        return sum(factor_column_counts(A, range(A.height))), sum(factor_column_counts(A))
    return None, None


def reproduce(runner: Runner, folder: PathLike | None = None) -> Study[Row]:
    runner = replace(runner, time_limit=TIME_LIMIT if runner.time_limit is None else runner.time_limit)
    problems = subjects(_GENERATED) if folder is None else subjects_in(folder)
    trials = [
        Trial(Cell(problem, method, get_field("float64"), mpq(1, 10**8), False, runner.time_limit, objective_only=True))
        for problem in problems
        for method in METHODS
    ]
    settings = {"study": "netlib"}
    rows = runner.rows(trials, settings, [trial.cell.subject.size for trial in trials])
    findings = [f"In float64, to a tolerance of 1e-8, with {runner.time_limit:g} s for each run.", *_findings(rows)]
    return Study("Four methods on real problems", Table(rows, _COLUMNS), findings, draw=partial(_draw, rows))


def _findings(rows: list[Row]) -> Iterator[str]:
    for method in METHODS:
        runs = [row for row in rows if row["method"] == method]
        done = [row for row in runs if row["status"] == "optimal"]
        sentence = f"{method} reached an optimum on {len(done)} of {len(runs)} problems"
        if done:
            sentence += f", in a median of {statistics.median(row['iterations'] or 0 for row in done):g} iterations"
        yield f"{sentence}."
    one_per_problem = rows[:: len(METHODS)]
    if gains := [(row["fill_given"] or 0) / row["fill_ordered"] for row in one_per_problem if row["fill_ordered"]]:
        median, most = statistics.median(gains), max(gains)
        yield f"Minimum degree shrinks the Cholesky factor by a median factor of {median:.1f}, and at most {most:.1f}."


def _draw(rows: list[Row]) -> Iterator[Picture]:
    from exactlp.studies.figures.comparisons import method_comparison

    return method_comparison(rows)
