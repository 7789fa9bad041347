"""Scaling by powers of two, which loses nothing in any field."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from exactlp.base.rationals import magnitude, power_of_two
from exactlp.base.sparse import SparseMatrix
from exactlp.fields.pattern import positions

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
WILD = 16
"""Past so many binary orders, a few passes of scaling are not enough."""


def split(values: Sequence[mpq]) -> tuple[Floats, Integers]:
    """Approximate mantissas and exact binary exponents, for values inside or beyond the range of a double."""
    # A reader makes one object of each distinct number, so there are usually few to convert.
    identities = np.fromiter(map(id, values), np.int64, len(values))
    _, first, place = np.unique(identities, return_index=True, return_inverse=True)
    mantissas, exponents = _split_each([values[k] for k in first.tolist()])
    return mantissas[place], exponents[place]


def _split_each(values: Sequence[mpq]) -> tuple[Floats, Integers]:
    try:
        floats = np.array(list(map(float, values)))
        suspects = np.flatnonzero(np.abs(floats) < 1e-300).tolist()
    except OverflowError:
        floats, suspects = np.zeros(len(values)), list(range(len(values)))
    mantissas, small_exponents = np.frexp(floats)
    exponents = small_exponents.astype(np.int64)
    for k in suspects:
        if values[k]:
            exponents[k] = magnitude(values[k])
            mantissas[k] = float(values[k] * power_of_two(-int(exponents[k])))
    return mantissas, exponents


@dataclass(frozen=True)
class FloatEntries:
    """A matrix's entries, column by column, as numpy arrays."""

    shape: tuple[int, int]
    rows: Integers
    columns: Integers
    mantissas: Floats
    exponents: Integers

    @classmethod
    def of(cls, matrix: SparseMatrix) -> "FloatEntries":
        values = list(chain.from_iterable(map(dict.values, matrix.columns)))
        return cls(matrix.shape, *positions(matrix), *split(values))

    def balancing_exponents(self, passes: int = 6) -> tuple[Integers, Integers]:
        """Row and column exponents that bring the geometric mean of each row and column near 1."""
        height, width = self.shape
        logs: Floats = np.log2(np.abs(self.mantissas)) + self.exponents
        row_counts = np.maximum(np.bincount(self.rows, minlength=height), 1)
        column_counts = np.maximum(np.bincount(self.columns, minlength=width), 1)
        by_row, by_column = np.zeros(height), np.zeros(width)
        for _ in range(passes):
            by_row = -np.bincount(self.rows, logs + by_column[self.columns], height) / row_counts
            by_column = -np.bincount(self.columns, logs + by_row[self.rows], width) / column_counts
        if np.abs(np.concatenate([by_row, by_column])).max(initial=0) > WILD:
            by_row, by_column = np.split(self._least_squares(logs, np.append(row_counts, column_counts)), [height])
        return np.rint(by_row).astype(np.int64), np.rint(by_column).astype(np.int64)

    def _least_squares(self, logs: Floats, counts: Integers) -> Floats:
        """Where the passes would end, after Curtis and Reid. That does not depend on the units of the data."""
        rows, columns, size = self.rows, self.shape[0] + self.columns, len(counts)

        def gathered(values: Floats) -> Floats:
            return np.asarray(np.bincount(rows, values, size) + np.bincount(columns, values, size), dtype=float)

        # Conjugate gradients, written out because scipy takes longer to load than most solves take.
        solution, residual = np.zeros(size), gathered(-logs)
        search = residual / counts
        first = product = residual @ search
        for _ in range(1000):
            if product <= 1e-16 * first:
                break
            image = gathered(search[rows] + search[columns])
            length = product / (search @ image)
            solution, residual = solution + length * search, residual - length * image
            previous, product = product, residual @ (residual / counts)
            search = residual / counts + product / previous * search
        return solution

    def scaled(self, by_row: Integers, by_column: Integers) -> Floats:
        return join(self.mantissas, self.exponents + by_row[self.rows] + by_column[self.columns])


def join(mantissas: Floats, exponents: Integers) -> Floats:
    """The doubles, held inside their range."""
    return np.asarray(np.ldexp(mantissas, np.clip(exponents, -1100, 1000)))
