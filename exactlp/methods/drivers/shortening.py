"""Keeping exact iterates short. Left alone, their bit length grows four- to sixfold at each step."""

from collections.abc import Iterator, Sequence

from gmpy2 import context, mpq

from exactlp.base.rationals import magnitude, power_of_two
from exactlp.base.sparse import SparseMatrix
from exactlp.problems.elimination import Elimination


def on_grid(values: Sequence[mpq], unit: mpq) -> list[mpq]:
    with context():  # `round` goes in the direction of the caller's context
        return [round(value / unit) * unit for value in values]


def finer_grids(positive: Sequence[mpq]) -> Iterator[mpq]:
    """Ever smaller units, all far below the least of these numbers."""
    least = magnitude(min(positive))
    return (power_of_two(least - guard) for guard in (32, 64, 128, 512, 2048))


class FeasibleRounding:
    """Rounds a solution of A x = b, then moves the variables of one fixed basis so that it is a solution again."""

    def __init__(self, A: SparseMatrix, b: Sequence[mpq]) -> None:
        self.A, self.b = A, b
        self.elimination = Elimination(A.rows, len(A.columns))

    def __call__(self, x: Sequence[mpq], unit: mpq) -> list[mpq]:
        rounded = on_grid(x, unit)
        residual = [target - value for target, value in zip(self.b, self.A.times(rounded), strict=True)]
        correction = self.elimination.solve(residual)
        assert correction is not None, "x solves the equations, so they are consistent"
        return [value + change for value, change in zip(rounded, correction, strict=True)]
