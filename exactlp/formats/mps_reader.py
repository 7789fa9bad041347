"""MPS, fixed and free."""

import re
from collections.abc import Callable, Iterator

from gmpy2 import mpq

from exactlp.base.errors import InputError, quoted
from exactlp.base.rationals import ONE, ZERO
from exactlp.formats.draft import Draft, Extended, ParseError, Reading
from exactlp.problems.program import LinearProgram

_DATA_SECTIONS = ("ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS")
_VALUE_SECTIONS = ("NAME", "OBJSENSE", "OBJSENS", "OBJNAME")
_UNSUPPORTED = {
    **dict.fromkeys(("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX"), "quadratic terms"),
    "CSECTION": "conic constraints",
    "SOS": "special ordered sets",
    "INDICATORS": "indicator constraints",
    "LAZYCONS": "lazy constraints",
    "USERCUTS": "user cuts",
}
_SECTIONS = {*_DATA_SECTIONS, *_VALUE_SECTIONS, *_UNSUPPORTED, "ENDATA"}
_FIXED_RECORD = re.compile(r" (..) (.{8})  (.{8})  (.{12})   (.{8})  (.{12})")
_SENSE = re.compile(r"(MIN|MAX)(IMI[SZ]E)?", re.IGNORECASE)
_OBJECTIVE, _UNUSED = -1, -2


def read_mps(text: str, reading: Reading, fixed: bool | None = None) -> LinearProgram:
    """Without `fixed`, read by words, and by columns if that fails: only fixed MPS has blanks in names."""
    lines = text.split("\n")
    errors = []
    for by_columns in (False, True) if fixed is None else (fixed,):
        try:
            return _MpsReader(reading, by_columns).read(lines)
        except ParseError as error:
            errors.append(error)
    raise max(errors, key=lambda error: error.line)


class _MpsReader:
    def __init__(self, reading: Reading, by_columns: bool) -> None:
        self.draft = Draft(reading)
        self.by_columns = by_columns
        self.section = ""
        self.seen: set[str] = set()
        self.sense: bool | None = None
        self.sense_comment: bool | None = None
        self.objective_name: str | None = None
        self.row_index: dict[str, int] = {}
        self.row_kinds: list[str] = []
        self.first_sets: dict[str, str] = {}
        self.rhs: dict[int, Extended] = {}
        self.spare_columns: list[str] = []
        self.ranges: dict[int, mpq] = {}
        self.costed: set[int] = set()
        self.bounds_given: dict[int, set[int]] = {-1: set(), 1: set()}

    def read(self, lines: list[str]) -> LinearProgram:
        record: Callable[[list[str]], None] = self._outside
        number = 0
        try:
            for index, line in enumerate(lines):
                words = line.split()
                if not words:
                    continue
                number = index + 1
                if line[0] == "*" or (words[0] == "*" and words[0] not in self.draft.column_index):
                    self._comment(line)
                elif (len(words) < 3 or self.section not in _DATA_SECTIONS) and self._is_header(line, words):
                    record = self._open(words)
                elif self.by_columns and self.section in _DATA_SECTIONS:
                    record(_fixed_fields(line))
                else:
                    record(words)
            return self._finish()
        except InputError as error:
            raise ParseError(self.draft.reading.name, number, str(error)) from None

    def _comment(self, line: str) -> None:
        if line.upper().startswith("*SENSE:") and (sense := _SENSE.fullmatch(line[7:].strip())):
            self.sense_comment = sense[1].upper() == "MAX"

    def _is_header(self, line: str, words: list[str]) -> bool:
        if words[0].upper() not in _SECTIONS:
            return False
        if self.section == "OBJNAME" and self.objective_name is None:
            return not line[0].isspace()
        return len(words) == 1 or not line[0].isspace() or self.section not in _DATA_SECTIONS

    def _open(self, words: list[str]) -> Callable[[list[str]], None]:
        section = words[0].upper().replace("OBJSENSE", "OBJSENS").replace("OBJSENS", "OBJSENSE")
        if section in _UNSUPPORTED:
            raise InputError(f"section {section}: {_UNSUPPORTED[section]} are not supported")
        if self.section == "ENDATA":
            raise InputError(f"section {section} after ENDATA")
        if section in self.seen:
            raise InputError(f"a second {section} section")
        if self.section == "OBJSENSE" and self.sense is None:
            raise InputError("OBJSENSE was given no MIN or MAX")
        if section == "OBJNAME" and "ROWS" in self.seen:
            raise InputError("OBJNAME must come before ROWS")
        self.section = section
        self.seen.add(section)
        record = {
            "OBJSENSE": self._objective_sense,
            "OBJNAME": self._objective_name,
            "ROWS": self._row,
            "COLUMNS": self._column,
            "RHS": self._right_side,
            "RANGES": self._range,
            "BOUNDS": self._bound,
        }.get(section, self._outside)
        if section == "NAME":
            self.draft.name = " ".join(words[1:]) or self.draft.name
        elif words[1:]:
            record(words[1:])
        return record

    def _outside(self, words: list[str]) -> None:
        place = "after ENDATA" if self.section == "ENDATA" else "outside any section"
        raise InputError(f"{quoted(' '.join(words))} stands {place} (a comment starts with *)")

    def _objective_sense(self, words: list[str]) -> None:
        sense = _SENSE.fullmatch(" ".join(words))
        if not sense or self.sense is not None:
            raise InputError(f"OBJSENSE takes one MIN or MAX, not {quoted(' '.join(words))}")
        self.sense = sense[1].upper() == "MAX"

    def _objective_name(self, words: list[str]) -> None:
        if self.objective_name is not None:
            raise InputError("OBJNAME takes one name")
        self.objective_name = " ".join(words)

    def _row(self, words: list[str]) -> None:
        if len(words) != 2 or words[0].upper() not in ("N", "L", "G", "E"):
            raise InputError(f"expected a row type (N, L, G or E) and a name, found {quoted(' '.join(words))}")
        kind, name = words[0].upper(), words[1]
        if name in self.row_index:
            raise InputError(f"row {quoted(name)} is declared twice")
        if kind != "N":
            self.row_index[name] = len(self.row_kinds)
            self.row_kinds.append(kind)
            self.draft.row_names.append(name)
        elif self.objective_name in (None, name):
            self.objective_name, self.row_index[name] = name, _OBJECTIVE
        else:
            self.row_index[name] = _UNUSED

    def _column(self, words: list[str]) -> None:
        draft = self.draft
        if len(words) not in (3, 5):
            raise InputError(
                f"expected a column and one or two pairs of row and value, found {quoted(' '.join(words))}"
            )
        if words[1] not in self.row_index and words[1].strip("'\"").upper() == "MARKER":
            if words[2].strip("'\"").upper() not in ("INTORG", "INTEND"):
                raise InputError(f"the marker {words[2]} is not supported")
            draft.drop_integrality(f"marker {words[2]}")
            return
        j = draft.column_index.get(words[0])
        if j is None:
            j = draft.column(words[0])
        column = draft.columns[j]
        for k in (1, 3) if len(words) == 5 else (1,):
            i, value = self.row_index.get(words[k]), draft.numbers[words[k + 1]]
            if i is None:
                raise InputError(f"row {quoted(words[k])} is not declared in ROWS")
            if i >= 0 and i not in column:
                column[i] = value
            elif i == _OBJECTIVE and j not in self.costed:
                draft.cost[j] = value
                self.costed.add(j)
            elif i != _UNUSED:
                raise InputError(f"column {quoted(words[0])} has a repeated entry in row {quoted(words[k])}")

    def _right_side(self, words: list[str]) -> None:
        for i, text in self._row_values(words, self.rhs):
            value = self.rhs[i] = self.draft.extended(text)
            if isinstance(value, float) and (i < 0 or self.row_kinds[i] != ("L" if value > 0 else "G")):
                raise InputError(f"this row cannot have the right side {text}")

    def _range(self, words: list[str]) -> None:
        for i, text in self._row_values(words, self.ranges):
            if i == _OBJECTIVE:
                self.draft.warn("objective range", "a range on the objective row means nothing, and was passed over")
            self.ranges[i] = self.draft.numbers[text]

    def _row_values(self, words: list[str], known: dict[int, mpq]) -> Iterator[tuple[int, str]]:
        if not 2 <= len(words) <= 5:
            raise InputError(
                f"expected one or two pairs of row and value in {self.section}, found {quoted(' '.join(words))}"
            )
        named = len(words) % 2
        for name, text in zip(words[named::2], words[named + 1 :: 2], strict=True):
            i = self.row_index.get(name)
            if i is None:
                raise InputError(f"row {quoted(name)} is not declared in ROWS")
            self.draft.extended(text)
            if self._in_first_set(words[0] if named else "") and i != _UNUSED:
                if i in known:
                    raise InputError(f"row {quoted(name)} has a repeated entry in {self.section}")
                yield i, text

    def _in_first_set(self, name: str) -> bool:
        first = self.first_sets.setdefault(self.section, name)
        if name != first:
            self.draft.warn(self.section, f"only the first {self.section} set, {first!r}, counts; {name!r} is ignored")
        return name == first

    def _bound(self, words: list[str]) -> None:
        draft, kind, rest = self.draft, words[0].upper(), words[1:]
        if kind in ("BV", "LI", "UI"):
            draft.drop_integrality(f"bound type {kind}")
        if kind in ("UP", "LO", "FX", "LI", "UI"):
            if len(rest) < 2:
                raise InputError(f"bound type {kind} needs a column and a value")
            value = draft.extended(rest.pop())
        elif kind in ("FR", "MI", "PL", "BV"):
            value = ZERO
            if len(rest) == 3 or (
                len(rest) == 2 and rest[1] not in draft.column_index and rest[0] in draft.column_index
            ):
                draft.extended(rest.pop())  # some writers add a value that means nothing
        else:
            raise InputError(
                "semi-continuous bounds are not supported" if kind == "SC" else f"unknown bound type {quoted(kind)}"
            )
        if len(rest) not in (1, 2):
            raise InputError(f"expected a bound set and a column, found {quoted(' '.join(rest))}")
        if self._in_first_set(rest[0] if len(rest) == 2 else ""):
            if rest[-1] not in draft.column_index:
                self._spare_column(rest[-1])
            self._set_bounds(kind, rest[-1], value)

    def _spare_column(self, name: str) -> None:
        if re.fullmatch(r"[-+.0-9eE]*[0-9][.]?", name):  # a value, where a name has gone missing
            raise InputError(f"column {quoted(name)} is not declared in COLUMNS")
        self.draft.column(name)
        self.spare_columns.append(name)

    def _set_bounds(self, kind: str, name: str, value: Extended) -> None:
        draft, j = self.draft, self.draft.column_index[name]
        for side, bounds, kinds in ((-1, draft.lower, ("LO", "LI", "MI")), (1, draft.upper, ("UP", "UI", "PL"))):
            if kind not in (*kinds, "FX", "FR", "BV"):
                continue
            if kind == "BV":
                new = ONE if side > 0 else ZERO
            else:
                new = None if kind in ("MI", "PL", "FR") else draft.bound(value, side, name)
            if j in self.bounds_given[side] and new != bounds[j]:
                draft.warn("again", f"column {quoted(name)} has a bound set twice; the last one counts")
            bounds[j] = new
            self.bounds_given[side].add(j)

    def _finish(self) -> LinearProgram:
        draft = self.draft
        if spare := self.spare_columns:
            shown = ", ".join(map(quoted, spare[:5])) + (f" and {len(spare) - 5} more" if len(spare) > 5 else "")
            draft.warn("spare", f"in BOUNDS but not in COLUMNS, so empty, or else misspelt: {shown}")
        if self.section != "ENDATA":
            raise InputError("no ENDATA: the file may be cut short")
        if "ROWS" not in self.seen:
            raise InputError("no ROWS section")
        if self.objective_name is not None and self.row_index.get(self.objective_name) != _OBJECTIVE:
            raise InputError(f"OBJNAME names {quoted(self.objective_name)}, which is not an N row")
        if self.sense is None and self.sense_comment:
            draft.warn("sense", "maximising, as the *SENSE comment says; other readers ignore it")
        draft.maximize = bool(self.sense_comment if self.sense is None else self.sense)
        draft.constant = -self.rhs.get(_OBJECTIVE, ZERO)
        for i, (kind, name) in enumerate(zip(self.row_kinds, draft.row_names, strict=True)):
            low = high = self.rhs.get(i, ZERO)
            width = self.ranges.get(i)
            if width is not None:
                if isinstance(low, float):
                    raise InputError(f"row {quoted(name)} has a range and an infinite right side")
                if kind == "L" or (kind == "E" and width < 0):
                    low -= abs(width)
                else:
                    high += abs(width)
            draft.row_lower.append(None if kind == "L" and width is None else draft.bound(low, -1, name))
            draft.row_upper.append(None if kind == "G" and width is None else draft.bound(high, 1, name))
        names = list(draft.column_index)
        for j in sorted(self.bounds_given[1] - self.bounds_given[-1]):
            if (upper := draft.upper[j]) is not None and upper < 0:
                draft.lower[j] = None
                draft.warn(
                    "negative",
                    f"column {quoted(names[j])} has a negative UP bound and no lower bound, so it gets minus infinity",
                )
        return draft.finish()


def _fixed_fields(line: str) -> list[str]:
    record = _FIXED_RECORD.fullmatch(line.rstrip().ljust(61))
    if not record:
        raise InputError("the fields are not in the columns of fixed MPS")
    return [field.strip() for field in record.groups() if not field.isspace()]
