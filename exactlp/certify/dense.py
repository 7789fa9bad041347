"""Exact solutions of a dense system, by FLINT. Its p-adic lifting does not mind ill-conditioning."""

from collections.abc import Sequence

from flint import fmpq_mat
from gmpy2 import mpq

from exactlp.base.deadline import check_deadline
from exactlp.base.flint_support import to_fmpq
from exactlp.base.rationals import to_rational
from exactlp.base.sparse import SparseMatrix


class DenseSolver:
    """Solving raises ZeroDivisionError if the matrix is singular."""

    def __init__(self, matrix: SparseMatrix) -> None:
        self.matrix = fmpq_mat([list(map(to_fmpq, row)) for row in matrix.to_dense()])

    def solve(self, rhs: Sequence[mpq]) -> list[mpq]:
        return _solved(self.matrix, rhs)

    def solve_transposed(self, rhs: Sequence[mpq]) -> list[mpq]:
        return _solved(self.matrix.transpose(), rhs)


def _solved(matrix: fmpq_mat, rhs: Sequence[mpq]) -> list[mpq]:
    check_deadline()
    return list(map(to_rational, matrix.solve(fmpq_mat(len(rhs), 1, list(map(to_fmpq, rhs)))).entries()))
