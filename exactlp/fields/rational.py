"""Exact rationals: FLINT's fmpq."""

from functools import cached_property

import numpy as np
from flint import fmpq, fmpq_mat
from gmpy2 import is_square, isqrt, mpq

from exactlp.base.errors import Breakdown
from exactlp.base.flint_support import to_fmpq
from exactlp.base.rationals import magnitude, power_of_two, to_rational
from exactlp.base.sparse import SparseMatrix
from exactlp.fields.arrays import Array, LinearMap
from exactlp.fields.dispatch import tagged
from exactlp.fields.field import Field
from exactlp.fields.matrix import Matrix


def root_from_above(square: mpq, bits: int) -> fmpq:
    if square < 0:
        raise Breakdown("square root of a negative number")
    if is_square(square.numerator) and is_square(square.denominator):
        return to_fmpq(mpq(isqrt(square.numerator), isqrt(square.denominator)))
    unit = power_of_two(magnitude(square) // 2 - bits)
    return to_fmpq((isqrt(square // unit**2) + 1) * unit)


class Rationals(Field):
    name = "rational"
    bits = None

    @property
    def number_type(self) -> type[fmpq]:
        return fmpq  # type: ignore[no-any-return]

    def from_rational(self, value: mpq) -> fmpq:
        return to_fmpq(value)

    def to_rational(self, value: fmpq) -> mpq:
        return to_rational(value)

    def sqrt(self, value: fmpq) -> fmpq:
        """Exact for a square; otherwise rounded up to 64 bits, so that a step divided by it is never too long."""
        return root_from_above(to_rational(value), 64)

    def matrix(self, rationals: SparseMatrix) -> Matrix:
        return RationalMatrix(self, rationals)

    def solve(self, matrix: Array, rhs: Array) -> Array:
        return tagged(self, self.solve_many(matrix, np.asarray(rhs)))

    def solve_many(self, matrix: Array, sides: Array) -> Array:
        return _solve(fmpq_mat(len(sides), len(sides), list(matrix.flat)), sides)


class RationalMatrix(Matrix):
    @cached_property
    def _transposed(self) -> fmpq_mat:
        return fmpq_mat(*self.shape, list(self.dense().flat)).transpose()

    def normal_solver(self, weights: Array, *, guarded: bool = False) -> LinearMap:
        scaled = self._spread(self.entries * weights[self.column_of])
        normal = fmpq_mat(*self.shape, list(scaled.flat)) * self._transposed
        return lambda rhs: _solve(normal, rhs)

    def projector(self, scale: Array) -> LinearMap:
        """With no rounding every route gives the same vector, and the normal equations are the cheapest."""
        solve = self.normal_solver(scale * scale)

        def without_rows(v: Array) -> Array:
            residual = self @ (scale * v)
            return v - scale * (self.T @ solve(residual)) if any(residual) else v

        e = without_rows(np.full(len(scale), self.zero + 1, dtype=object))

        def project(v: Array) -> Array:
            v = without_rows(v)
            return np.asarray(v - e * ((e @ v) / (e @ e)))

        return project


def _solve(matrix: fmpq_mat, rhs: Array) -> Array:
    try:
        sides = fmpq_mat(len(rhs), rhs.shape[1] if rhs.ndim == 2 else 1, list(rhs.flat))
        return np.array(matrix.solve(sides).entries(), dtype=object).reshape(rhs.shape)
    except ZeroDivisionError:
        raise Breakdown("the matrix is singular") from None
