"""What the figures share."""

import math
from decimal import Decimal
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from exactlp.base.errors import printable

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
"""Okabe and Ito's, which stay apart for colour-blind readers. Markers and dashes do the same in grey print."""
_MARKERS = "osD^vPX"
_DASHES = ("-", "--", "-.", ":")


def series(index: int) -> dict[str, Any]:
    return {
        "color": COLOURS[index % len(COLOURS)],
        "marker": _MARKERS[index % len(_MARKERS)],
        "linestyle": _DASHES[index % len(_DASHES)],
        "markersize": 4,
        "linewidth": 1.4,
    }


def panels(
    count: int = 1, across: int = 4, size: tuple[float, float] = (3.0, 2.7), **options: Any
) -> tuple[Figure, list[Any]]:
    across = min(count, across)
    down = math.ceil(count / across)
    figure = Figure(figsize=(max(6.0, size[0] * across), max(3.8, size[1] * down + 0.9)), layout="constrained")
    axes = list(figure.subplots(down, across, squeeze=False, **options).flat)
    for spare in axes[count:]:
        spare.remove()
    for each in axes[:count]:
        each.spines[["top", "right"]].set_visible(False)
        each.grid(color="0.92")
        each.set_axisbelow(True)
    return figure, axes[:count]


def legend(figure: Figure, across: int = 3) -> None:
    entries = {str(line.get_label()): line for axes in figure.axes for line in axes.lines}
    entries = {label: line for label, line in entries.items() if not label.startswith("_child")}
    figure.legend(entries.values(), entries.keys(), loc="outside upper center", ncols=across, frameon=False)


def literal(name: str, most: int = 40) -> str:
    """A name that matplotlib will not read as mathematics, cut to its end if it is long."""
    text = printable(name)
    return (text if len(text) <= most else "..." + text[3 - most :]).replace("$", r"\$")


def exponent(value: float | str | None) -> float:
    """log10, also beyond the range of a double. Zero and a missing value leave a gap."""
    return float(Decimal(value).log10()) if value else math.nan


def powers_of_ten(axis: Any) -> None:
    """Label an axis of exponents as a logarithmic one."""
    axis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"$10^{{{value:g}}}$"))


def whole_numbers(axis: Any) -> None:
    axis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
