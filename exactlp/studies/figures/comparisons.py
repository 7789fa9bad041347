"""Iterations against size, and fill against ordering."""

import math
from collections.abc import Iterator

import numpy as np

from exactlp.studies.figures.errors import size_of
from exactlp.studies.figures.style import grouped, legend, panels, series, whole_numbers
from exactlp.studies.report import Picture
from exactlp.studies.rows import Row


def iterations_against_size(rows: list[Row], theorems: dict[str, str]) -> Picture:
    figure, (axes,) = panels(size=(7.8, 4))
    for index, (method, runs) in enumerate(
        grouped((row for row in rows if row["iterations"]), lambda row: row["method"]).items()
    ):
        sizes = list(map(size_of, runs))
        axes.plot(sizes, [row["iterations"] or 0 for row in runs], label=method, **series(index))
        if method in theorems:
            style = series(index) | {"marker": "", "linewidth": 1.2, "linestyle": (0, (1, 1))}
            axes.plot(
                sizes, [row["bound"] or math.nan for row in runs], label=f"bound of Theorem {theorems[method]}", **style
            )
    axes.set(xlabel="dimension m of the cube", ylabel="iterations", yscale="log")
    whole_numbers(axes.xaxis)
    legend(figure)
    return Picture("iterations", "Pivots and interior iterations on the Klee-Minty cubes.", figure)


def method_comparison(rows: list[Row]) -> Iterator[Picture]:
    figure, axes = panels(2, size=(4, 3.2))
    for index, (method, runs) in enumerate(grouped(rows, lambda row: row["method"]).items()):
        runs = [row for row in runs if row["status"] == "optimal" and row["rows"]]
        measures = {"iterations": [row["iterations"] for row in runs], "seconds": [row["seconds"] for row in runs]}
        for each, (key, values) in zip(axes, measures.items(), strict=True):
            heights = np.array([[row["rows"] for row in runs], values], dtype=float)
            each.plot(*heights, label=method, **series(index) | {"linestyle": ""})
            each.set(xlabel="rows", ylabel=key, xscale="log", yscale="log")
    if any(row["status"] == "optimal" and row["rows"] for row in rows):
        legend(figure, 4)
        yield Picture("methods", "Iterations and time in float64, on the problems that each method finished.", figure)
    if fills := sorted({(row["fill_given"], row["fill_ordered"] or 0) for row in rows if row["fill_given"]}):
        figure, (axes_,) = panels()
        ends = [min(map(min, fills)), max(map(max, fills))]
        axes_.plot(ends, ends, color="0.5", linewidth=1, label="no gain")
        axes_.plot(*zip(*fills, strict=True), label="a problem", **series(0) | {"linestyle": ""})
        axes_.set(xlabel="non-zeros, rows as given", ylabel="non-zeros, minimum degree", xscale="log", yscale="log")
        legend(figure)
        yield Picture("fill", "The size of the Cholesky factor of A D A' in two orders.", figure)
