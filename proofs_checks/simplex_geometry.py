"""Balls in and around the simplex, and the projective map."""

from typing import Any

from exactlp.claims import array, compute, frac, integers, minimum, norm, ones, reals, simplex_points, vectors
from exactlp.methods.karmarkar import from_centre, to_centre
from proofs_checks.common import (
    STORED,
    Number,
    Statement,
    Vector,
    inner_radius,
    outer_radius,
    printed,
    rounds_to,
    stated,
)

interior_points = simplex_points(boundary=False)


@stated("equation 2.4", c=vectors())
def eq_2_4(c: Vector) -> Statement:
    """With a ball of radius r inside the feasible set and one of radius R = gamma r around it, a step to the
    best point of the small ball leaves at most 1 - 1/gamma of the gap. Here the set is the simplex."""
    n = frac(len(c))
    z0, best, slope = c.sum() / n, minimum(c), norm(c - c.sum() / n)
    z_r, z_R, gamma = (z0 - inner_radius(n) * slope, z0 - outer_radius(n) * slope, outer_radius(n) / inner_radius(n))
    yield z_r - best <= (1 - 1 / gamma) * (z0 - best)
    yield (z0 - z_r <= z0 - best) & (z0 - best <= z0 - z_R)
    yield z0 - z_R == gamma * (z0 - z_r)


@printed("the remarks on equation 2.4", n=integers(2, 20))
def eq_2_4_as_printed(n: Number) -> Statement:
    """The ratio gamma = R/r always exceeds 1."""
    return outer_radius(n) / inner_radius(n) > 1


@printed("the remarks on equation 2.4", note=STORED)
def eq_2_4_example_as_printed() -> Statement:
    """With gamma = 1.1, a gap of 1000 falls to 90."""
    return rounds_to(1000 * (1 - 1 / frac("1.1")), "90")


@stated("lemma 2.1", x=simplex_points(), d=vectors())
def lemma_2_1(x: Vector, d: Vector) -> Statement:
    """Within the plane e.x = 1, the simplex contains the ball of radius r = 1/sqrt(n(n-1)) about its centre,
    and lies in the ball of radius R = sqrt((n-1)/n)."""
    n = frac(len(x))
    d = d - d.sum() / n
    yield norm(x - 1 / n) <= outer_radius(n)
    if d != 0:  # the point of the inner sphere in the direction d has no negative entry
        yield -minimum(d) * inner_radius(n) / norm(d) <= 1 / n


@stated("lemma 2.1", n=integers(2), t=reals(0, 1))
def lemma_2_1_radii(n: Number, t: Number) -> Statement:
    """For every n, r is the distance to the centre of a facet, R the distance to a vertex, and R/r = n - 1.
    Of the points (t, (1-t)/(n-1), ...) on the line through both, none is further away than R."""

    def square_distance(first: Number) -> Number:
        return (first - 1 / n) ** 2 + (n - 1) * ((1 - first) / (n - 1) - 1 / n) ** 2

    yield inner_radius(n) ** 2 == square_distance(0)
    yield outer_radius(n) ** 2 == square_distance(1)
    yield outer_radius(n) / inner_radius(n) == n - 1
    yield square_distance(t) <= outer_radius(n) ** 2


@stated("lemma 2.2", a=interior_points, x=simplex_points())
def lemma_2_2(field: Any, a: Vector, x: Vector) -> Statement:
    """T(x) = D^-1 x / e.D^-1 x sends a to the centre, and is a bijection of the simplex with inverse Dy / e.Dy."""
    centre, y, back, forth = compute(field, _round_trips, a, x)
    return centre == ones(len(a)) / len(a), y.sum() == 1, y >= 0, back == x, forth == x


def _round_trips(_: Any, a: Vector, x: Vector) -> tuple[Vector, ...]:
    return to_centre(a, a), to_centre(a, x), from_centre(a, to_centre(a, x)), to_centre(a, from_centre(a, x))


@stated("example 2.3")
def example_2_3() -> Statement:
    """For a = (1/4, 3/8, 3/8), T sends the centre to (12, 8, 8)/28."""
    return array(to_centre(array([2, 3, 3]) / 8, ones(3) / 3)) == array([12, 8, 8]) / 28
