"""Error against precision and against size."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from exactlp.formats import family_spelling
from exactlp.studies.figures.style import exponent, legend, literal, panels, powers_of_ten, series, whole_numbers
from exactlp.studies.report import Picture
from exactlp.studies.tables import Row

_MOST_PANELS = 8
_FLOOR = {"color": "0.62", "linewidth": 4, "zorder": 1.5, "label": "rounding the data alone", "marker": "_"}
_GAPS = " A gap is an error of exactly zero, or a run with no point."


def grouped(rows: Iterable[Row], key: str | Callable[[Row], Any]) -> dict[Any, list[Row]]:
    groups: dict[Any, list[Row]] = {}
    for row in rows:
        groups.setdefault(row[key] if isinstance(key, str) else key(row), []).append(row)
    return groups


def sweep_pictures(rows: list[Row]) -> Iterator[Picture]:
    rows = [row for row in rows if row["bits"]]
    if not rows:
        return
    caption = "The largest error in x (in the objective, where the optimum is not unique) against the precision"
    caption += f", for {_MOST_PANELS} of the problems." if len(grouped(rows, "problem")) > _MOST_PANELS else "."
    yield Picture("error-against-bits", caption + _GAPS, error_against_bits(rows))
    for family, members in grouped(rows, lambda row: (family_spelling(row["problem"]) or [None])[0]).items():
        if family and len(grouped(members, "problem")) > 1:
            caption = f"The error on the {family} family, beside that of the exact optimum of the rounded data."
            yield Picture(f"{family}-error-against-n", caption + _GAPS, error_against_size(members))
    yield Picture(
        "correct-digits", "Correct digits, by problem and precision. Grey cells have no point.", digits_map(rows)
    )


def search_pictures(rows: list[Row]) -> Iterator[Picture]:
    figure, (axes,) = panels()
    problems = list(grouped(rows, "problem"))
    for index, (method, found) in enumerate(grouped(rows, "method").items()):
        axes.plot([row["bits"] or math.nan for row in found], label=literal(method), **series(index))
    _label_problems(axes, problems)
    axes.set(ylabel="bits needed", ylim=(0, None))
    legend(figure)
    yield Picture("least-bits", f"The least precision for {rows[0]['wanted_digits']:g} correct digits.", figure)


def _spread(groups: dict[Any, list[Row]]) -> dict[Any, list[Row]]:
    """As many as there is room for, evenly from first to last."""
    names = list(groups)
    return {
        names[k]: groups[names[k]] for k in np.linspace(0, len(names) - 1, min(len(names), _MOST_PANELS), dtype=int)
    }


def _error(row: Row, kind: str = "") -> float:
    return exponent(row[f"{kind}objective_error" if row["unique"] is False else f"{kind}error"])


def _curves(axes: Any, rows: list[Row], methods: list[str], position: Callable[[Row], int]) -> None:
    rows = sorted(rows, key=position)
    floor = {position(row): _error(row, "data_") for row in rows if row["data_status"]}
    axes.plot(list(floor), list(floor.values()), **_FLOOR)
    for method, runs in grouped(rows, "method").items():
        style = series(methods.index(method))
        axes.plot(list(map(position, runs)), list(map(_error, runs)), label=literal(method), **style)
    powers_of_ten(axes.yaxis)
    whole_numbers(axes.xaxis)


def error_against_bits(rows: list[Row]) -> Figure:
    problems = _spread(grouped(rows, "problem"))
    figure, axes = panels(len(problems), sharey=True)
    for each, (name, runs) in zip(axes, problems.items(), strict=True):
        _curves(each, runs, list(grouped(rows, "method")), lambda row: row["bits"])
        each.set_title(literal(name, 26) + (" (objective)" if runs[0]["unique"] is False else ""), fontsize=10)
    figure.supxlabel("bits of precision", fontsize=11)
    figure.supylabel("error", fontsize=11)
    legend(figure)
    return figure


def size_of(row: Row) -> int:
    return int(row["problem"].rpartition(":")[2])


def error_against_size(rows: list[Row]) -> Figure:
    fields = _spread(grouped(rows, "field"))
    figure, axes = panels(len(fields))
    for each, (name, runs) in zip(axes, fields.items(), strict=True):
        _curves(each, runs, list(grouped(rows, "method")), size_of)
        each.set_title(literal(name), fontsize=10)
    figure.supxlabel("size n", fontsize=11)
    figure.supylabel("error", fontsize=11)
    legend(figure, 4 if len(fields) > 2 else 2)
    return figure


def digits_map(rows: list[Row]) -> Figure:
    methods, problems = _spread(grouped(rows, "method")), list(grouped(rows, "problem"))
    fields = {row["field"]: row["bits"] for row in sorted(rows, key=lambda row: row["bits"])}
    figure, axes = panels(len(methods), 2, (5.2, 3.0))
    most = max(1, *(row["digits"] or 0 for row in rows))
    for each, (method, runs) in zip(axes, methods.items(), strict=True):
        known = {(row["field"], row["problem"]): row["digits"] for row in runs}
        digits = np.array([[known.get((field, problem)) for problem in problems] for field in fields], dtype=float)
        each.grid(False)
        each.set_facecolor("0.8")
        image = each.imshow(digits, origin="lower", aspect="auto", cmap="viridis", vmin=0, vmax=most)
        for (i, j), value in np.ndenumerate(digits if len(problems) <= 20 and len(fields) <= 16 else []):
            if not math.isnan(value):
                colour = "black" if value > 0.6 * most else "white"
                each.text(j, i, f"{math.floor(value)}", ha="center", va="center", fontsize=8, color=colour)
        stride = math.ceil(len(fields) / 10)
        labels = list(map(str, fields.values() if len(set(fields.values())) == len(fields) else map(literal, fields)))
        each.set_yticks(range(len(fields))[::stride], labels[::stride])
        each.set(ylabel="bits of precision")
        each.set_title(literal(method), fontsize=10)
        _label_problems(each, problems)
    figure.colorbar(image, ax=axes, label="correct digits")
    return figure


def _label_problems(axes: Any, problems: list[str]) -> None:
    spellings = [family_spelling(name) or (None, name) for name in problems]
    family = spellings[0][0] if len({family for family, _ in spellings}) == 1 else None
    stride = math.ceil(len(problems) / 16)
    labels = [size for _, size in spellings] if family else [literal(name, 20) for name in problems]
    slant = {} if family else {"rotation": 40, "ha": "right"}
    axes.set_xticks(range(len(problems))[::stride], labels[::stride], fontsize=9, **slant)
    axes.set_xlabel(f"size n of {family}:n" if family else "problem")
