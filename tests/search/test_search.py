"""Each stage of the search by itself, and their order."""

import time
from dataclasses import replace

import pytest

from exactlp.base.deadline import check_deadline
from exactlp.claims import assume, claim, dimensions, frac, integers, log, norm, reals, sqrt, vectors, verify
from exactlp.language.read_claims import read
from exactlp.reals.margins import confirmed_ratio, margin
from exactlp.search import limits
from exactlp.search.repair import Repairing
from exactlp.search.shrinking import Shrinker
from exactlp.search.stages import Search
from exactlp.search.tally import Counterexample, Tally, size_of
from tests.prover import routine


def search_of(function, examples=20, seed="0", **strategies):
    return Search(Tally(read(claim(**strategies)(function))), seed, examples)


def found_by(stage, *arguments):
    with pytest.raises(Counterexample) as raised:
        stage(*arguments)
    return raised.value


def test_small_instances_are_small_and_round():
    search = search_of(lambda x: x @ x >= 0, x=vectors(), probes=0)
    search.try_small()
    assert (search.tally.instances, search.tally.covered.further) == (0, limits.SMALL_INSTANCES)
    assert min(search.tally.covered.sizes) == 2 and max(search.tally.covered.sizes) <= 5


@pytest.mark.parametrize("seed", range(3))
def test_a_claim_that_is_false_at_the_least_size_falls_before_the_sample(seed):
    report = verify(routine.admm_too_strong, seed=seed)
    assert (report.verdict, report.instances) == ("refuted", 0)


def test_z3_takes_the_other_side_of_a_branch():
    search = search_of(lambda x, y: y < 0 if 3 * x + y == y * 2 + frac(1, 7) else y == y, x=reals(), y=reals(5))
    search.try_small(3)
    instance = found_by(search.ask_z3).outcome.instance
    assert 3 * instance["x"] - instance["y"] == frac(1, 7)


def test_the_integers_that_a_claim_mentions_are_tried():
    search = search_of(lambda k: frac(int(k)) != 1718, k=integers(0, 10**6))
    search.try_small(1)
    assert found_by(search.try_written_integers).outcome.instance["k"] == 1718


def test_large_sizes_and_huge_values_are_reached():
    sizes = search_of(lambda x: x.sum() ** 2 <= 100 * (x @ x), x=vectors())
    assert size_of(found_by(sizes.go_far).outcome.instance) > 100
    assert found_by(search_of(lambda t: log(t) < 300, t=reals(1)).go_far).outcome.instance["t"] > 10**130


def test_the_optimiser_finds_a_narrow_well():
    search = search_of(lambda x, y: (x - sqrt(2)) ** 2 + (y - log(5)) ** 2 > frac("1e-9"), x=reals(0, 3), y=reals(0, 3))
    assert abs(found_by(search.optimise, 600).outcome.instance["x"] - sqrt(2)) < frac("1e-4")


def test_instances_are_repaired_only_where_drawing_starves():
    starved = search_of(lambda x: assume(x.sum() == frac(1, 7)) or x @ x > 0, x=vectors(3))
    fed = search_of(lambda x: assume(x.sum() >= 0) or x @ x >= 0, 120, x=vectors(3))
    starved.sampler.draw_until(20)
    fed.sampler.draw_until(120)
    assert isinstance(starved.sampler.claim, Repairing) and starved.tally.instances == 20
    assert not isinstance(fed.sampler.claim, Repairing) and fed.tally.instances == 120


def test_a_counterexample_shrinks_to_the_least_size_and_round_entries():
    search = search_of(lambda x: x[0] < frac(9, 10), x=vectors(dimensions(2, 30), low=0, high=1))
    found = found_by(search.sampler.draw_until, 20)
    outcome, _ = Shrinker(search.tally.claim, found.outcome, found.tape).shrunk()
    assert len(outcome.instance["x"]) == 2 and all(entry.q.q <= 20 for entry in outcome.instance["x"])


def test_more_examples_try_all_that_fewer_do():
    def tried(examples):
        seen = set()

        def looped(x):
            seen.add(tuple(entry.q.__str__() for entry in x))
            return norm(x) <= sum(map(abs, x))

        verify(claim(x=vectors(), probes=120)(looped), examples=examples)
        return seen

    assert tried(5) < tried(90)


def test_a_slow_stage_leaves_the_prover_its_time(monkeypatch):
    def endless(_):
        while True:
            check_deadline()
            time.sleep(0.01)

    monkeypatch.setattr(Search, "ask_z3", endless)
    monkeypatch.setitem(limits.TIME_SHARES, "z3's models", 0.001)
    report = verify(replace(routine.signs_of_parts, probes=0), examples=5)
    assert report.verdict == "proved" and "z3's models used up" in report.limit


def test_margins_order_by_nearness_to_failure():
    one = frac(1)
    far, near, false = (margin(each) for each in (-one <= 2, one <= 2, 3 * one <= 2))
    assert far.key < near.key < false.key and confirmed_ratio(near) == 0.5 and not far.is_ratio
    assert margin((one <= 2) & (one <= 4)).key == near.key and not margin((one <= 2) | (one <= 4)).is_ratio
