"""What a sweep ranges over: problems, methods and precisions, from the ways that users spell them."""

import hashlib
import math
import os
import re
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeAlias, TypeVar, Unpack

from exactlp.base import limits
from exactlp.base.errors import InputError, InputWarning, quoted
from exactlp.base.files import PathLike
from exactlp.fields import Field, get_field
from exactlp.formats import ReadingOptions, extension, family_spelling, read_problem
from exactlp.methods.registry import Method, resolved
from exactlp.problems.families import family_size
from exactlp.problems.program import LinearProgram

Problems: TypeAlias = LinearProgram | PathLike | Iterable[LinearProgram | PathLike]
Methods: TypeAlias = str | Method | Iterable[str | Method]
Precisions: TypeAlias = int | str | Field | Iterable[int | str | Field]
T = TypeVar("T")


@dataclass(frozen=True)
class Subject:
    """A problem under the name that the user gave it. A family's member is generated where it is needed."""

    name: str
    digest: str = ""
    size: int = field(default=0, compare=False)
    program: LinearProgram | None = field(default=None, compare=False)

    def problem(self) -> LinearProgram:
        return self.program or read_problem(self.name)


def listed(given: T | Iterable[T]) -> list[T]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def subjects(problems: Problems, **reading: Unpack[ReadingOptions]) -> list[Subject]:
    found = []
    chosen: list[LinearProgram | PathLike] = listed(problems)
    for index, given in enumerate(chosen, 1):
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
                found.append(Subject(str(given), size=family_size(family, sizes)))
        else:
            found.append(_held(os.fspath(given), read_problem(given, **reading)))
    found = list(dict.fromkeys(found))
    if len({each.name for each in found}) < len(found):
        raise InputError("two different problems have the same name")
    return found


def subjects_in(folder: PathLike, largest: float = math.inf) -> list[Subject]:
    """Each MPS or LP file under a folder, if it has at most so many rows and so many columns."""
    if not Path(folder).is_dir():
        raise InputError(f"{folder} is not a folder")
    found = []
    for path in sorted(Path(folder).rglob("*")):
        is_problem = path.is_file() and extension(path) in ("mps", "lp", "sif", "") and not path.name.startswith(".")
        if is_problem and path.stat().st_size <= 100 * largest**2 + 10_000:
            try:
                (subject,) = subjects(path)
            except InputError as error:
                warnings.warn(f"left out {error}", InputWarning, stacklevel=1)
                continue
            if max(subject.problem().shape) <= largest:
                found.append(replace(subject, name=path.relative_to(folder).as_posix()))
    if not found:
        small = "" if largest == math.inf else f", with at most {largest} rows and columns"
        raise InputError(f"{folder} holds no MPS or LP file that can be read{small}")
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


def _split_at_commas(given: Iterable[T | str]) -> list[T | str]:
    found: list[T | str] = []
    for item in given:
        found += [part.strip() for part in item.split(",")] if isinstance(item, str) else [item]
    return found


def methods_named(given: Methods) -> list[str | Method]:
    methods: list[str | Method] = listed(given)
    return list(map(resolved, dict.fromkeys(_split_at_commas(methods))))


def precisions(given: Precisions) -> list[int | Field]:
    """Numbers of bits, ranges of them, field names and fields, with the ranges written out."""
    found: list[int | Field] = []
    items: list[int | str | Field] = listed(given)
    for item in _split_at_commas(items):
        if isinstance(item, Field) or "::" in str(item):
            found.append(get_field(item if isinstance(item, Field) else str(item)))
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


def field_name(bits: int) -> str:
    """What a plain number of bits stands for."""
    return "float64" if bits == 53 else f"mp:{bits}"


def field_of(precision: int | Field) -> Field:
    return get_field(field_name(precision)) if isinstance(precision, int) else precision
