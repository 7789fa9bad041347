"""One problem, one method, one field: a run, measured against exact optima."""

import math
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from gmpy2 import log10, mpfr, mpq
from threadpoolctl import threadpool_limits

from exactlp.base.deadline import OutOfTime, time_limit
from exactlp.base.errors import Breakdown, InputError
from exactlp.base.rationals import ONE, ZERO, decimal_text, max_norm
from exactlp.certify.solving import reconcile
from exactlp.fields import Field
from exactlp.methods.registry import Method, is_exact, method_name
from exactlp.methods.residuals import measure
from exactlp.methods.run import Measured, Run, run
from exactlp.problems.program import LinearProgram
from exactlp.studies.reference import Reference, rounded
from exactlp.studies.subjects import Subject
from exactlp.studies.tables import Row

KEYS = (
    "problem", "method", "field", "bits", "status", "iterations", "error", "objective_error", "digits",
    "objective_digits", "unique", "data_status", "data_error", "method_error", "data_objective_error",
    "method_objective_error", "primal_residual", "dual_residual", "gap", "first_failure", "failed_claim",
    "seconds", "message",
)  # fmt: skip
_REFERENCE_SECONDS = 60
"""Under a shorter time limit, the exact optima still get this long."""


@dataclass(frozen=True)
class Cell:
    subject: Subject
    method: str | Method
    field: Field
    tolerance: mpq | None = None
    """Without one, the method goes on for as long as the field's precision allows."""
    audit: bool = False
    time_limit: float | None = None
    objective_only: bool = False

    def blank_row(self) -> Row:
        known = {"problem": self.subject.name, "method": method_name(self.method), "field": self.field.name}
        return dict.fromkeys(KEYS) | known | {"bits": self.field.bits}

    def __call__(self) -> Row:
        row = self.blank_row()
        try:
            with threadpool_limits(1):  # BLAS sums in another order on more threads
                self._fill(row)
        except OutOfTime:
            row.update(status="time_limit", message="the time limit passed")
        except InputError as error:
            row.update(status="refused", message=str(error))
        except Exception as error:
            row.update(status="failed", message=f"{type(error).__name__}: {error}")
        return row

    def _fill(self, row: Row) -> None:
        problem, auditor = self.subject.problem(), self._auditor()
        started = time.perf_counter()
        try:
            with time_limit(self.time_limit):
                if is_exact(self.method):
                    result = _exact_run(problem)
                else:
                    exhaust = self.tolerance is None
                    result = run(problem, self.method, self.field, self.tolerance, exhaust=exhaust, observe=auditor)
        finally:
            row["seconds"] = round(time.perf_counter() - started, 4)
        row.update(status=result.status, message=result.message, iterations=result.iterations)
        if auditor and (first := auditor.earliest_failure):
            row.update(first_failure=first.first_failure, failed_claim=first.id)
        if result.status != "time_limit":
            try:
                with time_limit(self.time_limit and max(self.time_limit, _REFERENCE_SECONDS)):
                    self._compare(row, problem, result)
            except OutOfTime:
                row["message"] += "; the exact optima were not all found in time"

    def _auditor(self) -> Any:
        if not self.audit or callable(self.method):
            return None
        from exactlp.claims.catalogue import auditor_for  # Hypothesis is slow to load

        return auditor_for(self.method, self.field)

    def _compare(self, row: Row, problem: LinearProgram, result: Run) -> None:
        truth, point = _reference(self.subject, None), result.point
        row["status"], row["message"] = reconcile(result, truth.status)
        if truth.status != "optimal":
            return
        if point:
            objective = problem.objective(point.x)
            miss = abs(objective - truth.objective)
            row.update(zip(("primal_residual", "dual_residual", "gap"), map(number, point.residuals), strict=True))
            row.update(objective_error=number(miss), objective_digits=self._digits(miss, abs(truth.objective)))
        if self.objective_only:
            return
        row["unique"] = truth.is_unique
        if not truth.is_unique:
            row["digits"] = row["objective_digits"]
            row["message"] += "; the optimum is not unique, so only the objective is compared"
        elif point:
            error = _distance(point.x, truth.x)
            row.update(error=number(error), digits=self._digits(error, max_norm(truth.x)))
        with suppress(Breakdown):  # the data is beyond the field's range
            self._split(row, truth, point)

    def _split(self, row: Row, truth: Reference, point: Measured | None) -> None:
        seen = _reference(self.subject, self.field) if self.field.bits else truth
        row["data_status"] = seen.status
        if seen.status != "optimal":
            row["message"] += f"; rounded to this field, the LP is {seen.status}"
            return
        comparable = truth.is_unique and seen.is_unique
        row["data_objective_error"] = number(abs(seen.objective - truth.objective))
        row["data_error"] = number(_distance(seen.x, truth.x)) if comparable else None
        if point:
            row["method_objective_error"] = number(abs(seen.problem.objective(point.x) - seen.objective))
            row["method_error"] = number(_distance(point.x, seen.x)) if comparable else None

    def _digits(self, error: mpq, size: mpq) -> float | None:
        """With no error at all: the field's own digits, or None in an exact field."""
        if not error:
            return self.field.bits and round(self.field.bits * math.log10(2), 2)
        return max(0.0, math.floor(-100 * float(log10(mpfr(error / (size or ONE))))) / 100)


@lru_cache(maxsize=16)
def _reference(subject: Subject, field: Field | None) -> Reference:
    return Reference(subject.problem() if field is None else rounded(subject.problem(), field))


def _exact_run(problem: LinearProgram) -> Run:
    found = Reference(problem)
    point = Measured(found.x, found.y, measure(problem, found.x, found.y)) if found.status == "optimal" else None
    return Run(found.status, "certified", found.repairs, point)


def _distance(u: Sequence[mpq], v: Sequence[mpq]) -> mpq:
    return max((abs(a - b) for a, b in zip(u, v, strict=True)), default=ZERO)


def number(value: mpq) -> float | str:
    """A float, or a decimal string where a double would read as 0 or infinity."""
    return float(value) if not value or 1e-300 < value < 1e300 else decimal_text(value, 17)
