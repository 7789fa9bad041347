"""Problems x methods x precisions, and the search for the least precision."""

import hashlib
import inspect
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from functools import partial
from typing import Any

from gmpy2 import mpq

from exactlp.base import limits
from exactlp.base.errors import InputError
from exactlp.base.files import PathLike
from exactlp.base.parallel import Progress
from exactlp.base.rationals import to_rational
from exactlp.fields import Field, get_field
from exactlp.methods.registry import Method, is_exact, method_name
from exactlp.studies import report
from exactlp.studies.cell import Cell
from exactlp.studies.least_precision import NEIGHBOURS, Search
from exactlp.studies.report import Picture, Study
from exactlp.studies.runner import Runner
from exactlp.studies.subjects import Subject, field_of, methods_named, precisions, subjects
from exactlp.studies.tables import Row, Table

DEFAULT_METHODS = "simplex,predictor-corrector"
DEFAULT_BITS = "24,53,113"
DEFAULT_LADDER = "8..4096"
COLUMNS = (
    "problem", "method", "bits", "status", "iterations", "error", "data_error", "method_error", "objective_error",
    "digits", "first_failure", "failed_claim", "seconds",
)  # fmt: skip
_SEARCH_COLUMNS = ("problem", "method", "bits", "status", "digits", "confirmed", "lucky", "seconds")


def sweep(
    problems: Any,
    methods: Any = DEFAULT_METHODS,
    bits: Any = DEFAULT_BITS,
    *,
    tolerance: Any = None,
    audit: bool = False,
    time_limit: float | None = None,
    out: PathLike | None = None,
    jobs: int = 1,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Table:
    """What `exactlp sweep` does: a list of rows. `methods` and `bits` may hold your own methods and fields."""
    runner = Runner(out, time_limit, jobs, executor, progress)
    return _published(sweep_study(runner, subjects(problems), methods, bits, tolerance, audit), out)


def least_bits(
    problems: Any,
    methods: Any = DEFAULT_METHODS,
    bits: Any = DEFAULT_LADDER,
    *,
    digits: float,
    time_limit: float | None = None,
    out: PathLike | None = None,
    jobs: int = 1,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Table:
    """What `exactlp sweep --digits` does: for each problem and method, the least of `bits` that is enough."""
    runner = Runner(out, time_limit, jobs, executor, progress)
    return _published(search_study(runner, subjects(problems), methods, bits, digits), out)


def _published(study: Study, out: PathLike | None) -> Table:
    if out is not None:
        report.write(study, out)
    return study.rows


def sweep_study(
    runner: Runner, problems: list[Subject], methods: Any, bits: Any, tolerance: Any = None, audit: bool = False
) -> Study:
    methods, widths, tolerance = methods_named(methods), precisions(bits), _tolerance(tolerance)
    _require_size(len(problems) * len(methods) * len(widths))
    fields = list(dict.fromkeys(map(field_of, widths)))
    settings = _settings("sweep", problems, methods, tolerance, audit) | {"fields": _identities(fields)}
    cells = [
        Cell(problem, method, field, tolerance, audit, runner.time_limit)
        for problem in problems
        for method in methods
        for field in ([get_field("rational")] if is_exact(method) else fields)
    ]
    rows = runner.rows(cells, settings, list(map(cost, cells)))
    named_by_bits = len({field.bits for field in fields}) == len(fields)
    columns = [name if name != "bits" or named_by_bits else "field" for name in COLUMNS]
    return Study("Precision sweep", Table(rows, columns), list(_remarks(rows)), draw=partial(_draw, rows))


def search_study(
    runner: Runner,
    problems: list[Subject],
    methods: Any,
    bits: Any,
    digits: float,
    tolerance: Any = None,
    audit: bool = False,
) -> Study:
    methods, widths, tolerance = methods_named(methods), precisions(bits), _tolerance(tolerance)
    ladder = sorted({width for width in widths if isinstance(width, int)})
    if not 0 < digits < float("inf"):
        raise InputError("the number of digits must be positive")
    if not ladder or any(isinstance(width, Field) for width in widths) or any(map(is_exact, methods)):
        raise InputError("a search for digits takes numbers of bits, not fields, and any method but exact")
    _require_size(len(problems) * len(methods))
    settings = _settings("least bits", problems, methods, tolerance, audit) | {"digits": digits, "bits": ladder}
    first = field_of(ladder[0])
    cells = [Cell(each, method, first, tolerance, audit, runner.time_limit) for each in problems for method in methods]
    rows = runner.rows([Search(cell, digits, ladder) for cell in cells], settings, list(map(cost, cells)))
    remark = (
        f"Each precision gives {digits:g} correct digits, as do the next {NEIGHBOURS} (confirmed), and the one below "
        "it does not. Lucky ones lie a little lower and succeed alone."
    )
    table = Table(rows, _SEARCH_COLUMNS)
    return Study("Least precision", table, [remark, *_remarks(rows)], draw=partial(_draw_search, rows))


def cost(cell: Cell) -> float:
    """A rough guess of the time that a cell takes."""
    steps = (cell.field.bits or 64) if method_name(cell.method).startswith(("karmarkar", "short-step")) else 1
    return cell.subject.size**2 * steps * (1 if cell.field.name == "float64" else 10)


def _tolerance(given: Any) -> mpq | None:
    if given is not None and to_rational(given) <= 0:
        raise InputError("the tolerance must be positive")
    return None if given is None else to_rational(given)


def _require_size(cells: int) -> None:
    if not 0 < cells <= limits.SWEEP_CELLS:
        raise InputError(f"a sweep of {cells:,} cells is outside the limits (1 to {limits.SWEEP_CELLS:,})")


def _settings(
    study: str, problems: list[Subject], methods: list[str | Method], tolerance: mpq | None, audit: bool
) -> dict[str, Any]:
    return {
        "study": study,
        "problems": {each.name: each.digest for each in problems},
        "methods": _identities(methods),
        "tolerance": None if tolerance is None else str(tolerance),
        "audit": audit,
    }


def _identities(items: Sequence[Any]) -> dict[str, str]:
    """By name, with a digest of the source of a user's own, so that an edited method is not mixed with the old."""
    identities = {}
    for item in items:
        name, code = (item.name, type(item)) if isinstance(item, Field) else (method_name(item), item)
        if name in identities:
            raise InputError(f"two methods or fields have the name {name!r}")
        try:
            is_ours = isinstance(code, str) or code.__module__.startswith("exactlp.")
            identities[name] = "" if is_ours else hashlib.sha256(inspect.getsource(code).encode()).hexdigest()
        except (OSError, TypeError, AttributeError):
            identities[name] = ""
    return identities


def _remarks(rows: list[Row]) -> Iterator[str]:
    if names := list(dict.fromkeys(row["problem"] for row in rows if row["unique"] is False)):
        yield f"The optimum is not unique, so only the objective is compared, in: {', '.join(names)}."
    for row in rows:
        if row["status"] in ("failed", "refused", "worker_lost", "not_reached"):
            yield f"{row['problem']}, {row['method']}, {row['field']}: {row['message']}"


def _draw(rows: list[Row]) -> Iterator[Picture]:
    from exactlp.studies.figures.errors import sweep_pictures

    return sweep_pictures(rows)


def _draw_search(rows: list[Row]) -> Iterator[Picture]:
    from exactlp.studies.figures.errors import search_pictures

    return search_pictures(rows)
