"""Exact solves with the kernel of a basis: its tight rows in its basic columns."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Protocol

from gmpy2 import mpq

from exactlp.base.sparse import SparseMatrix
from exactlp.problems.elimination import Elimination, TooLong

_FEW_ROWS, _MANY_ROWS, _MOST_DENSE_ROWS = 12, 40, 120


class Singular(Exception):
    """These rows and columns of the kernel make a part of it that is not singular."""

    def __init__(self, rows: list[int], columns: list[int]) -> None:
        self.rows, self.columns = rows, columns


class _Solver(Protocol):
    def solve(self, rhs: Sequence[mpq]) -> list[mpq] | None: ...
    def solve_transposed(self, rhs: Sequence[mpq]) -> list[mpq] | None: ...


class KernelSolver:
    """By the first of elimination, lifting and FLINT that manages. Solving may raise Singular."""

    def __init__(self, matrix: SparseMatrix, rows: Sequence[int], columns: Sequence[int]) -> None:
        place = {i: k for k, i in enumerate(rows)}
        kept = [{place[i]: v for i, v in matrix.columns[j].items() if i in place} for j in columns]
        self._solver: _Solver | None = None
        self._solvers = _candidates(SparseMatrix(len(rows), kept))

    def solve(self, rhs: Sequence[mpq]) -> list[mpq]:
        return self._solved(lambda solver: solver.solve(rhs))

    def solve_transposed(self, rhs: Sequence[mpq]) -> list[mpq]:
        return self._solved(lambda solver: solver.solve_transposed(rhs))

    def _solved(self, solve: Callable[[_Solver], list[mpq] | None]) -> list[mpq]:
        while True:
            self._solver = self._solver or next(self._solvers)
            with suppress(TooLong, ZeroDivisionError):
                solution = solve(self._solver)
                assert solution is not None, "the kernel is square and of full rank"
                return solution
            self._solver = None


def _candidates(kernel: SparseMatrix) -> Iterator[_Solver]:
    """FLINT and scipy take long to load, so each waits until it is needed."""
    (size, width), entries = kernel.shape, kernel.nonzero_count
    is_square = size == width
    is_dense = is_square and size > _FEW_ROWS and entries > size * size / 4
    if is_square and size > _MANY_ROWS:
        if not is_dense:  # eliminate until that has cost about half of what lifting would
            with suppress(TooLong):
                yield _eliminate(kernel, lambda words: 10_000 + entries + words * (size + 200))
        if not is_dense or size > _MOST_DENSE_ROWS:
            from exactlp.certify.lifting import Lifting

            with suppress(ZeroDivisionError):
                yield Lifting(kernel)
    if is_dense:
        from exactlp.certify.dense import DenseSolver

        yield DenseSolver(kernel)
    yield _eliminate(kernel, None)


def _eliminate(kernel: SparseMatrix, work_limit: Callable[[int], float] | None) -> Elimination:
    height, width = kernel.shape
    elimination = Elimination(kernel.rows, width, work_limit)
    if not len(elimination.steps) == height == width:
        raise Singular(elimination.pivot_rows, elimination.pivot_columns)
    return elimination
