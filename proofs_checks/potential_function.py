"""The potential f(x) = n ln c.x - sum ln x_j, and how far a step lowers it."""

from collections.abc import Iterator

from exactlp import Field
from exactlp.claims import (
    EXACT,
    Lines,
    NormalFormLP,
    Real,
    Statement,
    Vector,
    array,
    assume,
    cite,
    dimensions,
    exp,
    frac,
    iff,
    implies,
    integers,
    log,
    ones,
    prod,
    reals,
    simplex_points,
    sqrt,
    vectors,
)
from proofs_checks.common import STORED, beta, delta, exp_potential, fractions, printed, rounds_to, stated
from proofs_checks.common import potential as f
from proofs_checks.projective_step import T, eq_3_4, problems, step, step_feasible
from proofs_checks.simplex_geometry import interior_points

size = dimensions(2, sampled=8)


@stated(
    "equation 3.5", c=vectors(size, 0, open="low"), x=simplex_points(size, boundary=False), scale=reals(0, open="low")
)
def potential(c: Vector, x: Vector, scale: Real) -> Statement:
    """f(x) = n ln c.x - sum ln x_j is the logarithm of (c.x)^n / prod x_j, and does not change when x is scaled."""
    defined = len(x) * log(c @ x) - log(x).sum()
    return defined == log(exp_potential(c, x)), defined == f(c, x), f(c, scale * x) == f(c, x)


@stated("section 3.4", c=vectors(), x=interior_points)
def potential_limit(c: Vector, x: Vector) -> Statement:
    """On the simplex c.x <= exp(f(x)/n)/n, so f -> -infinity forces c.x -> 0."""
    assume(c @ x > 0)
    return c @ x <= exp(f(c, x) / len(x)) / len(x)


@potential_limit.proof
def _(c: Vector, x: Vector) -> Lines:
    n = frac(len(x))
    yield log(n * x) <= n * x - 1
    yield log(n * x).sum() <= 0
    yield log(c @ x) <= f(c, x) / n - log(n)


@printed("section 3.4", t=reals(0, frac(1, 2), open=True), power=integers(1, 5))
def potential_limit_as_printed(t: Real, power: Real) -> Statement:
    """c.x -> 0 forces f -> -infinity: so f < 0 once c.x < 1/1000 along x = (t^power, t, rest), with c = (0,1,0)."""
    assume(t < frac(1, 1000))
    return f(array([0, 1, 0]), array([t**power, t, 1 - t - t**power])) < 0


@stated("theorem 3.9", lp=problems, x=interior_points)
def theorem_3_9(lp: NormalFormLP, x: Vector) -> Statement:
    """Wherever f is defined, the transformed potential F(y) = n ln Dc.y - sum ln y_j - ln det D has F(T(x)) = f(x)."""
    assume(lp.c @ x > 0)
    return f(lp.a * lp.c, T(lp, x)) - log(prod(lp.a)) == f(lp.c, x)


@stated("equation 3.7", lp=problems, alpha=fractions)
def eq_3_7(field: Field, lp: NormalFormLP, alpha: Real) -> Statement:
    """F(b') - F(a0) < -n alpha/(n-1) - sum ln(n b'_j)."""
    b, Dc, n = step(field, lp, alpha).b, lp.a * lp.c, lp.n
    return f(Dc, b) - f(Dc, ones(n) / n) < -n * alpha / (n - 1) - log(prod(n * b))


@eq_3_7.proof
def _(lp: NormalFormLP, alpha: Real) -> Lines:
    b, Dc, n = step(EXACT, lp, alpha).b, lp.a * lp.c, lp.n
    ratio = Dc @ b / (lp.c @ lp.a / n)
    yield cite(step_feasible, lp, alpha)
    yield cite(eq_3_4, lp, alpha)
    yield ratio < 1
    yield log(ratio) < ratio - 1
    yield log(ratio) < -alpha / (n - 1)


@stated("lemma 3.10", x=reals(-1, 1, open=True), beta=reals(0, 1, open="high"))
def lemma_3_10(x: Real, beta: Real) -> Statement:
    """If |x| <= beta < 1, then |ln(1 + x) - x| <= x^2 / (2(1 - beta))."""
    assume(abs(x) <= beta)
    return abs(log(1 + x) - x) <= x**2 / (2 * (1 - beta))


@lemma_3_10.proof
def _(x: Real, beta: Real) -> Lines:
    yield log(1 + x) <= x
    yield implies(x >= 0, log(1 + x) >= 2 * x / (2 + x))
    yield implies(x <= 0, log(1 + x) >= x - x**2 / (2 * (1 + x)))


def logarithms_are_small(b: Vector, alpha: Real) -> Statement:
    n = frac(len(b))
    assume(beta(n, alpha) < 1)
    return abs(log(prod(n * b))) <= beta(n, alpha) ** 2 / (2 * (1 - beta(n, alpha)))


@stated("lemma 3.11", lp=problems, alpha=fractions)
def lemma_3_11(field: Field, lp: NormalFormLP, alpha: Real) -> Statement:
    """If beta = alpha sqrt(n/(n-1)) < 1, then |sum ln(n b'_j)| <= beta^2 / (2(1 - beta))."""
    return logarithms_are_small(step(field, lp, alpha).b, alpha)


@lemma_3_11.proof
def _(lp: NormalFormLP, alpha: Real) -> Lines:
    b, radius = step(EXACT, lp, alpha).b, beta(lp.n, alpha)
    w = lp.n * b - 1
    yield cite(step_feasible, lp, alpha)
    yield w.sum() == 0
    yield w @ w == radius**2
    yield abs(w) <= radius
    yield cite(lemma_3_10, w, radius)
    yield abs(log(1 + w).sum()) <= (w @ w) / (2 * (1 - radius))
    yield log(prod(lp.n * b)) == log(1 + w).sum()


def potential_falls(c: Vector, a: Vector, x: Vector, alpha: Real) -> Statement:
    n = frac(len(x))
    assume(beta(n, alpha) < 1)
    return f(c, x) - f(c, a) < -delta(n, alpha)


@stated("section 3.5", lp=problems, alpha=fractions)
def potential_decrease(field: Field, lp: NormalFormLP, alpha: Real) -> Statement:
    """If beta < 1, one step lowers the potential by more than delta = n alpha/(n-1) - beta^2/(2(1 - beta))."""
    assume(beta(lp.n, alpha) < 1)  # before the step, which is most of the work
    return potential_falls(lp.c, lp.a, step(field, lp, alpha).x, alpha)


@potential_decrease.proof
def _(lp: NormalFormLP, alpha: Real) -> Lines:
    (_, b, x), Dc, n = step(EXACT, lp, alpha), lp.a * lp.c, lp.n
    yield cite(step_feasible, lp, alpha)
    yield f(lp.c, x) - f(lp.c, lp.a) == f(Dc, b) - f(Dc, ones(n) / n)
    yield cite(eq_3_7, lp, alpha)
    yield cite(lemma_3_11, lp, alpha)


def delta_at_infinity(alpha: Real) -> Real:
    return alpha - alpha**2 / (2 * (1 - alpha))


@stated("section 3.5", n=integers(2), alpha=fractions)
def delta_limit(n: Real, alpha: Real) -> Iterator[Statement]:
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
def delta_positive(n: Real, alpha: Real) -> Statement:
    """If beta < 1, then delta > 0 exactly when alpha < 2/(1 + 2 sqrt(n/(n-1))), which exceeds 1/2 for every n."""
    threshold = 2 / (1 + 2 * sqrt(n / (n - 1)))
    assume(beta(n, alpha) < 1)
    return iff(delta(n, alpha) > 0, alpha < threshold), threshold > frac(1, 2)
