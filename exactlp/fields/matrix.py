"""A constraint matrix in a field, with the linear algebra that interior-point steps need."""

from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Protocol

import numpy as np
from gmpy2 import mpq

from exactlp.base.deadline import check_deadline
from exactlp.base.errors import Breakdown
from exactlp.base.sparse import SparseMatrix
from exactlp.fields.arrays import Array, LinearMap, Scalar
from exactlp.fields.ldl import PivotRule, SparseLdl
from exactlp.fields.pattern import Analysis, NormalPattern, analyse, positions


class Numbers(Protocol):
    """The part of a field that a matrix uses."""

    @property
    def epsilon(self) -> mpq: ...

    def from_rational(self, value: mpq) -> Scalar: ...

    def rounded(self, values: list[mpq]) -> Array: ...


class Matrix:
    """Sparse, and written for any numbers. The built-in fields override the parts they can do faster."""

    def __init__(self, field: Numbers, rationals: SparseMatrix) -> None:
        self.rationals = rationals
        self.shape = rationals.shape
        self.zero = field.from_rational(mpq(0))
        self.epsilon = field.from_rational(field.epsilon)
        self.row_of, self.column_of = positions(rationals)
        self.entries = field.rounded(list(chain.from_iterable(map(dict.values, rationals.columns))))

    def __matmul__(self, x: Array) -> Array:
        return self._sums(self.row_of, self.entries * x[self.column_of], self.shape[0])

    def transposed_times(self, y: Array) -> Array:
        return self._sums(self.column_of, self.entries * y[self.row_of], self.shape[1])

    @property
    def T(self) -> "Transposed":
        return Transposed(self)

    def dense(self) -> Array:
        return self._spread(self.entries)

    def normal_solver(self, weights: Array, *, guarded: bool = False) -> LinearMap:
        """Factor A diag(weights) A' and return its solver. The rows are ordered once, at the first call.

        A pivot that rounding has destroyed raises Breakdown, unless `guarded` asks to work round it.
        """
        return SparseLdl(self._analysis, self._normal_entries(weights), self._pivot_rule(guarded)).solve

    def projector(self, scale: Array) -> LinearMap:
        """The orthogonal projection onto the null space of B = [A diag(scale); e'], by a QR factorisation.

        This is root-free Gram-Schmidt. It passes twice, because one pass loses orthogonality.
        """
        rows = self._scaled_rows(scale)
        duals = rows.copy()

        def project(v: Array, count: int = len(rows)) -> Array:
            for _ in range(2 if count else 0):
                v = v - (duals[:count] @ v) @ rows[:count]
            return v

        for k in range(len(rows)):
            check_deadline()
            rows[k] = project(rows[k], k)
            square = rows[k] @ rows[k]
            if square == 0:
                raise Breakdown("the rows of the matrix are dependent")
            duals[k] = rows[k] / square
        return project

    @cached_property
    def _pattern(self) -> NormalPattern:
        return NormalPattern(self.row_of, self.column_of, self.shape[0])

    @cached_property
    def _analysis(self) -> Analysis:
        return analyse(self._pattern.rows, self._pattern.columns, self.shape[0])

    def _normal_entries(self, weights: Array) -> Array:
        pattern = self._pattern
        terms = (self.entries * weights[self.column_of])[pattern.first] * self.entries[pattern.second]
        return self._sums(pattern.target, terms, len(pattern.rows))

    def _scaled_rows(self, scale: Array) -> Array:
        scaled = self._spread(self.entries * scale[self.column_of])
        return np.vstack([scaled, np.full(self.shape[1], self.zero + 1, dtype=scaled.dtype)])

    def _pivot_rule(self, guarded: bool) -> PivotRule:
        return PivotRule(self.zero, self.epsilon, guarded)

    def _sums(self, target: Array, terms: Array, size: int) -> Array:
        sums = np.full(size, self.zero, dtype=self.entries.dtype)
        np.add.at(sums, target, terms)
        return sums

    def _spread(self, entries: Array) -> Array:
        dense = np.full(self.shape, self.zero, dtype=entries.dtype)
        dense[self.row_of, self.column_of] = entries
        return dense


@dataclass(frozen=True)
class Transposed:
    """Lets a step write `A.T @ y`."""

    matrix: Matrix

    def __matmul__(self, y: Array) -> Array:
        return self.matrix.transposed_times(y)
