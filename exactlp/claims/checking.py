"""Holding a proof against instances: its lines must be true."""

from collections.abc import Iterator
from dataclasses import replace
from functools import wraps

from exactlp.claims.exact.relations import Either, Relation, Statement, implies
from exactlp.claims.exact.transcript import Transcript, stated_by
from exactlp.claims.statements.claim import Citation, Claim
from exactlp.claims.statements.trace import entry_by_entry, proof_arguments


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
