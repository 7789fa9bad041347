"""What the simplex method needs of its numbers. in_rationals.py supplies rationals, and in_balls.py balls.

As in basis.py, index k < n is a variable and index n + i is the activity of row i. Costs are minimised.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, Protocol, TypeAlias

from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO
from exactlp.problems.program import LinearProgram

if TYPE_CHECKING:
    from flint import arb

Number: TypeAlias = "mpq | arb"
"""A comparison of balls is true only if it is certain. So a ball around zero is neither `!= 0` nor `== 0`."""
Vector: TypeAlias = dict[int, Number]
"""A missing entry is zero."""


class Factors(Protocol):
    """Of the tight rows in the basic columns. Vectors keep the indices that these have in the problem."""

    def solve(self, activities: Vector) -> Vector: ...
    def solve_transposed(self, costs: Vector) -> Vector: ...


class Arithmetic(ABC):
    """A problem in one kind of number."""

    def __init__(self, problem: LinearProgram) -> None:
        self.problem, self.n, convert = problem, problem.shape[1], self.convert
        self.zero, self.one = convert(ZERO), convert(ONE)
        self.columns = [{self.n + i: convert(v) for i, v in column.items()} for column in problem.matrix.columns]
        self.rows = {k: {j: self.columns[j][k] for j in row} for k, row in enumerate(problem.matrix.rows, self.n)}
        self.cost = {j: convert(problem.sense * c) for j, c in enumerate(problem.cost) if c}
        lower, upper = problem.all_bounds
        self.lower, self.upper = ([None if b is None else convert(b) for b in side] for side in (lower, upper))
        self.fixed = {k for k, low in enumerate(lower) if low is not None and low == upper[k]}

    @abstractmethod
    def convert(self, value: mpq) -> Number: ...

    @abstractmethod
    def factor(self, tight: Sequence[int], basic: Sequence[int]) -> Factors: ...

    @abstractmethod
    def is_blurred(self, value: Number) -> bool:
        """Whether rounding has left too little of a value that is not zero to go on with."""

    @abstractmethod
    def centre(self, value: Number) -> Number:
        """The value without its error, for quantities that we are free to choose."""
