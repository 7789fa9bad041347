"""The norms of vectors and matrices."""

import math
from collections.abc import Iterable
from typing import cast

import numpy as np

from exactlp.base.errors import InputError
from exactlp.reals.arrays import Array, Matrix, array
from exactlp.reals.functions import sqrt, where
from exactlp.reals.real import ZERO, Number, Real, is_infinite, real
from exactlp.reals.spectra import singular_norm
from exactlp.reals.unknowns import Symbolic


def norm(x: Array | Number | Iterable[Number], order: Number | str | float | None = None) -> Real:
    """As numpy's. Of a vector: the 2-norm, or that of order p or "inf". Of a matrix: Frobenius's, or with order 1, 2
    or "inf" the induced norm, or with "nuc" the sum of the singular values."""
    whole: Array = array(x, copy=False)
    named = _name_of(order)
    if whole.ndim == 2 and named != "fro":
        return _induced_norm(cast(Matrix, whole), named)
    is_symbolic = isinstance(whole, Symbolic)
    if is_symbolic and whole.ndim == 2:
        return sqrt(real(np.sum(np.multiply(whole, whole))))
    v = whole if is_symbolic else whole.ravel()
    if named in ("fro", "2"):
        return sqrt(real(v @ v))
    if named in ("inf", "-inf"):
        if isinstance(v, Array) and not v.size:
            return ZERO
        return real(abs(v).max() if named == "inf" else abs(v).min())
    if named in ("0", "1"):
        return real((abs(v) if named == "1" else where(v, 1, 0)).sum())
    if isinstance(order, str):
        raise InputError(f'the norm of a vector has a number or "inf" for its order, not {order!r}')
    return real((abs(v) ** real(order)).sum() ** (1 / real(order)))


def _name_of(order: Number | str | float | None) -> str:
    """Empty for a number that is not known to be rational."""
    if order is None:
        return "fro"
    if isinstance(order, str) and order:
        return order
    if is_infinite(order):
        return "inf" if order == math.inf else "-inf"
    exact = real(order).q
    return "" if exact is None else str(exact)


def _induced_norm(matrix: Matrix, order: str) -> Real:
    if order in ("1", "inf"):
        sums = abs(matrix).sum(axis=1 if order == "inf" else 0)
        return real(0 if isinstance(sums, Array) and not sums.size else sums.max())
    if order == "2" and isinstance(matrix, Symbolic):
        return real(matrix.numpy_function("operator_norm", [matrix]))
    if order in ("2", "nuc"):
        return singular_norm(matrix, order == "nuc")
    raise InputError('the norm of a matrix has order 1, 2, "inf", "fro" or "nuc"')
