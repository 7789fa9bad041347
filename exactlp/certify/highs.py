"""HiGHS proposes bases in doubles. Nothing that it says is believed."""

from __future__ import annotations

import threading
from collections.abc import Sequence

import highspy
import numpy as np
from gmpy2 import mpq

from exactlp.base.deadline import abandonable, check_deadline, count_iterations, iterations_left, seconds_left
from exactlp.base.rationals import ZERO
from exactlp.base.sparse import SparseMatrix, nonzeros
from exactlp.base.stages import announce
from exactlp.certify.basis import AT_LOWER, AT_UPPER, BASIC, Basis
from exactlp.problems.program import Bound, LinearProgram
from exactlp.problems.scaling import WILD, FloatEntries, Floats, Integers, join, split

_HUGE = 1e15
_WELL_SCALED = 10
_MANY_ROWS = 800
_SMALL = 500_000
_QUICK_ENTRIES = 10_000
_CROWDED_ROW = 7
_SIMPLEX_WORK = 100_000_000
_SCALE_BITS, _MOST_SCALES = 32, 8
"""A round of refinement sees only errors within so many bits of the largest. Past so many scales, pivots cost less."""
_STATUSES = [highspy.HighsBasisStatus(code) for code in range(4)]


class Proposer:
    """The problem in doubles, scaled by powers of two so that data of any size fits."""

    def __init__(self, problem: LinearProgram) -> None:
        self.problem = problem
        self.entries = entries = FloatEntries.of(problem.matrix)
        by_row, by_column = entries.balancing_exponents()
        spread = np.abs(np.concatenate([by_row, by_column])).max(initial=0)
        if spread <= _WELL_SCALED:
            by_row, by_column = 0 * by_row, 0 * by_column
        elif spread > WILD:
            by_row, by_column = FloatEntries.of(_bordered(problem)).balancing_exponents()
            by_row, by_column = by_row[:-2], by_column[:-1]
        self.values = entries.scaled(by_row, by_column)
        self.units = np.concatenate([by_column, -by_row])
        """The binary exponent of the unit in which each variable, then each row, is measured."""
        self._error_scales: set[int] = set()

    def propose(self) -> tuple[bool, list[int] | None]:
        """Whether HiGHS believes that it found an optimum, and its last basis."""
        problem, n = self.problem, self.problem.shape[1]
        sides = problem.all_bounds
        lower, upper = _bounds(sides, -self.units)
        mantissas, exponents = split(problem.cost)
        cost = problem.sense * join(mantissas, _recentred(mantissas, exponents + self.units[:n]))
        solver = self._load(cost, (lower[:n], upper[:n]), (lower[n:], upper[n:]), slacks=False)
        # The dual simplex method is fastest on small and on very sparse problems, and hopeless on some others.
        height, status = problem.shape[0], None
        announce("HiGHS is looking for a basis")
        if is_dense(problem) and height * n <= _SMALL:  # if it goes astray, the repair is quicker than a second try
            status = _run(solver, 100 + 20 * min(height, n))
        else:
            if height < _MANY_ROWS or len(self.values) < _CROWDED_ROW * height:
                status = _run(solver, max(1000, _SIMPLEX_WORK // (height + n + 1)))
            if status in (None, highspy.HighsModelStatus.kIterationLimit):
                solver.clearSolver()
                solver.setOptionValue("solver", "ipm")
                solver.setOptionValue("ipm_optimality_tolerance", 1e-10)
                status = _run(solver, 50 * (height + n))
        return status == highspy.HighsModelStatus.kOptimal, _statuses(solver)

    def refine(self, basis: Basis) -> list[int] | None:
        """Move the origin to the basis's exact solution, magnify what is wrong with it, and solve again from there.

        None if HiGHS finds no basis, or the errors have had too many different sizes for this to end soon.
        """
        (values, scale), height = basis.scaled_values, self.problem.shape[0]
        lower, upper = (
            _quotients(
                [None if bound is None else bound * scale - value for bound, value in zip(side, values, strict=True)],
                scale,
                -self.units,
            )
            for side in (basis.lower, basis.upper)
        )
        cost = _quotients(*basis.scaled_reduced_costs, self.units)
        wrong = [(lower if side < 0 else upper)[1][k] for k, side in basis.violations.items()]
        wrong_costs = cost[1][basis.improving].tolist()
        self._error_scales |= {exponent // _SCALE_BITS for exponent in wrong + wrong_costs}
        if len(self._error_scales) > _MOST_SCALES:
            return None
        zoom, cost_zoom = -max(wrong, default=0), -max(wrong_costs, default=0)
        bounds = [np.nan_to_num(join(m, e + zoom), nan=side * np.inf) for side, (m, e) in ((-1, lower), (1, upper))]
        bounds = [
            np.where(np.abs(bound) > 1e9, side * np.inf, bound) for side, bound in zip((-1, 1), bounds, strict=True)
        ]
        for k, status in enumerate(basis.statuses):  # a non-basic variable keeps the bound that it rests on
            if status in (AT_LOWER, AT_UPPER):
                bounds[status == AT_UPPER][k] = 0
        zeros = np.zeros(height)
        solver = self._load(np.clip(join(cost[0], cost[1] + cost_zoom), -1e6, 1e6), bounds, (zeros, zeros), slacks=True)
        _start_from(solver, basis.statuses, [AT_LOWER] * height)
        _run(solver, 1000 + 20 * height)
        found = solver.getBasis()
        if not found.valid:
            return None
        statuses = [*map(int, found.col_status)]
        for i, status in enumerate(found.row_status):  # HiGHS's own slack stands in for ours
            if int(status) == BASIC:
                statuses[basis.n + i] = BASIC
        return statuses

    def _load(
        self, cost: Floats, bounds: Sequence[Floats], row_bounds: Sequence[Floats], slacks: bool
    ) -> highspy.Highs:
        """With `slacks`, each row gets a column for its activity, which can then carry a cost."""
        height, width = self.problem.shape
        rows, values = self.entries.rows, np.clip(self.values, -_HUGE / 2, _HUGE / 2)
        starts = np.searchsorted(self.entries.columns, np.arange(width + 1))
        if slacks:
            starts = np.append(starts, starts[-1] + np.arange(1, height + 1))
            rows, values = np.append(rows, np.arange(height)), np.append(values, -np.ones(height))
        return _model(cost, bounds, row_bounds, starts, rows, values)


def is_dense(problem: LinearProgram) -> bool:
    height, width = problem.shape
    return problem.matrix.nonzero_count > height * width / 4


def pivot_on_tableau(
    rates: Floats, cost: Floats, lower: Floats, upper: Floats, statuses: list[int], pivots: int, *, primal: bool
) -> list[int] | None:
    """The statuses after so many pivots at most. Bounds and statuses are of the columns, then of the rows."""
    n, (columns, rows) = len(cost), np.nonzero(rates.T)
    starts = np.searchsorted(columns, np.arange(n + 1))
    solver = _model(cost, (lower[:n], upper[:n]), (lower[n:], upper[n:]), starts, rows, rates[rows, columns])
    _start_from(solver, statuses[:n], statuses[n:])
    solver.setOptionValue("simplex_scale_strategy", 0)
    if primal:
        solver.setOptionValue("simplex_strategy", 4)
    _run(solver, pivots)
    return _statuses(solver)


def _start_from(solver: highspy.Highs, columns: list[int], rows: list[int]) -> None:
    start = highspy.HighsBasis()
    start.col_status, start.row_status = [_STATUSES[code] for code in columns], [_STATUSES[code] for code in rows]
    solver.setBasis(start)


def _statuses(solver: highspy.Highs) -> list[int] | None:
    found = solver.getBasis()
    return [*map(int, found.col_status), *map(int, found.row_status)] if found.valid else None


def _model(
    cost: Floats,
    bounds: Sequence[Floats],
    row_bounds: Sequence[Floats],
    starts: Integers,
    rows: Integers,
    values: Floats,
) -> highspy.Highs:
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("small_matrix_value", 1e-12)
    kinds = int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize)
    matrix, sizes = (
        (starts.astype(np.int32), rows.astype(np.int32), values),
        (len(cost), len(row_bounds[0]), len(values)),
    )
    solver.passModel(*sizes, *kinds, 0.0, cost, *bounds, *row_bounds, *matrix, np.zeros(len(cost), dtype=np.int32))
    return solver


def _bordered(problem: LinearProgram) -> SparseMatrix:
    """With the costs and the bounds, which alone fix the units of separate blocks relative to each other."""
    (height, width), sizes = problem.shape, [low or high or ZERO for low, high in zip(*problem.all_bounds, strict=True)]
    borders = ({height: cost, height + 1: size and 1 / size} for cost, size in zip(problem.cost, sizes, strict=False))
    pairs = zip(problem.matrix.columns, borders, strict=True)
    columns = [column | {i: value for i, value in border.items() if value} for column, border in pairs]
    return SparseMatrix(height + 2, [*columns, nonzeros(sizes[width:])])


def _run(solver: highspy.Highs, pivots: int) -> highspy.HighsModelStatus:
    solver.setOptionValue("simplex_iteration_limit", int(min(pivots, iterations_left())))
    solver.setOptionValue("ipm_iteration_limit", int(min(300, iterations_left())))
    solver.setOptionValue("time_limit", solver.getRunTime() + seconds_left())
    solver.run() if solver.getNumNz() < _QUICK_ENTRIES else _run_aside(solver)
    check_deadline()
    counts = solver.getInfo()
    is_cut_short = solver.getModelStatus() == highspy.HighsModelStatus.kIterationLimit
    count_iterations(max(0, counts.simplex_iteration_count) + max(0, counts.ipm_iteration_count) + is_cut_short)
    return solver.getModelStatus()


def _run_aside(solver: highspy.Highs) -> None:
    """HiGHS hears neither Ctrl-C nor, in some stages, its time limit. So stop waiting, and tell it when it asks."""
    is_abandoned = threading.Event()

    def ask(event: highspy.HighsCallbackEvent) -> None:
        if is_abandoned.is_set():
            event.interrupt()

    callbacks = solver.cbSimplexInterrupt, solver.cbIpmInterrupt
    for callback in callbacks:
        callback.subscribe(ask)
    try:
        abandonable(solver.run)
    except BaseException:
        is_abandoned.set()
        raise
    for callback in callbacks:
        callback.unsubscribe(ask)


def _recentred(mantissas: Floats, exponents: Integers) -> Integers:
    """The exponents, all shifted to a median of 0 if they are far from it. That changes no optimal basis."""
    present = exponents[np.nan_to_num(mantissas) != 0]
    middle = int(np.median(present)) if len(present) else 0
    return exponents - middle if abs(middle) > 14 else exponents


def _bounds(sides: Sequence[list[Bound]], units: Integers) -> list[Floats]:
    mantissas, exponents = _quotients(sides[0] + sides[1], 1, np.tile(units, 2))
    lower, upper = np.split(join(mantissas, _recentred(mantissas, exponents)), 2)
    return [
        np.where(lower > -1e19, np.minimum(lower, 1e19), -np.inf),
        np.where(upper < 1e19, np.maximum(upper, -1e19), np.inf),
    ]


def _quotients(values: Sequence[Bound], divisor: mpq, shifts: Integers) -> tuple[Floats, Integers]:
    """Mantissas and exponents of values / divisor * 2^shifts, with nan for None."""
    mantissas, exponents = split([ZERO if value is None else value for value in values])
    mantissas[np.array([value is None for value in values], dtype=bool)] = np.nan
    below, shift = split([mpq(divisor)])
    return mantissas / below[0], exponents - shift[0] + shifts
