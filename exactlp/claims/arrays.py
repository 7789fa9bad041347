"""Vectors and matrices of exact numbers: numpy arrays whose comparisons are relations."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat

from exactlp.base.errors import InputError
from exactlp.base.rationals import to_rational
from exactlp.base.sparse import SparseMatrix
from exactlp.claims.real import Real, Undefined, maximum, real, sqrt
from exactlp.claims.relations import All, Comparison


def _comparison(op: str) -> Callable[["Array", Any], Any]:
    def method(self: "Array", other: Any) -> Any:
        pairs = zip(*(side.flat for side in np.broadcast_arrays(self, np.asarray(other, dtype=object))), strict=True)
        return All(tuple(Comparison(real(a), op, real(b)) for a, b in pairs))

    return method


class Array(np.ndarray[Any, Any]):
    """`*` works entry by entry and `@` is the matrix product. `x >= 0` says it of every entry; `x != y` of some."""

    __lt__, __le__, __gt__, __ge__ = map(_comparison, ("<", "<=", ">", ">="))
    __eq__ = _comparison("==")

    def __ne__(self, other: Any) -> Any:
        return ~(self == other)

    def __matmul__(self, other: Any) -> Any:
        """In FLINT, if all entries are rational."""
        if (
            isinstance(other, Array)
            and self.size
            and other.size
            and self.shape[-1] == len(other)
            and max(self.ndim, other.ndim) <= 2
        ):
            left, right = ([getattr(entry, "q", None) for entry in side.flat] for side in (self, other))
            if all(entry is not None for entry in left + right):
                inner = len(other)
                product = fmpq_mat(len(left) // inner, inner, left) * fmpq_mat(inner, len(right) // inner, right)
                shape = self.shape[:-1] + other.shape[1:]
                return wrap(product.entries(), *shape) if shape else Real(product[0, 0])
        return np.matmul(self, other)

    def __array_wrap__(self, result: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return result[()] if result.ndim == 0 else result.view(Array)

    def __repr__(self) -> str:
        return repr(self.tolist())

    __str__ = __repr__


def array(values: Any) -> Any:
    """A vector or matrix of ints, Fractions, exact numbers, or strings such as "1/3"."""
    is_sparse = isinstance(values, SparseMatrix)
    given = np.asarray(values.to_dense() if is_sparse else values, dtype=object)
    entries = np.fromiter(map(real, given.flat), object, given.size)
    return entries.reshape(values.shape if is_sparse else given.shape).view(Array)


def wrap(values: list[Any], *shape: int) -> Any:
    """FLINT's rationals as an Array."""
    return np.fromiter(map(Real, map(fmpq, values)), object, len(values)).reshape(shape or len(values)).view(Array)


def ones(n: Any) -> Any:
    return array([1] * int(n))


def diag(entries: Any) -> Any:
    return array(np.diag(array(entries)))


def identity(n: Any) -> Any:
    return diag(ones(n))


def norm(x: Any, order: Any = 2) -> Any:
    """The 2-norm, or with order 1 or "inf" those. Of a matrix, the norm of its entries."""
    entries = np.ravel(x)
    if order == 2:
        return sqrt(array(entries) @ array(entries))
    if order == 1:
        return sum(map(abs, entries), real(0))
    if order in ("inf", math.inf):
        return maximum(0, 0, *map(abs, entries))
    raise InputError(f'a norm has order 1, 2 or "inf", not {order!r}')


def prod(x: Any) -> Any:
    return math.prod(x, start=real(1))


def to_flint(matrix: Any) -> fmpq_mat:
    entries = [real(entry).q for entry in matrix.flat]
    if any(entry is None for entry in entries):
        raise InputError("rank, det and solve need a matrix of rationals")
    return fmpq_mat(*matrix.shape, entries)


def to_sparse(matrix: Any) -> SparseMatrix:
    return SparseMatrix.from_dense([[real(entry).rational for entry in row] for row in matrix], matrix.shape[1])


def to_rationals(vector: Any) -> list[Any]:
    return [to_rational(real(entry).rational) for entry in vector]


def rank(matrix: Any) -> Real:
    return real(to_flint(matrix).rank())


def det(matrix: Any) -> Real:
    return real(to_flint(matrix).det())


def solve(matrix: Any, rhs: Any) -> Any:
    """The x with matrix @ x == rhs, for a square rational matrix and any vector or matrix rhs."""
    return solve_flint(to_flint(matrix), array(rhs))


def solve_flint(matrix: fmpq_mat, rhs: Any) -> Any:
    try:
        if all(entry.q is not None for entry in rhs.flat):
            columns = to_flint(rhs[:, None] if rhs.ndim == 1 else rhs)
            return array(matrix.solve(columns).entries()).reshape(rhs.shape)
        return array(matrix.inv().tolist()) @ rhs
    except ZeroDivisionError:
        raise Undefined("the matrix is singular") from None
