"""The numbers of a claim. They are exact, they refuse floats, and comparing two gives a Relation."""

from __future__ import annotations

import math
import numbers
import operator
from collections.abc import Callable, Hashable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, ClassVar, NoReturn, TypeAlias, TypeGuard

import numpy as np
from flint import arb, fmpq, fmpz
from gmpy2 import mpq

from exactlp.base.errors import InputError, Undecided
from exactlp.base.flint_support import midpoint, to_fmpq
from exactlp.base.rationals import brief_text, to_rational
from exactlp.reals.expression import ARITHMETIC, Node, approximation, ball_of, enclose
from exactlp.reals.numpy_hooks import KnownToNumpy
from exactlp.reals.relations import Relation
from exactlp.reals.signs import Undefined, sign
from exactlp.reals.sympy_hooks import decline_sympify, is_sympy
from exactlp.reals.transcript import note_counted_truth
from exactlp.reals.unknowns import Symbolic, spoil
from exactlp.reals.work import TooCostly, meter, spend

LONGEST = 1 << 17
"""A power or a factorial with more bits than this is enclosed, and not written out."""
_HIGHEST_ROOT = 63
"""Past this degree, no rational root of a rational is looked for."""
_LARGEST_EXPONENT = 1 << 24
"""Of 2, in a number that is written down as a rational."""
_UNLIMITED_INDEX = 1 << 62
"""A meter whose largest index is at least this has no such limit."""
_MOST_DIGITS = 12
FLOAT_TAKEN = "a float was taken of an exact number; use sqrt, log and exp from exactlp.claims, not from math"
ASKED_OF_SYMBOLS = "a relation between variables was asked whether it holds; use it in `if`, or return it"
_SIGNS = {"<": (-1,), "<=": (-1, 0), "==": (0,), "!=": (-1, 1), ">=": (0, 1), ">": (1,)}
OPPOSITE = {"<": ">=", "<=": ">", "==": "!=", "!=": "==", ">=": "<", ">": "<="}


def _arithmetic(op: str, reflected: bool = False) -> Callable[[Real, object], object]:
    exact = ARITHMETIC[op]

    def method(self: Real, other: object) -> object:
        a = self.q
        if other.__class__ is Rational:
            b = other.q
        elif other.__class__ is int:
            b = other
        else:
            b = None
        if a is not None and b is not None and (op != "/" or (a if reflected else b)):
            meter.spent += 1
            return Rational(exact(b, a) if reflected else exact(a, b))
        if is_sympy(other, "MatrixBase"):
            entries = np.asarray(other)
            return exact(entries, self) if reflected else exact(self, entries)
        if (other := coerce(other)) is None:
            return NotImplemented
        return combine(op, other, self) if reflected else combine(op, self, other)

    return method


def _comparison(op: str) -> Callable[[Real, Number | float], Relation]:
    def method(self: Real, other: object) -> Relation:
        if is_infinite(other):
            is_true = op in (("<", "<=", "!=") if other > 0 else (">", ">=", "!="))
            return Comparison(0 * self, "==" if is_true else "!=", ZERO)  # so it is undefined where self is
        other = coerce(other)
        return NotImplemented if other is None else Comparison(self, op, other)

    return method


class Real(Node, KnownToNumpy):
    """A rational, or an exact expression such as sqrt(2) + log(3)."""

    from_sympy: ClassVar[Callable[..., Real]]
    """from_sympy.py fills this in."""

    if TYPE_CHECKING:

        def __add__(self, other: Number) -> Real: ...
        def __radd__(self, other: Number) -> Real: ...
        def __sub__(self, other: Number) -> Real: ...
        def __rsub__(self, other: Number) -> Real: ...
        def __mul__(self, other: Number) -> Real: ...
        def __rmul__(self, other: Number) -> Real: ...
        def __truediv__(self, other: Number) -> Real: ...
        def __rtruediv__(self, other: Number) -> Real: ...
        def __lt__(self, other: Number) -> Relation: ...
        def __le__(self, other: Number) -> Relation: ...
        def __gt__(self, other: Number) -> Relation: ...
        def __ge__(self, other: Number) -> Relation: ...
        def __eq__(self, other: object) -> Relation: ...  # type: ignore[override]
        def __ne__(self, other: object) -> Relation: ...  # type: ignore[override]

    else:
        __add__, __radd__ = _arithmetic("+"), _arithmetic("+", True)
        __sub__, __rsub__ = _arithmetic("-"), _arithmetic("-", True)
        __mul__, __rmul__ = _arithmetic("*"), _arithmetic("*", True)
        __truediv__, __rtruediv__ = _arithmetic("/"), _arithmetic("/", True)
        __lt__, __le__, __gt__, __ge__ = map(_comparison, ("<", "<=", ">", ">="))
        __eq__, __ne__ = map(_comparison, ("==", "!="))

    def __neg__(self) -> Real:
        return 0 - self

    def __pos__(self) -> Real:
        return self

    def __abs__(self) -> Real:
        if self.q is not None:
            return Rational(abs(self.q))
        if self.ball is not None and (self.ball > 0 or self.ball < 0):
            return self if self.ball > 0 else -self
        return node("abs", self)

    def __pow__(self, exponent: Number) -> Real:
        power = coerce(exponent)
        return NotImplemented if power is None else _power(self, power)

    def __rpow__(self, base: Number) -> Real:
        number = coerce(base)
        return NotImplemented if number is None else _power(number, self)

    def __floordiv__(self, other: Number) -> Real:
        return NotImplemented if coerce(other) is None else (self / other).__floor__()

    def __rfloordiv__(self, other: Number) -> Real:
        return real(other) // self

    def __mod__(self, other: Number) -> Real:
        return NotImplemented if coerce(other) is None else self - other * (self // other)

    def __rmod__(self, other: Number) -> Real:
        return real(other) % self

    def __divmod__(self, other: Number) -> tuple[Real, Real]:
        return self // other, self % other

    def __lshift__(self, places: Number) -> Real:
        return (
            real(operator.index(self) << operator.index(places)) if isinstance(places, int | Real) else NotImplemented
        )

    def __rlshift__(self, whole: int) -> Real:
        return real(whole) << self

    def __rshift__(self, places: Number) -> Real:
        return (
            real(operator.index(self) >> operator.index(places)) if isinstance(places, int | Real) else NotImplemented
        )

    def __rrshift__(self, whole: int) -> Real:
        return real(whole) >> self

    def __floor__(self) -> Real:
        if self.q is not None:
            return real(self.q.floor())
        if self.ball is None:
            return node("floor", self)
        if not abs(self.ball) < arb((1, LONGEST)):
            raise TooCostly
        bits = 128
        while not (ball := enclose(self, bits)).rad() < 0.25:
            if (bits := 2 * bits) > 4 * LONGEST:
                raise Undecided("the floor of a number that is known too roughly")
        nearest = real(round(midpoint(ball))) if abs(ball) > 0.25 else ZERO
        return nearest - 1 if sign(self - nearest) < 0 else nearest

    def __ceil__(self) -> Real:
        return -(-self).__floor__()

    def __trunc__(self) -> Real:
        return choose(self < 0, self.__ceil__(), self.__floor__())

    def __round__(self, digits: int | None = None) -> Real:
        """Halves go to the even neighbour, as in Python."""
        unit = real(10) ** (digits or 0)
        shifted = self * unit + real("1/2")
        up = shifted.__floor__()
        return choose((up == shifted) & (up % 2 == 1), up - 1, up) / unit

    def __bool__(self) -> bool:
        return bool(self != 0)

    def __hash__(self) -> int:
        if self.q is None:
            self._refuse("looked up in a set or a dict", "compare it with == instead")
        return hash(self.q)

    def __index__(self) -> int:
        if self.q is None or self.q.q != 1:
            self._refuse("used as a Python int", "floor and ceil give whole numbers")
        if abs(self.q.p) > meter.largest_index and meter.largest_index < _UNLIMITED_INDEX:
            raise TooCostly
        return int(self.q.p)

    def __float__(self) -> NoReturn:
        decline_sympify()
        raise InputError(FLOAT_TAKEN)

    def _refuse(self, use: str, advice: str) -> NoReturn:
        if self.op == "undefined":
            raise Undefined(self.data)
        raise InputError(f"{self} cannot be {use}; {advice}")

    @property
    def has_value(self) -> bool:
        """False for a number that is undefined, and for a symbol."""
        return self.q is not None or self.ball is not None

    @property
    def rational(self) -> mpq:
        """The exact value, if that is known to be rational."""
        if self.q is None:
            self._refuse("read as a rational", "it is not known to be one")
        return to_rational(self.q)

    def approximately(self, bits: int = 50) -> mpq:
        """For display and guidance; never for a decision."""
        if self.ball is None:
            return self.rational
        ball = approximation(self, bits)
        if not ball.is_finite() or abs(ball.mid().man_exp()[1]) > _LARGEST_EXPONENT:
            raise Undecided("the value is too large or too small to write down")
        return midpoint(ball)

    def __repr__(self) -> str:
        if self.q is not None:
            return brief_text(self.rational)
        return "undefined" if self.ball is None else "~" + str(approximation(self).str(12, radius=False))

    def __deepcopy__(self, _: object = None) -> Real:
        return self

    __copy__ = conjugate = __deepcopy__

    # numpy looks for the next three on the entries of a plain array of objects.
    def sqrt(self) -> Real:
        if not self.has_value:
            return node("sqrt", self)
        if (side := sign(self)) <= 0:
            return Expression("undefined", (), "square root of a negative number") if side else ZERO
        if self.q is not None and self.q.p.is_square() and self.q.q.is_square():
            return Rational(fmpq(self.q.p.isqrt(), self.q.q.isqrt()))
        return Expression("sqrt", (self,))

    def log(self) -> Real:
        if self.has_value and sign(self) <= 0:
            return Expression("undefined", (), "logarithm of a number that is not positive")
        return ZERO if self.q is not None and self.q == 1 else node("log", self)

    def exp(self) -> Real:
        return ONE if self.q is not None and not self.q else node("exp", self)


Number: TypeAlias = Real | int | Fraction


class Rational(Real):
    """Apart from the others, since Python would turn `a < b` round if the type of b were a subclass of a's."""


class Expression(Real):
    """A number that is not known to be rational. An undefined one spreads, and raises only when it is compared."""

    q = None

    def __init__(self, op: str, args: tuple[Real, ...], data: object = None) -> None:
        self.op, self.args, self.data = op, args, data
        if op != "undefined":
            spend(2 + len(args))
            self.ball = ball_of(self)


class SymbolicNumber(Real):
    """Stands for any number. An operation with one among its operands is left to it."""

    q = None
    op = "symbol"
    symbolic = True

    def applied(self, op: str, operands: Sequence[Real | Relation]) -> Real:
        raise NotImplementedError

    def ones(self) -> Symbolic:
        """The vector e of this size."""
        raise NotImplementedError


ZERO, ONE = Rational(fmpq(0)), Rational(fmpq(1))


class Comparison(Relation):
    __slots__ = ("left", "op", "right")

    def __init__(self, left: Real, op: str, right: Real) -> None:
        self.left, self.op, self.right = left, op, right

    @property
    def parts(self) -> tuple[Real, Real]:
        return self.left, self.right

    def leaves(self) -> Iterator[Relation]:
        yield self

    def holds(self) -> bool:
        a, b = self.left.q, self.right.q
        if a is None or b is None:
            if self.symbolic:
                spoil(ASKED_OF_SYMBOLS)
            return sign(self.left - self.right) in _SIGNS[self.op]
        if a == b:
            return 0 in _SIGNS[self.op]
        return (1 if a > b else -1) in _SIGNS[self.op]

    def __invert__(self) -> Relation:
        return Comparison(self.left, OPPOSITE[self.op], self.right)

    @property
    def is_inequality(self) -> bool:
        return self.op not in ("==", "!=")

    @property
    def ordered(self) -> tuple[Real, Real]:
        """The side claimed to be smaller, then the other."""
        return (self.right, self.left) if self.op[0] == ">" else (self.left, self.right)

    def tightened(self, shortfall: Node) -> Relation:
        if not self.is_inequality:
            return self
        small, large = self.ordered
        larger = (abs(small) + abs(large) + abs(abs(small) - abs(large))) / 2
        return Comparison(small, "<" + self.op[1:], large - real(shortfall) * larger)

    def __repr__(self) -> str:
        return f"{self.left} {self.op} {self.right}"


class Residual(Comparison):
    """An identity, residual == 0, with the size of the terms that were meant to cancel."""

    __slots__ = ("scale",)

    def __init__(self, residual: Real, scale: Real, zero: Real) -> None:
        super().__init__(residual, "==", zero)
        self.scale = scale


def fingerprint(part: Node) -> Hashable:
    if part.q is not None:
        return int(part.q.p), int(part.q.q)
    return part.op, part.data, *map(fingerprint, part.args)


def node(op: str, *args: Real, data: Hashable = None) -> Real:
    symbol = None
    for arg in args:
        if arg.op == "undefined":
            return arg
        if isinstance(arg, SymbolicNumber):
            symbol = arg
    if symbol is None:
        return Expression(op, args, data)
    return symbol.applied(op, args if data is None else (*args, real(data)))


def symbol_in(relation: Relation) -> SymbolicNumber:
    part = next(part for part in relation.parts if part.symbolic)
    return symbol_in(part) if isinstance(part, Relation) else part


def combine(op: str, a: Real, b: Real) -> Real:
    spend(1)
    if op == "/" and b.has_value and not sign(b):
        return Expression("undefined", (), "division by zero")
    if a.q is not None and b.q is not None:
        return Rational(ARITHMETIC[op](a.q, b.q))
    if a.ball is not None or b.ball is not None:
        if op in "*/" and ((a.q is not None and not a.q) or (b.q is not None and not b.q)):
            return ZERO
        if a is b and (op == "-" or (op == "*" and a.op == "sqrt")):
            return ZERO if op == "-" else real(a.args[0])
    return node(op, a, b)


def _power(base: Real, exponent: Real) -> Real:
    q = exponent.q
    if q is not None and q.q <= 2:
        return _whole_power(base.sqrt() if q.q == 2 else base, int(q.p))
    if not (base.has_value and exponent.has_value):
        return node("power", base, exponent)
    if (side := sign(base)) > 0:
        if base.q is not None and q is not None and q.q <= _HIGHEST_ROOT:
            root = fmpq(base.q.p.root(int(q.q)), base.q.q.root(int(q.q)))
            if root ** int(q.q) == base.q:
                return _whole_power(Rational(root), int(q.p))
        return (exponent * base.log()).exp()
    if q is None and not sign(exponent - (whole := exponent.__floor__())):
        return _power(base, whole)
    if not side and sign(exponent) > 0:
        return ZERO
    return Expression("undefined", (), "a fractional power of a negative number" if side else "division by zero")


def _whole_power(base: Real, k: int) -> Real:
    if k <= 0:
        return 1 / _whole_power(base, -k) if k else 0 * base + 1
    if base.q is not None:
        if not base.q or abs(base.q) == 1:
            return base if k % 2 else abs(base)
        if (bits := base.q.height_bits() * k) <= LONGEST:
            spend(1 + bits // 128)
            return Rational(base.q**k)
    if base.op == "sqrt" and k % 2 == 0:
        return _whole_power(real(base.args[0]), k // 2)
    return base if k == 1 else node("pow", base, data=k)


def choose(condition: Relation, then: Real, otherwise: Real) -> Real:
    """Only the value that is chosen need be defined."""
    if condition.symbolic:
        return symbol_in(condition).applied("where", (condition, then, otherwise))
    try:
        return then if condition.holds() else otherwise
    except Undefined as error:
        return Expression("undefined", (), str(error))


def is_infinite(value: object) -> TypeGuard[float]:
    return isinstance(value, float) and math.isinf(value)


def coerce(value: object) -> Real | None:
    """None for what is not one number. A relation counts 1 or 0, as a bool does."""
    if isinstance(value, Real):
        return value
    if isinstance(value, Relation | bool):
        note_counted_truth()
    if isinstance(value, int | fmpq | fmpz):
        return Rational(fmpq(value))
    if isinstance(value, Relation):
        return None if value.is_mask else choose(value, ONE, ZERO)
    if isinstance(value, numbers.Rational | Decimal) or getattr(value, "is_Rational", False):  # SymPy's
        return Rational(to_fmpq(to_rational(value)))
    if is_sympy(value, "Expr") and not is_sympy(value, "MatrixBase"):
        return Real.from_sympy(value)
    if isinstance(value, numbers.Complex):
        raise InputError(
            f"the float {value} entered a rigorous computation, and it may already be rounded; write frac(1, 3) or "
            'frac("0.4"), and take sqrt, log, exp, pi, zeros, ones and identity from exactlp.claims'
        )
    return None


def real(value: object) -> Real:
    if isinstance(value, Real):
        return value
    converted = coerce(to_rational(value) if isinstance(value, str) else value)
    if converted is None:
        raise InputError(f"expected a number, not a {type(value).__name__}")
    return converted


def short_decimal(value: float) -> Real:
    """A float that has lost its text. One of a few digits was typed so; a longer one was computed, and rounded."""
    text = f"{value:.{_MOST_DIGITS}g}"
    if not math.isfinite(value) or float(text) != value:
        raise InputError(f'the float {value} is already rounded; write frac(1, 3), sqrt(2) or frac("{value}")')
    return real(text)


def frac(numerator: Number | str, denominator: Number | str = 1) -> Real:
    """An exact number: frac(2, 5), frac("0.4") or frac("1e-30")."""
    is_whole = isinstance(denominator, int) and denominator == 1
    return real(numerator) if is_whole else real(numerator) / real(denominator)


def _give_relations(name: str, operation: Callable[[object, object], object]) -> None:
    """An operator of arithmetic, in which a relation is 1 or 0."""
    setattr(Relation, f"__{name}__", lambda self, other: operation(real(self), other))
    setattr(Relation, f"__r{name}__", lambda self, other: operation(other, real(self)))


_give_relations("add", operator.add)
_give_relations("sub", operator.sub)
_give_relations("mul", operator.mul)
