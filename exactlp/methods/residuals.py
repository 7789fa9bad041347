"""How far a primal-dual pair is from optimal, measured exactly in the original problem."""

from collections.abc import Sequence
from typing import NamedTuple

from gmpy2 import mpq

from exactlp.base.rationals import ZERO, max_norm
from exactlp.problems.program import LinearProgram


class Residuals(NamedTuple):
    primal: mpq
    """The worst violation of a row or bound, over 1 + the size of the point (at most that of the bounds)."""
    dual: mpq
    """The worst multiplier of the wrong sign, over 1 + the largest cost."""
    gap: mpq
    """The sum of |multiplier| times distance to its bound, over 1 + |objective|."""


def measure(problem: LinearProgram, x: Sequence[mpq], y: Sequence[mpq]) -> Residuals:
    values = [*x, *problem.matrix.times(x)]
    multipliers = [*problem.reduced_costs(y), *y]
    lower, upper = problem.all_bounds
    size = max_norm(values)
    remote = 1024 * (1 + size)
    violation = wrong_sign = gap = ZERO
    for value, multiplier, low, high in zip(values, multipliers, lower, upper, strict=True):
        if low is not None and value < low:
            violation = max(violation, low - value)
        if high is not None and value > high:
            violation = max(violation, value - high)
        if multiplier:
            bound = low if (multiplier > 0) != problem.maximize else high
            # A bound as remote as 1e30 acts as none: noise in its multiplier is not a gap of 1e13.
            if bound is None or abs(value - bound) > remote:
                wrong_sign = max(wrong_sign, abs(multiplier))
                bound = ZERO
            gap += abs(multiplier * (value - bound))
    size = min(size, max_norm(bound for bound in lower + upper if bound))
    return Residuals(
        violation / (1 + size), wrong_sign / (1 + max_norm(problem.cost)), gap / (1 + abs(problem.objective(x)))
    )
