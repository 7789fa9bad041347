"""Rationals for a user's method. FLINT's own type is closed to us, and cannot report that it became a double."""

from collections.abc import Callable
from typing import cast

import numpy as np
from flint import fmpq
from gmpy2 import mpq

from exactlp.fields.arrays import Array, Scalar, compared, entered, is_finite, is_real
from exactlp.fields.dispatch import FieldNumber, tagged
from exactlp.fields.field import Field
from exactlp.fields.leaks.watch import note_exit
from exactlp.fields.number import with_infinity
from exactlp.fields.rational import Rationals
from exactlp.fields.watched.field import Watched


def _arithmetic(name: str) -> Callable[["WatchedRational", object], object]:
    operation = getattr(fmpq, name)

    def method(self: "WatchedRational", other: object) -> object:
        result = operation(self, other)
        if result is NotImplemented:
            if not is_real(other):
                return result
            if not is_finite(other):
                return with_infinity(getattr(float, name), self.field, self, other)
            result = operation(self, entered(_FIELD, other))
        return WatchedRational(result)

    return method


def _comparison(name: str) -> Callable[["WatchedRational", object], object]:
    operation, plain = getattr(fmpq, name), getattr(float, name)

    def method(self: "WatchedRational", other: object) -> object:
        if not isinstance(other, fmpq | int) and is_real(other):
            return (
                operation(self, compared(_FIELD, other)) if is_finite(other) else plain(0.0, float(cast(float, other)))
            )
        return operation(self, other)

    return method


class WatchedRational(FieldNumber, fmpq):  # type: ignore[misc]
    """As in the other fields, a constant such as 0.5 may meet one."""

    __slots__ = ()

    @property
    def field(self) -> Field:
        return _FIELD

    __add__ = __radd__ = _arithmetic("__add__")
    __mul__ = __rmul__ = _arithmetic("__mul__")
    __sub__, __rsub__ = _arithmetic("__sub__"), _arithmetic("__rsub__")
    __truediv__, __rtruediv__ = _arithmetic("__truediv__"), _arithmetic("__rtruediv__")
    __lt__, __le__, __gt__, __ge__ = map(_comparison, ("__lt__", "__le__", "__gt__", "__ge__"))
    __eq__, __ne__ = _comparison("__eq__"), _comparison("__ne__")  # type: ignore[assignment]
    __hash__ = fmpq.__hash__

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

    def owns(self, value: object) -> bool:
        return type(value) is self.number_type

    def outward(self, values: Array) -> Array:
        entries = (self._watched(value) if is_finite(value) else value for value in values.flat)
        return tagged(self, np.fromiter(entries, object).reshape(values.shape))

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

    power, scaled, minus_multiple, product = Field.power, Field.scaled, Field.minus_multiple, Field.product

    def dot(self, u: Array, v: Array) -> Scalar:
        return self._watched(super().dot(u, v))

    def _watched(self, value: Scalar) -> Scalar:
        return cast(Scalar, self.number_type(value))


_FIELD = WatchedRationals(Rationals())
