"""numpy's linear algebra, with numpy's arguments and results, computed in a field."""

from collections.abc import Callable
from numbers import Real
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq
from numpy.typing import ArrayLike

from exactlp.base.errors import Breakdown, InputError
from exactlp.base.rationals import RationalLike, to_rational
from exactlp.fields.arrays import Arithmetic, Array, adopted
from exactlp.fields.factoring import exact_factors, rounded_factors


class LinearBreakdown(Breakdown, np.linalg.LinAlgError):
    """A method may catch it as it would numpy's; if it does not, its precision is exhausted."""


class QRResult(NamedTuple):
    Q: Array
    R: Array


def solve(field: Arithmetic, a: ArrayLike, b: ArrayLike) -> Array:
    """Gaussian elimination with partial pivoting, as in `field.solve`."""
    matrix = _matrix(field, a, "solve", is_square=True)
    sides = _sides(field, b, matrix, "solve")
    try:
        return field.solve(matrix, sides) if sides.ndim == 1 else field.solve_many(matrix, sides)
    except Breakdown as error:
        if type(error) is not Breakdown:  # an overflow, which no method should mistake for a singular matrix
            raise
        raise LinearBreakdown(str(error)) from None


def inv(field: Arithmetic, a: ArrayLike) -> Array:
    matrix = _matrix(field, a, "inv", is_square=True)
    return solve(field, matrix, np.eye(len(matrix), dtype=int))


def cholesky(field: Arithmetic, a: ArrayLike, *, upper: bool = False) -> Array:
    matrix = _matrix(field, a, "cholesky", is_square=True)
    factor = rounded_factors.cholesky if field.bits else exact_factors.cholesky
    if (lower := factor(field, matrix.T if upper else matrix)) is None:
        raise LinearBreakdown("the matrix is not positive definite")
    return lower.T if upper else lower


def qr(field: Arithmetic, a: ArrayLike, mode: str = "reduced") -> QRResult | Array:
    if mode not in ("reduced", "complete", "r"):
        raise InputError(f"in a field, np.linalg.qr has the modes reduced, complete and r, not {mode!r}")
    matrix = _matrix(field, a, "qr")
    size = len(matrix) if mode == "complete" else min(matrix.shape)
    factor = rounded_factors.qr if field.bits else exact_factors.qr
    Q, R = factor(field, matrix, 0 if mode == "r" else size)
    return R[:size] if mode == "r" else QRResult(Q, R[:size])


def lstsq(
    field: Arithmetic, a: ArrayLike, b: ArrayLike, rcond: RationalLike | None = None
) -> tuple[Array, Array, int, None]:
    """The least solution of least residual. No singular values are computed, so None stands for them."""
    matrix = _matrix(field, a, "lstsq")
    sides, (height, width) = _sides(field, b, matrix, "lstsq"), matrix.shape
    columns = sides if sides.ndim == 2 else sides[:, None]
    if field.bits:
        cutoff = field.epsilon * max(height, width) if rcond is None else to_rational(rcond)
        x, rank = rounded_factors.least_squares(field, matrix, columns, field.epsilon if cutoff < 0 else cutoff)
    else:
        x, rank = exact_factors.least_squares(field, matrix, columns)
    misses = (columns - matrix @ x).T if rank == width < height else []
    residuals = np.array([field.dot(miss, miss) for miss in misses], dtype=field.dtype)
    return x if sides.ndim == 2 else x[:, 0], residuals, rank, None


def norm(
    field: Arithmetic, x: ArrayLike, ord: float | str | None = None, axis: int | None = None, keepdims: bool = False
) -> object:
    values = adopted(field, x)
    is_whole = axis is None and not keepdims
    if is_whole and not values.size:
        return field.from_rational(mpq(0))
    if is_whole and (ord is None or (ord, values.ndim) in ((2, 1), ("fro", 2))):
        return field.sqrt(values.ravel() @ values.ravel())
    if isinstance(ord, Real) and ord not in (0, 1, np.inf, -np.inf) and (values.ndim == 1 or isinstance(axis, int)):
        power = np.frompyfunc(field.power, 2, 1)
        sums = np.add.reduce(adopted(field, power(abs(values), ord)), axis, keepdims=keepdims)
        return adopted(field, power(np.asarray(sums), 1 / to_rational(ord)))[()]
    if values.dtype == object and values.ndim == 2 and axis is None and ord in (2, -2, "nuc"):
        raise InputError(f"a matrix's norm {ord!r} is not computed in a field; use the norm 1, np.inf or 'fro'")
    return np.linalg.norm(values, ord, axis, keepdims)  # type: ignore[arg-type]


FUNCTIONS: dict[Callable[..., object], Callable[..., object]] = {
    getattr(np.linalg, function.__name__): function for function in (solve, inv, cholesky, qr, lstsq, norm)
}


def _matrix(field: Arithmetic, given: ArrayLike, name: str, is_square: bool = False) -> Array:
    matrix = adopted(field, given)
    if matrix.ndim != 2 or (is_square and matrix.shape[0] != matrix.shape[1]):
        wanted = "square matrix" if is_square else "matrix"
        raise InputError(f"in a field, np.linalg.{name} takes one {wanted}, not an array of shape {matrix.shape}")
    return matrix


def _sides(field: Arithmetic, given: ArrayLike, matrix: Array, name: str) -> Array:
    sides = adopted(field, given)
    if sides.ndim not in (1, 2) or len(sides) != len(matrix):
        raise InputError(f"np.linalg.{name} was given a matrix of shape {matrix.shape} and sides of {sides.shape}")
    return sides
