"""Rows as plain text, CSV, LaTeX and HTML. In each, a name stays text whatever it holds."""

import csv
import html
import io
import json
import re
import unicodedata
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

from exactlp.base.errors import printable

Row = dict[str, Any]

_NUMBER = re.compile(r"(-?[0-9.]+)e([+-]?[0-9]+)")
_FIXED = {"digits": ".1f", "objective_digits": ".1f", "seconds": ".2f", "sharpness": ".6f", "wanted_digits": "g"}
_TEXT_COLUMNS = ("problem", "method", "field", "id", "message", "reason", "note", "failed_claim")
_LATEX = {c: "\\" + c for c in "&%$#_{}"} | {"[": "{[}", "]": "{]}", "*": "{*}", "`": r"\`{}"}
_LATEX |= {
    c: rf"\text{name}{{}}"
    for c, name in zip("\\~^<>|", ("backslash", "asciitilde", "asciicircum", "less", "greater", "bar"), strict=True)
}


class Table(list[Row]):
    """A list of rows that prints its main columns as a table, in a terminal or a notebook."""

    def __init__(self, rows: Iterable[Row], columns: Sequence[str]) -> None:
        super().__init__(rows)
        self.columns = [name for name in columns if any(row.get(name) not in (None, []) for row in self)]

    def __repr__(self) -> str:
        lines = [self._headings(), *self._cells()]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        align = [str.rjust if numeric else str.ljust for numeric in self._numeric()]
        padded = ([pad(text, width) for pad, text, width in zip(align, line, widths, strict=True)] for line in lines)
        return "\n".join("  ".join(line).rstrip() for line in padded)

    def _repr_html_(self) -> str:
        styles = [' style="text-align:right"' if numeric else ' style="text-align:left"' for numeric in self._numeric()]

        def line(tag: str, texts: list[str]) -> str:
            cells = (f"<{tag}{style}>{html.escape(text)}</{tag}>" for style, text in zip(styles, texts, strict=True))
            return f"<tr>{''.join(cells)}</tr>\n"

        body = "".join(line("td", texts) for texts in self._cells())
        return f"<table><thead>{line('th', self._headings())}</thead><tbody>\n{body}</tbody></table>"

    def _headings(self) -> list[str]:
        return [name if ":" in name else name.replace("_", " ") for name in self.columns]

    def _cells(self) -> list[list[str]]:
        return [[shown(name, row.get(name)) for name in self.columns] for row in self]

    def _numeric(self) -> list[bool]:
        return [any(type(row.get(name)) in (int, float) for row in self) for name in self.columns]


def shown(column: str, value: Any) -> str:
    if value is None:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return ",".join(map(str, value)) or "-"
    if isinstance(value, float) or _is_number(column, value):
        return format(Decimal(value), _FIXED.get(column, ".1e")) if value or column in _FIXED else "0"
    return printable(str(value))


def _is_number(column: str, value: Any) -> bool:
    """Numbers beyond the range of a double are held as strings."""
    return column not in _TEXT_COLUMNS and isinstance(value, str) and bool(_NUMBER.fullmatch(value))


def csv_text(rows: Sequence[Row]) -> str:
    """Every key. A quote goes before text that a spreadsheet would take for a formula."""

    def field(value: Any) -> Any:
        if isinstance(value, list | dict | bool):
            return json.dumps(value)
        if isinstance(value, str):
            return "'" * value.lstrip().startswith(("=", "+", "-", "@")) + printable(value)
        return value

    stream = io.StringIO()
    writer = csv.DictWriter(stream, list(dict.fromkeys(key for row in rows for key in row)), lineterminator="\n")
    writer.writeheader()
    writer.writerows({key: field(value) for key, value in row.items()} for row in rows)
    return stream.getvalue()


def latex_text(table: Table) -> str:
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
