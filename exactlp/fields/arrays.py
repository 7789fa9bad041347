"""The types of a field's numbers and arrays, and two ways to make a bare array of them."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Protocol, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from exactlp.base.rationals import to_rational
from exactlp.fields.leaks.watch import note_entries

if TYPE_CHECKING:
    from exactlp.fields.field import Field


class Truth(Protocol):
    def __bool__(self) -> bool: ...


class Scalar(Protocol):
    """A number of a field. It has the ordinary operators, with its own kind and with ints."""

    def __add__(self, other: Self | int, /) -> Self: ...
    def __radd__(self, other: int, /) -> Self: ...
    def __sub__(self, other: Self | int, /) -> Self: ...
    def __rsub__(self, other: int, /) -> Self: ...
    def __mul__(self, other: Self | int, /) -> Self: ...
    def __rmul__(self, other: int, /) -> Self: ...
    def __truediv__(self, other: Self | int, /) -> Self: ...
    def __rtruediv__(self, other: int, /) -> Self: ...
    def __pow__(self, exponent: int, /) -> Self: ...
    def __eq__(self, other: object, /) -> Truth: ...  # type: ignore[override]
    def __neg__(self) -> Self: ...
    def __abs__(self) -> Self: ...
    def __lt__(self, other: Self | int, /) -> Truth: ...
    def __le__(self, other: Self | int, /) -> Truth: ...
    def __gt__(self, other: Self | int, /) -> Truth: ...
    def __ge__(self, other: Self | int, /) -> Truth: ...


Array: TypeAlias = NDArray[Any]
"""A numpy array of a field's numbers. The field chooses the dtype."""
Indices: TypeAlias = NDArray[np.intp]
LinearMap: TypeAlias = Callable[[Array], Array]


def filled(field: "Field", shape: tuple[int, ...], value: int) -> Array:
    return np.full(shape, field.number(value), dtype=field.dtype)


def adopted(field: "Field", values: object) -> Array:
    """With each entry that is not yet a number of the field rounded into it."""
    given, kind = np.asarray(values), field.number_type
    if given.dtype == field.dtype and (not given.dtype.hasobject or set(map(type, given.ravel().tolist())) <= {kind}):
        return given
    entries = given.ravel().tolist()
    note_entries(entries)
    numbers = [entry if type(entry) is kind else field.from_rational(to_rational(entry)) for entry in entries]
    return np.array(numbers, dtype=field.dtype).reshape(given.shape)
