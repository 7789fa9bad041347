"""From the arguments of scipy's linprog to a LinearProgram."""

import math
from collections.abc import Iterable, Mapping, Set
from typing import Protocol, TypeAlias, get_args, runtime_checkable

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from exactlp.base.errors import InputError, unknown_name
from exactlp.base.rationals import ZERO, RationalLike, to_rational
from exactlp.base.sparse import SparseMatrix, SparseVector, nonzeros
from exactlp.problems.floats import FloatReading, meant_by
from exactlp.problems.program import Bound, LinearProgram, numbered


class _Coordinates(Protocol):
    shape: tuple[int, ...]
    row: NDArray[np.intp]
    col: NDArray[np.intp]
    data: NDArray[np.number]


@runtime_checkable
class _Sparse(Protocol):
    def tocoo(self) -> _Coordinates: ...


@runtime_checkable
class _Bounds(Protocol):
    lb: NDArray[np.float64]
    ub: NDArray[np.float64]


Data: TypeAlias = RationalLike | Iterable[object] | _Sparse | _Bounds
"""A number, or numbers in lists, tuples, numpy arrays, sympy matrices or scipy's sparse matrices."""


def problem_from_arrays(
    c: Data,
    A_ub: Data | None = None,
    b_ub: Data | None = None,
    A_eq: Data | None = None,
    b_eq: Data | None = None,
    bounds: Data | None = (0, None),
    *,
    floats: FloatReading = "exact",
) -> LinearProgram:
    """The minimisation that these arguments describe to `linprog`."""
    return ArrayReader(floats).problem(c, A_ub, b_ub, A_eq, b_eq, bounds)


class ArrayReader:
    def __init__(self, floats: FloatReading = "exact") -> None:
        if floats not in get_args(FloatReading):
            raise unknown_name("way to read floats", str(floats), get_args(FloatReading))
        self.floats, self.has_met_floats = floats, False

    def problem(
        self, c: object, A_ub: object, b_ub: object, A_eq: object, b_eq: object, bounds: object
    ) -> LinearProgram:
        if c is None:
            raise InputError("c is required")
        cost = self.vector(c, "c")
        self.has_met_floats, width = False, len(cost)  # costs cannot make a problem infeasible
        inequalities, equalities = self._rows(A_ub, "A_ub", width), self._rows(A_eq, "A_eq", width)
        if any(value is None for value in _vector(b_ub, "b_ub")):
            raise InputError("b_ub holds None; write inf for a row with no limit")
        limits = [self._bound(value, f"b_ub[{i}]", 1) for i, value in enumerate(_vector(b_ub, "b_ub"))]
        targets = self.vector(b_eq, "b_eq")
        for kind, rows, sides in (("ub", inequalities, limits), ("eq", equalities, targets)):
            if len(rows) != len(sides):
                raise InputError(f"b_{kind} has {len(sides)} entries, but A_{kind} has {len(rows)} rows")
        pairs = [[None if _is_nan(end) else end for end in pair] for pair in _bound_pairs(bounds, width)]
        return LinearProgram(
            SparseMatrix.from_rows(inequalities + equalities, width),
            cost,
            row_lower=[None] * len(limits) + targets,
            row_upper=limits + targets,
            lower=[self._bound(low, f"bounds[{j}][0]", -1) for j, (low, _) in enumerate(pairs)],
            upper=[self._bound(high, f"bounds[{j}][1]", 1) for j, (_, high) in enumerate(pairs)],
            row_names=numbered("ub", len(limits)) + numbered("eq", len(targets)),
            column_names=numbered("x", width),
        )

    def vector(self, values: object, argument: str) -> list[mpq]:
        return [self._number(value, f"{argument}[{j}]") for j, value in enumerate(_vector(values, argument))]

    def _number(self, value: object, place: str) -> mpq:
        try:
            exact = to_rational(value)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        if type(value).__name__ == "Float" and getattr(value, "_prec", 0) == 53 and 1e-300 < abs(exact) < 1e300:
            value = float(exact)  # sympy's
        if not isinstance(value, float | np.floating):
            return exact
        self.has_met_floats = True
        return exact if self.floats == "exact" else meant_by(value, self.floats)

    def _bound(self, value: object, place: str, side: int) -> Bound:
        if value is None:
            return None
        try:
            return self._number(value, place)
        except InputError:
            try:
                infinite = float(value) == side * math.inf and not any(map(str.isdigit, str(value)))  # type: ignore[arg-type]
            except (TypeError, ValueError):
                infinite = False
            if infinite:
                return None
            raise

    def _rows(self, matrix: object, argument: str, width: int) -> list[SparseVector]:
        if matrix is None:
            return []
        if isinstance(matrix, _Sparse):
            return self._sparse_rows(matrix.tocoo(), argument, width)
        given = _items(matrix)
        if given is None:
            raise InputError(f"{argument} must be a matrix: a list of rows")
        rows = []
        for i, row in enumerate(map(_items, given)):
            if row is None:
                raise InputError(f"{argument} must be a matrix: a list of rows")
            if len(row) != width:
                raise InputError(f"row {i} of {argument} has {len(row)} entries, but c has {width}")
            rows.append(nonzeros(self._number(value, f"{argument}[{i}][{j}]") for j, value in enumerate(row)))
        return rows

    def _sparse_rows(self, matrix: _Coordinates, argument: str, width: int) -> list[SparseVector]:
        if matrix.shape[1:] != (width,):
            raise InputError(f"{argument} has shape {matrix.shape}, but c has {width} entries")
        rows: list[SparseVector] = [{} for _ in range(matrix.shape[0])]
        for i, j, value in zip(matrix.row.tolist(), matrix.col.tolist(), _items(matrix.data) or [], strict=True):
            rows[i][j] = rows[i].get(j, ZERO) + self._number(value, f"{argument}[{i}][{j}]")
        return [{j: value for j, value in row.items() if value} for row in rows]


def _is_nan(value: object) -> bool:
    return isinstance(value, float | np.floating) and math.isnan(value)


def _items(value: object) -> list[object] | None:
    """The items of a sequence or array, or None for a single number."""
    if hasattr(value, "toarray"):
        value = value.toarray()
    if hasattr(value, "to_numpy"):  # a data frame would give its column names
        value = value.to_numpy()
    if isinstance(value, np.ndarray | np.floating) and value.dtype in (np.float16, np.float32):
        return list(np.asarray(value)) if value.ndim else None  # each keeps its width, which says what it stands for
    if hasattr(value, "tolist"):
        value = value.tolist()
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping | Set) else None


def _vector(value: object, argument: str) -> list[object]:
    if value is None:
        return []
    items = _items(value)
    if items is None:
        return [value[()] if isinstance(value, np.ndarray) else value]
    nested = [inner for item in items if (inner := _items(item)) is not None]
    if not nested:
        return items
    if len(nested) == len(items) and (len(items) == 1 or all(len(inner) == 1 for inner in nested)):
        return [entry for inner in nested for entry in _vector(inner, argument)]
    raise InputError(f"{argument} must be a vector")


def _bound_pairs(bounds: object, width: int) -> list[list[object]]:
    if isinstance(bounds, _Bounds):
        bounds = list(zip(_vector(bounds.lb, "bounds"), _vector(bounds.ub, "bounds"), strict=True))
    items = [] if bounds is None else _items(bounds)
    if items is None:
        raise InputError("bounds must be a (lower, upper) pair, or one pair for each variable")
    pairs = [[item] if (inner := _items(item)) is None else inner for item in items]
    if not any(map(len, pairs)):
        pairs = [[0, None]]
    if list(map(len, pairs)) == [1, 1]:
        pairs = [pairs[0] + pairs[1]]
    if any(len(pair) != 2 for pair in pairs) or len(pairs) not in (1, width):
        raise InputError(f"bounds must be a (lower, upper) pair, or one pair for each of the {width} variables")
    return pairs if len(pairs) == width else pairs * width
