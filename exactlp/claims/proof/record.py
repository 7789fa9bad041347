"""A proof, or the attempt at one, as plain data."""

from dataclasses import asdict, dataclass, field
from typing import Literal

from exactlp.logic.writing import file_text

Status = Literal["given", "proved", "gap", "false", "not reached"]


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
    steps: list[int] = field(default_factory=list)
    """The places, in the theorem, of the steps of z3 that were made for it."""
    scripts: list[str] = field(default_factory=list)
    """In SMT-LIB, each step that z3 decided for it."""


@dataclass
class Proof:
    id: str = ""
    statement: str = ""
    cases: list[list[Line]] = field(default_factory=list)
    """One for each way through the claim's branches, and each size if the sizes are few."""
    obstacle: str = ""
    """Empty exactly if the claim is proved."""
    cited: list["Proof"] = field(default_factory=list)
    theorem: str = ""
    """As it stands in a proof file, once the checker has accepted it."""

    @property
    def lines(self) -> list[Line]:
        return [line for case in self.cases for line in case]

    def to_json(self) -> dict[str, object]:
        cases = [
            [{key: value for key, value in asdict(line).items() if key != "steps"} for line in case]
            for case in self.cases
        ]
        cited = [each.id for each in self.cited]
        return {"id": self.id, "statement": self.statement, "cases": cases, "obstacle": self.obstacle, "cited": cited}

    @property
    def file(self) -> str:
        """The text of its proof file, if it is proved."""
        return file_text(dict.fromkeys(each.theorem for each in self.with_lemmas()))

    def with_lemmas(self) -> list["Proof"]:
        """All that it rests on, each before its uses, and itself last."""
        found: dict[tuple[str, str], Proof] = {}

        def visit(proof: Proof) -> None:
            if (key := (proof.id, proof.theorem)) not in found:
                for each in proof.cited:
                    visit(each)
                found[key] = proof

        visit(self)
        return list(found.values())
