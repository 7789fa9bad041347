"""Problems in and out: MPS, CPLEX LP, and the names of generated families."""

import os
import re
from pathlib import Path
from typing import TypedDict

from exactlp.base.errors import InputError, unknown_name
from exactlp.base.files import COMPRESSORS, PathLike, display_name, read_text, write_atomically
from exactlp.formats.draft import Reading
from exactlp.formats.lp_reader import read_lp
from exactlp.formats.mps_reader import read_mps
from exactlp.formats.writers import lp_text, mps_text
from exactlp.problems.families import generate
from exactlp.problems.program import LinearProgram

__all__ = ["read_problem", "write_problem"]

FORMATS = ("mps", "fixed-mps", "free-mps", "lp")
_MPS_SECTION = re.compile(r"^[ \t]*(?:ROWS|ENDATA)[ \t]*$", re.IGNORECASE | re.MULTILINE)
_LP_SENSE = re.compile(r"^[ \t]*(?:min|max)(?:imi[sz]e|imum)?\b", re.IGNORECASE | re.MULTILINE)


class ReadingOptions(TypedDict, total=False):
    """The keywords of `read_problem`."""

    format: str | None
    huge_as_infinite: bool
    shortest_decimals: bool
    relax_integers: bool


def read_problem(
    source: PathLike,
    *,
    format: str | None = None,
    huge_as_infinite: bool = False,
    shortest_decimals: bool = False,
    relax_integers: bool = False,
) -> LinearProgram:
    """Read a file, standard input ("-") or a family such as "hilbert:12". Every number stays exact.

    The format is detected from the content unless given. docs/formats.md explains the options.
    """
    if format not in (None, *FORMATS):
        raise unknown_name("format", str(format), FORMATS)
    if family := family_spelling(source):
        return generate(*family)
    reading = Reading(display_name(source), huge_as_infinite, shortest_decimals, relax_integers)
    return parse_problem(read_text(source), reading, format)


def family_spelling(source: PathLike) -> tuple[str, str] | None:
    """The two halves of FAMILY:SIZE, unless the source is a file."""
    match = re.fullmatch(r"([A-Za-z][\w-]+):([^/\\]*)", source) if isinstance(source, str) else None
    return (match[1].lower(), match[2]) if match and not os.path.exists(source) else None


def parse_problem(text: str, reading: Reading, format: str | None = None) -> LinearProgram:
    if not text.strip():
        raise InputError(f"{reading.name}: the file is empty")
    format = format or _detect(text, reading.name)
    if format == "lp":
        return read_lp(text, reading)
    return read_mps(text, reading, fixed={"fixed-mps": True, "free-mps": False}.get(format))


def write_problem(problem: LinearProgram, path: PathLike) -> None:
    """Write free MPS or LP, as the name's extension says, without losing a digit."""
    writer = {"mps": mps_text, "lp": lp_text}.get(extension(path))
    if writer is None:
        raise InputError(f"{os.fspath(path)}: the name must end in .mps or .lp, before any .gz, .bz2 or .xz")
    write_atomically(path, writer(problem))


def _detect(text: str, name: str) -> str:
    if _LP_SENSE.match(re.sub(r"\\\*.*?\*\\|\\[^\n]*", "", text[:4096]).lstrip()):
        return "lp"
    if _MPS_SECTION.search(text) or extension(name) == "mps":
        return "mps"
    if extension(name) == "lp" or _LP_SENSE.search(text):
        return "lp"
    raise InputError(f"{name}, line 1: neither MPS (no ROWS section) nor LP (no Minimize or Maximize)")


def extension(path: PathLike) -> str:
    suffixes = [suffix for suffix in map(str.lower, Path(path).suffixes) if suffix not in COMPRESSORS]
    return suffixes[-1][1:] if suffixes else ""
