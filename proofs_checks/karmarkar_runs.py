"""Whole runs of Karmarkar's method."""

from itertools import islice
from typing import Any

from exactlp.claims import array, assume, dimensions, exp, frac, integers, normal_form_lps, reals
from exactlp.claims.arrays import to_rationals, to_sparse
from exactlp.claims.computing import EXACT
from exactlp.claims.lp_strategies import NormalFormLP
from exactlp.fields import get_field
from exactlp.methods import karmarkar
from exactlp.methods.iterate import Stop
from proofs_checks.common import Number, Statement, Vector, beta, delta, exp_potential, stated
from proofs_checks.input_sizes import size_of

step_lengths = reals(frac(1, 1000), frac(2, 3))


def run(field: Any, lp: NormalFormLP, alpha: Number, steps: int, search: bool = False) -> list[Vector]:
    """The iterates from the centre. A rigorous run is the rational one, as square roots would pile up."""
    points = []
    arithmetic = get_field("rational") if field is EXACT else field
    try:
        for point in islice(
            karmarkar.iterates(arithmetic, to_sparse(lp.A), to_rationals(lp.c), alpha.rational, search=search),
            steps + 1,
        ):
            points.append(array(point.x))
    except Stop:  # the offending iterate has been kept, for the claim to judge
        pass
    return points


@stated("section 3.3", lp=normal_form_lps(dimensions(2, 10)), alpha=step_lengths, search=integers(0, 1), probes=0)
def algorithm_karmarkar(field: Any, lp: NormalFormLP, alpha: Number, search: Number) -> Statement:
    """With delta > 0, each iterate from the centre is feasible and positive and has a potential lower by delta,
    with the fixed step or with the line search."""
    assume(beta(lp.n, alpha) < 1, delta(lp.n, alpha) > 0)
    *_, before, x = run(field, lp, alpha, 2, bool(search))
    return (
        lp.A @ x == 0,
        x.sum() == 1,
        x > 0,
        exp_potential(lp.c, x) <= exp_potential(lp.c, before) * exp(-delta(lp.n, alpha)),
    )


@stated("theorem 3.12", lp=normal_form_lps(), alpha=step_lengths, k=integers(1, 4), probes=0)
def theorem_3_12(field: Any, lp: NormalFormLP, alpha: Number, k: Number) -> Statement:
    """If delta > 0, then c.x_k <= c.x_0 exp(-k delta/n), which is below 2^-L from k = 2nL/delta on."""
    assume(beta(lp.n, alpha) < 1, delta(lp.n, alpha) > 0)
    points, L = run(field, lp, alpha, int(k)), size_of(lp.A, array([0] * len(lp.A)), lp.c)
    yield lp.c @ points[-1] <= lp.c @ points[0] * exp(-(len(points) - 1) * delta(lp.n, alpha) / lp.n)
    yield lp.c @ points[0] * exp(-2 * L) * 2**L <= 1
