"""The artificial pair of problems that gives the primal-dual method its start."""

from collections.abc import Callable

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
    primal_dual_points,
    reals,
    to_rationals,
    to_sparse,
    vectors,
)
from proofs_checks.central_path import positive_number, proximity
from proofs_checks.common import THETA, optimum, printed, stated

size = dimensions(2, 6)
solvable = primal_dual_points(size)
starts = vectors(size, 0, open="low")


def exact(pair: forms.ArtificialPair) -> PrimalDualPoint:
    return PrimalDualPoint(*(array(part) for part in vars(pair).values()))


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


@stated("section 5.4", lp=solvable, x0=starts, z0=starts, room=positive_number, probes=0)
def artificial_pair(lp: PrimalDualPoint, x0: Vector, z0: Vector, room: Real) -> Statement:
    """If Lambda > h.x0 and K > p.y0, the artificial pair's stated point is strictly feasible."""
    return strictly_feasible(pair_from(lp, x0, z0, lambda p, h: (p @ lp.y + room, h @ x0 + room)))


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


@stated("section 5.4", lp=primal_dual_points(dimensions(2, 24)), rho=positive_number, probes=0)
def start_centred(lp: PrimalDualPoint, rho: Real) -> Statement:
    """x0 = z0 = rho e, y0 = 0, K = rho^2 and Lambda = (n+1) rho^2 - rho c.e give a strictly feasible start with all
    n + 2 products equal to rho^2."""
    start = exact(forms.centred_start(to_sparse(lp.A), to_rationals(lp.b), to_rationals(lp.c), rho.rational))
    return start.x * start.z == rho**2, strictly_feasible(start)


@printed("section 5.4", lp=solvable, room=positive_number)
def start_centred_as_printed(lp: PrimalDualPoint, room: Real) -> Statement:
    """With x0 = z0 = e and y0 = 0, and any K and Lambda that theorem 5.5 allows, the start is in N2(2/5)."""
    (_, best_x, best_y), e = optimum(lp.A, lp.b, lp.c), lp.x / lp.x
    start = pair_from(
        lp._replace(y=0 * lp.y), e, e, lambda p, h: (maximum(0, p @ best_y) + room, maximum(h @ e, h @ best_x) + room)
    )
    return proximity(start.x, start.z) <= THETA
