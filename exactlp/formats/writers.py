"""Free MPS and LP text. A number with no finite decimal is written as p/q."""

import re
import warnings
from collections.abc import Callable, Iterable, Sequence

from gmpy2 import mpq

from exactlp.base.errors import InputError, InputWarning, quoted
from exactlp.base.files import plain
from exactlp.base.rationals import exact_text
from exactlp.formats.lp_reader import INFINITY, KEYWORDS, NAME, RANGE_COMMENT
from exactlp.problems.program import Bound, LinearProgram


def mps_text(problem: LinearProgram) -> str:
    def fits(name: str) -> bool:
        return bool(re.fullmatch(r"[^\s*\x00-\x1f][^\s\x00-\x1f]*", name))

    rows, columns = _writable(problem.row_names, "R", fits), _writable(problem.column_names, "C", fits)
    objective = _unused("obj", set(rows))
    kinds, rhs = [f" N  {objective}"], []
    ranges: list[str] = []
    if problem.constant:
        rhs.append(_record("", "RHS", objective, exact_text(-problem.constant)))
    for name, low, high in zip(rows, problem.row_lower, problem.row_upper, strict=True):
        kinds.append(f" {'L' if low is None else 'E' if low == high else 'G'}  {name}")
        if (side := high if low is None else low) is None or side:
            rhs.append(_record("", "RHS", name, _limit(side, "")))
        if low is not None and high is not None and low != high:
            if low > high:
                raise InputError(f"row {quoted(name)} has crossed bounds, which MPS cannot state; write .lp")
            ranges.append(_record("", "RNG", name, exact_text(high - low)))
    entries, bounds = [], []
    for j, (name, column) in enumerate(zip(columns, problem.matrix.columns, strict=True)):
        if problem.cost[j] or not column:
            entries.append(_record("", name, objective, exact_text(problem.cost[j])))
        entries += [_record("", name, rows[i], exact_text(value)) for i, value in column.items()]
        bounds += [_record(kind, "BND", name, text) for kind, text in _mps_bounds(problem.lower[j], problem.upper[j])]
    lines = [f"NAME          {' '.join(problem.name.split())}".rstrip()]
    lines += ["OBJSENSE", "    MAX"] if problem.maximize else []
    lines += ["ROWS", *kinds, "COLUMNS", *entries, "RHS", *rhs]
    lines += ["RANGES", *ranges] if ranges else []
    lines += ["BOUNDS", *bounds] if bounds else []
    return "\n".join([*lines, "ENDATA", ""])


def lp_text(problem: LinearProgram) -> str:
    reserved = {*INFINITY, "free", *(keyword.split()[0] for keyword in KEYWORDS)}

    def fits(name: str) -> bool:
        return bool(re.fullmatch(NAME, name)) and name.lower() not in reserved

    rows, columns = _writable(problem.row_names, "R", fits), _writable(problem.column_names, "C", fits)
    # Every variable stands in the objective, zeros too: that is what fixes their order.
    objective = _sum(zip(columns, problem.cost, strict=True))
    constant = f" {_signed(problem.constant)}" if problem.constant else ""
    lines = ["Maximize" if problem.maximize else "Minimize", f" {_unused('obj', set(rows))}: {objective}{constant}"]
    lines.append("Subject To")
    taken = {*rows, _unused("obj", set(rows))}
    for name, row, low, high in zip(rows, problem.matrix.rows, problem.row_lower, problem.row_upper, strict=True):
        terms = _sum((columns[j], value) for j, value in row.items()) or (f"0 {columns[0]}" if columns else "")
        if low is None or high is None:
            limit = f">= {_limit(low, '-')}" if high is None else f"<= {exact_text(high)}"
            lines.append(f" {name}: {terms} {limit}")
        elif low == high:
            lines.append(f" {name}: {terms} = {exact_text(low)}")
        else:
            # Other readers have no syntax for a range. A comment tells ours that the two rows are one.
            taken.add(twin := _unused(f"{name}_upper", taken))
            lines += [f" {name}: {terms} >= {exact_text(low)}", f" {twin}: {terms} <= {exact_text(high)}"]
            lines.append(f"{RANGE_COMMENT} {name} {twin}")
    lines.append("Bounds")
    for name, low, high in zip(columns, problem.lower, problem.upper, strict=True):
        if low is None or low or high is not None:
            lines.append(f" {_limit(low, '-')} <= {name} <= {_limit(high, '+')}")
    return "\n".join([*lines, "End", ""])


def _mps_bounds(low: Bound, high: Bound) -> list[tuple[str, str]]:
    if low is None:
        return [("FR", "")] if high is None else [("MI", ""), ("UP", exact_text(high))]
    if high is None:
        return [("LO", exact_text(low))] if low else []
    if low == high:
        return [("FX", exact_text(low))]
    return ([("LO", exact_text(low))] if low or high < 0 else []) + [("UP", exact_text(high))]


def _record(kind: str, first: str, second: str, value: str) -> str:
    return f" {kind:2} {first:8}  {second:8}  {value}".rstrip()


def _limit(bound: Bound, sign: str) -> str:
    return f"{sign}inf" if bound is None else exact_text(bound)


def _signed(value: mpq) -> str:
    return f"{'-' if value < 0 else '+'} {exact_text(abs(value))}"


def _sum(terms: Iterable[tuple[str, mpq]]) -> str:
    written = [f"{_signed(value)} {name}" for name, value in terms]
    return "\n   ".join(" ".join(written[k : k + 5]) for k in range(0, len(written), 5))


def _unused(name: str, taken: set[str]) -> str:
    while name in taken:
        name += "_"
    return name


def _writable(names: Sequence[str], prefix: str, fits: Callable[[str], bool]) -> list[str]:
    taken, written, changes = set(names), [], []
    for name in names:
        if not fits(name) or plain(name) != name:
            changes.append((name, _unused(prefix + re.sub(r"[^A-Za-z0-9]", "_", name), taken)))
            name = changes[-1][1]
            taken.add(name)
        written.append(name)
    if changes:
        old, new = changes[0]
        message = (
            f"{len(changes)} names that the format cannot hold were changed, such as {quoted(old)} to {quoted(new)}"
        )
        warnings.warn(message, InputWarning, stacklevel=1)
    return written
