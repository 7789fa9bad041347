"""sympy's rationals for a user's method. Its own would turn into Floats at a constant, and into doubles unseen."""

import operator
from collections.abc import Callable
from typing import cast

import numpy as np
import sympy

from exactlp.base.rationals import to_rational
from exactlp.fields.arrays import Array, is_finite, is_real
from exactlp.fields.dispatch import FieldNumber
from exactlp.fields.field import Field
from exactlp.fields.leaks.watch import note_entry, note_exit
from exactlp.fields.number import with_infinity
from exactlp.fields.sympy_rationals import SympyRationals
from exactlp.fields.watched.field import Watched
from exactlp.fields.watched.rationals import WatchedRationals

_SYMPY = SympyRationals()
_Operator = Callable[["WatchedSympyRational", object], object]


def _plain(value: object) -> sympy.Rational:
    return _SYMPY.from_rational(_SYMPY.to_rational(value))


def _arithmetic(operation: Callable[[object, object], object]) -> tuple[_Operator, _Operator]:
    """The operator, and its reflection."""

    def applied(left: object, right: object, other: object) -> object:
        if not (is_real(other) or isinstance(other, sympy.Expr)):
            return NotImplemented
        if not is_finite(other):
            return with_infinity(cast(Callable[[float, float], float], operation), _FIELD, left, right)
        if not isinstance(other, sympy.Rational | int):
            note_entry(other)
        return WatchedSympyRational(operation(_plain(left), _plain(right)))

    return lambda self, other: applied(self, other, other), lambda self, other: applied(other, self, other)


def _comparison(operation: Callable[[object, object], bool]) -> _Operator:
    def method(self: "WatchedSympyRational", other: object) -> object:
        if isinstance(other, float | np.floating):  # which may be infinite
            return operation(to_rational(self), float(other))
        return operation(to_rational(self), to_rational(other)) if is_real(other) else NotImplemented

    return method


class WatchedSympyRational(FieldNumber, sympy.Rational):  # type: ignore[misc]
    __slots__ = ()

    def __new__(cls, value: object) -> "WatchedSympyRational":
        exact, made = _SYMPY.to_rational(value), sympy.Expr.__new__(cls)
        made.p, made.q = int(exact.numerator), int(exact.denominator)
        return made  # type: ignore[no-any-return]

    def __getnewargs__(self) -> tuple[sympy.Rational]:
        return (_plain(self),)

    @property
    def field(self) -> Field:
        return _FIELD

    __add__, __radd__ = _arithmetic(operator.add)
    __sub__, __rsub__ = _arithmetic(operator.sub)
    __mul__, __rmul__ = _arithmetic(operator.mul)
    __truediv__, __rtruediv__ = _arithmetic(operator.truediv)
    __lt__, __le__, __gt__, __ge__ = map(_comparison, (operator.lt, operator.le, operator.gt, operator.ge))  # type: ignore[arg-type]
    __eq__, __ne__ = _comparison(operator.eq), _comparison(operator.ne)  # type: ignore[assignment]

    def __hash__(self) -> int:
        return hash(_plain(self))

    def __bool__(self) -> bool:
        return bool(self.p)

    def __neg__(self) -> "WatchedSympyRational":
        return WatchedSympyRational(-_plain(self))

    def __abs__(self) -> "WatchedSympyRational":
        return WatchedSympyRational(abs(_plain(self)))

    def __float__(self) -> float:
        note_exit()
        return float(_plain(self))

    def __str__(self) -> str:
        return str(_plain(self))

    __repr__ = __str__


class WatchedSympy(WatchedRationals):
    @property
    def number_type(self) -> type:
        return WatchedSympyRational

    def inward(self, values: Array) -> Array:
        return Watched.inward(self, values)


_FIELD = WatchedSympy(_SYMPY)
