"""Showing that an expression is positive on a region.

Intervals alone cannot close in on a point of equality. Three tactics remove such points: factoring, squaring,
and moving along a variable in which the expression is monotone until it meets a face or a hypothesis.
Sampled signs only choose which to try.
"""

from collections.abc import Iterator

from exactlp.deduction.inferences import follows
from exactlp.deduction.normal_forms.products import Value
from exactlp.logic.terms import Term, subterms
from exactlp.prover.calculus.by_algebra import by_factors, by_logarithms, by_squaring, by_waves
from exactlp.prover.calculus.by_cases import by_splitting
from exactlp.prover.calculus.by_slopes import by_concavity, by_monotonicity, by_slopes, by_valley
from exactlp.prover.calculus.region import Goal, Refuted, Region, Shown
from exactlp.prover.calculus.search import Search

_FEW_BOXES, _SOME_BOXES, _MANY_BOXES = 40, 400, 6000
_DEEPEST_CONCAVITY = 3
_DEPTH_LEFT_FOR_MANY_BOXES = 5


class Tactics(Search):
    def _attempt(self, goal: Goal, region: Region) -> Shown | None:
        if any(goal.fails_on(point) for point in region.samples):
            raise Refuted
        if shown := self.covered(goal, region, _FEW_BOXES, {}):
            return shown
        value = self.frame(region).reader.value(goal.expression)
        found = next(filter(None, self._each_tactic(goal, region, value)), None)
        return follows(goal.formula, lambda: [found(), value.proof()]) if found else None

    def _each_tactic(self, goal: Goal, region: Region, value: Value) -> Iterator[Shown | None]:
        """The cheap ones first. Each shows the goal as it is written, or in its normal form."""
        frame, plain = self.frame(region), Goal(value.poly.term, goal.strict)
        frame.reader.take(plain.expression, Value.of(value.poly))

        def by_intervals(most_boxes: int) -> Iterator[Shown | None]:
            for form in dict.fromkeys((goal, plain)):
                nonzero = frame.nonzero(*(each.expression for each in (form, *region.hypotheses)))
                yield self.covered(form, region, most_boxes, nonzero)

        yield frame.by_algebra(goal, value)
        yield from by_intervals(_FEW_BOXES)
        if self.depth > self.deepest:
            return
        yield by_logarithms(self, plain, region, value.poly)
        yield by_factors(self, plain, region, value.poly)
        yield by_waves(self, plain, region, value)
        if not plain.expression.free:
            return
        yield by_squaring(self, plain, region, value.poly)
        yield by_slopes(self, plain, region, by_monotonicity, by_valley)
        if _has_roots(goal.expression):
            yield by_slopes(self, goal, region, by_monotonicity)
        yield from by_intervals(_SOME_BOXES)
        if self.depth <= _DEEPEST_CONCAVITY:
            yield by_slopes(self, plain, region, by_concavity)
        yield by_splitting(self, goal, region, value.poly)
        if self.deepest - self.depth >= _DEPTH_LEFT_FOR_MANY_BOXES:
            yield from by_intervals(_MANY_BOXES)


def _has_roots(expression: Term) -> bool:
    """Their normal forms go through logarithms, which are not continuous at 0."""
    return any(
        part.op == "power" and part.degree is None and part.args[1].value is not None for part in subterms(expression)
    )
