"""How near a relation is to failing. These floats guide a search; they decide nothing."""

import math
from typing import NamedTuple

from exactlp.base.flint_support import precision
from exactlp.reals.expression import START_BITS, approximation
from exactlp.reals.functions import maximum
from exactlp.reals.real import Comparison, frac
from exactlp.reals.relations import Relation
from exactlp.reals.work import TooCostly


class Margin(NamedTuple):
    """Margins order by nearness to failure."""

    rank: int
    """0: the sides differ in sign or one is zero, and it holds. 1: they have one sign. 2: as 0, but it fails."""
    value: float
    """Negative while the inequality holds: the logarithm of the sides' ratio, or else their difference."""
    comparison: Comparison
    is_asserted: bool = True
    """False for one alternative among several, whose nearness to equality is no sharpness."""

    @property
    def key(self) -> tuple[int, float]:
        return self.rank, self.value

    @property
    def is_ratio(self) -> bool:
        return self.rank == 1 and self.is_asserted


def margin(relation: Relation) -> Margin | None:
    try:
        return _margin(relation)
    except (ArithmeticError, TooCostly):
        return None


def _margin(relation: Relation) -> Margin | None:
    if relation.op == "implies":
        premise, conclusion = relation.parts
        if premise.holds():
            return _margin(conclusion)
        found = _margin(premise)  # nearer to failure as the premise comes nearer to holding
        return found and Margin(0, -abs(found.value) - 1, found.comparison, is_asserted=False)
    if relation.op in ("and", "or"):
        margins = [found for found in map(_margin, relation.parts) if found]
        if relation.op == "or":
            margins = [found._replace(is_asserted=False) for found in margins]
        return (max if relation.op == "and" else min)(margins, key=lambda found: found.key, default=None)
    if not (isinstance(relation, Comparison) and relation.is_inequality):
        return None
    small, large = relation.ordered
    if "undefined" in (small.op, large.op):
        return None
    with precision(START_BITS):
        a, b = approximation(small), approximation(large)
        gap = a - b
        if gap.rel_accuracy_bits() < 50:
            gap = approximation(small - large)
        if (a > 0 and b > 0) or (a < 0 and b < 0):
            share = gap / (b if b > 0 else -a)
            value = share.log1p() if share > -0.5 else (a / b if b > 0 else b / a).log()
            return Margin(1, 0.0 if gap.contains(0) else float(value), relation)
        if not gap.is_finite() or gap.contains(0):
            return None
        return Margin(2 * (gap > 0), math.asinh(max(-1e300, min(1e300, float(gap)))), relation)


def confirmed_ratio(found: Margin) -> float:
    """The ratio of the sides, rounded down to six decimals, after showing rigorously that it is at least that."""
    small, large = map(abs, found.comparison.ordered)
    millionths = min(10**6, math.floor(math.exp(min(found.value, 0)) * 10**6) + 1)
    larger = maximum(small, large)
    for _ in range(min(millionths, 5)):
        try:
            if (small + large - larger >= frac(millionths, 10**6) * larger).holds():
                return millionths / 10**6
        except (ArithmeticError, TooCostly):
            pass
        millionths -= 1
    return 0.0
