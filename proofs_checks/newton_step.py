"""The Newton step of the short-step method, and why it stays in N2(theta)."""

from typing import Any

from exactlp.claims import (
    array,
    assume,
    compute,
    dimensions,
    frac,
    integers,
    log,
    minimum,
    n2_points,
    norm,
    reals,
    sqrt,
    vectors,
)
from exactlp.claims.computing import EXACT
from exactlp.claims.lp_strategies import PrimalDualPoint
from exactlp.methods import short_step
from proofs_checks.central_path import near_points, points, proximity
from proofs_checks.common import THETA, Number, Statement, Vector, fractions, printed, stated

lengths = reals(0, 1)


def direction(field: Any, p: PrimalDualPoint, sigma: Number) -> short_step.Point:
    result: short_step.Point = compute(field, short_step.newton_direction, p.A, p.x, p.z, sigma)
    return result


def moved(p: PrimalDualPoint, d: short_step.Point, alpha: Number) -> PrimalDualPoint:
    return p._replace(x=p.x + alpha * d.x, y=p.y + alpha * d.y, z=p.z + alpha * d.z)


def M(n: Number, theta: Number, sigma: Number) -> Number:
    return (theta**2 + n * (1 - sigma) ** 2) / (sqrt(8) * (1 - theta))


@stated("equations 5.11 to 5.17", p=points, sigma=lengths)
def newton_direction(field: Any, p: PrimalDualPoint, sigma: Number) -> Statement:
    """The formulas solve Z dx + X dz = sigma mu e - Xz, A dx = 0 and A'dy + dz = 0."""
    dx, dy, dz = direction(field, p, sigma)
    return p.z * dx + p.x * dz == sigma * p.mu - p.x * p.z, p.A @ dx == 0, p.A.T @ dy == -dz


@printed("step 3 of the primal-dual algorithm", p=points, sigma=lengths)
def newton_direction_as_printed(p: PrimalDualPoint, sigma: Number) -> Statement:
    """dy = -(A Z^-1 X A') A Z^-1 w, with no inverse."""
    w = sigma * p.mu - p.x * p.z
    return direction(EXACT, p, sigma).y == -((p.A * (p.x / p.z)) @ p.A.T) @ (p.A @ (w / p.z))


@stated("lemma 5.4", p=points, sigma=lengths, alpha=lengths)
def lemma_5_4(field: Any, p: PrimalDualPoint, sigma: Number, alpha: Number) -> Statement:
    """dx.dz = 0, and mu(alpha) = (1 - alpha(1 - sigma)) mu."""
    d = direction(field, p, sigma)
    return moved(p, d, alpha).mu == (1 - alpha * (1 - sigma)) * p.mu, d.x @ d.z == 0


def mu_after(p: PrimalDualPoint, alpha: Number) -> Number:
    return moved(p, direction(EXACT, p, compute(EXACT, short_step.centring, len(p.x), THETA)), alpha).mu


small_points = n2_points(THETA, dimensions(1, 6))


@stated("section 5.3", p=small_points, alpha=lengths)
def mu_decrease(p: PrimalDualPoint, alpha: Number) -> Statement:
    """With sigma = 1 - theta/sqrt(n), mu(alpha) = (1 - alpha theta/sqrt(n)) mu."""
    return mu_after(p, alpha) == (1 - alpha * THETA / sqrt(p.n)) * p.mu


@printed("section 5.3", p=small_points, alpha=reals(0, 1, open="low"))
def mu_decrease_as_printed(p: PrimalDualPoint, alpha: Number) -> Statement:
    """For 0 < alpha <= 1, mu(alpha) <= (1 - theta/sqrt(n)) mu."""
    return mu_after(p, alpha) <= (1 - THETA / sqrt(p.n)) * p.mu


@stated("lemma 5.6", u=vectors(), v=vectors())
def lemma_5_6(u: Vector, v: Vector) -> Statement:
    """If u.v >= 0, then |Uv| <= 2^(-3/2) |u + v|^2."""
    assume(u @ v >= 0)
    return norm(u * v) <= norm(u + v) ** 2 / sqrt(8)


@printed("lemma 5.6", u=vectors(), v=vectors())
def lemma_5_6_as_printed(u: Vector, v: Vector) -> Statement:
    """If u.v >= 0, then |Uv| <= 2^(-3/2) |u + v|."""
    assume(u @ v >= 0)
    return norm(u * v) <= norm(u + v) / sqrt(8)


@stated("lemma 5.7", p=near_points, sigma=lengths)
def lemma_5_7(field: Any, p: PrimalDualPoint, sigma: Number) -> Statement:
    """On N2(theta), |dX dz| < M mu, where M = (theta^2 + n(1 - sigma)^2) / (2^(3/2) (1 - theta))."""
    d = direction(field, p, sigma)
    return norm(d.x * d.z) < M(p.n, p.theta, sigma) * p.mu


@stated("equation 5.23", p=near_points)
def eq_5_23(p: PrimalDualPoint) -> Statement:
    """On N2(theta), every x_j z_j exceeds (1 - theta) mu."""
    return minimum(p.x * p.z) > (1 - p.theta) * p.mu


@stated("equation 5.24", p=near_points, sigma=lengths)
def eq_5_24(p: PrimalDualPoint, sigma: Number) -> Statement:
    """On N2(theta), |Xz - sigma mu e|^2 <= (theta^2 + n(1 - sigma)^2) mu^2."""
    return norm(p.x * p.z - sigma * p.mu) ** 2 <= (p.theta**2 + p.n * (1 - sigma) ** 2) * p.mu**2


@stated("lemma 5.8", p=near_points, sigma=lengths, alpha=lengths)
def lemma_5_8(field: Any, p: PrimalDualPoint, sigma: Number, alpha: Number) -> Statement:
    """On N2(theta), |X(alpha) z(alpha) - mu(alpha) e| <= (1 - alpha) |Xz - mu e| + alpha^2 |dX dz|, which is at
    most (1 - alpha) theta mu + alpha^2 M mu."""
    d = direction(field, p, sigma)
    new, q, off_centre = moved(p, d, alpha), d.x * d.z, p.x * p.z - p.mu
    middle = (1 - alpha) * norm(off_centre) + alpha**2 * norm(q)
    yield norm(new.x * new.z - new.mu) <= middle
    yield middle <= ((1 - alpha) * p.theta + alpha**2 * M(p.n, p.theta, sigma)) * p.mu
    yield new.x * new.z - new.mu == (1 - alpha) * off_centre + alpha**2 * q


@stated("equation 5.28", n=integers(1), theta=fractions, sigma=fractions, alpha=lengths)
def eq_5_28(n: Number, theta: Number, sigma: Number, alpha: Number) -> Statement:
    """If M <= sigma theta, the bound of lemma 5.8 is at most theta mu(alpha) for every alpha in [0, 1]."""
    assume(M(n, theta, sigma) <= sigma * theta)
    return (1 - alpha) * theta + alpha**2 * M(n, theta, sigma) <= theta * (1 - alpha * (1 - sigma))


@printed("equation 5.28", n=integers(1))
def eq_5_28_as_printed(n: Number) -> Statement:
    """The thesis's parameters meet the condition with 1 - sigma in its denominator."""
    sigma = 1 - THETA / sqrt(n)
    return (THETA**2 + n * (1 - sigma) ** 2) / (sqrt(8) * (1 - sigma)) <= sigma * THETA


@stated("theorem 5.9", p=n2_points(reals(0, frac(2, 3), open=True)), share=lengths, alpha=lengths)
def theorem_5_9(field: Any, p: PrimalDualPoint, share: Number, alpha: Number) -> Statement:
    """If M <= sigma theta, a step of any length up to 1 from N2(theta) stays in N2(theta)."""
    sigma = 1 - share * frac(sqrt(p.theta / p.n).approximately(20))  # M <= theta needs n(1 - sigma)^2 = O(theta)
    assume(M(p.n, p.theta, sigma) <= sigma * p.theta)
    new = moved(p, direction(field, p, sigma), alpha)
    return proximity(new.x, new.z) <= p.theta, array([*new.x, *new.z]) > 0


@stated("section 5.3", n=integers(1), k=reals(1))
def parameter_choice(n: Number, k: Number) -> Statement:
    """theta = 2/5 and sigma = 1 - theta/sqrt(n) give M = 2 sqrt(2)/15 <= sigma theta for every n. So does
    sigma = 1 - theta/(k sqrt(n)) for any k >= 1, which covers the rational 1 - theta/ceil(sqrt(n))."""
    sigma, gentler = 1 - THETA / sqrt(n), 1 - THETA / (k * sqrt(n))
    return (
        M(n, THETA, sigma) == 2 * sqrt(2) / 15,
        M(n, THETA, sigma) <= sigma * THETA,
        M(n, THETA, gentler) <= gentler * THETA,
    )


@stated("section 5.3", p=n2_points(THETA, dimensions(2, 12)), probes=0)
def algorithm_primal_dual(field: Any, p: PrimalDualPoint) -> Statement:
    """The method's full step, with its own sigma, keeps the point in N2(2/5) and multiplies mu by
    sigma = 1 - theta/sqrt(n)."""
    sigma = compute(field, short_step.centring, len(p.x), frac(short_step.THETA))
    short = frac(sigma.approximately())
    new = moved(p, direction(field, p, short), 1)
    return proximity(new.x, new.z) <= THETA, new.mu == short * p.mu, sigma == 1 - THETA / sqrt(p.n)


@stated("theorem 5.10", n=integers(1), epsilon=fractions, tau=reals(0, open="low"))
def theorem_5_10(n: Number, epsilon: Number, tau: Number) -> Statement:
    """If mu_0 <= epsilon^-tau, then mu_k = sigma^k mu_0 is below epsilon once
    k >= (5/2)(tau + 1) sqrt(n) ln(1/epsilon)."""
    k = frac(5, 2) * (tau + 1) * sqrt(n) * -log(epsilon)
    return k * log(1 - THETA / sqrt(n)) < (tau + 1) * log(epsilon)
