"""From the arguments of scipy's linprog to a LinearProgram."""

import math
from collections.abc import Mapping, Set
from typing import Any

from gmpy2 import mpq

from exactlp.base.errors import InputError
from exactlp.base.rationals import ZERO, to_rational
from exactlp.base.sparse import SparseMatrix, SparseVector, nonzeros
from exactlp.problems.program import Bound, LinearProgram, numbered


def problem_from_arrays(
    c: Any, A_ub: Any = None, b_ub: Any = None, A_eq: Any = None, b_eq: Any = None, bounds: Any = (0, None)
) -> LinearProgram:
    """The minimisation that these arguments describe to `linprog`."""
    if c is None:
        raise InputError("c is required")
    cost = [_number(value, f"c[{j}]") for j, value in enumerate(_vector(c, "c"))]
    width = len(cost)
    inequalities, equalities = _rows(A_ub, "A_ub", width), _rows(A_eq, "A_eq", width)
    limits = [_bound(value, f"b_ub[{i}]", 1) for i, value in enumerate(_vector(b_ub, "b_ub"))]
    targets = [_number(value, f"b_eq[{i}]") for i, value in enumerate(_vector(b_eq, "b_eq"))]
    if None in _vector(b_ub, "b_ub"):
        raise InputError("b_ub holds None; write inf for a row with no limit")
    for kind, rows, sides in (("ub", inequalities, limits), ("eq", equalities, targets)):
        if len(rows) != len(sides):
            raise InputError(f"b_{kind} has {len(sides)} entries, but A_{kind} has {len(rows)} rows")
    pairs = _bound_pairs(bounds, width)
    return LinearProgram(
        SparseMatrix.from_rows(inequalities + equalities, width),
        cost,
        row_lower=[None] * len(limits) + targets,
        row_upper=limits + targets,
        lower=[_bound(low, f"bounds[{j}][0]", -1) for j, (low, _) in enumerate(pairs)],
        upper=[_bound(high, f"bounds[{j}][1]", 1) for j, (_, high) in enumerate(pairs)],
        row_names=numbered("ub", len(limits)) + numbered("eq", len(targets)),
        column_names=numbered("x", width),
    )


def _items(value: Any) -> list[Any] | None:
    """The items of a sequence or array, or None for a single number."""
    if hasattr(value, "toarray"):
        value = value.toarray()
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, str | bytes | Mapping | Set) or not hasattr(value, "__iter__"):
        return None
    return list(value)


def _vector(value: Any, argument: str) -> list[Any]:
    if value is None:
        return []
    items = _items(value)
    if items is None:
        return [value]
    nested = [inner for item in items if (inner := _items(item)) is not None]
    if not nested:
        return items
    if len(nested) == len(items) and (len(items) == 1 or all(len(inner) == 1 for inner in nested)):
        return [entry for inner in nested for entry in inner]
    raise InputError(f"{argument} must be a vector")


def _number(value: Any, place: str) -> mpq:
    try:
        return to_rational(value)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _bound(value: Any, place: str, side: int) -> Bound:
    if value is None:
        return None
    try:
        return _number(value, place)
    except InputError:
        try:
            infinite = float(value) == side * math.inf and not any(map(str.isdigit, str(value)))
        except (TypeError, ValueError):
            infinite = False
        if infinite:
            return None
        raise


def _rows(matrix: Any, argument: str, width: int) -> list[SparseVector]:
    if matrix is None:
        return []
    if hasattr(matrix, "tocoo"):
        return _sparse_rows(matrix.tocoo(), argument, width)
    given = _items(matrix)
    if given is None:
        raise InputError(f"{argument} must be a matrix: a list of rows")
    rows = []
    for i, row in enumerate(map(_items, given)):
        if row is None:
            raise InputError(f"{argument} must be a matrix: a list of rows")
        if len(row) != width:
            raise InputError(f"row {i} of {argument} has {len(row)} entries, but c has {width}")
        rows.append(nonzeros(_number(value, f"{argument}[{i}][{j}]") for j, value in enumerate(row)))
    return rows


def _sparse_rows(matrix: Any, argument: str, width: int) -> list[SparseVector]:
    if matrix.shape[1:] != (width,):
        raise InputError(f"{argument} has shape {matrix.shape}, but c has {width} entries")
    rows: list[SparseVector] = [{} for _ in range(matrix.shape[0])]
    for i, j, value in zip(matrix.row.tolist(), matrix.col.tolist(), matrix.data.tolist(), strict=True):
        rows[i][j] = rows[i].get(j, ZERO) + _number(value, f"{argument}[{i}][{j}]")
    return [{j: value for j, value in row.items() if value} for row in rows]


def _bound_pairs(bounds: Any, width: int) -> list[list[Any]]:
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):  # scipy.optimize.Bounds
        bounds = list(zip(_vector(bounds.lb, "bounds"), _vector(bounds.ub, "bounds"), strict=True))
    items = [] if bounds is None else _items(bounds)
    if items is None:
        raise InputError("bounds must be a (lower, upper) pair, or one pair for each variable")
    if not items:
        items = [0, None]
    if all(_items(item) is None for item in items):
        items = [items]
    pairs = [_items(item) or [] for item in items]
    if any(len(pair) != 2 for pair in pairs) or len(pairs) not in (1, width):
        raise InputError(f"bounds must be a (lower, upper) pair, or one pair for each of the {width} variables")
    return pairs if len(pairs) == width else pairs * width
