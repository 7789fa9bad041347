"""A stochastic run on several seeds: its median, and its spread."""

import math
from collections import Counter
from dataclasses import replace
from decimal import Decimal

from exactlp.base import limits
from exactlp.base.errors import InputError
from exactlp.fields import Field
from exactlp.methods.registry import Method, repeated
from exactlp.studies.cell import Cell
from exactlp.studies.rows import Row, compared_error


def seeded(method: str | Method, field: Field, repeats: int) -> list[tuple[str | Method, Field]]:
    """Consecutive seeds; or only the one pair, if nothing in it is random."""
    if not 1 <= repeats <= limits.REPEATS:
        raise InputError(f"the number of repeats must be from 1 to {limits.REPEATS:,}")
    return list(dict.fromkeys((repeated(method, k), field.for_run(k)) for k in range(repeats)))


def seeded_cells(cell: Cell, repeats: int) -> list[Cell]:
    return [replace(cell, method=method, field=field) for method, field in seeded(*cell.inputs[1:], repeats)]


def median_row(rows: list[Row]) -> Row:
    """The run of median error (the worse of two in the middle). A run with no point ranks last."""
    if len(rows) == 1:
        return rows[0]
    ranked = sorted(rows, key=lambda row: math.inf if (error := compared_error(row)) is None else Decimal(error))
    row, best, worst = ranked[len(rows) // 2].copy(), ranked[0], ranked[-1]
    row["method"], row["field"] = rows[0]["method"], rows[0]["field"]
    row["leak"] = next((each["leak"] for each in rows if each["leak"]), None)
    row["repeats"], row["statuses"] = len(rows), dict(Counter(each["status"] for each in rows))
    row["digits_low"], row["digits_high"] = worst["digits"], best["digits"]
    row["error_low"], row["error_high"] = compared_error(best), compared_error(worst)
    return row
