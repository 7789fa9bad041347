"""Checking the catalogue's proofs beside finding them, in CPU seconds. The checker starts each theorem afresh."""

import json
import os
import time

from exactlp.claims.catalogue import registered_claims
from exactlp.claims.proofs import attempts, saved
from exactlp.logic import algebra, arithmetic, definedness, terms
from exactlp.logic.checker import check_theorem
from exactlp.logic.reading import parse_theorem


def found_proofs():
    """Each proof after those that it cites, with the seconds spent on it alone, outside the checker."""
    accept, checking, seconds = attempts.accept, [], {}

    def timed_accept(*arguments):
        started = time.process_time()
        accepted = accept(*arguments)
        checking.append(time.process_time() - started)
        return accepted

    attempts.accept, finder = timed_accept, attempts.ProofFinder()

    def find(claim):
        checking.clear()
        started = time.process_time()
        proof = finder.prove(claim)
        return proof, time.process_time() - started - sum(checking)

    proofs = {}
    for claim in registered_claims().values():  # a topic stands after those that it cites
        if claim.strategies and not claim.refuted:
            proof, spent = find(claim)
            for lemma in [] if proof.obstacle else proof.with_lemmas():
                proofs.setdefault(lemma.id, lemma)
            seconds[claim.id] = spent
    return proofs, seconds


def main():
    os.environ["EXACTLP_CACHE"], saved.recalled = "", lambda *_: None  # each is found afresh
    proofs, finding = found_proofs()
    earlier, checking, steps = {}, {}, 0
    for proof in proofs.values():
        for cache in (
            arithmetic.require_unsatisfiable,
            definedness.conditions,
            algebra._sums,
            terms._applied,
            terms._shifted,
            terms.bind,
        ):
            cache.cache_clear()
        started = time.process_time()
        theorem = parse_theorem(json.loads(proof.theorem))
        earlier[theorem.statement] = check_theorem(theorem, earlier)
        checking[proof.id], steps = time.process_time() - started, steps + len(theorem.steps)
    whole_files = [lemma.id for proof in proofs.values() for lemma in proof.with_lemmas()]
    largest = max(len(proof.file) for proof in proofs.values())
    print(f"{len(proofs)} theorems of {steps} steps; the largest file has {largest:,} bytes")
    for name, ids in (("each theorem once", list(proofs)), ("each file whole, with its lemmas", whole_files)):
        ours, theirs = (sum(seconds[each] for each in ids) for seconds in (checking, finding))
        print(f"{name}: checking {ours:.1f} s against finding {theirs:.1f} s: {ours / theirs:.2f}")


if __name__ == "__main__":
    main()
