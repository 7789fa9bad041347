"""Pivots against interior iterations on the Klee-Minty cubes, and those iterations against their bounds."""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from gmpy2 import context, log, mpq

from exactlp.base.deadline import time_limit
from exactlp.base.rationals import ZERO
from exactlp.base.sparse import dot
from exactlp.fields import Field, get_field
from exactlp.methods.drivers.karmarkar import KarmarkarIterate, promised_factor
from exactlp.methods.drivers.short_step import ShortStepIterate
from exactlp.methods.iterate import Iterate
from exactlp.methods.run import run
from exactlp.problems.families import family_size, klee_minty
from exactlp.problems.size import input_size
from exactlp.studies.report import Picture, Study
from exactlp.studies.rows import Row, blank_row
from exactlp.studies.runner import Runner
from exactlp.studies.subjects import Subject
from exactlp.studies.tables import Line, Table

SIZES = tuple(range(2, 13))
METHODS = ("simplex", "karmarkar", "karmarkar:step=line-search", "short-step", "predictor-corrector")
_THEOREMS = {"karmarkar": "3.12", "short-step": "5.10"}
_TOLERANCE = mpq(1, 10**9)
_COLUMNS = ("problem", "method", "field", "status", "iterations", "bound", "size_bound", "seconds")


@dataclass(frozen=True)
class Count:
    m: int
    method: str
    time_limit: float | None

    @property
    def field(self) -> Field:
        """The data spans 100^m, and precision must not be what ends a run."""
        return get_field("rational" if self.method == "simplex" else f"mp:{96 + 24 * self.m}")

    @property
    def inputs(self) -> tuple[Subject, str, Field]:
        return Subject(f"klee-minty:{self.m}"), self.method, self.field

    def blank_row(self) -> Row:
        row = blank_row(f"klee-minty:{self.m}", self.method, self.field.name, self.field.bits)
        return row | {"bound": None, "size_bound": None}

    def __call__(self) -> Row:
        leg: list[Iterate] = []

        def keep_ends(iterate: Iterate) -> None:
            is_start = not leg or getattr(iterate, "step", True) is None
            leg[:] = [iterate if is_start else leg[0], iterate]

        started = time.perf_counter()
        with time_limit(self.time_limit):
            result = run(klee_minty(self.m), self.method, self.field, _TOLERANCE, observe=keep_ends)
        row = self.blank_row() | {"status": result.status, "iterations": result.iterations, "message": result.message}
        row["seconds"] = round(time.perf_counter() - started, 4)
        row["timed_out"] = result.status == "time_limit"
        if result.status == "optimal":
            with context():  # not the caller's precision
                row["bound"], row["size_bound"] = self._bounds(*leg)
        return row

    def _bounds(self, first: Iterate, last: Iterate) -> tuple[int | None, int | None]:
        """The steps that each theorem allows for the progress that the run made, and for a cost of 2^-L."""
        if isinstance(first, KarmarkarIterate) and isinstance(last, KarmarkarIterate):
            n = len(first.x)
            delta = -log(promised_factor(n, first.alpha))
            progress = log(dot(first.c, first.x) / dot(last.c, last.x))
            L = input_size(first.A, [ZERO] * first.A.height, first.c)
            return math.ceil(float(n * progress / delta)), math.ceil(float(2 * n * L / delta))
        if isinstance(first, ShortStepIterate) and isinstance(last, ShortStepIterate):
            progress = log(self.field.exact((first.x @ first.z) / (last.x @ last.z)))
            return first.k + math.ceil(float(progress) * math.sqrt(len(first.x)) / float(first.theta)), None
        return None, None


def reproduce(runner: Runner, sizes: Sequence[int] = SIZES) -> Study[Row]:
    tasks = [Count(family_size("klee-minty", str(m)), method, runner.time_limit) for m in sizes for method in METHODS]
    rows = runner.rows(tasks, {"study": "klee-minty"}, [task.m for task in tasks])
    headings = ("pivots", "karmarkar", "line search", "short-step", "predictor-corrector")
    lines = []
    for place, m in enumerate(sizes):
        line: dict[str, object] = {"m": m}
        for heading, row in zip(headings, rows[place * len(METHODS) :], strict=False):
            line[heading] = row["iterations"] if row["status"] == "optimal" else row["status"]
            if heading in _THEOREMS:
                line[f"bound {_THEOREMS[heading]}"] = row["bound"]
        lines.append(line)
    summary = Table[Line](lines, list(lines[0]))
    return Study(
        "The Klee-Minty cubes", Table(rows, _COLUMNS), _findings(rows, lines[-1]), summary, partial(_draw, rows)
    )


def _findings(rows: list[Row], last: Line) -> list[str]:
    findings = [
        "Iterations to a tolerance of 1e-9. Each bound is the number of steps that its theorem allows for the fall "
        "in cost, or in mu, that the run achieved.",
        f"At m = {last['m']} the pivots are {last['pivots']}, against {last['karmarkar']} steps for Karmarkar's "
        f"method, {last['line search']} with a line search, {last['short-step']} for the short-step method and "
        f"{last['predictor-corrector']} for the predictor-corrector.",
    ]
    for method, theorem in _THEOREMS.items():
        if shares := [
            (row["iterations"] or 0) / row["bound"] for row in rows if row["method"] == method and row["bound"]
        ]:
            findings[-1] += f" Runs take {min(shares):.0%} to {max(shares):.0%} of the bound of Theorem {theorem}."
    return findings


def _draw(rows: list[Row]) -> Iterator[Picture]:
    from exactlp.studies.figures.comparisons import iterations_against_size
    from exactlp.studies.figures.runs import method_pictures

    yield iterations_against_size([row for row in rows if row["status"] == "optimal"], _THEOREMS)
    yield from method_pictures(klee_minty(3))
