"""A cited claim's theorem, at the values that it is cited at."""

from collections.abc import Callable, Iterator
from typing import Literal, NamedTuple

from exactlp.deduction.inferences import Inference, Lazy
from exactlp.deduction.normal_forms.polynomials import generic_index
from exactlp.deduction.normal_forms.ranges import conjuncts
from exactlp.language.claim import Citation, Claim
from exactlp.language.symbols.numbers import Unknown, to_term
from exactlp.language.trace import Step, Trace, spread_arguments
from exactlp.language.variables import as_term, bindings
from exactlp.logic import proofs
from exactlp.logic.definedness import conditions, obligation
from exactlp.logic.terms import WHOLE, Symbol, Term, both, fits, implies, make, substitute


class Clause(NamedTuple):
    kind: Literal["need", "branch", "assume", "state"]
    """What it needs stands before its first statement. A later hypothesis only guards."""
    formula: Term


class Cited(NamedTuple):
    instance: Callable[[], Inference]
    paths: list[list[Clause]]
    size: Term | None
    """If it is cited entry by entry. The clauses then speak of the generic entry."""
    floors: list[Term]
    """The values whose floors stand for them, since the claim takes whole numbers there."""


def statement_of(traces: list[Trace]) -> Term:
    return both(*(each.statement for each in traces))


def measure_of(claim: Claim, traces: list[Trace]) -> Term | None:
    """A claim may cite itself at a smaller value of its last whole argument that has a lower limit."""
    for name, domain in reversed(claim.domains.items()):
        interval, value = domain.interval, traces[0].instance[name]
        if interval and interval.whole and interval.low is not None and isinstance(value, Unknown):
            return value.term - int(interval.low)
    return None


def cited_at(citation: Citation, traces: list[Trace], is_inductive: bool) -> Cited | None:
    """None if no trace is for arrays of these sizes."""
    arguments, spread = dict(citation.arguments), spread_arguments(citation)
    size = to_term(arguments[spread[0]].size) if spread else None
    if size is not None:
        arguments |= {name: Unknown(arguments[name].function(generic_index(size)())) for name in spread}
    trace, given = next(
        ((each, found) for each in traces if (found := bindings(each.instance, arguments)) is not None), (None, {})
    )
    if trace is None:
        return None
    statement = statement_of(traces)
    values = {symbol: as_term(value) for symbol, value in sorted(given.items(), key=lambda pair: pair[0].name)}
    floors = [value for symbol, value in values.items() if not fits(value.sort, symbol.sort)]
    values = {
        symbol: make("floor", value) if symbol.sort == WHOLE and value in floors else value
        for symbol, value in values.items()
    }
    paths = [list(_clauses([*trace.domain, *path.own], values)) for path in trace.paths]
    if not is_inductive:
        theorem = Inference(obligation(statement), lambda: proofs.Cite(statement))
        return Cited(Lazy(lambda: theorem.instance(values)), paths, size, floors)
    measure = measure_of(citation.cited, traces)
    smaller = (
        make("or") if measure is None else both(substitute(measure, values) >= 0, substitute(measure, values) < measure)
    )
    hypothesis = Inference(
        implies(smaller, substitute(obligation(statement), values)), lambda: proofs.Induction(values)
    )
    needs = [Clause("need", smaller if measure is None else smaller.args[1].args[0] < measure)]
    return Cited(
        lambda: hypothesis,
        [[*path[: len(trace.domain)], *needs, *path[len(trace.domain) :]] for path in paths],
        size,
        floors,
    )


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
