"""The verdict for each thing that may have been established."""

from dataclasses import replace
from itertools import product

import pytest

from exactlp.verdicts.decision import Findings, Ground, decide

SAMPLED = Findings(instances=200, distinct=200, witnesses=200, draws=200, largest_size=24)
NOTHING = {"instances": 0, "distinct": 0, "witnesses": 0}
TABLE = [
    ({}, Ground.SAMPLE, "passed"),
    ({"is_outside": True}, Ground.SAMPLE, "passed"),
    ({"is_false": True}, Ground.COUNTEREXAMPLE, "refuted"),
    ({"is_false": True, "is_accepted": True}, Ground.COUNTEREXAMPLE, "refuted"),
    ({"is_accepted": True}, Ground.PROOF, "proved"),
    ({"is_accepted": True, "undecided": 3}, Ground.PROOF, "proved"),
    ({"is_accepted": True, "instances": 1}, Ground.PROOF, "proved"),
    ({"is_accepted": True, "undecided": 1, "is_undefined": True}, Ground.DOUBT, "undecided"),
    ({"is_accepted": True, "is_outside": True}, Ground.SAMPLE, "passed"),
    ({"is_accepted": True, **NOTHING}, Ground.NO_INSTANCE, "undecided"),
    ({"undecided": 1}, Ground.DOUBT, "undecided"),
    ({"is_exhausted": True}, Ground.ALL_CASES, "proved"),
    ({"is_exhausted": True, "undecided": 1}, Ground.DOUBT, "undecided"),
    ({"is_exhausted": True, "costly": 1}, Ground.CASES_TOO_LARGE, "undecided"),
    ({"is_exhausted": True, "is_outside": True}, Ground.ALL_CASES_UNTRUSTED, "passed"),
    ({"is_exhausted": True, **NOTHING}, Ground.VACUOUS, "undecided"),
    ({"is_vacuous": True, **NOTHING}, Ground.VACUOUS, "undecided"),
    ({"silent": 1, **NOTHING}, Ground.STATES_NOTHING, "undecided"),
    ({"costly": 1, **NOTHING}, Ground.ALL_TOO_LARGE, "undecided"),
    ({"instances": 199, "costly": 100}, Ground.FEW_MET, "undecided"),
    ({"instances": 199, "costly": 101}, Ground.FEW_SMALL_ENOUGH, "undecided"),
    ({"largest_size": 7, "largest_rejected_size": 22}, Ground.ONLY_SMALL_SIZES, "undecided"),
    ({"largest_size": 8, "largest_rejected_size": 24}, Ground.SAMPLE, "passed"),
    ({"largest_size": 2, "largest_rejected_size": 5}, Ground.ONLY_SMALL_SIZES, "undecided"),
    ({"largest_size": 2, "largest_rejected_size": 4}, Ground.SAMPLE, "passed"),
    ({"rejected": 1, "distinct": 19}, Ground.FEW_DISTINCT, "undecided"),
    ({"rejected": 1, "distinct": 20}, Ground.SAMPLE, "passed"),
    ({"distinct": 2}, Ground.SAMPLE, "passed"),
]


@pytest.mark.parametrize(("changes", "ground", "verdict"), TABLE)
def test_the_table(changes, ground, verdict):
    assert decide(replace(SAMPLED, **changes)) is ground and ground.verdict == verdict


def test_the_table_has_every_ground():
    assert {ground for _, ground, _ in TABLE} == set(Ground)


def test_nothing_but_a_checked_proof_or_every_case_is_proved():
    flags = ("is_false", "is_accepted", "is_exhausted", "is_vacuous", "is_undefined", "is_outside", "undecided")
    for values in product((False, True), repeat=len(flags)):
        found = replace(SAMPLED, **dict(zip(flags, values, strict=True)))
        if decide(found).verdict == "proved":
            assert (found.is_accepted or found.is_exhausted) and not (found.is_false or found.is_outside)
