"""Section 3.7 of the thesis: is Karmarkar's method more stable than the simplex method on Hilbert matrices?"""

import math
from collections.abc import Iterator, Sequence
from functools import partial

from exactlp.fields import get_field
from exactlp.problems.families import hilbert
from exactlp.studies.cell import Cell
from exactlp.studies.report import Picture, Study
from exactlp.studies.rows import Magnitude, Row
from exactlp.studies.runner import Runner
from exactlp.studies.subjects import subjects
from exactlp.studies.sweeps import columns_for, cost
from exactlp.studies.tables import Line, Table

SIZES = (*range(2, 15), 20)
_RUNS = {
    "S53": ("hilbert", "simplex", "float64"),
    "K53": ("hilbert", "karmarkar", "float64"),
    "S113": ("hilbert", "simplex", "mp:113"),
    "K113": ("hilbert", "karmarkar", "mp:113"),
    "S256": ("hilbert", "simplex", "mp:256"),
    "K256": ("hilbert", "karmarkar", "mp:256"),
    "exact": ("hilbert", "simplex", "rational"),
    "normal": ("hilbert", "karmarkar:projection=normal", "float64"),
    "start": ("hilbert", "karmarkar:start=1_3", "float64"),
    "optimum": ("hilbert-uneven", "karmarkar", "float64"),
}
_KEY = (
    "Each entry is max |x - x*|. S: simplex, K: Karmarkar, by bits; exact: simplex in rationals. Controls in float64: "
    "rounded is the exact optimum of the rounded data; normal is K by the normal equations; start is K from "
    "(1, 3, 1, 3, ...); optimum is K with that as x*."
)
_DIFFERENT = 10
"""Errors count as different when one is so many times the other."""


def reproduce(runner: Runner, sizes: Sequence[int] = SIZES) -> Study[Row]:
    cells = [
        Cell(subjects(f"{family}:{n}")[0], method, get_field(field), time_limit=runner.time_limit)
        for n in sizes
        for family, method, field in _RUNS.values()
    ]
    rows = runner.rows(cells, {"study": "hilbert"}, list(map(cost, cells)))
    lines: list[dict[str, Magnitude | None]] = []
    for place, n in enumerate(sizes):
        runs = dict(zip(_RUNS, rows[place * len(_RUNS) :], strict=False))
        lines.append(
            {"n": n, "rounded": runs["S53"]["data_error"]} | {name: row["error"] for name, row in runs.items()}
        )
    summary = Table[Line](lines, list(lines[0]))
    return Study(
        "The Hilbert experiment", Table(rows, columns_for(rows)), [_KEY, finding(lines)], summary, partial(_draw, rows)
    )


def finding(given: list[dict[str, Magnitude | None]]) -> str:
    """What the errors say, whichever way they fall."""
    lines = [{name: float(value or 0) for name, value in line.items()} for line in given if None not in line.values()]
    if not lines:
        return "Too many runs ended without a point to say anything."
    ahead = [line for line in lines if line["S53"] > 1e-2 and line["S53"] > _DIFFERENT * line["K53"]]
    last = (ahead or lines)[-1]
    n, errors = int(last["n"]), {name: f"{value:.1g}" for name, value in last.items()}
    if not ahead:
        return (
            f"At these sizes the thesis's observation does not appear: at n = {n} in float64, Karmarkar's method "
            f"ends {errors['K53']} from the optimum and the simplex method {errors['S53']}. Rounding the data "
            f"alone moves the optimum by {errors['rounded']}."
        )
    observed = (
        f"The thesis's observation reproduces from n = {ahead[0]['n']:g}: at n = {n} in float64, Karmarkar's method "
        f"ends {errors['K53']} from the optimum and the simplex method {errors['S53']}."
    )
    explained = _DIFFERENT * min(last["rounded"], max(last["start"], last["optimum"])) > last["S53"]
    controls = (
        f"{'It is not a difference in stability' if explained else 'The controls do not explain it'}: rounding the "
        f"data alone moves the optimum by {errors['rounded']}, and Karmarkar's error is {errors['start']} from an "
        f"uneven start and {errors['optimum']} for an uneven optimum."
    )
    apart = max(
        (
            abs(math.log10(line[f"S{bits}"] / line[f"K{bits}"]))
            for line in ahead
            for bits in (113, 256)
            if line[f"S{bits}"] and line[f"K{bits}"]
        ),
        default=0,
    )
    return (
        f"{observed} {controls} At 113 and 256 bits the two methods are within {apart:.1f} digits of each other there."
    )


def _draw(rows: list[Row]) -> Iterator[Picture]:
    from exactlp.studies.figures.errors import error_against_size, sweep_pictures
    from exactlp.studies.figures.runs import method_pictures

    plain = [row for row in rows if row["problem"].startswith("hilbert:")]
    doubles = [
        row | {"method": "karmarkar, uneven optimum", "data_status": None} if row not in plain else row for row in rows
    ]
    figure = error_against_size([row for row in doubles if row["field"] == "float64"])
    yield Picture("hilbert-controls", "The errors in float64, with the controls.", figure)
    yield from sweep_pictures([row for row in plain if ":" not in row["method"]])
    yield from method_pictures(hilbert(6))
