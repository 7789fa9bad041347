"""Linear algebra that uses the midpoints of Arb's balls as plain floating-point numbers.

The caller sets FLINT's precision. Every stored value is cut to that precision; only a dot product
accumulates more bits before it is rounded. Radii are dropped, so nothing here is rigorous.
"""

from functools import cached_property
from itertools import pairwise

import numpy as np
from flint import arb, arb_mat

from exactlp.base.deadline import check_deadline
from exactlp.base.flint_support import arb_power_of_two
from exactlp.fields.arrays import Array, LinearMap
from exactlp.fields.factoring.arb_projection import KeptRows, OrthogonalRows, packed, unpacked
from exactlp.fields.ldl import PivotRule
from exactlp.fields.matrix import Matrix

# Measured costs of a multiply-add, relative to one inside a FLINT matrix product.
_PYTHON_COST = 12
_TILE = 12


class ArbMatrix(Matrix):
    """Chooses, for each operation, between the sparse route in Python and the dense one in FLINT."""

    def __init__(self, shaped_like: Matrix, entries: Array, bits: int) -> None:
        self.shape, self.row_of, self.column_of = shaped_like.shape, shaped_like.row_of, shaped_like.column_of
        self.entries, self.zero, self.bits, self.epsilon = entries, arb(0), bits, arb_power_of_two(1 - bits)
        self._kept: KeptRows | None = None
        self._projections = 0
        height, width = self.shape
        self._multiply_densely = len(entries) * _PYTHON_COST > height * width > 0
        terms = int((np.bincount(self.column_of) ** 2).sum()) // 2
        self._form_densely = terms * _PYTHON_COST * 2 > height * height * width > 0

    @cached_property
    def _dense(self) -> arb_mat:
        return packed(self.dense())

    @cached_property
    def _dense_transposed(self) -> arb_mat:
        return self._dense.transpose()

    @cached_property
    def _places(self) -> list[tuple[int, int]]:
        return list(zip(self.row_of.tolist(), self.column_of.tolist(), strict=True))

    @cached_property
    def _factor_densely(self) -> bool:
        if self._form_densely:
            return True
        work = sum(count * (count + 10) for count in self._analysis.column_counts) // 2
        height = self.shape[0]
        return work * _PYTHON_COST > height**3 // 6 + 10 * _PYTHON_COST * height**2

    def __matmul__(self, x: Array) -> Array:
        if self._multiply_densely:
            return unpacked(self._dense * packed(x[:, None]))
        return super().__matmul__(x)

    def transposed_times(self, y: Array) -> Array:
        if self._multiply_densely:
            return unpacked(self._dense_transposed * packed(y[:, None]))
        return super().transposed_times(y)

    def normal_solver(self, weights: Array, *, guarded: bool = False) -> LinearMap:
        if not self._factor_densely:
            return super().normal_solver(weights, guarded=guarded)
        height = self.shape[0]
        if self._form_densely:
            scaled = arb_mat(*self.shape)
            for place, value in zip(self._places, self.entries * weights[self.column_of], strict=True):
                scaled[place] = value
            scaled = scaled.mid()
            normal = unpacked(scaled * self._dense_transposed).reshape(height, height)
        else:
            normal = np.full((height, height), self.zero, dtype=object)
            normal[self._pattern.columns, self._pattern.rows] = self._normal_entries(weights)
        return TiledLdl(normal, self._pivot_rule(guarded)).solve

    def projector(self, scale: Array) -> LinearMap:
        return ((self._kept and self._kept.rescaled(scale)) or self._orthogonalised(scale)).project

    def _orthogonalised(self, scale: Array) -> OrthogonalRows:
        height, width = self.shape
        rows = [arb_mat(1, width) for _ in range(height)]
        for (i, j), value in zip(self._places, self.entries * scale[self.column_of], strict=True):
            rows[i][0, j] = value.mid()
        basis = OrthogonalRows(width, self.bits)
        for row in [*rows, arb_mat(1, width, [1] * width)]:
            check_deadline()
            basis.append(row)
        self._projections += 1
        if self._projections > 1 and KeptRows.pays(height, self.bits):  # a single step keeps nothing
            self._kept = KeptRows(basis, scale, self.bits)
        return basis

    def _pivot_rule(self, guarded: bool) -> PivotRule:
        return PivotRule(self.zero, self.epsilon, guarded, arb.mid)


class TiledLdl:
    """L diag(d) L' of a dense matrix, from its lower triangle, in tiles that FLINT multiplies.

    FLINT's own solver keeps no factors and cannot drop a pivot.
    """

    def __init__(self, matrix: Array, rule: PivotRule) -> None:
        self.spans = [slice(*ends) for ends in pairwise([*range(0, len(matrix), _TILE), len(matrix)])]
        tiles = [
            [packed(matrix[rows, columns]) for columns in self.spans[: i + 1]] for i, rows in enumerate(self.spans)
        ]
        self.lower, self.diagonal = tiles, []
        for k, span in enumerate(self.spans):
            check_deadline()
            inverse, reciprocals = _factor_tile(tiles[k][k], matrix.diagonal()[span], rule)
            tiles[k][k] = inverse
            self.diagonal.append(reciprocals)
            undivided = {}
            for i in range(k + 1, len(tiles)):
                product = (tiles[i][k] * inverse.transpose()).mid()
                undivided[i], tiles[i][k] = product.transpose(), (product * reciprocals).mid()
                for j in range(k + 1, i + 1):
                    tiles[i][j] = (tiles[i][j] - tiles[i][k] * undivided[j]).mid()

    def solve(self, rhs: Array) -> Array:
        x = [packed(rhs[span, None]) for span in self.spans]
        for i, row in enumerate(self.lower):
            for k in range(i):
                x[i] = (x[i] - row[k] * x[k]).mid()
            x[i] = (row[i] * x[i]).mid()
        x = [(reciprocals * part).mid().transpose() for reciprocals, part in zip(self.diagonal, x, strict=True)]
        for i, row in reversed(list(enumerate(self.lower))):
            x[i] = (x[i] * row[i]).mid()
            for k in range(i):
                x[k] = (x[k] - x[i] * row[k]).mid()
        return np.concatenate([unpacked(part) for part in x])


def _factor_tile(tile: arb_mat, diagonal: Array, rule: PivotRule) -> tuple[arb_mat, arb_mat]:
    """The inverses of a diagonal tile's L and diag(d)."""
    rows, size = tile.tolist(), tile.nrows()
    inverse = [[rule.zero] * i + [arb(1)] + [rule.zero] * (size - i - 1) for i in range(size)]
    reciprocals = arb_mat(size, size)
    for k in range(size):
        reciprocals[k, k] = reciprocal = rule.reciprocal(rows[k][k], diagonal[k])
        for i in range(k + 1, size):
            multiplier = rows[i][k] * reciprocal
            for j in range(k + 1, i + 1):
                rows[i][j] -= multiplier * rows[j][k]
            for j in range(k + 1):
                inverse[i][j] -= multiplier * inverse[k][j]
    return arb_mat(inverse).mid(), reciprocals
