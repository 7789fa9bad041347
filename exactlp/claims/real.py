"""The numbers of a claim. They are exact, they refuse floats, and comparing two gives a Relation."""

import numbers
from collections.abc import Callable
from decimal import Decimal
from functools import reduce
from typing import Any

import numpy as np
from flint import fmpq, fmpz
from gmpy2 import mpq

from exactlp.base.errors import InputError, Undecided
from exactlp.base.rationals import brief_text, to_rational
from exactlp.claims.expression import ARITHMETIC, MAX_BITS, Node, approximation, enclose, sign
from exactlp.claims.relations import Comparison
from exactlp.claims.surds import exact_root
from exactlp.fields.flint_support import midpoint, to_fmpq


class Undefined(ArithmeticError):
    """A claim divides by zero, or takes a root or a logarithm outside its domain."""


def _float_refused(value: Any) -> InputError:
    return InputError(
        f"the float {value!r} entered a rigorous computation, and it may already be rounded; "
        'write frac(1, 3) or frac("0.4"), and take sqrt, log and exp from exactlp.claims'
    )


def _coerce(value: Any) -> "Real | None":
    if isinstance(value, Real):
        return value
    if isinstance(value, int | fmpq | fmpz):
        return Real(fmpq(value))
    if isinstance(value, np.ndarray):
        return None
    if isinstance(value, numbers.Rational | Decimal) or getattr(value, "is_Rational", False):
        return Real(to_fmpq(to_rational(value)))
    if isinstance(value, numbers.Complex):
        raise _float_refused(value)
    return None


def real(value: Any) -> "Real":
    if isinstance(value, Real):
        return value
    converted = _coerce(to_rational(value) if isinstance(value, str) else value)
    if converted is None:
        raise InputError(f"expected a number, not a {type(value).__name__}")
    return converted


def _arithmetic(op: str, reflected: bool = False) -> Callable[["Real", Any], Any]:
    exact = ARITHMETIC[op]

    def method(self: "Real", other: Any) -> Any:
        if other.__class__ is not Real and (other := _coerce(other)) is None:
            return NotImplemented
        a, b = (other, self) if reflected else (self, other)
        if op == "/" and not (b.symbolic or b.q or sign(b)):
            raise Undefined("division by zero")
        if a.q is not None and b.q is not None:
            return Real(exact(a.q, b.q))
        if op == "*" and not (a.symbolic or b.symbolic):
            if a.q == 0 or b.q == 0:
                return Real(fmpq(0))
            if a is b and a.op == "sqrt":
                return a.args[0]
        return Real(None, op, (a, b))

    return method


def _comparison(op: str) -> Callable[["Real", Any], Any]:
    def method(self: "Real", other: Any) -> Any:
        other = _coerce(other)
        return NotImplemented if other is None else Comparison(self, op, other)

    return method


class Real(Node):
    """A rational, or an exact expression in + - * /, sqrt, log, exp and abs."""

    __add__, __radd__ = _arithmetic("+"), _arithmetic("+", True)
    __sub__, __rsub__ = _arithmetic("-"), _arithmetic("-", True)
    __mul__, __rmul__ = _arithmetic("*"), _arithmetic("*", True)
    __truediv__, __rtruediv__ = _arithmetic("/"), _arithmetic("/", True)
    __lt__, __le__, __gt__, __ge__ = map(_comparison, ("<", "<=", ">", ">="))
    __eq__, __ne__ = map(_comparison, ("==", "!="))

    def __hash__(self) -> int:
        return id(self) if self.q is None else hash(self.q)

    def __neg__(self) -> Any:
        return 0 - self

    def __pos__(self) -> "Real":
        return self

    def __abs__(self) -> "Real":
        return Real(None, "abs", (self,)) if self.q is None else Real(abs(self.q))

    def __pow__(self, exponent: Any) -> Any:
        power = _coerce(exponent)
        if power is None:
            return NotImplemented
        if power.q is None or power.q.q > 2:
            return self if not self.symbolic and sign(self) == 0 < sign(power) else exp(power * log(self))
        base, k = (sqrt(self) if power.q.q == 2 else self), int(power.q.p)
        if k <= 0:
            return 1 / base**-k if k else real(1)
        if base.q is not None:
            return Real(base.q**k)
        half = base ** (k // 2)
        return base if k == 1 else half * half * base if k % 2 else half * half

    def __rpow__(self, base: Any) -> Any:
        return NotImplemented if isinstance(base, np.ndarray) else real(base) ** self

    def __floordiv__(self, other: Any) -> "Real":
        return floor(self / other)

    def __mod__(self, other: Any) -> Any:
        return self - other * (self // other)

    def __bool__(self) -> bool:
        return sign(self) != 0

    def __index__(self) -> int:
        if self.q is None or self.q.q != 1:
            raise TypeError(f"{self} is not a whole number")
        return int(self.q.p)

    def __float__(self) -> float:
        raise InputError(
            "a float was taken of an exact number; use sqrt, log and exp from exactlp.claims, not from math"
        )

    @property
    def rational(self) -> mpq:
        """The exact value, if that is known to be rational."""
        if self.q is None:
            raise InputError(f"{self} is not known to be rational")
        return to_rational(self.q)

    def approximately(self, bits: int = 50) -> mpq:
        """For display and guidance; never for a decision."""
        if self.q is not None:
            return self.rational
        ball = approximation(self, bits)
        if not ball.is_finite() or abs(ball.mid().man_exp()[1]) > 1 << 24:
            raise Undecided("the value is too large or too small to write down")
        return midpoint(ball)

    def __repr__(self) -> str:
        if self.symbolic:
            return "<an expression with variables>"
        return brief_text(self.rational) if self.q is not None else "~" + str(approximation(self).str(12, radius=False))


def frac(numerator: Any, denominator: Any = 1) -> Any:
    """An exact number: frac(2, 5), frac("0.4") or frac("1e-30")."""
    return real(numerator) / real(denominator)


def _entrywise(function: Callable[[Real], Real]) -> Callable[[Any], Any]:
    def applied(value: Any) -> Any:
        return np.frompyfunc(applied, 1, 1)(value) if isinstance(value, np.ndarray) else function(real(value))

    applied.__name__, applied.__doc__ = function.__name__, function.__doc__
    return applied


@_entrywise
def sqrt(x: Real) -> Real:
    """Of a number, or of each entry of an array."""
    if not x.symbolic and sign(x) < 0:
        raise Undefined("square root of a negative number")
    root = None if x.q is None else exact_root(x.q)
    return Real(None, "sqrt", (x,)) if root is None else Real(root)


@_entrywise
def log(x: Real) -> Real:
    """The natural logarithm, of a number or of each entry of an array."""
    if not x.symbolic and sign(x) <= 0:
        raise Undefined("logarithm of a number that is not positive")
    return real(0) if x.q == 1 else Real(None, "log", (x,))


@_entrywise
def exp(x: Real) -> Real:
    """Of a number, or of each entry of an array."""
    return real(1) if x.q == 0 else Real(None, "exp", (x,))


def floor(value: Any) -> Real:
    x = real(value)
    if x.q is not None:
        return real(x.q.floor())
    if x.symbolic:
        raise Undecided("the floor depends on a variable")
    guess = real(round(midpoint(enclose(x, MAX_BITS // 16))))
    while x < guess:
        guess -= 1
    while x >= guess + 1:
        guess += 1
    return guess


def ceil(value: Any) -> Any:
    return -floor(-real(value))


def _extreme(side: int, values: tuple[Any, ...]) -> Real:
    def pick(a: Real, b: Real) -> Any:
        if a.q is not None and b.q is not None:
            return a if (a.q > b.q) == (side > 0) else b
        return (a + b + side * abs(a - b)) / 2  # needs no comparison, so ties and variables are no obstacle

    return reduce(pick, map(real, np.ravel(values[0]) if len(values) == 1 else values))


def maximum(*values: Any) -> Real:
    """Of several numbers, or of the entries of one array."""
    return _extreme(1, values)


def minimum(*values: Any) -> Real:
    """Of several numbers, or of the entries of one array."""
    return _extreme(-1, values)
