"""Heat maps over problems and fields."""

import math
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize, PowerNorm
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle

from exactlp.studies.figures.style import (
    ALARM,
    LEAK,
    by_method,
    fields_by_bits,
    label_problems,
    literal,
    needs_stretching,
    panels,
    some_of,
)
from exactlp.studies.rows import Row
from exactlp.studies.tables import cell_text


class _Cover(NamedTuple):
    """Takes the place of a cell's colour, where that would be read as what the precision allows."""

    label: str
    hatch: str
    colour: str

    def patch(self, column: float = 0, row: float = 0) -> Rectangle:
        corner = column - 0.5, row - 0.5
        return Rectangle(corner, 1, 1, fc="white", ec=self.colour, hatch=self.hatch, lw=0, label=self.label)


_LEAK = _Cover(LEAK, "xxx", ALARM)
_OUT_OF_TIME = _Cover("out of time (digits so far)", "///", "0.55")


def _cover(row: Row) -> _Cover | None:
    if row["leak"]:
        return _LEAK
    return _OUT_OF_TIME if row["status"] == "time_limit" or (row["timed_out"] and row["digits"] is None) else None


def digits_map(rows: list[Row]) -> Figure:
    methods = some_of(by_method(rows))
    problems, (fields, by_name) = list(dict.fromkeys(row["problem"] for row in rows)), fields_by_bits(rows)
    is_written = len(problems) <= 20 and len(fields) <= 16
    width = max(4.2, 0.42 * len(problems) * is_written + 1 + by_name)
    figure, axes = panels(
        len(methods), 2 if width < 7.5 else 1, (width, max(2.6, 0.24 * min(16, len(fields)) + 1)), "y"
    )
    plain = [row for row in rows if not _cover(row)]
    most = max([1, *(row["digits"] or 0 for row in plain)])
    norm = PowerNorm(0.5, 0, most) if needs_stretching(rows) else Normalize(0, most)
    for each, (method, runs) in zip(axes, methods.items(), strict=True):
        digits = np.full((len(fields), len(problems)), math.nan)
        for row in runs:
            i, j = list(fields).index(str(row["field"])), problems.index(row["problem"])
            if cover := _cover(row):
                each.add_patch(cover.patch(j, i))
            elif row["digits"] is not None:
                digits[i, j] = row["digits"]
            if is_written:
                _write(each, j, i, row, norm)
        each.grid(False)
        each.set_facecolor("0.8")
        image = each.imshow(digits, origin="lower", aspect="auto", cmap="viridis", norm=norm)
        stride = math.ceil(len(fields) / 16)
        labels = [literal(name) if by_name else str(bits) for name, bits in fields.items()]
        each.set_yticks(range(len(fields))[::stride], labels[::stride], fontsize=9)
        each.set_title(literal(method, 48), fontsize=10)
        label_problems(each, problems)
    if not by_name:
        figure.supylabel("bits of precision", fontsize=11)
    figure.colorbar(image, ax=axes, label="correct digits", aspect=40)
    keys = [Patch(color="0.8", label="the run gave no point")] if any(row["digits"] is None for row in plain) else []
    if is_written and any(row["status"] != "optimal" and row["digits"] is not None for row in plain):
        keys.append(Patch(color="none", label="* did not reach its tolerance"))
    keys += [cover.patch() for cover in (_OUT_OF_TIME, _LEAK) if cover in map(_cover, rows)]
    if keys:
        figure.legend(handles=keys, loc="outside upper center", ncols=2, frameon=False)
    return figure


def _write(axes: Axes, column: int, line: int, row: Row, norm: Normalize) -> None:
    cover, digits = _cover(row), row["digits"]
    if cover is _LEAK:
        text = "leak"
    elif digits is None:
        return
    else:
        text = cell_text(row, "digits") + ("" if cover or row["status"] == "optimal" else "*")
    colour = "k" if cover or norm(digits or 0) > 0.6 else "w"
    box = {"facecolor": "white", "linewidth": 0, "pad": 1} if cover else None
    axes.text(column, line, text, ha="center", va="center", fontsize=7.5, color=colour, bbox=box, in_layout=False)
