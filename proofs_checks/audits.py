"""The catalogue's lemmas, as `solve --audit` applies them to the iterates of a real run.

The numbers of an iterate have been made exact. The protocols below say what each method's iterates hold.
"""

from collections.abc import Iterator
from typing import Protocol

from exactlp.claims import (
    Matrix,
    Real,
    Statement,
    Vector,
    assume,
    frac,
    maximum,
    norm,
    ones,
    sqrt,
    step_claim,
    vanishes,
)
from proofs_checks.central_path import gap_defect
from proofs_checks.karmarkar_runs import cost_has_fallen
from proofs_checks.newton_step import (
    deviation_bound,
    gap_shrinks,
    is_near_the_path,
    product_is_small,
    second_order_is_small,
)
from proofs_checks.potential_function import logarithms_are_small, potential_falls
from proofs_checks.projective_step import cost_within_projection
from proofs_checks.simplex_geometry import in_outer_ball


class Projection(Protocol):
    b: Vector
    c_p: Vector


class Projective(Protocol):
    k: Real
    A: Matrix
    c: Vector
    alpha: Real
    x: Vector
    step: Projection


class PrimalDual(Protocol):
    x: Vector
    y: Vector
    z: Vector


class Data(Protocol):
    A: Matrix
    b: Vector
    c: Vector


class Pair(Data, PrimalDual, Protocol):
    """The artificial problem, with its start."""


class OnPath(PrimalDual, Protocol):
    k: Real
    pair: Pair
    theta: Real
    sigma: Real
    step: PrimalDual


class Vertex(Protocol):
    phase: Real
    form: Data
    x: Vector


class Interior(PrimalDual, Protocol):
    form: Data
    bounded: tuple[int, ...]


@step_claim(method="karmarkar")
def lemma_2_1(before: Projective, after: Projective) -> Statement:
    """b' lies in the simplex, and in its outer ball."""
    b = after.step.b
    return b > 0, vanishes(b.sum() - 1, 1), in_outer_ball(b)


@step_claim(method="karmarkar")
def lemma_3_1(before: Projective, after: Projective) -> Statement:
    """The iterate is feasible: to the field's precision, and by less than the cost that it claims to have reached."""
    residual, size = after.A @ after.x, abs(after.A) @ ones(len(after.x)) * norm(after.x, "inf")
    return vanishes(residual, size), abs(residual) <= size * len(after.x) * (after.c @ after.x)


@step_claim(method="karmarkar")
def eq_3_4(before: Projective, after: Projective) -> Statement:
    """(c.a)^2 <= n(n-1) |c_p|^2."""
    return cost_within_projection(after.c, before.x, after.step.c_p)


@step_claim(method="karmarkar")
def lemma_3_11(before: Projective, after: Projective) -> Statement:
    """|sum ln(n b'_j)| <= beta^2 / (2(1 - beta))."""
    return logarithms_are_small(after.step.b, after.alpha)


@step_claim(method="karmarkar")
def potential_decrease(before: Projective, after: Projective) -> Statement:
    """The potential falls by delta, unless the cost has reached 0."""
    assume(after.c @ after.x != 0)
    return potential_falls(after.c, before.x, after.x, after.alpha)


@step_claim(method="karmarkar")
def theorem_3_12(before: Projective, after: Projective) -> Statement:
    """c.x_k <= c.x_0 exp(-k delta/n)."""
    return cost_has_fallen(after.c, after.x, after.alpha, after.k)


def newton_step(before: OnPath, after: OnPath) -> tuple[Vector, Vector, Vector, Vector]:
    """x and z before the step, then dx and dz. A new start is no step."""
    assume(after.step is not None)
    return before.x, before.z, after.step.x, after.step.z


@step_claim(method="short-step")
def theorem_5_2(before: OnPath, after: OnPath) -> Iterator[Statement]:
    """The iterate is feasible, but for the rounding errors that it inherits from k steps. They must stay so small
    that the duality gap c.x - b.y is within half of x.z."""
    pair, x, y, z = after.pair, after.x, after.y, after.z
    largest = norm(abs(pair.A) @ (abs(x) + pair.x), "inf"), norm(abs(pair.A.T) @ abs(y) + pair.z + abs(pair.c), "inf")
    for residual, size in zip((pair.A @ x - pair.b, pair.A.T @ y + z - pair.c), largest, strict=True):
        yield vanishes(norm(residual, "inf"), (after.k + 1) * size)
    yield abs(gap_defect(pair.b, pair.c, x, y, z)) <= x @ z / 2


@step_claim(method="short-step")
def lemma_5_4(before: OnPath, after: OnPath) -> Statement:
    """dx.dz = 0, so mu falls by the factor sigma."""
    x, z, dx, dz = newton_step(before, after)
    # Rounding enters through A dx, whose terms are as large as those of A (x/z) A'dy.
    spread = abs(after.pair.A.T) @ abs(after.step.y)
    return gap_shrinks(x, z, dx, dz, after.sigma, 1, spread @ (x / z * spread) + x @ z)


@step_claim(method="short-step")
def lemma_5_6(before: OnPath, after: OnPath) -> Statement:
    """|Uv| <= 2^(-3/2) |u + v|^2 for u = dx sqrt(z/x), v = dz sqrt(x/z); or for -u, as u.v may round below 0."""
    x, z, dx, dz = newton_step(before, after)
    D = sqrt(x / z)
    return product_is_small(dx / D, D * dz) | product_is_small(-dx / D, D * dz)


@step_claim(method="short-step")
def lemma_5_7(before: OnPath, after: OnPath) -> Statement:
    """|dX dz| < M mu."""
    return second_order_is_small(*newton_step(before, after), after.theta, after.sigma)


@step_claim(method="short-step")
def lemma_5_8(before: OnPath, after: OnPath) -> Statement:
    """After a full step, |Xz - mu e| <= M times the old mu."""
    x, z, _, _ = newton_step(before, after)
    products = after.x * after.z
    return norm(products - products.mean()) <= deviation_bound(
        (x * z).mean(), frac(len(x)), after.theta, after.sigma, 1
    )


@step_claim(method="short-step")
def theorem_5_9(before: OnPath, after: OnPath) -> Statement:
    """The iterate is in N2(theta)."""
    return is_near_the_path(after.x, after.z, after.theta)


@step_claim(method="simplex")
def basic_solution(before: Vertex, after: Vertex) -> Iterator[Statement]:
    """The vertex solves A x = b with x >= 0, and costs no more than the last (in phase two)."""
    assume(before.phase == 2)
    form, x = after.form, after.x
    size = norm(x, "inf") + norm(before.x, "inf")
    yield vanishes(form.A @ x - form.b, abs(form.A) @ (0 * x + size) + abs(form.b))
    yield x >= 0
    yield vanishes(abs(form.c @ (x - before.x)) + form.c @ (x - before.x), norm(form.c, 1) * size)


@step_claim(method="predictor-corrector")
def interior_point(before: Interior, after: Interior) -> Statement:
    """x and z stay positive."""
    return after.x > 0, after.z > 0


def dual_residual(point: Interior) -> tuple[Real, Real]:
    """Its norm, and that of its terms. The multipliers of upper bounds follow the others in z."""
    A, c = point.form.A, point.form.c
    residual = c - A.T @ point.y - point.z[: len(c)]
    residual[list(point.bounded)] += point.z[len(c) :]
    return norm(residual, "inf"), norm(abs(A.T) @ abs(point.y) + abs(c), "inf") + norm(point.z, "inf")


@step_claim(method="predictor-corrector")
def dual_feasibility(before: Interior, after: Interior) -> Statement:
    """The dual residual does not grow, beyond rounding and the shortening of rationals to 64 bits or more."""
    (old, old_size), (new, size) = dual_residual(before), dual_residual(after)
    return vanishes(maximum(0, new - old - size / 2**60), size + old_size)
