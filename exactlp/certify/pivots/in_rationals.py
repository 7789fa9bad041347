"""The simplex method in rationals. Slow where the numbers are long, but it ends, and is always right."""

from collections.abc import Sequence

from gmpy2 import mpq

from exactlp.base.rationals import ZERO
from exactlp.base.sparse import SparseMatrix, SparseVector
from exactlp.base.stages import announce
from exactlp.certify.basis import Basis, solve_basis
from exactlp.certify.certificate import Certificate
from exactlp.certify.kernel import KernelSolver
from exactlp.certify.pivots.arithmetic import Arithmetic, Factors
from exactlp.certify.pivots.simplex import Simplex
from exactlp.certify.proposal import certificate_of


def pivot_to_the_end(basis: Basis) -> tuple[Certificate, int]:
    """The answer and the number of pivots."""
    simplex = Simplex(Rationals(basis.problem), basis.statuses)
    while (conclusion := simplex.round()) is None:
        announce("exact pivot %d: %d bounds broken, %d ways to improve", simplex.pivots, *simplex.faults())
    return certificate_of(solve_basis(basis.problem, simplex.statuses), *conclusion), simplex.pivots


class Rationals(Arithmetic):
    def convert(self, value: mpq) -> mpq:
        return value

    def factor(self, tight: Sequence[int], basic: Sequence[int]) -> Factors:
        return _RationalFactors(self.problem.matrix, tight, basic)

    def is_blurred(self, value: mpq) -> bool:
        return False

    def centre(self, value: mpq) -> mpq:
        return value


class _RationalFactors:
    def __init__(self, matrix: SparseMatrix, tight: Sequence[int], basic: Sequence[int]) -> None:
        self.tight, self.basic = tight, basic
        self.kernel = KernelSolver(matrix, [k - matrix.shape[1] for k in tight], basic)

    def solve(self, activities: SparseVector) -> SparseVector:
        return _keyed(self.basic, self.kernel.solve([activities.get(k, ZERO) for k in self.tight]))

    def solve_transposed(self, costs: SparseVector) -> SparseVector:
        return _keyed(self.tight, self.kernel.solve_transposed([costs.get(j, ZERO) for j in self.basic]))


def _keyed(keys: Sequence[int], values: Sequence[mpq]) -> SparseVector:
    return {key: value for key, value in zip(keys, values, strict=True) if value}
