"""The least precision at which a method gets so many digits right."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from exactlp.studies.cell import Cell
from exactlp.studies.subjects import field_of
from exactlp.studies.tables import Row

NEIGHBOURS = 4


@dataclass(frozen=True)
class Search:
    """Error is not monotone in precision. The answer is a rung of the ladder that succeeds, as do the next
    NEIGHBOURS rungs, while the rung below it fails."""

    cell: Cell
    digits: float
    ladder: Sequence[int]

    def blank_row(self) -> Row:
        extra = {"wanted_digits": self.digits, "confirmed": [], "lucky": [], "tried": []}
        return self.cell.blank_row() | {"bits": None, "field": None} | extra

    def __call__(self) -> Row:
        rows: dict[int, Row] = {}

        def succeeds(rung: int) -> bool:
            if rung not in rows:
                rows[rung] = replace(self.cell, field=field_of(self.ladder[rung]))()
            row = rows[rung]
            if row["status"] in ("refused", "failed", "time_limit", "infeasible", "unbounded"):
                raise _Hopeless(row)
            error = row["error"] if row["unique"] else row["objective_error"]
            return error == 0 or (row["digits"] or 0) >= self.digits

        try:
            rung = self._least(succeeds)
            lucky = [self.ladder[k] for k in range(rung or 0)[-NEIGHBOURS:] if succeeds(k)]
        except _Hopeless as stop:
            return self._summary(stop.args[0], rows) | {"bits": None, "field": None}
        if rung is None:
            message = f"{self.digits:g} digits were not reached within {self.ladder[-1]} bits"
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
        tried = [[self.ladder[rung], rows[rung]["digits"]] for rung in sorted(rows)]
        seconds = round(sum(each["seconds"] or 0 for each in rows.values()), 4)
        return self.blank_row() | row | {"tried": tried, "seconds": seconds}


class _Hopeless(Exception):
    """More precision will not help."""
