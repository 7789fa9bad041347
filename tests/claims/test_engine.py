import math
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactlp import InputError
from exactlp.claims import (
    array,
    assume,
    claim,
    compute,
    exp,
    frac,
    integers,
    log,
    minimum,
    n2_points,
    norm,
    normal_form_lps,
    primal_dual_points,
    rank,
    reals,
    simplex_points,
    sqrt,
    vectors,
    verify,
    wide_points,
)

TINY = frac("1e-30")
FALSE = {
    "off by one percent": claim(u=vectors(), v=vectors())(lambda u, v: u @ v <= frac(99, 100) * norm(u) * norm(v)),
    "only for n > 8": claim(x=vectors())(lambda x: norm(x, 1) ** 2 <= 8 * (x @ x)),
    "only for n > 20": claim(x=simplex_points())(lambda x: x @ x >= frac(1, 20)),
    "only near a boundary": claim(x=simplex_points(boundary=False))(lambda x: minimum(x) > frac("1e-20")),
    "only by 1e-30": claim(x=simplex_points())(lambda x: norm(x) <= 1 - TINY),
    "only by 1e-30, inside": claim(x=reals(0, 1))(lambda x: x * (2 - 3 * x) <= frac(1, 3) - TINY),
    "only on the boundary of N2": claim(p=n2_points(frac(2, 5)))(lambda p: norm(p.x * p.z - p.mu) < p.theta * p.mu),
    "only in a narrow well": claim(x=reals(0, 3), y=reals(0, 3))(
        lambda x, y: (x - sqrt(2)) ** 2 + (y - log(5)) ** 2 > frac("1e-9")
    ),
    "with a Hypothesis strategy": claim(k=st.lists(st.integers(), min_size=1))(lambda k: k.sum() < 1000),
}


@pytest.mark.parametrize("name", FALSE)
def test_false_claims_are_refuted(name):
    assert verify(FALSE[name]).verdict == "refuted"


def test_a_counterexample_is_shrunk_rational_and_replays():
    report = verify(FALSE["only for n > 8"], seed=5)
    x = [Fraction(value) for value in report.counterexample["x"]]
    assert len(x) == 9 and sum(map(abs, x)) ** 2 > 8 * sum(value**2 for value in x)
    assert verify(FALSE["only for n > 8"], seed=5) == report


def test_a_sample_is_never_called_a_proof():
    report = verify(claim(x=vectors(), probes=50)(lambda x: norm(x) <= norm(x, 1)), examples=250)
    assert (report.verdict, report.instances, report.undecided) == ("passed", 250, 0)


def test_equal_irrational_sides_are_decided_by_algebra_or_not_at_all():
    assert verify(claim(lambda: sqrt(2) + sqrt(8) == sqrt(18))).verdict == "proved"
    assert verify(claim(lambda: exp(log(frac(2))) <= 2)).verdict == "undecided"
    assert verify(claim(lambda: exp(log(frac(2))) <= 2 - frac("1e-1000"))).verdict == "refuted"


def test_hypotheses_that_are_never_met_leave_a_claim_undecided():
    report = verify(claim(x=vectors())(lambda x: assume(x @ x < 0) or x == x), examples=5)
    assert (report.verdict, report.instances) == ("undecided", 0)


def test_a_violation_in_a_field_is_reported_as_rounding():
    @claim(x=vectors(low=1, high=2), probes=0)
    def thirds(field, x):
        return compute(field, lambda _, x: x / 3 * 3, x) == x

    assert verify(thirds).rounding == verify(thirds, field="rational").rounding == 0
    report = verify(thirds, field="mp:20")
    assert report.verdict == "passed" and report.rounding > 50 and 0 < report.largest_rounding < 2**-17


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda x: x <= 0.5, "the float 0.5"),
        (lambda x: array([x, x]) * 2**-1.5 <= 1, "the float 0.35"),
        (lambda x: math.sqrt(x) <= 1, "not from math"),
        (lambda x: x >= 0 if exp(log(x + 2)) <= x + 2 else x <= 1, "used as a bool"),
        (lambda x: None, "is a return missing"),
        (lambda x: x.nonsense, "AttributeError"),
    ],
)
def test_a_slip_in_a_claim_is_named_with_its_line(function, message):
    with pytest.raises(InputError, match=rf"test_engine.py, line \d+: .*{message}"):
        verify(claim(x=reals(0, 1))(function))


@given(simplex_points().for_hypothesis())
def test_a_strategy_serves_hypothesis_too(x):
    assert x.sum() == 1


def drawn(strategy):
    seen = []
    verify(replace(claim(value=strategy)(lambda value: seen.append(value) or True), probes=0))
    return seen


def test_normal_forms_meet_their_hypotheses_at_many_sizes():
    problems = drawn(normal_form_lps())
    for A, c, a, best in problems:
        assert (A @ a == 0) & (A.sum(axis=1) == 0) & (A @ best == 0) & (a > 0) & (a.sum() == 1) & (c @ best == 0)
        assert rank(A) == len(A)
    assert {len(lp.c) for lp in problems} >= {2, 3, 10, 20}
    assert any(minimum(lp.a) < frac("1e-9") for lp in problems)


@pytest.mark.parametrize(
    ("strategy", "slack"),
    [
        (n2_points(frac(2, 5)), lambda p: (p.theta * p.mu) ** 2 - norm(p.x * p.z - p.mu) ** 2),
        (wide_points(frac(1, 10)), lambda p: minimum(p.x * p.z) - p.mu / 10),
        (primal_dual_points(integers(1, 3)), lambda p: len(p.x) - frac(len(p.y))),
    ],
)
def test_points_are_feasible_and_reach_their_boundary(strategy, slack):
    points = drawn(strategy)
    assert all((p.A @ p.x == p.b) & (p.A.T @ p.y + p.z == p.c) & (p.x > 0) & (p.z > 0) for p in points)
    assert min(map(slack, points)) == 0 < max(map(slack, points))
