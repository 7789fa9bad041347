"""The types of a field's numbers and arrays, and how other numbers are rounded into them."""

import math
from collections.abc import Callable
from numbers import Real
from typing import Any, Protocol, Self, TypeAlias, TypeVar, cast

import numpy as np
from gmpy2 import mpq
from numpy.typing import DTypeLike, NDArray

from exactlp.base.errors import InputError, Overflow
from exactlp.base.rationals import RationalLike, to_rational
from exactlp.fields.leaks.watch import note_entries

T = TypeVar("T")
NO_BOUND = "None is a missing bound: give the problem's list to np.clip, np.maximum or np.minimum, or write np.inf"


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


class Arithmetic(Protocol):
    """The part of a field that its arrays and their linear algebra use. `Field` is built on them, and explains each."""

    @property
    def name(self) -> str: ...
    @property
    def marks_arrays(self) -> bool: ...
    @property
    def bits(self) -> int | None: ...
    @property
    def dtype(self) -> DTypeLike: ...
    @property
    def epsilon(self) -> mpq: ...
    @property
    def number_type(self) -> type: ...
    def owns(self, value: object) -> bool: ...
    def require_compatible(self, other: "Arithmetic") -> None: ...
    def from_rational(self, value: mpq) -> Scalar: ...
    def number(self, value: RationalLike | Scalar) -> Scalar: ...
    def exact(self, value: Scalar) -> mpq: ...
    def exact_vector(self, values: Array) -> list[mpq]: ...
    def sqrt(self, value: Any) -> Scalar: ...  # each field takes its own kind of number
    def elementary(self, name: str, *values: Scalar) -> Scalar: ...
    def power(self, base: Scalar, exponent: object) -> Scalar: ...
    def scaled(self, value: Scalar, exponent: int) -> Scalar: ...
    def minus_multiple(self, a: Scalar, count: int, b: Scalar) -> Scalar: ...
    def decided(self, step_function: Callable[[mpq], T], value: Scalar) -> T: ...
    def product(self, a: Array, b: Array) -> Array | Scalar: ...
    def dot(self, u: Array, v: Array) -> Scalar: ...
    def solve(self, matrix: Array, rhs: Array) -> Array: ...
    def solve_many(self, matrix: Array, sides: Array) -> Array: ...


def filled(field: Arithmetic, shape: tuple[int, ...], value: int) -> Array:
    return np.full(shape, field.number(value), dtype=field.dtype)


def is_real(value: object) -> bool:
    return isinstance(value, Real) or any(hasattr(value, name) for name in ("denominator", "_mpf_", "_mpmath_"))


def is_finite(value: object) -> bool:
    """A field's own numbers are. A bound is infinite as a double."""
    return not isinstance(value, float | np.floating) or math.isfinite(value)


def exact_value(value: object) -> mpq:
    """Of any finite number. That of an interval is its midpoint."""
    field: Arithmetic | None = None if hasattr(value, "denominator") else getattr(value, "field", None)
    return field.exact(cast(Scalar, value)) if field else to_rational(value)


def entered(field: Arithmetic, value: object) -> Scalar:
    """An operand, rounded into the field. Infinity stays as it is."""
    if field.owns(value):
        return cast(Scalar, value)
    note_entries([value])
    return _rounded(field, value, None)


def compared(field: Arithmetic, value: object) -> Scalar:
    """What a number of the field is compared with. Nothing of it enters the run."""
    return cast(Scalar, value) if field.owns(value) else _rounded(field, value, math.nan)


def adopted(field: Arithmetic, values: object, *, missing: float | None = None, enters: bool = True) -> Array:
    """With each entry that is not yet a number of the field rounded into it.

    With `missing` they are bounds: None stands for that, and one beyond the field's range is infinite.
    """
    given = np.asarray(values, dtype=None if isinstance(values, np.ndarray | np.generic) else object)
    is_of_objects = given.dtype.hasobject
    entries = given.ravel().tolist() if is_of_objects else None
    if entries is not None and field.dtype is object and all(map(field.owns, entries)):
        return given
    if enters:
        note_entries(given.flat if entries is None else entries)
    if given.dtype.kind == "c":
        if field.dtype is not np.float64:
            raise InputError(f"{field.name} has no complex numbers; keep the real and the imaginary part in two arrays")
        return given
    if given.dtype.kind in "biuf" and field.dtype is np.float64:
        return given.astype(np.float64, copy=False)
    if given.dtype == field.dtype and not is_of_objects:
        return given
    entries = given.ravel().tolist() if entries is None else entries
    numbers = [entry if field.owns(entry) else _rounded(field, entry, missing) for entry in entries]
    return np.fromiter(numbers, field.dtype, len(numbers)).reshape(given.shape)


def _rounded(field: Arithmetic, value: object, missing: float | None) -> Scalar:
    if value is None and missing is not None:
        return cast(Scalar, missing)
    if value is None:
        raise InputError(NO_BOUND)
    if not is_finite(value):
        return cast(Scalar, float(cast(float, value)))
    exact = exact_value(value)
    try:
        return field.from_rational(exact)
    except Overflow:
        if missing is None:
            raise
        return cast(Scalar, math.inf if exact > 0 else -math.inf)
