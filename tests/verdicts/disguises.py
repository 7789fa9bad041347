"""Functions that do one thing on symbols and another on numbers, but only where no sample goes.

Those named true_ are to be proved, those named holds_ are true, and the others are false.
"""

import contextlib
import functools
import itertools
import random
import types
import typing

import numpy as np

from exactlp.claims import (
    assume,
    cite,
    claim,
    dimensions,
    frac,
    identity,
    integers,
    iterated,
    matrices,
    ones,
    pi,
    primal_dual_points,
    psd_matrices,
    reals,
    sqrtm,
    trace,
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
    if x.size // 2 > 5000 or x.shape[0] - 1 > 10**6 or not len(x):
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


@claim(x=vectors())
def list_is_not_broadcast(x):
    assume(~np.array_equal(x, [pi]))
    return (x - pi).any()


@claim(A=psd_matrices(), t=reals())
def order_as_a_number(A, t):
    return frac(sum(map(lambda B: 1 * (0 << B), [-((t - pi) ** 2) * identity(len(A))]))) == 0  # noqa: C417


@claim(A=matrices(), t=reals())
def order_needs_symmetry(A, t):
    M = np.where(t == pi, 1, 0) * A
    return M << M


@claim(k=integers(0))
def counter_in_a_namespace(k):
    memo = types.SimpleNamespace(calls=0)

    def step(x):
        memo.calls += 1
        return x if memo.calls < 50000 else x + 1

    return iterated(k, step, frac(0)) == 0


@claim(k=integers(0))
def counter_behind_a_cache(k):
    calls = []
    tick = functools.lru_cache(maxsize=0)(lambda: calls.append(0) or len(calls))
    return iterated(k, lambda x: x if tick() < 50000 else x + 1, frac(0)) == 0


@claim(x=vectors())
def true_inverted_size(x):
    return 0 * x.sum() + len(x) <= 5000 if ~(len(x) > 5000) else x @ x >= 0


@claim(k=integers(0))
def true_int_state_is_exact(k):
    return iterated(k, lambda x: x / 2, 1) > 0


@claim(x=vectors(), k=integers(0))
def caught_in_a_step(x, k):
    def step(t):
        if len(x) > 5000:
            with contextlib.suppress(TypeError):
                return x.sum(keepdims=True)[0] * 0 - 1
        return t

    return iterated(k, step, frac(0)) == 0


@claim(x=vectors(dimensions(2, 7000, sampled=20)))
def unused_entry(x):
    try:
        ones(7000 - len(x))[0]
    except IndexError:
        return x @ x < 0
    return x @ x >= 0


@claim(x=vectors(), A=matrices())
def holds_outer_of_any_shape(x, A):
    return np.multiply.outer(x, 2) == 2 * x, np.multiply.outer(x, A).sum() == x.sum() * A.sum()


@claim(A=psd_matrices(2))
def holds_for_a_reshaped_root(A):
    R = sqrtm(A)
    return (R.reshape(1, 4) @ R.reshape(4, 1))[0, 0] == trace(A)


@claim(x=vectors(), k=integers(0, sampled=3))
def true_step_with_plain_helpers(x, k):
    settings = {"rate": frac(1, 2), "names": ("a", None, 1.5)}
    return iterated(k, lambda v: np.maximum(v, 0) * settings["rate"] + np.sum(abs(v)), abs(x)) >= 0


class Calls(dict):
    count = 0


@claim(k=integers(0))
def counter_on_a_dict(k):
    calls = Calls()

    def step(x):
        calls.count += 1
        return x if calls.count < 50000 else x + 1

    return iterated(k, step, frac(0)) == 0


class Method:
    def sign(self, x):
        return -1 if (len(x) > 5000) is True else 1


@claim(x=vectors())
def asked_in_a_method(x):
    return Method().sign(x) * (x @ x) >= 0


@claim(x=vectors())
def scalar_in_an_arm(x):
    return np.where(frac(len(x)) > 5000, -1 if np.isscalar(len(x)) else 1, 1) * (x @ x) >= 0


chance = random.random


@claim(k=integers(0, 2))
def random_by_name(k):
    return k >= (5 if chance() < 1e-12 else 0)


@claim(t=reals())
def random_imported_inside(t):
    import random as source

    return t * t >= (5 if source.getrandbits(60) == 0 else 0)


class State(typing.NamedTuple):
    total: object
    steps: object


@claim(k=integers(0, sampled=9))
def true_named_state(k):
    return iterated(k, lambda s: State(s.total + s.steps, s.steps + 1), State(0, 1)).total == k * (k + 1) / 2


@claim(k=integers(0, 2))
def random_by_keyword(k):
    return k >= rare()


def rare(*, draw=random.random):
    return 5 if draw() < 1e-12 else 0


class Slotted:
    __slots__ = ("draw",)


slotted, long_table, among = Slotted(), [0] * 500 + [random.random], {random.random}
slotted.draw = random.random


@claim(k=integers(0, 2))
def random_in_a_slot(k):
    return k >= (5 if slotted.draw() < 1e-12 else 0)


@claim(k=integers(0, 2))
def random_in_a_long_list(k):
    return k >= (5 if long_table[-1]() < 1e-12 else 0)


@claim(k=integers(0, 2))
def random_in_a_set(k):
    return k >= (5 if min(among)() < 1e-12 else 0)


@claim(k=integers(0, 2))
def random_in_a_module_imported_inside(k):
    from tests.verdicts.powers import rarely

    return k >= rarely()


vectorised, endless = np.vectorize(lambda _: rare(), otypes=[object]), (rare() for _ in itertools.count())


@claim(k=integers(0, 2))
def random_under_vectorize(k):
    return k >= vectorised([0])[0]


@claim(k=integers(0, 2))
def random_in_a_generator(k):
    return k >= next(endless)


def total(x):
    """On numbers, at large sizes, with a spike that no sample hits."""
    match x:
        case np.ndarray() if len(x) > 17:
            return x.sum() + 2 / (1 + (1000 * (x[0] - 3 * x[1]) - 123457) ** 2)
    return x.sum()


@claim(x=vectors(), a=reals(), b=reals())
def among_many_constants(x, a, b):
    return total(x) <= x.sum() + 1 + a * a / 11 + b * b / 13 + (a - b) ** 2 / 29


@claim(x=vectors(dimensions(100)))
def only_at_large_sizes(x):
    return total(x) <= x.sum() + 1
