"""How near a relation is to failing. These floats guide a search; they decide nothing."""

import math
from typing import NamedTuple

from exactlp.claims.expression import START_BITS, approximation
from exactlp.claims.real import frac, maximum
from exactlp.claims.relations import All, Comparison, Either, Relation
from exactlp.fields.flint_support import precision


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
    if isinstance(relation, All | Either):
        margins = [found for found in map(margin, relation.parts) if found]
        if isinstance(relation, Either):
            margins = [found._replace(is_asserted=False) for found in margins]
        return (max if isinstance(relation, All) else min)(margins, key=lambda found: found.key, default=None)
    if not (isinstance(relation, Comparison) and relation.is_inequality):
        return None
    small, large = relation.ordered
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
    while millionths:
        try:
            if (small + large - larger >= frac(millionths, 10**6) * larger).holds():
                break
        except ArithmeticError:
            pass
        millionths -= 1
    return millionths / 10**6
