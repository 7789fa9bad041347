"""The verdict, as a function of what was established. explanation.py puts it into words."""

from dataclasses import dataclass
from enum import Enum, auto
from typing import Literal

Verdict = Literal["proved", "passed", "refuted", "undecided"]
_FEWEST_DISTINCT = 20


@dataclass(frozen=True)
class Findings:
    examples: int = 200
    """The instances that were wanted."""
    instances: int = 0
    distinct: int = 0
    witnesses: int = 0
    """Instances of any origin that met the hypotheses and stated something."""
    undecided: int = 0
    silent: int = 0
    costly: int = 0
    rejected: int = 0
    draws: int = 0
    largest_size: int = 0
    largest_rejected_size: int = 0
    is_false: bool = False
    """A counterexample was confirmed."""
    is_accepted: bool = False
    """The checker accepted a proof, and the guard found no fault with the translation."""
    is_exhausted: bool = False
    """Every instance of the domain was tried."""
    has_open_case: bool = False
    """At one of those it was not shown to hold."""
    is_vacuous: bool = False
    """It was shown that no instance meets the hypotheses."""
    is_undefined: bool = False
    is_outside: bool = False
    """The claim is not in the language, and ran as plain Python."""


class Ground(Enum):
    COUNTEREXAMPLE = auto()
    PROOF = auto()
    ALL_CASES = auto()
    ALL_CASES_UNTRUSTED = auto()
    """They were computed by plain Python."""
    SAMPLE = auto()
    DOUBT = auto()
    STATES_NOTHING = auto()
    ALL_TOO_LARGE = auto()
    VACUOUS = auto()
    NO_INSTANCE = auto()
    CASES_TOO_LARGE = auto()
    FEW_SMALL_ENOUGH = auto()
    FEW_MET = auto()
    ONLY_SMALL_SIZES = auto()
    FEW_DISTINCT = auto()

    @property
    def verdict(self) -> Verdict:
        return _VERDICTS.get(self, "undecided")


_VERDICTS: dict[Ground, Verdict] = {
    Ground.COUNTEREXAMPLE: "refuted",
    Ground.PROOF: "proved",
    Ground.ALL_CASES: "proved",
    Ground.ALL_CASES_UNTRUSTED: "passed",
    Ground.SAMPLE: "passed",
}


def decide(found: Findings) -> Ground:
    if found.is_false:
        return Ground.COUNTEREXAMPLE
    if found.is_accepted and found.witnesses and not (found.is_undefined or found.is_outside):
        return Ground.PROOF
    if found.undecided:
        return Ground.DOUBT
    if not found.witnesses:
        return _why_no_instance(found)
    if found.is_exhausted:
        if found.costly or found.has_open_case:
            return Ground.CASES_TOO_LARGE
        return Ground.ALL_CASES_UNTRUSTED if found.is_outside else Ground.ALL_CASES
    return judge_sample(found)


def _why_no_instance(found: Findings) -> Ground:
    if found.silent:
        return Ground.STATES_NOTHING
    if found.costly:
        return Ground.ALL_TOO_LARGE
    return Ground.VACUOUS if found.is_vacuous or found.is_exhausted else Ground.NO_INSTANCE


def judge_sample(found: Findings) -> Ground:
    """A sample that is short, or narrow, does not pass."""
    if found.instances < found.examples:
        return Ground.FEW_SMALL_ENOUGH if found.costly > found.draws // 2 else Ground.FEW_MET
    met, missed = found.largest_size, found.largest_rejected_size
    if 3 * met < missed or (met <= 2 and missed > 4):
        return Ground.ONLY_SMALL_SIZES
    if found.rejected and found.distinct < min(found.examples, _FEWEST_DISTINCT):
        return Ground.FEW_DISTINCT
    return Ground.SAMPLE
