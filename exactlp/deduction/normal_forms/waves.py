"""Sines and cosines: their values at twelfths of pi, and the formulas for sums of angles."""

from functools import cache

from gmpy2 import mpq

from exactlp.deduction.inferences import Inference, Lazy, algebra, axiom, linear, nonlinear
from exactlp.deduction.lemmas import numbers as lemmas
from exactlp.deduction.normal_forms.polynomials import Monomial, Poly
from exactlp.deduction.normal_forms.products import Value
from exactlp.deduction.normal_forms.term_reader import TermReader
from exactlp.logic.axioms import a, cos, half, pi, sin, sqrt
from exactlp.logic.terms import Term, both, equal, implies, make, term

_SPECIAL: dict[mpq, tuple[Term, Term]] = {  # the sine and the cosine of these multiples of pi
    mpq(1, 2): (term(1), term(0)),
    mpq(1, 4): (sqrt(2) * half, sqrt(2) * half),
    mpq(1, 6): (term(half), sqrt(3) * half),
}
_MOST_TURNS = 8


def _of_sum(op: str, whole: Term, one: Term, other: Term) -> Inference:
    """For an angle that is the sum of two by algebra."""
    return lemmas.chain(lemmas.congruent(op, algebra(equal(whole, one + other))), axiom(f"{op}_sum").at(a=one, b=other))


@cache
def _special_values(share: mpq) -> Inference:
    """From the formulas that add it up to a quarter turn."""
    if share == half:
        return axiom("quarter_turn")
    angle, (sine, cosine) = pi * share, _SPECIAL[share]
    sums = [
        _of_sum(op, pi * (k * share), pi * ((k - 1) * share), angle)
        for k in range(2, int(half / share) + 1)
        for op in ("sin", "cos")
    ]
    roots = [lemmas.enclosed(both(sin(angle) > 0, cos(angle) > 0)), axiom("sin_cos").at(a=angle)]
    roots += [axiom(name).at(a=cosine.args[0].args[0]) for name in ("sqrt", "abs")]
    return nonlinear(both(equal(sin(angle), sine), equal(cos(angle), cosine)), axiom("quarter_turn"), *sums, *roots)


@cache
def arch(op: str, side: int, strict: bool) -> Inference:
    """The sign of side * op(a) on its arch: that which `arch_angle` makes the first one of the sine."""
    angle, wave = arch_angle(op, side, a), side * make(op, a)
    at_pi = [_of_sum(name, pi, pi * half, pi * half) for name in ("sin", "cos")]
    shifts = [_of_sum("sin", angle, a, angle.args[1])]
    shifts += [axiom(name).at(a=turn) for turn in (pi * half, pi) for name in ("sin_odd", "cos_even")]
    shifts += [lemmas.congruent(name, algebra(equal(angle.args[1], _shift(op, side)))) for name in ("sin", "cos")]
    values = [axiom("quarter_turn"), *at_pi, lemmas.wave_at_zero("sin"), lemmas.wave_at_zero("cos")]
    same = nonlinear(equal(sin(angle), wave), *shifts, *values)
    ends = [axiom("equal_values").at(f=lemmas.function_of("sin"), a=angle, b=end) for end in (0, pi)]
    zeros = nonlinear(both(equal(sin(0), 0), equal(sin(pi), 0)), *values)
    inside = both(angle > 0, pi - angle > 0) if strict else both(angle >= 0, pi - angle >= 0)
    return linear(implies(inside, wave > 0 if strict else wave >= 0), same, zeros, axiom("sin_arch").at(a=angle), *ends)


def _shift(op: str, side: int) -> Term:
    if op == "sin":
        return term(0) if side > 0 else -pi
    quarter: Term = pi * half
    return quarter if side > 0 else -quarter


def arch_angle(op: str, side: int, angle: Term) -> Term:
    return angle + _shift(op, side)


class WaveReader(TermReader):
    """It takes multiples of pi out of angles. Given `units`, it also writes each angle in terms of those."""

    units: dict[Monomial, mpq] | None = None

    def _function(self, op: str, argument: Value) -> Value:
        if op not in ("sin", "cos"):
            return super()._function(op, argument)
        return self.algebra.through(op, lambda angle: self._wave(op, angle), argument)

    def _wave(self, op: str, angle: Poly) -> Value:
        algebra, turn = self.algebra, self.algebra.atom("pi").poly
        share = angle.terms.get(min(turn.terms), mpq(0))
        if angle == turn.scaled(share) and share in _SPECIAL:
            sine, cosine = _SPECIAL[share]
            value = sine if op == "sin" else cosine
            angles = Lazy(lambda: lemmas.congruent(op, lemmas.reordered(angle.term, pi * share)))
            wanted = equal(make(op, angle.term), value)
            return self.value(value).after(lambda: linear(wanted, angles(), _special_values(share)))
        part = self._part_of(angle, turn, share)
        if part is None or part == angle:
            found = algebra.function(op, angle) if part is None or angle.primitive[0] > 0 else self._mirrored(op, angle)
            if self.units is not None and op == "cos" and (atom := found.poly.atom) is not None and atom.kind == "cos":
                self._learn_square(atom.argument)
            return found
        for each in (part, angle - part):
            self.take(each.term, Value.of(each))
        return self._by(_of_sum(op, angle.term, part.term, (angle - part).term))

    def _part_of(self, angle: Poly, turn: Poly, share: mpq) -> Poly | None:
        """A part of the angle to deal with apart."""
        if share and (12 * share).denominator == 1 and abs(share) <= _MOST_TURNS:
            fitting = (each for each in _SPECIAL if (share / each).denominator == 1)
            return turn.scaled(next(fitting, mpq(1, 4)) * (1 if share > 0 else -1))
        if self.units is None or not angle.terms:
            return None
        monomial, value = max(angle.terms.items())
        unit = self.units.get(monomial, abs(value))
        return Poly({monomial: unit if value > 0 else -unit})

    def _mirrored(self, op: str, angle: Poly) -> Value:
        law = axiom("sin_odd" if op == "sin" else "cos_even").at(a=(-angle).term)
        self.take((-angle).term, Value.of(-angle))
        return self._by(lemmas.chain(lemmas.congruent(op, lemmas.reordered(angle.term, law.left.args[0])), law))

    def _learn_square(self, angle: Poly) -> None:
        sine, cosine = (self.algebra.applied(op, angle) for op in ("sin", "cos"))
        square = -self.algebra.product(sine, sine) + 1

        def proof() -> Inference:
            powers = (algebra(equal(each.term**2, each.term * each.term)) for each in (sine, cosine))
            return linear(equal(cosine.term**2, square.term), axiom("sin_cos").at(a=angle.term), *powers)

        self.algebra.learn_square(min(cosine.atoms), square, proof)
