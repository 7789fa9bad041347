"""The norms of vectors and matrices."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from exactlp.base.errors import InputError
from exactlp.claims.exact.arrays import Array, Matrix, array
from exactlp.claims.exact.functions import sqrt, where
from exactlp.claims.exact.real import ZERO, Number, Real, is_infinite, real
from exactlp.claims.exact.spectra import singular_norm
from exactlp.claims.exact.unknowns import Symbolic


def norm(x: Array | Number | Iterable[Number], order: Number | str | float | None = None) -> Real:
    """As numpy's. Of a vector: the 2-norm, or that of order p or "inf". Of a matrix: Frobenius's, or with order 1, 2
    or "inf" the induced norm, or with "nuc" the sum of the singular values."""
    x = array(x, copy=False)
    assert isinstance(x, Array | Symbolic)
    named = order if isinstance(order, str) else "fro" if order is None else ""
    if is_infinite(order):
        named = "inf" if order == math.inf else "-inf"
    elif not named and (exact := real(order).q) is not None:
        named = str(exact)
    if x.ndim == 2 and named != "fro":
        return _induced_norm(x, named)  # type: ignore[arg-type]
    if isinstance(x, Symbolic) and x.ndim == 2:
        return sqrt(real(np.sum(np.multiply(x, x))))
    v: Any = x.ravel() if isinstance(x, Array) else x
    if named in ("fro", "2"):
        return sqrt(real(v @ v))
    if named in ("inf", "-inf"):
        return ZERO if isinstance(v, Array) and not v.size else real(abs(v).max() if named == "inf" else abs(v).min())
    if named in ("0", "1"):
        return real((abs(v) if named == "1" else where(v, 1, 0)).sum())
    if isinstance(order, str):
        raise InputError(f'the norm of a vector has a number or "inf" for its order, not {order!r}')
    return real((abs(v) ** real(order)).sum() ** (1 / real(order)))


def _induced_norm(matrix: Matrix, order: str) -> Real:
    if order in ("1", "inf"):
        sums = abs(matrix).sum(axis=int(order == "inf"))
        return real(0 if isinstance(sums, Array) and not sums.size else sums.max())
    if order == "2" and isinstance(matrix, Symbolic):
        return real(matrix.numpy_function("operator_norm", [matrix]))
    if order in ("2", "nuc"):
        return singular_norm(matrix, order == "nuc")
    raise InputError('the norm of a matrix has order 1, 2, "inf", "fro" or "nuc"')
