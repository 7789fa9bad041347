"""Normal forms. Each constructor returns a polynomial that equals its result at every point of the context.

Every function is total here: 1/0 = 0, sqrt is that of |x|, and log is that of |x|. Whether a statement is defined in
the usual sense is a formula of its own. Cancelling, and the laws of roots and logarithms, use only proved signs.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from functools import cache, reduce
from itertools import product

from flint import fmpq_mpoly_ctx, fmpz
from gmpy2 import mpq

from exactlp.base.rationals import to_rational
from exactlp.claims.proof.polynomials import (
    FALSE,
    ONE,
    SIGNS,
    Atom,
    Formula,
    Index,
    Monomial,
    Poly,
    Unsupported,
    both,
    compare,
    index_set,
    positive,
)
from exactlp.fields.flint_support import to_fmpq

Signs = frozenset[int]
ANY, POSITIVE, NONNEGATIVE, NONZERO = frozenset({-1, 0, 1}), SIGNS[">"], SIGNS[">="], SIGNS["!="]
_BY_KIND = {"exp": POSITIVE, "pi": POSITIVE, "abs": NONNEGATIVE, "sqrt": NONNEGATIVE, "every": NONNEGATIVE}
_MOST_TERMS = 20_000


class Algebra:
    def __init__(self, parent: Algebra | None = None) -> None:
        self._atoms: dict[Hashable, Atom] = parent._atoms if parent else {}
        self._signs: dict[Poly, Signs] = dict(parent._signs) if parent else {}
        self._squares: dict[Atom, Poly] = dict(parent._squares) if parent else {}
        self._unfolded: dict[Atom, Poly] = {}
        self._products: dict[tuple[Monomial, Monomial], dict[Monomial, mpq]] = {}
        self._term_signs: dict[Monomial, Signs] = {}

    def atom(self, kind: str, *args: Hashable, over: Atom | None = None) -> Atom:
        if (kind, args) not in self._atoms:
            self._atoms[kind, args] = Atom(len(self._atoms) + 1, kind, args, over)
        return self._atoms[kind, args]

    def applied(self, kind: str, *args: Poly | Formula) -> Poly:
        return self.atom(kind, *args, over=index_set(*args)).poly

    # Signs

    def record(self, poly: Poly, signs: Signs) -> None:
        """Only for the kernel, which has a theorem, and for what follows here from a term's construction."""
        lead, primitive = poly.primitive
        known = self._signs.get(primitive, ANY)
        if poly.atoms and (narrowed := known & (signs if lead > 0 else frozenset(-s for s in signs))) != known:
            self._signs[primitive] = narrowed
            self._unfolded.clear()
            if primitive.atom is not None:
                self._term_signs.clear()
            if primitive.atom is not None and primitive.atom.kind != "sum":
                self._products.clear()

    def signs(self, poly: Poly) -> Signs:
        """The signs that it may have."""
        total = frozenset({0})
        for monomial, value in poly.terms.items():
            if (total := _sum_of_signs(total, self.term_signs(monomial), value > 0)) == ANY:
                break
        lead, primitive = poly.primitive
        known = self._signs.get(primitive, ANY)
        return total & (known if lead > 0 else frozenset(-s for s in known))

    def term_signs(self, monomial: Monomial) -> Signs:
        if (signs := self._term_signs.get(monomial)) is None:
            signs = POSITIVE
            for atom, power in monomial:
                own = self._signs.get(atom.poly, ANY) & _BY_KIND.get(atom.kind, ANY)
                signs = frozenset(s * (t if power % 2 else t * t) for s in signs for t in own)
            self._term_signs[monomial] = signs
        return signs

    def is_evident(self, formula: Formula) -> bool:
        if formula.is_comparison:
            return self.signs(formula.poly) <= SIGNS[formula.op]
        return (all if formula.op == "and" else any)(map(self.is_evident, formula.parts))

    def _is_unit(self, atom: Atom) -> bool:
        return self.term_signs(((atom, 1),)) <= NONZERO

    # Arithmetic

    def product(self, *factors: Poly) -> Poly:
        return reduce(self._times, factors) if factors else Poly.of(1)

    def _times(self, a: Poly, b: Poly) -> Poly:
        if len(a.terms) * len(b.terms) > _MOST_TERMS:
            raise Unsupported("a polynomial in it has too many terms")
        total: dict[Monomial, mpq] = {}
        for (one, u), (other, v) in product(a.terms.items(), b.terms.items()):
            if (terms := self._products.get((one, other))) is None:
                terms = self._products[one, other] = self._term(ONE, one + other).terms
            for monomial, value in terms.items():
                total[monomial] = total.get(monomial, 0) + u * v * value
        return Poly({monomial: value for monomial, value in total.items() if value})

    def _term(self, value: mpq, factors: Iterable[tuple[Atom, int]]) -> Poly:
        powers: dict[Atom, int] = {}
        for atom, power in factors:
            powers[atom] = powers.get(atom, 0) + power
        squares = []
        for atom, power in powers.items():
            if atom in self._squares and (power > 1 or (power < 0 and self._is_invertible(self._squares[atom]))):
                squares.append(self.power(self._squares[atom], power // 2))
                powers[atom] = power % 2
        return reduce(self._times, squares, Poly({tuple(sorted(pair for pair in powers.items() if pair[1])): value}))

    def power(self, poly: Poly, k: int) -> Poly:
        return self.product(*[poly if k >= 0 else self.inverse(poly)] * abs(k))

    def _is_invertible(self, poly: Poly) -> bool:
        return len(poly.terms) == 1 and all(map(self._is_unit, poly.atoms))

    def named(self, poly: Poly) -> Poly:
        """A multiple of one atom that stands for the polynomial."""
        lead, primitive = poly.primitive
        name = self.applied("let", primitive)
        self.record(name, self.signs(primitive))
        return name.scaled(lead)

    def inverse(self, poly: Poly) -> Poly:
        if self._is_invertible(poly):
            ((monomial, value),) = poly.terms.items()
            return self._term(1 / value, ((atom, -power) for atom, power in monomial))
        if not poly.terms:
            return poly
        units, rest = self._content(poly, NONZERO)
        if self.signs(rest) <= NONZERO:
            return self._times(
                self.inverse(units), self.inverse(rest if self._is_invertible(rest) else self.named(rest))
            )
        return self._times(self.inverse(units), self.applied("inverse", rest))

    def _content(self, poly: Poly, wanted: Signs) -> tuple[Poly, Poly]:
        """A term of atoms with these signs, and what is left when it is divided out."""
        tables = [dict(monomial) for monomial in poly.terms]
        common = [(atom, min(table.get(atom, 0) for table in tables)) for atom in sorted(poly.atoms)]
        common = [(atom, power) for atom, power in common if power and self.signs(atom.poly) <= wanted]
        rest = Poly({_divided(monomial, common): value for monomial, value in poly.terms.items()})
        lead = rest.primitive[0] if wanted == NONZERO else abs(rest.primitive[0])
        content, rest = Poly({tuple(common): lead}), rest.scaled(1 / lead)
        side = self.signs(content)
        if len(side) == 1 and index_set(rest) == index_set(poly):
            self.record(rest, frozenset(s * min(side) for s in self.signs(poly)))
        elif self.signs(poly) <= NONZERO and index_set(rest) == index_set(poly):
            self.record(rest, NONZERO)
        return content, rest

    # Functions

    def abs(self, poly: Poly) -> Poly:
        if (signs := self.signs(poly)) <= NONNEGATIVE or 1 not in signs:
            return poly if signs <= NONNEGATIVE else -poly
        if len(poly.terms) == 1 and poly.primitive[1].atom is None:
            ((monomial, value),) = poly.terms.items()
            return self.product(Poly.of(abs(value)), *(self.power(self.abs(a.poly), k) for a, k in monomial))
        content, rest = self._content(poly, POSITIVE)
        rest = rest.primitive[1]
        return self._times(content, self._with_square(self.applied("abs", rest), rest, self._times(rest, rest)))

    def _with_square(self, root: Poly, argument: Poly, square: Poly) -> Poly:
        if min(root.atoms) not in self._squares:
            self._squares[min(root.atoms)] = square
            self._products.clear()
        self.record(root, NONZERO if self.signs(argument) <= NONZERO else ANY)
        return root

    def sqrt(self, poly: Poly) -> Poly:
        if not poly.terms:
            return poly
        content, rest = self._content(poly, POSITIVE)
        ((monomial, value),) = content.terms.items()
        bases = [(Poly.of(prime), k) for prime, k in _primes(value)] + [(atom.poly, k) for atom, k in monomial]
        roots = [self._root(base) for base, k in bases if k % 2] + [self._root(rest)] * (rest.constant is None)
        return self.product(*(self.power(base, k // 2) for base, k in bases), *roots)

    def _root(self, poly: Poly) -> Poly:
        if len(poly.terms) == 1 and poly.atoms and all(k % 2 == 0 for _, k in min(poly.terms)):
            return self.abs(self._term(ONE, ((atom, k // 2) for atom, k in min(poly.terms))))
        root = self.applied("sqrt", poly)
        return self._with_square(root, poly, poly) if self.signs(poly) <= NONNEGATIVE else root

    def log(self, poly: Poly) -> Poly:
        if not (poly.terms and self.signs(poly) <= NONZERO):
            return self.applied("log", poly)
        content, rest = self._content(poly, NONZERO)
        ((monomial, value),) = content.terms.items()
        number, factors = _factors(rest)
        parts = [(Poly.of(prime), k) for prime, k in _primes(abs(value * number))]
        parts += [(atom.poly, k) for atom, k in monomial] + factors
        for factor, _ in factors:
            self.record(factor, NONZERO if index_set(factor) == index_set(poly) else ANY)
        return Poly.sum(self._log_of_factor(factor).scaled(k) for factor, k in parts)

    def _log_of_factor(self, poly: Poly) -> Poly:
        atom = poly.atom
        if atom is not None and atom.kind == "exp":
            return atom.args[0]  # type: ignore[no-any-return]
        if atom is not None and atom.kind in ("sqrt", "abs") and self.signs(atom.args[0]) <= NONZERO:
            return self.log(atom.args[0]).scaled(mpq(1, 2) if atom.kind == "sqrt" else 1)
        return self.applied("log", poly)

    def exp(self, poly: Poly) -> Poly:
        factors = []
        for monomial, value in poly.terms.items():
            term = Poly({monomial: ONE})
            is_log = term.atom is not None and term.atom.kind == "log" and self.signs(term.atom.args[0]) <= NONZERO
            if is_log and len(min(term.atoms).args[0].terms) == 1 and value.denominator <= 2 and abs(value) <= 8:
                base = self.abs(min(term.atoms).args[0])
                factors.append(self.power(base if value.denominator == 1 else self.sqrt(base), int(value.numerator)))
            else:
                k = int(value) if value.denominator == 1 and abs(value) <= 4 else 1 if value > 0 else -1
                factors.append(self.power(self.applied("exp", term.scaled(value / k)), k))
        return self.product(*factors)

    def where(self, condition: Formula, then: Poly, otherwise: Poly) -> Poly:
        if self.is_evident(condition) or self.is_evident(~condition) or then == otherwise:
            return then if self.is_evident(condition) else otherwise
        return self.applied("where", condition, then, otherwise)

    def floor(self, poly: Poly) -> Poly:
        if poly.constant is not None:
            return Poly.of(poly.constant // 1)
        return poly if is_whole(poly) else self.applied("floor", poly)

    def function(self, kind: str, poly: Poly) -> Poly:
        """sin, cos or factorial."""
        if kind == "factorial" or not poly.terms:
            return self.applied(kind, poly) if poly.terms else Poly.of(int(kind != "sin"))
        side = 1 if poly.primitive[0] > 0 else -1
        return self.applied(kind, poly.scaled(side)).scaled(side if kind == "sin" else 1)

    # Vectors

    def split(self, poly: Poly) -> dict[Monomial, Poly]:
        """The scalar coefficient of each product of entries."""
        parts: dict[Monomial, dict[Monomial, mpq]] = {}
        for monomial, value in poly.terms.items():
            entries = tuple(pair for pair in monomial if pair[0].over is not None)
            parts.setdefault(entries, {})[tuple(pair for pair in monomial if pair[0].over is None)] = value
        return {entries: Poly(scalar) for entries, scalar in parts.items()}

    def _linear(self, poly: Poly, size: Atom) -> list[tuple[Poly, Poly]]:
        if index_set(poly, size.poly) not in (None, size):
            raise Unsupported("it mixes the entries of vectors of two sizes")
        if not self.signs(size.poly) <= NONNEGATIVE:
            raise Unsupported("the size of a vector may be negative")
        return [(Poly({entries: ONE}), scalar) for entries, scalar in self.split(poly).items()]

    def total(self, poly: Poly, size: Atom) -> Poly:
        def summed(entry: Poly) -> Poly:
            if not entry.atoms:
                return size.poly
            result, signs = self.atom("sum", entry, size).poly, self.signs(entry)
            if signs <= NONNEGATIVE:
                self.record(
                    result, POSITIVE if signs <= POSITIVE and self.signs(size.poly) <= POSITIVE else NONNEGATIVE
                )
            return result

        return Poly.sum(self._times(scalar, summed(entry)) for entry, scalar in self._linear(poly, size))

    def mapped(self, matrix: Atom, transposed: bool, poly: Poly) -> Poly:
        """The generic entry of A v, or of A'v. A matrix has its name, its rows and its columns for `args`."""
        target, source = matrix.args[1:][:: -1 if transposed else 1]
        return Poly.sum(
            self._times(scalar, self.atom("apply", entry, matrix, transposed, over=target).poly)
            for entry, scalar in self._linear(poly, source)
        )

    def maximum(self, poly: Poly, size: Atom) -> Poly:
        """Of the entries. It is arbitrary for the size 0."""
        self._linear(poly, size)
        if index_set(poly) is None:
            return poly
        shift = self.split(poly).get((), Poly({}))
        lead = abs((poly - shift).primitive[0])
        return self.atom("max", (poly - shift).scaled(1 / lead), size).poly.scaled(lead) + shift

    def multiplied(self, poly: Poly, size: Atom) -> Poly:
        if self.signs(poly) <= POSITIVE:
            return self.exp(self.total(self.log(poly), size))
        return self.atom("prod", poly, size).poly

    def every(self, formula: Formula, size: Atom) -> Formula:
        if formula.op == "and":
            return both(*(self.every(part, size) for part in formula.parts))
        if formula == FALSE:
            return compare(">=", -size.poly)
        return positive(self.atom("every", formula, size).poly)

    def at(self, poly: Poly, index: Index) -> Poly:
        """With the generic entry taken at this place. Where there is no such place, each atom stands for 1."""

        def placed(atom: Atom) -> Atom:
            if atom.over != index.size:
                return atom
            result = self.atom("at", atom, index)
            self.record(result.poly, NONZERO if self._is_unit(atom) else ANY)
            return result

        return Poly.sum(self._term(value, ((placed(a), k) for a, k in term)) for term, value in poly.terms.items())

    # Definitions

    def unfold(self, poly: Poly) -> Poly:
        """With names replaced by what they stand for, and every atom made anew from the signs now known."""
        parts = (
            self.product(Poly.of(value), *(self.power(self._unfolding(atom), k) for atom, k in monomial))
            for monomial, value in poly.terms.items()
        )
        result = Poly.sum(parts)
        self._inherit(result, poly)
        return result

    def _inherit(self, new: Poly, old: Poly) -> None:
        if index_set(new) == index_set(old):
            known = dict(self._unfolded)
            self.record(new, self.signs(old))
            self._unfolded = known

    def _unfolding(self, atom: Atom) -> Poly:
        if atom not in self._unfolded:
            known = self._unfolded
            self._unfolded = dict(known)
            result = self._rebuilt(atom)
            self._inherit(result, atom.poly)
            self._unfolded = known | self._unfolded | {atom: result}
        return self._unfolded[atom]

    def _rebuilt(self, atom: Atom) -> Poly:
        kind, args = atom.kind, atom.args
        if kind == "at":
            return self.at(self._unfolding(args[0]), args[1]) if self.is_evident(args[1].exists) else atom.poly
        if kind in ("variable", "opaque", "pi", "every"):
            return atom.poly
        if kind == "where":
            return self.where(args[0].mapped(self.unfold), self.unfold(args[1]), self.unfold(args[2]))
        inner = self.unfold(args[0])
        if kind in ("sum", "max", "prod"):
            if kind == "max" and not self.signs(args[1].poly) <= POSITIVE:
                return atom.poly
            return {"sum": self.total, "max": self.maximum, "prod": self.multiplied}[kind](inner, args[1])
        if kind == "apply":
            return self.mapped(args[1], args[2], inner)
        if kind in ("sin", "cos", "factorial"):
            return self.function(kind, inner)
        return inner if kind == "let" else getattr(self, kind)(inner)

    def vanishes(self, poly: Poly) -> bool:
        """Whether it unfolds to 0, once its denominators are cleared."""
        for _ in range(8):
            poly = self.unfold(poly)
            lowest = [(atom, min(dict(monomial).get(atom, 0) for monomial in poly.terms)) for atom in poly.atoms]
            clearing = [(atom, -k) for atom, k in lowest if k < 0 and atom.kind in ("let", "sqrt", "abs")]
            if not clearing:
                break
            poly = self._times(poly, Poly({tuple(sorted(clearing)): ONE}))
        return not poly.terms


@cache
def _sum_of_signs(total: Signs, term: Signs, is_added: bool) -> Signs:
    others = term if is_added else {-t for t in term}
    return frozenset(u for s in total for t in others for u in (ANY if s * t < 0 else (s or t,)))


def is_whole(poly: Poly) -> bool:
    def is_integer(atom: Atom) -> bool:
        if atom.kind == "let":
            return is_whole(atom.args[0])
        return atom.kind in ("floor", "factorial") or (atom.kind == "variable" and atom.args[0].whole)

    terms = poly.terms.items()
    return all(value.denominator == 1 and all(k > 0 and is_integer(a) for a, k in term) for term, value in terms)


def _divided(monomial: Monomial, common: list[tuple[Atom, int]]) -> Monomial:
    powers = dict(monomial)
    for atom, power in common:
        powers[atom] = powers.get(atom, 0) - power
    return tuple(sorted(pair for pair in powers.items() if pair[1]))


def _primes(value: mpq) -> list[tuple[int, int]]:
    """Of a positive rational. A long number is left whole."""
    found = []
    for whole, side in ((int(value.numerator), 1), (int(value.denominator), -1)):
        factors = fmpz(whole).factor() if whole < 1 << 64 else fmpz(whole).factor_smooth(15)
        found += [(int(prime), side * int(k)) for prime, k in factors]
    return found


def _factors(poly: Poly) -> tuple[mpq, list[tuple[Poly, int]]]:
    """A number, and primitive polynomials with their exponents."""
    atoms = sorted(poly.atoms)
    if not atoms or len(poly.terms) > 60 or any(k < 0 for monomial in poly.terms for _, k in monomial):
        return poly.primitive[0], [(poly.primitive[1], 1)] * bool(atoms)
    ring = fmpq_mpoly_ctx.get(("x", len(atoms)))
    table = {tuple(dict(term).get(atom, 0) for atom in atoms): to_fmpq(value) for term, value in poly.terms.items()}
    content, factors = ring.from_dict(table).factor()
    number, found = to_rational(content), []
    for factor, k in factors:
        terms = factor.terms()
        part = Poly(
            {tuple((a, int(e)) for a, e in zip(atoms, es, strict=True) if e): to_rational(c) for es, c in terms}
        )
        number *= part.primitive[0] ** int(k)
        found.append((part.primitive[1], int(k)))
    return number, found
