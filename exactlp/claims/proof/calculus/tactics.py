"""Showing that an expression is positive on a region.

Intervals alone cannot close in on a point of equality. Three tactics remove such points: factoring, squaring,
and moving along a variable in which the expression is monotone until it meets a face or a hypothesis.
Sampled signs only choose which to try.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache, lru_cache, reduce

from gmpy2 import mpq

from exactlp.base.deadline import check_deadline
from exactlp.claims.proof import lemmas
from exactlp.claims.proof.calculus.frame import Frame
from exactlp.claims.proof.calculus.region import Bound, Goal, Range, Refuted, Region, Shown, is_below, replaced
from exactlp.claims.proof.calculus.slopes import Slope, secant
from exactlp.claims.proof.calculus.waves import arch, arch_angle
from exactlp.claims.proof.facts import deep_atoms, positive_sides
from exactlp.claims.proof.functions import factored
from exactlp.claims.proof.inferences import Inference, Lazy, axiom, linear, nonlinear
from exactlp.claims.proof.lemmas import ANY, NONNEGATIVE, POSITIVE, has_signs
from exactlp.claims.proof.polynomials import Monomial, Poly, Unsupported
from exactlp.claims.proof.ring import Value
from exactlp.claims.proof.signs import Signed
from exactlp.claims.proof.smt import Solver
from exactlp.logic.axioms import a, b
from exactlp.logic.derivatives import continuity, derivative, smoothness
from exactlp.logic.intervals import Enclosure
from exactlp.logic.terms import REAL, WHOLE, Rejected, Symbol, Term, bind, both, implies, make, subterms, term

_WORK_OF_A_GOAL = 3000
"""Work is counted in terms enclosed. Time would be a simpler budget, but not a repeatable one."""
_FEW_BOXES, _SOME_BOXES, _MANY_BOXES = 40, 400, 6000


class GaveUp(Exception):
    """The budget is spent."""


@lru_cache(maxsize=4096)
def _size(expression: Term) -> int:
    return sum(1 for _ in subterms(expression))


def _symbol(variable: Term) -> Symbol:
    assert isinstance(variable.head, Symbol)
    return variable.head


def follows(formula: Term, reasons: Callable[[], Iterable[Inference]]) -> Shown:
    return Lazy(lambda: linear(formula, *reasons()))


@cache
def _by_squares(strict: bool) -> Inference:
    goal = Goal(a + b, strict).formula
    return nonlinear(implies(both(a >= 0, Goal(a * a - b * b, strict).formula), goal))


class Tactics:
    def __init__(self, solver: Solver) -> None:
        self._solver, self._work, self._depth = solver, 0, 0
        self.most_work = self.deepest = 0
        self._shown: dict[tuple[Goal, Region], Shown] = {}
        self._failed: dict[tuple[Goal, Region], float] = {}
        """With how much depth was left. It is endless while the goal is being tried."""
        self._frames: dict[Region, Frame] = {}
        self._uncovered: set[tuple[object, ...]] = set()

    def deepen(self, deepest: int, most_work: int) -> None:
        """Go on with these limits. What has been shown is kept."""
        self.deepest, self.most_work, self._frames = deepest, most_work, {}

    def show(self, goal: Goal, region: Region) -> Shown | None:
        """None means only "not shown"."""
        if (smaller := region.around(goal.expression)) != region:
            there = self.show(goal, smaller)
            return there and Lazy(lambda: smaller.closed(there).given(region.supposed))
        key, left = (goal, region), max(self.deepest - self._depth, 0)
        if key in self._shown or self._failed.get(key, -1) >= left:
            return self._shown.get(key)
        self._spend(_WORK_OF_A_GOAL + 30 * _size(goal.expression))
        self._failed[key], self._depth, reached = math.inf, self._depth + 1, -1.0
        try:
            with suppress(Unsupported, Rejected):
                if shown := self._attempt(goal, region):
                    self._shown[key] = shown
            reached = left
        except Refuted:
            reached = math.inf
        finally:
            self._failed[key], self._depth = reached, self._depth - 1
        return self._shown.get(key)

    def _spend(self, work: int) -> None:
        check_deadline()
        self._work += work
        if self._work > self.most_work:
            raise GaveUp

    def frame(self, region: Region) -> Frame:
        if region not in self._frames:
            self._frames[region] = Frame(
                region, self._solver, lambda expression, strict: self.sign(expression, region, strict)
            )
            self._frames[region].suppose_region()
        return self._frames[region]

    def sign(self, expression: Term, region: Region, strict: bool) -> tuple[int, Shown] | None:
        """1 or -1, if the expression keeps that sign."""
        spans = [Enclosure(point)(expression) for point in region.samples]
        for side in (1, -1):
            is_against = any(high < 0 if side > 0 else low > 0 for low, high in spans)
            if not is_against and (shown := self.show(Goal(expression if side > 0 else -expression, strict), region)):
                return side, shown
        return None

    def nonzero(self, expression: Term, region: Region) -> Shown | None:
        found = self.sign(expression, region, True)
        return found and follows(make("!=", expression, 0), lambda: [found[1]()])

    def _all(self, conditions: Iterable[Term], region: Region) -> list[Shown] | None:
        """Each says that something is positive, or is not 0."""
        found = []
        for condition in conditions:
            subject = condition.args[0]
            if not (
                shown := self.nonzero(subject, region)
                if condition.op == "!="
                else self.show(Goal(subject, True), region)
            ):
                return None
            found.append(shown)
        return found

    def _covered(self, goal: Goal, region: Region, most_boxes: int, nonzero: dict[Term, Shown]) -> Shown | None:
        size = sum(_size(each.expression) for each in (goal, *region.hypotheses))
        if (key := (goal, region, most_boxes, *nonzero)) in self._uncovered:
            return None
        shown = region.covered(goal, nonzero, most_boxes, lambda: self._spend(size + 10))
        self._uncovered.update([] if shown else [key])
        return shown

    def _attempt(self, goal: Goal, region: Region) -> Shown | None:
        if any(goal.fails_on(point) for point in region.samples):
            raise Refuted
        if shown := self._covered(goal, region, _FEW_BOXES, {}):
            return shown
        frame = self.frame(region)
        value = frame.reader.value(goal.expression)
        plain = Goal(value.poly.term, goal.strict)
        frame.reader.take(plain.expression, Value.of(value.poly))
        hypotheses = [each.expression for each in region.hypotheses]

        def covered(most_boxes: int) -> Shown | None:
            for each in dict.fromkeys((goal, plain)):
                if shown := self._covered(each, region, most_boxes, frame.nonzero(each.expression, *hypotheses)):
                    return shown
            return None

        shown = frame.by_algebra(goal, value) or covered(_FEW_BOXES)
        is_near_the_top = self._depth <= self.deepest - 5
        if not shown and self._depth <= self.deepest:
            shown = (
                self._by_logarithms(plain, region, value.poly)
                or self._by_factors(plain, region, value.poly)
                or self._by_waves(plain, region, value)
            )
        if not shown and self._depth <= self.deepest and plain.expression.free:
            shown = (
                self._by_squaring(plain, region, value.poly)
                or self._by_slopes(plain, region, self._by_monotonicity, self._by_valley)
                or (
                    goal.expression is not plain.expression
                    and _has_roots(goal.expression)
                    and self._by_slopes(goal, region, self._by_monotonicity)
                )
                or covered(_SOME_BOXES)
                or (self._depth <= 3 and self._by_slopes(plain, region, self._by_concavity))
                or self._by_splitting(goal, region, value.poly)
                or (is_near_the_top and covered(_MANY_BOXES))
                or None
            )
        return shown and follows(goal.formula, lambda: [shown(), value.proof()])

    # Algebra

    def _by_factors(self, goal: Goal, region: Region, poly: Poly) -> Shown | None:
        frame = self.frame(region)
        cleared = frame.cleared(poly)
        if not cleared.poly.terms:
            return None if goal.strict else follows(goal.formula, cleared.reasons)
        number, factors = factored(cleared.poly)
        if sum(k for _, k in factors) == 1 and cleared.poly == poly:
            return None
        signs: list[tuple[Poly, int, frozenset[int], Shown | None]] = []
        for factor, k in factors:
            if k % 2 == 0 and not goal.strict:
                signs.append((factor, k, ANY, None))
                continue
            frame.reader.take(factor.term, Value.of(factor))
            if not (found := self.sign(factor.term, region, goal.strict)):
                return None
            signs.append((factor, k, frozenset({found[0]} if goal.strict else {0, found[0]}), found[1]))
        total = reduce(lemmas.product_signs, (lemmas.power_signs(own, k) for _, k, own, _ in signs), POSITIVE)
        if not {s if number > 0 else -s for s in total} <= (POSITIVE if goal.strict else NONNEGATIVE):
            return None
        moment = frame.context.now

        def reasons() -> list[Inference]:
            parts = [
                Signed(
                    factor.term, own, linear(has_signs(factor.term, own), shown()) if shown else lemmas.truth()
                ).power(k)
                for factor, k, own, shown in signs
            ]
            product = reduce(Signed.times, parts) if parts else Signed(term(1), POSITIVE, lemmas.truth())
            return [product.proof, moment.identity(cleared.poly.term, number * product.term), *cleared.reasons()]

        return follows(goal.formula, reasons)

    def _by_logarithms(self, goal: Goal, region: Region, poly: Poly) -> Shown | None:
        """Products of exponentials compare as their logarithms do."""
        algebra = self.frame(region).algebra
        sides = (
            positive_sides(algebra, poly) if any(each.kind == "exp" and each.term.free for each in poly.atoms) else None
        )
        if sides is None or any(len({_exponentials(term) for term in side.terms}) > 1 for side in sides):
            return None
        moment, logs = algebra.known.now, [algebra.log(side) for side in sides]
        if not (shown := self.show(Goal((logs[0].poly - logs[1].poly).term, goal.strict), region)):
            return None

        def reasons() -> Iterator[Inference]:
            yield from (
                shown(),
                *(each.proof() for each in logs),
                *(moment.signed(side, POSITIVE).proof for side in sides),
            )
            yield from (axiom("log_rises").at(a=one.term, b=other.term) for one, other in (sides, sides[::-1]))

        return follows(goal.formula, reasons)

    def _by_squaring(self, goal: Goal, region: Region, poly: Poly) -> Shown | None:
        """For p + q, where q holds a root: one of them is not negative, and has the larger square."""
        frame = self.frame(region)
        root = next((each for each in sorted(poly.atoms) if each.kind == "sqrt" and each.term.free), None)
        if root is None or root not in frame.algebra.known.squares:
            return None
        with_root = Poly({monomial: value for monomial, value in poly.terms.items() if root in dict(monomial)})
        for large, small in ((with_root, poly - with_root), (poly - with_root, with_root)):
            if any(Goal(-small.term, False).fails_on(point) for point in region.samples):
                continue
            gap = frame.reader.value(large.term * large.term - small.term * small.term)
            is_large = self.show(Goal(large.term, False), region)
            if is_large and (is_larger := self.show(Goal(gap.poly.term, goal.strict), region)):
                rule = _by_squares(goal.strict).at(a=large.term, b=small.term)
                return follows(goal.formula, lambda: [rule, is_large(), is_larger(), gap.proof()])  # noqa: B023
        return None

    def _by_waves(self, goal: Goal, region: Region, value: Value) -> Shown | None:
        """A sine or a cosine within an arch, or an identity of them."""
        if not any(each.kind in ("sin", "cos") for each in deep_atoms(value.poly.atoms)):
            return None
        lead, primitive = value.poly.primitive
        if (wave := primitive.atom) is None or wave.kind not in ("sin", "cos"):
            return self.frame(region).by_wave_identities(goal, value)
        side = 1 if lead > 0 else -1
        angle = arch_angle(wave.kind, side, wave.args[0].term)
        after = self.show(Goal(angle, goal.strict), region)
        before = after and self.show(Goal(make("pi") - angle, goal.strict), region)
        if not (after and before):
            return None
        return follows(
            goal.formula, lambda: [arch(wave.kind, side, goal.strict).at(a=wave.args[0].term), after(), before()]
        )

    # Slopes

    def _by_slopes(
        self, goal: Goal, region: Region, *tactics: Callable[[Goal, Region, Term], Shown | None]
    ) -> Shown | None:
        """Between whole numbers too, since a slope speaks of all that lies between."""
        twins = {v: Symbol(f"#real {_symbol(v).name}", REAL)() for v, _ in region.ranges if v.sort == WHOLE}
        wider = Region(
            tuple((twins.get(v, v), ends) for v, ends in region.ranges), region.with_values(twins).hypotheses
        )
        relaxed = Goal(replaced(goal.expression, twins), goal.strict)
        for tactic in tactics:
            for v in wider.variables_of(relaxed.expression):
                with suppress(Rejected):  # it has no derivative
                    if (shown := tactic(relaxed, wider, v)) and not twins:
                        return shown
                    if shown:
                        values = {_symbol(twin): whole for whole, twin in twins.items()}
                        return Lazy(lambda: wider.closed(shown).instance(values).given(region.supposed))  # noqa: B023
        return None

    def _slope(self, expression: Term, v: Term, region: Region, signs: Shown) -> Slope | None:
        smooth = self._all(smoothness(expression, _symbol(v)), region)
        return None if smooth is None else Slope(v, region, [*smooth, signs])

    def _continuous(self, expression: Term, v: Term, point: Term, region: Region) -> list[Shown] | None:
        return self._all((replaced(each, {v: point}) for each in continuity(expression, _symbol(v))), region)

    def _by_monotonicity(self, goal: Goal, region: Region, v: Term) -> Shown | None:
        expression, inside, rest = goal.expression, region.whole_box.with_range(v, region[v].inside), region.without(v)
        rate = derivative(expression, _symbol(v))
        if not (found := self.sign(rate, inside, False)):
            return None
        side, slope = found[0], self._slope(expression, v, inside, found[1])
        if slope is None or (here := self._continuous(expression, v, v, region)) is None:
            return None
        for floor, is_beyond, links in self._floors(region, v, side):
            if (there := self._continuous(expression, v, floor, rest)) is None:
                continue
            climbs = self.show(Goal(rate if side > 0 else -rate, True), inside) if goal.strict and is_beyond else None
            if least := self.show(Goal(replaced(expression, {v: floor}), goal.strict and not climbs), rest):
                known = slope._replace(facts=[*slope.facts, climbs]) if climbs else slope

                def reasons() -> Iterator[Inference]:
                    point, theorems = secant(expression, v, *((floor, v) if side > 0 else (v, floor)))  # noqa: B023
                    yield from (region.supposed, *theorems, *known.at(point), *links())  # noqa: B023
                    yield from (*(each() for each in here), *(rest.closed(each) for each in (least, *there)))  # noqa: B023

                return follows(goal.formula, reasons)
        return None

    def _floors(self, region: Region, v: Term, side: int) -> Iterator[tuple[Term, bool, Callable[[], list[Inference]]]]:
        """The bounds on v from this side that lie in its range, whether each is strict, and why it is one."""
        frame, rest, end = self.frame(region), region.without(v), region[v].low if side > 0 else region[v].high
        for hypothesis in reversed(region.hypotheses):
            value = frame.reader.value(hypothesis.expression)
            solved = solved_for(value.poly, v)
            if solved is None or solved[0] * side < 0:
                continue
            floor = solved[1].term
            if end.value is None:
                yield floor, hypothesis.strict, lambda value=value: [value.proof()]  # type: ignore[misc]
            elif in_range := self.show(Goal(floor - end.value if side > 0 else end.value - floor, False), rest):
                yield floor, hypothesis.strict, lambda value=value, shown=in_range: [value.proof(), rest.closed(shown)]  # type: ignore[misc]
        if end.value is not None:
            yield end.value, end.is_open, list

    def _by_valley(self, goal: Goal, region: Region, v: Term) -> Shown | None:
        """The slope has the sign of v - w, for a variable w of the same range: the least is at w."""
        expression, box = goal.expression, region.whole_box
        others = [w for w in region.variables_of(expression) if w is not v and box[w] == box[v]]
        rate = derivative(expression, _symbol(v))
        for w in others:
            frame, rising = self.frame(box), Goal((v - w) * rate, False)
            if any(rising.fails_on(point) for point in box.samples):
                continue
            numerator, gap = frame.cleared(frame.reader.value(rate).poly).poly, frame.reader.value(v - w).poly
            is_factor = numerator.terms and any(each == gap.primitive[1] for each, _ in factored(numerator)[1])
            if not is_factor or not (signs := self.show(rising, box)):
                continue
            slope, here, there = (
                self._slope(expression, v, box, signs),
                *(self._continuous(expression, v, end, box) for end in (v, w)),
            )
            least = self.show(Goal(replaced(expression, {v: w}), goal.strict), box.without(v))
            if slope is None or here is None or there is None or least is None:
                return None

            def reasons() -> Iterator[Inference]:
                yield from (
                    region.supposed,
                    box.without(v).closed(least),
                    *(box.closed(each) for each in (*here, *there)),
                )  # noqa: B023
                for side, ends in ((1, (w, v)), (-1, (v, w))):  # noqa: B023
                    point, theorems = secant(expression, v, *ends)
                    own = frozenset({0, side})
                    factor = lemmas.sign_of_factor(NONNEGATIVE, frozenset({side}), own)
                    apart, there_rate = point - w, replaced(rate, {v: point})  # noqa: B023
                    yield from (*theorems, *slope.at(point), factor.at(a=apart, b=there_rate, c=apart * there_rate))  # noqa: B023

            return follows(goal.formula, reasons)
        return None

    def _by_concavity(self, goal: Goal, region: Region, v: Term) -> Shown | None:
        """A concave function is least at an end."""
        expression, (low, high), rest = goal.expression, region[v], region.whole_box.without(v)
        if low.value is None or high.value is None:
            return None
        inside, rate = region.whole_box.with_range(v, region[v].inside), derivative(expression, _symbol(v))
        bend = -derivative(rate, _symbol(v))
        bends = self.show(Goal(bend, True), inside) if goal.strict and low.is_open and high.is_open else None
        is_strict = goal.strict and not bends
        if not (bends := bends or self.show(Goal(bend, False), inside)):
            return None
        smooth = self._all([*smoothness(expression, _symbol(v)), *smoothness(rate, _symbol(v))], inside)
        ends = [self._continuous(expression, v, end, rest) for end in (low.value, high.value)]
        values = [self.show(Goal(replaced(expression, {v: end}), is_strict), rest) for end in (low.value, high.value)]
        if smooth is None or None in ends or None in values:
            return None
        slope, known = Slope(v, inside, [*smooth, bends]), [*values, *(each for end in ends for each in end or ())]

        def reasons() -> Iterator[Inference]:
            assert low.value is not None and high.value is not None
            before, after = secant(expression, v, low.value, v), secant(expression, v, v, high.value)
            between = secant(rate, v, before.point, after.point)
            yield from (region.supposed, *slope.at(v), *(rest.closed(each) for each in known if each))
            yield axiom("equal_values").at(f=bind(_symbol(v), expression), a=v, b=high.value)
            for point, theorems in (before, after, between):
                yield from (*theorems, *slope.at(point))

        return follows(goal.formula, reasons)

    # Cases

    def _by_splitting(self, goal: Goal, region: Region, poly: Poly) -> Shown | None:
        """Cut the box where a factor or a slope vanishes, or turn an infinite range into a finite one."""
        frame = self.frame(region)
        for v in region.variables_of(poly.term):
            (low, high), cuts = region[v], [*self._roots(poly, frame, v, region), mpq(0), mpq(1)]
            if low.value is None or high.value is None:
                if shown := self._by_inverting(goal, region, v):
                    return shown
                cuts.append(mpq(-1))
            for cut in map(term, cuts):
                if is_below(low.value, cut) and is_below(cut, high.value):
                    parts = [
                        region.with_range(v, ends)
                        for ends in (Range(low, Bound(cut, False)), Range(Bound(cut, False), high))
                    ]
                    below = self.show(goal, parts[0])
                    above = below and self.show(goal, parts[1])
                    if not (below and above):
                        return None
                    return follows(
                        goal.formula, lambda: [region.supposed, parts[0].closed(below), parts[1].closed(above)]
                    )  # noqa: B023
        return None

    def _roots(self, poly: Poly, frame: Frame, v: Term, region: Region) -> Iterator[mpq]:
        """The rational points at which a factor of it, or of its slope, vanishes."""
        polys = [frame.cleared(poly).poly]
        with suppress(Rejected):
            inside = self.frame(region.whole_box.with_range(v, region[v].inside))
            polys.append(inside.cleared(inside.reader.value(derivative(poly.term, _symbol(v))).poly).poly)
        for factor, _ in (pair for each in polys if each.terms for pair in factored(each)[1]):
            if (solved := solved_for(factor, v)) and solved[1].constant is not None:
                yield solved[1].constant

    def _by_inverting(self, goal: Goal, region: Region, v: Term) -> Shown | None:
        (low, high), (first, last) = region[v], region.box[v]
        if not (first >= 1 or last <= -1):
            return None

        def inverted(end: Bound) -> Bound:
            return Bound(term(0) if end.value is None else make("inverse", end.value), end.is_open)

        return self.by_substitution(
            goal, region, v, lambda t: make("inverse", t), make("inverse", v), Range(inverted(high), inverted(low))
        )

    def by_substitution(
        self, goal: Goal, region: Region, v: Term, old: Callable[[Term], Term], new: Term, ends: Range
    ) -> Shown | None:
        """With v = old(t), where t = `new` has this range."""
        t = Symbol(f"#for {_symbol(v).name}", REAL)()
        changed = Region(((t, ends), *region.without(v).ranges), region.with_values({v: old(t)}).hypotheses)
        if not (shown := self.show(Goal(replaced(goal.expression, {v: old(t)}), goal.strict), changed)):
            return None
        needs = [Goal(old(new) - v, False), Goal(v - old(new), False)]
        needs += [] if ends.low.value is None else [Goal(new - ends.low.value, ends.low.is_open)]
        needs += [] if ends.high.value is None else [Goal(ends.high.value - new, ends.high.is_open)]
        links = [self.show(each, region.whole_box) for each in needs]
        if None in links:
            return None

        def reasons() -> Iterator[Inference]:
            yield from (region.supposed, changed.closed(shown).instance({_symbol(t): new}))
            yield from (region.whole_box.closed(each) for each in links if each)
            for each in (goal, *region.hypotheses):
                f = bind(_symbol(t), replaced(each.expression, {v: t}))
                yield axiom("equal_values").at(f=f, a=old(new), b=v)

        return follows(goal.formula, reasons)


def solved_for(poly: Poly, v: Term) -> tuple[mpq, Poly] | None:
    """If it is a multiple of v plus something without v: the multiple, and the value of v that makes it 0."""
    own = [
        (monomial, value)
        for monomial, value in poly.terms.items()
        if any(v.head in atom.term.free for atom, _ in monomial)
    ]
    if len(own) != 1 or len(own[0][0]) != 1 or own[0][0][0][1] != 1 or own[0][0][0][0].term is not v:
        return None
    ((monomial, slope),) = own
    return slope, (poly - Poly({monomial: slope})).scaled(-1 / slope)


def _exponentials(monomial: Monomial) -> Monomial:
    return tuple((atom, k) for atom, k in monomial if atom.kind == "exp" and atom.term.free)


def _has_roots(expression: Term) -> bool:
    """Their normal forms go through logarithms, which are not continuous at 0."""
    return any(
        part.op == "power" and part.degree is None and part.args[1].value is not None for part in subterms(expression)
    )
