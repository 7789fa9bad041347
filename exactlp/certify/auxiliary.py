"""Two problems that always have an optimum, and tell between them why another has none."""

from dataclasses import replace

from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO
from exactlp.base.sparse import SparseMatrix
from exactlp.certify.basis import BASIC
from exactlp.problems.program import LinearProgram, numbered


def least_violation(problem: LinearProgram, units: list[mpq]) -> LinearProgram:
    """Minimise by how much the rows are broken, in their units. If that is positive, its duals are a Farkas vector."""
    excess = [{i: sign * units[i]} for i, sign in _row_sides(problem)]
    height, width = problem.shape
    return replace(
        problem,
        matrix=SparseMatrix(height, problem.matrix.columns + excess),
        cost=[ZERO] * width + [ONE] * len(excess),
        lower=problem.lower + [ZERO] * len(excess),
        upper=problem.upper + [None] * len(excess),
        column_names=numbered("", width + len(excess)),
        maximize=False,
        constant=ZERO,
    )


def original_statuses(problem: LinearProgram, statuses: list[int]) -> list[int]:
    """From a basis of `least_violation`, in which a row's excess may stand in for its activity."""
    sides, width = _row_sides(problem), problem.shape[1]
    original = statuses[:width] + statuses[width + len(sides) :]
    for (i, _), status in zip(sides, statuses[width:], strict=False):
        if status == BASIC:
            original[width + i] = BASIC
    return original


def _row_sides(problem: LinearProgram) -> list[tuple[int, mpq]]:
    """For each finite bound of a row: the row, and the sign of an excess that would help to meet it."""
    sides = ((ONE, problem.row_lower), (-ONE, problem.row_upper))
    return [(i, sign) for sign, bounds in sides for i, bound in enumerate(bounds) if bound is not None]


def best_direction(problem: LinearProgram, units: list[mpq]) -> LinearProgram:
    """Optimise over the directions in which feasible points stay feasible, within the unit box."""
    return replace(
        problem,
        row_lower=[None if bound is None else ZERO for bound in problem.row_lower],
        row_upper=[None if bound is None else ZERO for bound in problem.row_upper],
        lower=[-units[j] if bound is None else ZERO for j, bound in enumerate(problem.lower)],
        upper=[units[j] if bound is None else ZERO for j, bound in enumerate(problem.upper)],
        constant=ZERO,
    )
