"""Dense Cholesky, QR and least squares in an exact field.

They are root-free until the last step. A rounded root inside the elimination would triple the length of the numbers
at each column.
"""

import numpy as np

from exactlp.base.deadline import check_deadline
from exactlp.fields.arrays import Arithmetic, Array, adopted, filled


def cholesky(field: Arithmetic, A: Array) -> Array | None:
    """L with L L' = A but for the roots' rounding, from the lower triangle. None unless A is positive definite."""
    L, rest = filled(field, A.shape, 0), A.copy()
    for j in range(len(A)):
        check_deadline()
        pivot, below = rest[j, j], rest[j + 1 :, j]
        if pivot <= 0:
            return None
        L[j:, j] = rest[j:, j] / field.sqrt(pivot)
        rest[j + 1 :, j + 1 :] -= np.outer(below / pivot, below)
    return L


def _orthogonal_rows(field: Arithmetic, vectors: Array) -> Array:
    """Gram-Schmidt, leaving out each vector that depends on those before it."""
    found: list[Array] = []
    for v in vectors:
        check_deadline()
        for u in found:
            v = v - u * (field.dot(u, v) / field.dot(u, u))
        if any(entry != 0 for entry in v):
            found.append(v)
    return np.array(found, dtype=field.dtype).reshape(len(found), vectors.shape[1])


def qr(field: Arithmetic, A: Array, count: int) -> tuple[Array, Array]:
    """So many columns of Q, and as many rows of R as that or as A has columns. Q R = A exactly."""
    size = max(count, min(A.shape))
    basis = _orthogonal_rows(field, A.T)
    if len(basis) < size:
        basis = _orthogonal_rows(field, np.vstack([basis, adopted(field, np.eye(len(A), dtype=int))]))[:size]
    Q, R = filled(field, (len(A), size), 0), filled(field, (size, A.shape[1]), 0)
    for k, u in enumerate(basis):
        square = field.dot(u, u)
        length = field.sqrt(square)
        Q[:, k], R[k] = u / length, (u @ A) * (length / square)
    return Q[:, :count], R


def least_squares(field: Arithmetic, A: Array, sides: Array) -> tuple[Array, int]:
    """Exactly. With the rows of U a basis of the columns, the solutions are those of U A x = U b."""
    U = _orthogonal_rows(field, A.T)
    if not len(U):
        return filled(field, (A.shape[1], sides.shape[1]), 0), 0
    R = U @ A
    return R.T @ field.solve_many(R @ R.T, U @ sides), len(U)
