"""The step of the short-step primal-dual method, for min c.x with A x = b and x >= 0. It runs in any field, and on
symbols: the catalogue's proofs are about these functions."""

from typing import NamedTuple

from gmpy2 import mpq

from exactlp.fields import Field
from exactlp.fields.arrays import Array, Scalar, Truth
from exactlp.fields.matrix import Matrix

__all__ = ["THETA", "Point", "centring", "in_neighbourhood", "newton_direction"]

THETA = mpq(2, 5)


class Point(NamedTuple):
    x: Array
    y: Array
    z: Array


def centring(field: Field, n: int, theta: Scalar) -> Scalar:
    """sigma = 1 - theta/sqrt(n)."""
    return 1 - theta / field.sqrt(field.number(n))


def newton_direction(field: Field, A: Matrix, x: Array, z: Array, sigma: Scalar) -> Point:
    """Solve Z dx + X dz = sigma mu e - X z, A dx = 0 and A'dy + dz = 0."""
    mu = field.dot(x, z) / len(x)
    w = -(x * z) + sigma * mu
    dy = -A.normal_solver(x / z)(A @ (w / z))
    dz = -(A.T @ dy)
    dx = (w - x * dz) / z
    return Point(dx, dy, dz)


def in_neighbourhood(field: Field, x: Array, z: Array, theta: Scalar) -> Truth:
    mu = field.dot(x, z) / len(x)
    deviation = x * z - mu
    return x.min() > 0 and z.min() > 0 and field.dot(deviation, deviation) <= (theta * mu) ** 2
