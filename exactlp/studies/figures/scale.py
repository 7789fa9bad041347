"""The axis of errors."""

import math
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from exactlp.studies.figures.style import exponent, needs_stretching, power_of_ten, stretched
from exactlp.studies.rows import Magnitude, Row, compared_error


def data_error(row: Row) -> Magnitude | None:
    return row["data_objective_error"] if row["unique"] is False else row["data_error"]


class Scale:
    """A logarithmic axis, with a line of its own below for an error of zero, and one above for no point at all."""

    def __init__(self, errors: Sequence[Magnitude | None], is_stretched: bool) -> None:
        exponents = [exponent(value) for value in errors if value] or [0]
        self.low, self.high = math.floor(min(exponents)), math.ceil(max(exponents))
        self.is_stretched = is_stretched and self.low < -16
        self.bottom, self.top = self._placed(self.low), self._placed(self.high)
        self.gap = max(0.4, (self.top - self.bottom) / 7)
        self.extras = {"0": self.bottom - self.gap} if 0 in errors else {}
        self.extras |= {"no point": self.top + self.gap} if None in errors else {}

    @classmethod
    def of_rows(cls, rows: list[Row]) -> "Scale":
        others = [value for row in rows for value in (data_error(row), row.get("error_low"), row.get("error_high"))]
        errors = [*map(compared_error, rows), *(value for value in others if value is not None)]
        return cls(errors, needs_stretching(rows))

    @property
    def title(self) -> str:
        return "error (stretched near 1)" if self.is_stretched else "error"

    def _placed(self, exponent: float) -> float:
        return stretched(exponent) if self.is_stretched else exponent

    def height(self, value: Magnitude | None) -> float:
        if value:
            return self._placed(exponent(value))
        return self.extras.get("0" if value == 0 else "no point", math.nan)

    def _ticks(self) -> list[float]:
        if not self.is_stretched:
            return list(MaxNLocator(5, integer=True).tick_values(self.low, max(self.high, self.low + 1)))
        return [self.high if self.high > 1 else 0, 0, *(-(2**k) for k in range(1, (-self.low).bit_length()))]

    def label(self, axes: Axes) -> None:
        ticks = [tick for tick in self._ticks() if self.low <= tick <= self.high]
        labels = {power_of_ten(tick): self._placed(tick) for tick in ticks} | self.extras
        axes.set_yticks(list(labels.values()), list(labels))
        ends = [self.bottom, self.top, *self.extras.values()]
        axes.set_ylim(min(ends) - self.gap / 2, max(ends) + self.gap / 2)
        for height in self.extras.values():
            axes.axhspan(height - self.gap / 2, height + self.gap / 2, color="0.94", zorder=0, linewidth=0)
