"""True lemmas, typed as a numpy user types them. Each is to be `proved` with no line, and each twin `refuted`."""

import math

import numpy as np

from exactlp.claims import assume, claim, integers, norm, reals, sqrt, vectors


@claim(u=vectors(), v=vectors())
def half(u, v):
    return u @ v <= 1 / 2 * (u @ u + v @ v)


@claim(theta=reals(), n=integers(1))
def decimals(theta, n):
    assume(0 <= theta <= 0.4)
    return 0.6 <= 1 - theta / math.sqrt(n) <= 1


@claim(theta=reals(), n=integers(1))
def decimals_twin(theta, n):
    assume(0 <= theta <= 0.4)
    return 0.6000000000000000001 <= 1 - theta / math.sqrt(n)


@claim(x=vectors(low=0))
def root_of_two(x):
    return 2 ** (-1 / 2) * norm(x) <= norm(x) * 0.71


@claim(x=vectors(), y=vectors())
def sum_over_indices(x, y):
    n = len(x)
    return sum(x[i] * y[i] for i in range(n)) <= sqrt(sum(x[i] ** 2 for i in range(n))) * norm(y)


@claim(x=vectors(low=0), y=vectors(low=0))
def sum_over_pairs(x, y):
    return sum(a * b for a, b in zip(x, y, strict=False)) >= 0


@claim(x=vectors(), y=vectors())
def double_sum(x, y):
    n = len(x)
    return sum(sum((x[i] * y[j] - x[j] * y[i]) ** 2 for j in range(n)) for i in range(n)) == 2 * (
        x @ x * (y @ y) - (x @ y) ** 2
    )


@claim(x=vectors())
def every_entry(x):
    return all(abs(x[i]) <= norm(x) for i in range(len(x)))


@claim(x=vectors(), k=integers(0, sampled=12))
def halving(x, k):
    y = x
    for _ in range(k):
        y = y / 2
    return norm(y) <= norm(x)


@claim(k=integers(0, sampled=30))
def gauss(k):
    total = 0
    for i in range(k):
        total += i + 1
    return total == k * (k + 1) / 2


@claim(x=vectors())
def running_mean(x):
    mean = x[0]
    for j in range(1, len(x)):
        mean = mean + (x[j] - mean) / (j + 1)
    return mean == x.mean()


@claim(k=integers(0, sampled=12))
def momentum(k):
    t = 1
    for _ in range(k):
        t = (1 + sqrt(1 + 4 * t * t)) / 2
    return t >= (k + 2) / 2


@claim(x=vectors())
def plain_numpy(x):
    n = len(x)
    return np.ones(n) @ x == x.sum(), (np.eye(n) @ x) @ x >= np.zeros(n) @ x


@claim(x=vectors())
def box(x):
    assume(0 <= x <= 1)
    return x @ x <= x.sum()


@claim(x=vectors())
def positive_part(x):
    return norm(max(x, 0)) <= norm(x)
