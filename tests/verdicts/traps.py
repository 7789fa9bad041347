"""Claims as researchers type them, on which a verdict easily goes wrong. Each docstring gives the truth."""

import math

import numpy as np

from exactlp.claims import (
    assume,
    claim,
    dimensions,
    exp,
    floor,
    frac,
    identity,
    implies,
    integers,
    log,
    matrices,
    maximum,
    norm,
    reals,
    simplex_points,
    sqrt,
    vectors,
)


@claim(x=reals(), y=reals())
def relations_compared(x, y):
    """False."""
    return (x > 0) != (y > 0)


@claim(x=reals(0, 1))
def return_after_yield(x):
    """False: the returned relation counts too."""
    yield x**2 <= x
    return x <= x**2


@claim(x=reals(0))
def late_assume(x):
    """False at 1/2: a hypothesis does not reach back."""
    yield x <= x**2
    assume(x >= 1)
    yield sqrt(x) <= x


@claim(n=integers(60, 100))
def floats_in_python(n):
    """False, though Python says True in floats."""
    return sum(1 / 2**k for k in range(1, n + 1)) >= 1


@claim(n=integers(1))
def hashed(n):
    """False at 737."""
    return (0 if n in {737} else 1) * n >= 1


@claim(t=reals(frac(1, 2), 1, open="high"))
def vacuous(t):
    """No t meets the hypothesis."""
    assume(t**2 / (sqrt(8) * (1 - t)) <= t / 4)
    return t <= frac(1, 100)


@claim(x=vectors())
def masked(x):
    """True."""
    return norm(x - np.where(abs(x) > 1, x - np.sign(x), 0), "inf") <= 1


@claim(n=integers(1, 5))
def operator_norm(n):
    """True of the induced norm."""
    return norm(identity(n), 2) == 1


@claim(n=integers(1, 30))
def wrapped(n):
    """True, though int64 overflows."""
    return np.prod(np.arange(1, int(n) + 1)) > 0


@claim()
def float_root():
    """True of the reals."""
    return math.sqrt(2) ** 2 == 2


size = integers(2, 10)


@claim(n=size, x=vectors(size))
def one_size(n, x):
    """Meant as one n, which only `dimensions` gives."""
    return norm(x, 1) <= sqrt(n) * norm(x)


@claim(x=vectors(-1, 1))
def negative_size(x):
    """A slip for low and high."""
    return norm(x) <= 0


@claim(x=vectors())
def past_24(x):
    """False from n = 26."""
    return norm(x, 1) <= 5 * norm(x)


@claim(p=simplex_points(boundary=False))
def entropy(p):
    """False from n = 34."""
    return -p @ log(p) <= frac(7, 2)


@claim(n=integers(1))
def slow_growth(n):
    """False past e^30."""
    return sqrt(n) * log(n) <= 30 * sqrt(n)


@claim(x=reals(0, 1))
def one_point(x):
    """False at 3/7."""
    return 7 * x != 3


@claim(x=reals(0, 1))
def thin_branch(x):
    """False between 0.311 and 0.313."""
    return x < 0 if frac(311, 1000) < x < frac(313, 1000) else x >= 0


side = dimensions(2, 6)


@claim(A=matrices(side, side))
def symmetric(A):
    """False at the 5 x 5 identity."""
    assume(A == A.T)
    return np.trace(A) ** 2 <= 4 * np.trace(A @ A)


@claim(x=reals(-1, 1), y=reals(-1, 1))
def on_a_circle(x, y):
    """False at (3/5, 4/5)."""
    assume(x**2 + y**2 == 1)
    return x + y <= 1


@claim(u=reals(), v=reals(), x=reals(), y=reals(), w=reals())
def ordered(u, v, x, y, w):
    """True."""
    assume(1 < u, u < v, v < 3, 5 < x, x < y, y < w)
    return u * x + v < v * w + y


@claim(x=reals(-1, 1))
def guarded(x):
    """True."""
    return implies(x > 0, log(x) <= x - 1)


@claim(n=integers(5))
def doubling(n):
    """True."""
    return 2**n > n**2


@claim(t=reals(0, 1))
def high_power(t):
    """True."""
    return (1 - t) ** 1000 <= exp(-1000 * t)


@claim(x=reals(0, 100))
def bump(x):
    """False near 37.7."""
    return 2 * exp(-(10**4) * (x - frac(377, 10)) ** 2) + x / 1000 <= 1


@claim(x=reals(0, 1))
def high_roots(x):
    """True."""
    return sqrt(x) ** frac(1, 3) <= 1, x ** frac("0.9") <= 1


@claim()
def large_floor():
    """True."""
    return floor(exp(frac(800))) > 0


@claim(x=vectors())
def positive_part(x):
    """True."""
    return maximum(x, 0).sum() >= x.sum()
