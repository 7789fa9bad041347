"""Which rows and bounds a certificate leans on."""

from collections.abc import Iterator
from typing import NamedTuple

from gmpy2 import mpq

from exactlp.base.rationals import ONE, brief_text
from exactlp.certify.certificate import Certificate, in_order
from exactlp.problems.program import LinearProgram


class Use(NamedTuple):
    index: int  # type: ignore[assignment]
    """Variables come first, then rows."""
    is_lower: bool
    bound: mpq
    multiplier: mpq


def bounds_used(problem: LinearProgram, certificate: Certificate) -> Iterator[Use]:
    """For a valid optimal or infeasible certificate: the multipliers that add up to its objective, or to 0."""
    lower, upper = problem.all_bounds
    y = in_order(problem.row_names, certificate.y)
    if certificate.status == "optimal":
        multipliers, sense = problem.reduced_costs(y) + y, problem.sense
    else:
        for k, (low, high) in enumerate(zip(lower, upper, strict=True)):
            if low is not None and high is not None and low > high:
                yield from (Use(k, True, low, ONE), Use(k, False, high, -ONE))
                return
        multipliers, sense = [-price for price in problem.matrix.transposed_times(y)] + y, 1
    for k, multiplier in enumerate(multipliers):
        if multiplier:
            is_lower = sense * multiplier > 0
            yield Use(k, is_lower, (lower if is_lower else upper)[k], multiplier)


def describe_conflict(problem: LinearProgram, certificate: Certificate, most: int = 20) -> str:
    names, width = problem.column_names + problem.row_names, len(problem.cost)
    groups: dict[str, list[str]] = {"rows": [], "bounds": []}
    for use in bounds_used(problem, certificate):
        relation = f"{names[use.index]} {'>=' if use.is_lower else '<='} {brief_text(use.bound)}"
        groups["bounds" if use.index < width else "rows"].append(relation)
    parts = [
        f"{kind} {', '.join(items[:most])}" + (f" and {len(items) - most} more" if len(items) > most else "")
        for kind, items in groups.items()
        if items
    ]
    return "no point satisfies " + " together with ".join(parts)


def conflict_size(problem: LinearProgram, certificate: Certificate) -> tuple[mpq, mpq]:
    """By how much the rows and bounds in conflict miss, with weights of at most 1; and that as a share of them."""
    uses = list(bounds_used(problem, certificate))
    terms = [use.multiplier * use.bound for use in uses]
    return sum(terms) / max(abs(use.multiplier) for use in uses), sum(terms) / sum(map(abs, terms))
