"""`linprog`, with scipy's arguments and result."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import inf
from typing import Any

import numpy as np

from exactlp.base.rationals import to_fraction
from exactlp.fields import Field
from exactlp.methods.registry import Method
from exactlp.problems.arrays import problem_from_arrays
from exactlp.problems.program import Bound
from exactlp.solving.solution import solve

_CODES = {"optimal": 0, "time_limit": 1, "infeasible": 2, "unbounded": 3}
_NUMERICAL_DIFFICULTIES = 4


def linprog(
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (0, None),
    method: str | Method = "exact",
    field: str | Field | None = None,
    *,
    tolerance: Any = None,
    certify: bool = False,
    time_limit: float | None = None,
) -> Any:
    """Minimise c.x with A_ub x <= b_ub, A_eq x = b_eq and the bounds. The result is scipy's, in Fractions.

    A float means the exact value of that double: 0.1 is not 1/10. Write "0.1" or Fraction(1, 10) for that.
    """
    from scipy.optimize import OptimizeResult  # slow to load

    problem = problem_from_arrays(c, A_ub, b_ub, A_eq, b_eq, bounds)
    solution = solve(problem, method, field, tolerance=tolerance, certify=certify, time_limit=time_limit)
    sides = dict.fromkeys(("ineqlin", "eqlin", "lower", "upper"), (None, None))
    x = None
    if solution.x is not None and solution.duals is not None and solution.reduced_costs is not None:
        x, y, d = (_array(part.values()) for part in (solution.x, solution.duals, solution.reduced_costs))
        room = _room(problem.row_upper, map(to_fraction, problem.matrix.times(list(x))), 1)
        split, zero = problem.row_lower.count(None), Fraction(0)
        sides = {
            "ineqlin": (room[:split], y[:split]),
            "eqlin": (room[split:], y[split:]),
            "lower": (_room(problem.lower, x, -1), _array(max(value, zero) for value in d)),
            "upper": (_room(problem.upper, x, 1), _array(min(value, zero) for value in d)),
        }
    return OptimizeResult(
        x=x,
        fun=solution.objective,
        status=_CODES.get(solution.status, _NUMERICAL_DIFFICULTIES),
        success=solution.status == "optimal",
        message=f"{solution.status}: {solution.message}",
        nit=solution.iterations,
        slack=sides["ineqlin"][0],
        con=sides["eqlin"][0],
        **{name: OptimizeResult(residual=room, marginals=prices) for name, (room, prices) in sides.items()},
        certificate=solution.certificate,
        certified=solution.certified,
    )


def _array(values: Iterable[Any]) -> Any:
    return np.array(list(values), dtype=object)


def _room(bounds: Sequence[Bound], values: Iterable[Fraction], side: int) -> Any:
    pairs = zip(bounds, values, strict=True)
    return _array(inf if bound is None else side * (to_fraction(bound) - value) for bound, value in pairs)
