"""The revised simplex method in rationals, from any basis. Slow, but it always ends, and always right."""

import math
from collections.abc import Mapping
from itertools import count

from gmpy2 import mpq

from exactlp.base.deadline import check_deadline, count_iterations
from exactlp.base.rationals import ZERO
from exactlp.base.sparse import dot
from exactlp.base.stages import announce
from exactlp.certify.basis import AT_LOWER, AT_UPPER, BASIC, Basis, solve_basis
from exactlp.certify.certificate import Certificate, named, optimal

_MOST_UPDATES = 30


def basic_certificate(basis: Basis) -> Certificate:
    """What the basis would prove if it were optimal."""
    problem = basis.problem
    y = [-value for value in basis.duals] if problem.maximize else basis.duals
    return optimal(problem, basis.values, y, problem.objective(basis.values))


def farkas_certificate(basis: Basis, violations: Mapping[int, int]) -> Certificate:
    """What it would prove if the sum of these violations could fall no further."""
    y = basis.prices([mpq(violations.get(k, 0)) for k in range(len(basis.statuses))])
    return Certificate("infeasible", y=named(basis.problem.row_names, y))


def ray_certificate(basis: Basis, edge: list[mpq]) -> Certificate:
    """What it would prove if it were feasible, and the edge had no end in the direction in which the cost falls."""
    names, sign = basis.problem.column_names, -1 if dot(basis.cost, edge[: basis.n]) > 0 else 1
    return Certificate("unbounded", x=named(names, basis.values), ray=named(names, [sign * rate for rate in edge]))


def pivot_to_the_end(basis: Basis) -> tuple[Certificate, int]:
    """The answer and the number of pivots. While bounds are violated, the sum of violations is the cost."""
    stalled = 0
    for pivots in count():
        check_deadline()
        if violations := basis.violations:
            costs = [mpq(violations.get(k, 0)) for k in range(len(basis.statuses))]
            reduced, _ = basis.scaled_reduced_costs(costs[: basis.n], basis.prices(costs))
        else:
            reduced, _ = basis.scaled_reduced_costs(basis.cost, basis.duals)
        candidates = basis.improving(reduced)
        announce("exact pivot %d: %d bounds broken, %d ways to improve", pivots + 1, len(violations), len(candidates))
        if not candidates:
            return farkas_certificate(basis, violations) if violations else basic_certificate(basis), pivots
        # Bland's rule takes over while the point does not move, so no basis comes round for ever.
        entering = candidates[0] if stalled > 20 else max(candidates, key=lambda k: abs(reduced[k]))
        edge = [-rate if reduced[entering] > 0 else rate for rate in basis.edge(entering)]
        length, leaving, status = _ratio_test(basis, edge)
        if leaving < 0:
            return ray_certificate(basis, edge), pivots
        count_iterations()
        basis.pivot(entering, leaving, status, edge, length / basis.scaled_values[1])
        stalled = stalled + 1 if length == ZERO else 0
        if len(basis.exchanges) >= _MOST_UPDATES:
            basis = solve_basis(basis.problem, basis.statuses)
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
