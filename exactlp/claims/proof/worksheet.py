"""The lines of one case of a proof, and which earlier lines and axioms each rests on."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from exactlp.claims.proof.inferences import Inference, in_order
from exactlp.claims.proof.notation import Notation, Shown
from exactlp.claims.proof.record import Line
from exactlp.claims.statements.trace import Name
from exactlp.logic import proofs
from exactlp.logic.terms import WHOLE, Term, subterms

_IN_WORDS = {
    "cauchy_schwarz": "Cauchy-Schwarz",
    "whole_numbers": "whole numbers",
    "robbins": "Robbins's bounds",
    "solution": "the contract of solution",
    "projection": "the contract of projection",
    **dict.fromkeys(("sum_nonnegative", "sum_positive", "sum_bounds_entry"), "sum"),
    **dict.fromkeys(("log_rises", "log_tangent", "log_touches_once", "log_pade"), "bounds on ln"),
    **dict.fromkeys(("log_arithmetic_mean", "log_harmonic_mean", "log_geometric_mean"), "bounds on ln"),
}
"""The axioms that a reader would want to be told of."""


@dataclass
class Entry:
    line: Line
    shown: list[Callable[[], Inference]] = field(default_factory=list)
    """What had to be shown for it."""
    given: list[Callable[[], Inference]] = field(default_factory=list)
    """What later lines take from it."""
    is_routine: bool = False
    """A fact about sizes alone, which no reader wants as a reason."""


class Worksheet:
    def __init__(self, names: Mapping[Term, Name], notation: Notation) -> None:
        self._names, self._notation = names, notation
        self._entries: list[Entry] = []
        self._introduced: set[Term] = set()

    @property
    def lines(self) -> list[Line]:
        return [entry.line for entry in self._entries]

    def write(self, kind: str, statement: Term | None, source_line: int | None = None) -> Entry:
        for part in () if statement is None else subterms(statement):
            if part in self._names and part not in self._introduced:
                self._introduced.add(part)
                self._entries.append(Entry(Line("let", *self._notation.definition(part)[:2])))
        if statement is None:
            shown, status = Shown("this case cannot arise", r"\text{this case cannot arise}"), "proved"
        else:
            shown, status = self._notation(statement), "given"
        self._entries.append(Entry(Line(kind, shown.text, shown.latex, status, source_line)))  # type: ignore[arg-type]
        if kind == "domain" and statement is not None:
            self._entries[-1].is_routine = all(symbol.sort == WHOLE for symbol in statement.free)
        return self._entries[-1]

    def strike(self, entry: Entry) -> None:
        if entry is self._entries[-1]:
            self._entries.pop()

    def give_reasons(self) -> dict[Inference, Line]:
        """Fill in what each line rests on. Returns the line for which each inference was first made."""
        numbers: dict[Inference, int] = {}
        owners: dict[Inference, Line] = {}
        routine = {number for number, entry in enumerate(self._entries, 1) if entry.is_routine}
        for number, entry in enumerate(self._entries, 1):
            own = list(in_order([each() for each in entry.shown], set(numbers)))
            used = [*(each() for each in entry.shown), *(fact for inference in own for fact in inference.facts)]
            entry.line.uses = sorted({numbers[fact] for fact in used if fact in numbers} - routine)
            entry.line.rules = sorted(set(filter(None, map(_in_words, own))))
            owners |= {inference: entry.line for inference in own if inference not in owners}
            if entry.line.status != "gap" or entry.line.kind != "cite":
                numbers |= {each(): number for each in entry.given if each() not in numbers}
        return owners


def _in_words(inference: Inference) -> str | None:
    step = None if inference.facts else inference.step()
    if isinstance(step, proofs.Axiom):
        return _IN_WORDS.get(step.name)
    is_calculus = isinstance(step, proofs.MeanValue) or (isinstance(step, proofs.Intervals) and step.box)
    return "calculus" if is_calculus else None
