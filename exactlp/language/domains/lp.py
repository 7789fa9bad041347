"""Instances for interior-point theory, built so that they meet its hypotheses exactly."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from flint import fmpq, fmpq_mat
from gmpy2 import mpq

from exactlp.base.errors import InputError
from exactlp.base.flint_support import leading_columns
from exactlp.fields.rational import root_from_above
from exactlp.language.domains.strategies import (
    DIMENSION,
    Membership,
    Size,
    Strategy,
    Variables,
    rational,
    reals,
    shape_facts,
    size_of,
)
from exactlp.language.domains.tape import Draw
from exactlp.language.symbols.arrays import COLUMN, UnknownMatrix, UnknownVector
from exactlp.language.symbols.numbers import Unknown, to_term
from exactlp.logic.terms import MATRIX, VECTOR, WHOLE, Symbol
from exactlp.reals.arrays import Matrix, Vector, array, to_rationals, to_sparse, wrap
from exactlp.reals.linear_algebra import ones, rank
from exactlp.reals.norms import norm
from exactlp.reals.real import ZERO, Number, Real, real, short_decimal
from exactlp.reals.relations import Statement
from exactlp.reals.work import spend

_MOST_ROWS = 6
"""That are sampled, unless the number of rows is given."""
_DEPTHS = (0, 0, 1, 1, 2, 3, 6, 12, 35)
"""No weight is below 10 ** -depth."""
_DEPTHS_TO_BOUNDARY = _DEPTHS + (None,) * 5
"""None lets a weight be 0."""
_UNIT = reals(0, 1)


class NormalFormLP(NamedTuple):
    """min c.x with A x = 0 on the simplex. A has full row rank, A e = 0, and the minimum is 0, at `optimum`.

    The point a is feasible and positive, and c.a > 0.
    """

    A: Matrix
    c: Vector
    a: Vector
    optimum: Vector

    @property
    def n(self) -> Real:
        return real(self.c.shape[0])

    @property
    def slack(self) -> Vector:
        """c - A'y for an optimal dual y. It has no negative entry exactly when no feasible point costs less than 0."""
        return self.c - self.A.T @ best_dual(self.A, self.c)


DUAL = Symbol("_dual", (WHOLE, (WHOLE, (MATRIX, (VECTOR, VECTOR)))))
"""To a proof, `best_dual` is a function of which it knows only what the domain says."""


def best_dual(A: Matrix, c: Vector) -> Vector:
    if isinstance(A, UnknownMatrix):
        entry = DUAL(*map(to_term, A.shape), A.function, c.function, COLUMN())
        return UnknownVector(Unknown(entry), A.shape[0])
    from exactlp.certify.exact import solve_exactly
    from exactlp.problems.program import in_standard_form

    problem = in_standard_form(to_sparse(array([*A, ones(len(c))])), [mpq(0)] * len(A) + [mpq(1)], to_rationals(c))
    duals = solve_exactly(problem).certificate.y
    return array([real(duals.get(name, 0)) for name in problem.row_names[:-1]])


class PrimalDualPoint(NamedTuple):
    """A x = b, A'y + z = c, x > 0 and z > 0, where A has full row rank."""

    A: Matrix
    b: Vector
    c: Vector
    x: Vector
    y: Vector
    z: Vector
    theta: Real = None  # type: ignore[assignment]
    """The parameter of the neighbourhood that the point was drawn from; None if it is from none."""

    @property
    def n(self) -> Real:
        return real(self.x.shape[0])

    @property
    def mu(self) -> Real:
        return self.x @ self.z / self.n


def _has_size(within: Membership, size: Real | int, *vectors: Vector) -> Iterator[Statement]:
    for vector in vectors:
        yield from shape_facts(within, vector, None)
        if vector.shape[0] is not size:
            yield real(vector.shape[0]) == size


def _weights(draw: Draw, n: int, boundary: bool = False) -> list[fmpq]:
    """Positive numbers, from nearly equal to many orders apart."""
    depth = draw.choice(_DEPTHS_TO_BOUNDARY if boundary else _DEPTHS)
    power = draw.choice((1, 1, 1, 2, 4))
    floor = 0 if depth is None else fmpq(1, 10**depth)
    spend(8 * n)
    weights = [floor + (1 + t) ** power for t in draw.knobs(n)]
    return weights if any(weights) else [fmpq(1), *weights[1:]]


def _normalised(weights: list[fmpq]) -> list[fmpq]:
    total = sum(weights)
    return [weight / total for weight in weights]


def simplex_points(n: Size = DIMENSION, *, boundary: bool = True) -> Strategy[Vector]:
    """x >= 0 with sum 1, vertices and faces included; with boundary=False, x > 0."""
    return Strategy(
        lambda draw: wrap(_normalised(_weights(draw, size_of(draw, n), boundary))),
        facts=lambda within, x: [*shape_facts(within, x, n), x >= 0 if boundary else x > 0, x.sum() == 1],
        member=lambda variables, name: variables.vector(name, variables.size(n, "n")),
        sizes=(n,),
    )


def _pivots(matrix: fmpq_mat) -> tuple[list[list[fmpq]], list[int]]:
    reduced, rank = matrix.rref()
    rows = reduced.tolist()[:rank]
    return rows, leading_columns(rows)


def _full_rank_rows(draw: Draw, m: int, n: int) -> fmpq_mat:
    """An m x n matrix of rank m: the identity beside free entries, with its columns rotated."""
    rest = draw.knobs(m * (n - m))
    shift = draw.integer(0, max(n - 1, 0))
    rows = [[fmpq(int(i == k)) for k in range(m)] + rest[i::m] for i in range(m)]
    return fmpq_mat(m, n, [value for row in rows for value in row[shift:] + row[:shift]])


def _orthogonal_rows(draw: Draw, m: int, matrix: fmpq_mat) -> fmpq_mat:
    """m independent rows in the null space of the matrix."""
    rows, pivots = _pivots(matrix)
    free = [j for j in range(matrix.ncols()) if j not in pivots]
    chosen = _full_rank_rows(draw, m, len(free))
    forced = chosen * fmpq_mat(len(free), len(rows), [-row[j] for j in free for row in rows])
    entries = []
    for row, others in zip(chosen.tolist(), forced.tolist(), strict=True):
        for pivot, value in zip(pivots, others, strict=True):
            row.insert(pivot, value)
        entries += row
    return fmpq_mat(m, matrix.ncols(), entries)


def normal_form_lps(n: Size = DIMENSION, m: Size | None = None) -> Strategy[NormalFormLP]:
    """Problems in Karmarkar's normal form, with n >= 2 columns and m <= n - 2 rows. By default m is any such number,
    and is sampled up to 6."""

    def facts(within: Membership, lp: NormalFormLP) -> Iterator[Statement]:
        A, c, a, optimum = lp
        yield from shape_facts(within, A, m, n)
        yield from _has_size(within, A.shape[1], c, a, optimum)
        yield rank(A) == A.shape[0], A @ ones(lp.n) == 0
        yield a > 0, a.sum() == 1, A @ a == 0, c @ a > 0
        yield optimum >= 0, optimum.sum() == 1, A @ optimum == 0, c @ optimum == 0, lp.slack >= 0

    def member(variables: Variables, _: str) -> NormalFormLP:
        width = variables.size(n, "n")
        A = variables.matrix("A", variables.size(m, "m"), width)
        return NormalFormLP(A, *(variables.vector(name, width) for name in ("c", "a", "optimum")))

    return Strategy(lambda draw: _normal_form(draw, n, m), facts=facts, member=member, sizes=(n,))


def _normal_form(draw: Draw, n: Size, m: Size | None) -> NormalFormLP:
    width = size_of(draw, n)
    height = draw.integer(0, max(0, min(width - 2, _MOST_ROWS))) if m is None else size_of(draw, m)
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
    A = _orthogonal_rows(draw, height, fmpq_mat(3, width, [1] * width + optimum + other))
    scale = fmpq(10) ** draw.choice((0, 0, 0, 0, 3, -3, 9))
    c = (fmpq_mat(1, width, slack) + fmpq_mat(1, height, draw.knobs(height)) * A) * scale
    return NormalFormLP(wrap(A.entries(), height, width), wrap(c.entries()), wrap(a), wrap(optimum))


def _with_products(draw: Draw, products: list[fmpq], m: Size | None) -> PrimalDualPoint:
    n = len(products)
    height = draw.integer(1, max(1, min(n - 1, _MOST_ROWS))) if m is None else size_of(draw, m)
    if not 0 <= height <= n:
        raise InputError(f"a matrix with {n} columns cannot have rank {height}")
    mu = fmpq(10) ** draw.choice((0, 0, 0, 2, -2, -8, 8))
    z = _weights(draw, n)
    x = [mu * product / value for product, value in zip(products, z, strict=True)]
    A, y = _full_rank_rows(draw, height, n), draw.knobs(height)
    b, c = A * fmpq_mat(n, 1, x), fmpq_mat(1, height, y) * A + fmpq_mat(1, n, z)
    return PrimalDualPoint(
        wrap(A.entries(), height, n), wrap(b.entries()), wrap(c.entries()), wrap(x), wrap(y), wrap(z)
    )


def _points(
    n: Size,
    m: Size | None,
    products: Callable[[Draw, int, fmpq], list[fmpq]],
    theta: Strategy[Real] | Number | None = None,
    nearness: Callable[[PrimalDualPoint], Statement] = lambda _: (),
) -> Strategy[PrimalDualPoint]:
    theta = short_decimal(theta) if isinstance(theta, float) else theta

    def build(draw: Draw) -> PrimalDualPoint:
        parameter = ZERO if theta is None else real(draw(theta))
        point = _with_products(draw, products(draw, size_of(draw, n), rational(parameter)), m)
        return point if theta is None else point._replace(theta=parameter)

    def facts(within: Membership, p: PrimalDualPoint) -> Iterator[Statement]:
        yield from shape_facts(within, p.A, m, n)
        yield from _has_size(within, p.A.shape[0], p.b, p.y)
        yield from _has_size(within, p.A.shape[1], p.c, p.x, p.z)
        yield rank(p.A) == p.A.shape[0], p.A @ p.x == p.b, p.A.T @ p.y + p.z == p.c, p.x > 0, p.z > 0
        yield () if theta is None else within(theta, p.theta), nearness(p)

    def member(variables: Variables, _: str) -> PrimalDualPoint:
        width, height = variables.size(n, "n"), variables.size(m, "m")
        A = variables.matrix("A", height, width)
        b, c, x, y, z = (variables.vector(name, height if name in "by" else width) for name in "bcxyz")
        point = PrimalDualPoint(A, b, c, x, y, z)
        return point if theta is None else point._replace(theta=real(variables.of(theta, "theta")))

    return Strategy(build, facts=facts, member=member, sizes=(n,))


def primal_dual_points(n: Size = DIMENSION, m: Size | None = None) -> Strategy[PrimalDualPoint]:
    """Strictly feasible points of standard-form LPs, at any distance from the central path."""
    return _points(n, m, lambda draw, size, _: _weights(draw, size))


def centred_direction(draw: Draw, n: int, square: fmpq) -> list[fmpq]:
    """A vector with sum 0 and this squared length: exactly, where rationals allow, or else a hair shorter."""
    spend(12 * n)
    knobs = draw.knobs(n)
    mean = sum(knobs) / n
    d = [t - mean for t in knobs] if min(knobs) < max(knobs) else [fmpq(n - 1 if j == 0 else -1) for j in range(n)]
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


def n2_points(theta: Strategy[Real] | Number, n: Size = DIMENSION, m: Size | None = None) -> Strategy[PrimalDualPoint]:
    """Points with ||Xz - mu e|| <= theta mu, for a number or a strategy theta in [0, 1).

    Half of the samples lie on the boundary. For n < 4 it has no rational point, and they lie within 1e-40 of it.
    """

    def products(draw: Draw, size: int, radius: fmpq) -> list[fmpq]:
        if not 0 <= radius < 1:
            raise InputError(f"N2(theta) needs 0 <= theta < 1, not {radius}")
        part = rational(draw(_UNIT))
        delta = radius * draw.choice((1, part))
        return [1 + value for value in centred_direction(draw, size, delta * delta)]

    return _points(n, m, products, theta, lambda p: norm(p.x * p.z - p.mu) <= p.theta * p.mu)


def wide_points(
    gamma: Strategy[Real] | Number, n: Size = DIMENSION, m: Size | None = None
) -> Strategy[PrimalDualPoint]:
    """Points with every x_j z_j >= gamma mu, boundary included, for a number or a strategy gamma in (0, 1]."""

    def products(draw: Draw, size: int, least: fmpq) -> list[fmpq]:
        if not 0 < least <= 1:
            raise InputError(f"the wide neighbourhood needs 0 < gamma <= 1, not {least}")
        return [least + (1 - least) * size * share for share in _normalised(_weights(draw, size, boundary=True))]

    return _points(n, m, products, gamma, lambda p: p.x * p.z >= p.theta * p.mu)
