"""Mixed precision: factor the normal equations in one field, and refine their solution in another."""

from collections.abc import Iterable

import numpy as np
from gmpy2 import mpq

from exactlp.base.rationals import magnitude, max_norm, power_of_two
from exactlp.base.sparse import SparseMatrix
from exactlp.fields.arrays import Array, LinearMap
from exactlp.fields.field import Field
from exactlp.fields.matrix import Matrix


class MixedMatrix(Matrix):
    """Works in `field`, but for the factorisation and its triangular solves."""

    def __init__(self, field: Field, rationals: SparseMatrix, factor: Field | None, refinements: int) -> None:
        self.field, self.rationals, self.shape, self.refinements = field, rationals, rationals.shape, refinements
        self.working = field.matrix(rationals)
        self.factor = factor and factor.for_run().for_data(tuple)  # it is given only what was computed

    def __matmul__(self, x: Array) -> Array:
        return self.working @ x

    def transposed_times(self, y: Array) -> Array:
        return self.working.transposed_times(y)

    def normal_solver(self, weights: Array, *, guarded: bool = False) -> LinearMap:
        roughly = self._rough_solver(weights, guarded)

        def solve(rhs: Array) -> Array:
            d = roughly(rhs)
            for _ in range(self.refinements):
                d = d + roughly(rhs - self @ (weights * (self.T @ d)))
            return d

        return solve

    def _rough_solver(self, weights: Array, guarded: bool) -> LinearMap:
        """Powers of two cost no rounding. They bring the diagonal, and each vector, near 1 and so into range."""
        field, factor = self.field, self.factor
        if factor is None:
            return self.working.normal_solver(weights, guarded=guarded)
        exact = field.exact_vector(weights)
        roots = [power_of_two(magnitude(weight) // 2) for weight in exact]
        rows = [{j: value * roots[j] for j, value in row.items()} for row in self.rationals.rows]
        units = np.array([_unit(row.values()) for row in rows], dtype=object)
        rows = [{j: value / unit for j, value in row.items()} for row, unit in zip(rows, units, strict=True)]
        rest = factor.bare_array([weight / root**2 for weight, root in zip(exact, roots, strict=True)])
        solve = factor.matrix(SparseMatrix.from_rows(rows, len(roots))).normal_solver(rest, guarded=guarded)

        def converted(rhs: Array) -> Array:
            scaled = np.array(field.exact_vector(rhs), dtype=object) / units
            unit = _unit(scaled)
            solution = np.array(factor.exact_vector(solve(factor.bare_array(scaled / unit))), dtype=object)
            return field.bare_array(solution * unit / units)

        return converted


def _unit(values: Iterable[mpq]) -> mpq:
    return power_of_two(magnitude(max_norm(values)))


def mixed_matrix(field: Field, rationals: SparseMatrix, factor: Field | None, refinements: int = 0) -> Matrix:
    return MixedMatrix(field, rationals, factor, refinements) if factor or refinements else field.matrix(rationals)
