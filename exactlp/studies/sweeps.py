"""Problems x methods x precisions, and the search for the least precision."""

import warnings
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice

from gmpy2 import mpq

from exactlp.base import limits
from exactlp.base.errors import InputError, InputWarning
from exactlp.base.files import PathLike
from exactlp.base.parallel import Progress, Workers
from exactlp.base.rationals import RationalLike, to_rational
from exactlp.fields import Field, get_field
from exactlp.methods.guard import warn_of_leaks
from exactlp.methods.registry import is_exact, method_name
from exactlp.studies import report
from exactlp.studies.cell import Cell
from exactlp.studies.least_precision import NEIGHBOURS, Search
from exactlp.studies.repeats import median_row, seeded_cells
from exactlp.studies.report import Picture, Study
from exactlp.studies.rows import Row
from exactlp.studies.runner import Runner
from exactlp.studies.subjects import (
    Methods,
    Precisions,
    Problems,
    Subject,
    field_name,
    field_of,
    methods_named,
    precisions,
    subjects,
)
from exactlp.studies.tables import Table, short_names

DEFAULT_METHODS = "simplex,predictor-corrector"
DEFAULT_BITS = "24,53,113"
DEFAULT_LADDER = "8..4096"
COLUMNS = (
    "problem", "method", "bits", "second_fields", "status", "exact_status", "iterations", "error", "last_error",
    "data_error", "method_error", "objective_error", "digits", "digits_low", "digits_high", "first_failure",
    "failed_claim", "leak", "seconds",
)  # fmt: skip
_SEARCH_COLUMNS = (
    "problem",
    "method",
    "bits",
    "second_fields",
    "status",
    "digits",
    "confirmed",
    "lucky",
    "leak",
    "seconds",
)


def sweep(
    problems: Problems,
    methods: Methods = DEFAULT_METHODS,
    bits: Precisions = DEFAULT_BITS,
    *,
    tolerance: RationalLike | None = None,
    audit: bool = False,
    repeats: int = 1,
    time_limit: float | None = None,
    out: PathLike | None = None,
    jobs: int = 1,
    executor: Workers | None = None,
    progress: Progress | None = None,
) -> Table[Row]:
    """What `exactlp sweep` does: a list of rows. `methods` and `bits` may hold your own methods and fields."""
    runner = Runner(out, time_limit, jobs, executor, progress)
    return _published(sweep_study(runner, subjects(problems), methods, bits, tolerance, audit, repeats), out)


def least_bits(
    problems: Problems,
    methods: Methods = DEFAULT_METHODS,
    bits: Precisions = DEFAULT_LADDER,
    *,
    digits: float,
    time_limit: float | None = None,
    out: PathLike | None = None,
    jobs: int = 1,
    executor: Workers | None = None,
    progress: Progress | None = None,
) -> Table[Row]:
    """What `exactlp sweep --digits` does: for each problem and method, the least of `bits` that is enough."""
    runner = Runner(out, time_limit, jobs, executor, progress)
    return _published(search_study(runner, subjects(problems), methods, bits, digits), out)


def _published(study: Study[Row], out: PathLike | None) -> Table[Row]:
    if out is not None:
        report.write(study, out)
    return study.rows


def sweep_study(
    runner: Runner,
    problems: list[Subject],
    methods: Methods,
    bits: Precisions,
    tolerance: RationalLike | None = None,
    audit: bool = False,
    repeats: int = 1,
) -> Study[Row]:
    chosen, widths, stop_at = methods_named(methods), precisions(bits), _tolerance(tolerance)
    _require_size(len(problems) * len(chosen) * len(widths))
    fields = list(dict.fromkeys(map(field_of, widths)))
    _require_distinct([*map(method_name, chosen), *(field.name for field in fields)])
    cells = [
        Cell(problem, method, field, stop_at, audit, runner.time_limit, keeps_course=True)
        for problem in problems
        for method in chosen
        for field in ([get_field("rational")] if is_exact(method) else fields)
    ]
    rows = repeated_rows(runner, cells, _settings("sweep", stop_at, audit), repeats)
    warn_of_leaks((row["leak"] for row in rows if row["leak"]), stacklevel=3)
    by_bits = all(field.bits is None or field.name == field_name(field.bits) for field in fields)
    columns = [name if name != "bits" or by_bits else "field" for name in columns_for(rows)]
    return Study("Precision sweep", Table(rows, columns), list(remarks(rows)), draw=partial(_draw, rows))


def columns_for(rows: list[Row]) -> list[str]:
    is_news = any(row["exact_status"] not in ("optimal", None) for row in rows)
    is_shown = {
        "exact_status": is_news,
        "last_error": any(row["last_error"] not in (None, row["error"]) for row in rows),
    }
    return [name for name in COLUMNS if is_shown.get(name, True)]


def repeated_rows(runner: Runner, cells: list[Cell], settings: dict[str, object], repeats: int) -> list[Row]:
    groups = [seeded_cells(cell, repeats) for cell in cells]
    every = [cell for group in groups for cell in group]
    _require_size(len(every))
    if repeats > 1 and len(every) == len(cells):
        warnings.warn("nothing here has round=stochastic, so each run is made once", InputWarning, stacklevel=4)
    rows = iter(runner.rows(every, settings, list(map(cost, every))))
    return [median_row(list(islice(rows, len(group)))) for group in groups]


def search_study(
    runner: Runner,
    problems: list[Subject],
    methods: Methods,
    bits: Precisions,
    digits: float,
    tolerance: RationalLike | None = None,
    audit: bool = False,
) -> Study[Row]:
    chosen, widths, stop_at = methods_named(methods), precisions(bits), _tolerance(tolerance)
    ladder = sorted({width for width in widths if isinstance(width, int)})
    if not 0 < digits < float("inf"):
        raise InputError("the number of digits must be positive")
    if not ladder or any(isinstance(width, Field) for width in widths) or any(map(is_exact, chosen)):
        raise InputError("a search for digits takes numbers of bits, not fields, and any method but exact")
    _require_size(len(problems) * len(chosen))
    _require_distinct(list(map(method_name, chosen)))
    settings = _settings("least bits", stop_at, audit) | {"digits": digits, "bits": ladder}
    cells = [
        Cell(each, method, field_of(ladder[0]), stop_at, audit, runner.time_limit, wanted_digits=digits)
        for each in problems
        for method in chosen
    ]
    rows = runner.rows([Search(cell, ladder) for cell in cells], settings, list(map(cost, cells)))
    warn_of_leaks((row["leak"] for row in rows if row["leak"]), stacklevel=3)
    remark = (
        f"Each precision gives {digits:g} correct digits, as do the next {NEIGHBOURS} (confirmed), and the one below "
        "it does not. Lucky ones lie a little lower and succeed alone."
    )
    table = Table(rows, _SEARCH_COLUMNS)
    return Study("Least precision", table, [remark, *remarks(rows)], draw=partial(_draw_search, rows))


def cost(cell: Cell) -> float:
    """A rough guess of the time that a cell takes."""
    steps = (cell.field.bits or 64) if method_name(cell.method).startswith(("karmarkar", "short-step")) else 1
    return cell.subject.size**2 * steps * (1 if cell.field.name == "float64" else 10)


def _tolerance(given: RationalLike | None) -> mpq | None:
    if given is not None and to_rational(given) <= 0:
        raise InputError("the tolerance must be positive")
    return None if given is None else to_rational(given)


def _require_size(cells: int) -> None:
    if not 0 < cells <= limits.SWEEP_CELLS:
        raise InputError(f"a sweep of {cells:,} cells is outside the limits (1 to {limits.SWEEP_CELLS:,})")


def _require_distinct(names: Sequence[str]) -> None:
    if len(set(names)) < len(names):
        raise InputError(f"two methods or fields have the name {max(names, key=names.count)!r}")


def _settings(study: str, tolerance: mpq | None, audit: bool) -> dict[str, object]:
    return {"study": study, "tolerance": None if tolerance is None else str(tolerance), "audit": audit}


def remarks(rows: list[Row]) -> Iterator[str]:
    short, methods = short_names(row["problem"] for row in rows), short_names(row["method"] for row in rows)
    if names := list(dict.fromkeys(short[row["problem"]] for row in rows if row["unique"] is False)):
        yield f"The optimum is not unique, so only the objective is compared, in: {', '.join(names)}."
    if counts := {row["repeats"] for row in rows if "repeats" in row}:
        yield f"A stochastic row is the median of {max(counts)} seeds; digits low and high are the worst and the best."
    if places := dict.fromkeys(row["leak"] for row in rows if row["leak"]):
        yield f"A row with a leak was partly computed in doubles, and says nothing of its field: {', '.join(places)}."
    for row in rows:
        place = f"{short[row['problem']]}, {methods[row['method']]}, {row['field']}"
        if row["wrong_verdict"]:
            truth = "has an optimum" if row["exact_status"] == "optimal" else f"is {row['exact_status']}"
            yield f"Wrong verdict in {place}: the method said {row['method_status']}, and the LP {truth}."
        elif row["status"] in ("failed", "refused", "worker_lost", "not_reached"):
            yield f"{place}: {row['message']}"


def _draw(rows: list[Row]) -> Iterator[Picture]:
    from exactlp.studies.figures.errors import sweep_pictures

    return sweep_pictures(rows)


def _draw_search(rows: list[Row]) -> Iterator[Picture]:
    from exactlp.studies.figures.errors import search_pictures

    return search_pictures(rows)
