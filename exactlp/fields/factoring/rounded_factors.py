"""Dense Cholesky, QR and least squares in a field that rounds. Each sum of products is the field's `dot`."""

from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from exactlp.base.deadline import check_deadline
from exactlp.base.rationals import ZERO, magnitude, max_norm, power_of_two
from exactlp.fields.arrays import Arithmetic, Array, Scalar, filled


def cholesky(field: Arithmetic, A: Array) -> Array | None:
    """L with L L' = A, column by column, from the lower triangle. None if a pivot is not positive."""
    L = filled(field, A.shape, 0)
    for j in range(len(A)):
        check_deadline()
        pivot = A[j, j] - field.dot(L[j, :j], L[j, :j])
        if pivot <= 0:
            return None
        L[j, j] = field.sqrt(pivot)
        for i in range(j + 1, len(A)):
            L[i, j] = (A[i, j] - field.dot(L[i, :j], L[j, :j])) / L[j, j]
    return L


class _Reflection(NamedTuple):
    """I - tau v v', on the last len(v) rows."""

    tau: Scalar
    v: Array

    def apply(self, field: Arithmetic, matrix: Array) -> None:
        for column in matrix[len(matrix) - len(self.v) :].T:
            column -= self.v * (self.tau * field.dot(self.v, column))


def _length(field: Arithmetic, x: Array) -> Scalar:
    """Scaled by a power of two, since in a narrow format the squares overflow long before the length does."""
    largest = max_norm(field.exact_vector(x))
    unit = field.number(power_of_two(magnitude(largest)))
    scaled = x / unit
    return field.sqrt(field.dot(scaled, scaled)) * unit


def _eliminate(field: Arithmetic, R: Array, k: int) -> list[_Reflection]:
    """Clear column k below the diagonal, in place. The signs are LAPACK's, which reflects nothing if it is clear."""
    check_deadline()
    x = R[k:, k]
    if not any(entry != 0 for entry in x[1:]):
        return []
    beta = _length(field, x) if field.exact(x[0]) < 0 else -_length(field, x)
    v = np.concatenate([filled(field, (1,), 1), x[1:] / (x[0] - beta)])
    reflection = _Reflection((beta - x[0]) / beta, v)
    reflection.apply(field, R[:, k + 1 :])
    x[0], x[1:] = beta, field.number(0)
    return [reflection]


def _triangularise(field: Arithmetic, R: Array) -> list[_Reflection]:
    return [each for k in range(min(R.shape)) for each in _eliminate(field, R, k)]


def qr(field: Arithmetic, A: Array, count: int) -> tuple[Array, Array]:
    """Householder's: so many columns of Q, and R in the shape of A."""
    Q, R = filled(field, (len(A), count), 0), A.copy()
    np.fill_diagonal(Q, field.number(1))
    for reflection in reversed(_triangularise(field, R)):
        check_deadline()
        reflection.apply(field, Q[:, len(A) - len(reflection.v) :])
    return Q, R


def least_squares(field: Arithmetic, A: Array, sides: Array, cutoff: mpq) -> tuple[Array, int]:
    """By QR with column pivoting. The rank is the number of pivots above `cutoff` times the first."""
    width = A.shape[1]
    work, order = np.column_stack([A, sides]), np.arange(width)
    rank, least = 0, ZERO
    for k in range(min(A.shape)):
        squares = [sum(value * value for value in field.exact_vector(column)) for column in work[k:, k:width].T]
        if max(squares) <= least:
            break
        least, best = least if k else max(squares) * cutoff**2, k + squares.index(max(squares))
        work[:, [k, best]], order[[k, best]] = work[:, [best, k]], order[[best, k]]
        _eliminate(field, work, k)
        rank += 1
    R, x = work[:rank, :width], filled(field, (width, sides.shape[1]), 0)
    x[:rank] = work[:rank, width:]
    if rank == width:
        _substitute(field, R, x, is_lower=False)
    else:  # R = T'Z' with Z orthogonal, and the least solution lies in the span of Z's first columns
        T = R.T.copy()
        reflections = _triangularise(field, T)
        _substitute(field, T[:rank].T, x[:rank], is_lower=True)
        for reflection in reversed(reflections):
            reflection.apply(field, x)
    return x[np.argsort(order)], rank


def _substitute(field: Arithmetic, triangle: Array, sides: Array, is_lower: bool) -> None:
    """Solve in place."""
    for x in sides.T:
        for k in range(len(x)) if is_lower else reversed(range(len(x))):
            known = slice(k) if is_lower else slice(k + 1, None)
            x[k] = (x[k] - field.dot(triangle[k, known], x[known])) / triangle[k, k]
