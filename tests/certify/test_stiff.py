"""Sparse, stiff problems, and the simplex method that solves them."""

import heapq
import itertools
import logging
import math
import random
import sys
import threading
from dataclasses import replace
from types import SimpleNamespace

import flint
import gmpy2
import numpy as np
import pytest
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st

import exactlp
from exactlp import check, problem_from_arrays
from exactlp.base import deadline
from exactlp.base.flint_support import precision
from exactlp.base.sparse import SparseMatrix
from exactlp.certify import auxiliary
from exactlp.certify.basis import BASIC, slack_statuses, solve_basis
from exactlp.certify.certificate import Certificate
from exactlp.certify.pivots import in_balls
from exactlp.certify.pivots.ball_factors import BallFactors
from exactlp.certify.pivots.in_rationals import Rationals, pivot_to_the_end
from exactlp.certify.pivots.matching import heaviest_matching
from exactlp.certify.pivots.simplex import Simplex
from exactlp.certify.pivots.tableau import Tableau
from exactlp.certify.proposal import certificate_of
from exactlp.certify.search import Search, checked, suits_dense_tableau
from tests.support import ROOT, by_enumeration, programs

sys.path.append(str(ROOT / "benchmarks"))
from hard_problems import RARE, decision_process, named

STIFF = {
    "reachability:80": "optimal",
    "expected_cost:40": "optimal",
    "ruin:60": "optimal",
    "reachability_dual:60": "optimal",
    "reachability_infeasible:60": "infeasible",
    "reachability_unbounded:60": "unbounded",
}


@pytest.fixture
def without_rationals(monkeypatch):
    monkeypatch.delattr(Search, "by_pivots_in_rationals")


@pytest.fixture
def stages(caplog):
    caplog.set_level(logging.INFO, "exactlp")
    return caplog


@pytest.mark.usefixtures("without_rationals")
@pytest.mark.parametrize("name", STIFF)
def test_balls_settle_it_in_few_pivots(name, stages):
    problem = named(name)
    found = exactlp.solve(problem)
    assert found.status == STIFF[name] and check(problem, found.certificate)
    assert "at 128 bits" in stages.text and found.iterations < 3 * min(problem.shape)


def in_other_units(problem, draw):
    by_row, by_column = ([mpq(10) ** draw.randint(-30, 30) for _ in range(size)] for size in problem.shape)
    pairs = zip(problem.matrix.columns, by_column, strict=True)
    columns = [{i: value * by_row[i] * unit for i, value in column.items()} for column, unit in pairs]
    return replace(
        problem,
        matrix=SparseMatrix(len(by_row), columns),
        cost=[cost * unit for cost, unit in zip(problem.cost, by_column, strict=True)],
        row_lower=[bound * unit for bound, unit in zip(problem.row_lower, by_row, strict=True)],
    )


def test_the_bits_depend_neither_on_the_range_of_the_values_nor_on_their_units():
    problem = named("reachability:80")
    optimum = exactlp.solve(problem)
    assert 0 < min(optimum.x.values()) < 1e-150
    rescaled = in_other_units(problem, random.Random(0))
    search = Search(rescaled, slack_statuses(rescaled))
    assert search.by_pivots_in_balls().objective == optimum.objective
    with precision(128):
        assert Simplex(in_balls.Balls(rescaled), search.statuses).round().status == "optimal"


@pytest.mark.usefixtures("without_rationals")
def test_a_dense_tableau_that_gains_little_hands_over(stages):
    draw, size, actions = random.Random(0), 100, []
    for state in sorted([*range(size)] * 2):
        rare = draw.choice(RARE)
        backwards = [(max(0, state - step), (1 - 2 * rare) / 16) for step in range(1, 17)]
        actions.append((state, rare if state == size - 1 else 0, [*backwards, (state + 1, rare)]))
    problem = decision_process(size, actions, best_is_largest=True)
    assert suits_dense_tableau(problem) and exactlp.solve(problem).certified
    assert "round 1 at" in stages.text and "round 6 at" not in stages.text


@settings(max_examples=200)
@given(programs(), st.randoms(use_true_random=False))
def test_balls_agree_with_vertex_enumeration_from_any_basis(problem, draw):
    start = solve_basis(problem, [draw.randrange(4) for _ in range(sum(problem.shape))]).statuses
    with precision(128):
        simplex = Simplex(in_balls.Balls(problem), start)
        conclusion = next(filter(None, (simplex.round() for _ in range(5))))
    certificate = certificate_of(solve_basis(problem, simplex.statuses), *conclusion)
    assert (certificate.status, certificate.objective) == by_enumeration(problem)[:2] and check(problem, certificate)


def test_a_difference_too_small_for_the_first_balls_is_found():
    problem = problem_from_arrays([mpq(-1, 3), mpq(-1, 3) - mpq(1, 7**200)], [[1, 1]], [1])
    wrong, right = itertools.islice(in_balls.proposals(problem, slack_statuses(problem)), 2)
    assert (wrong.status, wrong.statuses.index(BASIC)) == ("optimal", 0)
    assert (right.status, right.statuses.index(BASIC)) == ("optimal", 1)


def test_the_callers_settings_change_nothing():
    problem = named("expected_cost:25")
    expected = exactlp.solve(problem)
    with gmpy2.context(gmpy2.ieee(32)), np.errstate(all="raise"), precision(5):
        found = exactlp.solve(problem)
        assert flint.ctx.prec == 5
    assert (found.certificate, found.iterations) == (expected.certificate, expected.iterations)


def test_the_time_limit_stops_the_pivots(monkeypatch, stages):
    """Time stands still until the second round of pivots, and then the limit has passed."""
    monkeypatch.setattr(deadline, "time", SimpleNamespace(monotonic=lambda: 100 * ("pivot 30 " in stages.text)))
    assert exactlp.solve(named("reachability:80"), time_limit=50).status == "time_limit"
    assert stages.messages[-1].startswith("pivot 30 ")


def test_the_time_limit_stops_a_long_check(monkeypatch):
    monkeypatch.setattr("exactlp.certify.search.check", lambda *_: threading.Event().wait(10))
    with pytest.raises(deadline.OutOfTime), deadline.time_limit(0.01):
        checked(beale(), Certificate("infeasible"))


def test_pivots_count_towards_the_iteration_limit():
    problem = named("reachability:80")
    with deadline.iteration_limit(10), pytest.raises(deadline.OutOfIterations):
        Search(problem, slack_statuses(problem)).by_pivots_in_balls()


def cone_of_costs(size):
    """Every row is tight at the origin, and no other point is feasible."""
    return auxiliary.best_direction(named(f"expected_cost:{size}"), [mpq(1)] * size)


def one_state_counts(size):
    """Nearly every reduced cost is zero, which stalls the dual method."""
    return replace(named(f"reachability:{size}"), cost=[mpq(j == 0) for j in range(size)])


def assignment(size):
    draw, cells = random.Random(0), list(itertools.product(range(size), repeat=2))
    rows = [[int(cell[side] == k) for cell in cells] for side in (0, 1) for k in range(size)]
    return problem_from_arrays([-draw.randint(0, 3) for _ in cells], rows, [1] * len(rows))


def beale():
    """The largest reduced cost, with ties broken by index, cycles here."""
    rows = [["1/4", -60, "-1/25", 9], ["1/2", -90, "-1/50", 3], [0, 0, 1, 0]]
    return problem_from_arrays(["-3/4", 150, "-1/50", 6], rows, [0, 0, 1])


@pytest.mark.parametrize(
    ("problem", "most"),
    [
        (named("reachability:40"), 60),
        (cone_of_costs(40), 80),
        (one_state_counts(40), 60),
        (assignment(12), 48),
        (beale(), 6),
    ],
    ids=["reachability", "cone", "one state", "assignment", "Beale"],
)
def test_exact_pivots_do_not_stall(problem, most):
    with deadline.iteration_limit(most):
        certificate, pivots = pivot_to_the_end(solve_basis(problem, slack_statuses(problem)))
    assert certificate.status == "optimal" and check(problem, certificate) and 0 < pivots <= most


def test_an_updated_tableau_equals_a_fresh_one():
    draw, one = random.Random(0), mpq(1)
    problem = problem_from_arrays([0] * 5, [[draw.randint(-2, 2) for _ in range(5)] for _ in range(4)], [0] * 4)
    statuses = slack_statuses(problem)
    updated = Tableau(Rationals(problem), statuses)
    for _ in range(40):
        entering = draw.choice([k for k, status in enumerate(statuses) if status != BASIC])
        column = updated.column({entering: one})
        leaving = draw.choice([k for k, rate in column.items() if rate and k != entering])
        row, fresh = updated.row({leaving: one}), Tableau(Rationals(problem), statuses)
        for found, expected in ((column, fresh.column({entering: one})), (row, fresh.row({leaving: one}))):
            assert all(found.get(k, 0) == expected.get(k, 0) for k in range(len(statuses)))
        updated.exchange(entering, leaving, row, column)
        statuses[entering], statuses[leaving] = statuses[leaving], statuses[entering]


@given(st.lists(st.dictionaries(st.integers(0, 4), st.integers(-9, 9), min_size=2), min_size=5, max_size=5))
def test_the_matching_is_the_heaviest(rows):
    def weight(columns):
        return sum(row[j] for row, j in zip(rows, columns, strict=True))

    possible = [each for each in itertools.permutations(range(5)) if all(map(dict.__contains__, rows, each))]
    if not possible:
        with pytest.raises(ZeroDivisionError):
            heaviest_matching(dict(enumerate(rows)))
        return
    matching = heaviest_matching(dict(enumerate(rows)))
    columns = tuple(matching[i] for i in range(5))
    assert columns in possible and weight(columns) == max(map(weight, possible))


def test_matching_a_band_takes_a_few_steps_for_each_row(monkeypatch):
    size, steps, pop = 300, [], heapq.heappop
    columns = named(f"reachability:{size}").matrix.columns
    rows = {j: {i // 2: math.log(abs(v)) for i, v in column.items() if i % 2} for j, column in enumerate(columns)}
    monkeypatch.setattr(heapq, "heappop", lambda frontier: steps.append(1) or pop(frontier))
    assert heaviest_matching(rows) == {j: j for j in range(size)} and len(steps) < 15 * size


def factors(matrix):
    rows = {i: {j: flint.arb(v) / 3 for j, v in enumerate(row) if v} for i, row in enumerate(matrix)}
    return BallFactors(rows, {i: i for i in rows})


def test_a_pivot_that_cancels_is_replaced():
    """The second diagonal pivot cancels, in any order."""
    with precision(64):
        solver = factors([[1, 1, -1], [1, 1, 1], [-1, 1, 1]])
        x, y = (
            solver.solve({0: flint.arb(0), 1: flint.arb(2), 2: flint.arb(1)}),
            solver.solve_transposed({0: flint.arb(2)}),
        )
        assert all((2 * x[j]).contains(value) for j, value in enumerate([3, 3, 6]))
        assert all(y[i].contains(value) for i, value in enumerate([0, 3, -3]))
        assert max(each.rad() for each in [*x.values(), *y.values()]) < 1e-15


def test_a_singular_matrix_is_not_factored():
    with precision(64), pytest.raises(ZeroDivisionError):
        factors([[1, 2, 3], [4, 5, 6], [7, 8, 9]])
