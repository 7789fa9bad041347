"""Rationals for a user's method. FLINT's own type is closed to us, and cannot report that it became a double."""

from collections.abc import Callable
from numbers import Real
from typing import cast

import numpy as np
from flint import fmpq
from gmpy2 import mpq

from exactlp.base.errors import InputError
from exactlp.base.flint_support import to_fmpq
from exactlp.base.rationals import to_rational
from exactlp.fields.arrays import Array, Scalar
from exactlp.fields.dispatch import FieldNumber, tagged
from exactlp.fields.field import Field
from exactlp.fields.leaks.watch import note_entry, note_exit
from exactlp.fields.rational import Rationals
from exactlp.fields.watched.field import Watched


def _arithmetic(name: str) -> Callable[["WatchedRational", object], object]:
    operation = getattr(fmpq, name)

    def method(self: "WatchedRational", other: object) -> object:
        result = operation(self, other)
        if result is NotImplemented:
            if not isinstance(other, Real):
                return result
            note_entry(other)
            result = operation(self, to_fmpq(to_rational(other)))
        return WatchedRational(result)

    return method


def _comparison(name: str) -> Callable[["WatchedRational", object], object]:
    operation, general = getattr(fmpq, name), getattr(mpq, name)

    def method(self: "WatchedRational", other: object) -> object:
        if not isinstance(other, fmpq | int) and isinstance(other, Real):
            return general(to_rational(self), float(other) if isinstance(other, np.floating) else other)
        return operation(self, other)

    return method


class WatchedRational(FieldNumber, fmpq):  # type: ignore[misc]
    """As in the other fields, a constant such as 0.5 may meet one."""

    __slots__ = ()

    @property
    def field(self) -> Field:
        return WatchedRationals(Rationals())

    __add__ = __radd__ = _arithmetic("__add__")
    __mul__ = __rmul__ = _arithmetic("__mul__")
    __sub__, __rsub__ = _arithmetic("__sub__"), _arithmetic("__rsub__")
    __truediv__, __rtruediv__ = _arithmetic("__truediv__"), _arithmetic("__rtruediv__")
    __lt__, __le__, __gt__, __ge__ = map(_comparison, ("__lt__", "__le__", "__gt__", "__ge__"))
    __eq__, __ne__ = _comparison("__eq__"), _comparison("__ne__")  # type: ignore[assignment]
    __hash__ = fmpq.__hash__

    def __pow__(self, exponent: int) -> "WatchedRational":
        if exponent != int(exponent):
            raise InputError("rational has whole powers only; use field.sqrt for a root")
        return WatchedRational(fmpq.__pow__(self, int(exponent)))

    def __neg__(self) -> "WatchedRational":
        return WatchedRational(fmpq.__neg__(self))

    def __abs__(self) -> "WatchedRational":
        return -self if fmpq.__lt__(self, 0) else self

    def __float__(self) -> float:
        note_exit()
        return float(fmpq.__float__(self))


class WatchedRationals(Watched):
    @property
    def number_type(self) -> type:
        return WatchedRational

    def outward(self, values: Array) -> Array:
        return tagged(self, np.fromiter(map(self.number_type, values.flat), object).reshape(values.shape))

    def inward(self, values: Array) -> Array:
        given = np.asarray(values)
        if all(isinstance(value, fmpq) for value in given.flat):
            return np.fromiter(map(fmpq, given.flat), object).reshape(given.shape)
        return super().inward(given)

    def from_rational(self, value: mpq) -> Scalar:
        return self._watched(super().from_rational(value))

    def sqrt(self, value: Scalar) -> Scalar:
        return self._watched(super().sqrt(value))

    def elementary(self, name: str, *values: Scalar) -> Scalar:
        return self._watched(super().elementary(name, *values))

    def dot(self, u: Array, v: Array) -> Scalar:
        return self._watched(super().dot(u, v))

    def _watched(self, value: Scalar) -> Scalar:
        return cast(Scalar, self.number_type(value))
