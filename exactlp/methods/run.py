"""Running a method until exactly measured residuals meet the tolerance, or it cannot go on."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from exactlp.base.deadline import OutOfTime, check_deadline
from exactlp.base.errors import Breakdown, InputError, Undecided
from exactlp.base.rationals import decimal_text, power_of_two, to_rational
from exactlp.fields import Field
from exactlp.methods.iterate import FAR, Iterate, Stop
from exactlp.methods.registry import Method, get_method
from exactlp.methods.residuals import Residuals, measure
from exactlp.problems.program import LinearProgram
from exactlp.problems.standard_form import Contradiction

Observer = Callable[[Any], None]


class Measured(NamedTuple):
    x: list[mpq]
    y: list[mpq]
    residuals: Residuals


@dataclass(frozen=True)
class Run:
    status: str
    message: str
    iterations: int
    point: Measured | None
    """The best iterate, whatever the status, if there was any."""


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
) -> Run:
    """With `exhaust`, go on past the tolerance for as long as the field's precision allows."""
    tolerance = default_tolerance(field) if tolerance is None else tolerance
    if tolerance <= 0:
        raise InputError("the tolerance must be positive")
    target = min(tolerance, 64 * field.epsilon) if exhaust and field.bits else tolerance
    iterations, check_at = 0, tolerance
    best: Iterate | None = None
    accepted: Measured | None = None
    ending = Stop("precision_exhausted", "the method ended")
    try:
        with np.errstate(all="ignore"):  # an overflow surfaces as Breakdown when its result is read
            for index, iterate in enumerate(get_method(method)(problem, field, target)):
                iterations = getattr(iterate, "k", index)
                if observe:
                    observe(iterate)
                if best is None or iterate.distance <= best.distance:
                    best = iterate
                if accepted is None and iterate.distance <= check_at:
                    point = _measured(problem, field, iterate)
                    accepted = point if max(point.residuals) <= tolerance else None
                    check_at = iterate.distance / 2
                if accepted and iterate.distance <= target and (iterate.distance or not exhaust):
                    break
                if 0 < iterate.distance < min(target, field.epsilon) / 2**40:
                    raise Stop("precision_exhausted", "the method converges, but not to a solution of the problem")
                check_deadline()
    except Stop as stop:
        ending = stop
    except Contradiction as error:
        ending = Stop("infeasible", str(error))
    except OutOfTime:
        ending, accepted = Stop("time_limit", "the time limit passed"), None
    except Undecided as error:
        ending = Stop("undecided", str(error))
    except (Breakdown, ZeroDivisionError) as error:
        ending = Stop("precision_exhausted", str(error) or "division by zero")
        if note_breakdown := getattr(observe, "note_breakdown", None):
            note_breakdown(iterations + 1, str(ending))
    if accepted and not exhaust:
        return Run("optimal", "the residuals meet the tolerance", iterations, accepted)
    try:
        last = None if best is None else _measured(problem, field, best)
    except (Breakdown, ZeroDivisionError):
        last = None
    if last and best and best.distance != FAR and ending.status != "time_limit" and max(last.residuals) <= tolerance:
        accepted = last
    if accepted:
        return Run("optimal", "the residuals meet the tolerance", iterations, accepted)
    message = str(ending)
    if last and ending.status in ("precision_exhausted", "stalled"):
        message += f"; the best point has residual {decimal_text(max(last.residuals), 2)}"
        message += f" against a tolerance of {decimal_text(tolerance, 2)}"
    return Run(ending.status, message, iterations, last)


def _measured(problem: LinearProgram, field: Field, iterate: Iterate) -> Measured:
    def exact(values: Sequence[Any]) -> list[mpq]:
        return [to_rational(value) if hasattr(value, "denominator") else field.exact(value) for value in values]

    estimate = iterate.estimate()
    x, y = exact(estimate.x), exact(estimate.y)
    if (len(y), len(x)) != problem.shape:
        raise InputError(f"the method gave {len(x)} values and {len(y)} duals for {problem!r}")
    return Measured(x, y, measure(problem, x, y))
