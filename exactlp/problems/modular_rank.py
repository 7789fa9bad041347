"""The independent rows of a dense matrix: found modulo a prime, and confirmed in whole numbers."""

from flint import fmpz_mat, nmod_mat
from gmpy2 import mpq

from exactlp.base.flint_support import leading_columns
from exactlp.base.rationals import over_common_denominator
from exactlp.base.sparse import SparseVector
from exactlp.problems.program import Contradiction

_PRIME = (1 << 61) - 1


def independent_dense_rows(rows: list[SparseVector], b: list[mpq], width: int) -> list[int] | None:
    """Rows that are independent modulo a prime are independent. None if the prime has hidden some."""
    whole = [[0] * (width + 1) for _ in rows]
    for line, row, side in zip(whole, rows, b, strict=True):
        for j, value in zip([*row, width], over_common_denominator([*row.values(), side])[0], strict=True):
            line[j] = int(value)
    residues = nmod_mat([line[:width] for line in whole], _PRIME)
    if (rank := residues.rank()) in (0, len(rows)):
        return list(range(rank)) or None
    kept = _pivot_columns(residues.transpose())
    columns = _pivot_columns(nmod_mat([whole[i][:width] for i in kept], _PRIME))
    others = [line for i, line in enumerate(whole) if i not in set(kept)]
    square, sides = (
        fmpz_mat([[line[j] for line in lines] for j in columns]) for lines in ([whole[i] for i in kept], others)
    )
    weights, denominator = square.solve(sides).transpose().numer_denom()
    combined = weights * fmpz_mat([whole[i] for i in kept])
    wanted = fmpz_mat(others) * denominator
    if combined == wanted:
        return kept
    if all(ours[:width] == theirs[:width] for ours, theirs in zip(combined.tolist(), wanted.tolist(), strict=True)):
        raise Contradiction("the equations contradict each other")
    return None


def _pivot_columns(matrix: nmod_mat) -> list[int]:
    echelon, rank = matrix.rref()
    return leading_columns(echelon.tolist()[:rank])
