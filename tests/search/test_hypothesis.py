"""Under pytest the sample is Hypothesis's: what that finds alone, and that its settings apply."""

from itertools import islice

import pytest
from hypothesis import Phase, find, settings
from hypothesis import strategies as st
from hypothesis.database import InMemoryExampleDatabase

from exactlp import get_field
from exactlp.auditing.audit import Auditor
from exactlp.claims import (
    assume,
    claim,
    dimensions,
    frac,
    matrices,
    norm,
    primal_dual_points,
    reals,
    to_rationals,
    to_sparse,
    vectors,
)
from exactlp.claims.catalogue import registered_claims, step_claims_for
from exactlp.claims.engine import Options
from exactlp.methods import predictor_corrector
from exactlp.methods.registry import get_method
from exactlp.methods.run import run
from exactlp.problems.program import in_standard_form
from tests.support import plant
from tests.verdicts.test_checks_can_fail import FAULTS

CLAIMS = registered_claims()


def alone(made, examples=200, seed=0, **chosen):
    return Options(examples, seed, stages="hypothesis").here(made, settings(derandomize=False, **chosen))


@pytest.mark.parametrize("seed", range(3))
def test_it_refutes_lemma_5_6_as_printed(seed):
    report = alone(CLAIMS["lemma_5_6_as_printed"], seed=seed)
    assert report.verdict == "refuted" and report.further == 0 and "during shrink phase" in report.statistics
    assert len(report.counterexample["u"]) <= 3


@pytest.mark.parametrize(
    "fault", ["flipped step", "skipped projection", "not mapped back", "flipped dz", "skipped dy", "mu not averaged"]
)
def test_a_lemma_notices_a_fault_in_its_step(monkeypatch, fault):
    *change, catcher = FAULTS[fault]
    plant(monkeypatch, *change)
    assert alone(CLAIMS[catcher], phases=[Phase.generate, Phase.target]).verdict == "refuted"


@pytest.mark.parametrize(
    ("method", "change"),
    [
        ("simplex", FAULTS["flipped update"][:4]),
        ("predictor-corrector", (predictor_corrector.System, "step", "y + dy * dual", "y - dy * dual")),
    ],
)
def test_the_step_claims_of_a_run_notice_a_fault_in_its_step(monkeypatch, method, change):
    @claim(p=primal_dual_points(dimensions(4, 5)))
    def steps_hold(p):
        problem = in_standard_form(to_sparse(p.A), to_rationals(p.b), to_rationals(p.c))
        auditor, tolerance = Auditor(step_claims_for(method), get_field("rational")), frac("1e-6").rational
        iterates = get_method(method)(problem, auditor.field, tolerance)
        run(problem, lambda *_: islice(iterates, 6), auditor.field, tolerance, observe=auditor)
        return frac(sum(finding.failed for finding in auditor.findings)) == 0

    assert alone(steps_hold, 20).verdict == "passed"
    plant(monkeypatch, *change)
    assert alone(steps_hold, 20, phases=[Phase.generate]).verdict == "refuted"


def test_it_is_told_the_margin_and_climbs_it():
    narrow = claim(x=reals(-1, 1), y=reals(-1, 1))(lambda x, y: 1 < 1 + norm([x - frac(3, 7), y + frac(2, 7)]))
    climbed, drawn = (alone(narrow, phases=phases) for phases in (list(Phase), [Phase.generate]))
    assert "label='margin of statement 1'" in climbed.statistics
    assert climbed.closest_ratio > drawn.closest_ratio


def test_it_keeps_a_failure_and_replays_it_for_that_claim_only():
    false = claim(id="false", x=vectors())(lambda x: norm(x) <= 100)
    other = claim(id="other", x=vectors())(lambda x: norm(x) <= 100)
    replay = {"database": InMemoryExampleDatabase(), "phases": [Phase.reuse]}
    first, again = alone(false, database=replay["database"]), alone(false, **replay)
    assert first.verdict == again.verdict == "refuted" and "during reuse phase" in again.statistics
    assert alone(other, **replay).verdict == "undecided"


def test_the_sample_depends_on_the_seed_alone():
    made, database = claim(x=vectors())(lambda x: norm(x) < 2 * norm(x, 1) + 1), InMemoryExampleDatabase()
    first, again, other = (alone(made, 30, seed, database=database) for seed in (1, 1, 2))
    assert first == again != other


def test_hypotheses_that_are_seldom_met_are_repaired():
    @claim(x=vectors(4), y=vectors(4))
    def on_a_plane(x, y):
        assume(x.sum() == frac(7, 13), y[0] == x[1] + frac(1, 17))
        return norm(x) > 0

    report = alone(on_a_plane, 100)
    assert (report.verdict, report.instances) == ("passed", 100)


def test_an_instance_too_long_for_hypothesis_is_still_drawn():
    assert alone(claim(A=matrices(90, 90, -1, 1))(lambda A: A.sum() <= 8100), 5).instances == 5


def test_its_own_strategies_are_drawn_and_shrunk():
    report = alone(claim(k=st.integers(), x=vectors())(lambda k, x: k + 0 * x.sum() < 100))
    assert report.counterexample == {"k": "100", "x": ["0", "0"]}


def test_a_users_given_shrinks_to_a_small_round_instance():
    x = find(vectors().for_hypothesis(), lambda x: bool(norm(x, 1) > frac(3, 2) * norm(x)))
    assert len(x) == 3 and all(2 * abs(entry) in (1, 2) for entry in x)
    assert find(reals(0, 10).for_hypothesis(), lambda t: bool((t > 6) & (t < 9))) == frac(15, 2)
