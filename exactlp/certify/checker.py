"""Checks a certificate against a problem in rational arithmetic. It imports no solver.

Everything rests on one inequality. For any y, put d = c - A'y. Then c.x = y.(A x) + d.x, and on the
feasible set each term is at least its multiplier times the lower bound (if the multiplier is positive)
or the upper bound (if negative). Their sum is a floor under c.x. A feasible point that attains the
floor is optimal; a floor above 0 for c = 0 shows that no point is feasible.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from gmpy2 import mpq

from exactlp.base.rationals import ZERO, brief_text, over_common_denominator, to_rational
from exactlp.base.sparse import dot
from exactlp.certify.certificate import Certificate
from exactlp.problems.program import Bound, LinearProgram


@dataclass(frozen=True)
class Check:
    valid: bool
    reason: str

    def __bool__(self) -> bool:
        return self.valid


class _Rejected(Exception):
    pass


def check(problem: LinearProgram, certificate: Certificate) -> Check:
    """Whether the certificate proves its status, and its objective if it has one, for this problem."""
    try:
        x = _vector(certificate.x, problem.column_names, "variable")
        y = _vector(certificate.y, problem.row_names, "row")
        ray = _vector(certificate.ray, problem.column_names, "variable")
        if certificate.status == "optimal" and certificate.objective is not None:
            return Check(True, _optimal(problem, x, y, to_rational(certificate.objective)))
        if certificate.status == "infeasible":
            return Check(True, _infeasible(problem, y))
        if certificate.status == "unbounded":
            return Check(True, _unbounded(problem, x, ray))
        raise _Rejected("the certificate must be optimal with an objective, infeasible or unbounded")
    except _Rejected as rejection:
        return Check(False, str(rejection))


def _optimal(problem: LinearProgram, x: list[mpq], y: list[mpq], claimed: mpq) -> str:
    value = _inside(problem, x, *problem.all_bounds, "the point") + problem.constant
    if value != claimed:
        raise _Rejected(f"the point has objective {brief_text(value)}, not the claimed {brief_text(claimed)}")
    sense = problem.sense
    limit = sense * _floor(problem, [sense * c for c in problem.cost], [sense * v for v in y]) + problem.constant
    if limit != value:
        raise _Rejected(f"the duals bound the objective by {brief_text(limit)}, but the point has {brief_text(value)}")
    return f"the point is feasible, and the duals show that none is better than {brief_text(value)}"


def _infeasible(problem: LinearProgram, y: list[mpq]) -> str:
    for k, (low, high) in enumerate(zip(*problem.all_bounds, strict=True)):
        if low is not None and high is not None and low > high:
            return f"{_label(problem, k)} has its lower bound above its upper bound"
    floor = _floor(problem, [ZERO] * len(problem.cost), y)
    if floor <= 0:
        raise _Rejected(f"the multipliers give 0 >= {brief_text(floor)}, which is no contradiction")
    return f"the rows and bounds add up to 0 >= {brief_text(floor)}"


def _unbounded(problem: LinearProgram, x: list[mpq], ray: list[mpq]) -> str:
    _inside(problem, x, *problem.all_bounds, "the point")
    lower, upper = ([None if bound is None else ZERO for bound in side] for side in problem.all_bounds)
    slope = _inside(problem, ray, lower, upper, "the ray")
    if problem.sense * slope >= 0:
        raise _Rejected(f"along the ray the objective changes by {brief_text(slope)}, which is no improvement")
    return "the point is feasible, and along the ray it stays so while the objective improves"


def _inside(problem: LinearProgram, x: list[mpq], lower: list[Bound], upper: list[Bound], what: str) -> mpq:
    """Require x and A x within the bounds, and return c.x."""
    scaled, scale = over_common_denominator(x)
    for k, (value, low, high) in enumerate(zip(scaled + problem.matrix.times(scaled), lower, upper, strict=True)):
        if low is not None and value < low * scale:
            raise _Rejected(
                f"{what} has {_label(problem, k)} at {brief_text(mpq(value, scale))}, below {brief_text(low)}"
            )
        if high is not None and value > high * scale:
            raise _Rejected(
                f"{what} has {_label(problem, k)} at {brief_text(mpq(value, scale))}, above {brief_text(high)}"
            )
    return dot(problem.cost, scaled) / scale


def _floor(problem: LinearProgram, cost: list[mpq], y: list[mpq]) -> mpq:
    """The floor under cost.x that y proves."""
    scaled, scale = over_common_denominator(y)
    reduced = [c * scale - price for c, price in zip(cost, problem.matrix.transposed_times(scaled), strict=True)]
    floor = ZERO
    for k, (multiplier, low, high) in enumerate(zip(reduced + scaled, *problem.all_bounds, strict=True)):
        if multiplier:
            bound = low if multiplier > 0 else high
            if bound is None:
                side = "lower" if multiplier > 0 else "upper"
                raise _Rejected(f"the multipliers need a finite {side} bound on {_label(problem, k)}, which has none")
            floor += multiplier * bound
    return floor / scale


def _label(problem: LinearProgram, k: int) -> str:
    width = len(problem.cost)
    return f"variable {problem.column_names[k]!r}" if k < width else f"row {problem.row_names[k - width]!r}"


def _vector(entries: Mapping[str, mpq], names: Sequence[str], kind: str) -> list[mpq]:
    if strangers := entries.keys() - set(names):
        raise _Rejected(f"the problem has no {kind} {min(strangers)!r}")
    return [to_rational(entries[name]) if name in entries else ZERO for name in names]
