"""The size L of an LP, in integer arithmetic."""

from collections.abc import Iterable, Sequence

from gmpy2 import mpq, mpz

from exactlp.base.rationals import over_common_denominator
from exactlp.base.sparse import SparseMatrix


def floor_log_size(integers: Iterable[int]) -> int:
    """floor(sum of log2(|v| + 1)), which is one less than the bit length of the product."""
    factors = [mpz(1), *(mpz(abs(value)) + 1 for value in integers)]
    while len(factors) > 1:  # in pairs, which keeps the work near linear
        factors = [a * b for a, b in zip(factors[::2], [*factors[1::2], 1], strict=False)]
    return int(factors[0].bit_length()) - 1


def input_size(A: SparseMatrix, b: Sequence[mpq], c: Sequence[mpq]) -> int:
    """L for min c.x, A x = b, x >= 0. Each equation, and the objective, is first scaled to integers."""
    m, n = A.shape
    equations = [over_common_denominator([*row.values(), rhs])[0] for row, rhs in zip(A.rows, b, strict=True)]
    parts = (
        [entry for equation in equations for entry in equation[:-1]],
        [equation[-1] for equation in equations],
        over_common_denominator(c)[0],
        [n],
        [m],
    )
    return sum(map(floor_log_size, parts)) + m * n + n + m + 1
