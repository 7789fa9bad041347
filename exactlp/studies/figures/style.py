"""What the figures share."""

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from decimal import Decimal
from typing import TypedDict, TypeVar

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator

from exactlp.base.errors import printable
from exactlp.formats import family_spelling
from exactlp.studies.rows import Row
from exactlp.studies.subjects import field_name
from exactlp.studies.tables import short_names

Name = TypeVar("Name", bound=Hashable)


class Stroke(TypedDict, total=False):
    color: str
    marker: str
    linestyle: str | tuple[int, tuple[int, int]]
    markersize: float
    linewidth: float
    markerfacecolor: str


BOUND = Stroke(color="black", linewidth=1, linestyle=(0, (6, 3)))
ALARM, LEAK = "#b00020", "a leak: partly computed in doubles"
_MOST_PANELS = 8
_KNEE = 2.5
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
"""Okabe and Ito's, which stay apart for colour-blind readers. Markers and dashes do the same in grey print."""
_MARKERS = "osD^vPX"
_DASHES = ("-", "--", "-.", ":")


def series(index: int) -> Stroke:
    return {
        "color": COLOURS[index % len(COLOURS)],
        "marker": _MARKERS[index % len(_MARKERS)],
        "linestyle": _DASHES[index % len(_DASHES)],
        "markersize": 4,
        "linewidth": 1.4,
    }


def panels(
    count: int = 1, across: int = 4, size: tuple[float, float] = (3.0, 2.7), shares: str = ""
) -> tuple[Figure, list[Axes]]:
    across = min(count, across)
    down = math.ceil(count / across)
    figure = Figure(figsize=(max(6.0, size[0] * across), max(3.8, size[1] * down + 0.9)), layout="constrained")
    axes = list(figure.subplots(down, across, squeeze=False, sharex="x" in shares, sharey="y" in shares).flat)
    for spare in axes[count:]:
        spare.remove()
    for each in axes[:count]:
        each.spines[["top", "right"]].set_visible(False)
        each.grid(color="0.92")
        each.set_axisbelow(True)
    return figure, axes[:count]


def legend(figure: Figure, across: int = 3, extra: Sequence[Line2D] = ()) -> None:
    lines = [*(line for axes in figure.axes for line in axes.lines), *extra]
    entries = {str(line.get_label()): line for line in lines}
    entries = {label: line for label, line in entries.items() if not label.startswith("_child")}
    across = max(1, min(across, int(figure.get_figwidth() * 12 / (max(map(len, entries), default=0) + 8))))
    figure.legend(entries.values(), entries.keys(), loc="outside upper center", ncols=across, frameon=False)


def literal(name: str, most: int = 56) -> str:
    """A name that matplotlib will not read as mathematics, cut in the middle if it is long."""
    text = printable(name)
    return (text if len(text) <= most else text[: most // 2 - 1] + "..." + text[2 - most // 2 :]).replace("$", r"\$")


def exponent(value: float | str | None) -> float:
    """log10, also beyond the range of a double. Zero and a missing value leave a gap."""
    return float(Decimal(value).log10()) if value else math.nan


def power_of_ten(exponent: float) -> str:
    """In plain text: typesetting mathematics would take a third of a figure's time."""
    return "10" + f"{exponent:g}".translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))


def powers_of_ten(axis: Axis) -> None:
    """Label an axis of exponents as a logarithmic one."""
    axis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
    axis.set_major_formatter(FuncFormatter(lambda value, _: power_of_ten(value)))


def whole_numbers(axis: Axis) -> None:
    axis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))


def grouped(rows: Iterable[Row], key: Callable[[Row], Name]) -> dict[Name, list[Row]]:
    groups: dict[Name, list[Row]] = {}
    for row in rows:
        groups.setdefault(key(row), []).append(row)
    return groups


def by_method(rows: list[Row], among: list[Row] | None = None) -> dict[str, list[Row]]:
    """Under the shortest labels that tell apart the methods of `among`, each with its second fields."""
    among = rows if among is None else among
    short = short_names(row["method"] for row in among)
    for method, runs in grouped(among, lambda row: row["method"]).items():
        if others := dict.fromkeys(name for row in runs for name in row["second_fields"] or ()):
            short[method] += f" (with {', '.join(others)})"
    return grouped(rows, lambda row: short[row["method"]])


def stretched(exponent: float) -> float:
    """A height for log10 of an error, with as much room for the first 8 digits as for the next 26."""
    return -_KNEE * math.log1p(-exponent / _KNEE) if exponent < 0 else exponent


def needs_stretching(rows: list[Row]) -> bool:
    """Whether a wide field would press the narrow ones together. Over a ladder of bits, a straight line says more."""
    widths = sorted({row["bits"] for row in rows if row["bits"]})
    return len(widths) > 2 and widths[1] <= 24 and widths[-1] >= 4 * widths[1] and len(widths) <= 8


def some_of(groups: dict[str, list[Row]]) -> dict[str, list[Row]]:
    """As many as there is room for, evenly from first to last."""
    names = list(groups)
    chosen = np.linspace(0, len(names) - 1, min(len(names), _MOST_PANELS), dtype=int)
    return {names[k]: groups[names[k]] for k in chosen}


def fields_by_bits(rows: list[Row]) -> tuple[dict[str, int], bool]:
    """The fields, narrowest first; and whether they need their names, because their bits do not say what they are."""
    fields = {str(row["field"]): row["bits"] or 0 for row in sorted(rows, key=lambda row: row["bits"] or 0)}
    return fields, any(name != field_name(bits) for name, bits in fields.items())


def label_problems(axes: Axes, problems: list[str]) -> None:
    short = short_names(problems)
    spellings = [family_spelling(name) or (None, name) for name in short]
    family = spellings[0][0] if len({family for family, _ in spellings}) == 1 else None
    stride = math.ceil(len(short) / 16)
    labels = [size for _, size in spellings] if family else [literal(name, 20) for name in short.values()]
    rotation, side = (0, "center") if family else (40, "right")
    axes.set_xticks(range(len(short))[::stride], labels[::stride], fontsize=9, rotation=rotation, ha=side)
    axes.set_xlabel(f"size n of {family}:n" if family else "problem")
