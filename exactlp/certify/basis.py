"""A basis of a general LP, solved exactly.

Throughout, index k < n is a variable and index n + i is the activity of row i. Costs are minimised.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple, Protocol

from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO, over_common_denominator
from exactlp.base.sparse import SparseMatrix, SparseVector, nonzeros, sparse_dot
from exactlp.problems.elimination import Elimination, TooLong
from exactlp.problems.program import Bound, LinearProgram

AT_LOWER, BASIC, AT_UPPER, AT_ZERO = range(4)
"""These are HiGHS's codes too."""
_FEW_ROWS, _MANY_ROWS, _MOST_DENSE_ROWS = 12, 40, 120


def slack_statuses(problem: LinearProgram) -> list[int]:
    return [AT_LOWER] * problem.shape[1] + [BASIC] * problem.shape[0]


def resting_status(status: int, low: Bound, high: Bound) -> int:
    """The nearest status that the bounds allow a non-basic variable."""
    if high is not None and (status == AT_UPPER or low is None):
        return AT_UPPER
    return AT_ZERO if low is None else AT_LOWER


class _Solver(Protocol):
    def solve(self, rhs: Sequence[mpq]) -> list[mpq] | None: ...
    def solve_transposed(self, rhs: Sequence[mpq]) -> list[mpq] | None: ...


class _Exchange(NamedTuple):
    leaving: int
    edge: SparseVector
    """The pivot's edge, scaled so that the leaving variable rises by one."""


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
        self._solver: _Solver | None = None
        self._solvers = self._candidates()
        self.exchanges: list[_Exchange] = []
        """The pivots since the kernel was factored: its inverse in product form."""
        self.values = self._values()
        """Of the variables. Row activities are in `scaled_values`."""
        _ = self.duals  # here, so that a singular basis shows itself at once

    def _solved(self, solve: Callable[[_Solver], list[mpq] | None]) -> list[mpq]:
        """By the first solver that manages."""
        while True:
            self._solver = self._solver or next(self._solvers)
            with suppress(TooLong, ZeroDivisionError):
                solution = solve(self._solver)
                assert solution is not None, "the kernel is square and of full rank"
                return solution
            self._solver = None

    def _candidates(self) -> Iterator[_Solver]:
        """FLINT and scipy take long to load, so each waits until it is needed."""
        size, entries = len(self.rows), self._kernel.nonzero_count
        is_square = size == len(self.columns)
        is_dense = is_square and size > _FEW_ROWS and entries > size * size / 4
        if is_square and size > _MANY_ROWS:
            if not is_dense:  # eliminate until that has cost about half of what lifting would
                with suppress(TooLong):
                    yield self._eliminate(lambda words: 10_000 + entries + words * (size + 200))
            if not is_dense or size > _MOST_DENSE_ROWS:
                from exactlp.certify.lifting import Lifting

                with suppress(ZeroDivisionError):
                    yield Lifting(self._kernel)
        if is_dense:
            from exactlp.certify.dense import DenseSolver

            yield DenseSolver(self._kernel)
        yield self._eliminate(None)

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
        last = max((t for t, each in enumerate(self.exchanges) if each.leaving == k), default=-1)
        if last < 0:
            x = self._complete([ONE if j == k else ZERO for j in range(self.n)], lambda i: mpq(self.n + i == k))
            rates = x + self.problem.matrix.times(x)
        else:
            rates = [self.exchanges[last].edge.get(j, ZERO) for j in range(len(self.statuses))]
        for leaving, edge in self.exchanges[last + 1 :]:
            if excess := rates[leaving]:
                for j, rate in edge.items():
                    rates[j] -= excess * rate
        return rates

    def prices(self, costs: Sequence[mpq]) -> list[mpq]:
        """Row duals, for costs on the variables and the rows."""
        costs = list(costs)
        for leaving, edge in reversed(self.exchanges):
            costs[leaving] -= sparse_dot(edge, costs)
        y = [-cost for cost in costs[self.n :]]
        known = self.problem.matrix.transposed_times(y) if any(y) else [ZERO] * self.n
        rhs = [costs[j] - known[j] for j in self.columns]
        for i, value in zip(self.rows, self._solved(lambda solver: solver.solve_transposed(rhs)), strict=True):
            y[i] += value
        return y

    def pivot(self, entering: int, leaving: int, status: int, edge: list[mpq], length: mpq) -> None:
        """Move along the edge, and update the factorisation."""
        self.values = [value + length * rate for value, rate in zip(self.values, edge, strict=False)]
        self.statuses[entering] = BASIC
        self.statuses[leaving] = status
        if entering != leaving:
            self.exchanges.append(_Exchange(leaving, nonzeros(rate / edge[leaving] for rate in edge)))
        for stale in ("duals", "scaled_values", "violations"):
            vars(self).pop(stale, None)

    @cached_property
    def duals(self) -> list[mpq]:
        return self.prices(self.cost + [ZERO] * self.problem.shape[0])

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
