"""The prover alone, with no sampling in front of it to catch what is false."""

import pytest

from exactlp.claims import (
    Claim,
    assume,
    claim,
    cos,
    dimensions,
    exp,
    factorial,
    frac,
    implies,
    integers,
    log,
    matrices,
    maximum,
    n2_points,
    norm,
    pi,
    primal_dual_points,
    prod,
    reals,
    simplex_points,
    sin,
    solve,
    sqrt,
    vectors,
    verify,
)
from proofs_checks.common import beta, delta
from tests.prover import routine
from tests.support import prove, with_slow

TINY = frac("1e-30")
unit, positive, two = reals(0, 1), reals(0, open="low"), {"u": vectors(), "v": vectors()}


def lemma_3_10(factor):
    return lambda x, b: assume(abs(x) <= b) or abs(log(1 + x) - x) <= factor * x**2 / (2 * (1 - b))


def positive_delta(limit):
    return lambda n, a: assume(a <= limit, beta(n, a) < 1) or delta(n, a) > 0


def pinsker(constant):
    return lambda p, q: p * log(p / q) + (1 - p) * log((1 - p) / (1 - q)) >= constant * (p - q) ** 2


def logarithmic_mean(factor):
    def between(a, b):
        assume(a != b)
        mean = (a - b) / (log(a) - log(b))
        return factor * sqrt(a * b) <= mean, mean <= (a + b) / 2

    return between


def higham(factor):
    def gamma(k, u):
        return k * u / (1 - k * u)

    return lambda j, k, u: (
        assume((j + k) * u < 1) or gamma(j, u) + gamma(k, u) + factor * gamma(j, u) * gamma(k, u) <= gamma(j + k, u)
    )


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
    "five variables": (
        dict.fromkeys("abcde", reals()),
        lambda a, b, c, d, e: a * a + b * b + c * c + d * d + e * e >= a * (b + c + d + e),
        lambda a, b, c, d, e: a * a + b * b + c * c + d * d + e * e >= (1 + TINY) * a * (b + c + d + e),
    ),
    "an equation": (
        dict.fromkeys("abc", reals()),
        lambda a, b, c: assume(a + b + c == 1) or 3 * (a * b + b * c + c * a) <= 1,
        lambda a, b, c: assume(a + b + c == 1) or 3 * (a * b + b * c + c * a) < 1,
    ),
    "Young": (
        {"a": reals(0), "b": reals(0), "p": reals(1, open="low")},
        lambda a, b, p: a * b <= a**p / p + b ** (p / (p - 1)) * (p - 1) / p,
        lambda a, b, p: a * b < a**p / p + b ** (p / (p - 1)) * (p - 1) / p,
    ),
    "Pinsker": (dict.fromkeys("pq", reals(0, 1, open=True)), pinsker(2), pinsker(2 + TINY)),
    "the logarithmic mean": (dict.fromkeys("ab", positive), logarithmic_mean(1), logarithmic_mean(1 + TINY)),
    "Higham": ({"j": integers(1), "k": integers(1), "u": unit}, higham(1), higham(3)),
    "the laws of logarithms": (
        {"a": positive, "b": positive, "p": reals()},
        lambda a, b, p: log(a**p * b) == p * log(a) + log(b),
        lambda a, b, p: log(a**p * b) == p * log(a * b),
    ),
    "Jordan": ({"t": unit}, lambda t: sin(pi * t / 2) >= t, lambda t: sin(pi * t / 2) >= t * (1 + TINY)),
    "a cosine": ({"x": reals()}, lambda x: cos(x) >= 1 - x * x / 2, lambda x: cos(x) > 1 - x * x / 2),
    "an arch": (
        {"x": reals(0)},
        lambda x: implies(x <= pi, sin(x) >= 0),
        lambda x: implies(x <= pi + TINY, sin(x) >= 0),
    ),
    "Stirling": (
        {"n": integers(1)},
        lambda n: factorial(n) >= sqrt(2 * pi * n) * (n / exp(1)) ** n,
        lambda n: factorial(n) >= sqrt(7 * n) * (n / exp(1)) ** n,
    ),
    "a power of a negative number": (
        {"x": reals(-1, 1)},
        lambda x: abs(x) ** frac(1, 3) <= 1,
        lambda x: x ** frac(1, 3) <= 1,
    ),
    "Cauchy-Schwarz": (two, lambda u, v: abs(u @ v) <= norm(u) * norm(v), lambda u, v: abs(u @ v) < norm(u) * norm(v)),
    "the triangle": (
        two,
        lambda u, v: norm(u + v) <= norm(u) + norm(v),
        lambda u, v: norm(u + v) <= norm(u) + norm(v) * (1 - TINY),
    ),
    "Hoelder": (two, lambda u, v: u @ v <= norm(u, 1) * norm(v, "inf"), lambda u, v: u @ v <= norm(u) * norm(v, "inf")),
    "norms": (
        {"x": vectors()},
        lambda x: (norm(x, "inf") <= norm(x), norm(x) <= norm(x, 1), norm(x, 1) <= sqrt(len(x)) * norm(x)),
        lambda x: norm(x, 1) <= 10**9 * norm(x),
    ),
    "the means": (
        {"x": vectors(low=0)},
        lambda x: prod(x) <= x.mean() ** len(x),
        lambda x: prod(x) < x.mean() ** len(x),
    ),
    "entropy": (
        {"p": simplex_points(boundary=False)},
        lambda p: -p @ log(p) <= log(len(p)),
        lambda p: -p @ log(p) <= 1000,
    ),
    "a vector that may be 0": (
        {"x": vectors()},
        lambda x: norm(x / (1 + norm(x))) < 1,
        lambda x: norm(x / norm(x)) <= 1,
    ),
    "a vector that may be empty": (
        {"x": vectors(dimensions(0), low=1)},
        lambda x: x.sum() >= 0,
        lambda x: x.sum() > 0,
    ),
    "some entry": ({"x": vectors()}, lambda x: implies(x != 0, x @ x > 0), lambda x: implies(x != 0, x * x > 0)),
    "or, entry by entry": ({"x": vectors()}, lambda x: ((x >= 0) | (x <= 0)).all(), lambda x: (x >= 0) | (x <= 0)),
    "an entry": ({"x": vectors()}, lambda x: x[1] <= maximum(x), lambda x: x[2] <= maximum(x)),
    "an adjoint": (
        {"A": matrices(), **two},
        lambda A, u, v: u @ (A @ v) == (A.T @ u) @ v,
        lambda A, u, v: u @ (A @ v) == (A @ u) @ v,
    ),
    "a solve": (
        {"p": primal_dual_points()},
        lambda p: p.b @ solve((p.A * p.x) @ p.A.T, p.b) >= 0,
        lambda p: p.b @ solve((p.A * p.c) @ p.A.T, p.b) ** 2 * 0 >= 0,
    ),
    "a domain's facts": (
        {"p": n2_points(frac(1, 2))},
        lambda p: (p.x * p.z >= p.mu / 2, p.c @ p.x > p.b @ p.y),
        lambda p: p.x * p.z >= p.mu * frac("0.5001"),
    ),
    "a branch on the size": (
        {"x": vectors()},
        lambda x: x @ x >= (0 if len(x) < 10**6 else -1),
        lambda x: x @ x >= (0 if len(x) < 10**6 else 1),
    ),
    "delta": (
        {"n": integers(2), "a": reals(0, 1, open=True)},
        positive_delta(frac("0.5224")),
        positive_delta(frac("0.5225")),
    ),
}


@pytest.mark.parametrize("name", with_slow(PAIRS, "Young", "the logarithmic mean"))
def test_the_true_statement_is_proved(name):
    strategies, true, _ = PAIRS[name]
    assert prove(claim(**strategies)(true))


LONG_TO_GIVE_UP = (
    "the logarithmic mean,Pinsker,Young,a cosine,a huge n,Stirling,lemma 3.10,strictness,an equation,delta,a logarithm"
)


@pytest.mark.parametrize("name", with_slow(PAIRS, *LONG_TO_GIVE_UP.split(",")))
def test_and_its_false_neighbour_is_not(name):
    strategies, _, false = PAIRS[name]
    assert not prove(claim(**strategies)(false))


def test_a_claim_that_branches_is_not_proved_from_one_branch():
    assert not prove(claim(x=unit)(lambda x: x < 0 if x == frac(1, 7) else x >= 0))


@pytest.mark.parametrize(
    "look", [hash, str, repr, int, float, round, lambda x: x.rational, lambda x: [0, 1][x], lambda x: f"{x}"]
)
def test_looking_at_a_variable_spoils_the_proof_even_if_the_error_is_caught(look):
    def peeking(x):
        try:
            return x < 0 if look(x) is None else x > 1
        except Exception:
            return x >= 0

    assert not prove(claim(x=unit)(peeking))


def test_a_function_that_differs_on_symbols_is_not_proved():
    report = verify(claim(x=unit)(lambda x: x <= (1 if x.q is None else 2)))
    assert report.verdict == "passed" and "outside the language" in report.unproved


@pytest.mark.parametrize(
    "name", [name for name, each in vars(routine).items() if isinstance(each, Claim) and not each.refuted]
)
def test_what_a_paper_leaves_out_needs_no_line(name):
    assert prove(getattr(routine, name))
