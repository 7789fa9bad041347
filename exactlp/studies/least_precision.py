"""The least precision at which a method gets so many digits right."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from exactlp.fields import Field
from exactlp.methods.registry import Method
from exactlp.studies.cell import Cell
from exactlp.studies.rows import Row
from exactlp.studies.subjects import Subject, field_of

NEIGHBOURS = 4


@dataclass(frozen=True)
class Search:
    """Error is not monotone in precision. The answer is a rung of the ladder that succeeds, as do the next
    NEIGHBOURS rungs, while the rung below it fails."""

    cell: Cell
    ladder: Sequence[int]

    @property
    def inputs(self) -> tuple[Subject, str | Method, Field]:
        return self.cell.inputs

    def blank_row(self) -> Row:
        row = self.cell.blank_row() | {"bits": None, "field": None}
        return row | {"wanted_digits": self.cell.wanted_digits, "confirmed": [], "lucky": [], "tried": []}

    def __call__(self) -> Row:
        rows: dict[int, Row] = {}

        def succeeds(rung: int) -> bool:
            if rung not in rows:
                rows[rung] = replace(self.cell, field=field_of(self.ladder[rung]))()
            row = rows[rung]
            if row["leak"]:
                del rows[rung]  # its digits are not those of this precision
                message = f"doubles from {row['leak']} entered the run in {row['field']}, so no precision is found"
                raise _Hopeless(self.blank_row() | {"status": "leaked", "message": message, "leak": row["leak"]})
            if row["status"] in ("refused", "failed", "time_limit") or row["exact_status"] != "optimal":
                raise _Hopeless(row)
            return (row["digits"] or 0) >= self.cell.wanted_digits

        try:
            rung = self._least(succeeds)
            lucky = [self.ladder[k] for k in range(rung or 0)[-NEIGHBOURS:] if succeeds(k)]
        except _Hopeless as stop:
            return self._summary(stop.args[0], rows) | {"bits": None, "field": None}
        if rung is None:
            message = f"{self.cell.wanted_digits:g} digits were not reached within {self.ladder[-1]} bits"
            return self._summary(rows[max(rows)], rows) | {"bits": None, "status": "not_reached", "message": message}
        confirmed = list(self.ladder[rung : rung + NEIGHBOURS + 1])
        return self._summary(rows[rung], rows) | {"confirmed": confirmed, "lucky": lucky}

    def _least(self, succeeds: Callable[[int], bool]) -> int | None:
        low, high, top = -1, 0, len(self.ladder) - 1
        while True:
            stride = 16
            while not succeeds(high):
                if high == top:
                    return None
                low, high, stride = high, min(top, high + stride), stride * 2
            while high - low > 1:
                middle = (low + high) // 2
                low, high = (low, middle) if succeeds(middle) else (middle, high)
            above = range(min(top, high + NEIGHBOURS), high, -1)
            relapse = next((rung for rung in above if not succeeds(rung)), None)
            if relapse is None:
                return high
            if relapse == top:
                return None
            low, high = relapse, relapse + 1

    def _summary(self, row: Row, rows: dict[int, Row]) -> Row:
        tried: list[list[float | None]] = [[self.ladder[rung], rows[rung]["digits"]] for rung in sorted(rows)]
        seconds = round(sum(each["seconds"] or 0 for each in rows.values()), 4)
        return self.blank_row() | row | {"tried": tried, "seconds": seconds}


class _Hopeless(Exception):
    """More precision will not help."""
