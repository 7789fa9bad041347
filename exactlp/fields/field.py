"""The protocol that every field follows."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import Any, SupportsFloat, TypeVar, cast

import numpy as np
from gmpy2 import context, get_exp, is_finite, mpq
from numpy.typing import DTypeLike

from exactlp.base import limits
from exactlp.base.deadline import check_deadline
from exactlp.base.errors import Breakdown, Overflow
from exactlp.base.rationals import RationalLike, magnitude, power_of_two, to_mpfr, to_rational
from exactlp.base.sparse import SparseMatrix
from exactlp.fields.arrays import Arithmetic, Array, Scalar, adopted, entered, exact_value
from exactlp.fields.dispatch import bare, tagged
from exactlp.fields.elementary import evaluated
from exactlp.fields.leaks.watch import note_entries, note_entry, note_read, note_use
from exactlp.fields.matrix import Matrix

_SPARE_BITS = 64
_LARGEST_EXPONENT = 1 << 25
"""Past this, a result is too long to be held as a rational."""
T = TypeVar("T")


class Field(ABC):
    """A number system. Its numbers have the ordinary operators, and its vectors are numpy arrays of them.

    A new field sets `name` and `bits` and defines `from_rational`, `to_rational` and `sqrt`. The linear
    algebra here works for any field; override it only for speed.
    """

    name: str
    bits: int | None
    """The precision, or None if + - * / are exact."""
    dtype: DTypeLike = object
    dense_limit = limits.DENSE_ENTRIES

    @property
    def marks_arrays(self) -> bool:
        """Whether its arrays know their field. Those of doubles need not, until a user's method may mix them."""
        return self.dtype is not np.float64

    @abstractmethod
    def from_rational(self, value: mpq) -> Scalar:
        """Round a rational (it has `numerator` and `denominator`) into the field."""

    @abstractmethod
    def to_rational(self, value: Any) -> RationalLike:
        """The exact value of a number of the field, as a Fraction or any other rational type."""

    @abstractmethod
    def sqrt(self, value: Any) -> Scalar: ...

    @property
    def epsilon(self) -> mpq:
        """The spacing of numbers just above 1. Every tolerance derives from it."""
        return mpq(0) if self.bits is None else power_of_two(1 - self.bits)

    @property
    def number_type(self) -> type:
        return type(self.from_rational(mpq(0)))

    def for_run(self, repeat: int = 0) -> "Field":
        """The field as one run uses it. A stochastic one starts afresh, from its seed plus `repeat`."""
        return self

    def for_data(self, data: Callable[[], Iterable[mpq]]) -> "Field":
        """A stochastic one rounds these numbers of the problem alike wherever it meets them, and all others afresh."""
        return self

    def owns(self, value: object) -> bool:
        """Whether this is one of its numbers."""
        return type(value) is self.number_type

    def holds(self, value: mpq) -> bool:
        """Whether it has a number of just this value."""
        try:
            return bool(self.exact(self.from_rational(value)) == value)
        except Overflow:
            return False

    def require_compatible(self, other: Arithmetic) -> None:
        """Raises InputError unless the other's numbers may meet its own with no conversion."""
        return

    def number(self, value: RationalLike | Scalar) -> Scalar:
        note_entry(value)
        note_use(self)
        return self.from_rational(exact_value(value))

    def array(self, values: Iterable[object]) -> Array:
        """A vector or dense matrix of rationals, rounded into the field."""
        note_entries(values.flat if isinstance(values, np.ndarray) else ())
        note_use(self)
        if type(values) is list and all(type(value) is mpq for value in values):
            note_entries(values)
            return tagged(self, self.rounded(values))
        given = np.array(values, dtype=object)
        entries = given.ravel().tolist()
        note_entries(() if isinstance(values, np.ndarray) else entries)
        if any(value is None or _is_infinite(value) for value in entries):
            return tagged(self, adopted(self, given))
        return tagged(self, self.rounded(list(map(exact_value, entries))).reshape(given.shape))

    def bare_array(self, values: Iterable[object]) -> Array:
        """The same, unknown to numpy's linear algebra, and so quicker in each operation."""
        return bare(self.array(values))

    def rounded(self, values: list[mpq]) -> Array:
        return np.array(list(map(self.from_rational, values)), dtype=self.dtype)

    def full(self, shape: int | tuple[int, int], value: RationalLike) -> Array:
        return tagged(self, np.full(shape, value if _is_infinite(value) else self.number(value), dtype=self.dtype))

    def exact(self, value: Scalar) -> mpq:
        try:
            return to_rational(self.to_rational(value))
        except (ValueError, OverflowError):
            if isinstance(value, SupportsFloat) and not math.isfinite(value):
                raise Overflow(f"a number became {float(value)} in {self.name}") from None
            raise

    def exact_vector(self, values: Array) -> list[mpq]:
        return note_read(self, list(map(self.exact, values)), values)

    def floats(self, values: Array) -> Array:
        """Approximations, for choices that any arithmetic may make."""
        return np.array([float(value) for value in self.exact_vector(values)])

    def elementary(self, name: str, *values: Scalar) -> Scalar:
        """A function such as exp, log2 or pow, rounded once; in an exact field, to 64 bits."""
        exact = [self._exact_operand(value) for value in values]
        if name == "hypot" and self.bits is None:
            return self.sqrt(values[0] * values[0] + values[1] * values[1])
        # Each digit of the argument counts in the logarithm near 1, and in the exponential of a large number.
        bits = 2 * (self.bits or 0) + _SPARE_BITS
        arguments = [to_mpfr(each, 2 * bits + each.denominator.bit_length() + abs(magnitude(each))) for each in exact]
        result = evaluated(context(precision=bits), name, *arguments)
        if not is_finite(result) or abs(get_exp(result)) > _LARGEST_EXPONENT:
            raise Overflow(f"{name} passed the range that {self.name} can hold")
        return self.from_rational(mpq(result))

    def power(self, base: Scalar, exponent: object) -> Scalar:
        """Rounded once. An exponent that is no int is rounded first, as any operand is."""
        given = cast(Scalar, int(exponent)) if isinstance(exponent, int | np.integer) else entered(self, exponent)
        exact = self._exact_operand(given)
        if exact == 2:
            return base * base
        if exact == mpq(1, 2):
            return self.sqrt(base)
        if self.bits is None and exact.denominator == 1:
            return self.from_rational(self.exact(base) ** exact.numerator)
        return self.elementary("pow", base, given)

    def _exact_operand(self, value: Scalar | int) -> mpq:
        return mpq(value) if isinstance(value, int) else self.exact(value)

    def scaled(self, value: Scalar, exponent: int) -> Scalar:
        """Times a power of two that the field need not hold."""
        return self.from_rational(self.exact(value) * power_of_two(exponent))

    def minus_multiple(self, a: Scalar, count: int, b: Scalar) -> Scalar:
        """a - count b, rounded once."""
        return self.from_rational(self.exact(a) - count * self.exact(b))

    def decided(self, step_function: Callable[[mpq], T], value: Scalar) -> T:
        """Such as the floor of a number. An interval may not know it."""
        return step_function(self.exact(value))

    def product(self, a: Array, b: Array) -> Array | Scalar:
        """a @ b, for dense arrays of its numbers. Each sum runs from left to right."""
        result = a @ b
        return adopted(self, result)[()] if not a.shape[-1] else result  # numpy's empty sum is an int

    def dot(self, u: Array, v: Array) -> Scalar:
        return cast(Scalar, u @ v) if len(u) else self.number(0)

    def matrix(self, rationals: SparseMatrix) -> Matrix:
        """A constraint matrix, rounded once and prepared for the work of many steps."""
        return Matrix(self, rationals)

    def solve(self, matrix: Array, rhs: Array) -> Array:
        """Solve a dense square system by Gaussian elimination with partial pivoting."""
        return tagged(self, self.solve_many(matrix, np.asarray(rhs)[:, None])[:, 0])

    def solve_many(self, matrix: Array, sides: Array) -> Array:
        """The same, for each column of `sides`."""
        rows, n = np.column_stack([bare(matrix), bare(sides)]), len(matrix)
        for k in range(n):
            check_deadline()
            sizes = list(map(abs, self.exact_vector(rows[k:, k])))
            best = k + sizes.index(max(sizes))
            if rows[best, k] == 0:
                raise Breakdown("the matrix is singular")
            if best != k:
                rows[[k, best]] = rows[[best, k]]
            rows[k + 1 :, k + 1 :] -= rows[k + 1 :, k : k + 1] / rows[k, k : k + 1] * rows[k, k + 1 :]
        solutions = rows[:, n:].copy()
        for x in solutions.T:
            for k in reversed(range(n)):
                x[k] = (x[k] - self.dot(rows[k, k + 1 : n], x[k + 1 :])) / rows[k, k]
        return solutions

    def __repr__(self) -> str:
        return f"<field {self.name}>"


def _is_infinite(value: object) -> bool:
    return isinstance(value, float | np.floating) and math.isinf(value)
