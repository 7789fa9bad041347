"""Problems that are generated from a size: `hilbert:12`, `klee-minty:8`."""

import random
from collections.abc import Callable, Sequence
from dataclasses import replace

from gmpy2 import mpq

from exactlp.base import limits
from exactlp.base.errors import InputError, quoted, unknown_name
from exactlp.base.rationals import ONE, ZERO
from exactlp.base.sparse import SparseMatrix
from exactlp.problems.program import LinearProgram


def hilbert(n: int, optimum: Sequence[mpq] | None = None) -> LinearProgram:
    """max c.x, A x <= b, x >= 0 with a_ij = 1/(i+j). The optimum is e unless given; the duals are (2,1,...,1)."""
    A = SparseMatrix(n, [{i: mpq(1, i + j + 2) for i in range(n)} for j in range(n)])
    return _packing(f"hilbert:{n}", A, A.times(optimum or [ONE] * n), A.times([mpq(2)] + [ONE] * (n - 1)))


def hilbert_uneven(n: int) -> LinearProgram:
    """The same matrix, with the optimum (1, 3, 1, 3, ...)."""
    return replace(hilbert(n, [mpq(1 + 2 * (j % 2)) for j in range(n)]), name=f"hilbert-uneven:{n}")


def klee_minty(m: int) -> LinearProgram:
    """The deformed cube on which Dantzig's rule visits all 2^m vertices."""
    columns = [{j: ONE} | {i: mpq(2 * 10 ** (i - j)) for i in range(j + 1, m)} for j in range(m)]
    b, c = [mpq(100**i) for i in range(m)], [mpq(10 ** (m - 1 - j)) for j in range(m)]
    return _packing(f"klee-minty:{m}", SparseMatrix(m, columns), b, c)


def banded(n: int) -> LinearProgram:
    """A packing problem with n rows and columns and a band of width five. Its entries depend only on n."""
    draw = random.Random(n).randint
    A = SparseMatrix(n, [{i: mpq(draw(1, 9)) for i in range(max(0, j - 2), min(n, j + 3))} for j in range(n)])
    return _packing(f"banded:{n}", A, [mpq(draw(10, 99)) for _ in range(n)], [mpq(draw(1, 9)) for _ in range(n)])


FAMILIES: dict[str, tuple[Callable[[int], LinearProgram], int]] = {
    "hilbert": (hilbert, limits.FAMILY_SIZE),
    "hilbert-uneven": (hilbert_uneven, limits.FAMILY_SIZE),
    "klee-minty": (klee_minty, limits.FAMILY_SIZE),
    "banded": (banded, limits.SPARSE_FAMILY_SIZE),
}


def family_size(family: str, size: str) -> int:
    if family not in FAMILIES:
        raise unknown_name("family", family, FAMILIES)
    largest = FAMILIES[family][1]
    if not (size.isascii() and size.isdigit() and size.strip("0")):
        raise InputError(f"the size in {quoted(f'{family}:{size}')} must be a whole number from 1")
    if len(size) > 20 or int(size) > largest:
        raise InputError(f"{quoted(f'{family}:{size}')} is past the limit on this family's size ({largest})")
    return int(size)


def generate(family: str, size: str) -> LinearProgram:
    n = family_size(family, size)
    return FAMILIES[family][0](n)


def _packing(name: str, A: SparseMatrix, b: list[mpq], c: list[mpq]) -> LinearProgram:
    m, n = A.shape
    rows, columns = [f"r{i + 1}" for i in range(m)], [f"x{j + 1}" for j in range(n)]
    return LinearProgram(A, c, [None] * m, b, [ZERO] * n, [None] * n, rows, columns, maximize=True, name=name)
