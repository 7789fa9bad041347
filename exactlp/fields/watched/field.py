"""A built-in field as a user's method is given it: nothing gets in without being rounded, or out without notice."""

from collections.abc import Callable, Iterable
from typing import TypeVar, cast

from gmpy2 import mpq

from exactlp.base.rationals import RationalLike
from exactlp.base.sparse import SparseMatrix
from exactlp.fields.arrays import Arithmetic, Array, LinearMap, Scalar, adopted, entered
from exactlp.fields.dispatch import bare, tagged
from exactlp.fields.field import Field
from exactlp.fields.leaks.watch import note_entries, note_exact_exit, note_exit, note_read
from exactlp.fields.matrix import Matrix

T = TypeVar("T")


class Watched(Field):
    def __init__(self, inner: Field) -> None:
        self.inner, self.name, self.bits = inner, inner.name, inner.bits
        self.dtype, self.dense_limit = inner.dtype, inner.dense_limit

    def __getattr__(self, name: str) -> object:
        return getattr(self.inner, name)

    def __reduce__(self) -> tuple[Callable[[Field], Field], tuple[Field]]:
        return type(self), (self.inner,)

    def __eq__(self, other: object) -> bool:
        return self.inner == (other.inner if isinstance(other, Watched) else other)

    def __hash__(self) -> int:
        return hash(self.inner)

    @property
    def number_type(self) -> type:
        return self.inner.number_type

    def for_run(self, repeat: int = 0) -> Field:
        return type(self)(self.inner.for_run(repeat))

    def for_data(self, data: Callable[[], Iterable[mpq]]) -> Field:
        return type(self)(self.inner.for_data(data))

    def owns(self, value: object) -> bool:
        return self.inner.owns(value)

    def holds(self, value: mpq) -> bool:
        return self.inner.holds(value)

    def require_compatible(self, other: Arithmetic) -> None:
        self.inner.require_compatible(other)

    def inward(self, values: Array) -> Array:
        return adopted(self.inner, values)

    def outward(self, values: Array) -> Array:
        return tagged(self, bare(values))

    def from_rational(self, value: mpq) -> Scalar:
        return self.inner.from_rational(value)

    def array(self, values: Iterable[object]) -> Array:
        return self.outward(self.inner.array(values))

    def exact(self, value: Scalar) -> mpq:
        note_entries([] if self.owns(value) else [value])
        note_exact_exit()
        return note_read(self, [self.inner.exact(value)], [value])[0]

    to_rational = exact

    def exact_vector(self, values: Array) -> list[mpq]:
        note_entries([value for value in values if not self.owns(value)])
        note_exact_exit()
        return self.inner.exact_vector(bare(values))

    def floats(self, values: Array) -> Array:
        note_exit()
        return self.inner.floats(bare(values))

    def sqrt(self, value: Scalar) -> Scalar:
        return self.inner.sqrt(entered(self.inner, value))

    def elementary(self, name: str, *values: Scalar) -> Scalar:
        return self.inner.elementary(name, *values)

    def power(self, base: Scalar, exponent: object) -> Scalar:
        return self.inner.power(base, exponent)

    def scaled(self, value: Scalar, exponent: int) -> Scalar:
        return self.inner.scaled(value, exponent)

    def minus_multiple(self, a: Scalar, count: int, b: Scalar) -> Scalar:
        return self.inner.minus_multiple(a, count, b)

    def decided(self, step_function: Callable[[mpq], T], value: Scalar) -> T:
        return self.inner.decided(step_function, value)

    def product(self, a: Array, b: Array) -> Array | Scalar:
        return self.inner.product(a, b)

    def number(self, value: RationalLike | Scalar) -> Scalar:
        return cast(Scalar, value) if self.owns(value) else super().number(value)

    def dot(self, u: Array, v: Array) -> Scalar:
        return self.inner.dot(self.inward(u), self.inward(v))

    def matrix(self, rationals: SparseMatrix) -> Matrix:
        return _WatchedMatrix(self, self.inner.matrix(rationals))

    def solve(self, matrix: Array, rhs: Array) -> Array:
        return self.outward(self.inner.solve(self.inward(matrix), self.inward(rhs)))

    def solve_many(self, matrix: Array, sides: Array) -> Array:
        return self.outward(self.inner.solve_many(self.inward(matrix), self.inward(sides)))


class WatchedDoubles(Watched):
    """Its arrays know their field too, or a bound of the problem would make them arrays of rationals."""

    marks_arrays = True


class _WatchedMatrix(Matrix):
    def __init__(self, field: Watched, inner: Matrix) -> None:
        self.field, self.inner = field, inner

    def __getattr__(self, name: str) -> object:
        return getattr(object.__getattribute__(self, "inner"), name)

    def __matmul__(self, x: Array) -> Array:
        return self._through(self.inner.__matmul__)(x)

    def transposed_times(self, y: Array) -> Array:
        return self._through(self.inner.transposed_times)(y)

    def dense(self) -> Array:
        return self.field.outward(self.inner.dense())

    def normal_solver(self, weights: Array, *, guarded: bool = False) -> LinearMap:
        return self._through(self.inner.normal_solver(self.field.inward(weights), guarded=guarded))

    def projector(self, scale: Array) -> LinearMap:
        return self._through(self.inner.projector(self.field.inward(scale)))

    def _through(self, operation: LinearMap) -> LinearMap:
        return lambda vector: self.field.outward(operation(self.field.inward(vector)))
