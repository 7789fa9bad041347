"""The revised simplex method in rationals, from any basis. Slow, but it always ends, and always right."""

import math
from itertools import count

from gmpy2 import mpq

from exactlp.base.deadline import check_deadline
from exactlp.base.rationals import ZERO
from exactlp.certify.basis import AT_LOWER, AT_UPPER, BASIC, Basis, solve_basis
from exactlp.certify.certificate import Certificate, named, optimal


def basic_certificate(basis: Basis) -> Certificate:
    """What the basis would prove if it were optimal."""
    problem = basis.problem
    y = [-value for value in basis.duals] if problem.maximize else basis.duals
    return optimal(problem, basis.values, y, problem.objective(basis.values))


def pivot_to_the_end(basis: Basis) -> tuple[Certificate, int]:
    """The answer and the number of pivots. While bounds are violated, the sum of violations is the cost."""
    problem, n, stalled = basis.problem, basis.n, 0
    for pivots in count():
        check_deadline()
        if violations := basis.violations:
            cost = [mpq(violations.get(j, 0)) for j in range(n)]
            y = basis.prices(cost, {k - n: mpq(side) for k, side in violations.items() if k >= n})
        else:
            cost, y = basis.cost, basis.duals
        reduced, _ = basis.scaled_reduced_costs(cost, y)
        candidates = basis.improving(reduced)
        if not candidates:
            farkas = Certificate("infeasible", y=named(problem.row_names, y))
            return farkas if violations else basic_certificate(basis), pivots
        # Bland's rule takes over while the point does not move, so no basis comes round for ever.
        entering = candidates[0] if stalled > 20 else max(candidates, key=lambda k: abs(reduced[k]))
        edge = [-rate if reduced[entering] > 0 else rate for rate in basis.edge(entering)]
        length, leaving, status = _ratio_test(basis, edge)
        if leaving < 0:
            columns = problem.column_names
            return Certificate("unbounded", x=named(columns, basis.values), ray=named(columns, edge)), pivots
        statuses = list(basis.statuses)
        statuses[entering] = BASIC
        statuses[leaving] = status
        basis, stalled = solve_basis(problem, statuses), stalled + 1 if length == ZERO else 0
    raise AssertionError("unreachable")


def _ratio_test(basis: Basis, edge: list[mpq]) -> tuple[mpq, int, int]:
    """The first bound met along the edge. A variable outside its bounds stops on getting back to them."""
    values, scale = basis.scaled_values
    best = (math.inf, -1, BASIC)
    for k, rate in enumerate(edge):
        side = basis.violations.get(k, 0)
        if rate and side * rate <= 0:
            to_upper = side > 0 or (side == 0 and rate > 0)
            bound = basis.upper[k] if to_upper else basis.lower[k]
            if bound is not None:
                best = min(best, ((bound * scale - values[k]) / rate, k, AT_UPPER if to_upper else AT_LOWER))
    return best
