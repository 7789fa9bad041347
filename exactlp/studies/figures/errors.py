"""Error against precision and against size."""

import math
from collections.abc import Callable, Iterator
from typing import cast

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import offset_copy

from exactlp.formats import family_spelling
from exactlp.studies.figures.digits import digits_map
from exactlp.studies.figures.scale import Scale, data_error
from exactlp.studies.figures.steps import error_against_step
from exactlp.studies.figures.style import (
    ALARM,
    LEAK,
    Stroke,
    by_method,
    fields_by_bits,
    grouped,
    label_problems,
    legend,
    literal,
    panels,
    series,
    some_of,
    whole_numbers,
)
from exactlp.studies.report import Picture
from exactlp.studies.rows import Magnitude, Row, compared_error
from exactlp.studies.tables import short_names

_KEY = (
    " A hollow marker is a run that did not reach its tolerance, at its best point; a cross, one that ran out of time."
)
_LEAK = Stroke(color=ALARM, marker="o", markersize=12, linestyle="", markerfacecolor="none")
_SPREAD = 7
"""In points, between the markers of runs that gave no point."""


def sweep_pictures(rows: list[Row]) -> Iterator[Picture]:
    rows = [row for row in rows if row["bits"] and row["exact_status"] in ("optimal", None)]
    if not rows:
        return
    problems = grouped(rows, lambda row: row["problem"])
    caption = "The largest error in x (in the objective, where the optimum is not unique) against the precision"
    caption += f", for {len(some_of(problems))} of the problems." if len(some_of(problems)) < len(problems) else "."
    key = _KEY + (" A bar spans the seeds." if any("repeats" in row for row in rows) else "")
    yield Picture("error-against-bits", caption + key, error_against_bits(rows))
    for family, members in grouped(rows, lambda row: (family_spelling(row["problem"]) or [None])[0]).items():
        if family and len({row["problem"] for row in members}) > 1:
            caption = f"The error on the {family} family, beside that of the exact optimum of the rounded data."
            yield Picture(f"{family}-error-against-n", caption + key, error_against_size(members))
    if any(len(row["errors_by_step"] or ()) > 1 for row in rows):
        caption = "The same error against the step, in each field. A marker is the last iterate, and a tick a zero."
        yield Picture("error-against-step", caption, error_against_step(rows))
    yield Picture("correct-digits", "Correct digits, by problem and precision.", digits_map(rows))


def search_pictures(rows: list[Row]) -> Iterator[Picture]:
    figure, (axes,) = panels()
    for index, (method, found) in enumerate(by_method(rows).items()):
        axes.plot([row["bits"] or math.nan for row in found], label=literal(method), **series(index))
        if leaked := [k for k, row in enumerate(found) if row["leak"]]:
            axes.plot(leaked, [0] * len(leaked), clip_on=False, label=LEAK, **_LEAK)
    label_problems(axes, [row["problem"] for row in rows])
    axes.set(ylabel="bits needed", ylim=(0, None))
    legend(figure)
    caption = f"The least precision for {rows[0]['wanted_digits']:g} correct digits. A gap is where none was found."
    yield Picture("least-bits", caption, figure)


def _curves(axes: Axes, rows: list[Row], every: list[Row], position: Callable[[Row], float], scale: Scale) -> None:
    rows = sorted(rows, key=position)
    floor: dict[float, Magnitude | None] = dict.fromkeys(map(position, rows))
    floor |= {position(row): data_error(row) for row in rows if row["data_status"]}
    heights = [math.nan if value is None else scale.height(value) for value in floor.values()]
    axes.plot(list(floor), heights, color="0.62", linewidth=4, zorder=1.5, label="rounding the data alone", marker="_")
    methods = list(by_method(every))
    for method, runs in by_method(rows, every).items():
        style, errors = series(methods.index(method)), list(map(compared_error, runs))
        joined = [
            math.nan if error is None or row["leak"] else scale.height(error)
            for row, error in zip(runs, errors, strict=True)
        ]
        good = [k for k, row in enumerate(runs) if row["status"] == "optimal"]
        axes.plot(list(map(position, runs)), joined, label=literal(method), markevery=good, **style)
        for row, error in zip(runs, errors, strict=True):
            place, colour = (position(row), scale.height(error)), style["color"]
            beside = [each for each in rows if position(each) == place[0] and compared_error(each) is None]
            shift = _SPREAD * (beside.index(row) - (len(beside) - 1) / 2) if error is None else 0
            moved = offset_copy(axes.transData, cast(Figure, axes.figure), x=shift, units="points")
            if row["status"] != "optimal" or row["leak"]:
                marker = "x" if row["status"] == "time_limit" else style["marker"]
                face = colour if row["status"] == "optimal" else "white"
                axes.update_datalim([place])
                axes.plot(*place, color=colour, marker=marker, mfc=face, ms=6, transform=moved)
            if row["leak"]:
                axes.plot(*place, transform=moved, label=LEAK, **_LEAK)
            if "repeats" in row:
                ends = scale.height(row["error_low"]), scale.height(row["error_high"])
                axes.vlines(place[0], *ends, color=colour, linewidth=3, alpha=0.35)
    axes.margins(x=0.1)
    scale.label(axes)
    whole_numbers(axes.xaxis)


def _finish(figure: Figure, rows: list[Row], scale: Scale, along: str, across: int) -> Figure:
    statuses = {row["status"] for row in rows}
    keys = {"out of time": "x"} if "time_limit" in statuses else {}
    keys |= {"did not reach its tolerance": "o"} if statuses - {"optimal", "time_limit"} else {}
    figure.supxlabel(along, fontsize=11)
    figure.supylabel(scale.title, fontsize=11)
    extra = [
        Line2D([], [], color="0.2", marker=marker, mfc="white", ls="", label=text) for text, marker in keys.items()
    ]
    if any("repeats" in row for row in rows):
        extra.append(Line2D([], [], color="0.6", marker="|", ms=13, mew=3, ls="", label="best to worst seed"))
    legend(figure, across, extra)
    return figure


def error_against_bits(rows: list[Row]) -> Figure:
    problems = some_of(grouped(rows, lambda row: row["problem"]))
    fields, by_name = fields_by_bits(rows)
    places = {name: place if by_name else bits for place, (name, bits) in enumerate(fields.items())}
    short, scale = short_names(problems), Scale.of_rows([row for runs in problems.values() for row in runs])
    figure, axes = panels(len(problems), size=(3.0, 3.6 if by_name else 2.7), shares="xy")
    for each, (name, runs) in zip(axes, problems.items(), strict=True):
        _curves(each, runs, rows, lambda row: places[str(row["field"])], scale)
        each.set_title(literal(short[name], 26) + (" (objective)" if runs[0]["unique"] is False else ""), fontsize=10)
        if by_name:
            labels = [literal(field).replace(":round=", " ") for field in fields]
            each.set_xticks(range(len(fields)), labels, rotation=50, ha="right", rotation_mode="anchor", fontsize=8)
    return _finish(figure, rows, scale, "field" if by_name else "bits of precision", 3 if len(problems) > 2 else 2)


def size_of(row: Row) -> int:
    return int(row["problem"].rpartition(":")[2])


def error_against_size(rows: list[Row]) -> Figure:
    fields = some_of(grouped(rows, lambda row: str(row["field"])))
    scale = Scale.of_rows([row for runs in fields.values() for row in runs])
    figure, axes = panels(len(fields), shares="xy")
    for each, (name, runs) in zip(axes, fields.items(), strict=True):
        _curves(each, runs, rows, size_of, scale)
        each.set_title(literal(name), fontsize=10)
    return _finish(figure, rows, scale, "size n", 3 if len(fields) > 2 else 2)
