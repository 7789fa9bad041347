"""scipy's result, in Fractions."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import inf

import numpy as np
from gmpy2 import context, mpfr, mpq
from numpy.typing import NDArray
from scipy.optimize import OptimizeResult

from exactlp.base.rationals import ZERO, brief_text, to_fraction, to_rational
from exactlp.certify.certificate import Certificate
from exactlp.problems.program import Bound, LinearProgram
from exactlp.solving.solution import Solution

_CODES = {"optimal": 0, "time_limit": 1, "iteration_limit": 1, "infeasible": 2, "unbounded": 3}
_NUMERICAL_DIFFICULTIES = 4
_SHOWN = 6


class _Result(OptimizeResult):  # type: ignore[misc]
    def __repr__(self) -> str:
        """Python will not print an integer of more than 4,300 digits, so long fractions are rounded here."""
        width = max(map(len, self), default=0)
        lines = (f"{key:>{width}}: " + _shown(value).replace("\n", "\n  " + " " * width) for key, value in self.items())
        return "\n".join(lines)


class Side(_Result):
    residual: NDArray[np.object_] | None
    marginals: NDArray[np.object_] | None


class LinprogResult(_Result):
    """scipy's keys, with `certificate` and `certified`. The arrays hold Fractions, and None unless `success`."""

    x: NDArray[np.object_] | None
    fun: Fraction | None
    status: int
    success: bool
    message: str
    nit: int
    slack: NDArray[np.object_] | None
    con: NDArray[np.object_] | None
    ineqlin: Side
    eqlin: Side
    lower: Side
    upper: Side
    certificate: Certificate | None
    certified: bool

    def as_floats(self) -> OptimizeResult:
        """The same, with each number rounded to the nearest double: what scipy would hand back."""
        return _rounded(self)


def _shown(value: object) -> str:
    if isinstance(value, np.ndarray):
        entries = [*map(_shown, value[:_SHOWN]), *["..."] * (len(value) > _SHOWN)]
        return f"[{', '.join(entries)}]"
    return brief_text(to_rational(value)) if isinstance(value, Fraction) else str(value)


def _rounded(value: object) -> object:
    if isinstance(value, _Result):
        return OptimizeResult({key: _rounded(part) for key, part in value.items()})
    if isinstance(value, np.ndarray):
        return np.array(list(map(_rounded, value)), dtype=float)
    with context():  # not the caller's range and rounding
        return float(mpfr(to_rational(value), 53)) if isinstance(value, Fraction) else value


def result_of(solution: Solution, message: str) -> LinprogResult:
    problem, x = solution.problem, None
    sides = {name: Side(residual=None, marginals=None) for name in ("ineqlin", "eqlin", "lower", "upper")}
    if solution.x is not None and solution.duals is not None:
        x = _array(solution.x.values())
        sides = _sides(problem, list(map(to_rational, x)), list(map(to_rational, solution.duals.values())))
    return LinprogResult(
        message=message,
        success=solution.status == "optimal",
        status=_CODES.get(solution.status, _NUMERICAL_DIFFICULTIES),
        fun=solution.objective,
        x=x,
        nit=solution.iterations,
        crossover_nit=0,
        slack=sides["ineqlin"].residual,
        con=sides["eqlin"].residual,
        **sides,
        certificate=solution.certificate,
        certified=solution.certified,
    )


def progress_of(problem: LinearProgram, x: list[mpq], y: list[mpq], step: int) -> LinprogResult:
    """What a callback sees."""
    sides, fun = _sides(problem, x, y), to_fraction(problem.objective(x))
    slack, con, point = sides["ineqlin"].residual, sides["eqlin"].residual, _array(map(to_fraction, x))
    return LinprogResult(x=point, fun=fun, slack=slack, con=con, nit=step, phase=1, status=0, success=False, message="")


def _sides(problem: LinearProgram, x: list[mpq], y: list[mpq]) -> dict[str, Side]:
    def side(residual: NDArray[np.object_], marginals: Iterable[mpq]) -> Side:
        return Side(residual=residual, marginals=_array(map(to_fraction, marginals)))

    room, reduced = _room(problem.row_upper, problem.matrix.times(x), 1), problem.reduced_costs(y)
    split = problem.row_lower.count(None)
    return {
        "ineqlin": side(room[:split], y[:split]),
        "eqlin": side(room[split:], y[split:]),
        "lower": side(_room(problem.lower, x, -1), (max(value, ZERO) for value in reduced)),
        "upper": side(_room(problem.upper, x, 1), (min(value, ZERO) for value in reduced)),
    }


def _array(values: Iterable[Fraction | float]) -> NDArray[np.object_]:
    return np.array(list(values), dtype=object)


def _room(bounds: Sequence[Bound], values: Iterable[mpq], side: int) -> NDArray[np.object_]:
    pairs = zip(bounds, values, strict=True)
    return _array(inf if bound is None else to_fraction(side * (bound - value)) for bound, value in pairs)
