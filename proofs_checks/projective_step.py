"""One step of Karmarkar's method: the transformed problem, the projection, and the new point b'."""

from typing import Any

import numpy as np

from exactlp.claims import (
    array,
    assume,
    compute,
    det,
    frac,
    iff,
    norm,
    normal_form_lps,
    ones,
    rank,
    reals,
    simplex_points,
    solve,
    sqrt,
    vectors,
)
from exactlp.claims.computing import EXACT
from exactlp.claims.lp_strategies import NormalFormLP
from exactlp.methods import karmarkar
from proofs_checks.common import (
    STORED,
    Matrix,
    Number,
    Statement,
    Vector,
    fractions,
    inner_radius,
    outer_radius,
    printed,
    rounds_to,
    stated,
)

problems = normal_form_lps()


def step(field: Any, lp: NormalFormLP, alpha: Number, projection: str = "qr") -> karmarkar.Step:
    result: karmarkar.Step = compute(field, karmarkar.step, lp.A, lp.c, lp.a, alpha, projection=projection)
    return result


def projected(field: Any, lp: NormalFormLP, v: Vector) -> Vector:
    """The part of v in the null space of B."""
    return compute(field, karmarkar.projected_cost, lp.A, v / lp.a, lp.a)


def T(lp: NormalFormLP, x: Vector) -> Vector:
    return array(karmarkar.to_centre(lp.a, x))


def B(lp: NormalFormLP) -> Matrix:
    return array(np.vstack([lp.A * lp.a, ones(lp.n)]))


def feasible_point(lp: NormalFormLP, t: Number) -> Vector:
    """On the segment from the centre to the optimum."""
    return (1 - t) * ones(lp.n) / lp.n + t * lp.optimum


@stated("lemma 3.1", lp=problems, t=reals(0, 1), other=simplex_points())
def lemma_3_1(lp: NormalFormLP, t: Number, other: Vector) -> Statement:
    """A point of the simplex has A x = 0 exactly when A D T(x) = 0."""
    for x in (feasible_point(lp, t), other):
        yield iff(lp.A @ x == 0, lp.A @ (lp.a * T(lp, x)) == 0)


@stated("lemma 3.2", lp=problems, t=reals(0, 1))
def lemma_3_2(lp: NormalFormLP, t: Number) -> Statement:
    """w(y) = Dc.y / e.Dy has w(T(x)) = c.x, so T carries minimisers to minimisers, and the minimum is 0."""
    x, y, best = feasible_point(lp, t), T(lp, feasible_point(lp, t)), T(lp, lp.optimum)
    return (lp.a * lp.c) @ y / (lp.a @ y) == lp.c @ x, (lp.a * lp.c) @ best == 0


@stated("lemma 3.3", lp=problems, t=reals(0, 1))
def lemma_3_3(lp: NormalFormLP, t: Number) -> Statement:
    """If the minimum is 0, then w and its numerator Dc.y have the same minimisers."""
    x = feasible_point(lp, t)
    numerator = (lp.a * lp.c) @ T(lp, x)
    return numerator >= 0, iff(numerator == 0, lp.c @ x == 0)


@stated("lemma 3.4", lp=problems)
def lemma_3_4(lp: NormalFormLP) -> Statement:
    """B = [AD; e'] has rank m + 1, so B B' is invertible."""
    return rank(B(lp)) == len(lp.A) + 1, det(B(lp) @ B(lp).T) != 0


@stated("lemma 3.5", lp=problems, v=vectors(), t=reals(0, 1))
def lemma_3_5(lp: NormalFormLP, v: Vector, t: Number) -> Statement:
    """If the minimum is 0 and c_p = 0, the cost is 0 on the whole feasible set; otherwise c_p is not 0."""
    c = (v - projected(EXACT, lp, v)) / lp.a  # every cost with c_p = 0 has this form
    c = c - (c @ lp.optimum) / ((1 / lp.a) @ lp.optimum) / lp.a
    return (
        projected(EXACT, lp, lp.a * c) == 0,
        c @ lp.a == 0,
        c @ feasible_point(lp, t) == 0,
        projected(EXACT, lp, lp.a * lp.c) != 0,
    )


@stated("algorithm A", lp=problems, alpha=fractions, probes=0)
def algorithm_a(field: Any, lp: NormalFormLP, alpha: Number) -> Statement:
    """The step returns b' = a0 - alpha r c_p/|c_p|, where c_p = (I - B'(BB')^-1 B) Dc, and b' is feasible."""
    rows, Dc = B(lp), lp.a * lp.c
    c_p = Dc - rows.T @ solve(rows @ rows.T, rows @ Dc)
    result = step(field, lp, alpha)
    return (
        result.c_p == c_p,
        rows @ c_p == 0,
        result.b == 1 / lp.n - alpha * inner_radius(lp.n) / norm(c_p) * c_p,
        result.b > 0,
    )


@stated("theorem 3.6", lp=problems, alpha=fractions, v=vectors())
def theorem_3_6(field: Any, lp: NormalFormLP, alpha: Number, v: Vector) -> Statement:
    """b' minimises Dc.y over the feasible ball of radius alpha r, with the value Dc.a0 - alpha r |c_p|."""
    result, d, Dc = step(field, lp, alpha), projected(EXACT, lp, v), lp.a * lp.c
    assume(d != 0)
    fall = Dc @ (1 / lp.n - result.b)
    return abs(Dc @ d) * alpha * inner_radius(lp.n) / norm(d) <= fall, fall == alpha * inner_radius(lp.n) * norm(
        result.c_p
    )


@printed("theorem 3.6", lp=problems, alpha=fractions)
def theorem_3_6_as_printed(lp: NormalFormLP, alpha: Number) -> Statement:
    """b' maximises Dc.y over that ball, so it is no worse than the centre."""
    return (lp.a * lp.c) @ step(EXACT, lp, alpha).b >= lp.c @ lp.a / lp.n


@stated("equation 3.2", lp=problems, t=reals(0, 1))
def eq_3_2(field: Any, lp: NormalFormLP, t: Number) -> Statement:
    """No feasible y is better than the centre by more than R |c_p|."""
    Dc = lp.a * lp.c
    return Dc @ (1 / lp.n - T(lp, feasible_point(lp, t))) <= outer_radius(lp.n) * norm(projected(field, lp, Dc))


@stated("equation 3.3", lp=problems, alpha=fractions, shift=reals())
def eq_3_3(field: Any, lp: NormalFormLP, alpha: Number, shift: Number) -> Statement:
    """Whatever the minimum, b' leaves at most 1 - alpha/(n-1) of the gap in Dc.y."""
    lp = lp._replace(c=lp.c + shift / lp.a)  # adds a constant to Dc.y, so T(optimum) still minimises it
    Dc, best = lp.a * lp.c, T(lp, lp.optimum)
    return Dc @ (step(field, lp, alpha).b - best) / (Dc @ (1 / lp.n - best)) <= 1 - alpha / (lp.n - 1)


@stated("equation 3.4", lp=problems, alpha=fractions)
def eq_3_4(field: Any, lp: NormalFormLP, alpha: Number) -> Statement:
    """If the minimum is 0, Dc.b' / Dc.a0 <= 1 - alpha/(n-1); equivalently, (c.a)^2 <= n(n-1) |c_p|^2."""
    result, n = step(field, lp, alpha), lp.n
    yield (lp.c @ lp.a) ** 2 <= n * (n - 1) * (result.c_p @ result.c_p)
    yield (lp.a * lp.c) @ result.b / (lp.c @ lp.a / n) <= 1 - alpha / (n - 1)


@stated("section 3.6", lp=problems, v=vectors(), probes=0)
def projection_formula(field: Any, lp: NormalFormLP, v: Vector) -> Statement:
    """c_p = Dc - DA'd - (c.a/n) e, where the d in R^m with A D^2 A'd = A D^2 c minimises |DA'd - Dc|."""
    c_p = compute(field, karmarkar.projected_cost, lp.A, lp.c, lp.a, projection="normal")
    residual = c_p + lp.c @ lp.a / lp.n
    other = residual - lp.a * (lp.A.T @ v[: len(lp.A)])
    return c_p == projected(EXACT, lp, lp.a * lp.c), residual @ residual <= other @ other


@printed("section 3.6", lp=problems)
def projection_formula_as_printed(lp: NormalFormLP) -> Statement:
    """That d lies in R^n."""
    AD = lp.A * lp.a
    return len(solve(AD @ AD.T, AD @ (lp.a * lp.c))) == lp.n


EXAMPLE = NormalFormLP(array([[1, 1, -2]]), array([0, 1, 0]), ones(3) / 3, array([2, 0, 1]) / 3)


def example_iterates(alpha: Number, table: str) -> Statement:
    """x1, the second b' and x2. The second step starts from x1 cut to 50 bits, along the feasible line."""
    first = step(EXACT, EXAMPLE, alpha)
    x2 = frac(first.x[1].approximately())
    second = step(EXACT, EXAMPLE._replace(a=array([frac(2, 3) - x2, x2, frac(1, 3)])), alpha)
    return [rounds_to(value, text) for value, text in zip([*first.x, *second.b, *second.x], table.split(), strict=True)]


PRINTED_ITERATES = ".4119 .2548 .3333  .4051 .2494 .3456  .4828 .1838 .3333"


@stated("example 3.1")
def example_3_1() -> Statement:
    """The first c_p is (-1/6, 1/6, 0), and the printed iterates come from the step length 1/9, not from r/4.
    The second step is taken from x1 cut to 50 bits, and is proved for that point only."""
    yield step(EXACT, EXAMPLE, frac(1, 4)).c_p == array([-1, 1, 0]) / 6
    yield example_iterates(sqrt(6) / 9, PRINTED_ITERATES)
    yield example_iterates(frac(1, 4), ".4055 .2612 .3333  .3998 .2566 .3437  .4717 .1950 .3333")


@printed("example 3.1", note=STORED)
def example_3_1_as_printed() -> Statement:
    """The printed iterates come from alpha = 1/4."""
    return example_iterates(frac(1, 4), PRINTED_ITERATES)


@printed("example 3.1", note=STORED)
def example_3_1_sign_as_printed() -> Statement:
    """The first c_p is (1/6, -1/6, 0)."""
    return step(EXACT, EXAMPLE, frac(1, 4)).c_p == array([1, -1, 0]) / 6


@stated("section 3.3", lp=problems, alpha=fractions, probes=0)
def objective_monotone(lp: NormalFormLP, alpha: Number) -> Statement:
    """A step raises c.x exactly when |c_p|^2 < (c.a)(a.c_p), whatever alpha is."""
    result = step(EXACT, lp, alpha)
    return iff(lp.c @ result.x > lp.c @ lp.a, result.c_p @ result.c_p < (lp.c @ lp.a) * (lp.a @ result.c_p))


@printed("section 3.3", lp=problems)
def objective_monotone_as_printed(lp: NormalFormLP) -> Statement:
    """Every step with alpha = 1/4 lowers c.x."""
    return lp.c @ step(EXACT, lp, frac(1, 4)).x < lp.c @ lp.a
