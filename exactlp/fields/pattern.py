"""Where A D A' and its Cholesky factor have entries. None of this depends on D or on the field."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from exactlp.base.sparse import SparseMatrix
from exactlp.fields.arrays import Indices


def positions(matrix: SparseMatrix) -> tuple[Indices, Indices]:
    """The row and the column of each entry, column by column."""
    rows = np.fromiter(chain.from_iterable(matrix.columns), dtype=np.intp)
    return rows, np.repeat(np.arange(len(matrix.columns)), list(map(len, matrix.columns)))


class NormalPattern:
    """The upper triangle of A D A', column by column, with its whole diagonal.

    Term t multiplies the entries `first[t]` and `second[t]` of A, and adds to entry `target[t]`.
    """

    def __init__(self, row_of: Indices, column_of: Indices, height: int) -> None:
        position = np.arange(len(row_of))
        partners = np.searchsorted(column_of, column_of, side="right") - position
        self.first = np.repeat(position, partners)
        self.second = np.arange(len(self.first)) - np.repeat(np.cumsum(partners) - partners - position, partners)
        one, other = row_of[self.first], row_of[self.second]
        keys = np.maximum(one, other) * height + np.minimum(one, other)
        unique, inverse = _distinct(np.append(keys, np.arange(height) * (height + 1)), height * height)
        self.columns, self.rows = np.divmod(unique, max(height, 1))
        self.target, self.diagonal = inverse[: len(keys)], inverse[len(keys) :]


def _distinct(keys: Indices, limit: int) -> tuple[Indices, Indices]:
    """The distinct keys in order, and the place of each key among them. Marking beats sorting where they are many."""
    if limit > 30 * len(keys):
        return np.unique(keys, return_inverse=True)
    is_present, places = np.zeros(limit, dtype=bool), np.empty(limit, dtype=np.intp)
    is_present[keys] = True
    unique = np.flatnonzero(is_present)
    places[unique] = np.arange(len(unique))
    return unique, places[keys]


@dataclass(frozen=True)
class Analysis:
    """An elimination order, and in that order the structure of the matrix and of its factor."""

    order: Indices
    below: list[Indices]
    """For each column of the factor, its rows under the diagonal."""
    sources: list[tuple[Indices, Indices]]
    """For each column of the matrix, its rows from the diagonal down, and where their values are."""

    @property
    def column_counts(self) -> list[int]:
        return [len(rows) + 1 for rows in self.below]


def analyse(rows: Indices, columns: Indices, size: int, order: Sequence[int] | None = None) -> Analysis:
    """Factor a symmetric pattern symbolically, in the given order or else by approximate minimum degree."""
    chosen = _minimum_degree(rows, columns, size) if order is None else np.array(order, dtype=np.intp)
    rank = np.argsort(chosen)
    low, high = np.minimum(rank[rows], rank[columns]), np.maximum(rank[rows], rank[columns])
    by_column = np.argsort(low, kind="stable")
    groups = np.split(by_column, np.searchsorted(low[by_column], np.arange(1, size)))[:size]
    inherited: list[list[Indices]] = [[] for _ in range(size)]
    below = []
    for j, group in enumerate(groups):
        below.append(np.unique(np.concatenate([high[group], *inherited[j]]))[1:])
        if len(below[j]):
            inherited[below[j][0]].append(below[j])
    return Analysis(chosen, below, [(high[group], group) for group in groups])


def factor_column_counts(matrix: SparseMatrix, order: Sequence[int] | None = None) -> list[int]:
    """The entries in each column of the symbolic Cholesky factor of A D A', diagonal included."""
    from scipy import sparse

    rows, columns = positions(matrix)
    ones = sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=matrix.shape)
    upper = sparse.triu(ones @ ones.T + sparse.eye_array(matrix.height), format="coo")
    return analyse(upper.row, upper.col, matrix.height, order).column_counts


def _minimum_degree(rows: Indices, columns: Indices, size: int) -> Indices:
    import qdldl
    from scipy import sparse

    if size < 3:
        return np.arange(size)
    # qdldl exposes its AMD ordering only through a factorisation, so give it a harmless matrix.
    dominant = sparse.csc_matrix((np.where(rows == columns, 2.0 * size, 1.0), (rows, columns)), (size, size))
    return np.asarray(qdldl.Solver(dominant, upper=True).factors()[2], dtype=np.intp)
