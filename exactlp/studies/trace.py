"""One run, step by step: how far it is from the optimum, how hard its linear system is, and how its lemmas fare."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from typing import TypedDict

import numpy as np
from flint import arb, arb_mat
from gmpy2 import mpq

from exactlp.base.deadline import OutOfTime, time_limit
from exactlp.base.rationals import magnitude, max_norm, power_of_two
from exactlp.claims.auditing.audit import Auditor
from exactlp.fields import Field
from exactlp.fields.flint_support import midpoint, precision, to_fmpq
from exactlp.methods.best_point import measured
from exactlp.methods.iterate import Iterate, LinearSystem
from exactlp.problems.program import LinearProgram
from exactlp.studies.reference import Reference, reference_seconds
from exactlp.studies.report import Picture, Study
from exactlp.studies.rows import Magnitude, magnitude_of
from exactlp.studies.tables import Table

_MOST_STEPS = 512
"""Of a longer run, every second step is kept, then every fourth, and so on."""
_DOUBLES_ENTRIES, _INTERVAL_ROWS = 2_000_000, 150
_COLUMNS = ("step", "error", "primal_residual", "dual_residual", "gap", "condition")


class StepRow(TypedDict):
    step: int
    error: Magnitude | None
    primal_residual: Magnitude | None
    dual_residual: Magnitude | None
    gap: Magnitude | None
    condition: Magnitude | None
    margins: dict[str, float]


class Tracer:
    """Observes a run for its auditor too. Like the audit, its time does not count towards the limit."""

    def __init__(self, problem: LinearProgram, field: Field, auditor: Auditor, seconds: float | None) -> None:
        self.problem, self.field, self.auditor, self.note_breakdown = problem, field, auditor, auditor.note_breakdown
        self.truth: Reference | None = None
        with suppress(OutOfTime), time_limit(reference_seconds(seconds)):
            truth = Reference(problem)
            self.is_unique = truth.status == "optimal" and truth.is_unique
            self.truth = truth if truth.status == "optimal" else None
        self.kept: list[StepRow] = []
        self.count, self.stride = 0, 1
        self.last: tuple[int, Iterate] | None = None

    def __call__(self, iterate: Iterate) -> None:
        self.auditor(iterate)
        self.last = getattr(iterate, "k", self.count), iterate
        if self.count % self.stride == 0 and hasattr(iterate, "estimate"):
            with self.auditor.pause:
                self.kept.append(self._row(*self.last))
            self.last = None
        if len(self.kept) > _MOST_STEPS:
            self.kept, self.stride = self.kept[::2], self.stride * 2
        self.count += 1

    def _row(self, step: int, iterate: Iterate) -> StepRow:
        row = StepRow(
            step=step, error=None, primal_residual=None, dual_residual=None, gap=None, condition=None, margins={}
        )
        with suppress(ArithmeticError):
            point = measured(self.problem, self.field, iterate)
            row["primal_residual"], row["dual_residual"], row["gap"] = map(magnitude_of, point.residuals)
            row["error"] = magnitude_of(self.truth.error_of(point)) if self.truth else None
        with suppress(ArithmeticError):
            if (system := getattr(iterate, "system", None)) and (found := condition(system())):
                row["condition"] = magnitude_of(found)
        return row

    def study(self, title: str, findings: list[str]) -> Study[StepRow]:
        rows = self.kept + ([self._row(*self.last)] if self.last else [])
        first, margins = self.auditor.earliest_failure, self.auditor.margins or {}
        for row in rows:
            row["margins"] = {name: found[row["step"]] for name, found in margins.items() if row["step"] in found}
        measure = "in x" if self.truth and self.is_unique else "in the objective, as the optimum is not unique"
        findings = [*findings, f"The error is {measure}." if self.truth else "No optimum is known, so no error is."]
        failure = (first.first_failure or 0, first.id) if first else None
        draw = partial(_draw, rows, margins, failure, self.field)
        return Study(title, Table(rows, _COLUMNS), findings, draw=draw)


def condition(system: LinearSystem) -> mpq | None:
    """In the 2-norm. None if the matrix is singular, or too large to tell."""
    A, weights = system
    height, width = A.shape
    if not 0 < height * width <= _DOUBLES_ENTRIES or min(weights or [1]) <= 0:
        return None
    if weights is None:
        return _ratio_of_singular_values(A.to_dense()) or _through_inverse(A.to_dense(), None)
    with precision(64):
        roots = [midpoint(arb(to_fmpq(weight)).sqrt()) for weight in weights]
    rows = [[entry * root for entry, root in zip(row, roots, strict=True)] for row in A.to_dense()]
    return ratio**2 if (ratio := _ratio_of_singular_values(rows)) else _through_inverse(rows, weights)


def _singular_values(rows: list[list[mpq]]) -> list[mpq]:
    unit = power_of_two(magnitude(max(map(max_norm, rows))))
    doubles = np.array([[float(entry / unit) if entry else 0.0 for entry in row] for row in rows])
    return [mpq(float(value)) * unit for value in np.linalg.svd(doubles, compute_uv=False)]


def _ratio_of_singular_values(rows: list[list[mpq]]) -> mpq | None:
    """Only where doubles can tell."""
    values = _singular_values(rows)
    return values[0] / values[-1] if values[-1] * 10**12 > values[0] else None


def _through_inverse(rows: list[list[mpq]], weights: list[mpq] | None) -> mpq | None:
    """The largest singular value is well conditioned, so doubles find that of the matrix and that of its inverse."""
    spread = magnitude(max(weights) / min(weights)) if weights else 0
    for bits in (256 + 2 * spread, 2048 + 8 * spread) if len(rows) <= _INTERVAL_ROWS else ():
        with precision(bits), suppress(ZeroDivisionError):
            matrix = arb_mat([list(map(to_fmpq, row)) for row in rows])
            matrix = matrix * matrix.transpose() if weights else matrix
            parts = ([list(map(midpoint, row)) for row in each.tolist()] for each in (matrix, matrix.inv()))
            return math.prod(_singular_values(part)[0] for part in parts)
    return None


def _draw(
    rows: list[StepRow], margins: Mapping[str, Mapping[int, float]], failure: tuple[int, str] | None, field: Field
) -> Iterator[Picture]:
    from exactlp.studies.figures.trace import trace_picture

    if rows:
        yield trace_picture(rows, margins, failure, field)
