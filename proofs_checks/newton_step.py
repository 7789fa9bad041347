"""The Newton step of the short-step method, and why it stays in N2(theta)."""

from collections.abc import Iterator
from typing import NamedTuple

from exactlp import Field
from exactlp.claims import (
    EXACT,
    Lines,
    PrimalDualPoint,
    Real,
    Relation,
    Statement,
    Vector,
    assume,
    cite,
    compute,
    dimensions,
    frac,
    integers,
    log,
    maximum,
    minimum,
    n2_points,
    norm,
    primal_dual_points,
    reals,
    sqrt,
    vanishes,
    vectors,
)
from exactlp.methods import short_step
from proofs_checks.central_path import near_points, proximity
from proofs_checks.common import THETA, fractions, outer_radius, printed, stated
from proofs_checks.simplex_geometry import centred_entries

lengths = reals(0, 1)
points = primal_dual_points(dimensions(1))


class Direction(NamedTuple):
    """A Newton direction of the method, read exactly."""

    dx: Vector
    dy: Vector
    dz: Vector


def direction(field: Field, p: PrimalDualPoint, sigma: Real) -> Direction:
    return Direction(*compute(field, short_step.newton_direction, p.A, p.x, p.z, sigma))


def moved(p: PrimalDualPoint, d: Direction, alpha: Real | int) -> PrimalDualPoint:
    return p._replace(x=p.x + alpha * d.dx, y=p.y + alpha * d.dy, z=p.z + alpha * d.dz)


def M(n: Real, theta: Real, sigma: Real) -> Real:
    return (theta**2 + n * (1 - sigma) ** 2) / (sqrt(8) * (1 - theta))


@stated("equations 5.11 to 5.17", p=points, sigma=lengths)
def newton_direction(field: Field, p: PrimalDualPoint, sigma: Real) -> Statement:
    """The formulas solve Z dx + X dz = sigma mu e - Xz, A dx = 0 and A'dy + dz = 0."""
    dx, dy, dz = direction(field, p, sigma)
    return p.z * dx + p.x * dz == sigma * p.mu - p.x * p.z, p.A @ dx == 0, p.A.T @ dy == -dz


@printed("step 3 of the primal-dual algorithm", p=points, sigma=lengths)
def newton_direction_as_printed(p: PrimalDualPoint, sigma: Real) -> Statement:
    """dy = -(A Z^-1 X A') A Z^-1 w, with no inverse."""
    w = sigma * p.mu - p.x * p.z
    return direction(EXACT, p, sigma).dy == -((p.A * (p.x / p.z)) @ p.A.T) @ (p.A @ (w / p.z))


def gap_shrinks(
    x: Vector, z: Vector, dx: Vector, dz: Vector, factor: Real, alpha: Real | int, scale: Real
) -> Statement:
    return vanishes((x + alpha * dx) @ (z + alpha * dz) - factor * (x @ z), scale), vanishes(dx @ dz, scale)


@stated("lemma 5.4", p=points, sigma=lengths, alpha=lengths)
def lemma_5_4(field: Field, p: PrimalDualPoint, sigma: Real, alpha: Real) -> Statement:
    """dx.dz = 0, and mu(alpha) = (1 - alpha(1 - sigma)) mu."""
    dx, _, dz = direction(field, p, sigma)
    return gap_shrinks(p.x, p.z, dx, dz, 1 - alpha * (1 - sigma), alpha, p.x @ p.z)


@lemma_5_4.proof
def _(p: PrimalDualPoint, sigma: Real) -> Lines:
    dx, dy, dz = direction(EXACT, p, sigma)
    yield cite(newton_direction, p, sigma)
    yield dx @ dz == -(p.A @ dx) @ dy
    yield dx @ dz == 0
    yield p.z @ dx + p.x @ dz == (sigma - 1) * (p.x @ p.z)


def centring(field: Field, p: PrimalDualPoint) -> Real:
    sigma: Real = compute(field, short_step.centring, len(p.x), frac(short_step.THETA))
    return sigma


def mu_after(p: PrimalDualPoint, alpha: Real) -> Real:
    return moved(p, direction(EXACT, p, centring(EXACT, p)), alpha).mu


small_points = n2_points(THETA, dimensions(1, sampled=6))


@stated("section 5.3", p=small_points, alpha=lengths)
def mu_decrease(p: PrimalDualPoint, alpha: Real) -> Statement:
    """With sigma = 1 - theta/sqrt(n), mu(alpha) = (1 - alpha theta/sqrt(n)) mu."""
    return mu_after(p, alpha) == (1 - alpha * THETA / sqrt(p.n)) * p.mu


@mu_decrease.proof
def _(p: PrimalDualPoint, alpha: Real) -> Lines:
    yield cite(lemma_5_4, p, centring(EXACT, p), alpha)


@printed("section 5.3", p=small_points, alpha=reals(0, 1, open="low"))
def mu_decrease_as_printed(p: PrimalDualPoint, alpha: Real) -> Statement:
    """For 0 < alpha <= 1, mu(alpha) <= (1 - theta/sqrt(n)) mu."""
    return mu_after(p, alpha) <= (1 - THETA / sqrt(p.n)) * p.mu


def product_is_small(u: Vector, v: Vector) -> Relation:
    return norm(u * v) <= norm(u + v) ** 2 / sqrt(8)


@stated("lemma 5.6", u=vectors(), v=vectors())
def lemma_5_6(u: Vector, v: Vector) -> Statement:
    """If u.v >= 0, then |Uv| <= 2^(-3/2) |u + v|^2."""
    assume(u @ v >= 0)
    return product_is_small(u, v)


@lemma_5_6.proof
def _(u: Vector, v: Vector) -> Lines:
    up, down = maximum(u * v, 0), maximum(-u * v, 0)
    yield up >= 0, down >= 0
    yield down.sum() <= up.sum()
    yield norm(u * v) ** 2 == up @ up + down @ down
    yield up @ up <= up.sum() ** 2, down @ down <= down.sum() ** 2
    yield norm(u * v) ** 2 <= 2 * up.sum() ** 2
    yield up <= (u + v) ** 2 / 4
    yield up.sum() <= norm(u + v) ** 2 / 4


@printed("lemma 5.6", u=vectors(), v=vectors())
def lemma_5_6_as_printed(u: Vector, v: Vector) -> Statement:
    """If u.v >= 0, then |Uv| <= 2^(-3/2) |u + v|."""
    assume(u @ v >= 0)
    return norm(u * v) <= norm(u + v) / sqrt(8)


@stated("equation 5.23", p=near_points)
def eq_5_23(p: PrimalDualPoint) -> Statement:
    """On N2(theta), every x_j z_j exceeds (1 - theta) mu."""
    return minimum(p.x * p.z) > (1 - p.theta) * p.mu


@eq_5_23.proof
def _(p: PrimalDualPoint) -> Lines:
    yield cite(centred_entries, p.x * p.z)
    yield outer_radius(p.n) < 1
    yield p.mu - p.x * p.z < p.theta * p.mu


@stated("equation 5.24", p=near_points, sigma=lengths)
def eq_5_24(p: PrimalDualPoint, sigma: Real) -> Statement:
    """On N2(theta), |Xz - sigma mu e|^2 <= (theta^2 + n(1 - sigma)^2) mu^2."""
    return norm(p.x * p.z - sigma * p.mu) ** 2 <= (p.theta**2 + p.n * (1 - sigma) ** 2) * p.mu**2


@eq_5_24.proof
def _(p: PrimalDualPoint, sigma: Real) -> Lines:
    deviation = p.x * p.z - p.mu
    yield norm(p.x * p.z - sigma * p.mu) ** 2 == norm(deviation) ** 2 + p.n * (1 - sigma) ** 2 * p.mu**2
    yield norm(deviation) ** 2 <= (p.theta * p.mu) ** 2


def second_order_is_small(x: Vector, z: Vector, dx: Vector, dz: Vector, theta: Real, sigma: Real) -> Statement:
    n = frac(len(x))
    return norm(dx * dz) < M(n, theta, sigma) * (x @ z / n)


@stated("lemma 5.7", p=near_points, sigma=lengths)
def lemma_5_7(field: Field, p: PrimalDualPoint, sigma: Real) -> Statement:
    """On N2(theta), |dX dz| < M mu, where M = (theta^2 + n(1 - sigma)^2) / (2^(3/2) (1 - theta))."""
    dx, _, dz = direction(field, p, sigma)
    return second_order_is_small(p.x, p.z, dx, dz, p.theta, sigma)


@lemma_5_7.proof
def _(p: PrimalDualPoint, sigma: Real) -> Lines:
    (dx, _, dz), D, least = direction(EXACT, p, sigma), sqrt(p.x / p.z), minimum(p.x * p.z)
    u, v, w = dx / D, D * dz, p.x * p.z - sigma * p.mu
    length, reach = norm(u + v) ** 2, p.theta**2 + p.n * (1 - sigma) ** 2
    yield cite(lemma_5_4, p, sigma, 1)
    yield cite(lemma_5_6, u, v)
    yield (u + v) ** 2 * (p.x * p.z) == w**2
    yield (u + v) ** 2 * least <= w**2
    yield length * least <= w @ w
    yield cite(eq_5_23, p), cite(eq_5_24, p, sigma)
    yield reach > 0, length * least <= reach * p.mu**2
    yield length * (1 - p.theta) < reach * p.mu


@stated("a supplement to lemma 5.8", u=vectors(), v=vectors(), s=reals(0), t=reals(0))
def triangle_inequality(u: Vector, v: Vector, s: Real, t: Real) -> Statement:
    """For s, t >= 0, |s u + t v| <= s |u| + t |v|."""
    return norm(s * u + t * v) <= s * norm(u) + t * norm(v)


@triangle_inequality.proof
def _(u: Vector, v: Vector, s: Real, t: Real) -> Lines:
    yield u @ v <= norm(u) * norm(v)
    yield norm(s * u + t * v) ** 2 <= (s * norm(u) + t * norm(v)) ** 2


def deviation_bound(mu: Real, n: Real, theta: Real, sigma: Real, alpha: Real | int) -> Real:
    return ((1 - alpha) * theta + alpha**2 * M(n, theta, sigma)) * mu


@stated("lemma 5.8", p=near_points, sigma=lengths, alpha=lengths)
def lemma_5_8(field: Field, p: PrimalDualPoint, sigma: Real, alpha: Real) -> Iterator[Statement]:
    """On N2(theta), |X(alpha) z(alpha) - mu(alpha) e| <= (1 - alpha) |Xz - mu e| + alpha^2 |dX dz|, which is at
    most (1 - alpha) theta mu + alpha^2 M mu."""
    d = direction(field, p, sigma)
    new, q, off_centre = moved(p, d, alpha), d.dx * d.dz, p.x * p.z - p.mu
    middle = (1 - alpha) * norm(off_centre) + alpha**2 * norm(q)
    yield norm(new.x * new.z - new.mu) <= middle
    yield middle <= deviation_bound(p.mu, p.n, p.theta, sigma, alpha)
    yield new.x * new.z - new.mu == (1 - alpha) * off_centre + alpha**2 * q


@lemma_5_8.proof
def _(p: PrimalDualPoint, sigma: Real, alpha: Real) -> Lines:
    d = direction(EXACT, p, sigma)
    new, q, off_centre = moved(p, d, alpha), d.dx * d.dz, p.x * p.z - p.mu
    deviation = new.x * new.z - new.mu
    yield cite(newton_direction, p, sigma), cite(lemma_5_4, p, sigma, alpha)
    yield new.mu == (1 - alpha * (1 - sigma)) * p.mu
    yield deviation == (1 - alpha) * off_centre + alpha**2 * q
    yield norm(deviation) ** 2 == norm((1 - alpha) * off_centre + alpha**2 * q) ** 2
    yield cite(triangle_inequality, off_centre, q, 1 - alpha, alpha**2)
    yield cite(lemma_5_7, p, sigma)


@stated("equation 5.28", n=integers(1), theta=fractions, sigma=fractions, alpha=lengths)
def eq_5_28(n: Real, theta: Real, sigma: Real, alpha: Real) -> Statement:
    """If M <= sigma theta, the bound of lemma 5.8 is at most theta mu(alpha) for every alpha in [0, 1]."""
    assume(M(n, theta, sigma) <= sigma * theta)
    return (1 - alpha) * theta + alpha**2 * M(n, theta, sigma) <= theta * (1 - alpha * (1 - sigma))


@printed("equation 5.28", n=integers(1))
def eq_5_28_as_printed(n: Real) -> Statement:
    """The thesis's parameters meet the condition with 1 - sigma in its denominator."""
    sigma = 1 - THETA / sqrt(n)
    return (THETA**2 + n * (1 - sigma) ** 2) / (sqrt(8) * (1 - sigma)) <= sigma * THETA


def is_near_the_path(x: Vector, z: Vector, theta: Real) -> Statement:
    return proximity(x, z) <= theta, x > 0, z > 0


@stated("theorem 5.9", p=near_points, share=reals(0, 2, open="low"), alpha=lengths)
def theorem_5_9(field: Field, p: PrimalDualPoint, share: Real, alpha: Real) -> Statement:
    """If 0 < sigma < 1 and M <= sigma theta, a step of any length up to 1 from N2(theta) stays in N2(theta).
    Every such sigma is 1 - share/sqrt(n) for a share of at most 2."""
    sigma = 1 - share / sqrt(p.n)
    assume(sigma > 0, M(p.n, p.theta, sigma) <= sigma * p.theta)
    new = moved(p, direction(field, p, sigma), alpha)
    return is_near_the_path(new.x, new.z, p.theta)


@theorem_5_9.proof
def _(p: PrimalDualPoint, share: Real, alpha: Real) -> Lines:
    sigma = 1 - share / sqrt(p.n)
    new = moved(p, direction(EXACT, p, sigma), alpha)
    mu_alpha, factor = new.mu, 1 - alpha * (1 - sigma)
    deviation = new.x * new.z - mu_alpha
    yield cite(lemma_5_4, p, sigma, alpha)
    yield factor > 0, new.mu == factor * p.mu
    yield new.mu > 0
    yield cite(lemma_5_8, p, sigma, alpha), cite(eq_5_28, p.n, p.theta, sigma, alpha)
    yield norm(deviation) <= deviation_bound(p.mu, p.n, p.theta, sigma, alpha)
    yield norm(deviation) <= p.theta * factor * p.mu
    yield norm(deviation) <= p.theta * new.mu
    yield norm(deviation) < new.mu
    yield -deviation <= norm(deviation)
    yield new.x * new.z > 0
    yield p.z * new.x + p.x * new.z == (2 - alpha) * p.x * p.z + alpha * sigma * p.mu
    yield p.z * new.x + p.x * new.z > 0


@stated("section 5.3", n=integers(1), k=reals(1))
def parameter_choice(n: Real, k: Real) -> Statement:
    """theta = 2/5 and sigma = 1 - theta/sqrt(n) give M = 2 sqrt(2)/15 <= sigma theta for every n. So does
    sigma = 1 - theta/(k sqrt(n)) for any k >= 1, which covers the rational 1 - theta/ceil(sqrt(n))."""
    sigma, gentler = 1 - THETA / sqrt(n), 1 - THETA / (k * sqrt(n))
    return (
        M(n, THETA, sigma) == 2 * sqrt(2) / 15,
        M(n, THETA, sigma) <= sigma * THETA,
        M(n, THETA, gentler) <= gentler * THETA,
    )


@stated("section 5.3", p=n2_points(THETA, dimensions(2, sampled=12)), probes=0)
def algorithm_primal_dual(field: Field, p: PrimalDualPoint) -> Statement:
    """The method's full step, with its own sigma, keeps the point in N2(2/5) and multiplies mu by
    sigma = 1 - theta/sqrt(n)."""
    sigma = centring(field, p)
    new = moved(p, direction(field, p, sigma), 1)
    return is_near_the_path(new.x, new.z, THETA), new.mu == sigma * p.mu, sigma == 1 - THETA / sqrt(p.n)


@algorithm_primal_dual.proof
def _(p: PrimalDualPoint) -> Lines:
    yield cite(parameter_choice, p.n, 1)
    yield cite(theorem_5_9, p, THETA, 1)
    yield cite(lemma_5_4, p, centring(EXACT, p), 1)


@stated("theorem 5.10", n=integers(1), epsilon=fractions, tau=reals(0, open="low"))
def theorem_5_10(n: Real, epsilon: Real, tau: Real) -> Statement:
    """If mu_0 <= epsilon^-tau, then mu_k = sigma^k mu_0 is below epsilon once
    k >= (5/2)(tau + 1) sqrt(n) ln(1/epsilon)."""
    k = frac(5, 2) * (tau + 1) * sqrt(n) * -log(epsilon)
    return k * log(1 - THETA / sqrt(n)) < (tau + 1) * log(epsilon)
