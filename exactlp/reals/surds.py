"""Showing that a number is zero, by algebra. No ball can show that two irrational sides are equal.

A number is a sum of rational multiples of products of symbols, with rational exponents. A symbol is an integer from a
pairwise coprime set, a sum that cannot be split, a root of a polynomial, or the log, exp, sin or cos of one of these.
A sum with no terms proves that the number is zero. The converse is not needed.
"""

import itertools
import math
from collections.abc import Callable, Hashable, Iterator
from contextlib import suppress
from functools import reduce
from typing import NamedTuple

from flint import arb, fmpq_poly
from gmpy2 import gcd, iroot, mpq, mpz, remove

from exactlp.base.flint_support import precision, to_fmpq
from exactlp.base.rationals import to_rational
from exactlp.reals.expression import Node, enclose, fold, nodes_of
from exactlp.reals.work import spend

Term = tuple[tuple[int, mpq], ...]
Sum = dict[Term, mpq]

# Past these limits the algebra gives up, and the balls go on alone.
_MOST_TERMS = 3000
_MOST_BITS = 1 << 18
_HIGHEST_POWER_OF_SUM = 64
_HIGHEST_POWER_OF_ROOT = 1000
_MOST_PASSES = 4
"""Over one number, while its basis is still being split."""
_MOST_RATIONALISED = 3
"""A denominator with more square roots than this stays a symbol."""

_BITS = 512
_BITS_OF_A_UNIT = 500
"""A greatest common divisor of so many bits counts as one operation."""
_HALF, _ONE = mpq(1, 2), mpq(1)


class _Symbol(NamedTuple):
    kind: str
    content: "mpz | Sum | Node | None"
    ball: arb


def is_zero(root: Node, sign: Callable[[Node], int]) -> bool:
    with suppress(OverflowError, ZeroDivisionError), precision(_BITS):
        return any(algebra.vanishes(form) for algebra, form in _forms(root, sign))
    return False


def rational_value(root: Node, sign: Callable[[Node], int]) -> mpq | None:
    """If the irrational parts of a number plainly cancel."""
    with suppress(OverflowError, ZeroDivisionError), precision(_BITS):
        return next((form.get((), mpq(0)) for _, form in _forms(root, sign) if form.keys() <= {()}), None)
    return None


def _forms(root: Node, sign: Callable[[Node], int]) -> Iterator[tuple["_Algebra", Sum]]:
    """A number met late may split the basis that earlier ones were written in; and the roots of either of two
    polynomials may be simple functions of the other's."""
    basis: list[mpz] = []
    roots = [node for node in nodes_of(root) if node.op == "root"]
    roots.sort(key=lambda node: node.data.polynomial.numer().height_bits())
    families = {id(node.data.family) for node in roots}
    for order in [roots, roots[::-1]] if len(families) > 1 else [roots]:
        for _ in range(_MOST_PASSES):
            algebra = _Algebra(basis, sign)
            for each in order:
                algebra.visit(each)
            yield algebra, fold(root, algebra.visit)
            if not algebra.is_stale:
                break


def _constant(value: mpq | int) -> Sum:
    return {(): mpq(value)} if value else {}


def _added(*sums: Sum) -> Sum:
    total: Sum = {}
    for each in sums:
        for term, value in each.items():
            total[term] = total[term] + value if term in total else value
    return {term: value for term, value in total.items() if value}


def _scaled(a: Sum, factor: mpq | int) -> Sum:
    return {term: value * factor for term, value in a.items()} if factor else {}


def _key(a: Sum) -> Hashable:
    return frozenset(a.items())


class _Algebra:
    def __init__(self, basis: list[mpz], sign: Callable[[Node], int]) -> None:
        self.basis, self.sign, self.is_stale = basis, sign, False
        self.numbers: dict[Hashable, int] = {}
        self.symbols: list[_Symbol] = []
        self.products: dict[tuple[Term, Term], Sum] = {}
        self.inverses: dict[int, tuple[Sum, Sum]] = {}

    def visit(self, node: Node, *args: Sum) -> Sum:
        match node.op:
            case "":
                return _constant(to_rational(node.q))
            case "+" | "add":
                return _added(*args)
            case "-":
                return _added(args[0], _scaled(args[1], -1))
            case "*" | "mul":
                return reduce(self.product, self._norms_taken(list(args)))
            case "dot":
                return _added(*map(self.product, args, args[len(args) // 2 :]))
            case "/":
                if id(args[1]) not in self.inverses:  # a vector's entries often share their denominator
                    self.inverses[id(args[1])] = args[1], self.power(args[1], -_ONE)
                return self.product(args[0], self.inverses[id(args[1])][1])
            case "pow" | "sqrt":
                return self.power(args[0], mpq(node.data) if node.op == "pow" else _HALF)
            case "abs":
                return _scaled(args[0], self.sign(node.args[0]))
            case "log":
                return self._log(args[0])
            case "exp":
                return reduce(self.product, (self._exp(*each) for each in args[0].items()), _constant(1))
            case "sin" | "cos":
                return self._wave(node.op, args[0])
            case "root" if image := self._image_of_known_root(node):
                return image
        name = node.op if node.op == "pi" else (node.data, *map(_key, args))
        return {((self._symbol(node.op, name, node, enclose(node, _BITS)), _ONE),): _ONE}

    def vanishes(self, a: Sum) -> bool:
        """Sums under a root or in a denominator are multiplied out, the outermost first."""
        a = self._traces_taken(a)
        inner = [k for term in a for k, _ in term if self.symbols[k].kind == "sum"]
        if not inner:
            return not a
        k = max(inner)
        exponents = [dict(term).get(k, mpq(0)) for term in a]
        if min(exponents) < 0:
            shift = -(min(exponents) // 1)
            return self.vanishes(_added(*(self._term(value, [*term, (k, mpq(shift))]) for term, value in a.items())))
        if set(exponents) == {_HALF}:
            return self.vanishes({tuple(pair for pair in term if pair[0] != k): value for term, value in a.items()})
        # If (B + A root)(B - A root) = 0, and the second factor is not 0, the first is.
        conjugate = {term: -value if (k, _HALF) in term else value for term, value in a.items()}
        if set(exponents) != {mpq(0), _HALF} or self._ball(conjugate).contains(0):
            return False
        return self.vanishes(self.product(a, conjugate))

    def product(self, a: Sum, b: Sum) -> Sum:
        if len(a) * len(b) > _MOST_TERMS:
            raise OverflowError
        spend(3 * len(a) * len(b))
        total: Sum = {}
        for (one, u), (other, v) in itertools.product(a.items(), b.items()):
            if (terms := self.products.get((one, other))) is None:
                terms = self.products[one, other] = self._term(_ONE, [*one, *other])
            for term, value in terms.items():
                total[term] = total.get(term, 0) + u * v * value
        return {term: value for term, value in total.items() if value}

    def power(self, a: Sum, exponent: mpq) -> Sum:
        """A fractional exponent comes only with a positive number, as nodes are checked when they are made."""
        if exponent.denominator == 1 and len(a) == 1:
            ((term, value),) = a.items()
            return self._term(self._raised(value, exponent.numerator), [(k, power * exponent) for k, power in term])
        if exponent.denominator == 1 and exponent > 0:
            if exponent > _HIGHEST_POWER_OF_SUM:
                raise OverflowError
            return reduce(self.product, [a] * int(exponent))
        if exponent == -1 and (conjugate := self._conjugate(a)):
            return self.product(conjugate, self.power(self.product(a, conjugate), exponent))
        side = -1 if exponent.denominator == 1 and self._ball(a) < 0 else 1
        factors = self._positive_factors(_scaled(a, side))
        return self._term(mpq(side) ** int(exponent.numerator), [(k, power * exponent) for k, power in factors])

    def _conjugate(self, a: Sum) -> Sum | None:
        """For a sum of a few square roots of integers, with the sign of one turned."""
        pairs = {pair for term in a for pair in term}
        if not 0 < len(pairs) <= _MOST_RATIONALISED or any(
            self.symbols[k].kind != "integer" or e != _HALF for k, e in pairs
        ):
            return None
        conjugate = {term: -value if max(pairs) in term else value for term, value in a.items()}
        return conjugate if self.product(a, conjugate) else None

    def _positive_factors(self, a: Sum) -> list[tuple[int, mpq]]:
        """A positive number as a product of powers of positive symbols."""
        if not (a and self._ball(a) > 0):
            raise OverflowError
        first = min(a)
        common = [(k, power) for k, power in first if self.symbols[k].ball > 0 and (len(a) == 1 or self._is_plain(k))]
        rest = _added(
            *(self._term(v / abs(a[first]), [*term, *((k, -power) for k, power in common)]) for term, v in a.items())
        )
        factors = common + self._over_basis(abs(a[first]))
        return factors if rest == _constant(1) else [*factors, (self._symbol("sum", _key(rest), rest), _ONE)]

    def _is_plain(self, k: int) -> bool:
        return self.symbols[k].kind in ("integer", "exp")

    def _over_basis(self, value: mpq) -> list[tuple[int, mpq]]:
        self._admit(value.numerator)
        self._admit(value.denominator)
        factors = []
        for whole, side in ((value.numerator, 1), (value.denominator, -1)):
            for base in self.basis:
                whole, count = remove(whole, base)
                if count:
                    factors.append((self._symbol("integer", int(base), base, arb(int(base))), mpq(side * count)))
            if whole != 1:
                raise OverflowError
        return factors

    def _admit(self, whole: mpz) -> None:
        """Keep the basis pairwise coprime and free of squares and cubes, so that roots of it are independent."""
        waiting = [whole]
        while waiting:
            if (number := waiting.pop()) == 1:
                continue
            spend(len(self.basis) * (1 + number.bit_length() // _BITS_OF_A_UNIT))
            base = next((base for base in self.basis if gcd(number, base) != 1), None)
            if base is None:
                root = next((root for k in (2, 3, 5, 7) if (root := iroot(number, k)[0]) ** k == number), None)
                if root:
                    waiting.append(root)
                else:
                    self.basis.append(number)
            elif number % base == 0:
                waiting.append(remove(number, base)[0])
            else:
                self.basis.remove(base)
                self.is_stale, common = True, gcd(number, base)
                waiting += [number // common, base // common, common]

    def _term(self, value: mpq, factors: list[tuple[int, mpq]]) -> Sum:
        """A product, with every power that can be multiplied out taken out."""
        powers: dict[int, mpq] = {}
        for k, power in factors:
            powers[k] = powers[k] + power if k in powers else power
        sums: list[Sum] = []
        for k, power in powers.items():
            kind, content, _ = self.symbols[k]
            if kind == "integer":
                value, powers[k] = value * self._raised(mpq(content), power // 1), power - power // 1
            elif kind in ("sum", "cos") and power >= (step := 1 if kind == "sum" else 2):
                assert isinstance(content, dict)
                count = power // step
                sums.append(self.power(content, mpq(count)))
                powers[k] = power - count * step
            elif kind == "root" and power.denominator == 1 and not 0 <= power < self._polynomial(k).degree():
                sums.append(self._reduced(k, int(power)))
                powers[k] = mpq(0)
        return reduce(self.product, sums, {tuple(sorted(pair for pair in powers.items() if pair[1])): value})

    def _raised(self, value: mpq, exponent: mpz) -> mpq:
        if abs(value) != 1 and (value.numerator * value.denominator).bit_length() * abs(exponent) > _MOST_BITS:
            raise OverflowError
        return value ** int(exponent % 2 if abs(value) == 1 else exponent)

    def _log(self, a: Sum) -> Sum:
        def of(k: int) -> Sum:
            kind, content, ball = self.symbols[k]
            if kind == "exp" and isinstance(content, dict):
                return content
            return {((self._symbol("log", k, {((k, _ONE),): _ONE}, ball.log()), _ONE),): _ONE}

        return _added(*(_scaled(of(k), power) for k, power in self._positive_factors(a)))

    def _exp(self, term: Term, value: mpq) -> Sum:
        if len(term) == 1 and term[0][1] == 1:
            kind, content, _ = self.symbols[term[0][0]]
            if kind == "log" and isinstance(content, dict):
                return self._term(_ONE, [(next(iter(content))[0][0], value)])
        return {((self._symbol("exp", term, {term: _ONE}, self._ball({term: _ONE}).exp()), value),): _ONE}

    def _wave(self, kind: str, a: Sum) -> Sum:
        turn = ((self._symbol("pi", "pi", None, arb.pi()), _ONE),)
        phase = 6 if kind == "cos" else 0  # in twelfths of pi, since cos(x) = sin(x + pi/2)
        twelfths = 12 * a.get(turn, 0) + phase
        if mpq(twelfths).denominator == 1:
            a, angle = {term: value for term, value in a.items() if term != turn}, int(twelfths)
        else:
            angle = phase
        sine: Sum = {}
        cosine = _constant(1)
        if a:
            side = 1 if a[min(a)] > 0 else -1
            a = _scaled(a, side)
            sine = {((self._symbol("sin", _key(a), None, self._ball(a).sin()), _ONE),): mpq(side)}
            square = _added(_constant(1), _scaled(self.product(sine, sine), -1))
            cosine = {((self._symbol("cos", _key(a), square, self._ball(a).cos()), _ONE),): _ONE}
        return _added(self.product(sine, self._sine(angle + 6)), self.product(cosine, self._sine(angle)))

    def _sine(self, twelfths: int) -> Sum:
        """sin(pi twelfths/12)."""
        angle = min(twelfths % 12, -twelfths % 12)
        roots = [{}, {6: 1, 2: -1}, {4: 1}, {8: 1}, {12: 1}, {6: 1, 2: 1}, {16: 1}][angle]
        total = _added(*(_scaled(self.power(_constant(square), _HALF), side) for square, side in roots.items()))
        return _scaled(total, mpq(1 if twelfths % 24 < 12 else -1, 4))

    def _image_of_known_root(self, node: Node) -> Sum | None:
        """The eigenvalues of aA + b, of A^2 and of the inverse, in terms of those of A."""
        for kind, known, _ in list(self.symbols):
            if kind == "root" and isinstance(known, Node) and (found := node.data.preimage(known.data)):
                source, mapping = found
                root, terms = self.visit(source), [(j, to_rational(v)) for j, v in mapping]
                return _added(*(_scaled(self.power(root, mpq(j)), v) if j else _constant(v) for j, v in terms))
        return None

    def _polynomial(self, k: int) -> fmpq_poly:
        node = self.symbols[k].content
        assert isinstance(node, Node)
        return node.data.polynomial

    def _reduced(self, k: int, power: int) -> Sum:
        polynomial, x = self._polynomial(k), fmpq_poly([0, 1])
        if abs(power) > _HIGHEST_POWER_OF_ROOT:
            raise OverflowError
        remainder = (x if power > 0 else x.xgcd(polynomial)[1]) ** abs(power) % polynomial
        return {((k, mpq(j)),) if j else (): to_rational(value) for j, value in enumerate(remainder.coeffs()) if value}

    def _families(self) -> list[list[int]]:
        """The symbols for all the roots of one polynomial."""
        found: dict[int, list[int]] = {}
        for k, symbol in enumerate(self.symbols):
            if symbol.kind == "root":
                found.setdefault(id(self._polynomial(k)), []).append(k)
        return [family for family in found.values() if len(family) == self._polynomial(family[0]).degree()]

    def _traces_taken(self, a: Sum) -> Sum:
        """Equal multiples of one power of all the roots of a polynomial add up to a rational."""
        for family in self._families():
            polynomial = self._polynomial(family[0])
            for term, value in list(a.items()):
                if (power := dict(term).get(family[0])) and power.denominator == 1 and term in a:
                    rest = tuple(pair for pair in term if pair[0] != family[0])
                    twins = {tuple(sorted((*rest, (k, power)))) for k in family}
                    if all(a.get(twin) == value for twin in twins):
                        series = polynomial.derivative().left_shift(int(power)) % polynomial
                        total = to_rational(series[len(family) - 1] / polynomial[len(family)])
                        a = _added({t: v for t, v in a.items() if t not in twins}, {rest: value * total})
        return a

    def _norms_taken(self, factors: list[Sum]) -> list[Sum]:
        """And u + v r, over all the roots r, multiplies to a rational."""
        for family in self._families() if len(factors) > 2 else ():
            for first in factors:
                u, v = first.get((), mpq(0)), first.get(((family[0], _ONE),), mpq(0))
                twins = [_added(_constant(u), {((k, _ONE),): v}) for k in family] if v else []
                if twins and all(twin in factors for twin in twins):
                    polynomial = self._polynomial(family[0])
                    for twin in twins:
                        factors.remove(twin)
                    monic = polynomial(to_fmpq(-u / v)) / polynomial[len(family)]
                    factors.append(_constant((-v) ** len(family) * to_rational(monic)))
                    return self._norms_taken(factors)
        return factors

    def _symbol(self, kind: str, name: Hashable, content: "mpz | Sum | Node | None", ball: arb = None) -> int:
        if (kind, name) not in self.numbers:
            self.numbers[kind, name] = len(self.symbols)
            if ball is None:
                assert isinstance(content, dict)
                ball = self._ball(content)
            self.symbols.append(_Symbol(kind, content, ball))
        return self.numbers[kind, name]

    def _ball(self, a: Sum) -> arb:
        terms = (
            math.prod((self.symbols[k].ball ** to_fmpq(power) for k, power in term), start=to_fmpq(v))
            for term, v in a.items()
        )
        return arb(sum(terms))
