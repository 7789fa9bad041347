"""Keeping a run's best point, and knowing when to stop. Only exactly measured residuals accept a point."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple, cast

from gmpy2 import mpq

from exactlp.base.errors import Breakdown, InputError
from exactlp.fields import Field, Scalar
from exactlp.fields.arrays import exact_value, is_finite
from exactlp.methods.iterate import FAR, Estimate, Iterate, Stop
from exactlp.methods.residuals import Residuals, measure
from exactlp.problems.program import LinearProgram

PATIENCE = 5000
PATIENCE_ONCE_ACCEPTED = 200
"""A user's method is stopped after so many steps in which its error has not halved."""


class Measured(NamedTuple):
    x: list[mpq]
    y: list[mpq]
    residuals: Residuals
    leak: str | None = None
    """Where a user's method yielded it, if it is not made of the field's numbers."""


def measured(problem: LinearProgram, field: Field, iterate: Iterate) -> Measured:
    return _measured(problem, field, iterate.estimate())


def _measured(problem: LinearProgram, field: Field, estimate: Estimate) -> Measured:
    def exact(values: Iterable[Scalar]) -> list[mpq]:
        return [exact_value(value) if _is_known(value) else field.exact(value) for value in values]

    x, y = exact(estimate.x), exact(estimate.y)
    if (len(y), len(x)) != problem.shape:
        raise InputError(f"the method gave {len(x)} values and {len(y)} duals for {problem!r}")
    return Measured(x, y, measure(problem, x, y))


def _is_known(value: object) -> bool:
    """Any other is a number of a user's field, or has overflowed."""
    return (
        hasattr(value, "denominator") or hasattr(value, "_mpmath_") or (isinstance(value, float) and is_finite(value))
    )


@dataclass
class Keeper(ABC):
    problem: LinearProgram
    field: Field
    tolerance: mpq
    target: mpq
    """Where a run may stop: the tolerance, or far less if it is to use up its precision."""
    exhaust: bool
    accepted: Measured | None = None

    @abstractmethod
    def is_enough(self, iterate: Iterate) -> bool:
        """Take the next iterate, and say whether the run may stop."""

    @abstractmethod
    def best(self) -> Measured | None: ...

    @abstractmethod
    def last(self) -> Measured | None: ...

    @abstractmethod
    def latest_x(self) -> Callable[[], Sequence[mpq] | None]:
        """Gives the point of the latest iterate, however much later it is called."""


@dataclass
class ByDistance(Keeper):
    """For our methods, whose own distance says which points are worth measuring."""

    nearest: Iterate | None = None
    latest: Iterate | None = None
    last_measured: mpq | float = FAR

    def is_enough(self, iterate: Iterate) -> bool:
        distance, self.latest = iterate.distance, iterate
        if self.nearest is None or distance <= self.nearest.distance:
            self.nearest = iterate
        if self.accepted is None and distance <= min(self.tolerance, self.last_measured / 2):
            self._consider(measured(self.problem, self.field, iterate))
            self.last_measured = distance
        if self.accepted and distance <= self.target:
            return True
        if 0 < distance < min(self.target, self.field.epsilon) / 2**40:
            raise Stop("precision_exhausted", "the method converges, but not to a solution of the problem")
        return False

    def best(self) -> Measured | None:
        last = None
        if self.nearest is not None and (self.exhaust or not self.accepted):
            with suppress(Breakdown, ZeroDivisionError):
                last = measured(self.problem, self.field, self.nearest)
            if last and self.nearest.distance != FAR:
                self._consider(last)
        return self.accepted or last

    def last(self) -> Measured | None:
        with suppress(Breakdown, ZeroDivisionError):
            return measured(self.problem, self.field, self.latest) if self.latest else None
        return None

    def latest_x(self) -> Callable[[], Sequence[mpq] | None]:
        latest = self.latest
        return lambda: cast(list[mpq], latest.estimate().x) if latest else None

    def _consider(self, point: Measured) -> None:
        if max(point.residuals) <= self.tolerance:
            self.accepted = point


@dataclass
class ByMeasure(Keeper):
    """For a user's method, which need not know how it is doing, nor ever end. Every point is measured."""

    error: Callable[[Measured], mpq] | None = None
    """The distance from the optimum, where that is known. Otherwise the residuals rank the points."""
    judged: Callable[[Iterate], tuple[Estimate, str | None]] = lambda iterate: (iterate.estimate(), None)
    latest_point: Measured | None = None
    kept: tuple[tuple[bool, mpq], Measured] | None = None
    milestone: mpq | float = FAR
    idle: int = 0

    def is_enough(self, iterate: Iterate) -> bool:
        if not hasattr(iterate, "estimate"):
            raise InputError(f"a method yields exactlp.Estimate(x, y), not a {type(iterate).__name__}")
        self.idle += 1
        if isinstance(iterate, Estimate) or iterate.distance != FAR:
            self._consider(iterate)
        if self.accepted:
            is_used_up = not self.field.bits or not any(self.accepted.residuals) or 0 < iterate.distance <= self.target
            return not self.exhaust or is_used_up or self.idle >= PATIENCE_ONCE_ACCEPTED
        if self.idle >= PATIENCE:
            raise Stop("stalled", f"the error has not halved in {PATIENCE:,} steps")
        return False

    def best(self) -> Measured | None:
        return self.kept[1] if self.kept else None

    def last(self) -> Measured | None:
        return self.latest_point

    def latest_x(self) -> Callable[[], Sequence[mpq] | None]:
        point = self.latest_point
        return lambda: point.x if point else None

    def _consider(self, iterate: Iterate) -> None:
        estimate, leak = self.judged(iterate)
        self.latest_point = point = _measured(self.problem, self.field, estimate)._replace(leak=leak)
        worst = max(point.residuals)
        error = self.error(point) if self.error else worst
        if self.kept is None or (worst > self.tolerance, error) <= self.kept[0]:
            self.kept = (worst > self.tolerance, error), point
            self.accepted = point if worst <= self.tolerance else None
        if error + worst < self.milestone / 2:
            self.milestone, self.idle = error + worst, 0
