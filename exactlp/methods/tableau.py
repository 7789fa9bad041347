"""A dense simplex tableau that can tell a small entry from rounding noise."""

from functools import cached_property

import numpy as np
from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO, power_of_two
from exactlp.base.sparse import SparseMatrix
from exactlp.fields import Field
from exactlp.fields.arrays import Array, filled
from exactlp.fields.matrix import Matrix


class Tableau:
    """For min c.x, A x = b, x >= 0. Under the rows of A come the costs, then the costs of phase one.

    It starts from slack columns where it can and from artificial ones, which follow the others, elsewhere.
    """

    def __init__(self, field: Field, A: SparseMatrix, b: list[mpq], c: list[mpq]) -> None:
        self.field, (self.height, self.width) = field, A.shape
        self.signs = [-1 if value < 0 else 1 for value in b]
        columns = [{i: self.signs[i] * value for i, value in column.items()} for column in A.columns]
        slacks = {
            i: j for j, column in enumerate(columns) if len(column) == 1 and not c[j] for i in column if column[i] == 1
        }
        for i in range(self.height):
            if i not in slacks:
                slacks[i] = len(columns)
                columns.append({i: ONE})
        self.basis = [slacks[i] for i in range(self.height)]
        self.identity = list(self.basis)
        """The columns that began as the identity, and so hold the inverse of the basis."""
        self.rationals = SparseMatrix(self.height, columns)
        self.matrix = field.matrix(self.rationals)
        artificials = len(columns) - self.width
        self.costs = field.bare_array([c + [ZERO] * artificials, [ZERO] * self.width + [ONE] * artificials])
        self.entries = np.vstack([self.matrix.dense(), self.costs])
        for i in self.artificial_rows():
            self.entries[-1] -= self.entries[i]
        self.b = field.bare_array([abs(value) for value in b])
        self.values = self.b.copy()
        self.epsilon = field.number(field.epsilon)
        self.value_noise = self.values * (16 * self.epsilon)
        self.small = field.number(0 if field.bits is None else power_of_two(-(field.bits // 3)))

    def artificial_rows(self) -> list[int]:
        return [i for i, j in enumerate(self.basis) if j >= self.width]

    def pivot(self, row: int, column: int) -> None:
        T, pivot = self.entries, self.entries[row, column]
        factors = T[:, column].copy()
        factors[row] -= pivot
        rows, columns = np.flatnonzero(factors != 0), np.flatnonzero(T[row] != 0)
        T[row, columns] /= pivot
        T[np.ix_(rows, columns)] -= np.outer(factors[rows], T[row, columns])
        T[rows, column] = self.field.number(0)
        rows = rows[rows < self.height]
        self.values[row] /= pivot
        self.value_noise[row] = abs(self.values[row]) * (16 * self.epsilon)
        change = factors[rows] * self.values[row]
        self.values[rows] -= change
        self.value_noise[rows] = np.maximum(self.value_noise[rows], abs(change) * (16 * self.epsilon))
        self.values[rows[self.values[rows] <= self.value_noise[rows]]] = self.field.number(0)
        self.basis[row] = column

    def refresh(self) -> None:
        """Compute the tableau of this basis again from the data, which forgets the rounding of earlier pivots."""
        A, height = self.matrix.dense(), self.height
        solved = self.field.solve_many(A[:, self.basis], np.column_stack([A, self.b]))
        self.entries[:height], self.values = solved[:, :-1], solved[:, -1].copy()
        self.entries[height:] = self.costs - self.costs[:, self.basis] @ solved[:, :-1]
        self.entries[:, self.basis] = self.field.bare_array(np.eye(height + 2, height, dtype=int))
        self.value_noise = self.values * 0 + abs(self.values).max() * self.epsilon
        self.values[self.values <= self.value_noise] = self.field.number(0)

    def duals(self) -> Array:
        return np.asarray(-self.entries[self.height, self.identity] * np.array(self.signs, dtype=self.field.dtype))

    def discard_if_noise(self, row: int, column: int) -> bool:
        """Zero an entry if it is no larger than its own error, as one step of iterative refinement estimates it."""
        T, dot = self.entries, self.field.dot
        entry = T[row, column]
        neighbours = T[: self.height, column] if row < self.height else self.costs[row - self.height]
        if not self.epsilon or abs(entry) > self.small * (1 + abs(neighbours).max()):
            return False
        edge = filled(self.field, T.shape[1:], 0)
        edge[self.basis], edge[column] = -T[: self.height, column], self.field.number(1)
        residual, size = self.matrix @ edge, self._magnitudes @ abs(edge)
        inverse_row, error = T[row, self.identity], self.field.number(0)
        rounding = error
        if row >= self.height:
            inverse_row = inverse_row - neighbours[self.identity]
            error, rounding = dot(neighbours, edge) - entry, dot(abs(neighbours), abs(edge))
        error, rounding = error + dot(inverse_row, residual), rounding + dot(abs(inverse_row), size)
        if (residual != 0).any():  # that estimate can itself be made of noise, so allow for the largest terms too
            rounding = rounding + abs(inverse_row).max() * size.max() / 16
        if abs(entry) > 2 * abs(error) + self.epsilon * rounding:
            return False
        T[row, column] = self.field.number(0)
        return True

    @cached_property
    def _magnitudes(self) -> Matrix:
        return self.field.matrix(self.rationals.magnitudes())
