"""What one run of a claim's function assumes and states, in the order in which it does."""

import sys
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from contextvars import ContextVar
from dataclasses import dataclass, field
from types import CodeType
from typing import Any, Literal, NamedTuple

import numpy as np

from exactlp.reals.relations import Implication, Relation, Statement, relation, statements_in
from exactlp.reals.unknowns import Listed


class Unmet(Exception):
    """The instance does not meet a hypothesis."""


class Event(NamedTuple):
    kind: Literal["assume", "state", "branch", "case", "need"]
    relation: Any
    """A Relation; in a written proof perhaps a Citation; for the last three, which only symbols give, a term."""
    line: int | None = None
    assumed_in: CodeType | None = None


@dataclass
class Transcript:
    enforced: bool = True
    """If False, the run goes on past a hypothesis that fails. The prover and the optimiser need that."""
    events: list[Event] = field(default_factory=list)
    unmet: Relation | None = None
    doubt: ArithmeticError | None = None
    """Why the run could not go on, if it could not."""
    variables: dict[int | None, dict[str, object]] | None = None
    """If given, it gets the function's variables at each line that yields; and under None, at the last."""
    implications: dict[int, list[Implication]] = field(default_factory=dict)
    """By the line on which `implies` was called."""
    has_counted_truths: bool = False
    """Whether a truth has become 1 or 0 unasked. numpy might have kept a bool, which as an index means otherwise."""

    @property
    def statements(self) -> list[Relation]:
        return [event.relation for event in self.events if event.kind == "state"]

    @property
    def hypotheses(self) -> list[Relation]:
        return [event.relation for event in self.events if event.kind == "assume"]

    def record(self, function: Callable[..., object], arguments: Mapping[str, object]) -> None:
        token = current.set(self)
        try:
            result = function(**arguments)
            for part, line in stated_by(result):
                if self.variables is not None and (frame := getattr(result, "gi_frame", None)):
                    named = {name: value for name, value in frame.f_locals.items() if name.isidentifier()}
                    self.variables[None] = self.variables[None] | named
                    self.variables.setdefault(line, self.variables[None])
                if self.unmet is None and self.doubt is None:  # or else the claim caught the exception
                    self.events.append(Event("state", part, line))
        except Unmet:
            self.unmet = relation(False) if self.unmet is None else self.unmet
        except ArithmeticError as error:
            self.doubt = error
        except Exception as error:
            if type(error).__name__ != "UnsatisfiedAssumption":  # Hypothesis's own `assume`
                raise
            self.unmet = relation(())
        finally:
            current.reset(token)


current: ContextVar[Transcript | None] = ContextVar("transcript", default=None)


def note_counted_truth() -> None:
    if transcript := current.get():
        transcript.has_counted_truths = True


def stated_by(result: object, line: int | None = None) -> Iterator[tuple[Any, int | None]]:
    """Each relation as soon as it is yielded, then what is returned after the yields. With each, its line."""
    if isinstance(result, Generator):
        for part in statements_in(result):
            frame = getattr(result, "gi_frame", None)
            yield from stated_by(part, line or (frame.f_lineno if frame else None))
    elif (
        isinstance(result, Iterable)
        and not isinstance(result, Relation | str | Mapping | np.ndarray | Listed)
        and not hasattr(result, "cited")
    ):
        for part in result:
            yield from stated_by(part, line)
    else:
        yield result if hasattr(result, "cited") else relation(result), line


def implies(premise: Statement, conclusion: Statement) -> Relation:
    """The premise guards the conclusion, as in implies(x > 0, log(x) <= x - 1)."""
    made = Implication((relation(premise), relation(conclusion)))
    if transcript := current.get():
        transcript.implications.setdefault(sys._getframe(1).f_lineno, []).append(made)
    return made


def assume(*hypotheses: Statement) -> None:
    """State hypotheses, which apply from here on. An instance that does not meet them is not counted."""
    transcript = current.get() or Transcript()
    for hypothesis in map(relation, hypotheses):
        if transcript.unmet is not None:
            raise Unmet
        transcript.events.append(Event("assume", hypothesis, assumed_in=sys._getframe(1).f_code))
        try:
            is_unmet = transcript.enforced and not hypothesis.holds()
        except ArithmeticError as error:
            transcript.doubt = error
            raise
        if is_unmet:
            transcript.unmet = hypothesis
            raise Unmet
