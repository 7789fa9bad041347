"""Applying a function of numbers or of relations to each entry of arrays."""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exactlp.base.errors import InputError
from exactlp.reals.numpy_hooks import KnownToNumpy
from exactlp.reals.real import Real, is_infinite, real
from exactlp.reals.relations import OfArrays, Relation, relation
from exactlp.reals.sympy_hooks import is_sympy
from exactlp.reals.unknowns import Listed, Symbolic
from exactlp.reals.work import spend

Objects = NDArray[np.object_]


def mapped(function: Callable[..., object], *operands: object) -> Any:
    """With numpy's broadcasting. The result is one value, a plain array of objects, or a symbolic array."""
    parts = [each.entries if isinstance(each, OfArrays) else each for each in operands]
    parts = [each.as_array() if isinstance(each, Listed) else each for each in parts]
    if any(is_sympy(each, "MatrixBase") for each in parts):
        parts = _without_sympy_matrices(function, parts)
    for each in parts:
        if isinstance(each, Symbolic):
            return each.entrywise(function, parts)
    if not any(isinstance(each, np.ndarray | list | tuple) for each in parts):
        return function(*map(exact_entry, parts))
    results = np.frompyfunc(function, len(parts), 1)(*map(objects, parts))
    spend(results.size if isinstance(results, np.ndarray) else 0)
    return results


def _without_sympy_matrices(function: Callable[..., object], operands: list[object]) -> list[object]:
    """Beside a vector, a column or a row is a vector too."""
    if function in (operator.mul, operator.truediv, operator.pow):
        raise InputError("for a sympy Matrix * is the matrix product; write @, or array(M) to go entry by entry")
    has_vector = any(getattr(each, "ndim", 0) == 1 for each in operands)
    converted = [objects(each) if is_sympy(each, "MatrixBase") else None for each in operands]
    return [
        given if matrix is None else matrix.ravel() if has_vector and 1 in matrix.shape else matrix
        for given, matrix in zip(operands, converted, strict=True)
    ]


def checked_axis(axis: int | None, ndim: int) -> int | None:
    """The axis counted from 0, or None if all entries are meant."""
    if axis is None:
        return None
    if isinstance(axis, tuple) or not -ndim <= operator.index(axis) < ndim:
        raise InputError(f"an array of {ndim} dimensions has no axis {axis}")
    return None if ndim == 1 else operator.index(axis) % ndim


def exact_entry(value: object) -> Real | Relation | float:
    if isinstance(value, Real | Relation) or is_infinite(value):
        return value
    return relation(value) if isinstance(value, bool | np.bool_) else real(value)


def objects(value: object) -> Objects:
    """A plain numpy array of exact numbers or relations."""
    if isinstance(value, np.ndarray) and isinstance(value, KnownToNumpy):
        return np.asarray(value)
    if isinstance(value, Real | Relation):
        single = np.empty((), object)
        single[()] = value
        return single
    given = np.asarray(value, dtype=object)
    return np.fromiter(map(exact_entry, given.flat), object, given.size).reshape(given.shape)
