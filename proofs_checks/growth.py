"""Polynomial against exponential growth."""

import math
from collections.abc import Iterator

from exactlp.claims import (
    Lines,
    Real,
    Statement,
    Vector,
    arange,
    assume,
    cite,
    dimensions,
    factorial,
    floor,
    frac,
    implies,
    integers,
    log,
    norm,
    reals,
    vectors,
)
from proofs_checks.common import STORED, printed, rounds_to, stated


def one_digit(value: int) -> Real:
    """From 100 on, one significant digit, with halves rounded up."""
    unit = 10 ** (len(str(value)) - 1) if value >= 100 else 1
    return floor(frac(value, unit) + frac(1, 2)) * unit


@stated("example 1.2", c=vectors(dimensions(1, sampled=12)), n=reals(1))
def example_1_2(c: Vector, n: Real) -> Statement:
    """For n >= 1, a polynomial of degree k is at most n^k times the sum of its coefficients' sizes."""
    return abs(c @ n ** arange(len(c))) <= norm(c, 1) * n ** (len(c) - 1)


@example_1_2.proof
def _(c: Vector, n: Real) -> Lines:
    powers, highest = n ** arange(len(c)), n ** (len(c) - 1)
    yield cite(powers_rise, n, arange(len(c)), len(c) - 1)
    yield c * powers <= abs(c) * highest, -c * powers <= abs(c) * highest


@stated("a supplement to example 1.2", base=reals(1), low=reals(), high=reals())
def powers_rise(base: Real, low: Real, high: Real) -> Statement:
    """A power of a number that is at least 1 rises with its exponent."""
    assume(low <= high)
    return base**low <= base**high


@stated("table 1.1")
def table_1_1() -> Iterator[Statement]:
    """The values of n^2, n^3, n^100, 2^n and n!, to one digit."""
    table = {
        2: "4 8 1e30 4 2",
        5: "25 1e2 8e69 32 1e2",
        10: "1e2 1e3 1e100 1e3 4e6",
        50: "3e3 1e5 8e169 1e15 3e64",
        100: "1e4 1e6 1e200 1e30 9e157",
    }
    for n, row in table.items():
        for value, entry in zip((n**2, n**3, n**100, 2**n, math.factorial(n)), row.split(), strict=True):
            yield one_digit(value) == frac(entry)


@stated("table 1.2")
def table_1_2() -> Iterator[Statement]:
    """The values of C(2m, m): exact up to m = 10, then to one digit."""
    for m, count in {1: 2, 5: 252, 10: 184756}.items():
        yield frac(math.comb(2 * m, m)) == count
    for m, entry in {
        20: "1e11",
        50: "1e29",
        100: "9e58",
        200: "1e119",
        300: "1e179",
        400: "2e239",
        500: "3e299",
    }.items():
        yield one_digit(math.comb(2 * m, m)) == frac(entry)


YEARS = frac(math.comb(100, 50), 10**9 * 365 * 24 * 3600)


@stated("section 1.5")
def years_figure() -> Statement:
    """C(100, 50) bases, at 10^9 a second, take 3 199 243 548 502.2 years of 365 days."""
    return rounds_to(YEARS, "3199243548502.2")


@printed("section 1.5", note=STORED)
def years_figure_as_printed() -> Statement:
    """They take 3 199 243 548 302.2 years."""
    return rounds_to(YEARS, "3199243548302.2")


@stated("section 1.5", n=integers(2), m=integers(1), i=integers(0))
def binomial_factor(n: Real, m: Real, i: Real) -> Statement:
    """For n > m > i >= 0, (n - i)/(m - i) >= n/m."""
    assume(n > m, m > i)
    return (n - i) / (m - i) >= n / m


@printed("section 1.5", n=integers(2), m=integers(1), i=integers(0))
def binomial_factor_as_printed(n: Real, m: Real, i: Real) -> Statement:
    """For n > m > i >= 0, (n - i)/(m - i) > n/m."""
    assume(n > m, m > i)
    return (n - i) / (m - i) > n / m


def binomial(n: Real, m: Real) -> Real:
    return factorial(n) / (factorial(m) * factorial(n - m))


@stated("section 1.5", n=integers(1, sampled=300), m=integers(1, sampled=150))
def binomial_bound(n: Real, m: Real) -> Statement:
    """For m <= n, C(n, m) >= (n/m)^m, which is at least 2^m once n >= 2m."""
    assume(m <= n)
    return binomial(n, m) >= (n / m) ** m, implies(n >= 2 * m, (n / m) ** m >= 2**m)


@binomial_bound.proof
def _(n: Real, m: Real) -> Lines:
    yield implies(n >= 2 * m, log(n / m) >= log(2)), implies(n >= 2 * m, m * log(n / m) >= m * log(2))
    if m == 1:
        yield binomial(n, m) == n, m * log(n / m) == log(n)
    else:
        yield cite(binomial_bound, n - 1, m - 1)
        yield binomial(n, m) == n / m * binomial(n - 1, m - 1)
        yield (n - 1) / (m - 1) >= n / m, log((n - 1) / (m - 1)) >= log(n / m)
        yield ((n - 1) / (m - 1)) ** (m - 1) >= (n / m) ** (m - 1)
        yield binomial(n - 1, m - 1) >= (n / m) ** (m - 1)
