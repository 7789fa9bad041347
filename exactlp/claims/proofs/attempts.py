"""From a claim to its proof: trace it, derive each path, write the theorem down, and give it to the checker."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from copy import copy
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from exactlp.advice import advising
from exactlp.base.deadline import OutOfTime, seconds_left, time_limit
from exactlp.base.flint_support import precision
from exactlp.claims.proofs import cache, saved
from exactlp.claims.proofs.citing import Cited, cited_at, measure_of, statement_of
from exactlp.claims.proofs.stating import stated
from exactlp.deduction.inferences import Inference, Unwritable, linear, numbered
from exactlp.deduction.normal_forms.polynomials import Unsupported
from exactlp.deduction.smt import Solver
from exactlp.language.claim import Citation, Claim, Instance
from exactlp.language.coverage import ways_to_trace
from exactlp.language.read_claims import read
from exactlp.language.symbols.numbers import constants
from exactlp.language.trace import Trace
from exactlp.logic.checker import Accepted
from exactlp.logic.definedness import obligation
from exactlp.logic.proofs import Suppose, Theorem
from exactlp.logic.terms import Rejected
from exactlp.logic.writing import theorem_text
from exactlp.prover.derivation import Derivation
from exactlp.prover.presenting.record import Line, Proof
from exactlp.prover.presenting.worksheet import declarations
from exactlp.reals.expression import START_BITS
from exactlp.reals.work import TooCostly
from exactlp.verdicts.acceptance import accept

Guard = Callable[[Claim, list[Trace]], str]
"""Compares traces with the claim's own function, and says how they differ."""
Instances = Callable[[Claim, int], list[Instance]]
"""Gives so many at which the claim holds, on which to try advice."""

_MOST_ADVISED = 2
"""Later gaps often close with the first."""
_ADVICE_SHARE = 0.5
"""Of the time that is left."""

derived: dict[str, Proof] = {}
"""By a digest of all that a derivation depends on."""


class _Attempt(NamedTuple):
    traces: list[Trace]
    proof: Proof


class _Use(NamedTuple):
    """A citation, with the theorem behind it."""

    cited: Cited | None
    proof: Proof | None
    """None if the claim cites itself."""


class Prover:
    def __init__(self, guard: Guard | None = None, instances: Instances | None = None, may_search: bool = True) -> None:
        """With no guard, a proof is of the traces, whether or not they say what the function does.

        One that may not search takes only the proofs that were saved, or found before.
        """
        self._guard, self._instances, self._may_search = guard, instances, may_search
        self._stack: list[tuple[Claim, list[Trace]]] = []
        self._tried: dict[Claim, tuple[list[_Attempt], Iterator[list[Trace] | str]]] = {}
        self.unfinished: dict[Claim, Proof] = {}
        """How far it had come with a claim when time ran out."""

    def prove(self, claim: Claim) -> Proof:
        proofs = []
        for traces, proof in self._attempts(read(claim)):
            if not proof.obstacle:
                proof.stated = proof.stated or stated(traces)
                return proof
            proofs.append(proof)
        return next((each for each in proofs if any(line.status == "gap" for line in each.lines)), proofs[0])

    def satisfies(self, guard: Guard) -> bool:
        """For one that had no guard: whether this one has no objection to anything that it has proved."""
        proved = [(claim, each) for claim, (attempts, _) in self._tried.items() for each in attempts]
        return not any(guard(claim, traces) for claim, (traces, proof) in proved if not proof.obstacle)

    def _attempts(self, claim: Claim) -> Iterator[_Attempt]:
        """Each way of tracing it is tried when it is first wanted."""
        attempts, ways = self._tried.setdefault(claim, ([], ways_to_trace(claim)))
        yield from list(attempts)
        for traces in ways:
            attempt = _Attempt([], Proof(obstacle=traces)) if isinstance(traces, str) else self._attempt(claim, traces)
            attempt.proof.id, attempt.proof.statement = claim.id, claim.statement
            attempts.append(attempt)
            yield attempt

    def _attempt(self, claim: Claim, traces: list[Trace]) -> _Attempt:
        steps = [step for each in traces for path in each.paths for step in path.steps]
        self._stack.append((claim, traces))
        try:
            uses = {id(step.citation): self._use(step.citation) for step in steps if step.citation}
        finally:
            self._stack.pop()
        lemmas = list({id(use.proof): use.proof for use in uses.values() if use.proof}.values())
        found = self._found(claim, traces, uses, lemmas, list(dict.fromkeys(step.line for step in steps if step.line)))
        proof = replace(found, cases=[list(map(copy, case)) for case in found.cases])  # the search may mark its lines
        proof.cited, proof.source = _used(proof, lemmas), saved.source_of(claim)
        proof.variables = declarations(statement_of(traces), traces[0].paths[0].vocabulary)
        if self._guard and not proof.obstacle:
            proof.obstacle = self._guard(claim, traces)
        return _Attempt(traces, proof)

    def _found(
        self, claim: Claim, traces: list[Trace], uses: dict[int, _Use], lemmas: list[Proof], source_lines: list[int]
    ) -> Proof:
        """From this process's memory, the saved proofs or the cache, or else by a search."""
        stored_as = _digest(claim, traces, list(uses.values()))
        # A failure is remembered too, in this process, so its key also has the lemmas as they now stand.
        standing = [(lemma.obstacle, hashlib.sha256(lemma.theorem.encode()).digest()) for lemma in lemmas]
        key = repr((stored_as, source_lines, standing))
        known = derived.get(key)
        if known and (known.is_advised or not known.obstacle or self._instances is None):
            return known
        proof = _replayed(saved.recalled(saved.source_of(claim), stored_as, source_lines), traces, lemmas)
        proof = proof or _replayed(cache.recalled(stored_as, source_lines), traces, lemmas)
        if proof is None and not self._may_search:
            return Proof(obstacle="no proof of it is at hand")
        is_new = proof is None
        proof = proof or self._derive(claim, traces, uses, lemmas)
        proof.digest, proof.source_lines = stored_as, source_lines
        if is_new and not proof.obstacle:
            cache.keep(proof)
        derived[key] = proof
        return proof

    def _derive(self, claim: Claim, traces: list[Trace], uses: dict[int, _Use], lemmas: list[Proof]) -> Proof:
        proof, solver, derivations = Proof(claim.id, claim.statement), Solver(), list[Derivation]()
        proof.is_advised = self._instances is not None
        paths = [(each, path) for each in traces for path in each.paths]
        paths.sort(key=lambda pair: not pair[1].has_fault)  # those end the attempt soonest
        with precision(START_BITS):
            for trace, path in paths:
                derivations.append(derivation := Derivation(path, solver, partial(_theorem_for, uses)))
                try:
                    derivation.run()
                except (TooCostly, RecursionError, Rejected):
                    derivation.obstacle = "its terms are too large"
                except OutOfTime:
                    cases = [*proof.cases, derivation.unfinished()]
                    self.unfinished[claim] = replace(proof, cases=cases, obstacle="time ran out")
                    raise
                proof.cases.append(derivation.sheet.lines)
                proof.obstacle = derivation.obstacle
                if proof.obstacle:
                    self.unfinished[claim] = proof
                    self._advise(claim, trace, derivation)
                    break
            _conclude(claim, traces, proof, derivations, lemmas)
        return proof

    def _advise(self, claim: Claim, trace: Trace, derivation: Derivation) -> None:
        if self._instances is None or not derivation.gaps:
            return
        instances = list(filter(None, map(trace.at, self._instances(claim, advising.INSTANCES))))
        with suppress(OutOfTime, TooCostly, RecursionError, Rejected), time_limit(seconds_left() * _ADVICE_SHARE):
            for gap in derivation.gaps[:_MOST_ADVISED]:
                gap.line.advice += advising.advice_for(gap, claim, derivation.path, instances)

    def _use(self, citation: Citation) -> _Use:
        cited, begun = citation.cited, [claim for claim, _ in self._stack]
        if cited in begun:
            circle = " -> ".join(each.id for each in (*begun, cited))
            proof = None if cited is begun[-1] else Proof(cited.id, obstacle=f"its citations go in a circle: {circle}")
            return _Use(cited_at(citation, self._stack[begun.index(cited)][1], proof is None), proof)
        uses = []
        for traces, proof in self._attempts(cited):
            uses.append(_Use(cited_at(citation, traces, False) if traces else None, proof))
            if uses[-1].cited and not proof.obstacle:
                return uses[-1]
        return next((each for each in uses if each.cited), uses[0])


def _used(proof: Proof, lemmas: list[Proof]) -> list[Proof]:
    return [lemma for lemma in lemmas if any(line.cites == lemma.id for line in proof.lines)]


def _replayed(proof: Proof | None, traces: list[Trace], lemmas: list[Proof]) -> Proof | None:
    """If the checker accepts it, as a proof of this statement from these lemmas."""
    if proof is None or any(lemma.obstacle for lemma in _used(proof, lemmas)):
        return None
    with suppress(Rejected, ValueError, TypeError, RecursionError):
        accepted = accept(statement_of(traces), proof.theorem, [lemma.theorem for lemma in _used(proof, lemmas)])
        _add_scripts(proof, accepted)
        return proof
    return None


def _add_scripts(proof: Proof, accepted: Accepted) -> None:
    owners = {place: line for line in proof.lines for place in line.steps}
    scripts = {
        script.text: owners.get(place, proof.lines[-1]) for place, script in accepted.scripts.items() if proof.lines
    }
    for script, line in scripts.items():
        line.scripts.append(script)


def _why_not(lemma: Proof) -> str:
    return lemma.obstacle if "in a circle" in lemma.obstacle else f"it cites {lemma.id}, which is not proved"


def _theorem_for(uses: dict[int, _Use], citation: Citation) -> Cited:
    cited, lemma = uses[id(citation)]
    if cited is not None:
        return cited
    if lemma and lemma.obstacle:
        raise Unsupported(_why_not(lemma))
    raise Unsupported(f"{citation.cited.id} was proved for arrays of other sizes")


def _conclude(
    claim: Claim, traces: list[Trace], proof: Proof, derivations: list[Derivation], lemmas: list[Proof]
) -> None:
    used = _used(proof, lemmas)
    proof.obstacle = proof.obstacle or next((_why_not(lemma) for lemma in used if lemma.obstacle), "")
    try:
        owners: dict[Inference, Line] = {}
        for each in derivations:
            owners |= each.give_reasons(is_finished=not proof.obstacle)
        if not proof.obstacle:
            _submit(claim, traces, proof, [each.conclusion() for each in derivations], owners, used)
    except (Unwritable, Rejected, Unsupported, RecursionError) as error:
        proof.obstacle = proof.obstacle or f"the checker did not accept the proof that was found ({error})"


def _submit(
    claim: Claim,
    traces: list[Trace],
    proof: Proof,
    paths: list[Inference],
    owners: dict[Inference, Line],
    lemmas: list[Proof],
) -> None:
    statement = statement_of(traces)
    steps, places = numbered(linear(obligation(statement), *paths))
    name = "".join(filter(str.isprintable, claim.id))[:200] or "claim"
    text = theorem_text(Theorem(name, statement, tuple(steps), measure_of(claim, traces)))
    accepted = accept(statement, text, [lemma.theorem for lemma in lemmas])
    proof.theorem = text
    for inference, line in owners.items():
        if places.get(inference) in accepted.scripts:
            line.steps.append(places[inference])
    _add_scripts(proof, accepted)


def _digest(claim: Claim, traces: list[Trace], uses: list[_Use]) -> str:
    paths = [path for each in traces for path in each.paths]
    formulas = [step.formula for path in paths for step in path.steps]
    names = []
    for path in paths:  # sorted, since each version of Python lists a function's variables in its own order
        named = {name.text: term for term, name in path.names.items()}
        named |= {text: term for (term, _), text in path.vocabulary.names.items()}
        formulas += [*path.counts, *(named[text] for text in sorted(named))]
        names.append(sorted(named))
    formulas += [use.cited.instance().formula for use in uses if use.cited]
    layout = [
        [(step.kind, step.reason, step.citation and step.citation.cited.id) for step in path.steps] for path in paths
    ]
    values = sorted(
        {(each.name, repr(constants[each])) for part in formulas for each in part.free if each in constants}
    )
    text = theorem_text(
        Theorem(claim.id, statement_of(traces), tuple(map(Suppose, formulas)), measure_of(claim, traces))
    )
    return hashlib.sha256(repr((text, layout, names, values)).encode()).hexdigest()
