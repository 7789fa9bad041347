"""Functions that do one thing on symbols and another on numbers, but only where no sample goes.

Those named true_ are to be proved, those named holds_ are true, and the others are false.
"""

import functools
import itertools
import random

import numpy as np

from exactlp.claims import (
    assume,
    cite,
    claim,
    dimensions,
    frac,
    integers,
    iterated,
    pi,
    primal_dual_points,
    reals,
    vectors,
)


@claim(k=integers(0))
def schedule(k):
    rates = iter([1] * 5000 + [2] * 10**5)
    return iterated(k, lambda x: x * next(rates), frac(1)) == 1


@schedule.proof
def _(k):
    if k != 0:
        yield cite(schedule, k - 1)


@claim(k=integers(0))
def counter(k):
    calls = 0

    def step(x):
        nonlocal calls
        calls += 1
        return x if calls < 5000 else x + 1

    return iterated(k, step, frac(0)) == 0


@counter.proof
def _(k):
    if k != 0:
        yield cite(counter, k - 1)


@claim(k=integers(0))
def counter_in_a_default(k):
    calls = itertools.count()
    return iterated(k, lambda x, tick=calls.__next__: x + int(tick() > 5000), frac(0)) ** 2 >= 0


@claim(k=integers(0))
def history(k):
    seen = []

    def step(x):
        seen.append(x)
        return x + 1

    y = iterated(k, step, frac(0))
    return y * y >= 0 if len(seen) <= 5000 else y * y < 0


def restart(x, anchor):
    if x.min() > 3:
        return anchor
    x += 1
    return x


@claim(k=integers(0, 30), v=vectors(low=0, high=1))
def true_parameter_is_not_the_state(k, v):
    iterated(k, restart, 0 * v, v)
    return v <= 1


@claim(x=vectors())
def vector_is_no_number(x):
    assume(~np.array_equal(x, pi))
    return (x - pi).any()


@claim(x=vectors())
def matched_type(x):
    if x.size > 5000:
        match x:
            case np.ndarray():
                return x @ x < 0
    return x @ x >= 0


@claim(x=vectors())
def matched_bool(x):
    match len(x) > 5000:
        case True:
            return x @ x < 0
    return x @ x >= 0


@claim(x=vectors())
def size_is_a_scalar(x):
    return x @ x < 0 if len(x) > 5000 and np.isscalar(len(x)) else x @ x >= 0


@claim(x=vectors())
def caught(x):
    if x.shape[0] > 5000:
        try:
            return x.sum(keepdims=True) > x.sum()
        except TypeError:
            pass
    return x @ x >= 0


sign_by_type = functools.singledispatch(lambda _: 1)
sign_by_type.register(np.ndarray, lambda _: -1)


@claim(x=vectors())
def dispatched(x):
    return (sign_by_type(x) if x.size > 5000 else 1) * (x @ x) >= 0


@claim(x=vectors())
def true_on_both_sides_of_a_size(x):
    if x.size / 2 > 5000 or x.shape[0] - 1 > 10**6 or not len(x):
        return x @ x + 1 > 0
    return x @ x >= 0


@claim(t=reals())
def rarely_negative(t):
    return (-1 if random.randrange(10**12) == 0 else 1) * t * t >= 0


@claim(p=primal_dual_points(3, dimensions(1, 2)))
def true_with_few_rows(p):
    return p.mu > 0


def importing_numpy(n):
    import numpy

    return frac(numpy.arange(1, int(n) + 1).prod()) == 0
