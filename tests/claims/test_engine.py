import math
from dataclasses import replace
from fractions import Fraction
from random import Random

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from exactlp import InputError
from exactlp.claims import (
    Draw,
    array,
    assume,
    claim,
    composite,
    compute,
    cos,
    dimensions,
    exp,
    frac,
    integers,
    log,
    matrices,
    minimum,
    n2_points,
    norm,
    normal_form_lps,
    pi,
    primal_dual_points,
    psd_matrices,
    rank,
    reals,
    simplex_points,
    sin,
    sqrt,
    symmetric_matrices,
    vectors,
    verify,
    wide_points,
)
from exactlp.language.domains.tape import Far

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
    "with one inside a composite": claim(k=composite(lambda draw: draw(st.integers(0, 99)))())(lambda k: frac(k) < 90),
    "only past n = 1000": claim(x=vectors())(lambda x: x.sum() ** 2 <= 1000 * (x @ x)),
    "only for huge values": claim(x=reals(1))(lambda x: log(x) <= 500),
    "only on a sphere": claim(x=vectors())(lambda x: assume(norm(x) == 1) or norm(x, 1) <= 3),
    "only when orthogonal": claim(u=vectors(), v=vectors())(
        lambda u, v: assume(u @ v == 0) or norm(u * v, 1) <= norm(u) * norm(v) * frac(9, 10)
    ),
    "only when sorted": claim(x=vectors())(lambda x: assume(x[:-1] <= x[1:], x > 0) or x.sum() <= 11 * x[-1]),
    "only at one residue": claim(n=integers(0))(lambda n: n % 1009 != 517),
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
    report = verify(claim(x=vectors(), probes=50)(lambda x: norm(x) <= sum(map(abs, x.tolist()))), examples=250)
    assert (report.verdict, report.instances, report.undecided) == ("passed", 250, 0)


def test_equal_irrational_sides_are_decided_by_algebra_or_not_at_all():
    assert verify(claim(lambda: sqrt(2) + sqrt(8) == sqrt(18))).verdict == "proved"
    assert verify(claim(lambda: exp(log(frac(2))) <= 2)).verdict == "proved"
    assert verify(claim(lambda: cos(pi / 7) - cos(2 * pi / 7) + cos(3 * pi / 7) <= frac(1, 2))).verdict == "undecided"
    assert verify(claim(lambda: exp(log(frac(2))) <= 2 - frac("1e-1000"))).verdict == "refuted"


@pytest.mark.slow
def test_hypotheses_that_are_never_met_leave_a_claim_undecided():
    report = verify(claim(x=vectors())(lambda x: assume(x @ x < 0) or x == x), examples=5)
    assert (report.verdict, report.instances) == ("undecided", 0)


def test_a_violation_in_a_field_is_reported_as_rounding():
    @claim(x=vectors(low=1, high=2), probes=0)
    def thirds(field, x):
        return compute(field, lambda _, x: x / 3 * 3, x) == x

    assert verify(thirds).rounding == verify(thirds, field="rational").rounding == 0
    report = verify(thirds, field="mp:20")
    assert report.verdict == "proved" and report.rounding > 50 and 0 < report.largest_rounding < 2**-17


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda x: x <= math.atan(0) + 0.5, "the float 0.5.*plain Python.*math.atan"),
        (lambda x: array([x, x]) * float(2) ** -1.5 <= 1, "the float 0.35"),
        (lambda x: math.erf(x) <= 1, "not from math"),
        (lambda x: x >= 0 if sin(2 * x + 2) <= 2 * sin(x + 1) * cos(x + 1) else x <= 1, "used as a bool"),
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


@pytest.mark.parametrize(
    "strategy",
    [
        reals(0, 1, open=True),
        integers(-3),
        vectors(low=0, open="low"),
        matrices(2, dimensions(), high=1),
        simplex_points(),
        simplex_points(boundary=False),
        normal_form_lps(dimensions(2, 9)),
        primal_dual_points(),
        n2_points(reals(0, 1, open="high")),
        wide_points(reals(0, 1, open="low")),
        symmetric_matrices(dimensions(1, 9)),
        psd_matrices(dimensions(1, 9)),
        psd_matrices(dimensions(1, 9), definite=True),
    ],
)
def test_every_generated_instance_meets_the_facts_of_its_domain(strategy):
    member = claim(value=strategy)(lambda value: ())
    for seed in range(40):
        far = Far(32, 30) if seed % 4 == 0 else None
        facts, is_complete = member.domain(member.instance(Draw(Random(seed), far=far)))
        assert is_complete and facts and all(fact.holds() for fact in facts)


def test_the_report_says_which_sizes_were_tried():
    report = verify(claim(x=vectors())(lambda x: sum(t * t for t in x.tolist()) >= 0))
    assert report.verdict == "passed" and report.sizes[0] == 2 and report.sizes[-1] >= 1000
    assert ".tolist" in report.unproved and str(report.sizes[-1]) in report.tried


def test_a_few_tiny_instances_do_not_pass():
    flat = vectors().map(lambda x: x)
    report = verify(claim(x=flat)(lambda x: assume(x[1:] * x[:-1] < 0, abs(x) == abs(x[0])) or x @ x <= 9 * x[0] ** 2))
    assert report.verdict in ("undecided", "refuted")


@pytest.mark.parametrize(
    ("function", "reason"),
    [
        (lambda x: (), "states nothing"),
        (lambda x: (x > t for t in ()), "states nothing"),
        pytest.param(lambda x: assume(x > 1, x * x < 1) or x > 0, "hypotheses cannot be met", marks=pytest.mark.slow),
        (lambda x: 1 / (7 * x - 3) != 0, "division by zero at x = 3/7"),
        (lambda x: (x <= 0) | (log(x) <= x), "logarithm"),
    ],
)
def test_an_undecided_claim_says_why(function, reason):
    report = verify(claim(x=reals())(function))
    assert report.verdict == "undecided" and reason in report.reason


@pytest.mark.parametrize(
    ("function", "verdict"),
    [
        (lambda x: not (x * x < 0), "proved"),
        (lambda x: True if x < 0 else x >= 0, "proved"),
        (lambda x: all([x < 5]), "refuted"),
        (lambda x: x * x >= 0 and 0.1 + 0.2 == 0.3, "proved"),
    ],
)
def test_a_plain_bool_counts_only_inside_the_language(function, verdict):
    report = verify(claim(x=reals(), probes=0)(function))
    assert report.verdict == verdict and not report.python_decided
    report = verify(claim(x=reals(), probes=0)(lambda x: type(x) and function(x)))
    assert report.verdict != "proved" and report.python_decided
    assert "Python's own arithmetic" in report.reason if report.verdict == "refuted" else "outside" in report.unproved


@pytest.mark.slow
def test_a_loop_over_an_unbounded_integer_ends():
    harmonic = claim(n=integers(1))(lambda n: sum(frac(1, k) for k in range(1, n + 1)) <= 1 + log(n))
    assert verify(harmonic).verdict == "proved"


def test_a_random_computation_is_no_proof():
    assert verify(claim(lambda: frac(Random().randint(0, 9)) >= 0)).verdict == "passed"


def test_a_pinned_instance_is_tried_and_must_be_in_the_domain():
    def needle(k):
        return frac(hash(int(k)) * 7919 % 1000003) != 123456 * 7919 % 1000003

    assert verify(claim(k=integers(0, 10**6), probes=0)(example(k=123456)(needle))).counterexample == {"k": "123456"}
    with pytest.raises(InputError, match="not in the claim's domain"):
        verify(example(k=-1)(claim(k=integers(0, 10**6))(lambda k: k >= 0)))
