"""A built-in field as a user's method is given it: nothing gets in without being rounded, or out without notice."""

from collections.abc import Callable, Iterable

from gmpy2 import mpq

from exactlp.base.sparse import SparseMatrix
from exactlp.fields.arrays import Array, LinearMap, Scalar, adopted
from exactlp.fields.dispatch import FieldNumber, bare, tagged
from exactlp.fields.field import Field
from exactlp.fields.leaks.watch import note_entry, note_exact_exit, note_exit, note_unrounded
from exactlp.fields.matrix import Matrix


class Watched(Field):
    def __init__(self, inner: Field) -> None:
        self.inner, self.name, self.bits = inner, inner.name, inner.bits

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

    def inward(self, values: Array) -> Array:
        return adopted(self.inner, values)

    def outward(self, values: Array) -> Array:
        return tagged(self, bare(values))

    def from_rational(self, value: mpq) -> Scalar:
        return self.inner.from_rational(value)

    def array(self, values: Iterable[object]) -> Array:
        return self.outward(self.inner.array(values))

    def to_rational(self, value: Scalar) -> mpq:
        note_entry(value)
        note_exact_exit()
        return self.inner.exact(value)

    def exact(self, value: Scalar) -> mpq:
        note_entry(value)
        note_exact_exit()
        return self.inner.exact(value)

    def exact_vector(self, values: Array) -> list[mpq]:
        if outsiders := [value for value in values if not isinstance(value, FieldNumber)]:
            note_unrounded(outsiders)
        note_exact_exit()
        return self.inner.exact_vector(values)

    def floats(self, values: Array) -> Array:
        note_exit()
        return self.inner.floats(values)

    def sqrt(self, value: Scalar) -> Scalar:
        return self.inner.sqrt(value if isinstance(value, FieldNumber) else self.inner.number(value))

    def elementary(self, name: str, *values: Scalar) -> Scalar:
        return self.inner.elementary(name, *values)

    def dot(self, u: Array, v: Array) -> Scalar:
        return self.inner.dot(self.inward(u), self.inward(v))

    def matrix(self, rationals: SparseMatrix) -> Matrix:
        return _WatchedMatrix(self, self.inner.matrix(rationals))

    def solve(self, matrix: Array, rhs: Array) -> Array:
        return self.outward(self.inner.solve(self.inward(matrix), self.inward(rhs)))

    def solve_many(self, matrix: Array, sides: Array) -> Array:
        return self.outward(self.inner.solve_many(self.inward(matrix), self.inward(sides)))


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
