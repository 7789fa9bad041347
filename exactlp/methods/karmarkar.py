"""Karmarkar's projective method, for min c.x with A x = 0 on the simplex, where A e = 0 and the minimum is 0."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from flint import arb
from gmpy2 import mpq

from exactlp.base.errors import InputError
from exactlp.base.rationals import ONE, ZERO
from exactlp.base.sparse import SparseMatrix, dot
from exactlp.fields import Field
from exactlp.fields.arrays import Array, Scalar
from exactlp.fields.flint_support import midpoint, precision, to_fmpq
from exactlp.fields.matrix import Matrix
from exactlp.methods.iterate import FAR, Estimate, Stop, require_dense_room, require_exact_room
from exactlp.methods.shortening import FeasibleRounding, finer_grids
from exactlp.problems.normal_form import InequalityForm, NormalForm, to_inequality_form, to_normal_form
from exactlp.problems.program import LinearProgram
from exactlp.problems.size import input_size

ALPHA = mpq(1, 4)


class Step(NamedTuple):
    c_p: Array
    """The projected cost."""
    b: Array
    """The new point b' in the transformed space."""
    x: Array
    """The new point."""


def to_centre(a: Array, x: Array) -> Array:
    """The projective map T, which sends a to the centre of the simplex."""
    return np.asarray(x / a / (x / a).sum())


def from_centre(a: Array, y: Array) -> Array:
    """The inverse of T."""
    scaled = a * y
    return np.asarray(scaled * (1 / scaled.sum()))


def projected_cost(field: Field, A: Matrix, c: Array, a: Array, projection: str = "qr") -> Array:
    """The part of D c that is orthogonal to the rows of A D and to e, for D = diag(a)."""
    Dc = a * c
    if projection == "normal":
        d = A.normal_solver(a * a)(A @ (a * Dc))
        return np.asarray(Dc - a * (A.T @ d) - field.dot(c, a) / len(a))
    return A.projector(a)(Dc)


def step(field: Field, A: Matrix, c: Array, a: Array, alpha: Scalar, projection: str = "qr") -> Step:
    """From the centre, go against c_p for alpha times the radius r = 1/sqrt(n(n-1)) of the inner ball."""
    n = len(a)
    c_p = projected_cost(field, A, c, a, projection)
    square = field.dot(c_p, c_p)
    t = 0 if square == 0 else alpha / field.sqrt(n * (n - 1) * square)
    b = field.full(n, mpq(1, n)) - c_p * t
    return Step(c_p, b, from_centre(a, b))


def line_search(field: Field, c: Array, a: Array, fixed: Step) -> Step:
    """Lengthen a step to where the potential is least along it. Floats choose the length, and nothing else."""
    n = len(a)
    move = fixed.b - field.number(mpq(1, n))
    rates = field.floats(move * n)
    cost_rate = float(field.exact(n * field.dot(a * c, move) / field.dot(a, c)))
    fastest = -min(rates.min(), cost_rate)
    if not 0 < fastest < 1:
        return fixed
    low, high = 1.0, max(1.0, 0.99 / fastest)
    for _ in range(30):  # the potential has one minimum along a line, so bisect on its slope
        middle = (low + high) / 2
        slope = n * cost_rate / (1 + middle * cost_rate) - (rates / (1 + middle * rates)).sum()
        low, high = (middle, high) if slope < 0 else (low, middle)
    b = move * field.number(low) + field.number(mpq(1, n))
    return Step(fixed.c_p, b, from_centre(a, b))


def exp_potential(c: Sequence[mpq], x: Sequence[mpq]) -> tuple[Any, Any]:
    """(c.x)^n / prod(x), as a numerator and a denominator with no gcd taken."""
    cost, n = dot(c, x), len(x)
    return (
        cost.numerator**n * math.prod(value.denominator for value in x),
        cost.denominator**n * math.prod(value.numerator for value in x),
    )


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
    matrix, cost, length = field.matrix(A), field.array(c), field.number(alpha)
    factor = promised_factor(n, alpha)
    rounding = None
    if field.bits is None:
        rounding = FeasibleRounding(
            SparseMatrix.from_rows([*A.rows, dict.fromkeys(range(n), ONE)], n), [ZERO] * A.height + [ONE]
        )
    a = field.full(n, mpq(1, n))
    point = SimplexPoint(0, A, c, alpha, field.exact_vector(a))
    potential = exp_potential(c, point.x)
    yield point

    def has_fallen(x: list[mpq]) -> bool:
        nonlocal potential
        if min(x) <= 0 or dot(c, x) < 0:
            return False
        new = exp_potential(c, x)
        fallen = new[0] * potential[1] * factor.denominator <= potential[0] * new[1] * factor.numerator
        potential = new if fallen else potential
        return bool(fallen)

    while dot(c, point.x) > 0:
        fixed = step(field, matrix, cost, a, length, projection)
        a = line_search(field, cost, a, fixed).x if search else fixed.x
        x = field.exact_vector(a)
        if rounding is None:
            fallen = has_fallen(x)
        else:
            short = next(filter(has_fallen, (rounding(x, unit) for unit in finer_grids(x))), None)
            fallen, x = short is not None, short or x
            a = field.array(x)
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

    distance: Any = FAR
    forms: tuple[InequalityForm, NormalForm] | None = None

    def estimate(self) -> Estimate:
        assert self.forms
        inequalities, normal = self.forms
        k, l = inequalities.A0.shape  # noqa: E741
        point = normal.preimage(self.x)
        return Estimate(*inequalities.restore(point[:l], point[l : l + k]))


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
