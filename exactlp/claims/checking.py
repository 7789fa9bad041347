"""Holding a proof against instances: its trace must agree with the claim's function, and its lines must be true."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import wraps
from typing import Any

from exactlp.base.errors import InputError, Undecided
from exactlp.claims.numbers.expression import START_BITS, enclose
from exactlp.claims.numbers.interpretation import value_of
from exactlp.claims.numbers.relations import Comparison, Either, Relation, Statement, implies
from exactlp.claims.numbers.work import TooCostly
from exactlp.claims.search.wording import describe, to_json
from exactlp.claims.statements.claim import Citation, Claim
from exactlp.claims.statements.outcome import Outcome
from exactlp.claims.statements.trace import Trace, bindings, entry_by_entry, proof_arguments
from exactlp.claims.statements.transcript import Transcript, stated_by
from exactlp.fields.flint_support import precision


def disagreement(traces: Sequence[Trace], outcomes: Sequence[Outcome]) -> str:
    """Where the traced formulas are not what the function gave, if anywhere."""
    with precision(START_BITS):
        for outcome in outcomes:
            with suppress(Undecided, TooCostly):
                if outcome.instance and not _agrees(traces, outcome):
                    where = describe(to_json(outcome.instance))
                    return f"on symbols the function does not do what it does on numbers, at {where}"
    return ""


def _agrees(traces: Sequence[Trace], outcome: Outcome) -> bool:
    found = ((trace, bindings(trace.instance, outcome.instance)) for trace in traces)
    trace, values = next(((trace, values) for trace, values in found if values is not None), (None, {}))
    known: dict[int, Any] = {}
    for path in trace.paths if trace else ():
        events = outcome.transcript.events[::-1]
        try:
            for step in path.own:
                if not events and outcome.transcript.unmet is not None:
                    return True
                traced = value_of(step.formula, values, known)
                if step.kind == "branch":
                    if not traced.holds():
                        break
                elif not events or events[-1].kind != step.kind or not _is_same(traced, events.pop().relation):
                    return False
            else:
                return not events
        except Undecided:
            raise
        except (ArithmeticError, InputError):
            return False
    return False


def _is_same(traced: Relation, direct: Relation) -> bool:
    ours, theirs = ([leaf for leaf in each.leaves() if not leaf.is_mask] for each in (traced, direct))
    if [leaf.op for leaf in ours] != [leaf.op for leaf in theirs]:
        return traced.holds() == direct.holds()
    for one, other in zip(ours, theirs, strict=True):
        assert isinstance(one, Comparison)
        for a, b in zip(one.parts, other.parts, strict=True):
            if a.q is not None and b.q is not None:
                if a.q != b.q:
                    return False
            elif "undefined" not in (a.op, b.op) and not enclose(a, START_BITS).overlaps(enclose(b, START_BITS)):
                return False
    return True


def _until_first_statement(claim: Claim, arguments: dict[str, object]) -> bool:
    """Run the claim for its hypotheses. False if it states nothing."""
    return next(stated_by(claim.function(**arguments)), None) is not None


def lines_as_claim(claim: Claim, only: int | None = None) -> Claim:
    """That the lines of its proof, or the one written at this place in the file, are true under its hypotheses."""
    written = claim.lines
    assert written

    @wraps(claim.function)
    def function(**arguments: object) -> Iterator[Statement]:
        instance = {name: arguments[name] for name in claim.strategies}
        own = proof_arguments(claim, instance)
        if _until_first_statement(claim, arguments):
            for part, line in stated_by(written(**own)):
                if only is None or line == only:
                    yield _spelt_out(part, only is not None) if isinstance(part, Citation) else part

    return replace(claim, function=function, lines=None, hypothesis_explicit_examples=[], refuted=False)


def _spelt_out(citation: Citation, with_domain: bool) -> Iterator[Statement]:
    """A citation asserts the cited claim's first hypotheses, and what it states."""
    for cited, instance in entry_by_entry(citation):
        yield cited.domain(instance)[0] if with_domain else ()
        transcript = Transcript(enforced=False)
        transcript.record(cited.function, cited.arguments(instance))
        later: list[Relation] = []
        for k, (kind, relation, _) in enumerate(transcript.events):
            if kind == "assume" and any(event.kind == "state" for event in transcript.events[:k]):
                later.append(relation)
            else:
                yield implies(later, relation) if later else relation


def hypotheses_as_claim(claim: Claim) -> Claim:
    """That no instance meets the hypotheses."""

    @wraps(claim.function)
    def function(**arguments: object) -> Statement:
        return Either(()) if _until_first_statement(claim, arguments) else ()

    return replace(claim, function=function, lines=None)
