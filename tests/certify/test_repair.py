"""Ill-conditioned problems, and stopping."""

import logging
import os
import random
import signal
import sys
import threading

import pytest
from gmpy2 import mpq
from hypothesis import given, settings

import exactlp
from exactlp import check
from exactlp.base.deadline import OutOfTime, abandonable, time_limit
from exactlp.certify import basis
from exactlp.certify.kernel import KernelSolver
from exactlp.certify.pivots import in_rationals
from exactlp.certify.rebasing import proposals
from exactlp.certify.search import Search
from tests.support import ROOT, by_enumeration, programs

sys.path.append(str(ROOT / "benchmarks"))
from hard_problems import named

HARD = {
    "minimax:16": "optimal",
    "moment:18": "optimal",
    "hilbert:30": "optimal",
    "minimax_infeasible:15": "infeasible",
    "moment_infeasible:18": "infeasible",
    "moment_unbounded:18": "unbounded",
    "hilbert_unbounded:30": "unbounded",
}


@pytest.mark.parametrize("name", HARD)
def test_the_repair_alone_settles_it(name, monkeypatch, caplog):
    for route in ("by_auxiliary_problems", "by_pivots_in_balls", "by_pivots_in_rationals"):
        monkeypatch.delattr(Search, route)
    problem = named(name)
    with caplog.at_level(logging.INFO, "exactlp"):
        found = exactlp.solve(problem)
    assert found.status == HARD[name] and check(problem, found.certificate) and "repair, round 1" in caplog.text


@settings(max_examples=200)
@given(programs().filter(lambda problem: all(problem.shape)))
def test_its_first_proposal_agrees_with_vertex_enumeration(problem):
    assert next(proposals(problem, basis.slack_statuses(problem))).status == by_enumeration(problem)[0]


def test_exact_pivots_update_their_factorisation(monkeypatch):
    problem, factored = exactlp.read_problem("klee-minty:6"), []
    monkeypatch.setattr(in_rationals, "KernelSolver", lambda *given: factored.append(1) or KernelSolver(*given))
    certificate, pivots = in_rationals.pivot_to_the_end(basis.solve_basis(problem, basis.slack_statuses(problem)))
    assert check(problem, certificate) and pivots > 60 and len(factored) == pivots // 30 + 2  # the first, and the last


@pytest.mark.parametrize("rows", [[[-1, -1]], [[1, -1]], [[1, 1]]])
def test_large_sparse_problems_of_each_status(rows):
    draw, size = random.Random(0), 200
    A = [[draw.randint(1, 9) * (abs(i - j) < 2) for j in range(size)] + [0, 0] for i in range(size)]
    result = exactlp.linprog([-1] * (size + 2), [*A, [0] * size + rows[0]], [1] * size + [-1], bounds=(0, None))
    assert result.certified and result.status == (2 if rows == [[1, 1]] else 3)


def test_a_call_that_does_not_return_is_abandoned():
    release, before = threading.Event(), signal.signal(signal.SIGINT, signal.default_int_handler)  # it may be ignored
    try:
        with pytest.raises(OutOfTime), time_limit(0.01):
            abandonable(release.wait)
        with pytest.raises(KeyboardInterrupt):
            abandonable(lambda: (os.kill(os.getpid(), signal.SIGINT), release.wait()))
    finally:
        release.set()
        signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize(
    ("name", "method"), [("seba", "predictor-corrector"), ("scsd1", "simplex"), ("scagr25", "simplex")]
)
def test_doubles_solve_what_needs_a_safeguard(netlib, name, method):
    path = netlib / "feasible" / f"{name}.mps.gz"
    assert abs(exactlp.solve(path, method).objective / exactlp.solve(path).objective - 1) < 1e-7
    assert method != "simplex" or exactlp.solve(path, "simplex:refresh=0").status == "precision_exhausted"


def test_a_round_or_two_of_repair_is_enough_whatever_the_units():
    draw, m, n = random.Random(0), 6, 8
    rows, columns = ([mpq(2) ** draw.randint(-60, 60) for _ in range(size)] for size in (m, n))
    A = [[draw.randint(1, 9) * row * column for column in columns] for row in rows]
    b, c = [draw.randint(5, 9) * row for row in rows], [-draw.randint(1, 9) * column for column in columns]
    problem = exactlp.problem_from_arrays(c, A_ub=A, b_ub=b)
    first = next(proposals(problem, basis.slack_statuses(problem)))
    assert first.status == "optimal" and first.repairs <= 3
