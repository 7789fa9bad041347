"""Whole runs of Karmarkar's method."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from exactlp import Field
from exactlp.claims import (
    EXACT,
    Lines,
    Matrix,
    NormalFormLP,
    Real,
    Statement,
    Vector,
    array,
    assume,
    cite,
    compute,
    dimensions,
    exp,
    floor,
    frac,
    implies,
    integers,
    iterated,
    log,
    normal_form_lps,
    ones,
    reals,
    to_rationals,
    to_sparse,
    zeros,
)
from exactlp.methods import Stop, karmarkar, normal_form_iterates
from proofs_checks.common import beta, delta, exp_potential, fractions, stated
from proofs_checks.common import potential as f
from proofs_checks.input_sizes import log_sum, logarithms, size_of
from proofs_checks.potential_function import potential_decrease, potential_limit
from proofs_checks.projective_step import interior_cost, step_feasible

step_lengths = reals(frac(1, 1000), frac(2, 3))


def run(field: Field, lp: NormalFormLP, alpha: Real, steps: int, search: bool) -> list[Vector]:
    """The solver's iterates from the centre. A rigorous run is the rational one, which shortens them."""
    points: list[Vector] = []
    data = to_sparse(lp.A), to_rationals(lp.c), alpha.rational
    with suppress(Stop):  # the offending iterate has been kept, for the claim to judge
        for point in islice(
            normal_form_iterates("rational" if field is EXACT else field, *data, line_search=search), steps + 1
        ):
            points.append(array(point.x))
    return points


@stated("section 3.3", lp=normal_form_lps(dimensions(2, 10)), alpha=step_lengths, search=integers(0, 1), probes=0)
def algorithm_karmarkar(field: Field, lp: NormalFormLP, alpha: Real, search: Real) -> Statement:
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


def next_point(a: Vector, field: Field, A: Matrix, c: Vector, alpha: Real) -> Vector:
    x: Vector = compute(field, karmarkar.step, A, c, a, alpha).x
    return x


def iterate(field: Field, lp: NormalFormLP, alpha: Real, k: Real) -> Vector:
    return iterated(k, next_point, ones(lp.n) / lp.n, field, lp.A, lp.c, alpha)


def cost_has_fallen(c: Vector, x: Vector, alpha: Real, k: Real) -> Statement:
    n = frac(len(x))
    assume(beta(n, alpha) < 1)
    return c @ x <= c.sum() / n * exp(-k * delta(n, alpha) / n)


@stated(
    "theorem 3.12",
    lp=normal_form_lps(dimensions(2, sampled=5)),
    alpha=fractions,
    k=integers(0, sampled=2),
    L=reals(0),
    probes=0,
)
def theorem_3_12(field: Field, lp: NormalFormLP, alpha: Real, k: Real, L: Real) -> Iterator[Statement]:
    """If beta < 1 and delta > 0, the k-th iterate from the centre is feasible and positive, its potential is lower by
    k delta, and c.x_k <= c.x_0 exp(-k delta/n). If c.x_0 <= 2^L, that is below 2^-L from k = 2nL/delta on."""
    n, centre = lp.n, ones(lp.n) / lp.n
    assume(beta(n, alpha) < 1, delta(n, alpha) > 0)
    x = iterate(field, lp, alpha, k)
    yield x > 0, lp.c @ x > 0
    yield f(lp.c, x) <= f(lp.c, centre) - k * delta(n, alpha)
    yield cost_has_fallen(lp.c, x, alpha, k)
    yield implies((lp.c @ centre <= 2**L) & (k >= 2 * n * L / delta(n, alpha)), lp.c @ x <= 2**-L)
    yield x.sum() == 1, lp.A @ x == 0


@theorem_3_12.proof
def _(lp: NormalFormLP, alpha: Real, k: Real, L: Real) -> Lines:
    n, centre, x, fall = lp.n, ones(lp.n) / lp.n, iterate(EXACT, lp, alpha, k), delta(lp.n, alpha)
    yield cite(interior_cost, lp, 0, centre)
    yield lp.c.sum() > 0
    if k != 0:
        yield cite(theorem_3_12, lp, alpha, k - 1, L)
        last = lp._replace(a=iterate(EXACT, lp, alpha, k - 1))
        yield cite(step_feasible, last, alpha)
        yield cite(potential_decrease, last, alpha)
    yield f(lp.c, x) <= f(lp.c, centre) - k * fall
    yield cite(potential_limit, lp.c, x)
    yield log(lp.c @ x) <= f(lp.c, x) / n - log(n)
    yield log(lp.c @ x) <= log(lp.c @ centre) - k * fall / n
    yield implies(lp.c @ centre <= 2**L, log(lp.c @ centre) <= L * log(2))
    yield implies(k >= 2 * n * L / fall, k * fall / n >= 2 * L * log(2))
    yield implies(log(lp.c @ x) <= -L * log(2), lp.c @ x <= 2**-L)


def bits_of_costs(c: Vector) -> Real:
    return floor(log_sum(c)) + 1


@stated("theorem 3.12", lp=normal_form_lps(dimensions(2, sampled=24)), more=reals(0, 9), probes=0)
def start_within_size(lp: NormalFormLP, more: Real) -> Statement:
    """The size L of the problem has c.x_0 <= 2^L, as theorem 3.12 needs. So has any L that counts the bits of c."""
    return lp.c.mean() <= 2 ** (bits_of_costs(lp.c) + more)


@start_within_size.proof
def _(lp: NormalFormLP, more: Real) -> Lines:
    L = bits_of_costs(lp.c) + more
    yield log_sum(lp.c) <= L, logarithms(lp.c) <= L * log(2)
    yield log(abs(lp.c) + 1) >= 0, log(abs(lp.c) + 1) <= L * log(2)
    yield abs(lp.c) + 1 <= 2**L, lp.c <= 2**L


@stated("theorem 3.12", lp=normal_form_lps(dimensions(2, sampled=24)), probes=0)
def start_within_size_code(lp: NormalFormLP) -> Statement:
    """`input_size` counts the bits of c."""
    return size_of(lp.A, zeros(len(lp.A)), lp.c) >= bits_of_costs(lp.c)
