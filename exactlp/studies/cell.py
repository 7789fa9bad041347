"""One problem, one method, one field: a run, measured against exact optima."""

import math
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

from gmpy2 import context, mpq
from threadpoolctl import threadpool_limits

from exactlp.base.deadline import OutOfTime, time_limit
from exactlp.base.errors import Breakdown, InputError
from exactlp.base.rationals import ONE, decimal_text, max_norm, to_mpfr
from exactlp.base.user_files import blamed
from exactlp.fields import Field
from exactlp.methods.best_point import Measured
from exactlp.methods.course import Course
from exactlp.methods.registry import Method, is_exact, method_name
from exactlp.methods.residuals import measure
from exactlp.methods.run import Run, run
from exactlp.problems.program import LinearProgram
from exactlp.solving.solution import ANSWERS, reconcile
from exactlp.studies.reference import Reference, distance, reference_of, reference_seconds
from exactlp.studies.rows import Row, blank_row, magnitude_of
from exactlp.studies.subjects import Subject

if TYPE_CHECKING:
    from exactlp.auditing.audit import Auditor

_USERS_POINTS, _OUR_POINTS = 128, 24
"""At most, in a curve. Those of a user's method are measured anyway."""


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
    wanted_digits: float = 0
    keeps_course: bool = False
    """Whether its row is to have a curve of the error."""

    @property
    def inputs(self) -> tuple[Subject, str | Method, Field]:
        return self.subject, self.method, self.field

    def blank_row(self) -> Row:
        return blank_row(self.subject.name, method_name(self.method), self.field.name, self.field.bits)

    def __call__(self) -> Row:
        row = self.blank_row()
        try:
            with threadpool_limits(1):  # BLAS sums in another order on more threads
                self._fill(row)
        except OutOfTime:
            row.update({"status": "time_limit", "message": "the time limit passed", "timed_out": True})
        except InputError as error:
            row.update({"status": "refused", "message": str(error)})
        except Exception as error:
            row.update({"status": "failed", "message": str(blamed(error) or f"{type(error).__name__}: {error}")})
        if sys.stdout:
            sys.stdout.flush()  # a worker is killed when the sweep ends, and what the method printed would be lost
        return row

    def _fill(self, row: Row) -> None:
        problem, auditor, truth = self.subject.problem(), self._auditor(), self._truth()
        course = Course(_USERS_POINTS if callable(self.method) else _OUR_POINTS) if self.keeps_course else None
        started = time.perf_counter()
        try:
            with time_limit(self.time_limit):
                result = self._run(problem, truth, auditor, course)
        finally:
            row["seconds"] = round(time.perf_counter() - started - (auditor.pause.seconds if auditor else 0), 4)
        row["status"] = row["method_status"] = result.status
        row["message"], row["iterations"] = result.message, result.iterations
        row["timed_out"], row["leak"] = result.status == "time_limit", result.leak
        row["second_fields"] = [each.name for each in result.second_fields] or None
        if auditor and (first := auditor.earliest_failure):
            row["first_failure"], row["failed_claim"] = first.first_failure, first.id
        with suppress(OutOfTime), time_limit(reference_seconds(self.time_limit)):
            if truth:
                self._compare(row, truth, result)
                return self._follow(row, truth, result.last(), course) if truth.status == "optimal" else None
        row["message"] += "; the exact optima were not all found in time"
        row["timed_out"] = True
        return None

    def _truth(self) -> Reference | None:
        with suppress(OutOfTime), time_limit(reference_seconds(self.time_limit)):
            truth = reference_of(self.subject)
            if callable(self.method) and truth.status == "optimal":
                _ = truth.is_unique  # the run will ask, and should not pay for it
            return truth
        return None

    def _run(
        self, problem: LinearProgram, truth: Reference | None, auditor: "Auditor | None", course: Course | None
    ) -> Run:
        if is_exact(self.method):
            found = Reference(problem)
            is_optimal = found.status == "optimal"
            point = Measured(found.x, found.y, measure(problem, found.x, found.y)) if is_optimal else None
            return Run(found.status, "certified", found.repairs, point)
        error = truth.error_of if truth and truth.status == "optimal" else None
        exhaust = self.tolerance is None
        return run(
            problem,
            self.method,
            self.field,
            self.tolerance,
            exhaust=exhaust,
            observe=auditor,
            error=error,
            course=course,
        )

    def _auditor(self) -> "Auditor | None":
        if not self.audit:
            return None
        from exactlp.claims.catalogue import auditor_for  # Hypothesis is slow to load

        return auditor_for(self.method, self.field)

    def _compare(self, row: Row, truth: Reference, result: Run) -> None:
        row["status"], row["message"] = reconcile(result, truth.status)
        row["exact_status"], row["wrong_verdict"] = truth.status, is_wrong(result.status, truth.status)
        if truth.status != "optimal":
            return
        if point := result.point:
            miss = abs(truth.problem.objective(point.x) - truth.objective)
            row["primal_residual"], row["dual_residual"], row["gap"] = map(magnitude_of, point.residuals)
            row["objective_error"] = magnitude_of(miss)
            row["objective_digits"] = self._digits(miss, abs(truth.objective), result)
        if self.objective_only:
            return
        row["unique"] = truth.is_unique
        if not truth.is_unique:
            row["digits"] = row["objective_digits"]
            row["message"] += "; the optimum is not unique, so only the objective is compared"
        elif point:
            error = distance(point.x, truth.x)
            row["error"], row["digits"] = magnitude_of(error), self._digits(error, max_norm(truth.x), result)
        with suppress(Breakdown):  # the data is beyond the field's range
            self._split(row, truth, point)

    def _follow(self, row: Row, truth: Reference, last: Measured | None, course: Course | None) -> None:
        """A method cannot know which of its points is the best, so its last one counts too."""
        if last:
            row["last_objective_error"] = magnitude_of(abs(truth.problem.objective(last.x) - truth.objective))
            row["last_error"] = magnitude_of(distance(last.x, truth.x)) if row["unique"] else None
        if course:
            errors = [(step, truth.error_at(x)) for step, x in course.points()]
            row["errors_by_step"] = [[step, magnitude_of(mpq(decimal_text(each, 3)))] for step, each in errors] or None

    def _split(self, row: Row, truth: Reference, point: Measured | None) -> None:
        seen = reference_of(self.subject, self.field) if self.field.bits else truth
        row["data_status"] = seen.status
        if seen.status != "optimal":
            row["message"] += f"; rounded to this field, the LP is {seen.status}"
            return
        comparable = truth.is_unique and seen.is_unique
        row["data_objective_error"] = magnitude_of(abs(seen.objective - truth.objective))
        row["data_error"] = magnitude_of(distance(seen.x, truth.x)) if comparable else None
        if point:
            row["method_objective_error"] = magnitude_of(abs(seen.problem.objective(point.x) - seen.objective))
            row["method_error"] = magnitude_of(distance(point.x, seen.x)) if comparable else None

    def _digits(self, error: mpq, size: mpq, result: Run) -> float | None:
        """The count stops at the field's own digits, or at those asked for, so that nothing outdoes an exact answer."""
        bits = max(each.bits or 0 for each in (self.field, *result.second_fields))
        most = max(own_digits(bits), self.wanted_digits) if self.field.bits else math.inf
        if not error:
            return most if self.field.bits else None
        exponent = float(context().log10(to_mpfr(error / (size or ONE), 53)))
        return min(most, max(0.0, math.floor(-100 * exponent) / 100))


def own_digits(bits: int) -> float:
    return round(bits * math.log10(2), 2)


def is_wrong(said: str, truth: str) -> bool:
    return truth == "optimal" if said == "no_optimum" else said in ANSWERS and said != truth
