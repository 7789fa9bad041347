"""Tactics that rewrite the expression: into factors, logarithms or squares, or by the laws of sines."""

from collections.abc import Iterator
from functools import cache, reduce

from gmpy2 import gcd, lcm, mpq

from exactlp.deduction.facts.logarithms import positive_sides
from exactlp.deduction.inferences import Inference, axiom, follows, linear, nonlinear
from exactlp.deduction.lemmas import numbers as lemmas
from exactlp.deduction.lemmas.numbers import ANY, NONNEGATIVE, POSITIVE, has_signs
from exactlp.deduction.normal_forms.elementary import factored
from exactlp.deduction.normal_forms.known_signs import Signed
from exactlp.deduction.normal_forms.polynomials import Monomial, Poly, compare, deep_atoms
from exactlp.deduction.normal_forms.products import Value
from exactlp.deduction.normal_forms.waves import arch, arch_angle
from exactlp.logic.axioms import a, b
from exactlp.logic.terms import Term, both, implies, make, term
from exactlp.prover.calculus.frame import Frame
from exactlp.prover.calculus.region import Goal, Region, Shown
from exactlp.prover.calculus.search import Search

_MOST_PIECES = 16
"""Angles are expanded only if they add up to at most so many of their common measures."""


@cache
def _by_squares(strict: bool) -> Inference:
    goal = Goal(a + b, strict).formula
    return nonlinear(implies(both(a >= 0, Goal(a * a - b * b, strict).formula), goal))


def by_factors(search: Search, goal: Goal, region: Region, poly: Poly) -> Shown | None:
    frame = search.frame(region)
    cleared = frame.algebra.cleared(poly)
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
        if not (found := search.sign(factor.term, region, goal.strict)):
            return None
        signs.append((factor, k, frozenset({found[0]} if goal.strict else {0, found[0]}), found[1]))
    total = reduce(lemmas.product_signs, (lemmas.power_signs(own, k) for _, k, own, _ in signs), POSITIVE)
    if not {s if number > 0 else -s for s in total} <= (POSITIVE if goal.strict else NONNEGATIVE):
        return None
    moment = frame.context.now

    def reasons() -> list[Inference]:
        parts = [
            Signed(factor.term, own, linear(has_signs(factor.term, own), shown()) if shown else lemmas.truth()).power(k)
            for factor, k, own, shown in signs
        ]
        product = reduce(Signed.times, parts) if parts else Signed(term(1), POSITIVE, lemmas.truth())
        return [product.proof, moment.identity(cleared.poly.term, number * product.term), *cleared.reasons()]

    return follows(goal.formula, reasons)


def by_logarithms(search: Search, goal: Goal, region: Region, poly: Poly) -> Shown | None:
    """Products of exponentials compare as their logarithms do."""
    algebra = search.frame(region).algebra
    sides = positive_sides(algebra, poly) if any(each.kind == "exp" and each.term.free for each in poly.atoms) else None
    if sides is None or any(len({_exponentials(term) for term in side.terms}) > 1 for side in sides):
        return None
    moment, logs = algebra.known.now, [algebra.log(side) for side in sides]
    if not (shown := search.show(Goal((logs[0].poly - logs[1].poly).term, goal.strict), region)):
        return None

    def reasons() -> Iterator[Inference]:
        yield from (
            shown(),
            *(each.proof() for each in logs),
            *(moment.signed(side, POSITIVE).proof for side in sides),
        )
        yield from (axiom("log_rises").at(a=one.term, b=other.term) for one, other in (sides, sides[::-1]))

    return follows(goal.formula, reasons)


def by_squaring(search: Search, goal: Goal, region: Region, poly: Poly) -> Shown | None:
    """For p + q, where q holds a root: one of them is not negative, and has the larger square."""
    root = next((each for each in sorted(poly.atoms) if each.kind == "sqrt" and each.term.free), None)
    if root is None or root not in search.frame(region).algebra.known.squares:
        return None
    with_root = Poly({monomial: value for monomial, value in poly.terms.items() if root in dict(monomial)})
    parts = with_root.term, (poly - with_root).term
    return _by_larger_square(search, goal, region, *parts) or _by_larger_square(search, goal, region, *parts[::-1])


def _by_larger_square(search: Search, goal: Goal, region: Region, large: Term, small: Term) -> Shown | None:
    if any(Goal(-small, False).fails_on(point) for point in region.samples):
        return None
    gap = search.frame(region).reader.value(large * large - small * small)
    is_large = search.show(Goal(large, False), region)
    if not (is_large and (is_larger := search.show(Goal(gap.poly.term, goal.strict), region))):
        return None
    rule = _by_squares(goal.strict).at(a=large, b=small)
    return follows(goal.formula, lambda: [rule, is_large(), is_larger(), gap.proof()])


def by_waves(search: Search, goal: Goal, region: Region, value: Value) -> Shown | None:
    """A sine or a cosine within an arch, or an identity of them."""
    if not any(each.kind in ("sin", "cos") for each in deep_atoms(value.poly.atoms)):
        return None
    lead, primitive = value.poly.primitive
    if (wave := primitive.atom) is None or wave.kind not in ("sin", "cos"):
        return _by_wave_identities(search.frame(region), goal, value)
    side = 1 if lead > 0 else -1
    angle = arch_angle(wave.kind, side, wave.argument.term)
    after = search.show(Goal(angle, goal.strict), region)
    before = after and search.show(Goal(make("pi") - angle, goal.strict), region)
    if not (after and before):
        return None
    return follows(
        goal.formula, lambda: [arch(wave.kind, side, goal.strict).at(a=wave.argument.term), after(), before()]
    )


def _by_wave_identities(frame: Frame, goal: Goal, value: Value) -> Shown | None:
    """With all angles written as multiples of a few, and cos^2 as 1 - sin^2."""
    shares: dict[Monomial, list[mpq]] = {}
    for atom in (each for each in deep_atoms(value.poly.atoms) if each.kind in ("sin", "cos")):
        for monomial, share in atom.argument.terms.items():
            shares.setdefault(monomial, []).append(abs(share))
    units = {monomial: reduce(_common_measure, found) for monomial, found in shares.items()}
    if sum(max(shares[monomial]) / unit for monomial, unit in units.items()) > _MOST_PIECES:
        return None
    inner = frame.afresh()
    inner.reader.units = units
    inner.suppose_region()
    expanded = inner.reader.value(goal.expression)
    plain = inner.algebra.cleared(expanded.poly)
    fact = inner.context.evident(compare(">" if goal.strict else ">=", plain.poly), None)
    return follows(goal.formula, lambda: [fact.proof(), expanded.proof(), *plain.reasons()]) if fact else None


def _common_measure(one: mpq, other: mpq) -> mpq:
    return mpq(gcd(one.numerator, other.numerator), lcm(one.denominator, other.denominator))


def _exponentials(monomial: Monomial) -> Monomial:
    return tuple((atom, k) for atom, k in monomial if atom.kind == "exp" and atom.term.free)
