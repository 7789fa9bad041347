"""IEEE doubles, with LAPACK's dense and qdldl's sparse factorisations."""

import math
from functools import cached_property
from typing import Any

import numpy as np
import qdldl
from gmpy2 import mpq
from scipy import sparse
from scipy.linalg import lapack

from exactlp.base import limits
from exactlp.base.errors import Breakdown, Overflow
from exactlp.base.rationals import brief_text
from exactlp.base.sparse import SparseMatrix
from exactlp.fields.arrays import Array, LinearMap
from exactlp.fields.field import Field
from exactlp.fields.matrix import Matrix
from exactlp.fields.pattern import NormalPattern


class Float64(Field):
    name = "float64"
    bits = 53
    dtype = np.float64
    dense_limit = limits.DENSE_ENTRIES_FLOAT64

    def from_rational(self, value: mpq) -> np.float64:
        try:
            return np.float64(float(value))
        except OverflowError:
            raise Overflow(f"{brief_text(value)} is beyond the range of float64; mp:53 has no such limit") from None

    def to_rational(self, value: float) -> mpq:
        if not math.isfinite(value):
            raise Overflow("the computation overflowed float64")
        return mpq(*value.as_integer_ratio())

    def sqrt(self, value: float) -> np.float64:
        if not value >= 0:
            raise Breakdown("square root of a negative number")
        return np.float64(math.sqrt(value))

    def floats(self, values: Array) -> Array:
        return values

    def matrix(self, rationals: SparseMatrix) -> Matrix:
        return FloatMatrix(self, rationals)

    def solve(self, matrix: Array, rhs: Array) -> Array:
        try:
            return np.linalg.solve(matrix, rhs)
        except np.linalg.LinAlgError:
            raise Breakdown("the matrix is singular") from None


class FloatMatrix(Matrix):
    @cached_property
    def _by_rows(self) -> Any:
        return sparse.csr_array((self.entries, (self.row_of, self.column_of)), shape=self.shape)

    @cached_property
    def _by_columns(self) -> Any:
        return self._by_rows.T.tocsr()

    def __matmul__(self, x: Array) -> Array:
        return np.asarray(self._by_rows @ x)

    def transposed_times(self, y: Array) -> Array:
        return np.asarray(self._by_columns @ y)

    def projector(self, scale: Array) -> LinearMap:
        """Householder QR, with Q left as reflections."""
        height = self.shape[0] + 1
        reflections, factors, _, _ = lapack.dgeqrf(self._scaled_rows(scale).T, lwork=32 * height)

        def project(v: Array) -> Array:
            rotated = lapack.dormqr("L", "T", reflections, factors, v[:, None], 1)[0]
            rotated[:height] = 0
            return np.asarray(lapack.dormqr("L", "N", reflections, factors, rotated, 1)[0][:, 0])

        return project

    def normal_solver(self, weights: Array, *, guarded: bool = False) -> LinearMap:
        if not self.shape[0]:
            return lambda rhs: rhs
        if not np.isfinite(weights).all():
            raise Overflow("the computation overflowed float64")
        if self.shape[0] < 50 or len(self.entries) > self.shape[0] * self.shape[1] / 4:
            return _dense_solver((self._dense * weights) @ self._dense.T, guarded)
        return self._bordered.solver(weights, guarded)

    @cached_property
    def _bordered(self) -> "BorderedSystem":
        return BorderedSystem(self)

    @cached_property
    def _dense(self) -> Array:
        return self.dense()


_SHIFTS = (1e-15, 1e-14, 1e-12, 1e-10, 1e-7)
"""Neither library can drop a pivot, so the guard enlarges the diagonal by the first of these that works."""


_LAPACK_GAIN = 15
"""How many times faster LAPACK multiplies and adds than qdldl, as measured."""


def _dense_solver(upper: Array, guarded: bool) -> LinearMap:
    diagonal = upper.diagonal().copy()
    for shift in _SHIFTS if guarded else (0.0,):
        np.fill_diagonal(upper, diagonal + shift * np.where(diagonal > 0, diagonal, 1))
        factor, failed = lapack.dpotrf(upper, clean=False)
        if not failed:
            break
    else:
        raise Breakdown("the normal equations are not positive definite at this precision")
    return lambda rhs: np.asarray(lapack.dpotrs(factor, rhs)[0])


class BorderedSystem:
    """A D A' with the dense columns of A kept in a border, where they cause no fill:

    [ S Ds S'    B     ] [d]   [r]
    [   B'    -Db^(-1) ] [t] = [0]      for A = [S B].
    """

    def __init__(self, matrix: Matrix) -> None:
        self.height, width = matrix.shape
        counts = np.bincount(matrix.column_of, minlength=width)
        is_dense = counts > max(100, 4 * math.sqrt(self.height), 10 * counts.mean())
        self.border = np.flatnonzero(is_dense)
        inside = ~is_dense[matrix.column_of]
        entries, column_of = matrix.entries[inside], matrix.column_of[inside]
        pattern = NormalPattern(matrix.row_of[inside], column_of, self.height)
        self.diagonal = pattern.diagonal
        self.entries_from_weights = sparse.csr_array(
            (entries[pattern.first] * entries[pattern.second], (pattern.target, column_of[pattern.first])),
            shape=(len(pattern.rows), width),
        )
        corner = self.height + np.arange(len(self.border))
        edge = self.height + np.searchsorted(self.border, matrix.column_of[~inside])
        self.upper = sparse.csc_matrix(
            (
                np.concatenate([np.ones(len(pattern.rows)), matrix.entries[~inside], np.ones(len(corner))]),
                (
                    np.concatenate([pattern.rows, matrix.row_of[~inside], corner]),
                    np.concatenate([pattern.columns, edge, corner]),
                ),
            )
        )
        self.border_squares = self.upper[: self.height, self.height :].power(2)
        self.factors: Any = None
        self.fills_in = False

    def solver(self, weights: Array, guarded: bool) -> LinearMap:
        """The returned solver is valid until the next call, which reuses the ordering and the memory."""
        entries = self.entries_from_weights @ weights
        diagonal = entries[self.diagonal] + self.border_squares @ weights[self.border]
        self.upper.data[: len(entries)] = entries
        if self.fills_in:
            return _dense_solver(self.upper.toarray(order="F"), guarded)
        self.upper.data[self.upper.indptr[self.height + 1 :] - 1] = -1 / weights[self.border]
        # Without its border the block may be singular, and then even an unguarded solve needs a shift.
        for shift in _SHIFTS if guarded or len(self.border) else (0.0,):
            self.upper.data[self.diagonal] = entries[self.diagonal] + shift * np.where(diagonal > 0, diagonal, 1)
            if self._factor():
                padding = np.zeros(len(self.border))
                return lambda rhs: np.asarray(self.factors.solve(np.append(rhs, padding))[: self.height])
        raise Breakdown("the normal equations are not positive definite at this precision")

    def _factor(self) -> bool:
        try:
            if self.factors is None:
                self.factors = qdldl.Solver(self.upper, upper=True)
            else:
                self.factors.update(self.upper, upper=True)
        except (RuntimeError, ValueError):
            return False
        factor, pivots, _ = self.factors.factors()
        work = np.square(np.diff(factor.indptr), dtype=float).sum()
        self.fills_in = not len(self.border) and _LAPACK_GAIN * work > self.height**3 / 3 + 300 * self.height**2
        return bool(np.count_nonzero(pivots > 0) == self.height and pivots.all())
