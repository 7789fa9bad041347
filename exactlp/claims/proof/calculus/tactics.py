"""Showing that an expression is positive on a region.

Intervals alone cannot close in on a point of equality. Three tactics remove such points: factoring, squaring,
and moving along a variable in which the expression is monotone until it meets a face or a hypothesis.
Every tactic is sound by itself; sampled signs only choose which to try.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import sympy

from exactlp.base.deadline import check_deadline
from exactlp.claims.proof.calculus.intervals import enclosure
from exactlp.claims.proof.calculus.region import Atom, Range, Region

_DEPTH = 7
_WORK = 800_000
"""In nodes of an expression enclosed. Time would be a simpler budget, but not a repeatable one."""


class GaveUp(Exception):
    """The prover's budget is spent."""


@lru_cache(maxsize=4096)
def factors(expression: sympy.Expr) -> tuple[tuple[sympy.Expr, int], ...]:
    pairs = [factor.as_base_exp() for factor in sympy.Mul.make_args(sympy.factor(sympy.together(expression)))]
    return tuple((base, int(power)) if power.is_Integer else (base**power, 1) for base, power in pairs)


@lru_cache(maxsize=4096)
def _size(expression: sympy.Expr) -> int:
    return 1 + sum(map(_size, expression.args))


class Prover:
    def __init__(self) -> None:
        self.work = 0
        self.known: dict[tuple[Atom, Region], bool] = {}

    def proves(self, goal: Atom, region: Region, depth: int = 0) -> bool:
        """Whether the goal holds wherever its expression is defined in the region. False means only "not shown"."""
        if (goal, region) not in self.known:
            self._spend(_size(goal.expression) ** 2 + 2000)  # sympy's share
            self.known[goal, region] = False
            self.known[goal, region] = self._attempt(goal, region, depth)
        return self.known[goal, region]

    def _spend(self, work: int) -> None:
        check_deadline()
        self.work += work
        if self.work > _WORK:
            raise GaveUp

    def _covers(self, goal: Atom, region: Region, most_boxes: int) -> bool:
        size = sum(_size(atom.expression) for atom in (goal, *region.hypotheses))
        return region.covers(goal, most_boxes, lambda: self._spend(size + 10))

    def nonzero(self, expression: sympy.Expr, region: Region, depth: int = 0) -> bool:
        return all(self.sign(base, region, True, depth) for base, _ in factors(expression))

    def sign(self, expression: sympy.Expr, region: Region, strict: bool, depth: int = 0) -> int:
        """1 or -1 if the expression keeps that sign, else 0."""
        spans = [enclosure(expression, point) for point in region.samples]
        for side in (1, -1):
            against = any(high < 0 if side > 0 else low > 0 for low, high in spans)
            if not against and self.proves(Atom(side * expression, strict), region, depth + 1):
                return side
        return 0

    def _attempt(self, goal: Atom, region: Region, depth: int) -> bool:
        expression = goal.expression
        if expression.has(sympy.zoo, sympy.nan, sympy.I, sympy.oo, -sympy.oo):
            return False
        if self._covers(goal, region, 40) or self._is_hypothesis(goal, region, depth):
            return True
        if depth > _DEPTH:
            return False
        if self._by_factors(goal, region, depth):
            return True
        if any(goal.fails_on(point) for point in region.samples):
            return False
        if expression.has(sympy.sin, sympy.cos) and self._by_waves(goal, region, depth):
            return True
        variables = region.variables_of(expression)
        if not variables:
            return not goal.strict and sympy.expand(sympy.radsimp(sympy.expand_log(expression, factor=True))) == 0
        return (
            _rootless(goal, region, variables)
            or self._by_squaring(goal, region, depth)
            or any(self._by_monotonicity(goal, region, v, depth) for v in variables)
            or any(self._by_valley(goal, region, v, depth) for v in variables)
            or self._covers(goal, region, 400)
            or any(self._by_concavity(goal, region, v, depth) for v in variables)
            or self._by_splitting(goal, region, variables, depth)
            or (depth <= 2 and self._covers(goal, region, 6000))
        )

    def _by_factors(self, goal: Atom, region: Region, depth: int) -> bool:
        parts = factors(goal.expression)
        if parts == ((0, 1),):
            return not goal.strict
        if sum(abs(power) for base, power in parts if base.free_symbols) == 1 and all(power > 0 for _, power in parts):
            return False
        total = 1
        for base, power in parts:
            strict = goal.strict and power > 0  # a denominator is not zero where the expression is defined
            if power % 2:
                total *= self.sign(base, region, strict, depth)
            elif strict and not self.sign(base, region, True, depth):
                return False
            if not total:
                return False
        return total > 0

    def _by_squaring(self, goal: Atom, region: Region, depth: int) -> bool:
        """For a + b sqrt(r), where a and b have opposite signs: compare a^2 with b^2 r."""
        roots = (part for part in sympy.preorder_traversal(goal.expression) if part.is_Pow and part.exp == sympy.S.Half)
        root = next((part for part in roots if part.free_symbols), None)
        if root is None:
            return False
        unknown = sympy.Dummy()
        linear = goal.expression.xreplace({root: unknown})
        b = linear.diff(unknown)
        if b.has(unknown) or linear.has(sympy.Abs) or not linear.is_polynomial(unknown):
            return False
        a = linear.xreplace({unknown: 0})
        side = self.sign(b, region, False, depth)
        if not side or not self.proves(Atom(-side * a, False), region, depth + 1):
            return False
        return self.proves(Atom(sympy.expand(side * (b**2 * root.base - a**2)), goal.strict), region, depth + 1)

    def _is_hypothesis(self, goal: Atom, region: Region, depth: int) -> bool:
        """The goal is a hypothesis times something positive."""
        bases = {base for base, _ in factors(goal.expression) if base.free_symbols}
        for atom in region.hypotheses:
            if (atom.strict or not goal.strict) and bases & {base for base, _ in factors(atom.expression)}:
                rest = replace(region, hypotheses=tuple(other for other in region.hypotheses if other is not atom))
                ratio = sympy.factor(goal.expression / atom.expression)
                sides = sympy.fraction(ratio)
                if self.sign(sides[0], rest, True, depth) * self.sign(sides[1], rest, True, depth) > 0:
                    return True
        return False

    def _is_defined(self, expression: sympy.Expr, region: Region, depth: int) -> bool:
        """Defined, and so continuous, on all of the region."""
        for part in sympy.postorder_traversal(expression):
            if isinstance(part, sympy.log):
                defined = self.proves(Atom(part.args[0], True), region, depth + 1)
            elif part.is_Pow and not part.exp.is_Integer:
                defined = self.proves(Atom(part.base, not part.exp.is_positive), region, depth + 1)
            elif part.is_Pow:
                defined = part.exp > 0 or self.nonzero(part.base, region, depth)
            else:
                defined = (
                    part.is_Atom or part.is_Add or part.is_Mul or isinstance(part, sympy.exp | sympy.sin | sympy.cos)
                )
            if not defined:
                return False
        return True

    def _by_monotonicity(self, goal: Atom, region: Region, v: sympy.Symbol, depth: int) -> bool:
        expression, ends, box = goal.expression, region[v], region.whole_box
        inside = box.with_range(v, Range(ends.low, ends.high, True, True))
        slope = expression.diff(v)
        side = self.sign(slope, inside, False, depth)
        if not (side and self._is_defined(expression, box, depth) and self._is_defined(slope, inside, depth)):
            return False
        end, is_open = (ends.low, ends.low_open) if side > 0 else (ends.high, ends.high_open)
        closed = box.with_range(v, box[v]._replace(**{"low_open" if side > 0 else "high_open": False}))
        reaches_end = bool(end.is_finite) and (not is_open or self._is_defined(expression, closed, depth))
        rest = region.without(v)
        floors = [(end, is_open)] if reaches_end else []
        for floor, beyond in self._floors(region, v, side):
            if not end.is_finite or self.proves(Atom(side * (floor - end), not reaches_end), rest, depth + 1):
                floors.insert(0, (floor, beyond))
        for floor, beyond in floors:
            climbs = goal.strict and beyond and self.proves(Atom(side * slope, True), inside, depth + 1)
            if self.proves(Atom(expression.subs(v, floor), goal.strict and not climbs), rest, depth + 1):
                return True
        return False

    def _by_valley(self, goal: Atom, region: Region, v: sympy.Symbol, depth: int) -> bool:
        """The slope is (v - w) times something positive, for a variable w of the same range: the least is at w."""
        expression, box = goal.expression, region.whole_box
        slope, bases = expression.diff(v), {base for base, _ in factors(expression.diff(v))}
        for w in region.variables_of(expression):
            if {v - w, w - v} & bases and box[w] == box[v] and self._is_defined(expression, box, depth):
                return (
                    self._is_defined(slope, box, depth)
                    and self.proves(Atom(sympy.factor(sympy.together(slope) / (v - w)), False), box, depth + 1)
                    and self.proves(Atom(expression.subs(v, w), goal.strict), box.without(v), depth + 1)
                )
        return False

    def _by_concavity(self, goal: Atom, region: Region, v: sympy.Symbol, depth: int) -> bool:
        """A concave function is least at an end."""
        expression, ends, box = goal.expression, region[v], region.whole_box
        if depth > 2 or not (ends.low.is_finite and ends.high.is_finite):
            return False
        bend, closed = expression.diff(v, 2), box.with_range(v, Range(ends.low, ends.high, False, False))
        inside = box.with_range(v, Range(ends.low, ends.high, True, True))
        if self.sign(bend, inside, False, depth) != -1:
            return False
        is_strict = goal.strict and not (ends.low_open and ends.high_open and self.sign(bend, inside, True, depth) < 0)
        return (
            self._is_defined(expression, closed, depth)
            and self._is_defined(expression.diff(v), inside, depth)
            and self._is_defined(bend, inside, depth)
            and all(
                self.proves(Atom(expression.subs(v, end), is_strict), box.without(v), depth + 1) for end in ends[:2]
            )
        )

    def _by_waves(self, goal: Atom, region: Region, depth: int) -> bool:
        """An identity of sines and cosines, or one of them within its first arch."""
        factor, wave = goal.expression.as_coeff_Mul()
        if isinstance(wave, sympy.sin | sympy.cos):
            angle = wave.args[0] + sympy.pi / 2 * int(isinstance(wave, sympy.cos)) - sympy.pi * int(bool(factor < 0))
            return all(self.proves(Atom(side, goal.strict), region, depth + 1) for side in (angle, sympy.pi - angle))
        return not goal.strict and _size(wave) < 60 and sympy.expand(goal.expression.rewrite(sympy.exp)) == 0

    def _floors(self, region: Region, v: sympy.Symbol, side: int) -> Iterator[tuple[sympy.Expr, bool]]:
        """The bounds that hypotheses put on v from this side, and whether they are strict."""
        for atom in region.hypotheses:
            slope = atom.expression.diff(v)
            if (
                slope.is_Rational
                and slope * side > 0
                and not (floor := sympy.expand(v - atom.expression / slope)).has(v)
            ):
                yield floor, atom.strict

    def _by_splitting(self, goal: Atom, region: Region, variables: list[sympy.Symbol], depth: int) -> bool:
        """Cut the box where a factor or a slope vanishes, or turn an infinite range into a finite one."""
        for v in variables:
            ends = region[v]
            bases = [base for part in (goal.expression, goal.expression.diff(v)) for base, _ in factors(part)]
            roots = [
                sympy.expand(v - base / base.diff(v)) for base in bases if base.diff(v).is_Rational and base.has(v)
            ]
            cuts = [*roots, sympy.S.Zero, sympy.S.One]
            if not (ends.low.is_finite and ends.high.is_finite):
                if ends.low >= 1 or ends.high <= -1:
                    inverted = Range(1 / ends.high, 1 / ends.low, ends.high_open, ends.low_open)
                    turned = region.substituted(v, 1 / v).with_range(v, inverted)
                    if self.proves(Atom(goal.expression.subs(v, 1 / v), goal.strict), turned, depth + 1):
                        return True
                cuts.append(sympy.S.NegativeOne)
            for cut in cuts:
                if cut.is_Rational and ends.low < cut < ends.high:
                    halves = ends._replace(high=cut, high_open=False), ends._replace(low=cut, low_open=False)
                    return all(self.proves(goal, region.with_range(v, half), depth + 1) for half in halves)
        return False


def _rootless(goal: Atom, region: Region, variables: list[sympy.Symbol]) -> bool:
    """A polynomial in one variable with no root in the range, by Sturm's theorem, has the sign of any one value."""
    if len(variables) != 1 or not goal.expression.is_polynomial(variables[0]):
        return False
    v, polynomial = variables[0], sympy.Poly(goal.expression, variables[0])
    if not (polynomial.domain.is_ZZ or polynomial.domain.is_QQ):
        return False
    low, high = (
        None if isinstance(end, float) else sympy.Rational(int(end.numerator), int(end.denominator))
        for end in region.box[v]
    )
    anywhere = Region(((v, region[v]._replace(whole=False)),)).samples[0]
    return polynomial.count_roots(low, high) == 0 and goal.holds_on(anywhere)
