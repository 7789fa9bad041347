"""The four methods in the formats that hardware has: where each leaves its theory, and what helps."""

import statistics
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from exactlp.base.files import PathLike
from exactlp.fields import get_field
from exactlp.studies.cell import Cell
from exactlp.studies.report import Picture, Study
from exactlp.studies.rows import Row
from exactlp.studies.runner import Runner
from exactlp.studies.subjects import subjects, subjects_in
from exactlp.studies.sweeps import columns_for, repeated_rows
from exactlp.studies.tables import Line, Table

SIZES = (2, 3, 4, 5, 6)
METHODS = ("simplex", "karmarkar", "short-step", "predictor-corrector")
FORMATS = ("e5m2", "e4m3", "bfloat16", "float16", "float32", "float64", "float128")
TIME_LIMIT, REPEATS = 60.0, 3
_NARROW = ("bfloat16", "float16", "float32")
_REFINED = ("short-step", "predictor-corrector")
_SPARSE = {"karmarkar": "karmarkar:projection=normal"}
"""For files: a dense QR that rounds each operation would take hours."""
_SMALL = 50
"""The most rows, and the most columns, of a problem that is taken from a folder."""


def reproduce(runner: Runner, sizes: Sequence[int] = SIZES, folder: PathLike | None = None) -> Study[Row]:
    runner = replace(runner, time_limit=TIME_LIMIT if runner.time_limit is None else runner.time_limit)
    problems = subjects([f"hilbert:{n}" for n in sizes]) + (subjects_in(folder, _SMALL) if folder else [])
    fields = [*FORMATS, *(f"{name}:round=stochastic" for name in _NARROW)]
    runs = [(method, field) for method in METHODS for field in fields]
    runs += [
        (f"{method}:factor={name}:refine={k}", "float64") for method in _REFINED for name in _NARROW for k in (0, 3)
    ]
    cells = [
        Cell(
            problem,
            _SPARSE.get(method, method) if problem.program else method,
            get_field(field),
            None,
            True,
            runner.time_limit,
        )
        for problem in problems
        for method, field in runs
    ]
    rows = repeated_rows(runner, cells, {"study": "formats"}, REPEATS)
    groups = {run: rows[place :: len(runs)] for place, run in enumerate(runs)}
    lines = [
        _line(*run, group)
        for run, group in sorted(groups.items(), key=lambda item: METHODS.index(item[0][0].split(":")[0]))
    ]
    key = (
        f"Each line is {len(problems)} problems, run until the precision is used up. Digits are the median over them, "
        f"with 0 for no point; a stochastic run is the median of {REPEATS} seeds. Left counts the runs that broke a "
        "lemma or could not compute a step, most often in the claim shown, at the median step shown. With "
        f"refine, only the factors are in the format, and the rest in float64. {sum(row['timed_out'] for row in rows)} "
        "runs met the time limit."
    )
    columns = ["field" if name == "bits" else name for name in columns_for(rows)]
    findings, summary = [key, *_findings(groups)], Table(lines, list(lines[0]))
    return Study("Four methods in hardware formats", Table(rows, columns), findings, summary, partial(_draw, rows))


def _line(method: str, field: str, rows: list[Row]) -> Line:
    left = [row for row in rows if row["failed_claim"]]
    name, _, options = method.partition(":")
    return {
        "method": name,
        "field": options.removeprefix("factor=").replace(":", " ") or field.replace(":round=", " "),
        "solved": sum(row["status"] == "optimal" for row in rows),
        "overflow": sum(row["status"] == "overflow" for row in rows),
        "digits": statistics.median(row["digits"] or 0.0 for row in rows),
        "left": len(left),
        "claim": statistics.mode(row["failed_claim"] for row in left) if left else None,
        "step": statistics.median_low(row["first_failure"] or 0 for row in left) if left else None,
    }


def _findings(groups: dict[tuple[str, str], list[Row]]) -> Iterator[str]:
    def compared(pairs: list[tuple[tuple[str, str], tuple[str, str]]]) -> str:
        gains = [
            (new["digits"] or 0) - (old["digits"] or 0)
            for before, after in pairs
            for old, new in zip(groups[before], groups[after], strict=True)
        ]
        better, worse = sum(gain >= 0.5 for gain in gains), sum(gain <= -0.5 for gain in gains)
        return (
            f"gains half a digit or more in {better} of {len(gains)} runs, and loses as much in {worse}; "
            f"the median gain is {statistics.median(gains):.1f} digits."
        )

    pairs = [((method, name), (method, f"{name}:round=stochastic")) for method in METHODS for name in _NARROW]
    yield f"Against rounding to nearest, stochastic rounding {compared(pairs)}"
    for name in _NARROW:
        factored = [f"{method}:factor={name}:refine=" for method in _REFINED]
        pairs = [((each + "0", "float64"), (each + "3", "float64")) for each in factored]
        yield f"With factors in {name}, refining three times in float64 {compared(pairs)}"


def _draw(rows: list[Row]) -> Iterator[Picture]:
    from exactlp.studies.figures.digits import digits_map

    plain = [row | {"method": row["method"].partition(":")[0]} for row in rows if "factor=" not in row["method"]]
    yield Picture("correct-digits", "Correct digits, by problem and format.", digits_map(plain))
    mixed = [
        row | {"method": name, "field": options or "factor=float64"}
        for row in rows
        for name, _, options in [row["method"].partition(":")]
        if name in _REFINED and row["field"] == "float64"
    ]
    yield Picture("refinement", "Correct digits in float64, with the factors in a narrower format.", digits_map(mixed))
