"""The barrier, the central path, and the neighbourhood N2(theta)."""

from collections.abc import Iterator

from exactlp.claims import (
    EXACT,
    Lines,
    PrimalDualPoint,
    Real,
    Statement,
    Vector,
    array,
    assume,
    cite,
    compute,
    dimensions,
    frac,
    iff,
    implies,
    log,
    n2_points,
    norm,
    primal_dual_points,
    prod,
    reals,
    sqrt,
    vectors,
    wide_points,
)
from exactlp.methods import short_step
from proofs_checks.common import fractions, printed, stated

positive = vectors(low=0, open="low")
positive_number = reals(0, open="low")
points, central_points, near_points = primal_dual_points(), wide_points(1), n2_points(fractions)


def proximity(x: Vector, z: Vector | int, mu: Real | None = None) -> Real:
    mu = (x * z).mean() if mu is None else mu
    return norm(x * z - mu) / mu


def null_direction(p: PrimalDualPoint, v: Vector) -> Vector:
    """A v' with A v' = 0 and x + v' > 0, from any v."""
    d: Vector = compute(EXACT, lambda _, A, v: v - A.T @ A.normal_solver(v * 0 + 1)(A @ v), p.A, v)
    return d / (1 + norm(d / p.x, "inf"))


@stated("section 5.1", p=points, v=vectors())
def lagrange_convex(p: PrimalDualPoint, v: Vector) -> Statement:
    """For a convex objective and affine constraints, the Lagrange conditions mark a minimum. Here the objective
    is |x|^2 - g.x, with g chosen so that they hold at the point."""
    g, other = 2 * p.x - p.A.T @ p.y, p.x + null_direction(p, v)
    return p.x @ p.x - g @ p.x <= other @ other - g @ other


@lagrange_convex.proof
def _(p: PrimalDualPoint, v: Vector) -> Lines:
    d = null_direction(p, v)
    yield p.A @ d == 0
    yield (p.A.T @ p.y) @ d == 0
    yield d @ d >= 0


@printed("section 5.1", x=reals(), slope=reals())
def lagrange_convex_as_printed(x: Real, slope: Real) -> Statement:
    """The same for a convex constraint. On {t: t^2 = x^2} the point x has a multiplier, so it minimises slope t."""
    assume(x != 0)
    return slope * x <= slope * -x


@stated("a supplement to theorem 5.1", t=positive)
def below_tangent(t: Vector) -> Statement:
    """The logarithm lies below its tangent at 1, and touches it only there."""
    assume(t != 1)
    return log(t).sum() < (t - 1).sum()


@below_tangent.proof
def _(t: Vector) -> Lines:
    room = t - 1 - log(t)
    yield room >= 0
    yield room <= room.sum()
    yield implies(room.sum() <= 0, t == 1)


@stated("theorem 5.1", x=positive, other=positive, c=vectors(), mu=positive_number)
def theorem_5_1(x: Vector, other: Vector, c: Vector, mu: Real) -> Iterator[Statement]:
    """The barrier c.x - mu sum ln x_j is strictly convex: at midpoints, and above its tangent of slope c - mu/x."""
    assume(x != other)
    yield prod((x + other) / 2) ** 2 > prod(x * other)
    yield c @ (other - x) - mu * log(prod(other / x)) - (c - mu / x) @ (other - x) > 0


@theorem_5_1.proof
def _(x: Vector, other: Vector) -> Lines:
    share = x * other / ((x + other) / 2) ** 2
    yield cite(below_tangent, other / x)
    yield share <= 1, share != 1
    yield cite(below_tangent, share)
    yield log(share).sum() < 0


def gap_defect(b: Vector, c: Vector, x: Vector, y: Vector, z: Vector) -> Real:
    return c @ x - b @ y - x @ z


@stated("theorem 5.2", p=points)
def theorem_5_2(p: PrimalDualPoint) -> Statement:
    """At a feasible point the duality gap c.x - b.y equals x.z, which is not negative."""
    return gap_defect(p.b, p.c, p.x, p.y, p.z) == 0, p.x @ p.z >= 0


@stated("equations 5.7 to 5.9", p=central_points, v=vectors())
def central_path(p: PrimalDualPoint, v: Vector) -> Statement:
    """A strictly feasible point with Xz = mu e has gap n mu, and is the only minimiser of the barrier."""
    d = null_direction(p, v)
    assume(d != 0)
    return p.x * p.z == p.mu, p.c @ p.x - p.b @ p.y == p.n * p.mu, p.mu * log(prod(1 + d / p.x)) < p.c @ d


@central_path.proof
def _(p: PrimalDualPoint, v: Vector) -> Lines:
    d, excess = null_direction(p, v), p.x * p.z - p.mu
    ratio = 1 + d / p.x
    yield excess <= excess.sum()
    yield p.x * p.z == p.mu
    yield ratio > 0
    yield p.A @ d == 0, p.c @ d == p.z @ d
    yield p.z @ d == p.mu * (ratio - 1).sum()
    yield cite(below_tangent, ratio)


@stated("definition 5.3", p=central_points, other=points)
def definition_5_3(p: PrimalDualPoint, other: PrimalDualPoint) -> Statement:
    """With mu = x.z/n, the proximity |Xz - mu e|/mu is 0 on the central path and nowhere else."""
    return proximity(p.x, p.z) == 0, iff(proximity(other.x, other.z) == 0, other.x * other.z == other.x[0] * other.z[0])


@definition_5_3.proof
def _(p: PrimalDualPoint, other: PrimalDualPoint) -> Lines:
    excess, deviation = p.x * p.z - p.mu, other.x * other.z - other.mu
    yield excess <= excess.sum()
    yield excess == 0
    yield deviation**2 <= deviation @ deviation
    yield implies(deviation @ deviation == 0, deviation == 0)
    yield implies(deviation == 0, deviation @ deviation == 0)
    yield iff(deviation == 0, other.x * other.z == other.x[0] * other.z[0])


@printed("definition 5.3", p=central_points)
def definition_5_3_as_printed(p: PrimalDualPoint) -> Statement:
    """With mu = x.z, the proximity is 0 on the central path."""
    return proximity(p.x, p.z, p.x @ p.z) == 0


@stated("definition 5.4", p=near_points, theta=fractions)
def definition_5_4(p: PrimalDualPoint, theta: Real) -> Iterator[Statement]:
    """The method's test for N2(theta) agrees with proximity <= theta, on the boundary too, as at Xz = (6,6,4,4)."""
    for radius in (theta, p.theta):
        yield iff(compute(EXACT, short_step.in_neighbourhood, p.x, p.z, radius), proximity(p.x, p.z) <= radius)
    yield proximity(array([6, 6, 4, 4]), array([1, 1, 1, 1])) == frac(2, 5)


@stated("lemma 5.3", d=vectors(), mu=positive_number)
def lemma_5_3(d: Vector, mu: Real) -> Statement:
    """If mu > 0 and the proximity is below 1, every product x_j z_j is positive."""
    products = mu * (1 + d * 2 / len(d))
    assume(proximity(products, 1, mu) < 1)
    return mu - products < mu


@printed("lemma 5.3, without x, z >= 0", x=vectors(dimensions(1, 3)))
def lemma_5_3_as_printed(x: Vector) -> Statement:
    """A proximity below 1 makes x and z positive, as the proof would have it. Here z = 1/x."""
    assume(prod(x) != 0)
    assume(proximity(x, 1 / x) < 1)
    return x > 0


@stated("equation 5.10", x=positive, z=positive, mu=positive_number)
def eq_5_10(x: Vector, z: Vector, mu: Real) -> Statement:
    """For any mu > 0, with the proximity delta measured against it, x.z <= (n + delta sqrt(n)) mu."""
    return x @ z <= (len(x) + proximity(x, z, mu) * sqrt(len(x))) * mu


def cone(products: Vector, theta: Real, kappa: Real) -> Statement:
    t = (products[0] - products[1]) / products.sum()
    return iff(proximity(products, 1, products.sum() / 2) <= theta, abs(t) <= kappa)


@stated("section 5.2", products=vectors(2, 0, open="low"), theta=fractions)
def neighbourhood_n2(products: Vector, theta: Real) -> Statement:
    """For n = 2, N2(theta) is the cone |p1 - p2| <= kappa (p1 + p2) in the products, with kappa = theta/sqrt(2)."""
    return cone(products, theta, theta / sqrt(2))


@printed("section 5.2", products=vectors(2, 0, open="low"), theta=fractions)
def neighbourhood_n2_as_printed(products: Vector, theta: Real) -> Statement:
    """The same with kappa = sqrt(theta)."""
    return cone(products, theta, sqrt(theta))
