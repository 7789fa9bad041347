"""Normal forms within one region, where the signs that they need are shown by the tactics."""

from collections.abc import Callable
from functools import partial, reduce
from typing import NamedTuple

from gmpy2 import gcd, lcm, mpq

from exactlp.deduction import limits
from exactlp.deduction.facts.context import Context, Fact
from exactlp.deduction.inferences import Inference, Lazy, linear
from exactlp.deduction.lemmas.numbers import NONZERO, POSITIVE
from exactlp.deduction.normal_forms.elementary import factored
from exactlp.deduction.normal_forms.known_signs import Moment
from exactlp.deduction.normal_forms.listeners import Listener
from exactlp.deduction.normal_forms.polynomials import ONE, Formula, Monomial, Poly, compare, deep_atoms
from exactlp.deduction.normal_forms.products import Value
from exactlp.deduction.normal_forms.vectors import same_signs
from exactlp.deduction.normal_forms.waves import WaveReader
from exactlp.deduction.smt import Solver
from exactlp.logic.terms import Term, subterms, unequal
from exactlp.prover.automation.attempts import Automation
from exactlp.prover.automation.selection import QUICK
from exactlp.prover.calculus.region import Goal, Region, Shown

Sign = Callable[[Term, bool], tuple[int, Shown] | None]
"""Of an expression, strictly or not."""
_Z3_BUDGET = 150_000
_MOST_PIECES = 16
"""Angles are expanded only if they add up to at most so many of their common measures."""


class Cleared(NamedTuple):
    """A polynomial with no denominators and no names, and with the signs of the one that it came from."""

    poly: Poly
    reasons: Callable[[], list[Inference]]
    multiplier: Poly
    """One term. The polynomial is that times the one that it came from."""


class Frame(Listener):
    def __init__(self, region: Region, solver: Solver, sign: Sign) -> None:
        self.region, self.context, self._sign = region, Context(solver), sign
        self.algebra, self.automation = self.context.algebra, Automation(self.context)
        self.reader = _FactoringReader(self)

    def suppose_region(self) -> None:
        for part in self.region.formula.args:
            proof = partial(linear, part, self.region.supposed)
            self.automation.note(self.context.read(self.reader.formula(part), proof, "case"))

    def wants_sign(self, poly: Poly, *ops: str) -> None:
        if not poly.atoms or self.algebra.signs(poly) in (POSITIVE, frozenset({-1})):
            return
        for is_strict in (True, False) if ops[-1] == ">=" else (True,):
            if found := self._sign(poly.term, is_strict):
                side, shown = found
                self._learn(compare(">" if is_strict else ">=", poly.scaled(side)), shown)
                return

    def _learn(self, sign: Formula, shown: Shown) -> None:
        self.context.learn(Fact(sign, None, "signs", lambda: [shown()]))

    def nonzero(self, *expressions: Term) -> dict[Term, Shown]:
        """Those arguments of inverses, logarithms and powers in them that are known not to be 0."""
        found = {}
        for part in subterms(*expressions):
            if part.op in ("inverse", "log") or (part.op == "power" and part.degree is None):
                value, moment = self.reader.value(argument := part.args[0]), self.context.now
                if argument.free and self.algebra.signs(value.poly) <= NONZERO:
                    found[argument] = Lazy(partial(_is_nonzero, moment, argument, value))
        return found

    def by_algebra(self, goal: Goal, value: Value) -> Shown | None:
        """By known signs; or by z3, if there are hypotheses to use or nothing that it cannot decide."""
        formula = compare(">" if goal.strict else ">=", value.poly)
        fact = self.context.evident(formula, None)
        is_algebraic = not any(
            each.kind in ("log", "exp", "sin", "cos") and each.term.free for each in deep_atoms(formula.atoms)
        )
        if not fact and (is_algebraic or self.region.hypotheses):
            with self.automation.budget(_Z3_BUDGET):
                fact = self.automation.show(formula, None, QUICK)
        return Lazy(lambda: linear(goal.formula, fact.proof(), value.proof())) if fact else None

    def cleared(self, poly: Poly) -> Cleared:
        algebra, reasons, multiplier = self.algebra, list[Callable[[], Inference]](), Poly.of(1)
        for _ in range(limits.CLEARINGS):
            poly, proof = algebra.unfold(poly)
            reasons.append(proof)
            lowest = [
                (atom, -min(dict(monomial).get(atom, 0) for monomial in poly.terms)) for atom in sorted(poly.atoms)
            ]
            powers = [(atom, k if len(algebra.signs(atom.poly)) == 1 else k + k % 2) for atom, k in lowest if k > 0]
            if not powers:
                break
            factor = Poly({tuple(powers): ONE})
            factor = factor if algebra.signs(factor) <= POSITIVE else -factor
            product, multiplier = algebra.product(poly, factor), algebra.product(multiplier, factor)
            reasons.append(Lazy(partial(same_signs, self.context.now, poly, factor, product)))
            poly = product
        return Cleared(poly, lambda: [each() for each in reasons], multiplier)

    def in_factors(self, value: Value) -> Value:
        """As one term, in names for the factors of its numerator and denominator. Functions simplify best on that."""
        algebra, lets = self.algebra, {atom for atom in deep_atoms(value.poly.atoms) if atom.kind == "let"}
        if len(value.poly.terms) < 2 or not (cleared := self.cleared(value.poly)).poly.terms:
            return value
        if len(cleared.multiplier.terms) > 1:
            return value
        number, factors = factored(cleared.poly)
        parts = [Poly.of(number), algebra.inverse(cleared.multiplier).poly]
        for factor, k in factors:
            self.wants_sign(factor, ">")
            name = factor if len(factor.terms) == 1 else algebra.named(factor).poly
            parts.append(algebra.power(name, k))
            lets |= name.atoms
        result, moment = algebra.product(*parts), self.context.now
        if len(result.terms) > 1 or (sum(k for _, k in factors) == 1 and cleared.poly == value.poly):
            return value
        links = Lazy(lambda: moment.identity(value.poly.term, result.term, unfolding=lets))
        return Value(result, links).after(value.proof)

    def by_wave_identities(self, goal: Goal, value: Value) -> Shown | None:
        """With all angles written as multiples of a few, and cos^2 as 1 - sin^2."""
        shares: dict[Monomial, list[mpq]] = {}
        for atom in (each for each in deep_atoms(value.poly.atoms) if each.kind in ("sin", "cos")):
            for monomial, share in atom.argument.terms.items():
                shares.setdefault(monomial, []).append(abs(share))
        units = {monomial: reduce(_common_measure, found) for monomial, found in shares.items()}
        if sum(max(shares[monomial]) / unit for monomial, unit in units.items()) > _MOST_PIECES:
            return None
        inner = Frame(self.region, self.context.solver, self._sign)
        inner.reader.units = units
        inner.suppose_region()
        expanded = inner.reader.value(goal.expression)
        plain = inner.cleared(expanded.poly)
        fact = inner.context.evident(compare(">" if goal.strict else ">=", plain.poly), None)
        return Lazy(lambda: linear(goal.formula, fact.proof(), expanded.proof(), *plain.reasons())) if fact else None


class _FactoringReader(WaveReader):
    def __init__(self, frame: Frame) -> None:
        super().__init__(frame.algebra, frame)
        self._frame = frame

    def _function(self, op: str, argument: Value) -> Value:
        return super()._function(op, self._frame.in_factors(argument) if op in ("inverse", "sqrt", "log") else argument)


def _is_nonzero(moment: Moment, part: Term, value: Value) -> Inference:
    return linear(unequal(part, 0), value.proof(), *moment.sign_reasons(value.poly, NONZERO))


def _common_measure(one: mpq, other: mpq) -> mpq:
    return mpq(gcd(one.numerator, other.numerator), lcm(one.denominator, other.denominator))
