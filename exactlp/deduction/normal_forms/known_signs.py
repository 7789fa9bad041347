"""What is known of signs and squares, and since when. A step is written later, from what was known in its day."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial, reduce
from itertools import count
from typing import NamedTuple

from gmpy2 import mpq

from exactlp.deduction import limits
from exactlp.deduction.inferences import Inference, Lazy, Unwritable, algebra, axiom, linear, ready
from exactlp.deduction.lemmas import numbers as lemmas
from exactlp.deduction.lemmas.numbers import ANY, NONNEGATIVE, NONZERO, POSITIVE, Signs, has_signs
from exactlp.deduction.normal_forms.polynomials import SIGNS, Atom, Formula, Monomial, Poly, monomial_term
from exactlp.logic.algebra import Expansion, Polynomial
from exactlp.logic.terms import Term, equal, make

_BY_KIND = {"exp": POSITIVE, "pi": POSITIVE, "abs": NONNEGATIVE, "sqrt": NONNEGATIVE, "every": NONNEGATIVE}
_FIRST, _NEXT, _LAST = 2, 1, 0
"""The ranks of the ways to eliminate an atom from an identity."""
_clock = count()


class _Record(NamedTuple):
    time: int
    signs: Signs
    """Of the primitive polynomial."""
    proof: Lazy[Inference]


class _Square(NamedTuple):
    time: int
    poly: Poly
    proof: Lazy[Inference]


class Signed(NamedTuple):
    """A term, its signs, and the inference that says just that."""

    term: Term
    signs: Signs
    proof: Inference

    def times(self, other: Signed) -> Signed:
        proof = lemmas.sign_of_product(self.signs, other.signs).at(a=self.term, b=other.term)
        return Signed(
            self.term * other.term, lemmas.product_signs(self.signs, other.signs), proof.given(self.proof, other.proof)
        )

    def power(self, k: int) -> Signed:
        if k < 0:
            proof = lemmas.sign_of_inverse(self.signs).at(a=self.term).given(self.proof)
            return Signed(make("inverse", self.term), self.signs, proof).power(-k)
        if k == 1:
            return self
        proof = lemmas.sign_of_power(self.signs, k).at(a=self.term).given(self.proof)
        return Signed(self.term**k, lemmas.power_signs(self.signs, k), proof)


def _turned(signs: Signs, lead: mpq) -> Signs:
    return signs if lead > 0 else frozenset(-s for s in signs)


@cache
def _sum_of_signs(total: Signs, term: Signs, is_added: bool) -> Signs:
    others = term if is_added else {-t for t in term}
    return frozenset(u for s in total for t in others for u in (ANY if s * t < 0 else (s or t,)))


class _Signs:
    """The signs that polynomials may have, by those that are recorded."""

    def recorded(self, primitive: Poly) -> Signs:
        raise NotImplementedError

    def term_signs(self, monomial: Monomial) -> Signs:
        signs = POSITIVE
        for atom, power in monomial:
            own = self.recorded(atom.poly) & _BY_KIND.get(atom.kind, ANY)
            signs = lemmas.product_signs(signs, lemmas.power_signs(own, power))
        return signs

    def signs_of_terms(self, poly: Poly) -> Signs:
        total = frozenset({0})
        for monomial, value in poly.terms.items():
            if (total := _sum_of_signs(total, self.term_signs(monomial), value > 0)) == ANY:
                break
        return total

    def signs(self, poly: Poly) -> Signs:
        lead, primitive = poly.primitive
        recorded = self.recorded(primitive)
        return self.signs_of_terms(poly) if recorded is ANY else self.signs_of_terms(poly) & _turned(recorded, lead)

    def is_evident(self, formula: Formula) -> bool:
        if formula.is_comparison:
            return self.signs(formula.poly) <= SIGNS[formula.op]
        return (all if formula.op == "and" else any)(map(self.is_evident, formula.parts))


class Knowledge(_Signs):
    """Of one context. That of a case starts as a copy."""

    def __init__(self, parent: Knowledge | None = None) -> None:
        self.records: dict[Poly, tuple[_Record, ...]] = dict(parent.records) if parent else {}
        self.squares: dict[Atom, _Square] = dict(parent.squares) if parent else {}
        self.atom_of: dict[Term, Atom] = parent.atom_of if parent else {}
        """Filled in as atoms are written down."""
        self._signs: dict[Poly, Signs] = dict(parent._signs) if parent else {}
        self._term_signs: dict[Monomial, Signs] = {}
        self._now: Moment | None = None

    @property
    def now(self) -> Moment:
        self._now = self._now or Moment(self, next(_clock))
        return self._now

    def recorded(self, primitive: Poly) -> Signs:
        return self._signs.get(primitive, ANY)

    def term_signs(self, monomial: Monomial) -> Signs:
        if (signs := self._term_signs.get(monomial)) is None:
            signs = self._term_signs[monomial] = super().term_signs(monomial)
        return signs

    def record(self, poly: Poly, signs: Signs, reasons: Callable[[], Iterable[Inference]]) -> bool:
        """Whether it is news. The signs must follow linearly from the reasons."""
        lead, primitive = poly.primitive
        known, own = self.recorded(primitive), _turned(signs, lead)
        if not poly.atoms or known <= own:
            return False
        proof = Lazy(lambda: linear(has_signs(poly.term, signs), *reasons()))
        self.records[primitive] = (*self.records.get(primitive, ()), _Record(next(_clock), own, proof))
        self._signs[primitive], self._now = known & own, None
        if primitive.atom is not None:
            self._term_signs.clear()
        return True

    def record_square(self, root: Atom, square: Poly, proof: Callable[[], Inference]) -> None:
        self.squares[root], self._now = _Square(next(_clock), square, Lazy(proof)), None


class Moment(_Signs):
    """Writes steps from what was known at one time, so that no step can rest on what it was used to find."""

    def __init__(self, knowledge: Knowledge, time: int) -> None:
        self._knowledge, self._time = knowledge, time
        self._monomials: dict[Monomial, Signed] = {}

    def _records(self, primitive: Poly) -> list[_Record]:
        return [each for each in self._knowledge.records.get(primitive, ()) if each.time < self._time]

    def recorded(self, primitive: Poly) -> Signs:
        return ANY.intersection(*(each.signs for each in self._records(primitive)))

    def _fewest(self, primitive: Poly, wanted: Signs) -> list[Inference]:
        records = self._records(primitive)
        if enough := next((each for each in records if each.signs <= wanted), None):
            return [enough.proof()]
        return [each.proof() for each in records]

    def _monomial(self, monomial: Monomial) -> Signed:
        if monomial not in self._monomials:
            (atom, power), signs = monomial[-1], self.term_signs(monomial)
            if signs == ANY:
                found = Signed(monomial_term(monomial), ANY, lemmas.truth())
            elif len(monomial) > 1:
                found = self._monomial(monomial[:-1]).times(self._monomial(monomial[-1:]))
            elif power != 1:
                found = self._monomial(((atom, 1),)).power(power)
            else:
                facts = [] if _BY_KIND.get(atom.kind, ANY) <= signs else self._fewest(atom.poly, signs)
                if not (facts and self.recorded(atom.poly) <= signs):
                    facts += _by_kind(atom)
                found = Signed(atom.term, signs, linear(has_signs(atom.term, signs), *facts))
            self._monomials[monomial] = found
        return self._monomials[monomial]

    def sign_reasons(self, poly: Poly, wanted: Signs) -> list[Inference]:
        """From these it follows linearly that the polynomial has one of the signs."""
        lead, primitive = poly.primitive
        if not self.signs(poly) <= wanted:
            raise Unwritable("a sign is not known")
        if _turned(self.recorded(primitive), lead) <= wanted:
            return self._fewest(primitive, _turned(wanted, lead))
        reasons = [self._monomial(monomial).proof for monomial in poly.terms if monomial]
        return reasons if self.signs_of_terms(poly) <= wanted else reasons + self._fewest(primitive, frozenset())

    def signed(self, poly: Poly, wanted: Signs | None = None) -> Signed:
        signs = self.signs(poly) if wanted is None else wanted
        return Signed(poly.term, signs, linear(has_signs(poly.term, signs), *self.sign_reasons(poly, signs)))

    def nonnegative_product(self, factors: Sequence[Poly]) -> Signed:
        return reduce(Signed.times, (self.signed(each, NONNEGATIVE) for each in factors or [Poly.of(1)]))

    def reasons(self, formula: Formula) -> list[Inference]:
        """For a formula that is evident."""
        if formula.is_comparison:
            return self.sign_reasons(formula.poly, SIGNS[formula.op])
        parts = formula.parts if formula.op == "and" else [next(filter(self.is_evident, formula.parts))]
        return [reason for part in parts for reason in self.reasons(part)]

    def equation(self, wanted: Term) -> Inference:
        return self.identity(wanted.args[0], wanted.args[1])

    def identity(self, left: Term, right: Term, *equations: Inference, unfolding: Iterable[Atom] = ()) -> Inference:
        """By the equations, and then by cancelling, by known squares, and by unfolding names: these first."""
        if left is right:
            return lemmas.same(left)
        rewrites = {each.left: each for each in equations if each.left is not each.right}
        if left in rewrites and rewrites[left].right is right:
            return rewrites[left]
        expansion, eliminations = Expansion(rewrites), list(rewrites.items())
        difference = expansion(left - right)
        for atom, fact in eliminations:
            difference = expansion.eliminated(difference, atom, fact.formula)
        while difference:
            found = self._elimination(expansion, difference, rewrites, set(unfolding))
            if found is None or len(eliminations) > len(rewrites) + limits.ELIMINATIONS:
                raise Unwritable("two sides that were taken to be equal differ")
            eliminations.append(found)
            difference = expansion.eliminated(difference, found[0], found[1].formula)
        return algebra(equal(left, right), eliminations)

    def _elimination(
        self, expansion: Expansion, difference: Polynomial, rewrites: dict[Term, Inference], names: set[Atom]
    ) -> tuple[Term, Inference] | None:
        """For the newest atom that has a fact, since a fact speaks only of older ones."""
        degrees: Counter[int] = Counter()
        for monomial in difference:
            degrees |= Counter(monomial)
        options: dict[tuple[int, ...], tuple[Term, Callable[[], Inference]]] = {}
        atom_of, squares = self._knowledge.atom_of, self._knowledge.squares
        for part, number in expansion.numbers.items():
            if not isinstance(part, Term) or number not in degrees:
                continue
            atom, inverted = atom_of.get(part), atom_of.get(part.args[0]) if part.op == "inverse" else None
            if inverted is not None and self.signs(inverted.poly) <= NONZERO:
                options[_FIRST, inverted, 1] = part, partial(self._nonzero, inverted)
            elif atom in squares and squares[atom].time < self._time and degrees[number] > 1:
                options[_FIRST, atom, 0] = part, squares[atom].proof
            elif part in rewrites:
                options[_NEXT, number] = part, ready(rewrites[part])
            elif atom is not None and atom.kind == "let":
                options[_FIRST if atom in names else _LAST, atom, 0] = part, partial(_unnamed, part)
        if not options:
            return None
        part, fact = options[max(options)]
        return part, fact()

    def _nonzero(self, atom: Atom) -> Inference:
        return self.signed(atom.poly, NONZERO).proof


def _unnamed(name: Term) -> Inference:
    return axiom("named").at(a=name.args[0])


def _by_kind(atom: Atom) -> list[Inference]:
    if atom.kind == "pi":
        return [lemmas.enclosed(atom.term > 0)]
    if atom.kind == "every":
        return lemmas.choice(atom.term)
    name = {"exp": "exp_positive", "abs": "abs", "sqrt": "sqrt"}.get(atom.kind)
    return [axiom(name).at(a=atom.term.args[0])] if name else []
