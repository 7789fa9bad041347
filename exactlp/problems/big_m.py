"""An artificial pair of problems with a known strictly feasible point."""

from collections.abc import Sequence
from dataclasses import dataclass

from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO
from exactlp.base.sparse import SparseMatrix, dot, nonzeros


@dataclass(frozen=True)
class ArtificialPair:
    """A standard-form LP with two more columns and one more row, and the point (x, y, z) of it."""

    A: SparseMatrix
    b: list[mpq]
    c: list[mpq]
    x: list[mpq]
    y: list[mpq]
    z: list[mpq]


def artificial_pair(
    A: SparseMatrix,
    b: Sequence[mpq],
    c: Sequence[mpq],
    start: tuple[Sequence[mpq], Sequence[mpq], Sequence[mpq]],
    K: mpq,
    Lambda: mpq,
) -> ArtificialPair:
    """K prices the primal residual of the start, and Lambda its dual residual."""
    x0, y0, z0 = start
    m = A.height
    p = [target - value for target, value in zip(b, A.times(x0), strict=True)]
    h = [price + z - cost for price, z, cost in zip(A.transposed_times(y0), z0, c, strict=True)]
    columns = [column | ({m: value} if value else {}) for column, value in zip(A.columns, h, strict=True)]
    return ArtificialPair(
        SparseMatrix(m + 1, [*columns, nonzeros(p), {m: ONE}]),
        b=[*b, Lambda],
        c=[*c, K, ZERO],
        x=[*x0, ONE, Lambda - dot(h, x0)],
        y=[*y0, -ONE],
        z=[*z0, K - dot(p, y0), ONE],
    )


def centred_start(A: SparseMatrix, b: Sequence[mpq], c: Sequence[mpq], rho: mpq) -> ArtificialPair:
    """The pair whose start has every product x_j z_j equal to rho^2. It solves the LP once rho is large enough."""
    n = len(c)
    start = [rho] * n, [ZERO] * A.height, [rho] * n
    return artificial_pair(A, b, c, start, K=rho**2, Lambda=(n + 1) * rho**2 - rho * sum(c))
