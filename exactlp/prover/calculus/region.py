"""The set over which something is to be shown: a box, cut by hypotheses."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from random import Random
from typing import NamedTuple

from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO
from exactlp.deduction.inferences import Inference, Lazy, linear, suppose
from exactlp.deduction.lemmas import numbers as lemmas
from exactlp.logic import proofs
from exactlp.logic.checker import in_box
from exactlp.logic.intervals import Box, Cut, Enclosure, End, Span, halves
from exactlp.logic.terms import WHOLE, Term, either, implies, make
from exactlp.statements.formulas import replaced

Shown = Lazy[Inference]
"""It supposes the formula of its region."""
_SAMPLES, _DRAWS = 16, 40
"""The sample points that are wanted, and the draws allowed for them: the hypotheses may exclude most."""
_DEEPEST_CUT = 120


class Refuted(Exception):
    """The goal is false somewhere in its region, so no tactic need be tried."""


class Bound(NamedTuple):
    """One end of a variable's range. The value is a constant, or else None for no end."""

    value: Term | None
    is_open: bool = True

    def opened(self, is_open: bool = True) -> "Bound":
        return Bound(self.value, is_open or self.value is None)


class Range(NamedTuple):
    low: Bound = Bound(None)
    high: Bound = Bound(None)

    @property
    def inside(self) -> "Range":
        return Range(self.low.opened(), self.high.opened())


class Goal(NamedTuple):
    """expression > 0, or expression >= 0."""

    expression: Term
    strict: bool

    @property
    def formula(self) -> Term:
        return self.expression > 0 if self.strict else self.expression >= 0

    def fails_on(self, box: Box) -> bool:
        return Enclosure(box).truth(self.formula) is False


def constant_span(constant: Term) -> Span:
    return Enclosure({})(constant)


def is_below(a: Term | None, b: Term | None) -> bool:
    """Of a lower and an upper end, surely."""
    return a is None or b is None or constant_span(a)[1] < constant_span(b)[0]


@dataclass(frozen=True)
class Region:
    ranges: tuple[tuple[Term, Range], ...]
    hypotheses: tuple[Goal, ...] = ()

    def __getitem__(self, variable: Term) -> Range:
        return dict(self.ranges)[variable]

    @cached_property
    def formula(self) -> Term:
        bounds = []
        for v, (low, high) in self.ranges:
            if low.value is not None:
                bounds.append(v > low.value if low.is_open else v >= low.value)
            if high.value is not None:
                bounds.append(v < high.value if high.is_open else v <= high.value)
        return make("and", *bounds, *(each.formula for each in self.hypotheses))

    @cached_property
    def supposed(self) -> Inference:
        return suppose(self.formula)

    def closed(self, shown: Shown) -> Inference:
        """That the region implies it."""
        return shown().discharged(self.formula)

    @cached_property
    def box(self) -> dict[Term, Span]:
        def end(bound: Bound, side: int) -> End:
            return (-math.inf, math.inf)[side] if bound.value is None else constant_span(bound.value)[side]

        return {v: (end(low, 0), end(high, 1)) for v, (low, high) in self.ranges}

    @property
    def whole_box(self) -> "Region":
        return Region(self.ranges)

    def variables_of(self, expression: Term) -> list[Term]:
        return [v for v, _ in self.ranges if v.head in expression.free]

    def with_range(self, variable: Term, ends: Range) -> "Region":
        return replace(self, ranges=tuple((dict(self.ranges) | {variable: ends}).items()))

    def without(self, variable: Term) -> "Region":
        """The projection, or a superset of it."""
        return Region(
            tuple(pair for pair in self.ranges if pair[0] is not variable),
            tuple(each for each in self.hypotheses if variable.head not in each.expression.free),
        )

    def around(self, expression: Term) -> "Region":
        """With only its variables, and those that hypotheses link to them."""
        linked = set(expression.free)
        for _ in self.hypotheses:
            linked.update(*(each.expression.free for each in self.hypotheses if linked & each.expression.free))
        return Region(
            tuple(pair for pair in self.ranges if pair[0].head in linked),
            tuple(each for each in self.hypotheses if linked & each.expression.free or not each.expression.free),
        )

    def with_values(self, values: dict[Term, Term]) -> "Region":
        """With these variables replaced in the hypotheses."""
        hypotheses = (Goal(replaced(each.expression, values), each.strict) for each in self.hypotheses)
        return replace(self, hypotheses=tuple(hypotheses))

    @cached_property
    def samples(self) -> list[Box]:
        """A few points, which suggest what is worth trying to show."""
        return list(islice(self._random_points(), _SAMPLES))

    def _random_points(self) -> Iterator[Box]:
        random = Random(0)
        for _ in range(_DRAWS):
            point = {}
            for v, (low, high) in self.box.items():
                value = _point_between(low, high, mpq(random.randrange(1, 1000), 1000))
                nearest = mpq((2 * value + 1) // 2)
                value = nearest if v.sort == WHOLE and low <= nearest <= high else value
                point[v] = (value, value)
            if not any(each.fails_on(point) for each in self.hypotheses):
                yield point

    def covered(
        self, goal: Goal, nonzero: dict[Term, Shown], most_boxes: int, spend: Callable[[], None]
    ) -> Shown | None:
        """By subdivision, if every box either meets the goal or breaks a hypothesis."""
        formula = either(goal.formula, *(~each.formula for each in self.hypotheses))
        box = {v: self.box[v] for v in self.variables_of(formula)}
        waiting: list[tuple[Box, int]] = [(box, 0)]
        cuts: list[Cut | None] = []
        while waiting:
            spend()
            part, depth = waiting.pop()
            truth = Enclosure(part, nonzero.keys()).truth(formula)
            if truth:
                cuts.append(None)
                continue
            wide = [k for k, (v, (low, high)) in enumerate(part.items()) if _can_be_cut(v, low, high)]
            if truth is False and not nonzero:
                raise Refuted
            if truth is False or not wide or depth > _DEEPEST_CUT or len(cuts) >= most_boxes:
                return None
            place = wide[depth % len(wide)]
            v, (low, high) = list(part.items())[place]
            cuts.append(cut := Cut(place, _middle(low, high) if v.sort != WHOLE else _whole_middle(low, high)))
            waiting += [(half, depth + 1) for half in reversed(halves(part, cut))]
        return Lazy(lambda: self._by_intervals(goal, formula, box, nonzero, cuts))

    def _by_intervals(
        self, goal: Goal, formula: Term, box: Box, nonzero: dict[Term, Shown], cuts: Sequence[Cut | None]
    ) -> Inference:
        step = proofs.Intervals(formula, box, tuple(nonzero), tuple(cuts))
        facts = [Inference(implies(in_box(box, nonzero), formula), lambda: step), self.supposed]
        for v, (low, high) in box.items():
            for op, bound, end in ((">=", self[v].low, low), ("<=", self[v].high, high)):
                if bound.value is not None and bound.value.value is None and not isinstance(end, float):
                    facts.append(lemmas.enclosed(make(op, bound.value, end)))
        return linear(goal.formula, *facts, *(each() for each in nonzero.values()))


def _point_between(low: End, high: End, share: mpq) -> mpq:
    far = share / (1 - share) * 4
    if isinstance(low, float):
        return far - 4 if isinstance(high, float) else high - far
    return low + far if isinstance(high, float) else low + (high - low) * share


def _can_be_cut(variable: Term, low: End, high: End) -> bool:
    if variable.sort != WHOLE or isinstance(low, float) or isinstance(high, float):
        return bool(low < high)
    return bool(-(-low // 1) < high // 1)


def _middle(low: End, high: End) -> mpq:
    if low < 0 < high:
        return ZERO
    if isinstance(low, float) or isinstance(high, float):
        return 2 * high - ONE if isinstance(low, float) else 2 * low + ONE
    return (low + high) / 2


def _whole_middle(low: End, high: End) -> mpq:
    first, last = (
        low if isinstance(low, float) else mpq(-(-low // 1)),
        high if isinstance(high, float) else mpq(high // 1),
    )
    return mpq(_middle(first, last) // 1)
