"""The step of Karmarkar's projective method, for min c.x with A x = 0 on the simplex, where A e = 0 and the minimum
is 0. It runs in any field, and on symbols: the catalogue's proofs are about these functions."""

from typing import NamedTuple, cast

from exactlp.fields import Field
from exactlp.fields.arrays import Array, Scalar
from exactlp.fields.matrix import Matrix

__all__ = ["Step", "from_centre", "projected_cost", "step", "to_centre"]


class Step(NamedTuple):
    c_p: Array
    """The projected cost."""
    b: Array
    """The new point b' in the transformed space."""
    x: Array
    """The new point."""


def to_centre(a: Array, x: Array) -> Array:
    """The projective map T, which sends a to the centre of the simplex."""
    return x / a / (x / a).sum()


def from_centre(a: Array, y: Array) -> Array:
    """The inverse of T."""
    scaled = a * y
    return scaled * (1 / scaled.sum())


def projected_cost(field: Field, A: Matrix, c: Array, a: Array, projection: str = "qr") -> Array:
    """The part of D c that is orthogonal to the rows of A D and to e, for D = diag(a)."""
    Dc = a * c
    if projection == "normal":
        d = A.normal_solver(a * a)(A @ (a * Dc))
        return Dc - a * (A.T @ d) - field.dot(c, a) / len(a)
    return A.projector(a)(Dc)


def step(field: Field, A: Matrix, c: Array, a: Array, alpha: Scalar, projection: str = "qr") -> Step:
    """From the centre, go against c_p for alpha times the radius r = 1/sqrt(n(n-1)) of the inner ball."""
    n = len(a)
    c_p = projected_cost(field, A, c, a, projection)
    square = field.dot(c_p, c_p)
    t = 0 if square == 0 else alpha / field.sqrt(n * (n - 1) * square)
    b = cast(Array, field.number(1) / n - c_p * t)
    return Step(c_p, b, from_centre(a, b))
