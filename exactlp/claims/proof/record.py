"""A proof, or the attempt at one, as plain data."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

Status = Literal["given", "proved", "gap", "false"]


@dataclass
class Line:
    kind: str
    """domain, assume, branch, let, line, cite, state, or impossible for a case that cannot arise."""
    text: str
    latex: str
    status: Status = "given"
    source_line: int | None = None
    uses: list[int] = field(default_factory=list)
    """The numbers of earlier lines, from 1."""
    rules: list[str] = field(default_factory=list)
    cites: str | None = None
    remark: str = ""
    """For a gap, what could not be shown. For a false line, an instance."""
    scripts: list[str] = field(default_factory=list)
    """In SMT-LIB, each step that z3 decided for it."""


@dataclass
class Proof:
    id: str
    statement: str = ""
    cases: list[list[Line]] = field(default_factory=list)
    """One for each way through the claim's branches, and each size if the sizes are few."""
    obstacle: str = ""
    """Empty exactly if the claim is proved."""
    cited: list["Proof"] = field(default_factory=list)

    @property
    def lines(self) -> list[Line]:
        return [line for case in self.cases for line in case]

    def with_lemmas(self) -> list["Proof"]:
        """All that it rests on, each before its uses, and itself last."""

        def walk(proof: Proof) -> Iterator[Proof]:
            for each in proof.cited:
                yield from walk(each)
            yield proof

        return list({proof.id: proof for proof in walk(self)}.values())
