"""What the MPS and LP readers share: their options, their numbers, and the problem they fill in."""

import math
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from gmpy2 import mpq

from exactlp.base.errors import InputError, InputWarning, quoted
from exactlp.base.rationals import ZERO, parse_rational
from exactlp.base.sparse import SparseMatrix, SparseVector
from exactlp.problems.program import Bound, LinearProgram

Extended: TypeAlias = mpq | float
"""A rational, or the float inf or -inf."""

_HUGE = mpq(10**20)


@dataclass(frozen=True)
class Reading:
    name: str
    huge_as_infinite: bool = False
    shortest_decimals: bool = False
    relax_integers: bool = False


class ParseError(InputError):
    def __init__(self, name: str, line: int, cause: str) -> None:
        super().__init__(f"{name}, line {line}: {cause}")
        self.name, self.line, self.cause = name, line, cause

    def __reduce__(self) -> tuple[type, tuple[str, int, str]]:
        return ParseError, (self.name, self.line, self.cause)


class Numbers(dict[str, mpq]):
    """Text to rational, remembered: most files repeat a few values."""

    def __init__(self, shortest_decimals: bool) -> None:
        self.shortest_decimals = shortest_decimals

    def __missing__(self, text: str) -> mpq:
        value = parse_rational(text)
        if self.shortest_decimals and "/" not in text and 1e-300 < abs(value) < 1e300:
            value = parse_rational(repr(float(value)))
        self[text] = value
        return value


class Draft:
    """Its errors name no place; the reader adds the file and the line."""

    def __init__(self, reading: Reading) -> None:
        self.reading = reading
        self.numbers = Numbers(reading.shortest_decimals)
        self.name = Path(reading.name).name.split(".")[0]
        self.maximize = False
        self.constant = ZERO
        self.row_names: list[str] = []
        self.row_lower: list[Bound] = []
        self.row_upper: list[Bound] = []
        self.column_index: dict[str, int] = {}
        self.columns: list[SparseVector] = []
        self.cost: list[mpq] = []
        self.lower: list[Bound] = []
        self.upper: list[Bound] = []
        self._warnings: dict[str, str] = {}

    def column(self, name: str) -> int:
        j = self.column_index.setdefault(name, len(self.columns))
        if j == len(self.columns):
            self.columns.append({})
            self.cost.append(ZERO)
            self.lower.append(ZERO)
            self.upper.append(None)
        return j

    def extended(self, text: str) -> Extended:
        if text[-1:].isalpha() and text.lower().lstrip("+-") in ("inf", "infinity"):
            return -math.inf if text.startswith("-") else math.inf
        return self.numbers[text]

    def bound(self, value: Extended, side: int, owner: str) -> Bound:
        """A value as a lower (side -1) or an upper (side 1) bound."""
        if isinstance(value, float):
            if value * side < 0:
                raise InputError(f"{quoted(owner)} has {'an upper' if side > 0 else 'a lower'} bound of {value:+}")
            return None
        if value * side >= _HUGE:
            if self.reading.huge_as_infinite:
                return None
            self.warn(
                "huge",
                f"{quoted(owner)} has a bound of size 1e20 or more; such bounds are read literally "
                "(--huge-as-infinite reads them as infinite)",
            )
        return value

    def drop_integrality(self, cause: str) -> None:
        if not self.reading.relax_integers:
            raise InputError(f"{cause}: integer variables are not supported (--relax-integers drops integrality)")
        self.warn("integers", "integrality was dropped")

    def warn(self, kind: str, message: str) -> None:
        """Once for each kind, and only if the whole file turns out to be readable."""
        self._warnings.setdefault(kind, message)

    def finish(self) -> LinearProgram:
        for message in self._warnings.values():
            warnings.warn(f"{self.reading.name}: {message}", InputWarning, stacklevel=1)
        columns = [
            column if all(column.values()) else {i: value for i, value in column.items() if value}
            for column in self.columns
        ]
        return LinearProgram(
            SparseMatrix(len(self.row_names), columns),
            self.cost,
            self.row_lower,
            self.row_upper,
            self.lower,
            self.upper,
            self.row_names,
            list(self.column_index),
            self.maximize,
            self.constant,
            self.name,
        )
