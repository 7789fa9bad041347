"""What has been established of one claim. A search or a prover only proposes: each proposal is tried here."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import product

from exactlp.base.flint_support import precision
from exactlp.language.claim import Claim, Instance
from exactlp.language.coverage import statement_of, ways_to_trace
from exactlp.reals.expression import START_BITS
from exactlp.reals.real import real
from exactlp.verdicts.acceptance import accepted_statement
from exactlp.verdicts.decision import Findings
from exactlp.verdicts.outcome import Outcome, judge

_MOST_ENUMERATED = 2500
_NO_LIMIT_ON_WORK = 10**12


class Evidence:
    def __init__(self, claim: Claim) -> None:
        """The claim has been read."""
        self._claim, self._has_proof = claim, False
        self._is_exhausted = self._has_open_case = False
        self._counterexample: Outcome | None = None

    @property
    def counterexample(self) -> Outcome | None:
        return self._counterexample

    def try_counterexample(self, instance: Instance) -> Outcome:
        """It counts if it lies in the domain, and the claim fails there once more. It replaces any earlier one."""
        outcome, is_false = judge(self._claim, instance, work=_NO_LIMIT_ON_WORK), False
        with suppress(ArithmeticError), precision(START_BITS):
            is_false = outcome.kind == "fails" and self._claim.admits(instance)
        self._counterexample = outcome if is_false else None
        return outcome

    def try_proof(self, theorem_text: str) -> None:
        """It counts if the checker has accepted it, and it states just what the claim does, at all of its sizes."""
        statement = accepted_statement(theorem_text)
        ways = (each for each in ways_to_trace(self._claim) if not isinstance(each, str))
        self._has_proof = statement is not None and any(statement_of(each) is statement for each in ways)

    def try_all_cases(self, observe: Callable[[Outcome], object]) -> bool:
        """False if they are too many to be listed."""
        if (cases := _cases(self._claim)) is None:
            return False
        for instance in cases:
            outcome = judge(self._claim, instance, work=_NO_LIMIT_ON_WORK)
            self._has_open_case |= outcome.kind not in ("holds", "unmet", "silent")
            observe(outcome)
        self._is_exhausted = True
        return True

    def with_counts(self, counts: Findings) -> Findings:
        """What a search has counted can make a verdict weaker, but can neither prove nor refute."""
        return replace(
            counts,
            is_false=self._counterexample is not None,
            is_accepted=self._has_proof and counts.is_accepted,
            is_exhausted=self._is_exhausted,
            has_open_case=self._has_open_case,
            is_outside=bool(self._claim.outside),
        )


def _cases(claim: Claim) -> Iterator[Instance] | None:
    """All its instances, if its arguments are whole numbers with few values."""
    ranges = []
    for domain in claim.domains.values():
        if (values := domain.interval.whole_range if domain.interval else None) is None:
            return None
        ranges.append(values)
    if math.prod(each.stop - each.start for each in ranges) > _MOST_ENUMERATED:
        return None
    instances = (dict(zip(claim.domains, map(real, values), strict=True)) for values in product(*ranges))
    return filter(claim.admits, instances)
