"""The normal equations and their Cholesky factor (section 6.1.1)."""

from collections.abc import Iterator

import numpy as np

from exactlp import Field
from exactlp.claims import (
    Matrix,
    PrimalDualPoint,
    Real,
    Statement,
    Vector,
    array,
    assume,
    compute,
    diag,
    dimensions,
    frac,
    identity,
    integers,
    primal_dual_points,
    rank,
    to_sparse,
)
from exactlp.forms import factor_column_counts
from proofs_checks.common import STORED, printed, rounds_to, stated, whole_numbers

PLACE = "section 6.1.1"
rows, columns = dimensions(2, 6), dimensions(3, 9)
patterns, scalings = whole_numbers(rows, columns, largest=1), whole_numbers(columns, largest=2)


def ldl(S: Matrix) -> tuple[Matrix, Vector, int]:
    """L, the pivots, and the multiplications spent on updates, by elimination that skips zeros."""
    S, L, work = S.copy(), identity(len(S)), 0
    for j in range(len(S)):
        below = [i for i in range(j + 1, len(S)) if S[i, j] != 0]
        for i in below:
            L[i, j] = S[i, j] / S[j, j]
            for k in below[: below.index(i) + 1]:
                S[i, k] -= L[i, j] * S[k, j]
                work += 1
    return L, array(S.diagonal()), work


def column_counts(A: Matrix, d: Vector) -> Vector:
    L = ldl((A * d**2) @ A.T)[0]
    return array([sum(bool(entry) for entry in column) for column in L.T])


def symbolic_counts(A: Matrix) -> Vector:
    return array(factor_column_counts(to_sparse(A), range(len(A))))


@stated(PLACE, p=primal_dual_points(dimensions(2, sampled=24)), probes=0)
def normal_equations(field: Field, p: PrimalDualPoint) -> Statement:
    """For A of full row rank, A D^2 A' = L diag(pivots) L' with positive pivots, and two triangular solves give d."""
    S = (p.A * (p.x / p.z)) @ p.A.T
    L, pivots, _ = ldl(S)
    d = compute(field, lambda _, A, weights, r: A.normal_solver(weights)(r), p.A, p.x / p.z, p.b)
    return S @ d == p.b, L @ diag(pivots) @ L.T == S, pivots > 0


@stated(PLACE, A=patterns, d=scalings, probes=0)
def cholesky_pattern(A: Matrix, d: Vector) -> Statement:
    """The symbolic factor depends only on the pattern of A, and has room for the actual one for every D."""
    assume(rank(A) == len(A))
    return column_counts(A, abs(d) + 1) <= symbolic_counts(A), symbolic_counts(A * (abs(d) + 1)) == symbolic_counts(
        abs(A)
    )


@printed(PLACE, A=patterns, d=scalings)
def cholesky_pattern_as_printed(A: Matrix, d: Vector) -> Statement:
    """The actual number of non-zeros in L does not depend on D."""
    assume(rank(A) == len(A))
    return column_counts(A, abs(d) + 1).sum() == column_counts(A, 0 * d + 1).sum()


@stated(PLACE, m=integers(1, 20))
def fill_in(m: Real) -> Iterator[Statement]:
    """For m = 1 to 20: a dense first row fills L to m(m+1)/2 entries. Put last, as minimum degree puts it, it leaves
    2m - 1."""
    G = identity(m)
    G[0] = G[0] * 0 + 1
    A = array(np.hstack([G, identity(m)]))
    yield column_counts(A, A[0] * 0 + 1).sum() == m * (m + 1) / 2
    yield column_counts(A[::-1], A[0] * 0 + 1).sum() == 2 * m - 1
    yield sum(factor_column_counts(to_sparse(A))) == 2 * m - 1


@stated(PLACE, A=patterns, d=scalings)
def cholesky_work(A: Matrix, d: Vector) -> Statement:
    """Factoring takes sum eta_j(eta_j - 1)/2 multiplications, where column j of L has eta_j non-zeros."""
    assume(rank(A) == len(A))
    eta = column_counts(A, abs(d) + 1)
    return ldl((A * (abs(d) + 1) ** 2) @ A.T)[2] == eta @ (eta - 1) / 2


@printed(PLACE, m=integers(1, 40))
def cholesky_work_as_printed(m: Real) -> Statement:
    """The work is proportional to the non-zeros of L: for dense matrices, within five times their number. The
    ratio is (m - 1)/3, so any other constant fails too."""
    return ldl(identity(m) + 1)[2] <= 5 * m * (m + 1) / 2


SHARE = frac(4400 * 61, 39674)


@stated(PLACE)
def ship04s_density() -> Statement:
    """If 39674 non-zeros are 61% of the triangle, 4400 are 6.8%."""
    return rounds_to(SHARE, "6.8")


@printed(PLACE, note=STORED)
def ship04s_density_as_printed() -> Statement:
    """They are 51%."""
    return rounds_to(SHARE, "51")
