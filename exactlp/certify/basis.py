"""A basis of a general LP, solved exactly.

Throughout, index k < n is a variable and index n + i is the activity of row i. Costs are minimised.
"""

from collections.abc import Callable, Sequence
from functools import cached_property

from gmpy2 import mpq

from exactlp.base.deadline import enforced
from exactlp.base.rationals import ONE, ZERO, over_common_denominator
from exactlp.certify.kernel import KernelSolver, Singular
from exactlp.problems.program import Bound, LinearProgram

AT_LOWER, BASIC, AT_UPPER, AT_ZERO = range(4)
"""These are HiGHS's codes too."""


def slack_statuses(problem: LinearProgram) -> list[int]:
    return [AT_LOWER] * problem.shape[1] + [BASIC] * problem.shape[0]


def resting_status(status: int, low: Bound, high: Bound) -> int:
    """The nearest status that the bounds allow a non-basic variable."""
    if high is not None and (status == AT_UPPER or low is None):
        return AT_UPPER
    return AT_ZERO if low is None else AT_LOWER


def kernel_of(problem: LinearProgram, statuses: Sequence[int]) -> tuple[list[int], list[int]]:
    """The tight rows and the basic columns."""
    height, n = problem.shape
    return [i for i in range(height) if statuses[n + i] != BASIC], [j for j in range(n) if statuses[j] == BASIC]


class Basis:
    """Build one with `solve_basis`."""

    def __init__(self, problem: LinearProgram, statuses: Sequence[int]) -> None:
        self.problem, self.n = problem, problem.shape[1]
        self.lower, self.upper = problem.all_bounds
        self.statuses = [
            status if status == BASIC else resting_status(status, low, high)
            for status, low, high in zip(statuses, self.lower, self.upper, strict=True)
        ]
        self.rows, self.columns = kernel_of(problem, statuses)
        self._kernel = KernelSolver(problem.matrix, self.rows, self.columns)
        self.values = self._values()
        """Of the variables. Row activities are in `scaled_values`."""
        _ = self.duals  # here, so that a singular basis shows itself at once

    def _complete(self, x: list[mpq], activity: Callable[[int], mpq]) -> list[mpq]:
        """Fill in the basic variables of x so that each non-basic row has the given activity."""
        known = self.problem.matrix.times(x)
        rhs = [activity(i) - known[i] for i in self.rows]
        for j, value in zip(self.columns, self._kernel.solve(rhs), strict=True):
            x[j] = value
        return x

    def _values(self) -> list[mpq]:
        return self._complete([self.resting_value(j) for j in range(self.n)], lambda i: self.resting_value(self.n + i))

    def resting_value(self, k: int) -> mpq:
        status = self.statuses[k]
        return self.lower[k] if status == AT_LOWER else self.upper[k] if status == AT_UPPER else ZERO

    def edge(self, k: int) -> list[mpq]:
        """How the variables change as non-basic k rises by one."""
        return self._complete([ONE if j == k else ZERO for j in range(self.n)], lambda i: mpq(self.n + i == k))

    def prices(self, costs: Sequence[mpq]) -> list[mpq]:
        """Row duals, for costs on the variables and the rows."""
        y = [-cost for cost in costs[self.n :]]
        known = self.problem.matrix.transposed_times(y) if any(y) else [ZERO] * self.n
        rhs = [costs[j] - known[j] for j in self.columns]
        for i, value in zip(self.rows, self._kernel.solve_transposed(rhs), strict=True):
            y[i] += value
        return y

    @cached_property
    def duals(self) -> list[mpq]:
        return self.prices(self.cost + [ZERO] * self.problem.shape[0])

    @cached_property
    def cost(self) -> list[mpq]:
        return [-c for c in self.problem.cost] if self.problem.maximize else self.problem.cost

    @cached_property
    def scaled_values(self) -> tuple[list[mpq], mpq]:
        """Variables and activities, times the scale that comes with them."""
        with enforced():  # long numbers can make this take seconds
            x, scale = over_common_denominator(self.values)
            return x + self.problem.matrix.times(x), scale

    @cached_property
    def scaled_reduced_costs(self) -> tuple[list[mpq], mpq]:
        with enforced():
            duals, scale = over_common_denominator(self.duals)
            prices = self.problem.matrix.transposed_times(duals)
        return [c * scale - price for c, price in zip(self.cost, prices, strict=True)] + duals, scale

    @cached_property
    def violations(self) -> dict[int, int]:
        """The basic variables below (-1) or above (1) their bounds."""
        values, scale = self.scaled_values
        found: dict[int, int] = {}
        for k, (value, low, high) in enumerate(zip(values, self.lower, self.upper, strict=True)):
            if low is not None and value < low * scale:
                found[k] = -1
            elif high is not None and value > high * scale:
                found[k] = 1
        return found

    @cached_property
    def improving(self) -> list[int]:
        """The non-basic variables that can move against their reduced cost."""
        return [
            k
            for k, (d, status) in enumerate(zip(self.scaled_reduced_costs[0], self.statuses, strict=True))
            if d and status not in (BASIC, AT_LOWER if d > 0 else AT_UPPER) and not self._is_fixed(k)
        ]

    def _is_fixed(self, k: int) -> bool:
        return self.lower[k] is not None and bool(self.lower[k] == self.upper[k])


def solve_basis(problem: LinearProgram, statuses: Sequence[int]) -> Basis:
    """Any statuses will do: a singular or miscounted basis is mended with slack rows."""
    try:
        return Basis(problem, statuses)
    except Singular as singular:
        (rows, columns), mended = kernel_of(problem, statuses), list(statuses)
        for k in set(range(len(rows))).difference(singular.rows):
            mended[problem.shape[1] + rows[k]] = BASIC
        for k in set(range(len(columns))).difference(singular.columns):
            mended[columns[k]] = AT_LOWER
        return Basis(problem, mended)
