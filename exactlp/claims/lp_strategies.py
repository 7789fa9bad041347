"""Instances for interior-point theory, built so that they meet its hypotheses exactly."""

from typing import Any, NamedTuple

from flint import fmpq, fmpq_mat
from gmpy2 import mpq

from exactlp.base.errors import InputError
from exactlp.claims.arrays import wrap
from exactlp.claims.real import Real, real
from exactlp.claims.strategies import DIMENSION, composite, rational, reals
from exactlp.claims.tape import Draw
from exactlp.fields.rational import root_from_above

_MOST_ROWS = 6
_UNIT = reals(0, 1)


class NormalFormLP(NamedTuple):
    """min c.x with A x = 0 on the simplex. A has full row rank, A e = 0, and the minimum is 0, at `optimum`.

    The point a is feasible and positive, and c.a > 0.
    """

    A: Any
    c: Any
    a: Any
    optimum: Any

    @property
    def n(self) -> Real:
        return real(len(self.c))


class PrimalDualPoint(NamedTuple):
    """A x = b, A'y + z = c, x > 0 and z > 0, where A has full row rank."""

    A: Any
    b: Any
    c: Any
    x: Any
    y: Any
    z: Any
    theta: Any = None
    """The parameter of the neighbourhood that the point was drawn from."""

    @property
    def n(self) -> Real:
        return real(len(self.x))

    @property
    def mu(self) -> Any:
        return self.x @ self.z / self.n


def _weights(draw: Draw, n: int, boundary: bool = False) -> list[fmpq]:
    """Positive numbers, from nearly equal to many orders apart."""
    depth = draw.choice((0, 0, 1, 1, 2, 3, 6, 12, 35) + (None,) * (5 * boundary))
    power = draw.choice((1, 1, 1, 2, 4))
    floor = 0 if depth is None else fmpq(1, 10**depth)
    weights = [floor + (1 + t) ** power for t in draw.knobs(n)]
    return weights if any(weights) else [fmpq(1), *weights[1:]]


def _normalised(weights: list[fmpq]) -> list[fmpq]:
    total = sum(weights)
    return [weight / total for weight in weights]


@composite
def simplex_points(draw: Draw, n: Any = DIMENSION, *, boundary: bool = True) -> Any:
    """x >= 0 with sum 1, vertices and faces included; with boundary=False, x > 0."""
    return wrap(_normalised(_weights(draw, int(draw(n)), boundary)))


def _pivots(matrix: fmpq_mat) -> tuple[list[list[fmpq]], list[int]]:
    reduced, rank = matrix.rref()
    rows = reduced.tolist()[:rank]
    return rows, [next(j for j, value in enumerate(row) if value) for row in rows]


def _full_rank_rows(draw: Draw, m: int, n: int) -> fmpq_mat:
    """An m x n matrix of rank m: the identity beside free entries, with its columns rotated."""
    rest = draw.knobs(m * (n - m))
    shift = draw.integer(0, max(n - 1, 0))
    rows = [[fmpq(int(i == k)) for k in range(m)] + rest[i::m] for i in range(m)]
    return fmpq_mat(m, n, [value for row in rows for value in row[shift:] + row[:shift]])


def _null_space(matrix: fmpq_mat) -> fmpq_mat:
    rows, pivots = _pivots(matrix)
    free = [j for j in range(matrix.ncols()) if j not in pivots]
    basis = fmpq_mat(len(free), matrix.ncols())
    for k, j in enumerate(free):
        basis[k, j] = 1
        for row, pivot in zip(rows, pivots, strict=True):
            basis[k, pivot] = -row[j]
    return basis


@composite
def normal_form_lps(draw: Draw, n: Any = DIMENSION, m: Any = None) -> NormalFormLP:
    """Problems in Karmarkar's normal form, with n >= 2 columns and m <= n - 2 rows (by default up to 6)."""
    width = int(draw(n))
    height = draw.integer(0, max(0, min(width - 2, _MOST_ROWS))) if m is None else int(draw(m))
    if not 0 <= height <= width - 2:
        raise InputError(f"a normal form with {width} columns cannot have {height} rows")
    zeros, shift = draw.integer(1, width - 1), draw.integer(0, width - 1)
    optimum = [fmpq(0)] * zeros + _normalised(_weights(draw, width - zeros))
    slack = _weights(draw, zeros, boundary=True) + [fmpq(0)] * (width - zeros)
    optimum, slack = optimum[shift:] + optimum[:shift], slack[shift:] + slack[:shift]
    other = _normalised(_weights(draw, width))
    if height == width - 2:  # the feasible set is a segment
        other = [fmpq(1, width)] * width
    nearness = fmpq(1, 10 ** draw.choice((0, 0, 0, 0, 1, 3, 9)))
    a = [best + (value - best) * nearness for best, value in zip(optimum, other, strict=True)]
    null = _null_space(fmpq_mat(3, width, [1] * width + optimum + other))
    A = _full_rank_rows(draw, height, null.nrows()) * null
    scale = fmpq(10) ** draw.choice((0, 0, 0, 0, 3, -3, 9))
    c = (fmpq_mat(1, width, slack) + fmpq_mat(1, height, draw.knobs(height)) * A) * scale
    return NormalFormLP(wrap(A.entries(), height, width), wrap(c.entries()), wrap(a), wrap(optimum))


def _with_products(draw: Draw, products: list[fmpq], m: Any, theta: Any = None) -> PrimalDualPoint:
    n = len(products)
    height = draw.integer(1, max(1, min(n - 1, _MOST_ROWS))) if m is None else int(draw(m))
    if not 0 <= height <= n:
        raise InputError(f"a matrix with {n} columns cannot have rank {height}")
    mu = fmpq(10) ** draw.choice((0, 0, 0, 2, -2, -8, 8))
    z = _weights(draw, n)
    x = [mu * product / value for product, value in zip(products, z, strict=True)]
    A, y = _full_rank_rows(draw, height, n), draw.knobs(height)
    b, c = A * fmpq_mat(n, 1, x), fmpq_mat(1, height, y) * A + fmpq_mat(1, n, z)
    return PrimalDualPoint(
        wrap(A.entries(), height, n), wrap(b.entries()), wrap(c.entries()), wrap(x), wrap(y), wrap(z), theta
    )


@composite
def primal_dual_points(draw: Draw, n: Any = DIMENSION, m: Any = None) -> PrimalDualPoint:
    """Strictly feasible points of standard-form LPs, at any distance from the central path."""
    return _with_products(draw, _weights(draw, int(draw(n))), m)


def centred_direction(draw: Draw, n: int, square: fmpq) -> list[fmpq]:
    """A vector with sum 0 and this squared length: exactly, where rationals allow, or else a hair shorter."""
    knobs = draw.knobs(n)
    mean = sum(knobs) / n
    d = [t - mean for t in knobs] if len(set(knobs)) > 1 else [fmpq((j == 0) * n - 1) for j in range(n)]
    if not (square and any(d)):
        return [fmpq(0)] * n
    ratio = sum(value * value for value in d) / square
    exact = n >= 4 and square.p.is_square() and square.q.is_square()
    shrink = root_from_above(mpq(int(ratio.p), int(ratio.q)), 24 if exact else 140)
    d = [value / shrink for value in d]
    if not exact or shrink * shrink == ratio:
        return d
    # Reflect a known rational point of the sphere onto the nearest one to d.
    known = [square.sqrt() * half for half in (fmpq(1, 2), fmpq(1, 2), fmpq(-1, 2), fmpq(-1, 2))] + [fmpq(0)] * (n - 4)
    known = known if sum(u * v for u, v in zip(known, d, strict=True)) < 0 else [-value for value in known]
    w = [u - v for u, v in zip(known, d, strict=True)]
    t = 2 * sum(u * v for u, v in zip(known, w, strict=True)) / sum(value * value for value in w)
    return [u - t * v for u, v in zip(known, w, strict=True)]


@composite
def n2_points(draw: Draw, theta: Any, n: Any = DIMENSION, m: Any = None) -> PrimalDualPoint:
    """Points with ||Xz - mu e|| <= theta mu, for a number or a strategy theta in [0, 1).

    Half lie on the boundary. For n < 4 it has no rational point, and they lie within 1e-40 of it.
    """
    radius = real(draw(theta))
    if not 0 <= rational(radius) < 1:
        raise InputError(f"N2(theta) needs 0 <= theta < 1, not {radius}")
    part = rational(draw(_UNIT))
    delta = rational(radius) * draw.choice((1, part))
    return _with_products(
        draw, [1 + value for value in centred_direction(draw, int(draw(n)), delta * delta)], m, radius
    )


@composite
def wide_points(draw: Draw, gamma: Any, n: Any = DIMENSION, m: Any = None) -> PrimalDualPoint:
    """Points with every x_j z_j >= gamma mu, boundary included, for a number or a strategy gamma in (0, 1]."""
    least, size = rational(draw(gamma)), int(draw(n))
    if not 0 < least <= 1:
        raise InputError(f"the wide neighbourhood needs 0 < gamma <= 1, not {least}")
    shares = _normalised(_weights(draw, size, boundary=True))
    return _with_products(draw, [least + (1 - least) * size * share for share in shares], m, Real(least))
