"""Factoring the normal equations in doubles: dense or banded by LAPACK, or sparse by qdldl."""

import math

import numpy as np
import qdldl
from scipy import sparse
from scipy.linalg import lapack, solve_triangular

from exactlp.base.deadline import abandonable, check_deadline
from exactlp.base.errors import Breakdown
from exactlp.fields.arrays import Array, LinearMap
from exactlp.fields.matrix import Matrix
from exactlp.fields.pattern import NormalPattern

_SHIFTS = (1e-15, 1e-14, 1e-12, 1e-10, 1e-7)
"""Neither library can drop a pivot, so the guard enlarges the diagonal by the first of these that works."""


_PANEL = 384
_SLIGHT_WORK, _MOST_BAND_WORK = 1e7, 3e10
_SLOW_ROWS = 2500
"""From here a factorisation may take seconds, so it runs where it can be abandoned."""
_LAPACK_GAIN = 15
"""How many times faster LAPACK multiplies and adds than qdldl, as measured."""


def _cholesky(upper: Array) -> Array | None:
    """A large matrix goes by panels, so that the time limit and Ctrl-C are heard between them."""
    if len(upper) < _SLOW_ROWS:
        factor, failed = lapack.dpotrf(upper, clean=False)
        return None if failed else np.asarray(factor)
    factor = np.array(upper, order="F")
    for start in range(0, len(factor), _PANEL):
        check_deadline()
        done, rows = slice(start), slice(start, start + _PANEL)
        panel = factor[rows, start:] - factor[done, rows].T @ factor[done, start:]
        corner, failed = lapack.dpotrf(panel[:, : len(panel)])
        if failed:
            return None
        factor[rows, start:] = solve_triangular(corner, panel, trans="T", check_finite=False)
    return factor


def dense_solver(upper: Array, guarded: bool) -> LinearMap:
    diagonal = upper.diagonal().copy()
    for shift in _SHIFTS if guarded else (0.0,):
        np.fill_diagonal(upper, diagonal + shift * np.where(diagonal > 0, diagonal, 1))
        if (factor := _cholesky(upper)) is not None:
            break
    else:
        raise Breakdown("the normal equations are not positive definite at this precision")
    return lambda rhs: np.asarray(lapack.dpotrs(factor, rhs)[0])


class BorderedSystem:
    """A D A' with the dense columns of A kept in a border, where they cause no fill:

    [ S Ds S'    B     ] [d]   [r]
    [   B'    -Db^(-1) ] [t] = [0]      for A = [S B].
    """

    def __init__(self, matrix: Matrix, with_border: bool = True) -> None:
        self.height, width = matrix.shape
        counts = np.bincount(matrix.column_of, minlength=width)
        is_dense = (counts > max(100, 4 * math.sqrt(self.height), 10 * counts.mean())) & with_border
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
        self.factors: qdldl.Solver = None
        self.fills_in = False
        self.band: Band | None = None

    def solver(self, weights: Array, guarded: bool) -> LinearMap:
        """The returned solver is valid until the next call, which reuses the ordering and the memory."""
        entries = self.entries_from_weights @ weights
        diagonal = entries[self.diagonal] + self.border_squares @ weights[self.border]
        self.upper.data[: len(entries)] = entries
        if self.fills_in:
            return dense_solver(self.upper.toarray(order="F"), guarded)
        self.upper.data[self.upper.indptr[self.height + 1 :] - 1] = -1 / weights[self.border]
        # Without its border the block may be singular, and then even an unguarded solve needs a shift.
        for shift in _SHIFTS if guarded or len(self.border) else (0.0,):
            self.upper.data[self.diagonal] = entries[self.diagonal] + shift * np.where(diagonal > 0, diagonal, 1)
            if self.band:
                if solve := self.band.solver(self.upper.data):
                    return solve
            elif abandonable(self._factor) if self.height >= _SLOW_ROWS else self._factor():
                padding = np.zeros(len(self.border))
                return lambda rhs: np.asarray(self.factors.solve(np.append(rhs, padding))[: self.height])
        raise Breakdown("the normal equations are not positive definite at this precision")

    def _factor(self) -> bool:
        try:
            if is_first := self.factors is None:
                self.factors = qdldl.Solver(self.upper, upper=True)
            else:
                self.factors.update(self.upper, upper=True)
        except (RuntimeError, ValueError):
            return False
        factor, pivots, _ = self.factors.factors()
        if is_first and not len(self.border):
            self._choose_route(float(np.square(np.diff(factor.indptr), dtype=float).sum()))
        return bool(np.count_nonzero(pivots > 0) == self.height and pivots.all())

    def _choose_route(self, sparse_work: float) -> None:
        """For the factorisations after the first, which has shown what the sparse route costs."""
        dense_work, allowed = self.height**3 / 3 + 300 * self.height**2, _LAPACK_GAIN * sparse_work
        if sparse_work > _SLIGHT_WORK and (band := Band(self.upper)).work < min(allowed, dense_work, _MOST_BAND_WORK):
            self.band = band
        else:
            self.fills_in = dense_work < allowed


class Band:
    """The same matrix in the order, its own or reverse Cuthill-McKee, that keeps it nearer to the diagonal."""

    def __init__(self, upper: sparse.csc_matrix) -> None:
        from scipy.sparse.csgraph import reverse_cuthill_mckee

        size, rows = upper.shape[0], upper.indices
        columns = np.repeat(np.arange(size), np.diff(upper.indptr))
        ranks = np.arange(size), np.argsort(reverse_cuthill_mckee(upper))
        self.rank = min(ranks, key=lambda rank: int(abs(rank[rows] - rank[columns]).max()))
        self.places = abs(self.rank[rows] - self.rank[columns]), np.minimum(self.rank[rows], self.rank[columns])
        self.order, self.shape = np.argsort(self.rank), (int(self.places[0].max()) + 1, size)
        self.work = size * self.shape[0] * (self.shape[0] + 300)

    def solver(self, entries: Array) -> LinearMap | None:
        diagonals = np.zeros(self.shape, order="F")
        diagonals[self.places] = entries
        factor, failed = lapack.dpbtrf(diagonals, lower=True, overwrite_ab=True)
        return None if failed else lambda rhs: lapack.dpbtrs(factor, rhs[self.order], lower=True)[0][self.rank]
