"""Whether a claim holds at one instance."""

from dataclasses import dataclass, field
from typing import Literal

from exactlp.base.deadline import check_deadline
from exactlp.base.flint_support import precision
from exactlp.fields import Field
from exactlp.language.claim import Claim, Instance
from exactlp.language.domains.tape import Draw
from exactlp.reals import algebraic
from exactlp.reals.computing import EXACT
from exactlp.reals.expression import START_BITS
from exactlp.reals.relations import Relation, first_failure
from exactlp.reals.transcript import Transcript, Unmet
from exactlp.reals.work import TooCostly, allowance, meter

MOST_WORK = 3_000_000
"""For one instance."""
_MOST_WORK_FAR = 150_000
LARGEST_INDEX = 2000
"""From a range with no end, the largest number that a claim may turn into a Python int, and so loop over."""


@dataclass
class Outcome:
    kind: Literal["holds", "fails", "unmet", "silent", "doubt", "costly"]
    instance: Instance = field(default_factory=dict)
    transcript: Transcript = field(default_factory=Transcript)
    failure: Relation | None = None
    """The statement that is false."""
    doubt: ArithmeticError | None = None
    work: int = 0

    @property
    def smallest_failure(self) -> Relation:
        assert self.failure is not None
        return first_failure(self.failure)


def judge(
    claim: Claim,
    source: Instance | Draw,
    field: Field = EXACT,
    *,
    work: int = MOST_WORK,
    enforce: bool = True,
) -> Outcome:
    """Without `enforce`, the run goes on past a hypothesis that fails, but what it then states is not judged."""
    check_deadline()
    is_endless = claim.has_endless_integer
    with (
        precision(START_BITS),
        allowance(min(work, _MOST_WORK_FAR) if is_endless else work, LARGEST_INDEX if is_endless else None),
    ):
        before, instance = meter.spent, {}
        algebraic.forget()
        try:
            instance = claim.instance(source) if isinstance(source, Draw) else source
            outcome = _judged(claim.evaluate(instance, field, enforce=enforce))
        except (Unmet, ArithmeticError):  # from a strategy
            outcome = Outcome("unmet")
        except TooCostly:
            outcome = Outcome("costly")
        outcome.instance, outcome.work = instance, meter.spent - before + 20
    return outcome


def _judged(transcript: Transcript) -> Outcome:
    doubt, failures, is_stated, is_met = None, [], False, transcript.unmet is None
    for kind, relation, *_ in transcript.events:
        try:
            if kind == "state":
                is_stated = is_stated or next(relation.leaves(), None) is not None or relation.op == "or"
                if not relation.holds():
                    failures.append(relation)
                    if not relation.words():
                        break
            elif not (transcript.enforced or relation.holds()):
                is_met = False
                break
        except ArithmeticError as error:
            doubt = doubt or error
            if kind == "assume":
                break
    if failures:
        return Outcome("fails", transcript=transcript, failure=failures[-1])
    if doubt := doubt or (transcript.doubt if is_met else None):
        return Outcome("doubt", transcript=transcript, doubt=doubt)
    return Outcome("holds" if is_stated else "silent" if is_met else "unmet", transcript=transcript)
