"""Running a method until exactly measured residuals meet the tolerance, or it cannot go on."""

import re
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from gmpy2 import mpq

from exactlp.base.deadline import OutOfTime, check_deadline, count_iterations, enforced
from exactlp.base.errors import Breakdown, InputError, Overflow, Undecided
from exactlp.base.rationals import decimal_text, power_of_two
from exactlp.fields import Field
from exactlp.fields.leaks.watch import note_use
from exactlp.methods.best_point import ByDistance, ByMeasure, Keeper, Measured
from exactlp.methods.course import Course
from exactlp.methods.guard import Guard
from exactlp.methods.iterate import Stop
from exactlp.methods.registry import Method, get_method, resolved
from exactlp.problems.program import Contradiction, LinearProgram
from exactlp.problems.standard_form import numbers_in

Observer: TypeAlias = Callable[[Any], None]
"""Takes each iterate, whose attributes are the method's own."""
_LOST_PIVOT = re.compile("singular|positive definite", re.IGNORECASE)
"""Tells LAPACK's breakdowns in float64 from a slip in a matrix's shape, for which numpy raises the same error."""


@dataclass(frozen=True)
class Run:
    status: str
    message: str
    iterations: int
    point: Measured | None
    """The best iterate, whatever the status, if there was any."""
    leak: str | None = None
    """FILE:LINE, if numbers from there that are not the field's entered the run of a user's method."""
    second_fields: Sequence[Field] = ()
    """Those that a user's method declared."""
    last: Callable[[], Measured | None] = lambda: None
    """The last iterate, which is measured only if it is asked for."""


def default_tolerance(field: Field) -> mpq:
    """Half of the field's digits."""
    return mpq(1, 10**12) if field.bits is None else power_of_two(-(field.bits // 2))


def run(
    problem: LinearProgram,
    method: str | Method,
    field: Field,
    tolerance: mpq | None = None,
    *,
    exhaust: bool = False,
    observe: Observer | None = None,
    error: Callable[[Measured], mpq] | None = None,
    course: Course | None = None,
) -> Run:
    """With `exhaust`, go on past the tolerance for as long as the field's precision allows.

    `error` ranks the points of a user's method. `course` is given some of the iterates.
    """
    data = partial(numbers_in, problem)
    field, method = field.for_run().for_data(data), resolved(method)
    note_use(field)
    tolerance = default_tolerance(field) if tolerance is None else tolerance
    if tolerance <= 0:
        raise InputError("the tolerance must be positive")
    target = min(tolerance, field.epsilon * 2 ** min(6, field.bits // 4)) if exhaust and field.bits else tolerance
    keeper: Keeper = ByDistance(problem, field, tolerance, target, exhaust)
    guard = None
    if callable(method):
        guard = Guard(method, field, data)
        keeper = ByMeasure(problem, field, tolerance, target, exhaust, error=error, judged=guard.estimate)

    def result(status: str, message: str, point: Measured | None) -> Run:
        leak, second_fields = (guard.leak(point, keeper.last()), guard.second_fields) if guard else (None, [])
        return Run(status, message, iterations, point, leak, second_fields, keeper.last)

    iterations, failing_step = 0, 0
    ending = Stop("ended" if guard else "precision_exhausted", "the method ended")
    try:
        # In numpy's own types, an overflow surfaces when its result is read.
        with np.errstate(all="ignore"), enforced() if callable(method) else nullcontext():
            iterates = guard.iterates(problem, target) if guard else get_method(method)(problem, field, target)
            for index, iterate in enumerate(iterates):
                iterations = failing_step = getattr(iterate, "k", index)
                if observe:
                    observe(iterate)
                is_enough = keeper.is_enough(iterate)
                if course:
                    course.note(iterations, keeper.latest_x())
                if is_enough:
                    break
                failing_step += 1
                check_deadline()
                count_iterations()
    except Stop as stop:
        ending = stop
    except Contradiction as contradiction:
        ending = Stop("infeasible", str(contradiction))
    except OutOfTime as limit:
        return result(limit.status, limit.message, keeper.best())
    except Undecided as doubt:
        ending = Stop("undecided", str(doubt))
    except (Breakdown, ZeroDivisionError, OverflowError, np.linalg.LinAlgError) as breakdown:
        if not isinstance(breakdown, ArithmeticError) and not _LOST_PIVOT.search(str(breakdown)):
            raise
        ending = _broken(breakdown, failing_step)
        if note_breakdown := getattr(observe, "note_breakdown", None):
            note_breakdown(failing_step, str(breakdown) or "division by zero")
    point, message = keeper.best(), str(ending)
    if keeper.accepted:
        return result("optimal", "the residuals meet the tolerance", point)
    if point and ending.status in ("ended", "precision_exhausted", "stalled", "overflow"):
        message += f"; the best point has residual {decimal_text(max(point.residuals), 2)}"
        message += f" against a tolerance of {decimal_text(tolerance, 2)}"
    return result(ending.status, message, point)


def _broken(breakdown: Exception, step: int) -> Stop:
    if isinstance(breakdown, Overflow | OverflowError):
        return Stop("overflow", f"overflow in step {step}{'' if step else ' (the data or the start)'}: {breakdown}")
    return Stop("precision_exhausted", str(breakdown) or "division by zero")
