"""A basis of a general LP, solved exactly.

Throughout, index k < n is a variable and index n + i is the activity of row i. Costs are minimised.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO, over_common_denominator
from exactlp.base.sparse import SparseMatrix, SparseVector
from exactlp.problems.elimination import Elimination, TooLong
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


class Basis:
    """Build one with `solve_basis`."""

    def __init__(self, problem: LinearProgram, statuses: Sequence[int]) -> None:
        self.problem, self.n = problem, problem.shape[1]
        self.lower, self.upper = problem.all_bounds
        self.statuses = [
            status if status == BASIC else resting_status(status, low, high)
            for status, low, high in zip(statuses, self.lower, self.upper, strict=True)
        ]
        self.columns = [j for j in range(self.n) if statuses[j] == BASIC]
        self.rows = [i for i, status in enumerate(statuses[self.n :]) if status != BASIC]
        place = {i: k for k, i in enumerate(self.rows)}
        kept = [{place[i]: v for i, v in problem.matrix.columns[j].items() if i in place} for j in self.columns]
        self._kernel = SparseMatrix(len(self.rows), kept)
        self._solver: Any = None
        self.values = self._values()
        """Of the variables. Row activities are in `scaled_values`."""
        self.duals = self.prices(self.cost, {})  # here, so that a singular basis shows itself at once

    def _solved(self, solve: Callable[[Any], list[mpq]]) -> list[mpq]:
        """Eliminate in rationals until that has cost about half of what numeric lifting would, then lift."""
        size, entries = len(self.rows), self._kernel.nonzero_count
        if self._solver is None or isinstance(self._solver, Elimination):
            try:
                if self._solver is None:
                    liftable = size == len(self.columns) > 40
                    self._solver = self._eliminate(
                        (lambda words: 10_000 + entries + words * (size + 200)) if liftable else None
                    )
                return solve(self._solver)
            except TooLong:
                self._solver = None
        from exactlp.certify.lifting import Lifting, LiftingFailed  # scipy takes long to load

        try:
            self._solver = self._solver or Lifting(self._kernel)
            return solve(self._solver)
        except LiftingFailed:
            self._solver = self._eliminate(None)
            return solve(self._solver)

    def _eliminate(self, work_limit: Callable[[int], float] | None) -> Elimination:
        elimination = Elimination(self._kernel.rows, len(self.columns), work_limit)
        if len(elimination.steps) == len(self.rows) == len(self.columns):
            return elimination
        rows, columns = set(elimination.pivot_rows), set(elimination.pivot_columns)
        statuses = list(self.statuses)
        for k, i in enumerate(self.rows):
            statuses[self.n + i] = statuses[self.n + i] if k in rows else BASIC
        for k, j in enumerate(self.columns):
            statuses[j] = BASIC if k in columns else AT_LOWER
        raise _Singular(statuses)

    def _complete(self, x: list[mpq], activity: Callable[[int], mpq]) -> list[mpq]:
        """Fill in the basic variables of x so that each non-basic row has the given activity."""
        known = self.problem.matrix.times(x)
        rhs = [activity(i) - known[i] for i in self.rows]
        for j, value in zip(self.columns, self._solved(lambda solver: solver.solve(rhs)), strict=True):
            x[j] = value
        return x

    def _values(self) -> list[mpq]:
        return self._complete([self.resting_value(j) for j in range(self.n)], lambda i: self.resting_value(self.n + i))

    def resting_value(self, k: int) -> mpq:
        status = self.statuses[k]
        return self.lower[k] if status == AT_LOWER else self.upper[k] if status == AT_UPPER else ZERO

    def edge(self, k: int) -> list[mpq]:
        """How everything changes as non-basic k rises by one."""
        x = self._complete([ONE if j == k else ZERO for j in range(self.n)], lambda i: ONE if self.n + i == k else ZERO)
        return x + self.problem.matrix.times(x)

    def prices(self, cost: Sequence[mpq], row_cost: SparseVector) -> list[mpq]:
        """Row duals for costs on the variables and on basic rows."""
        y = [-row_cost[i] if i in row_cost else ZERO for i in range(self.problem.shape[0])]
        known = self.problem.matrix.transposed_times(y) if row_cost else [ZERO] * self.n
        rhs = [cost[j] - known[j] for j in self.columns]
        for i, value in zip(self.rows, self._solved(lambda solver: solver.solve_transposed(rhs)), strict=True):
            y[i] = value
        return y

    @cached_property
    def cost(self) -> list[mpq]:
        return [-c for c in self.problem.cost] if self.problem.maximize else self.problem.cost

    @cached_property
    def scaled_values(self) -> tuple[list[mpq], mpq]:
        """Variables and activities, times the scale that comes with them."""
        x, scale = over_common_denominator(self.values)
        return x + self.problem.matrix.times(x), scale

    def scaled_reduced_costs(self, cost: Sequence[mpq], y: Sequence[mpq]) -> tuple[list[mpq], mpq]:
        duals, scale = over_common_denominator(y)
        prices = self.problem.matrix.transposed_times(duals)
        return [c * scale - price for c, price in zip(cost, prices, strict=True)] + duals, scale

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

    def improving(self, reduced: Sequence[mpq]) -> list[int]:
        """The non-basic variables that can move against their reduced cost."""
        return [
            k
            for k, (d, status) in enumerate(zip(reduced, self.statuses, strict=True))
            if d and status not in (BASIC, AT_LOWER if d > 0 else AT_UPPER) and not self._is_fixed(k)
        ]

    def _is_fixed(self, k: int) -> bool:
        return self.lower[k] is not None and bool(self.lower[k] == self.upper[k])


class _Singular(Exception):
    def __init__(self, mended: list[int]) -> None:
        self.mended = mended


def solve_basis(problem: LinearProgram, statuses: Sequence[int]) -> Basis:
    """Any statuses will do: a singular or miscounted basis is mended with slack rows."""
    try:
        return Basis(problem, statuses)
    except _Singular as singular:
        return Basis(problem, singular.mended)
