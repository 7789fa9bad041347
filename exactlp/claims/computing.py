"""Calling a method's step from a claim: in the field under test, or with no rounding at all."""

from collections.abc import Callable
from dataclasses import is_dataclass
from functools import cached_property
from types import SimpleNamespace
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat
from gmpy2 import mpq

from exactlp.base.sparse import SparseMatrix
from exactlp.claims.arrays import array, solve, solve_flint, to_flint, to_sparse, wrap
from exactlp.claims.real import Real, Undefined, real, sqrt
from exactlp.fields import Field
from exactlp.fields.arrays import Array, LinearMap
from exactlp.fields.ball import Ball
from exactlp.fields.matrix import Matrix


class Reals(Field):
    """The field in which claims are decided: even a square root is exact."""

    name = "exact"
    bits = None

    def from_rational(self, value: mpq) -> Real:
        return real(value)

    def to_rational(self, value: Real) -> mpq:
        return value.approximately()

    def sqrt(self, value: Real) -> Any:
        return sqrt(value)

    def matrix(self, rationals: SparseMatrix) -> Matrix:
        return _RealMatrix(array(rationals))

    def solve(self, matrix: Array, rhs: Array) -> Array:
        return np.asarray(solve(matrix, rhs))


class _RealMatrix(Matrix):
    def __init__(self, entries: Array) -> None:
        self.shape, self._entries, self._flint = entries.shape, np.asarray(entries), to_flint(entries)

    def dense(self) -> Array:
        return self._entries

    def __matmul__(self, x: Array) -> Array:
        return _product(self._flint, self._entries, x)

    def transposed_times(self, y: Array) -> Array:
        return _product(self._flint.transpose(), self._entries.T, y)

    def normal_solver(self, weights: Array, *, guarded: bool = False) -> LinearMap:
        normal = fmpq_mat(*self.shape, self._scaled(weights)) * self._flint.transpose()
        return lambda rhs: np.asarray(solve_flint(normal, rhs))

    def projector(self, scale: Array) -> LinearMap:
        height, width = self.shape
        B = fmpq_mat(height + 1, width, self._scaled(scale) + [1] * width)

        def project(v: Array) -> Array:
            column, transposed = to_flint(v[:, None]), B.transpose()
            try:
                return _reals(column - transposed * (B * transposed).solve(B * column))
            except ZeroDivisionError:
                raise Undefined("the rows of the matrix are dependent") from None

        return project

    def _scaled(self, scale: Array) -> list[fmpq]:
        factors = to_flint(scale[None, :]).entries() * self.shape[0]
        return [entry * factor for entry, factor in zip(self._flint.entries(), factors, strict=True)]


def _reals(column: fmpq_mat) -> Array:
    return np.asarray(wrap(column.entries()))


def _product(fast: fmpq_mat, entries: Array, x: Array) -> Array:
    if all(entry.q is not None for entry in x):
        return _reals(fast * to_flint(x[:, None]))
    return np.asarray(array(entries @ x))


EXACT = Reals()


def compute(field: Field, function: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    """Call function(field, *arguments) with the arguments rounded into the field, and read its result exactly.

    A matrix argument arrives as the field's sparse matrix. Python ints and keyword options pass unchanged.
    """
    with np.errstate(all="ignore"):
        return exactly(field, function(field, *(_into(field, value) for value in arguments), **options))


def _into(field: Field, value: Any) -> Any:
    if isinstance(value, np.ndarray):
        if field is EXACT:
            return _RealMatrix(value) if value.ndim == 2 else np.asarray(value)
        if value.ndim == 2:
            return field.matrix(to_sparse(value))
        return np.array([_into(field, real(entry)) for entry in value], dtype=field.dtype)
    if isinstance(value, Real) and field is not EXACT:
        return field.number(value.rational if value.q is not None else value.approximately(2 * (field.bits or 64)))
    return value


def exactly(field: Field, value: Any) -> Any:
    """Numbers of a field, in arrays, tuples or dataclasses, as the exact numbers that they are."""
    if value is None or isinstance(value, Real | int | str):
        return value
    if isinstance(value, SparseMatrix):
        return SparseArray.of(value)
    if isinstance(value, np.ndarray | list):
        return array([exactly(field, entry) for entry in value])
    if isinstance(value, tuple):
        parts = [exactly(field, part) for part in value]
        return type(value)(*parts) if hasattr(value, "_fields") else tuple(parts)
    if is_dataclass(value) or isinstance(value, SimpleNamespace):
        return _Record(field, value)
    if isinstance(value, Ball):
        return Real(None, "ball", data=value.interval)
    return real(value if hasattr(value, "denominator") else field.exact(value))


class SparseArray:
    """A run's constraint matrix, for step claims: `A @ x`, `A.T @ y` and `abs(A)`."""

    def __init__(self, rationals: SparseMatrix) -> None:
        self.shape, self._matrix = rationals.shape, Matrix(EXACT, rationals)

    @staticmethod
    def of(rationals: SparseMatrix) -> "SparseArray":
        # Kept on the matrix, because every iterate of a run holds the same one.
        known: SparseArray | None = vars(rationals).get("_exact")
        return known or vars(rationals).setdefault("_exact", SparseArray(rationals))

    def __matmul__(self, x: Array) -> Any:
        return array(self._matrix @ np.asarray(x))

    @cached_property
    def T(self) -> "SparseArray":
        return SparseArray(SparseMatrix(self.shape[1], self._matrix.rationals.rows))

    @cached_property
    def _magnitudes(self) -> "SparseArray":
        return SparseArray(self._matrix.rationals.magnitudes())

    def __abs__(self) -> "SparseArray":
        return self._magnitudes


class _Record:
    """Converts each attribute when it is first read."""

    def __init__(self, field: Field, record: Any) -> None:
        self._field, self._record = field, record

    def __getattr__(self, name: str) -> Any:
        self.__dict__[name] = value = exactly(self._field, getattr(self._record, name))
        return value
