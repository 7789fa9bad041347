"""Solving by any method, with every outcome but an approximate optimum settled by the exact solver."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from gmpy2 import mpq

from exactlp.base import deadline
from exactlp.base.errors import InputWarning
from exactlp.base.files import PathLike
from exactlp.base.rationals import RationalLike, brief_text, to_fraction, to_rational
from exactlp.certify.certificate import Certificate, in_order, optimal
from exactlp.certify.checker import check
from exactlp.certify.crossover import guess_basis
from exactlp.certify.exact import solve_exactly
from exactlp.certify.farkas import describe_conflict
from exactlp.fields import Field, get_field
from exactlp.fields.settings import default_settings
from exactlp.formats import read_problem
from exactlp.methods.guard import warn_of_leaks
from exactlp.methods.registry import Method, is_exact, method_name
from exactlp.methods.residuals import Residuals
from exactlp.methods.run import Observer, Run, run
from exactlp.problems.program import LinearProgram

ANSWERS = ("optimal", "infeasible", "unbounded")
_CAUTION = (
    "that is no proof, and the LP may yet be infeasible or unbounded: to find out, certify "
    "(--certificate FILE, or certify=True) or use the method exact"
)


@dataclass(frozen=True, repr=False)
class Solution:
    """docs/methods.md explains each attribute. Values are present only when the status is `optimal`."""

    problem: LinearProgram
    status: str
    message: str
    decided_by: str | None
    iterations: int
    certificate: Certificate | None = None
    residuals: Residuals | None = None
    _point: tuple[list[mpq], list[mpq], mpq] | None = None
    leak: str | None = None
    second_fields: list[str] | None = None

    @property
    def certified(self) -> bool:
        """A certificate is attached only after the checker has accepted it."""
        return self.certificate is not None

    @cached_property
    def objective(self) -> Fraction | None:
        return self._point and to_fraction(self._point[2])

    @cached_property
    def x(self) -> dict[str, Fraction] | None:
        return self._point and _by_name(self.problem.column_names, self._point[0])

    @cached_property
    def duals(self) -> dict[str, Fraction] | None:
        return self._point and _by_name(self.problem.row_names, self._point[1])

    @cached_property
    def reduced_costs(self) -> dict[str, Fraction] | None:
        return self._point and _by_name(self.problem.column_names, self.problem.reduced_costs(self._point[1]))

    def __repr__(self) -> str:
        detail = f"objective {brief_text(self._point[2])}" if self._point else self.message
        if self.leak:
            detail += f"; a leak at {self.leak}"
        return f"<Solution: {self.status}, {'' if self.certified else 'not '}certified, {detail}>"


def _by_name(names: Sequence[str], values: Sequence[mpq]) -> dict[str, Fraction]:
    return dict(zip(names, map(to_fraction, values), strict=True))


def field_for(method: str | Method, field: str | Field | None) -> Field:
    return get_field(field or ("rational" if is_exact(method) else "float64"))


def solve(
    problem: LinearProgram | PathLike,
    method: str | Method = "exact",
    field: str | Field | None = None,
    *,
    tolerance: RationalLike | None = None,
    certify: bool = False,
    time_limit: float | None = None,
    observe: Observer | None = None,
) -> Solution:
    """Solve a problem, a file or a family. An iterative method runs in float64 unless given a field.

    With `certify`, its last point is carried to an exact vertex. `observe` is called with each iterate.
    """
    arithmetic = field_for(method, field)
    tolerance = None if tolerance is None else to_rational(tolerance)
    program = problem if isinstance(problem, LinearProgram) else read_problem(problem)
    iterations, leak = 0, None
    try:
        with deadline.time_limit(time_limit):
            if is_exact(method):
                if arithmetic.bits or tolerance is not None:
                    warnings.warn("the method exact uses no field and no tolerance", InputWarning, stacklevel=2)
                with default_settings():
                    return _certified(program, *solve_exactly(program))
            result = run(program, method, arithmetic, tolerance, observe=observe)
            iterations, leak = result.iterations, result.leak
            others = [each.name for each in result.second_fields] or None
            warn_of_leaks([leak] if leak else [], stacklevel=2)
            return replace(_settled(program, result, method_name(method), certify), leak=leak, second_fields=others)
    except deadline.OutOfTime as limit:
        return Solution(program, limit.status, limit.message, None, iterations, leak=leak)


def _certified(problem: LinearProgram, certificate: Certificate, iterations: int) -> Solution:
    point = None
    if certificate.status == "optimal":
        x, y = in_order(problem.column_names, certificate.x), in_order(problem.row_names, certificate.y)
        point = x, y, certificate.objective
        message = "the point is feasible, and its duals show that none is better"
    elif certificate.status == "infeasible":
        message = describe_conflict(problem, certificate)
    else:
        message = "the objective improves without limit along a ray"
    return Solution(problem, certificate.status, message, "exact", iterations, certificate, _point=point)


@default_settings()
def _settled(problem: LinearProgram, result: Run, name: str, certify: bool) -> Solution:
    if result.status in ("time_limit", "iteration_limit"):
        return Solution(problem, result.status, result.message, None, result.iterations)
    point, start = result.point, None
    if point and result.status == "optimal":
        found = point.x, point.y, problem.objective(point.x)
        solution = Solution(problem, "optimal", result.message, name, result.iterations, None, point.residuals, found)
        if not any(point.residuals) and check(problem, certificate := optimal(problem, *found)):
            return replace(solution, message="the point is exactly optimal", certificate=certificate)
        if not certify:
            return replace(solution, message=f"{result.message}; {_CAUTION}")
    if point and certify and max(point.residuals) < 1:
        start = guess_basis(problem, point.x, point.y)
    exact = _certified(problem, solve_exactly(problem, start).certificate, result.iterations)
    if exact.status == "optimal" and not certify:
        status, message = reconcile(result, exact.status)
        return Solution(problem, status, message, None, result.iterations, None, point and point.residuals)
    ending = "met its tolerance" if result.status == "optimal" else f"stopped ({result.message})"
    return replace(exact, message=f"{name} {ending}; the exact solver then showed that {exact.message}")


def reconcile(result: Run, truth: str) -> tuple[str, str]:
    """A run's status and message, once the exact status is known."""
    if result.status in (truth, "time_limit"):
        return result.status, result.message
    if result.status == "optimal":
        return "false_optimum", f"{result.message}, but the exact solver shows that the LP is {truth}"
    if truth != "optimal":
        return truth, f"{result.message}; the exact solver shows that the LP is {truth}"
    status = "precision_exhausted" if result.status in (*ANSWERS, "no_optimum") else result.status
    return status, f"{result.message}; the exact solver shows that the LP does have an optimum"
