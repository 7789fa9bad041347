"""The prover alone, with no sampling in front of it to catch what is false."""

import pytest

from exactlp.claims import assume, claim, exp, frac, integers, log, reals, sqrt
from exactlp.claims.proving import prove
from proofs_checks.common import beta, delta

TINY = frac("1e-30")
unit = reals(0, 1)


def lemma_3_10(factor):
    return lambda x, b: assume(abs(x) <= b) or abs(log(1 + x) - x) <= factor * x**2 / (2 * (1 - b))


def positive_delta(limit):
    return lambda n, a: assume(a <= limit, beta(n, a) < 1) or delta(n, a) > 0


# Each pair is a true statement, and a false one next to it.
PAIRS = {
    "an inner maximum": ({"x": unit}, lambda x: x * (1 - x) <= frac(1, 4), lambda x: x * (1 - x) <= frac(1, 4) - TINY),
    "strictness": ({"x": reals()}, lambda x: exp(x) >= 1 + x, lambda x: exp(x) > 1 + x),
    "an irrational minimum": ({"x": reals(0, 2)}, lambda x: (x * x - 2) ** 2 >= 0, lambda x: (x * x - 2) ** 2 > 0),
    "a logarithm": ({"x": reals(0, open="low")}, lambda x: log(x) <= x - 1, lambda x: log(x) <= x - 1 - TINY),
    "a huge n": ({"n": integers(1)}, lambda n: sqrt(n + 1) - sqrt(n) > 0, lambda n: sqrt(n + 1) - sqrt(n) > TINY),
    "a limit": ({"n": integers(2)}, lambda n: n / (n - 1) > 1, lambda n: n / (n - 1) > 1 + TINY),
    "a hole": ({"x": unit}, lambda x: (x + 1) / (x + 1) == 1, lambda x: (3 * x - 1) / (3 * x - 1) == 1),
    "a root's sign": ({"x": reals(-TINY, 1)}, lambda x: sqrt(x * x) >= 0, lambda x: sqrt(x * x) <= x),
    "two variables": (
        {"x": reals(), "y": reals()},
        lambda x, y: 2 * x * y <= x * x + y * y,
        lambda x, y: (2 + TINY) * x * y <= x * x + y * y,
    ),
    "lemma 3.10": ({"x": reals(-1, 1, open=True), "b": reals(0, 1, open="high")}, lemma_3_10(1), lemma_3_10(1 - TINY)),
    "delta": (
        {"n": integers(2), "a": reals(0, 1, open=True)},
        positive_delta(frac("0.5224")),
        positive_delta(frac("0.5225")),
    ),
}


@pytest.mark.parametrize("name", PAIRS)
def test_the_true_statement_is_proved_and_its_false_neighbour_is_not(name):
    strategies, true, false = PAIRS[name]
    assert prove(claim(**strategies)(true))
    assert not prove(claim(**strategies)(false))


def test_a_claim_that_branches_is_not_proved_from_one_branch():
    assert not prove(claim(x=unit)(lambda x: x < 0 if x == frac(1, 7) else x >= 0))
