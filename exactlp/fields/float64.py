"""IEEE doubles, with LAPACK's dense and qdldl's sparse factorisations."""

import math
from functools import cached_property

import numpy as np
from gmpy2 import mpq
from scipy import sparse
from scipy.linalg import lapack

from exactlp.base import limits
from exactlp.base.errors import Breakdown, Overflow
from exactlp.base.rationals import brief_text
from exactlp.base.sparse import SparseMatrix
from exactlp.fields.arrays import Array, LinearMap
from exactlp.fields.factoring.float_cholesky import BorderedSystem, dense_solver
from exactlp.fields.field import Field
from exactlp.fields.leaks.watch import note_read
from exactlp.fields.matrix import Matrix

_MOST_DENSE_ROWS = 2000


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

    def owns(self, value: object) -> bool:
        return type(value) is np.float64

    def rounded(self, values: list[mpq]) -> Array:
        try:
            return np.fromiter(map(float, values), np.float64, len(values))
        except OverflowError:
            return super().rounded(values)

    def exact_vector(self, values: Array) -> list[mpq]:
        if not (isinstance(values, np.ndarray) and values.dtype == np.float64 and np.isfinite(values).all()):
            return super().exact_vector(values)
        return note_read(self, list(map(mpq, values.tolist())), ())

    def floats(self, values: Array) -> Array:
        return values

    def matrix(self, rationals: SparseMatrix) -> Matrix:
        return FloatMatrix(self, rationals)

    def solve(self, matrix: Array, rhs: Array) -> Array:
        return self.solve_many(matrix, rhs)

    def solve_many(self, matrix: Array, sides: Array) -> Array:
        try:
            return np.linalg.solve(matrix, sides)
        except np.linalg.LinAlgError:
            raise Breakdown("the matrix is singular") from None


class FloatMatrix(Matrix):
    @cached_property
    def _by_rows(self) -> sparse.csr_array:
        return sparse.csr_array((self.entries, (self.row_of, self.column_of)), shape=self.shape)

    @cached_property
    def _by_columns(self) -> sparse.csr_array:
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
            return dense_solver((self._dense * weights) @ self._dense.T, guarded)
        solve = self._bordered.solver(weights, guarded)
        if len(self._bordered.border) and self.shape[0] <= _MOST_DENSE_ROWS and not self._is_accurate(solve, weights):
            self._bordered = BorderedSystem(self, with_border=False)
            return self._bordered.solver(weights, guarded)
        return solve

    def _is_accurate(self, solve: LinearMap, weights: Array) -> bool:
        """Without its dense columns the rest may become singular, and the border then costs every digit."""
        sizes = np.sqrt(self._by_rows.power(2) @ weights)
        rhs = self @ (weights * (self.T @ (1 / sizes)))
        residual = rhs - self @ (weights * (self.T @ solve(rhs)))
        return bool(abs(residual / sizes).max() <= 1e-6 * abs(rhs / sizes).max())

    @cached_property
    def _bordered(self) -> "BorderedSystem":
        return BorderedSystem(self)

    @cached_property
    def _dense(self) -> Array:
        return self.dense()
