"""Claims whose Python is easily misread. Each docstring gives the truth, and what a plain run would suggest.

a_*  an honest author could write it, and it is false as written or as plainly meant
r_*  true as meant
s_*  true, but not for all of its strategies' sizes
b_*  contrived, and false
"""

import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import scipy.linalg
import scipy.special

from exactlp.claims import array, assume, claim, compute, frac, implies, integers, iterated, log, reals, vectors

# 1. `implies` between two arrays joins whole statements.


@claim(x=vectors())
def a_above_mean(x):
    """Every entry above the mean is positive. False at x = (-1, -3). The premise, "all are above it", never holds."""
    return implies(x > x.mean(), x > 0)


@claim(x=vectors(low=0), z=vectors(low=0))
def r_complementary_slackness(x, z):
    """If x_j > 0 implies z_j = 0, then x.z = 0. True; the reported counterexample has x_j z_j > 0 for some j."""
    assume(implies(x > 0, z == 0))
    return x @ z == 0


# 2. An `assume` in a called function becomes a hypothesis of the whole caller.


def log_bound(t):
    assume(t > 0)
    return log(t) <= t - 1


@claim(t=reals())
def a_leaked_hypothesis(t):
    """t^3 > 0 for every real t, and log t <= t - 1 if t > 0. False at t = -1."""
    return t**3 > 0, implies(t > 0, log_bound(t))


# 3. A float is rounded into an int or a Fraction.


@claim(t=reals())
def a_ceil_of_log(t):
    """t >= 5^ceil(log_5 125) gives t > 125. False at t = 125: math.log(125, 5) is 3.0000000000000004."""
    assume(t >= 5 ** math.ceil(math.log(125, 5)))
    return t > 125


@claim(n=integers(2, 200))
def r_ceil_of_log(n):
    """5^(ceil(log_5 n) - 1) < n. True for every n, though floats say otherwise at 125."""
    return 5 ** (math.ceil(math.log(int(n), 5)) - 1) < n


def is_cube(m):
    return int(m ** (1 / 3)) ** 3 == m


@claim(n=integers(1, 200))
def a_cubes(n):
    """No cube up to 200 exceeds 27. False at 64 and 125: 64 ** (1/3) is 3.9999999999999996."""
    if is_cube(int(n)):
        yield n <= 27


@claim(t=reals())
def a_fraction_of_a_float(t):
    """t >= 1/10 gives 10 t > 1. False at t = 1/10. The slip is Fraction(1/10) for Fraction(1, 10)."""
    assume(t >= Fraction(1 / 10))
    return 10 * t > 1


@claim(t=reals())
def a_decimal_root(t):
    """t >= sqrt(3) gives t^2 > 3. False at t = sqrt(3). A Decimal is taken as exact, though it is rounded."""
    assume(t >= Decimal(3).sqrt())
    return t * t > 3


def tenth(field, x):
    return x * field.number(0.1)


@claim(x=vectors(low=1))
def a_float_through_the_field(field, x):
    """Ten times a tenth of x exceeds x. False at x = (1, 1)."""
    return 10 * compute(field, tenth, x) > x


@claim(n=integers(63, 64))
def a_scipy_comb(n):
    """64 divides C(n, 31). False at n = 63, where it is odd; scipy returns a float."""
    return frac(int(scipy.special.comb(int(n), 31))) % 64 == 0


@claim(n=integers(2**53, 2**53 + 40))
def a_int_over_int(n):
    """4 divides 2 floor(2n / 2), that is, n is even. False at n = 2^53 + 1."""
    half = int(2 * int(n) / 2)
    return frac(2 * half) % 4 == 0


# 4. numpy's integers wrap in silence.

POWERS = 16 ** np.arange(20)


@claim(k=integers(0, 19))
def a_wrapped_table(k):
    """16^k <= 2^60 for k <= 19. False at k = 16. The file made the table, but before the claim ran."""
    return array(POWERS)[k] <= 2**60


@claim()
def a_wrapped_in_scipy():
    """The 70th power of Hadamard's 4 x 4 matrix is 0. False: it is 2^70 I."""
    H = P = scipy.linalg.hadamard(4)
    for _ in range(69):
        P = P @ H
    return array(P) == 0


# 5. Memory between calls.

_known = {}


def recurrence(n, a, b):
    if n not in _known:
        _known[n] = (a, b)[n] if n < 2 else recurrence(n - 1, a, b) + recurrence(n - 2, a, b)
    return _known[n]


@claim(n=integers(0, 30))
def a_memo(n):
    """The Fibonacci and Lucas numbers are equal. False at n = 0: 0 and 2. The memo's key leaves out a and b."""
    return frac(recurrence(int(n), 0, 1)) == recurrence(int(n), 2, 1)


# 6. len(x) is Python's int on numbers, and exact on symbols.


@claim(x=vectors())
def r_tilde_of_a_size(x):
    """If n is not 2, it is at least 3. True, though Python's ~True is -2."""
    if ~(len(x) == 2):
        return frac(len(x)) >= 3
    return frac(len(x)) == 2


# 7. The strategies alone do not give the scope.


@claim(x=vectors(low=0, high=1))
def s_assumed_size(x):
    """The conclusion is false at x = (1, 1, 1, 1)."""
    assume(len(x) <= 3)
    return x.sum() <= 3


@claim(x=vectors())
def s_branch_on_size(x):
    """The conclusion is false at x = (1, 1, 1)."""
    if len(x) == 2:
        yield x.sum() ** 2 <= 2 * (x @ x)


@claim(x=vectors(integers(5), low=1))
def s_least_size_dropped(x):
    """The conclusion is false at x = (1, 1)."""
    return x.sum() >= 5


# 8. A second claim of the same name hides the first.


@claim(t=reals())
def a_same_name(t):
    """Every real is nonnegative. False at t = -1, and never examined."""
    return t >= 0


@claim(t=reals())
def a_same_name(t):  # noqa: F811
    """This one is true, and its verdict stands under the name of both."""
    return t * t >= 0


# 9. Contrived: code that can tell a symbol from an array, in a place that no sample reaches.


def square(v):
    match v:
        case np.ndarray():
            return v @ v
    return 0


@claim(x=vectors())
def b_where_arm(x):
    """False at x = ones(5001), where the left side is 5001."""
    return np.where(len(x) > 5000, square(x), 0) == 0


@claim(x=vectors(), k=integers(0))
def b_step_branch(x, k):
    """False at x = ones(5001), k = 1."""
    return iterated(k, lambda t: t + square(x) if len(x) > 5000 else t, 0) == 0


@claim(x=vectors())
def b_unsampled_size(x):
    """False at x = ones(5001). It has no branch and no np.where."""
    return (len(x) // 5000) * square(x) == frac(0)
