"""Runs of Karmarkar's method: on a normal form, and through that on any LP."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce

from flint import arb
from gmpy2 import RoundUp, context, mpfr, mpq

from exactlp.base.errors import InputError
from exactlp.base.flint_support import midpoint, precision, to_fmpq
from exactlp.base.rationals import ONE, ZERO, to_mpfr
from exactlp.base.sparse import SparseMatrix, dot
from exactlp.fields import Field
from exactlp.methods import karmarkar as steps
from exactlp.methods.drivers.line_search import line_search
from exactlp.methods.drivers.shortening import FeasibleRounding, finer_grids
from exactlp.methods.iterate import FAR, Estimate, LinearSystem, Stop, require_dense_room, require_exact_room
from exactlp.methods.karmarkar import Step
from exactlp.problems.normal_form import InequalityForm, NormalForm, to_inequality_form, to_normal_form
from exactlp.problems.program import LinearProgram
from exactlp.problems.size import input_size

ALPHA = mpq(1, 4)
_UP = context(precision=64, round=RoundUp)


def _bracketed_potential(c: Sequence[mpq], x: Sequence[mpq]) -> tuple[mpfr, mpfr]:
    """Bounds on exp(potential) = (c.x)^n / prod(x). Each of the 3n + 3 roundings errs by 2^-63 at most."""
    n = len(x)
    value = _UP.div(_UP.pow(to_mpfr(dot(c, x), 64), n), reduce(_UP.mul, x, to_mpfr(1, 64)))
    return _UP.mul(value, 1 - n * 2.0**-50), _UP.mul(value, 1 + n * 2.0**-50)


def _falls_exactly(c: Sequence[mpq], old: Sequence[mpq], new: Sequence[mpq], factor: mpq) -> bool:
    return bool(dot(c, new) ** len(new) * math.prod(old) <= factor * dot(c, old) ** len(old) * math.prod(new))


def promised_factor(n: int, alpha: mpq) -> mpq:
    """A lower bound on exp(-delta), the most that a step may leave of exp(potential); 1 where theory is silent."""
    if n * alpha**2 >= n - 1:
        return ONE
    with precision(128):
        length = arb(to_fmpq(alpha))
        beta = length * (arb(n) / (n - 1)).sqrt()
        delta = n * length / (n - 1) - beta * beta / (2 * (1 - beta))
        return min(ONE, midpoint((-delta).exp().lower())) if delta > 0 else ONE


@dataclass(frozen=True)
class SimplexPoint:
    """One iterate on a normal form, with the step that led to it (None at the start)."""

    k: int
    A: SparseMatrix
    c: list[mpq]
    alpha: mpq
    x: list[mpq]
    step: Step | None = None
    """The fixed step of the theory, before any line search or shortening."""


def iterates(
    field: Field, A: SparseMatrix, c: list[mpq], alpha: mpq = ALPHA, projection: str = "qr", search: bool = False
) -> Iterator[SimplexPoint]:
    """The run from the centre. It ends at a cost of zero, and stops when the potential fails to fall by delta."""
    n = len(c)
    matrix, cost, length = field.matrix(A), field.bare_array(c), field.number(alpha)
    factor = promised_factor(n, alpha)
    rounding = None
    if field.bits is None:
        rounding = FeasibleRounding(
            SparseMatrix.from_rows([*A.rows, dict.fromkeys(range(n), ONE)], n), [ZERO] * A.height + [ONE]
        )
    a = field.bare_array([mpq(1, n)] * n)
    point = SimplexPoint(0, A, c, alpha, field.exact_vector(a))
    potential = _bracketed_potential(c, point.x)
    yield point

    def has_fallen(x: list[mpq]) -> bool:
        nonlocal potential
        if min(x) <= 0 or dot(c, x) < 0:
            return False
        new = _bracketed_potential(c, x)
        fallen = _UP.div(new[1], potential[0]) <= factor or _falls_exactly(c, point.x, x, factor)
        potential = new if fallen else potential
        return fallen

    while dot(c, point.x) > 0:
        fixed = steps.step(field, matrix, cost, a, length, projection)
        a = line_search(field, cost, a, fixed).x if search else fixed.x
        x = field.exact_vector(a)
        if rounding is None:
            fallen = has_fallen(x)
        else:
            short = next(filter(has_fallen, (rounding(x, unit) for unit in finer_grids(x))), None)
            fallen, x = short is not None, short or x
            a = field.bare_array(x)
        point = SimplexPoint(point.k + 1, A, c, alpha, x, fixed)
        yield point
        if not fallen:
            raise Stop(
                "stalled",
                f"the potential fell by less than delta at step {point.k}: the LP has no optimum"
                + (", or the precision has run out" if field.bits else ""),
            )


@dataclass(frozen=True)
class KarmarkarIterate(SimplexPoint):
    """An iterate on the normal form of a general LP."""

    distance: mpq | float = FAR
    forms: tuple[InequalityForm, NormalForm] | None = None

    def estimate(self) -> Estimate:
        assert self.forms
        inequalities, normal = self.forms
        k, l = inequalities.A0.shape  # noqa: E741
        point = normal.preimage(self.x)
        return Estimate(*inequalities.restore(point[:l], point[l : l + k]))

    def system(self) -> LinearSystem:
        return LinearSystem(self.A, [value * value for value in self.x])


def karmarkar(
    problem: LinearProgram,
    field: Field,
    tolerance: mpq,
    *,
    alpha: mpq = ALPHA,
    step: str = "fixed",
    projection: str = "qr",
    stop: str = "tolerance",
    start: Sequence[mpq] = (ONE,),
) -> Iterator[KarmarkarIterate]:
    """Solve a general LP through its normal form. `start` is repeated to give the primal starting point."""
    if not 0 < alpha < 1 or min(start) <= 0:
        raise InputError("karmarkar needs 0 < alpha < 1 and a positive start")
    form = to_inequality_form(problem)
    k, l = form.A0.shape  # noqa: E741
    if projection == "qr":
        require_dense_room("the QR projection (projection=normal is sparse)", k + l + 1, 2 * (k + l + 1), field)
    require_exact_room(k + l + 1, field)
    normal = to_normal_form(form.A0, form.b, form.d, [start[j % len(start)] for j in range(l)] + [ONE] * (2 * k + l))
    goal = mpq(1, 2 ** input_size(normal.A, [ZERO] * normal.A.height, normal.c)) if stop == "size" else None
    far_away = min(tolerance, mpq(1, 10**12)) ** 2 if goal is None else goal**2
    for point in iterates(field, normal.A, normal.c, alpha, projection, step == "line-search"):
        *_, cost, homogeniser = point.x
        distance = FAR
        # The cost also tends to 0 along directions of recession; only lambda = cost/homogeniser tells them apart.
        if homogeniser > 0 and (goal is None or cost <= goal):
            distance = abs(cost) / homogeniser
        yield KarmarkarIterate(**vars(point), distance=distance, forms=(form, normal))
        if goal is not None and cost <= goal:
            return
        if homogeniser < far_away:
            raise Stop("no_optimum", "the iterates run off to infinity: the LP appears to have no optimum")
