"""Vectors and matrices of exact numbers: numpy arrays whose comparisons are relations."""

from __future__ import annotations

import math
import operator
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import repeat
from typing import TYPE_CHECKING, Any, Self, TypeAlias, TypeVar, overload

import numpy as np
from flint import fmpq, fmpq_mat
from gmpy2 import mpq

from exactlp.base.errors import InputError
from exactlp.base.sparse import SparseMatrix
from exactlp.reals.entries import Objects, checked_axis, mapped
from exactlp.reals.masks import Mask
from exactlp.reals.numpy_hooks import KnownToNumpy
from exactlp.reals.real import Number, Rational, Real, real
from exactlp.reals.reductions import dot, largest, least, product, rationals, total
from exactlp.reals.relations import Relation
from exactlp.reals.transcript import note_counted_truth
from exactlp.reals.unknowns import Listed, Symbolic
from exactlp.reals.work import spend

_Binary = Callable[..., object]
"""An operator. What it takes and gives is its operands' affair."""
Shaped = TypeVar("Shaped", bound="Array | Symbolic")
_q = operator.attrgetter("q")
_OPERATORS: dict[str, _Binary] = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "truediv": operator.truediv,
    "floordiv": operator.floordiv,
    "mod": operator.mod,
    "pow": operator.pow,
}
_COMPARISONS: dict[str, _Binary] = {
    "lt": operator.lt,
    "le": operator.le,
    "gt": operator.gt,
    "ge": operator.ge,
    "eq": operator.eq,
}


@overload
def entrywise(function: Callable[..., Real], first: Shaped, /, *operands: object) -> Shaped: ...
@overload
def entrywise(function: Callable[..., Real], /, *operands: object) -> Real | Array | Symbolic: ...
@overload
def entrywise(function: Callable[..., Relation], /, *operands: object) -> Relation: ...
@overload
def entrywise(function: Callable[..., object], /, *operands: object) -> object: ...
def entrywise(function: Callable[..., object], /, *operands: object) -> object:
    """Apply a function of numbers or relations, with numpy's broadcasting."""
    results = mapped(function, *operands)
    if isinstance(results, Symbolic):
        return Mask(results) if results.holds_relations() else results
    if not isinstance(results, np.ndarray):
        return results
    is_mask = isinstance(results.flat[0], Relation) if results.size else function in _COMPARISONS.values()
    return Mask(results) if is_mask else results.view(Array)


def _forward(function: _Binary) -> _Binary:
    def method(self: object, other: object) -> object:
        return NotImplemented if other is None else entrywise(function, self, other)

    return method


def _reflected(function: _Binary) -> _Binary:
    return lambda self, other: entrywise(function, other, self)


def with_entrywise_operators(kind: type, comparisons: bool = True) -> None:
    """Give a class the operators that it does not define itself."""
    methods = {f"__{name}__": _forward(f) for name, f in _OPERATORS.items()}
    methods |= {f"__r{name}__": _reflected(f) for name, f in _OPERATORS.items()}
    if comparisons:
        methods |= {f"__{name}__": _forward(f) for name, f in _COMPARISONS.items()}
        methods["__ne__"] = lambda self, other: NotImplemented if other is None else (self == other).negated()
    for name, method in methods.items():
        if name not in vars(kind):
            setattr(kind, name, method)


def _in_rationals(exact: _Binary, reflected: bool = False) -> _Binary:
    """The common case, with no Python frame but the one that wraps each result."""

    def method(self: Array, other: Any) -> object:
        kind = other.__class__
        if (kind is Array and other.shape == self.shape) or kind is Rational or kind is int:
            mine = map(_q, self.flat)
            others = map(_q, other.flat) if kind is Array else repeat(other if kind is int else other.q)
            try:
                return wrap(list(map(exact, others, mine) if reflected else map(exact, mine, others)), *self.shape)
            except (TypeError, ZeroDivisionError):
                pass
        return entrywise(exact, other, self) if reflected else entrywise(exact, self, other)

    return method


if TYPE_CHECKING:

    class _Base:
        """What a type checker should know of an Array's operators. numpy's own annotations would say Any."""

        shape: tuple[int, ...]
        size: int
        ndim: int

        @property
        def flat(self) -> Iterator[Real]: ...
        @property
        def T(self) -> Self: ...
        def __add__(self, other: _Base | Number) -> Self: ...
        def __radd__(self, other: Number) -> Self: ...
        def __sub__(self, other: _Base | Number) -> Self: ...
        def __rsub__(self, other: Number) -> Self: ...
        def __mul__(self, other: _Base | Number | Mask) -> Self: ...
        def __rmul__(self, other: Number) -> Self: ...
        def __truediv__(self, other: _Base | Number) -> Self: ...
        def __rtruediv__(self, other: Number) -> Self: ...
        def __floordiv__(self, other: _Base | Number) -> Self: ...
        def __mod__(self, other: _Base | Number) -> Self: ...
        def __pow__(self, other: _Base | Number) -> Self: ...
        def __rpow__(self, other: Number) -> Self: ...
        def __neg__(self) -> Self: ...
        def __abs__(self) -> Self: ...
        def __lt__(self, other: _Base | Number) -> Mask: ...
        def __le__(self, other: _Base | Number) -> Mask: ...
        def __gt__(self, other: _Base | Number) -> Mask: ...
        def __ge__(self, other: _Base | Number) -> Mask: ...
        def __eq__(self, other: object) -> Mask: ...  # type: ignore[override]
        def __ne__(self, other: object) -> Mask: ...  # type: ignore[override]
        def __len__(self) -> int: ...
        def __array__(self) -> Objects: ...
        def copy(self) -> Self: ...

        # The rest depend on the number of dimensions, which Vector and Matrix know.
        def __matmul__(self, other: Any) -> Any: ...
        def __getitem__(self, index: Any) -> Any: ...
        def __iter__(self) -> Iterator[Any]: ...
        def diagonal(self) -> Any: ...
        def ravel(self) -> Vector: ...
        @overload
        def reshape(self, size: Number | tuple[Number], /) -> Vector: ...
        @overload
        def reshape(self, height: Number, width: Number, /) -> Matrix: ...
        @overload
        def reshape(self, *shape: object) -> Any: ...
        def reshape(self, *shape: object) -> object: ...
        def tolist(self) -> list[Any]: ...

else:
    _Base = np.ndarray


class Array(KnownToNumpy, _Base):
    """`*` works entry by entry and `@` is the matrix product. `x >= 0` says it of every entry; `x != y` of some."""

    if not TYPE_CHECKING:
        __add__, __radd__ = _in_rationals(operator.add), _in_rationals(operator.add, True)
        __sub__, __rsub__ = _in_rationals(operator.sub), _in_rationals(operator.sub, True)
        __mul__, __rmul__ = _in_rationals(operator.mul), _in_rationals(operator.mul, True)
        __truediv__, __rtruediv__ = _in_rationals(operator.truediv), _in_rationals(operator.truediv, True)

        def __neg__(self):
            return 0 - self

        def __abs__(self):
            return entrywise(abs, self)

        def __matmul__(self, other):
            return NotImplemented if isinstance(other, Symbolic) else matmul(self, array(other, copy=False))

    def __imatmul__(self, other: Any) -> Self:
        self[...] = self @ other
        return self

    def __lshift__(self, other: Array | int) -> Relation:
        return np.left_shift(self, other)  # type: ignore[return-value]

    def __rshift__(self, other: Array | int) -> Relation:
        return np.right_shift(self, other)  # type: ignore[return-value]

    __rlshift__, __rrshift__ = __rshift__, __lshift__

    def __setitem__(self, index: Any, value: object) -> None:
        exact = array(value, copy=False) if isinstance(value, np.ndarray | list | tuple) else real(value)
        np.asarray(self)[index] = exact

    def fill(self, value: Number) -> None:
        self[...] = value

    def __contains__(self, value: Number) -> bool:
        return bool((self == value).any())

    def sum(self, axis: int | None = None, **options: bool) -> Any:
        return reduced(total, self, axis, **options)

    def prod(self, axis: int | None = None, **options: bool) -> Any:
        return reduced(product, self, axis, **options)

    def max(self, axis: int | None = None, **options: bool) -> Any:
        return reduced(largest, self, axis, **options)

    def min(self, axis: int | None = None, **options: bool) -> Any:
        return reduced(least, self, axis, **options)

    def mean(self, axis: int | None = None, **options: bool) -> Any:
        return self.sum(axis, **options) / (self.size if axis is None else self.shape[axis])

    def var(self, axis: int | None = None, ddof: int = 0) -> Any:
        count = self.size if axis is None else self.shape[axis]
        return ((self - self.mean(axis, keepdims=True)) ** 2).sum(axis) / (count - ddof)

    def std(self, axis: int | None = None, ddof: int = 0) -> Any:
        return entrywise(Real.sqrt, self.var(axis, ddof))

    def all(self, axis: int | None = None) -> Relation:
        return (self != 0).all(axis)

    def any(self, axis: int | None = None) -> Relation:
        return (self != 0).any(axis)

    def dot(self, other: Any) -> Any:
        return self @ other if np.ndim(other) else self * other

    def trace(self) -> Real:
        return total(self.diagonal().flat)

    def clip(self, min: Number | None = None, max: Number | None = None) -> Self:
        return np.clip(self, min, max)  # type: ignore[return-value, arg-type]

    def round(self, decimals: int = 0) -> Self:
        def rounded(entry: Real) -> Real:
            return round(entry, decimals)

        return entrywise(rounded, self)

    def astype(self, dtype: object, **_: object) -> Self:
        if dtype not in (object, Fraction):
            raise InputError("astype would leave exact arithmetic; the entries are exact numbers already")
        return self.copy()

    def __repr__(self) -> str:
        return repr(self.tolist())

    __str__ = __repr__


with_entrywise_operators(Array)
with_entrywise_operators(Mask, comparisons=False)


class Counts(Array):
    """Made of truths, as the sum of two masks is. It holds numbers where numpy's would hold bools, so is no index."""


class Places(Array):
    """What numpy itself gave as indices, so that its ones and zeros are no truths."""


def _counting(operation: _Binary) -> _Binary:
    def method(self: Mask, other: object) -> object:
        result, are_truths = operation(self, other), isinstance(other, Mask | Counts)
        return np.asarray(result).view(Counts) if are_truths and isinstance(result, Array) else result

    return method


for _name in ("__add__", "__mul__", "__matmul__"):
    for _kind in (Mask, Counts):
        setattr(_kind, _name, _counting(getattr(_kind, _name)))

if TYPE_CHECKING:

    class Vector(Array):
        """For annotations: an Array of one dimension."""

        @overload
        def __matmul__(self, other: Vector) -> Real: ...
        @overload
        def __matmul__(self, other: Matrix) -> Vector: ...
        def __matmul__(self, other: Array) -> Real | Array: ...
        @overload
        def __getitem__(self, index: int | Real) -> Real: ...
        @overload
        def __getitem__(self, index: slice | Mask | list[int]) -> Vector: ...
        @overload
        def __getitem__(self, index: tuple[slice | None, slice | None]) -> Matrix: ...
        def __getitem__(self, index: object) -> Real | Array: ...
        def __iter__(self) -> Iterator[Real]: ...
        def sum(self, axis: int | None = None, **options: bool) -> Real: ...
        def prod(self, axis: int | None = None, **options: bool) -> Real: ...
        def max(self, axis: int | None = None, **options: bool) -> Real: ...
        def min(self, axis: int | None = None, **options: bool) -> Real: ...
        def mean(self, axis: int | None = None, **options: bool) -> Real: ...

    class Matrix(Array):
        """For annotations: an Array of two dimensions."""

        @overload
        def __matmul__(self, other: Vector) -> Vector: ...
        @overload
        def __matmul__(self, other: Matrix) -> Matrix: ...
        def __matmul__(self, other: Array) -> Real | Array: ...
        @overload
        def __getitem__(self, index: tuple[int, int]) -> Real: ...
        @overload
        def __getitem__(self, index: int | tuple[int, slice] | tuple[slice, int]) -> Vector: ...
        @overload
        def __getitem__(self, index: slice | tuple[slice | list[int], slice | list[int]]) -> Matrix: ...
        def __getitem__(self, index: object) -> Real | Array: ...
        def __iter__(self) -> Iterator[Vector]: ...
        def diagonal(self) -> Vector: ...

else:
    Vector = Matrix = Array

Entry: TypeAlias = Number | str


@overload
def array(values: Vector | Sequence[Entry], copy: bool = True) -> Vector: ...  # type: ignore[overload-overlap]
@overload
def array(values: Matrix | SparseMatrix | Sequence[Vector | Sequence[Entry]], copy: bool = True) -> Matrix: ...
@overload
def array(values: object, copy: bool = True) -> Any: ...
def array(values: object, copy: bool = True) -> object:
    """A vector or matrix of ints, Fractions, exact numbers, or strings such as "1/3"."""
    if isinstance(values, Array | Symbolic):
        return values.copy() if copy else values
    if isinstance(values, Listed):
        return entrywise(real, values)
    if isinstance(values, Mask):
        note_counted_truth()
        return np.asarray(numbers).view(Counts) if isinstance(numbers := values.astype(), Array) else numbers
    if isinstance(values, SparseMatrix):
        given, shape = np.asarray(values.to_dense(), object), values.shape  # with no rows, lists do not tell the width
    else:
        given, shape = np.asarray(list(values) if isinstance(values, Iterator) else values, object), None
    spend(given.size)
    entries = np.fromiter(map(real, given.flat), object, given.size)
    are_truths = given.size and all(isinstance(each, Relation | bool) for each in given.flat)
    return entries.reshape(shape or given.shape).view(Counts if are_truths else Array)


@overload
def wrap(values: list[fmpq], /) -> Vector: ...
@overload
def wrap(values: list[fmpq], height: int, width: int, /) -> Matrix: ...
@overload
def wrap(values: list[fmpq], /, *shape: int) -> Array: ...
def wrap(values: list[fmpq], /, *shape: int) -> object:
    """FLINT's rationals as an Array."""
    spend(len(values) * (1 + values[-1].height_bits() // 256) if values else 0)
    entries: Objects = np.fromiter(map(Rational, values), object, len(values))
    return (entries.reshape(shape) if len(shape) > 1 else entries).view(Array)


def to_rationals(vector: Iterable[Number]) -> list[mpq]:
    return [real(entry).rational for entry in vector]


def to_sparse(matrix: Matrix) -> SparseMatrix:
    return SparseMatrix.from_dense(map(to_rationals, matrix), matrix.shape[1])


def reduced(function: Callable[[Iterable[Real]], Real], x: Array, axis: int | None, keepdims: bool = False) -> object:
    if (axis := checked_axis(axis, x.ndim)) is None:
        result = function(x.flat)
        return array([result]).reshape((1,) * x.ndim) if keepdims else result
    lines = np.moveaxis(np.asarray(x), axis, -1)
    results = array([function(line) for line in lines])
    return np.expand_dims(np.asarray(results), axis).view(Array) if keepdims else results


def matmul(a: Array, b: Array) -> object:
    if not (0 < a.ndim <= 2 and 0 < b.ndim <= 2 and a.shape[-1] == b.shape[0]):
        raise InputError(f"arrays of the shapes {a.shape} and {b.shape} have no matrix product")
    left, right, inner, shape = rationals(a.flat), rationals(b.flat), len(b), a.shape[:-1] + b.shape[1:]
    height, width = math.prod(a.shape[:-1]), math.prod(b.shape[1:])
    spend(a.size + b.size + height * inner * width // 16)
    if left is not None and right is not None:
        entries = (fmpq_mat(height, inner, left) * fmpq_mat(inner, width, right)).entries()
        return wrap(entries, *shape) if shape else Rational(entries[0])
    if a.ndim == b.ndim == 2 and (square := square_of(a)) is not None and square is square_of(b):
        return square.copy()
    rows, columns = np.asarray(a).reshape(height, inner).tolist(), np.asarray(b).reshape(inner, width).T.tolist()
    sums = [dot(row, column) for row in rows for column in columns]
    return array(sums).reshape(shape) if shape else sums[0]


recent_roots: deque[tuple[list[Real], Matrix]] = deque(maxlen=8)
"""The entries of the last few results of sqrtm, each with its square."""


def square_of(matrix: Array) -> Matrix | None:
    """The A for which this is sqrtm(A), if it is. No ball could show that their product is A."""
    for entries, square in recent_roots:
        if square.shape == matrix.shape and all(map(operator.is_, entries, matrix.flat)):
            return square
    return None
