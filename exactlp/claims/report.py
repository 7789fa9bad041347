"""What was established of one claim."""

import html
from dataclasses import dataclass, field, fields
from typing import Any, Literal, TypedDict

from exactlp.claims.to_sympy import SympyValue, Written, as_sympy
from exactlp.language.domains.strategies import USUAL_SIZE
from exactlp.prover.presenting.record import Proof, Status
from exactlp.search.wording import describe
from exactlp.verdicts.decision import Verdict

Scope = Literal["every dimension", "every value", "listed cases"]
JsonInstance = dict[str, Any]
"""Each argument as an exact string, or as lists and objects of those."""


class WrittenLine(TypedDict):
    line: int | None
    text: str
    status: Status
    remark: str


@dataclass
class Report:
    """docs/reference.md explains each field."""

    id: str
    expected: Literal["holds", "refuted"]
    verdict: Verdict = "undecided"
    instances: int = 0
    undecided: int = 0
    counterexample: JsonInstance | None = None
    sharpness: float | None = None
    witness: JsonInstance | None = None
    rounding: int = 0
    largest_rounding: float | None = None
    reason: str = ""
    note: str = ""
    scope: Scope | None = None
    statement: str = ""
    source: str = ""
    topic: str = ""
    sizes: list[int] = field(default_factory=list)
    further: int = 0
    closest: JsonInstance | None = None
    closest_ratio: float | None = None
    python_decided: bool = False
    unproved: str | None = None
    lines: list[WrittenLine] = field(default_factory=list)
    limit: str | None = None
    error: str | None = None
    proof: Proof | None = field(default=None, compare=False)
    reach: str | None = None
    advice: list[str] = field(default_factory=list)
    theorem: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    statistics: str = field(default="", compare=False)
    """Hypothesis's, if it drew the sample."""
    written: dict[str, Written] = field(default_factory=dict, compare=False)
    """The counterexample and the witness, for sympy."""

    @property
    def sympy_counterexample(self) -> "dict[str, SympyValue] | None":
        return self._in_sympy("counterexample")

    @property
    def sympy_witness(self) -> "dict[str, SympyValue] | None":
        return self._in_sympy("witness")

    def _in_sympy(self, key: str) -> "dict[str, SympyValue] | None":
        instance = self.written.get(key)
        return {name: as_sympy(value) for name, value in instance.items()} if isinstance(instance, dict) else None

    @property
    def as_expected(self) -> bool:
        wanted = ("refuted",) if self.expected == "refuted" else ("proved", "passed")
        return self.verdict in wanted and self.error is None and all(line["status"] != "false" for line in self.lines)

    def to_json(self) -> dict[str, Any]:
        keys = (each.name for each in fields(self) if each.compare)
        return {key: vars(self)[key] for key in keys} | {"as_expected": self.as_expected}

    @property
    def tried(self) -> str:
        """The instances and the sizes that were tried."""
        text = "1 instance" if self.instances == 1 else f"{self.instances} instances"
        if self.further:
            text += f" and {self.further} chosen ones"
        if self.sizes:
            text += f", of {'sizes' if len(self.sizes) > 1 else 'size'} {_ranges(self.sizes)}"
        return text

    def details(self) -> list[tuple[str, str]]:
        """Headings and their texts, for a reader."""
        rows = [("statement", self.statement), ("source", self.source), ("note", self.note)]
        rows.append(("verdict", f"{self.verdict}: {self.reason}"))
        rows.append(("proved", "\n".join(self.theorem)))
        rows += [("warning", text) for text in self.warnings]
        if self.counterexample:
            rows.append(("counterexample", describe(self.counterexample)))
        if self.verdict in ("passed", "undecided") and self.unproved and self.unproved not in self.reason:
            rows.append(("not proved", self.unproved))
        for line in self.lines:
            outcome = f"is false at {line['remark']}" if line["status"] == "false" else line["remark"] or line["status"]
            if line["status"] != "proved":
                rows.append((f"proof, line {line['line']}", f"{line['text']}: {outcome}"))
        rows += [("advice", text) for text in self.advice]
        if self.verdict != "refuted" and self.instances and self.scope != "listed cases":
            rows.append(("tried", self.tried))
        if self.rounding:
            size = "" if self.largest_rounding is None else f", by up to {self.largest_rounding:.0e}"
            rows.append(("rounding", f"{self.rounding} instances fail in the field{size}"))
        if self.sharpness is not None and self.witness:
            rows.append(("sharpness", f"{self.sharpness:.6f} at {describe(self.witness)}"))
        elif self.closest and self.verdict != "refuted":
            ratio = "" if self.closest_ratio is None else f"the sides have the ratio {self.closest_ratio:.6f} "
            rows.append(("closest", f"{ratio}at {describe(self.closest)}"))
        return [(heading, text) for heading, text in rows if text]

    def __repr__(self) -> str:
        where = f" at {describe(self.counterexample)}" if self.counterexample else ""
        warnings = "".join(f"\nwarning: {text}" for text in self.warnings)
        return f"{self.id}: {self.verdict}{where} ({self.reason}){warnings}"

    def _repr_html_(self) -> str:
        cell = '<{0} style="text-align:left;vertical-align:top;white-space:pre-wrap">{1}</{0}>'.format
        rows = [("claim", self.id), *self.details()]
        body = "".join(
            f"<tr>{cell('th', html.escape(h))}{cell('td', html.escape(text[:2000]))}</tr>" for h, text in rows
        )
        return f"<table>{body}</table>"


def _ranges(sizes: list[int]) -> str:
    """Among the sizes that are sampled at random, a gap of one or two is not worth a mention."""
    runs: list[list[int]] = []
    for size in sizes:
        if runs and size - runs[-1][-1] <= (3 if size <= USUAL_SIZE else 1):
            runs[-1].append(size)
        else:
            runs.append([size])
    return ", ".join(f"{run[0]} to {run[-1]}" if len(run) > 2 else ", ".join(map(str, run)) for run in runs)
