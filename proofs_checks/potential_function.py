"""The potential f(x) = n ln c.x - sum ln x_j, and how far a step lowers it."""

from typing import Any

from exactlp.claims import array, assume, frac, iff, integers, log, ones, prod, reals, simplex_points, sqrt, vectors
from exactlp.claims.lp_strategies import NormalFormLP
from exactlp.methods import karmarkar
from proofs_checks.common import (
    STORED,
    Number,
    Statement,
    Vector,
    beta,
    delta,
    exp_potential,
    fractions,
    printed,
    rounds_to,
    stated,
)
from proofs_checks.common import potential as f
from proofs_checks.projective_step import T, feasible_point, problems, step

interior_points = simplex_points(boundary=False)
costs = vectors(low=0, open="low")


@stated("equation 3.5", c=costs, x=interior_points, scale=reals(0, open="low"))
def potential(c: Vector, x: Vector, scale: Number) -> Statement:
    """exp f(x) = (c.x)^n / prod x_j, as the method computes it, and it does not change when x is scaled.
    Its logarithm is within 1e-60 of the sum that defines f; intervals cannot show them equal."""
    top, bottom = karmarkar.exp_potential([value.rational for value in c], [value.rational for value in x])
    defined = len(x) * log(c @ x) - log(x).sum()
    yield frac(top, bottom) == exp_potential(c, scale * x)
    yield abs(defined - log(frac(top, bottom))) < frac("1e-60")


@stated("section 3.4", c=costs, x=interior_points)
def potential_limit(c: Vector, x: Vector) -> Statement:
    """On the simplex c.x <= exp(f(x)/n)/n, so f -> -infinity forces c.x -> 0."""
    return (len(x) * (c @ x)) ** len(x) <= exp_potential(c, x)


@printed("section 3.4", t=reals(0, frac(1, 2), open=True), power=integers(1, 5))
def potential_limit_as_printed(t: Number, power: Number) -> Statement:
    """c.x -> 0 forces f -> -infinity: so f < 0 once c.x < 1/1000 along x = (t^power, t, rest), with c = (0,1,0)."""
    assume(t < frac(1, 1000))
    return f(array([0, 1, 0]), array([t**power, t, 1 - t - t**power])) < 0


@stated("theorem 3.9", lp=problems, t=fractions)
def theorem_3_9(lp: NormalFormLP, t: Number) -> Statement:
    """The transformed potential F(y) = n ln Dc.y - sum ln y_j - ln det D has F(T(x)) = f(x)."""
    x = feasible_point(lp, t)
    return exp_potential(lp.a * lp.c, T(lp, x)) / prod(lp.a) == exp_potential(lp.c, x)


@stated("equation 3.7", lp=problems, alpha=fractions)
def eq_3_7(field: Any, lp: NormalFormLP, alpha: Number) -> Statement:
    """F(b') - F(a0) < -n alpha/(n-1) - sum ln(n b'_j)."""
    b, Dc, n = step(field, lp, alpha).b, lp.a * lp.c, lp.n
    return f(Dc, b) - f(Dc, ones(n) / n) < -n * alpha / (n - 1) - log(prod(n * b))


@stated("lemma 3.10", x=reals(-1, 1, open=True), beta=reals(0, 1, open="high"))
def lemma_3_10(x: Number, beta: Number) -> Statement:
    """If |x| <= beta < 1, then |ln(1 + x) - x| <= x^2 / (2(1 - beta))."""
    assume(abs(x) <= beta)
    return abs(log(1 + x) - x) <= x**2 / (2 * (1 - beta))


@stated("lemma 3.11", lp=problems, alpha=fractions)
def lemma_3_11(field: Any, lp: NormalFormLP, alpha: Number) -> Statement:
    """If beta = alpha sqrt(n/(n-1)) < 1, then |sum ln(n b'_j)| <= beta^2 / (2(1 - beta))."""
    b = beta(lp.n, alpha)
    assume(b < 1)
    return abs(log(prod(lp.n * step(field, lp, alpha).b))) <= b**2 / (2 * (1 - b))


@stated("section 3.5", lp=problems, alpha=fractions)
def potential_decrease(field: Any, lp: NormalFormLP, alpha: Number) -> Statement:
    """If beta < 1, one step lowers the potential by more than delta = n alpha/(n-1) - beta^2/(2(1 - beta))."""
    assume(beta(lp.n, alpha) < 1)
    return f(lp.c, step(field, lp, alpha).x) - f(lp.c, lp.a) < -delta(lp.n, alpha)


def delta_at_infinity(alpha: Number) -> Number:
    return alpha - alpha**2 / (2 * (1 - alpha))


@stated("section 3.5", n=integers(2), alpha=fractions)
def delta_limit(n: Number, alpha: Number) -> Statement:
    """As n grows, delta tends to alpha - alpha^2/(2(1 - alpha)), at the rate 1/n. That limit is positive exactly
    when alpha < 2/3. At alpha = 1/4 it is 5/24, which delta approaches from above."""
    assume(beta(n, alpha) < 1)
    yield abs(delta(n, alpha) - delta_at_infinity(alpha)) <= 1 / ((n - 1) * (1 - alpha) * (1 - beta(n, alpha)))
    yield iff(delta_at_infinity(alpha) > 0, alpha < frac(2, 3))
    yield delta_at_infinity(frac(1, 4)) == frac(5, 24)
    yield delta(n, frac(1, 4)) > frac(5, 24)
    yield [rounds_to(delta(frac(size), frac(1, 4)), text) for size, text in ((2, ".4033"), (3, ".3074"), (10, ".2306"))]


@printed("section 3.5", note=STORED)
def delta_limit_as_printed() -> Statement:
    """At alpha = 1/4 the limit is 5/4."""
    return delta_at_infinity(frac(1, 4)) == frac(5, 4)


@stated("a supplement to section 3.5", n=integers(2), alpha=fractions)
def delta_positive(n: Number, alpha: Number) -> Statement:
    """If beta < 1, then delta > 0 exactly when alpha < 2/(1 + 2 sqrt(n/(n-1))), which exceeds 1/2 for every n."""
    threshold = 2 / (1 + 2 * sqrt(n / (n - 1)))
    assume(beta(n, alpha) < 1)
    return iff(delta(n, alpha) > 0, alpha < threshold), threshold > frac(1, 2)
