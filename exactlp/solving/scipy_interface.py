"""`linprog`, with scipy's arguments."""

import math
import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress
from itertools import count
from numbers import Real
from typing import TYPE_CHECKING

import numpy as np

from exactlp.base.deadline import iteration_limit
from exactlp.base.errors import InputError
from exactlp.base.rationals import RationalLike, decimal_text
from exactlp.certify.farkas import conflict_size
from exactlp.fields import Field
from exactlp.methods.best_point import measured
from exactlp.methods.iterate import Iterate
from exactlp.methods.registry import Method, is_exact
from exactlp.problems.arrays import ArrayReader, Data
from exactlp.problems.floats import FloatReading
from exactlp.solving.solution import Solution, field_for, solve

if TYPE_CHECKING:
    from exactlp.solving.scipy_result import LinprogResult

_SCIPY_METHODS = ("highs", "highs-ds", "highs-ipm", "interior-point", "revised simplex")
_WITHOUT_EFFECT = (
    "disp", "presolve", "dual_feasibility_tolerance", "primal_feasibility_tolerance", "ipm_optimality_tolerance",
    "simplex_dual_edge_weight_strategy", "mip_rel_gap", "mip_max_nodes",
)  # fmt: skip
"""scipy's options that steer its search, and cannot change an exact answer."""
_ROUNDING = 1e-6


def linprog(
    c: Data,
    A_ub: Data | None = None,
    b_ub: Data | None = None,
    A_eq: Data | None = None,
    b_eq: Data | None = None,
    bounds: Data | None = (0, None),
    method: str | Method = "exact",
    field: "str | Field | Callable[[LinprogResult], object] | None" = None,
    options: Mapping[str, object] | None = None,
    x0: Data | None = None,
    integrality: Data | None = None,
    *,
    callback: "Callable[[LinprogResult], object] | None" = None,
    floats: FloatReading = "exact",
    tolerance: RationalLike | None = None,
    certify: bool = False,
    time_limit: float | None = None,
) -> "LinprogResult":
    """Minimise c.x with A_ub x <= b_ub, A_eq x = b_eq and the bounds. The result is scipy's, in Fractions.

    A float means the exact value of that double, unless `floats` is "decimal" (0.1 is 1/10) or "fraction" (1/7 is 1/7).
    """
    from exactlp.solving.scipy_result import progress_of, result_of  # scipy.optimize is slow to load

    if callable(field) and not isinstance(field, Field):  # in scipy's order, the callback stands here
        field, callback = None, field
    if isinstance(method, str) and method.lower() in _SCIPY_METHODS:
        method = "exact"
    if integrality is not None and np.any(np.asarray(integrality) != 0):
        raise InputError("integrality must be all zeros: integer variables are not supported")
    reader = ArrayReader(floats)
    problem, arithmetic, steps = reader.problem(c, A_ub, b_ub, A_eq, b_eq, bounds), field_for(method, field), count()
    if x0 is not None and len(ArrayReader().vector(x0, "x0")) != len(problem.cost):
        raise InputError(f"x0 must have {len(problem.cost)} entries, as c has")
    seconds, most_iterations = _limits(options)

    def observe(iterate: Iterate) -> None:
        point = None
        with suppress(ZeroDivisionError):  # an iterate that stands for no point yet
            point = measured(problem, arithmetic, iterate)
        if callback and point:
            callback(progress_of(problem, point.x, point.y, next(steps)))

    with iteration_limit(most_iterations):
        solution = solve(
            problem,
            method,
            arithmetic,
            tolerance=tolerance,
            certify=certify,
            time_limit=min((limit for limit in (seconds, time_limit) if limit is not None), default=None),
            observe=observe if callback else None,
        )
    result = result_of(solution, f"{solution.status}: {solution.message}{_about_floats(solution, reader)}")
    if solution.status == "iteration_limit":
        result["nit"] = int(most_iterations)
    if callback and is_exact(method):
        callback(result)
    return result


def _limits(options: Mapping[str, object] | None) -> tuple[float | None, float]:
    """`time_limit` and `maxiter`."""
    if not isinstance(options, Mapping | None):
        raise InputError(f"options must be a dict, not a {type(options).__name__}")
    given = {name: value for name, value in (options or {}).items() if value is not None}
    limits = {
        name: float(value)
        for name, value in given.items()
        if name in ("time_limit", "maxiter") and isinstance(value, Real) and float(value) >= 0
    }
    if ignored := [f"{name}={value!r}" for name, value in given.items() if name not in (*limits, *_WITHOUT_EFFECT)]:
        from scipy.optimize import OptimizeWarning

        warnings.warn(
            f"Unrecognized options detected, and ignored: {', '.join(ignored)}", OptimizeWarning, stacklevel=3
        )
    return max(limits["time_limit"], 1e-9) if "time_limit" in limits else None, limits.get("maxiter", math.inf)


def _about_floats(solution: Solution, reader: ArrayReader) -> str:
    if not (reader.has_met_floats and solution.certificate and solution.status == "infeasible"):
        return ""
    size, share = conflict_size(solution.problem, solution.certificate)
    said = f". The size of the conflict is {decimal_text(size, 2)}"
    if reader.floats != "exact":
        return f"{said}, with each float read as a {reader.floats}"
    said += ", with each float read as its exact binary value"
    if min(size, share) < _ROUNDING:
        said += (
            '. Rounding may have caused it: floats="decimal" reads 0.1 as 1/10, and floats="fraction" reads 1/7 as 1/7'
        )
    return said
