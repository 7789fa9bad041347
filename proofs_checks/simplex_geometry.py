"""Balls in and around the simplex, and the projective map."""

from collections.abc import Iterator

from exactlp import Field
from exactlp.claims import (
    EXACT,
    Lines,
    Real,
    Statement,
    Vector,
    array,
    cite,
    compute,
    frac,
    integers,
    minimum,
    norm,
    ones,
    reals,
    simplex_points,
    vectors,
)
from exactlp.methods import karmarkar
from proofs_checks.common import STORED, inner_radius, outer_radius, printed, rounds_to, stated

interior_points = simplex_points(boundary=False)


def in_outer_ball(x: Vector) -> Statement:
    n = frac(len(x))
    return norm(x - 1 / n) <= outer_radius(n)


@stated("a supplement to lemma 2.1", v=vectors())
def centred_entries(v: Vector) -> Statement:
    """No entry of a vector is further from the mean than R = sqrt((n-1)/n) times the distance of the whole."""
    d = v - v.mean()
    return abs(d) <= outer_radius(frac(len(v))) * norm(d)


@centred_entries.proof
def _(v: Vector) -> Lines:
    n, d = frac(len(v)), v - v.mean()
    t = inner_radius(n) * norm(d)
    yield d.sum() == 0
    yield outer_radius(n) * norm(d) == (n - 1) * t
    for side in (d, -d):
        yield norm(side + t) ** 2 == (n * t) ** 2
        yield (side + t) ** 2 <= (n * t) ** 2
        yield side <= (n - 1) * t


@stated("equation 2.4", c=vectors())
def eq_2_4(c: Vector) -> Iterator[Statement]:
    """With a ball of radius r inside the feasible set and one of radius R = gamma r around it, a step to the
    best point of the small ball leaves at most 1 - 1/gamma of the gap. Here the set is the simplex."""
    n = frac(len(c))
    z0, best, slope = c.mean(), minimum(c), norm(c - c.mean())
    z_r, z_R, gamma = (z0 - inner_radius(n) * slope, z0 - outer_radius(n) * slope, outer_radius(n) / inner_radius(n))
    yield z_r - best <= (1 - 1 / gamma) * (z0 - best)
    yield (z0 - z_r <= z0 - best) & (z0 - best <= z0 - z_R)
    yield z0 - z_R == gamma * (z0 - z_r)


@eq_2_4.proof
def _(c: Vector) -> Lines:
    n, excess, gap, slope = frac(len(c)), c - minimum(c), c.mean() - minimum(c), norm(c - c.mean())
    yield cite(centred_entries, c)
    yield gap <= outer_radius(n) * slope
    yield excess >= 0, gap >= 0
    yield excess @ excess <= excess.sum() ** 2
    yield slope**2 == excess @ excess - n * gap**2, excess.sum() == n * gap
    yield slope**2 <= n * (n - 1) * gap**2
    yield inner_radius(n) * slope <= gap


@printed("the remarks on equation 2.4", n=integers(2, 20))
def eq_2_4_as_printed(n: Real) -> Statement:
    """The ratio gamma = R/r always exceeds 1."""
    return outer_radius(n) / inner_radius(n) > 1


@printed("the remarks on equation 2.4", note=STORED)
def eq_2_4_example_as_printed() -> Statement:
    """With gamma = 1.1, a gap of 1000 falls to 90."""
    return rounds_to(1000 * (1 - 1 / frac("1.1")), "90")


@stated("lemma 2.1", x=simplex_points(), d=vectors())
def lemma_2_1(x: Vector, d: Vector) -> Iterator[Statement]:
    """Within the plane e.x = 1, the simplex contains the ball of radius r = 1/sqrt(n(n-1)) about its centre,
    and lies in the ball of radius R = sqrt((n-1)/n)."""
    n = frac(len(x))
    d = d - d.mean()
    yield in_outer_ball(x)
    if d != 0:  # the point of the inner sphere in the direction d has no negative entry
        yield -minimum(d) * inner_radius(n) / norm(d) <= 1 / n


@lemma_2_1.proof
def _(x: Vector, d: Vector) -> Lines:
    n, centred = frac(len(x)), d - d.mean()
    yield x @ x <= 1
    yield norm(x - 1 / n) ** 2 <= (n - 1) / n
    yield cite(centred_entries, d)
    yield -minimum(centred) <= outer_radius(n) * norm(centred)


@stated("lemma 2.1", n=integers(2), t=reals(0, 1))
def lemma_2_1_radii(n: Real, t: Real) -> Iterator[Statement]:
    """For every n, r is the distance to the centre of a facet, R the distance to a vertex, and R/r = n - 1.
    Of the points (t, (1-t)/(n-1), ...) on the line through both, none is further away than R."""

    def square_distance(first: Real) -> Real:
        return (first - 1 / n) ** 2 + (n - 1) * ((1 - first) / (n - 1) - 1 / n) ** 2

    yield inner_radius(n) ** 2 == square_distance(frac(0))
    yield outer_radius(n) ** 2 == square_distance(frac(1))
    yield outer_radius(n) / inner_radius(n) == n - 1
    yield square_distance(t) <= outer_radius(n) ** 2


def to_centre(a: Vector, x: Vector, field: Field = EXACT) -> Vector:
    y: Vector = compute(field, lambda _, a, x: karmarkar.to_centre(a, x), a, x)
    return y


def from_centre(a: Vector, y: Vector, field: Field = EXACT) -> Vector:
    x: Vector = compute(field, lambda _, a, y: karmarkar.from_centre(a, y), a, y)
    return x


@stated("a supplement to lemma 2.2", w=vectors(low=0, open="low"), x=simplex_points())
def positive_weights(w: Vector, x: Vector) -> Statement:
    """A mean of positive numbers is positive, so T and its inverse are defined on the whole simplex."""
    return w @ x > 0


@positive_weights.proof
def _(w: Vector, x: Vector) -> Lines:
    yield minimum(w) > 0
    yield w @ x >= minimum(w)


@stated("lemma 2.2", a=interior_points, x=simplex_points())
def lemma_2_2(field: Field, a: Vector, x: Vector) -> Statement:
    """T(x) = D^-1 x / e.D^-1 x sends a to the centre, and is a bijection of the simplex with inverse Dy / e.Dy."""
    centre, y = to_centre(a, a, field), to_centre(a, x, field)
    back, forth = from_centre(a, y, field), to_centre(a, from_centre(a, x, field), field)
    return centre == ones(len(a)) / len(a), y.sum() == 1, y >= 0, back == x, forth == x


@lemma_2_2.proof
def _(a: Vector, x: Vector) -> Lines:
    yield cite(positive_weights, 1 / a, x), cite(positive_weights, a, x)


@stated("example 2.3")
def example_2_3() -> Statement:
    """For a = (1/4, 3/8, 3/8), T sends the centre to (12, 8, 8)/28."""
    return to_centre(array([2, 3, 3]) / 8, ones(3) / 3) == array([12, 8, 8]) / 28
