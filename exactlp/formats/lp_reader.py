"""The CPLEX LP format."""

import math
import re
from dataclasses import replace

from gmpy2 import mpq

from exactlp.base.errors import InputError, quoted
from exactlp.base.rationals import ONE, ZERO
from exactlp.base.sparse import SparseMatrix, SparseVector
from exactlp.formats.draft import Draft, Extended, ParseError, Reading
from exactlp.problems.program import Bound, LinearProgram

_LETTER = r"""(?:[^\W\d²³¹¼½¾⁰-⁹]|[!"#$%&?@`'{}|~])"""
NAME = rf"{_LETTER}(?:{_LETTER}|[0-9.,;()]|\[[\w,.'\"-]*\])*"
_NUMBER = r"[0-9]+/[0-9]+(?![.0-9])|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_TOKEN = re.compile(
    rf"(?P<name>{NAME})|(?P<number>{_NUMBER})|(?P<sign>[+-])|(?P<relation><=|>=|=<|=>|==|[<>=])|(?P<other>\S)"
)
# A starred comment may span lines, but one that is never closed ends with its line, as any other does.
_COMMENT = re.compile(r"\\\*[^\\]*\*\\|\\[^\n]*")
KEYWORDS = {
    **dict.fromkeys(("min", "minimize", "minimise", "minimum"), "min"),
    **dict.fromkeys(("max", "maximize", "maximise", "maximum"), "max"),
    **dict.fromkeys(("subject to", "such that", "st", "s.t.", "st.", "s.t"), "rows"),
    **dict.fromkeys(("bound", "bounds"), "bounds"),
    **dict.fromkeys(("gen", "general", "generals", "int", "integer", "integers"), "general"),
    **dict.fromkeys(("bin", "binary", "binaries"), "binary"),
    **dict.fromkeys(("semi", "semis"), "semi-continuous variables"),
    **dict.fromkeys(("lazy constraints", "user cuts"), "lazy constraints and user cuts"),
    "sos": "special ordered sets",
    "end": "end",
}
INFINITY = ("inf", "infinity")
RANGE_COMMENT = "\\ one ranged row:"


def read_lp(text: str, reading: Reading) -> LinearProgram:
    reader = _LpReader(text, reading)
    try:
        return _with_ranges(reader.read(), re.findall(rf"^{re.escape(RANGE_COMMENT)} (\S+) (\S+)", text, re.MULTILINE))
    except InputError as error:
        raise ParseError(reading.name, reader.lines[reader.at], str(error)) from None


def _with_ranges(problem: LinearProgram, pairs: list[tuple[str, str]]) -> LinearProgram:
    """Join each pair of rows that our writer made of a range, if they are still its two sides."""
    if not pairs:
        return problem
    index, rows = {name: i for i, name in enumerate(problem.row_names)}, problem.matrix.rows
    lower, upper, joined = problem.row_lower, list(problem.row_upper), set[int]()
    for i, k in ((index[one], index[other]) for one, other in pairs if one in index and other in index):
        if i != k and not joined & {i, k} and upper[i] is None and lower[k] is None and rows[i] == rows[k]:
            upper[i] = upper[k]
            joined.add(k)
    kept = [i for i in range(len(rows)) if i not in joined]
    return replace(
        problem,
        matrix=SparseMatrix.from_rows([rows[i] for i in kept], len(problem.cost)),
        row_lower=[lower[i] for i in kept],
        row_upper=[upper[i] for i in kept],
        row_names=[problem.row_names[i] for i in kept],
    )


class _LpReader:
    def __init__(self, text: str, reading: Reading) -> None:
        self.draft = Draft(reading)
        self.kinds: list[str | None] = []
        self.texts: list[str] = []
        self.lines: list[int] = []
        self.at = 0
        self.labels: set[str] = set()
        self.lower_given: set[int] = set()
        bare = _COMMENT.sub(lambda comment: "\n" * comment[0].count("\n") or " ", text)
        for number, line in enumerate(bare.split("\n"), 1):
            for token in _TOKEN.finditer(line):
                self.kinds.append(token.lastgroup)
                self.texts.append(token[0])
                self.lines.append(number)
        self.kinds += [None] * 3
        self.texts += [""] * 3
        self.lines += (self.lines[-1:] or [1]) * 3

    def read(self) -> LinearProgram:
        sense = KEYWORDS.get(self.texts[0].lower())
        if sense not in ("min", "max"):
            raise self._unexpected("Minimize or Maximize (a comment starts with a backslash)")
        self.draft.maximize = sense == "max"
        self.at = 2 if self.texts[1] == ":" else 1
        if not self._section():
            self._label()
            terms, self.draft.constant = self._expression()
            for j, value in terms.items():
                self.draft.cost[j] = value
        while (section := self._open_section()) != "end":
            statement = {"rows": self._row, "bounds": self._bound}.get(section)
            while not self._section() and self.kinds[self.at]:
                statement() if statement else self._discrete(section)
        if self.kinds[self.at]:
            raise InputError(f"{quoted(self.texts[self.at])} stands after End")
        return self._finish()

    def _section(self) -> tuple[str, int] | None:
        """The section that starts here, and its length in tokens. A keyword used as a name starts none."""
        at = self.at
        if self.kinds[at] != "name" or self.lines[at - 1] == self.lines[at]:
            return None
        for length in (2, 1):
            section = KEYWORDS.get(" ".join(self.texts[at : at + length]).lower().rstrip())
            after = at + length
            if section is None or (length == 2 and not self.kinds[at + 1]):
                continue
            if self.lines[after] != self.lines[at] or not self.kinds[after]:
                return section, length
            if self.texts[after] == ":":
                alone = self.lines[after + 1] != self.lines[at]
                heading = length == 2 or (alone and section in ("rows", "bounds"))
                return (section, length + 1) if heading else None
            if "".join(self.texts[at : at + 3]).lower() == "semi-continuous":
                return section, 3
            used = self.kinds[after] in ("sign", "relation") or self.texts[after].lower() == "free"
            return None if used and length == 1 and (section != "rows" or self.draft.row_names) else (section, length)
        return None

    def _open_section(self) -> str:
        if not self.kinds[self.at]:
            raise InputError("no End: the file may be cut short")
        found = self._section()
        if found is None:
            raise self._unexpected("+, - or a section such as Subject To")
        section, length = found
        if section in ("min", "max"):
            raise InputError("a second objective")
        self.at += length
        if section not in ("rows", "bounds", "general", "binary", "end") and not self._section():
            raise InputError(f"{section} are not supported")
        return section

    def _label(self) -> str | None:
        if self.kinds[self.at] in ("name", "number") and self.texts[self.at + 1] == ":":
            self.at += 2
            return self.texts[self.at - 2]
        return None

    def _expression(self) -> tuple[SparseVector, mpq]:
        """A sum of terms and constants. It ends before the first token that does not continue it."""
        kinds, texts = self.kinds, self.texts
        terms: SparseVector = {}
        constant, first = ZERO, True
        while first or kinds[self.at] == "sign":
            if first and (self._section() or kinds[self.at] in ("relation", None)):
                break
            first, negative = False, self._signs()
            has_number = kinds[self.at] == "number"
            value = self.draft.numbers[texts[self.at]] if has_number else ONE
            starred = has_number and texts[self.at + 1] == "*"
            self.at += has_number + starred
            if negative:
                value = -value
            if kinds[self.at] == "name" and texts[self.at + 1] != ":" and not self._section():
                j = self._variable()
                terms[j] = terms[j] + value if j in terms else value
            elif has_number and not starred:
                constant += value
            else:
                raise self._unexpected("a number or a variable")
        return terms, constant

    def _signs(self) -> bool:
        negative = False
        while self.kinds[self.at] == "sign":
            negative ^= self.texts[self.at] == "-"
            self.at += 1
        return negative

    def _variable(self) -> int:
        if self.kinds[self.at] != "name" or self.texts[self.at].lower() in INFINITY:
            raise self._unexpected("a variable")
        self.at += 1
        return self.draft.column(self.texts[self.at - 1])

    def _is_value(self, at: int) -> bool:
        return self.kinds[at] == "number" or self.texts[at].lower() in INFINITY

    def _value(self) -> Extended:
        negative = self._signs()
        if not self._is_value(self.at):
            raise self._unexpected("a number (variables belong on the left)")
        value = self.draft.extended(self.texts[self.at])
        self.at += 1
        return -value if negative else value

    def _relation(self) -> int:
        """1 for <=, -1 for >=, 0 for =."""
        if self.kinds[self.at] != "relation":
            raise self._unexpected("an operator: +, -, <=, >= or =")
        self.at += 1
        return ("<" in self.texts[self.at - 1]) - (">" in self.texts[self.at - 1])

    def _leading_limit(self) -> list[tuple[int, Extended]]:
        """`2 <=` before an expression, as the limit `>= 2` on it."""
        at = self.at + (self.kinds[self.at] == "sign")
        if not (self._is_value(at) and self.kinds[at + 1] == "relation"):
            return []
        value = self._value()
        return [(-self._relation(), value)]

    def _limits(self, leading: list[tuple[int, Extended]]) -> list[tuple[int, Extended]]:
        limits = leading
        if not leading or self.kinds[self.at] == "relation":
            limits = [*leading, (self._relation(), self._value())]
        if len(limits) == 2 and limits[0][0] * limits[1][0] >= 0:
            self.at -= 1
            raise InputError("the two relations of a range must both be <= or both be >=")
        self.at += self.texts[self.at] == ";"
        if self.kinds[self.at] and self.lines[self.at] == self.lines[self.at - 1] and self.texts[self.at + 1] != ":":
            raise self._unexpected("the end of the line (the right side is one number)")
        return limits

    def _sides(self, limits: list[tuple[int, Extended]], owner: str, shift: mpq = ZERO) -> dict[int, Bound]:
        self.at -= 1  # so that an error names this statement's line
        sides = {
            side: self.draft.bound(value if isinstance(value, float) else value - shift, side, owner)
            for relation, value in limits
            for side in ((relation,) if relation else (-1, 1))
        }
        self.at += 1
        return sides

    def _row(self) -> None:
        draft, label = self.draft, self._label()
        if label in self.labels:
            raise InputError(f"row {quoted(label or '')} is declared twice")
        if label:
            self.labels.add(label)
        leading = self._leading_limit()
        start = self.at
        terms, constant = self._expression()
        if self.at == start and leading:
            raise self._unexpected("an expression")
        i = len(draft.row_names)
        sides = self._sides(self._limits(leading), label or f"row {i + 1}", constant)
        draft.row_names.append(label or "")
        draft.row_lower.append(sides.get(-1))
        draft.row_upper.append(sides.get(1))
        for j, value in terms.items():
            draft.columns[j][i] = value

    def _bound(self) -> None:
        draft, leading = self.draft, self._leading_limit()
        name, known = self.texts[self.at], len(draft.columns)
        j = self._variable()
        if j == known:
            draft.warn("unused", f"{quoted(name)} has a bound but appears in no row and not in the objective")
        if not leading and self.texts[self.at].lower() == "free":
            self.at += 1
            limits: list[tuple[int, Extended]] = [(-1, -math.inf), (1, math.inf)]
        else:
            limits = self._limits(leading)
        for side, bound in self._sides(limits, name).items():
            (draft.upper if side > 0 else draft.lower)[j] = bound
            if side < 0:
                self.lower_given.add(j)

    def _discrete(self, section: str) -> None:
        self.draft.drop_integrality(f"section {section.title()}")
        j = self._variable()
        if section == "binary":
            low, high = self.draft.lower[j], self.draft.upper[j]
            self.draft.lower[j] = ZERO if low is None else max(low, ZERO)
            self.draft.upper[j] = ONE if high is None else min(high, ONE)

    def _finish(self) -> LinearProgram:
        draft = self.draft
        for i, label in enumerate(draft.row_names):
            if not label:
                label = f"c{i + 1}"
                while label in self.labels:
                    label += "_"
                draft.row_names[i] = label
        for name, j in draft.column_index.items():
            if j not in self.lower_given and (upper := draft.upper[j]) is not None and upper < 0:
                draft.warn("negative", f"{quoted(name)} has a negative upper bound, and its lower bound stays 0")
        return draft.finish()

    def _unexpected(self, expected: str) -> InputError:
        found = self.texts[self.at]
        if not found:
            return InputError("no End: the file may be cut short")
        if found in "[^²" or (found == "*" and self.kinds[self.at - 1] == "name"):
            return InputError(f"{quoted(found)}: quadratic terms are not supported")
        if found == "," and self.kinds[self.at - 1] == "number":
            written = "".join(self.texts[self.at - 1 : self.at + 2])
            return InputError(f"{quoted(written)} has a comma: write a decimal point, and no thousands separator")
        return InputError(f"expected {expected}, found {quoted(found)}")
