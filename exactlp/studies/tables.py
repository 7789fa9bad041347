"""Rows as plain text, CSV, LaTeX and HTML. In each, a name stays text whatever it holds."""

import csv
import html
import io
import json
import math
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from pathlib import PurePath
from typing import Generic, TypeAlias, TypeVar

from exactlp.base.errors import printable

Line: TypeAlias = Mapping[str, object]
LineT = TypeVar("LineT", bound=Line)

_ENDING = re.compile(r"(?<=.)\.(mps|lp|sif)(\.(gz|bz2|xz))?$", re.IGNORECASE)
_NUMBER = re.compile(r"(-?[0-9.]+)e([+-]?[0-9]+)")
_FIXED = {"digits": ".1f", "objective_digits": ".1f", "seconds": ".2f", "sharpness": ".6f", "wanted_digits": "g"}
_FIXED |= {"digits_low": ".1f", "digits_high": ".1f"}
_DISPENSABLE = (
    "seconds",
    "objective_error",
    "method_error",
    "data_error",
    "iterations",
    "last_error",
    "error",
    "nonzeros",
)
"""The columns that a narrow page does without, in the order in which they go."""
_PROSE = ("problem", "method", "field", "message", "reason")
_TEXT_COLUMNS = (*_PROSE, "id", "note", "failed_claim")
_LATEX = {c: "\\" + c for c in "&%$#_{}"} | {"[": "{[}", "]": "{]}", "*": "{*}", "`": r"\`{}"}
_LATEX |= {
    c: rf"\text{name}{{}}"
    for c, name in zip("\\~^<>|", ("backslash", "asciitilde", "asciicircum", "less", "greater", "bar"), strict=True)
}


class Table(list[LineT], Generic[LineT]):
    """A list of rows that prints its main columns as a table, in a terminal or a notebook."""

    def __init__(self, rows: Iterable[LineT], columns: Sequence[str]) -> None:
        super().__init__(rows)
        lines = list(map(_flattened, self))
        self.columns = [name for name in columns if any(line.get(name) not in (None, [], "") for line in lines)]

    def __repr__(self) -> str:
        return self.text()

    def text(self, width: float = math.inf) -> str:
        """Where the columns would pass the width, long headings take two lines, and then the lesser columns go."""
        columns: dict[str, list[str]] = {}
        for name, heading, numeric, *cells in zip(
            self.columns, self._headings(), self._numeric(), *self._cells(), strict=True
        ):
            columns[name] = _padded(["", heading, *cells], numeric)

        def is_too_wide() -> bool:
            return sum(len(column[0]) + 2 for column in columns.values()) - 2 > width

        if is_too_wide():
            for name, numeric in zip(self.columns, self._numeric(), strict=True):
                _, heading, *cells = (text.strip() for text in columns[name])
                above, _, below = heading.rpartition(" ")
                columns[name] = _padded([above, below, *cells], numeric)
        dropped = []
        for name in _DISPENSABLE:
            if is_too_wide() and name in columns:
                del columns[name]
                dropped.append(name.replace("_", " "))
        lines = ["  ".join(line).rstrip() for line in zip(*columns.values(), strict=True)]
        note = [f"(--json and --out also give: {', '.join(dropped)})"] if dropped else []
        return "\n".join(lines + note).lstrip("\n")

    def _repr_html_(self) -> str:
        styles = [_attributes(name, numeric) for name, numeric in zip(self.columns, self._numeric(), strict=True)]

        def line(tag: str, texts: list[str]) -> str:
            cells = (f"<{tag}{style}>{html.escape(text)}</{tag}>" for style, text in zip(styles, texts, strict=True))
            return f"<tr>{''.join(cells)}</tr>\n"

        body = "".join(line("td", texts) for texts in self._cells())
        return f"<table><thead>{line('th', self._headings())}</thead><tbody>\n{body}</tbody></table>"

    def _headings(self) -> list[str]:
        return [name if ":" in name else name.replace("_", " ") for name in self.columns]

    def _cells(self) -> list[list[str]]:
        short = {name: short_names(str(row.get(name)) for row in self) for name in ("problem", "method")}
        return [
            [
                printable(short[name][str(row.get(name))]) if name in short else cell_text(row, name)
                for name in self.columns
            ]
            for row in map(_flattened, self)
        ]

    def _numeric(self) -> list[bool]:
        lines = list(map(_flattened, self))
        return [any(type(line.get(name)) in (int, float) for line in lines) for name in self.columns]


def _flattened(row: Line) -> Line:
    """With a column for each quantity that a trace watches."""
    watch = row.get("watch")
    if not isinstance(watch, dict):
        return row
    others = {key: value for key, value in row.items() if key != "watch"}
    return others | {f"watch:{name}": value for name, value in watch.items()}


def _attributes(column: str, is_numeric: bool) -> str:
    """Of its cells in HTML."""
    style = f' style="text-align:{"right" if is_numeric else "left"}"'
    return f'{style} class="prose"' if column in _PROSE else style


def _padded(texts: list[str], is_numeric: bool) -> list[str]:
    width = max(map(len, texts))
    return [text.rjust(width) if is_numeric else text.ljust(width) for text in texts]


def short_names(names: Iterable[str]) -> dict[str, str]:
    """Files without their folders and endings, and functions without their files, as far as that tells them apart."""
    paths = {name: PurePath(_ENDING.sub("", name)) for name in names}
    functions = {name: name.rpartition(".py::")[2] for name in paths}
    if any(".py::" in name for name in paths) and len(set(functions.values())) == len(functions):
        return functions
    files = [name for name in paths if _ENDING.search(name) or ".py::" in name or paths[name].is_absolute()]
    for depth in range(1, max((len(paths[name].parts) for name in files), default=0) + 1):
        short = {name: "/".join(paths[name].parts[-depth:]) if name in files else name for name in paths}
        if len(set(short.values())) == len(short):
            return short
    return {name: name for name in paths}


def cell_text(row: Line, column: str) -> str:
    value = row.get(column)
    if column == "digits" and row.get("objective_error" if row.get("unique") is False else "error") == 0:
        return "exact"
    if value is None:
        return "-"
    if column == "leak":
        filename, _, line = str(value).rpartition(":")
        is_named = str(row.get("method")).startswith(f"{filename}::")
        return f"line {line}" if is_named else printable(PurePath(str(value)).name)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return ",".join(map(str, value)) or "-"
    if isinstance(value, float) or (isinstance(value, str) and _is_number(column, value)):
        return format(Decimal(value), _FIXED.get(column, ".1e")) if value or column in _FIXED else "0"
    return printable(str(value))


def _is_number(column: str, value: str) -> bool:
    """Numbers beyond the range of a double are held as strings."""
    return column not in _TEXT_COLUMNS and bool(_NUMBER.fullmatch(value))


def csv_text(rows: Sequence[Line]) -> str:
    """Every key. A quote goes before text that a spreadsheet would take for a formula."""

    def field(value: object) -> object:
        if isinstance(value, list | dict | bool):
            return json.dumps(value)
        if isinstance(value, str):
            is_formula = value.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(value)
            return f"'{printable(value)}" if is_formula else printable(value)
        return value

    stream, rows = io.StringIO(), list(map(_flattened, rows))
    writer = csv.DictWriter(stream, list(dict.fromkeys(key for row in rows for key in row)), lineterminator="\n")
    writer.writeheader()
    writer.writerows({key: field(value) for key, value in row.items()} for row in rows)
    return stream.getvalue()


def latex_text(table: Table[LineT]) -> str:
    """A tabular that needs no package."""

    def cell(column: str, text: str) -> str:
        if _is_number(column, text) and (parts := _NUMBER.fullmatch(text)):
            return rf"${parts[1]} \cdot 10^{{{int(parts[2])}}}$"
        return latex_escaped(text)

    def line(texts: list[str]) -> str:
        return " & ".join(map(cell, table.columns, texts)) + r" \\"

    layout = "".join("r" if numeric else "l" for numeric in table._numeric())
    body = [r"\hline", line(table._headings()), r"\hline", *map(line, table._cells()), r"\hline"]
    return "\n".join([rf"\begin{{tabular}}{{{layout}}}", *body, r"\end{tabular}", ""])


def latex_escaped(text: str) -> str:
    return "".join(map(_latex_character, printable(text)))


def _latex_character(c: str) -> str:
    """pdflatex stops at most characters beyond accented Latin letters, so those are spelt by number."""
    is_latin = c.isascii() or (c <= "\xff" and unicodedata.normalize("NFD", c)[0].isascii()) or c in "ßæÆøØ"
    return _LATEX.get(c, c) if is_latin else f"(U+{ord(c):04X})"
