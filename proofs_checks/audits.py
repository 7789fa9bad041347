"""The per-step claims, as `solve --audit` applies them to the iterates of a real run."""

from collections.abc import Callable
from typing import Any

from exactlp.claims import array, assume, exp, frac, log, maximum, norm, prod, sqrt, step_claim, vanishes
from proofs_checks.central_path import proximity
from proofs_checks.common import Statement, beta, delta, outer_radius, potential
from proofs_checks.newton_step import M


def along(method: str) -> Callable[[Callable[[Any, Any], Statement]], Any]:
    decorator: Callable[[Callable[[Any, Any], Statement]], Any] = step_claim(method=method)
    return decorator


@along("karmarkar")
def lemma_2_1(before: Any, after: Any) -> Statement:
    """b' lies in the simplex, and in its outer ball."""
    b, n = after.step.b, frac(len(after.x))
    return b > 0, vanishes(b.sum() - 1, 1), norm(b - 1 / n) <= outer_radius(n)


@along("karmarkar")
def lemma_3_1(before: Any, after: Any) -> Statement:
    """The iterate is feasible: to the field's precision, and by less than the cost that it claims to have reached."""
    residual, size = after.A @ after.x, abs(after.A) @ (0 * after.x + norm(after.x, "inf"))
    return vanishes(residual, size), abs(residual) <= size * len(after.x) * (after.c @ after.x)


@along("karmarkar")
def eq_3_4(before: Any, after: Any) -> Statement:
    """(c.a)^2 <= n(n-1) |c_p|^2."""
    n, c_p = len(after.x), after.step.c_p
    return (after.c @ before.x) ** 2 <= n * (n - 1) * (c_p @ c_p)


@along("karmarkar")
def lemma_3_11(before: Any, after: Any) -> Statement:
    """|sum ln(n b'_j)| <= beta^2 / (2(1 - beta))."""
    n = frac(len(after.x))
    b = beta(n, after.alpha)
    assume(b < 1)
    return abs(log(prod(n * after.step.b))) <= b**2 / (2 * (1 - b))


@along("karmarkar")
def potential_decrease(before: Any, after: Any) -> Statement:
    """The potential falls by delta."""
    n = frac(len(after.x))
    assume(beta(n, after.alpha) < 1, after.c @ after.x != 0)
    return potential(after.c, after.x) - potential(after.c, before.x) <= -delta(n, after.alpha)


@along("karmarkar")
def theorem_3_12(before: Any, after: Any) -> Statement:
    """c.x_k <= c.x_0 exp(-k delta/n)."""
    n = frac(len(after.x))
    assume(beta(n, after.alpha) < 1)
    return after.c @ after.x <= after.c.sum() / n * exp(-after.k * delta(n, after.alpha) / n)


def newton_step(before: Any, after: Any) -> tuple[Any, Any, Any, Any]:
    """dx, dz, n and mu before the step. A new start is no step."""
    assume(after.step is not None)
    n = frac(len(before.x))
    return after.step.x, after.step.z, n, before.x @ before.z / n


@along("short-step")
def theorem_5_2(before: Any, after: Any) -> Statement:
    """The iterate is feasible, but for the rounding errors that it inherits from k steps. They must stay so small
    that the duality gap c.x - b.y is within half of x.z."""
    pair, x, y, z = after.pair, after.x, after.y, after.z
    largest = norm(abs(pair.A) @ (abs(x) + pair.x), "inf"), norm(abs(pair.A.T) @ abs(y) + pair.z + abs(pair.c), "inf")
    for residual, size in zip((pair.A @ x - pair.b, pair.A.T @ y + z - pair.c), largest, strict=True):
        yield vanishes(norm(residual, "inf"), (after.k + 1) * size)
    yield abs(pair.c @ x - pair.b @ y - x @ z) <= x @ z / 2


@along("short-step")
def lemma_5_4(before: Any, after: Any) -> Statement:
    """dx.dz = 0, so mu falls by the factor sigma."""
    dx, dz, n, mu = newton_step(before, after)
    A, dy = after.pair.A, abs(after.step.y)
    # Rounding enters through A dx, whose terms are as large as those of A (x/z) A'dy.
    spread = abs(A.T) @ dy
    size = spread @ (before.x / before.z * spread) + n * mu
    return vanishes(dx @ dz, size), vanishes((before.x + dx) @ (before.z + dz) - after.sigma * n * mu, size)


@along("short-step")
def lemma_5_6(before: Any, after: Any) -> Statement:
    """|Uv| <= 2^(-3/2) |u + v|^2 for u = dx sqrt(z/x) and v = dz sqrt(x/z), or the same with -u if u.v < 0."""
    dx, dz, _, _ = newton_step(before, after)
    ratio = before.z / before.x
    return norm(dx * dz) <= (dx @ (dx * ratio) + 2 * abs(dx @ dz) + dz @ (dz / ratio)) / sqrt(8)


@along("short-step")
def lemma_5_7(before: Any, after: Any) -> Statement:
    """|dX dz| <= M mu."""
    dx, dz, n, mu = newton_step(before, after)
    return norm(dx * dz) <= M(n, after.theta, after.sigma) * mu


@along("short-step")
def lemma_5_8(before: Any, after: Any) -> Statement:
    """After a full step, |Xz - mu e| <= M times the old mu."""
    _, _, n, mu = newton_step(before, after)
    return norm(after.x * after.z - after.x @ after.z / n) <= M(n, after.theta, after.sigma) * mu


@along("short-step")
def theorem_5_9(before: Any, after: Any) -> Statement:
    """The iterate is in N2(theta)."""
    return array([*after.x, *after.z]) > 0, proximity(after.x, after.z) <= after.theta


@along("simplex")
def basic_solution(before: Any, after: Any) -> Statement:
    """The vertex solves A x = b with x >= 0, and costs no more than the last (in phase two)."""
    assume(before.phase == 2)
    form, x = after.form, after.x
    size = norm(x, "inf") + norm(before.x, "inf")
    yield vanishes(form.A @ x - form.b, abs(form.A) @ (0 * x + size) + abs(form.b))
    yield x >= 0
    yield vanishes(abs(form.c @ (x - before.x)) + form.c @ (x - before.x), norm(form.c, 1) * size)


@along("predictor-corrector")
def interior_point(before: Any, after: Any) -> Statement:
    """x and z stay positive."""
    return after.x > 0, after.z > 0


def dual_residual(point: Any) -> tuple[Any, Any]:
    """Its norm, and that of its terms. The multipliers of upper bounds follow the others in z."""
    A, c = point.form.A, point.form.c
    residual = c - A.T @ point.y - point.z[: len(c)]
    residual[list(point.bounded)] += point.z[len(c) :]
    return norm(residual, "inf"), norm(abs(A.T) @ abs(point.y) + abs(c), "inf") + norm(point.z, "inf")


@along("predictor-corrector")
def dual_feasibility(before: Any, after: Any) -> Statement:
    """The dual residual does not grow, beyond rounding and the shortening of rationals to 64 bits or more."""
    (old, old_size), (new, size) = dual_residual(before), dual_residual(after)
    return vanishes(maximum(0, new - old - size / 2**60), size + old_size)
