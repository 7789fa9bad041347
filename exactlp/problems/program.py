"""The general linear program."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

from gmpy2 import mpq

from exactlp.base.rationals import ZERO
from exactlp.base.sparse import SparseMatrix, dot

Bound: TypeAlias = mpq | None
"""None is minus infinity for a lower bound and plus infinity for an upper one."""


@dataclass(frozen=True, repr=False)
class LinearProgram:
    """Minimise or maximise cost.x + constant, with row_lower <= matrix x <= row_upper and lower <= x <= upper.

    Get one from `read_problem` or `problem_from_arrays`.
    """

    matrix: SparseMatrix
    cost: list[mpq]
    row_lower: list[Bound]
    row_upper: list[Bound]
    lower: list[Bound]
    upper: list[Bound]
    row_names: list[str]
    column_names: list[str]
    maximize: bool = False
    constant: mpq = ZERO
    name: str = field(default="", compare=False)

    @property
    def shape(self) -> tuple[int, int]:
        return self.matrix.shape

    @property
    def sense(self) -> int:
        """The factor that turns the objective into one to minimise."""
        return -1 if self.maximize else 1

    @property
    def all_bounds(self) -> tuple[list[Bound], list[Bound]]:
        """The lower and the upper bounds: of the variables, then of the rows."""
        return self.lower + self.row_lower, self.upper + self.row_upper

    def objective(self, x: Sequence[mpq]) -> mpq:
        return dot(self.cost, x) + self.constant

    def reduced_costs(self, y: Sequence[mpq]) -> list[mpq]:
        return [c - price for c, price in zip(self.cost, self.matrix.transposed_times(y), strict=True)]

    def __repr__(self) -> str:
        height, width = self.shape
        goal = "maximise" if self.maximize else "minimise"
        return f"<LinearProgram {self.name!r}: {goal}, {height} rows, {width} columns>"


def in_standard_form(A: SparseMatrix, b: list[mpq], c: list[mpq]) -> LinearProgram:
    """min c.x with A x = b and x >= 0."""
    m, n = A.shape
    return LinearProgram(A, c, list(b), list(b), [ZERO] * n, [None] * n, numbered("r", m), numbered("x", n))


def numbered(prefix: str, count: int) -> list[str]:
    return [f"{prefix}{index}" for index in range(count)]


class Contradiction(Exception):
    """Exact arithmetic found the LP infeasible while rewriting it."""
