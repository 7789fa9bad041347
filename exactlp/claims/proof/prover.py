"""From a claim to its proof: trace it, derive each path, and prove what it cites."""

import hashlib
import math
from collections.abc import Callable, Iterator
from copy import deepcopy
from functools import partial
from itertools import product

from exactlp.claims.domains.strategies import Size
from exactlp.claims.numbers.expression import START_BITS, Node, fold
from exactlp.claims.numbers.real import Real
from exactlp.claims.numbers.relations import Either, Relation
from exactlp.claims.numbers.symbols import Opaque
from exactlp.claims.numbers.work import TooCostly
from exactlp.claims.proof.derivation import Derivation
from exactlp.claims.proof.record import Proof
from exactlp.claims.proof.smt import Solver
from exactlp.claims.statements.claim import Citation, Claim
from exactlp.claims.statements.trace import Trace, trace
from exactlp.fields.flint_support import precision

Check = Callable[[Claim, list[Trace]], str]
"""Compares traces with the claim's own function, and says how they differ."""

_MOST_SIZES = 8
_MOST_ENTRIES = 24

derived: dict[str, Proof] = {}
"""By a digest of the traces, on which alone a derivation depends."""


class Prover:
    def __init__(self, check: Check) -> None:
        self._check, self._stack = check, list[Claim]()
        self._done: dict[int, tuple[Claim, Proof]] = {}

    def prove(self, claim: Claim) -> Proof:
        if id(claim) not in self._done:
            self._stack.append(claim)
            attempts = []
            for traces in _ways_to_trace(claim):
                attempts.append(
                    Proof(claim.id, obstacle=traces) if isinstance(traces, str) else self._from(claim, traces)
                )
                if not attempts[-1].obstacle:
                    break
            self._stack.pop()
            proof = min(
                attempts, key=lambda each: (bool(each.obstacle), not any(line.status == "gap" for line in each.lines))
            )
            proof.id, proof.statement = claim.id, claim.statement
            self._done[id(claim)] = claim, proof
        return self._done[id(claim)][1]

    def _from(self, claim: Claim, traces: list[Trace]) -> Proof:
        key = _digest(claim, traces)
        if key not in derived:
            derived[key] = _derive(claim, traces)
        proof = deepcopy(derived[key])
        steps = (step for each in traces for path in each.paths for step in path.steps)
        used = {line.cites for line in proof.lines}
        for cited in {id(s.citation.cited): s.citation.cited for s in steps if s.citation}.values():
            if cited is claim or cited.id not in used:
                continue
            if any(cited is each for each in self._stack):
                circle = " -> ".join(each.id for each in (*self._stack, cited))
                proof.obstacle = proof.obstacle or f"its citations go in a circle: {circle}"
                continue
            proof.cited.append(lemma := self.prove(cited))
            if lemma.obstacle:
                why = lemma.obstacle if "in a circle" in lemma.obstacle else f"it cites {cited.id}, which is not proved"
                proof.obstacle = proof.obstacle or why
        proof.obstacle = proof.obstacle or self._check(claim, traces)
        return proof


def _derive(claim: Claim, traces: list[Trace]) -> Proof:
    proof, solver = Proof(claim.id), Solver()
    for each in traces:
        if not each.is_whole:
            return Proof(claim.id, obstacle="it has too many branches to follow")
        for path in sorted(each.paths, key=lambda path: path.steps[-1].kind != "fault" if path.steps else True):
            derivation = Derivation(path, solver, partial(_descent, claim, each))
            try:
                with precision(START_BITS):
                    derivation.run()
            except (TooCostly, RecursionError):
                derivation.obstacle = "its terms are too large"
            proof.cases.append(derivation.lines)
            if derivation.obstacle:
                proof.obstacle = derivation.obstacle
                return proof
    return proof


def _descent(claim: Claim, traced: Trace, citation: Citation) -> list[Relation]:
    """A claim may cite itself at a smaller value of its last whole argument that has a lower limit."""
    if citation.cited is not claim:
        return []
    intervals = {name: getattr(strategy, "interval", None) for name, strategy in claim.strategies.items()}
    counters = [name for name, each in intervals.items() if each and each.whole and each.low is not None]
    return [citation.arguments[counters[-1]] < traced.instance[counters[-1]] if counters else Either(())]


def fixed_sizes(claim: Claim) -> dict[Size, range] | None:
    """The values of each size strategy, if all are few and small."""
    found: dict[Size, range] = {}
    for strategy in claim.strategies.values():
        for size in (*getattr(strategy, "sizes", ()), *[strategy] * getattr(strategy, "is_shared", False)):
            if not isinstance(size, int | Real):
                interval = getattr(size, "interval", None)
                if not (interval and size.is_shared and interval.is_bounded):
                    return None
                found[size] = range(int(interval.low), int(interval.high) + 1)
    counts = [
        math.prod(int(size) if isinstance(size, int | Real) else found[size][-1] for size in each.sizes)
        for each in claim.strategies.values()
        if getattr(each, "sizes", ())
    ]
    is_small = sum(counts) <= _MOST_ENTRIES and math.prod(map(len, found.values())) <= _MOST_SIZES
    return found if counts and is_small else None


def _ways_to_trace(claim: Claim) -> Iterator[list[Trace] | str]:
    """For any size; or, where the sizes are few, entry by entry for each."""
    sizes = fixed_sizes(claim)
    unrolled = (
        [dict(zip(sizes, values, strict=True)) for values in product(*sizes.values())] if sizes is not None else []
    )
    for group in ([None], unrolled)[:: -1 if len(unrolled) == 1 else 1]:
        try:
            if group:
                yield [trace(claim, None if chosen is None else partial(_chosen_size, chosen)) for chosen in group]
        except Opaque as error:
            yield str(error)


def _chosen_size(chosen: dict[Size, int], size: Size) -> int:
    return int(size) if isinstance(size, int | Real) else chosen[size]


def _digest(claim: Claim, traces: list[Trace]) -> str:
    known: dict[int, str] = {}

    def visit(node: Node, *args: str) -> str:
        data = (
            f"{node.data.name} {id(node.data)}"
            if node.op in ("call", "field")
            else id(node)
            if callable(node.data)
            else node.data
        )
        over = None if node.over is None else fold(node.over, visit, known)
        return hashlib.sha256(repr((node.op, str(node.q), data, over, args)).encode()).hexdigest()

    parts: list[object] = []
    for each in traces:
        for path in each.paths:
            parts.append((each.is_whole, [(path.names[id(node)], fold(node, visit, known)) for node in path.named]))
            for step in path.steps:
                nodes = [fold(node, visit, known) for node in (step.formula, step.premise) if node is not None]
                cited = step.citation and (step.citation.cited.id, step.citation.cited is claim)
                parts.append((step.kind, step.line, step.reason, cited, nodes, any(step is own for own in path.own)))
    return hashlib.sha256(repr(parts).encode()).hexdigest()
