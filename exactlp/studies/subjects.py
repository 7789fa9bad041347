"""What a sweep ranges over: problems, methods and precisions, from the ways that users spell them."""

import hashlib
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from exactlp.base import limits
from exactlp.base.errors import InputError, quoted
from exactlp.fields import Field, get_field
from exactlp.formats import family_spelling, read_problem
from exactlp.methods.registry import Method, is_exact
from exactlp.problems.families import family_size
from exactlp.problems.program import LinearProgram


@dataclass(frozen=True)
class Subject:
    """A problem under the name that the user gave it. A family's member is generated where it is needed."""

    name: str
    digest: str = ""
    size: int = field(default=0, compare=False)
    program: LinearProgram | None = field(default=None, compare=False)

    def problem(self) -> LinearProgram:
        return self.program or read_problem(self.name)


def listed(given: Any) -> list[Any]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def subjects(problems: Any, **reading: Any) -> list[Subject]:
    found = []
    for index, given in enumerate(listed(problems), 1):
        if isinstance(given, LinearProgram):
            found.append(_held(given.name or f"problem {index}", given))
        elif spelling := family_spelling(given):
            family, sizes = spelling
            if ".." in sizes:
                members = span(sizes)
                for end in (members[0], members[-1]):
                    family_size(family, str(end))
                found += [Subject(f"{family}:{n}", size=n) for n in members]
            else:
                found.append(Subject(given, size=family_size(family, sizes)))
        else:
            found.append(_held(os.fspath(given), read_problem(given, **reading)))
    found = list(dict.fromkeys(found))
    if len({each.name for each in found}) < len(found):
        raise InputError("two different problems have the same name")
    return found


def _held(name: str, problem: LinearProgram) -> Subject:
    data = [sorted(column.items()) for column in problem.matrix.columns], problem.cost, problem.all_bounds
    text = repr((data, problem.maximize, problem.constant)).replace("mpq", "")
    return Subject(name, hashlib.sha256(text.encode()).hexdigest(), problem.shape[0], problem)


def span(text: str) -> range:
    """FIRST..LAST or FIRST..LAST:STEP, both ends included."""
    match = re.fullmatch(r"([0-9]{1,20})\.\.([0-9]{1,20})(?::0*([1-9][0-9]{0,20}))?", text)
    if not match or int(match[1]) > int(match[2]):
        raise InputError(f"{quoted(text)} is not a rising range such as 2..14 or 16..256:16")
    if int(match[2]) - int(match[1]) >= limits.SWEEP_CELLS:
        raise InputError(f"{quoted(text)} is past the limit on a sweep's size ({limits.SWEEP_CELLS:,} cells)")
    return range(int(match[1]), int(match[2]) + 1, int(match[3] or 1))


def _split_at_commas(given: Any) -> list[Any]:
    parts = (item.split(",") if isinstance(item, str) else [item] for item in listed(given))
    return [each.strip() if isinstance(each, str) else each for part in parts for each in part]


def methods_named(given: Any) -> list[str | Method]:
    methods = list(dict.fromkeys(_split_at_commas(given)))
    for method in methods:
        is_exact(method)
    return methods


def precisions(given: Any) -> list[int | Field]:
    """Numbers of bits, ranges of them, field names and fields, with the ranges written out."""
    found: list[int | Field] = []
    for item in _split_at_commas(given):
        if isinstance(item, Field):
            found.append(item)
        elif ".." in (text := str(item)) or re.fullmatch(r"-?[0-9]{1,20}", text):
            widths = span(text) if ".." in text else [int(text)]
            if widths[0] < limits.MIN_BITS or widths[-1] > limits.MAX_BITS:
                raise InputError(
                    f"{text} is past the limits on precision ({limits.MIN_BITS} to {limits.MAX_BITS} bits)"
                )
            found += widths
        else:
            found.append(get_field("rational" if text == "exact" else text))
    return found


def field_of(precision: int | Field) -> Field:
    return get_field({53: "float64"}.get(precision, f"mp:{precision}")) if isinstance(precision, int) else precision
