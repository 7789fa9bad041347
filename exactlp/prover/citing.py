"""A cited claim's theorem, at the values that it is cited at."""

from collections.abc import Callable, Iterator
from typing import Literal, NamedTuple

from exactlp.deduction.inferences import Inference, Lazy
from exactlp.logic import proofs
from exactlp.logic.definedness import conditions, obligation
from exactlp.logic.terms import FALSE, WHOLE, Symbol, Term, both, fits, implies, make, substitute
from exactlp.statements.formulas import conjuncts
from exactlp.statements.paths import Reference, Step


class Clause(NamedTuple):
    kind: Literal["need", "branch", "assume", "state"]
    """What it needs stands before its first statement. A later hypothesis only guards."""
    formula: Term


class Cited(NamedTuple):
    name: str
    instance: Callable[[], Inference]
    paths: list[list[Clause]]
    size: Term | None
    """If it is cited entry by entry. The clauses then speak of the generic entry."""
    floors: list[Term]
    """The values whose floors stand for them, since the claim takes whole numbers there."""


def cited(reference: Reference) -> Cited:
    values, floors = _whole_where_needed(reference.values)
    theorem = Inference(obligation(reference.statement), lambda: proofs.Cite(reference.statement))
    paths = [list(_clauses([*reference.domain, *own], values)) for own in reference.paths]
    return Cited(reference.name, Lazy(lambda: theorem.instance(values)), paths, reference.size, floors)


def cited_by_itself(reference: Reference, measure: Term | None) -> Cited:
    """As the hypothesis of an induction, which needs the measure to be smaller there."""
    values, _ = _whole_where_needed(reference.values)
    lower = None if measure is None else substitute(measure, values)
    is_smaller = FALSE if lower is None or measure is None else both(lower >= 0, lower < measure)
    earlier = substitute(obligation(reference.statement), values)
    hypothesis = Inference(implies(is_smaller, earlier), lambda: proofs.Induction(values))
    need = Clause("need", is_smaller.args[1] if is_smaller.args else FALSE)
    plain, place = cited(reference), len(reference.domain)
    return plain._replace(
        instance=lambda: hypothesis, paths=[[*each[:place], need, *each[place:]] for each in plain.paths]
    )


def _whole_where_needed(given: dict[Symbol, Term]) -> tuple[dict[Symbol, Term], list[Term]]:
    """With floors for some values; and those values."""
    floors = [value for symbol, value in given.items() if not fits(value.sort, symbol.sort)]
    values = {
        symbol: make("floor", value) if symbol.sort == WHOLE and value in floors else value
        for symbol, value in given.items()
    }
    return values, floors


def _clauses(steps: list[Step], values: dict[Symbol, Term]) -> Iterator[Clause]:
    """Conditions are taken before the values are put in, so they say nothing of whether those are defined."""
    is_stated = False
    for step in steps:
        if step.kind in ("state", "need", "fault"):
            is_stated = is_stated or step.kind != "need"
            parts = [each for part in conjuncts(step.formula) for each in (*conditions(part), part)]
            yield from (Clause("state", substitute(each, values)) for each in parts)
        else:
            kind: Literal["need", "branch", "assume"] = (
                "branch" if step.kind == "branch" else "assume" if is_stated else "need"
            )
            yield Clause(kind, substitute(step.formula, values))
