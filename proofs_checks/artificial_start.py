"""The artificial pair of problems that gives the primal-dual method its start."""

from collections.abc import Callable

import numpy as np

from exactlp import forms
from exactlp.claims import (
    PrimalDualPoint,
    Real,
    Statement,
    Vector,
    array,
    dimensions,
    frac,
    maximum,
    ones,
    primal_dual_points,
    reals,
    to_rationals,
    to_sparse,
    vectors,
)
from proofs_checks.central_path import positive_number, proximity
from proofs_checks.common import THETA, joined, optimum, printed, stated, vector

size, any_size = dimensions(2, 6), dimensions(2, sampled=6)
solvable = primal_dual_points(size)
starts, any_start = vectors(size, 0, open="low"), vectors(any_size, 0, open="low")


def with_artificials(lp: PrimalDualPoint, x0: Vector, z0: Vector, K: Real, Lambda: Real) -> PrimalDualPoint:
    """The artificial pair at its stated point, as the thesis writes it. The start is (x0, lp.y, z0)."""
    p, h = lp.b - lp.A @ x0, lp.A.T @ lp.y + z0 - lp.c
    A = np.block([[lp.A, p[:, None], 0 * p[:, None]], [h, 0, 1]])
    b, c = joined(lp.b, [Lambda]), joined(lp.c, [K, 0])
    x, y, z = joined(x0, [1, Lambda - h @ x0]), joined(lp.y, [-1]), joined(z0, [K - p @ lp.y, 1])
    return PrimalDualPoint(array(A), b, c, x, y, z)


def roomy_pair(lp: PrimalDualPoint, x0: Vector, z0: Vector, room: Real) -> PrimalDualPoint:
    p, h = lp.b - lp.A @ x0, lp.A.T @ lp.y + z0 - lp.c
    return with_artificials(lp, x0, z0, p @ lp.y + room, h @ x0 + room)


def centred_pair(lp: PrimalDualPoint, rho: Real) -> PrimalDualPoint:
    start = rho * ones(lp.n)
    return with_artificials(lp._replace(y=0 * lp.y), start, start, rho**2, (lp.n + 1) * rho**2 - rho * lp.c.sum())


def are_same(one: PrimalDualPoint, other: PrimalDualPoint) -> Statement:
    return [mine == theirs for mine, theirs in zip(one[:6], other[:6], strict=True)]


def exact(pair: forms.ArtificialPair) -> PrimalDualPoint:
    b, c, x, y, z = map(vector, (pair.b, pair.c, pair.x, pair.y, pair.z))
    return PrimalDualPoint(array(pair.A), b, c, x, y, z)


def pair_from(
    lp: PrimalDualPoint, x0: Vector, z0: Vector, limits: Callable[[Vector, Vector], tuple[Real, Real]]
) -> PrimalDualPoint:
    """`limits` takes the residuals p and h of the start, and gives K and Lambda."""
    K, Lambda = limits(lp.b - lp.A @ x0, lp.A.T @ lp.y + z0 - lp.c)
    start = to_rationals(x0), to_rationals(lp.y), to_rationals(z0)
    return exact(
        forms.artificial_pair(
            to_sparse(lp.A), to_rationals(lp.b), to_rationals(lp.c), start, K.rational, Lambda.rational
        )
    )


def strictly_feasible(p: PrimalDualPoint) -> Statement:
    return p.A @ p.x == p.b, p.A.T @ p.y + p.z == p.c, p.x > 0, p.z > 0


@stated("section 5.4", lp=primal_dual_points(any_size), x0=any_start, z0=any_start, room=positive_number, probes=0)
def artificial_pair(lp: PrimalDualPoint, x0: Vector, z0: Vector, room: Real) -> Statement:
    """If Lambda > h.x0 and K > p.y0, the artificial pair's stated point is strictly feasible."""
    return strictly_feasible(roomy_pair(lp, x0, z0, room))


@stated("section 5.4", lp=solvable, x0=starts, z0=starts, room=positive_number, probes=0)
def artificial_pair_code(lp: PrimalDualPoint, x0: Vector, z0: Vector, room: Real) -> Statement:
    """`forms.artificial_pair` and `forms.centred_start` give the pairs of `artificial_pair` and `start_centred`."""
    start = exact(forms.centred_start(to_sparse(lp.A), to_rationals(lp.b), to_rationals(lp.c), room.rational))
    pair = pair_from(lp, x0, z0, lambda p, h: (p @ lp.y + room, h @ x0 + room))
    return are_same(pair, roomy_pair(lp, x0, z0, room)), are_same(start, centred_pair(lp, room))


@stated("theorem 5.5", lp=solvable, x0=starts, z0=starts, room=reals(frac(1, 1000), 10), probes=0)
def theorem_5_5(lp: PrimalDualPoint, x0: Vector, z0: Vector, room: Real) -> Statement:
    """If also Lambda > h.x* and K > p.y*, the artificial optimum has both artificial variables at 0, and solves
    the original pair."""
    _, best_x, best_y = optimum(lp.A, lp.b, lp.c)
    pair = pair_from(
        lp, x0, z0, lambda p, h: (maximum(p @ lp.y, p @ best_y) + room, maximum(h @ x0, h @ best_x) + room)
    )
    exists, x, y = optimum(pair.A, pair.b, pair.c)
    return (exists, x[-2] == 0, y[-1] == 0, lp.c @ x[:-2] == lp.c @ best_x, lp.b @ y[:-1] == lp.b @ best_y)


@stated("section 5.4", lp=primal_dual_points(dimensions(2, sampled=24)), rho=positive_number, probes=0)
def start_centred(lp: PrimalDualPoint, rho: Real) -> Statement:
    """x0 = z0 = rho e, y0 = 0, K = rho^2 and Lambda = (n+1) rho^2 - rho c.e give a strictly feasible start with all
    n + 2 products equal to rho^2."""
    start = centred_pair(lp, rho)
    return start.x * start.z == rho**2, strictly_feasible(start)


@printed("section 5.4", lp=solvable, room=positive_number)
def start_centred_as_printed(lp: PrimalDualPoint, room: Real) -> Statement:
    """With x0 = z0 = e and y0 = 0, and any K and Lambda that theorem 5.5 allows, the start is in N2(2/5)."""
    (_, best_x, best_y), e = optimum(lp.A, lp.b, lp.c), lp.x / lp.x
    start = pair_from(
        lp._replace(y=0 * lp.y), e, e, lambda p, h: (maximum(0, p @ best_y) + room, maximum(h @ e, h @ best_x) + room)
    )
    return proximity(start.x, start.z) <= THETA
