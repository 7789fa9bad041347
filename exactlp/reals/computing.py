"""Calling a method's step from a claim: in the field under test, with no rounding at all, or on symbols."""

from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import is_dataclass
from functools import cached_property
from numbers import Integral
from types import SimpleNamespace
from typing import Any, NoReturn, SupportsFloat

import numpy as np
from flint import fmpq, fmpq_mat
from gmpy2 import mpq

from exactlp.base.errors import InputError
from exactlp.base.flint_support import to_fmpq
from exactlp.base.sparse import SparseMatrix
from exactlp.fields import Field, Scalar
from exactlp.fields.arrays import LinearMap
from exactlp.fields.ball import Ball
from exactlp.fields.dispatch import tagged
from exactlp.fields.matrix import Matrix
from exactlp.reals.arrays import Array, Vector, array, to_sparse, wrap
from exactlp.reals.linear_algebra import ones, solve, solve_flint, to_flint
from exactlp.reals.real import Expression, Number, Real, real
from exactlp.reals.reductions import rationals
from exactlp.reals.relations import Relation
from exactlp.reals.unknowns import Listed, Symbolic, observer, spoil
from exactlp.reals.work import spend


class Reals(Field):
    """The field in which claims are decided: even a square root is exact. Its numbers may be symbols."""

    name = "exact"
    bits = None

    def from_rational(self, value: mpq) -> Real:
        return real(value)

    def to_rational(self, value: Real) -> mpq:
        return real(value).approximately()

    def number(self, value: Real | SupportsFloat | str | Scalar) -> Real:
        return real(value) if isinstance(value, Real | int) else real(super().number(value))

    def array(self, values: Any) -> Any:
        return array(values if isinstance(values, Symbolic | Array) else super().array(values))

    def full(self, shape: Any, value: Any) -> Any:
        return array(super().full(shape, value)) if isinstance(shape, tuple) else ones(shape) * self.number(value)

    def dot(self, u: object, v: object) -> Real:
        return real(array(u, copy=False) @ v)

    def sqrt(self, value: Number) -> Real:
        return real(value).sqrt()

    def matrix(self, rationals: SparseMatrix) -> Matrix:
        return _RealMatrix(array(rationals))

    def solve(self, matrix: Any, rhs: Any) -> Any:
        return solve(matrix, rhs)


class _StandIn:
    """Takes the place of a value with many parts. Python would compare it by identity, which is not what was asked."""

    def _refuse(self, *_: object) -> NoReturn:
        raise InputError("a step's record or matrix cannot be compared as a whole; compare its parts")

    __eq__ = __ne__ = __hash__ = _refuse


class _RealMatrix(_StandIn, Matrix):
    def __init__(self, entries: Any) -> None:
        self.shape, self._entries = entries.shape, entries

    def dense(self) -> Any:
        return self._entries

    def __matmul__(self, x: object) -> Any:
        return self._entries @ x

    def transposed_times(self, y: object) -> Any:
        return self._entries.T @ y

    def normal_solver(self, weights: object, *, guarded: bool = False) -> Callable[[Any], Any]:
        height, width = self.shape
        if (scaled := self._scaled(weights)) is None:
            normal = (self._entries * weights) @ self._entries.T
            return lambda rhs: solve(normal, rhs)
        exact = fmpq_mat(height, width, scaled) * to_flint(self._entries.T)
        return lambda rhs: solve_flint(exact, array(rhs, copy=False))

    def projector(self, scale: object) -> LinearMap:
        height, width = self.shape
        scaled = self._scaled(scale)

        def project(given: object) -> Any:
            v = array(given, copy=False)
            if scaled is None or (column := to_flint(v)) is None:
                rows = array([*(self._entries * scale), ones(width)])
                return v - rows.T @ solve(rows @ rows.T, rows @ v)
            B = fmpq_mat(height + 1, width, scaled + [1] * width)
            try:
                transposed = B.transpose()
                return wrap((column - transposed * (B * transposed).solve(B * column)).entries())
            except ZeroDivisionError:
                return v + Expression("undefined", (), "the rows of the matrix are dependent")

        return project

    def _scaled(self, scale: object) -> list[fmpq] | None:
        entries, factors = rationals(self._entries.flat), rationals(array(scale, copy=False).flat)
        if entries is None or factors is None:
            return None
        spend(len(entries) * (3 + self.shape[0]))
        return [entry * factor for entry, factor in zip(entries, factors * self.shape[0], strict=True)]


EXACT: Field = Reals()
"""Give this to `compute` to call a step with no rounding at all."""
under_test: ContextVar[Field] = ContextVar("under_test", default=EXACT)
"""The field that a claim is being tried in. Only a run in EXACT decides."""


def compute(field: Field, function: Callable[..., object], *arguments: object, **options: object) -> Any:
    """Call function(field, *arguments) with the arguments rounded into the field, and read its result exactly.

    A matrix argument arrives as the field's sparse matrix. Python ints and keyword options pass unchanged.
    """
    if field is EXACT:
        return exactly(field, function(field, *map(_unrounded, arguments), **options))
    with np.errstate(all="ignore"):
        return exactly(field, function(field, *(_rounded(field, value) for value in arguments), **options))


def _unrounded(value: object) -> object:
    if isinstance(value, np.ndarray):
        return _RealMatrix(array(value)) if value.ndim == 2 else array(value)
    return value.copy() if isinstance(value, Symbolic) else value


def _rounded(field: Field, value: object) -> object:
    if isinstance(value, np.ndarray):
        if value.ndim == 2:
            return field.matrix(to_sparse(array(value)))
        return tagged(field, np.array([_rounded(field, real(entry)) for entry in value], dtype=field.dtype))
    if isinstance(value, Symbolic | Listed):
        spoil(f"a proof does not know how {field.name} rounds")
    if isinstance(value, dict):
        return {key: _rounded(field, each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        parts = [_rounded(field, each) for each in value]
        return parts if isinstance(value, list) else tuple_like(value, parts)
    is_number = isinstance(value, Real) or (hasattr(value, "denominator") and not isinstance(value, Integral))
    return field.number(real(value).approximately(2 * (field.bits or 64))) if is_number else value


def exactly(field: Field, value: Any) -> Any:
    """Numbers of a field, in arrays, tuples or dataclasses, as the exact numbers that they are."""
    if value is None or isinstance(value, Real | Array | Symbolic | Relation | int | str):
        return value
    if isinstance(value, np.bool_):  # whose + would mean `or`
        return bool(value)
    if isinstance(value, SparseMatrix):
        return SparseArray.of(value)
    if isinstance(value, np.ndarray) and value.dtype == bool:
        return value
    if isinstance(value, np.ndarray | list):
        kinds = set(map(type, value))
        if kinds == {mpq} or (field.bits and kinds == {type(field.number(0))} and Ball not in kinds):
            return wrap(list(map(to_fmpq, value if mpq in kinds else field.exact_vector(np.asarray(value)))))
        return array([exactly(field, entry) for entry in value])
    if type(value) is dict:
        return {exactly(field, key): exactly(field, each) for key, each in value.items()}
    if isinstance(value, tuple):
        parts = [exactly(field, part) for part in value]
        if hasattr(value, "_fields") and (active := observer.get()):
            active.note_fields(zip(value._fields, parts, strict=True))
        return tuple_like(value, parts)
    if is_dataclass(value) or isinstance(value, SimpleNamespace):
        return Record(field, value)
    if isinstance(value, Ball):
        return Expression("ball", (), lambda: value.interval)
    return real(value if hasattr(value, "denominator") or field is EXACT else field.exact(value))


def tuple_like(model: object, parts: list[object]) -> object:
    """A named tuple keeps its type."""
    return type(model)(*parts) if hasattr(model, "_fields") else tuple(parts)


class SparseArray(_StandIn):
    """A run's constraint matrix, for step claims: `A @ x`, `A.T @ y` and `abs(A)`."""

    def __init__(self, rationals: SparseMatrix) -> None:
        self.shape, self.rationals = rationals.shape, rationals

    @staticmethod
    def of(rationals: SparseMatrix) -> "SparseArray":
        # Kept on the matrix, because every iterate of a run holds the same one.
        known: SparseArray | None = vars(rationals).get("_exact")
        return known or vars(rationals).setdefault("_exact", SparseArray(rationals))

    @cached_property
    def _rows(self) -> list[tuple[list[int], list[fmpq]]]:
        return [(list(row), [real(value).q for value in row.values()]) for row in self.rationals.rows]

    def __matmul__(self, x: Vector) -> Vector:
        if len(x) != self.shape[1]:
            raise InputError(f"arrays of the shapes {self.shape} and {x.shape} have no matrix product")
        if (exact := rationals(x := array(x, copy=False))) is None:
            return array([real(wrap(values) @ x[places]) for places, values in self._rows])
        sums = [sum((v * exact[j] for j, v in zip(*row, strict=True)), fmpq(0)) for row in self._rows]
        return wrap(sums)

    @cached_property
    def T(self) -> "SparseArray":
        return SparseArray(SparseMatrix(self.shape[1], self.rationals.rows))

    @cached_property
    def _magnitudes(self) -> "SparseArray":
        return SparseArray(self.rationals.magnitudes())

    def __abs__(self) -> "SparseArray":
        return self._magnitudes


class Record(_StandIn):
    """Converts each attribute when it is first read."""

    def __init__(self, field: Field, record: object) -> None:
        self._field, self._record = field, record

    def __bool__(self) -> bool:
        return bool(self._record)

    def __getattr__(self, name: str) -> object:
        self.__dict__[name] = value = exactly(self._field, getattr(self._record, name))
        return value
