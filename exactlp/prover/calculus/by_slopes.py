"""Tactics that follow a slope, by the mean value theorem, to where the expression is least."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache, partial
from itertools import product
from typing import NamedTuple

from exactlp.deduction.inferences import Inference, Lazy, axiom, follows, nonlinear
from exactlp.deduction.lemmas import numbers as lemmas
from exactlp.deduction.lemmas.numbers import NONNEGATIVE
from exactlp.deduction.normal_forms.elementary import factored
from exactlp.logic import proofs
from exactlp.logic.axioms import a, b, c
from exactlp.logic.derivatives import continuity, derivative, mean_value, smoothness
from exactlp.logic.terms import REAL, WHOLE, Rejected, Symbol, Term, bind, both, implies
from exactlp.prover.calculus.region import Goal, Region, Shown
from exactlp.prover.calculus.search import Search, solved_for, symbol_of
from exactlp.statements.formulas import replaced


class Slope(NamedTuple):
    """What is known of a function's derivative, wherever its variable lies in a region."""

    variable: Term
    region: Region
    facts: Sequence[Shown]
    """That the function is smooth, and the sign of the derivative."""

    def at(self, point: Term) -> list[Inference]:
        assert isinstance(self.variable.head, Symbol)
        return [self.region.closed(each).instance({self.variable.head: point}) for each in self.facts]


@cache
def _sign_of_rise() -> Inference:
    rise = (b - a) * c
    signs = both(
        implies(c > 0, rise > 0), implies(c < 0, rise < 0), implies(c >= 0, rise >= 0), implies(c <= 0, rise <= 0)
    )
    return nonlinear(implies(a < b, signs))


class Secant(NamedTuple):
    point: Term
    reasons: list[Inference]
    """By these, the rise has the sign of the slope at the point, if the function is continuous at both ends."""


def secant(expression: Term, variable: Term, low: Term, high: Term) -> Secant:
    assert isinstance(variable.head, Symbol)
    f = bind(variable.head, expression)
    theorem = Inference(mean_value(f, low, high), lambda: proofs.MeanValue(f, low, high))
    after_low, _, smooth_case = theorem.right.args
    product = smooth_case.args[1].args[1]
    slope = product.args[1] if product.op == "mul" else product
    reasons = [theorem, _sign_of_rise().at(a=low, b=high, c=slope), axiom("equal_values").at(f=f, a=low, b=high)]
    return Secant(after_low.args[1], reasons)


Tactic = Callable[[Search, Goal, Region, Term], Shown | None]


def by_slopes(search: Search, goal: Goal, region: Region, *tactics: Tactic) -> Shown | None:
    """Each tactic along each variable. A slope speaks of all that lies between, so whole numbers are taken as real."""
    twins = {v: Symbol(f"#real {symbol_of(v).name}", REAL)() for v, _ in region.ranges if v.sort == WHOLE}
    wider = Region(tuple((twins.get(v, v), ends) for v, ends in region.ranges), region.with_values(twins).hypotheses)
    relaxed, shown = Goal(replaced(goal.expression, twins), goal.strict), None
    for tactic, v in product(tactics, wider.variables_of(relaxed.expression)):
        with suppress(Rejected):  # it has no derivative
            shown = shown or tactic(search, relaxed, wider, v)
    if shown is None or not twins:
        return shown
    values = {symbol_of(twin): whole for whole, twin in twins.items()}
    return Lazy(lambda: wider.closed(shown).instance(values).given(region.supposed))


def _slope(search: Search, expression: Term, v: Term, region: Region, sign: Shown) -> Slope | None:
    smooth = search.all_of(smoothness(expression, symbol_of(v)), region)
    return None if smooth is None else Slope(v, region, [*smooth, sign])


def _continuous(search: Search, expression: Term, v: Term, point: Term, region: Region) -> list[Shown] | None:
    return search.all_of((replaced(each, {v: point}) for each in continuity(expression, symbol_of(v))), region)


class _Floor(NamedTuple):
    """A bound on a variable, which lies in its range."""

    value: Term
    is_strict: bool
    reasons: Sequence[Callable[[], Inference]]


def _floors(search: Search, region: Region, v: Term, side: int) -> Iterator[_Floor]:
    """From below, or for side -1 from above: those of hypotheses, and then the end of the range."""
    frame, rest, end = search.frame(region), region.without(v), region[v].low if side > 0 else region[v].high
    for hypothesis in reversed(region.hypotheses):
        value = frame.reader.value(hypothesis.expression)
        solved = solved_for(value.poly, v)
        if solved is None or solved[0] * side < 0:
            continue
        floor = solved[1].term
        if end.value is None:
            yield _Floor(floor, hypothesis.strict, [value.proof])
        elif in_range := search.show(Goal(floor - end.value if side > 0 else end.value - floor, False), rest):
            yield _Floor(floor, hypothesis.strict, [value.proof, partial(rest.closed, in_range)])
    if end.value is not None:
        yield _Floor(end.value, end.is_open, [])


def by_monotonicity(search: Search, goal: Goal, region: Region, v: Term) -> Shown | None:
    expression, inside, rest = goal.expression, region.whole_box.with_range(v, region[v].inside), region.without(v)
    rate = derivative(expression, symbol_of(v))
    if not (found := search.sign(rate, inside, False)):
        return None
    side, slope = found[0], _slope(search, expression, v, inside, found[1])
    if slope is None or (here := _continuous(search, expression, v, v, region)) is None:
        return None

    def from_floor(floor: _Floor) -> Shown | None:
        if (there := _continuous(search, expression, v, floor.value, rest)) is None:
            return None
        rising = rate if side > 0 else -rate
        climbs = search.show(Goal(rising, True), inside) if goal.strict and floor.is_strict else None
        if not (least := search.show(Goal(replaced(expression, {v: floor.value}), goal.strict and not climbs), rest)):
            return None
        known = slope._replace(facts=[*slope.facts, climbs]) if climbs else slope

        def reasons() -> Iterator[Inference]:
            point, theorems = secant(expression, v, *((floor.value, v) if side > 0 else (v, floor.value)))
            yield from (region.supposed, *theorems, *known.at(point), *(each() for each in here))
            yield from (each() for each in floor.reasons)
            yield from (rest.closed(each) for each in (least, *there))

        return follows(goal.formula, reasons)

    return next(filter(None, map(from_floor, _floors(search, region, v, side))), None)


def by_valley(search: Search, goal: Goal, region: Region, v: Term) -> Shown | None:
    """The slope has the sign of v - w, for a variable w of the same range: the least is at w."""
    expression, box, rate = goal.expression, region.whole_box, derivative(goal.expression, symbol_of(v))

    def has_valley_at(w: Term) -> bool:
        if w is v or box[w] != box[v] or any(Goal((v - w) * rate, False).fails_on(point) for point in box.samples):
            return False
        frame = search.frame(box)
        numerator, gap = frame.algebra.cleared(frame.reader.value(rate).poly).poly, frame.reader.value(v - w).poly
        return bool(numerator.terms) and any(each == gap.primitive[1] for each, _ in factored(numerator)[1])

    w = next(filter(has_valley_at, region.variables_of(expression)), None)
    if w is None or not (sign := search.show(Goal((v - w) * rate, False), box)):
        return None
    slope = _slope(search, expression, v, box, sign)
    here, there = (_continuous(search, expression, v, end, box) for end in (v, w))
    least = search.show(Goal(replaced(expression, {v: w}), goal.strict), box.without(v))
    if slope is None or here is None or there is None or least is None:
        return None

    def reasons() -> Iterator[Inference]:
        yield from (region.supposed, box.without(v).closed(least), *(box.closed(each) for each in (*here, *there)))
        for side, ends in ((1, (w, v)), (-1, (v, w))):
            point, theorems = secant(expression, v, *ends)
            factor = lemmas.sign_of_factor(NONNEGATIVE, frozenset({side}), frozenset({0, side}))
            apart, rate_there = point - w, replaced(rate, {v: point})
            yield from (*theorems, *slope.at(point), factor.at(a=apart, b=rate_there, c=apart * rate_there))

    return follows(goal.formula, reasons)


def by_concavity(search: Search, goal: Goal, region: Region, v: Term) -> Shown | None:
    """A concave function is least at an end."""
    expression, (low, high), rest = goal.expression, region[v], region.whole_box.without(v)
    if low.value is None or high.value is None:
        return None
    inside, rate = region.whole_box.with_range(v, region[v].inside), derivative(expression, symbol_of(v))
    bend = -derivative(rate, symbol_of(v))
    bends = search.show(Goal(bend, True), inside) if goal.strict and low.is_open and high.is_open else None
    is_strict = goal.strict and not bends
    if not (bends := bends or search.show(Goal(bend, False), inside)):
        return None
    smooth = search.all_of([*smoothness(expression, symbol_of(v)), *smoothness(rate, symbol_of(v))], inside)
    ends = [_continuous(search, expression, v, end, rest) for end in (low.value, high.value)]
    values = [search.show(Goal(replaced(expression, {v: end}), is_strict), rest) for end in (low.value, high.value)]
    if smooth is None or None in ends or None in values:
        return None
    slope, known = Slope(v, inside, [*smooth, bends]), [*values, *(each for end in ends for each in end or ())]

    def reasons() -> Iterator[Inference]:
        assert low.value is not None and high.value is not None
        before, after = secant(expression, v, low.value, v), secant(expression, v, v, high.value)
        between = secant(rate, v, before.point, after.point)
        yield from (region.supposed, *slope.at(v), *(rest.closed(each) for each in known if each))
        yield axiom("equal_values").at(f=bind(symbol_of(v), expression), a=v, b=high.value)
        for point, theorems in (before, after, between):
            yield from (*theorems, *slope.at(point))

    return follows(goal.formula, reasons)
