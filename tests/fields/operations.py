"""What a method may write in any field: numpy's operations and Python's, on vectors x and y and a square matrix A.

Each gives a vector of three. numpy's own formats compute those of ROUNDED_ALIKE with correct roundings, in our order.
"""

import copy
import math
from fractions import Fraction

import numpy as np


def stored(x, change):
    own = x.copy()
    change(own)
    return own


def assigned(x, index, value):
    return stored(x, lambda own: own.__setitem__(index, value))


def added_in_place(x, y):
    own = x.copy()
    own += y * 0.3
    own /= 3
    return own


def sum_by_columns(A, x):
    return A[:, 0] * x[0] + A[:, 1] * x[1] + A[:, 2] * x[2]


ROUNDED_ALIKE = {
    "sum": lambda x, y, A: x + y,
    "difference": lambda x, y, A: x - y[::-1],
    "product": lambda x, y, A: x * y,
    "quotient": lambda x, y, A: x / (abs(y) + 1),
    "constants": lambda x, y, A: 0.1 - x * 0.7 + 1e-8,
    "a large int": lambda x, y, A: x / 2049,
    "a scalar": lambda x, y, A: x * (y[0] - 0.3) + x[1] / 7,
    "negation": lambda x, y, A: -x + +y,
    "in place": lambda x, y, A: added_in_place(x, y),
    "by columns": lambda x, y, A: sum_by_columns(A, x),
    "cumsum": lambda x, y, A: np.cumsum(x),
    "outer": lambda x, y, A: np.outer(x, y)[1],
    "square": lambda x, y, A: x**2 - np.square(y),
    "root": lambda x, y, A: np.sqrt(abs(x)) + abs(y) ** 0.5,
    "reciprocal": lambda x, y, A: np.reciprocal(abs(x) + 1),
    "maximum": lambda x, y, A: np.maximum(x, 1e-8) + np.minimum(0.3, y),
    "fmax": lambda x, y, A: np.fmax(x, 0.1) - np.fmin(y, x),
    "clip": lambda x, y, A: np.clip(x, -0.7, 1.3),
    "clip as a method": lambda x, y, A: x.clip(0.1, None),
    "infinite bounds": lambda x, y, A: np.minimum(np.clip(x, -np.inf, 0.9), np.inf) + np.maximum(y, -math.inf),
    "a ratio test": lambda x, y, A: x * min(1, 0.99 * np.where(y < 0, abs(x), np.inf).min()),
    "where": lambda x, y, A: np.where(x > 0.1, y, 0.1),
    "comparison": lambda x, y, A: np.where(x * 0 + 0.1 == 0.1, x, y),
    "comparison of scalars": lambda x, y, A: x if x[0] * 0 + 0.7 <= 0.7 <= x[0] * 0 + 0.7 else y,
    "a store": lambda x, y, A: assigned(x, 1, 0.1),
    "a store by a mask": lambda x, y, A: assigned(x, y < 0.3, 1 / 3),
    "a store of doubles": lambda x, y, A: assigned(x, np.s_[:2], np.array([0.1, 0.7])),
    "fill": lambda x, y, A: stored(x, lambda own: own.fill(0.1)) + y,
    "put": lambda x, y, A: stored(x, lambda own: np.put(own, [0], 0.7)),
    "putmask": lambda x, y, A: stored(x, lambda own: np.putmask(own, y > 0, 0.7)),
    "copyto": lambda x, y, A: stored(x, lambda own: np.copyto(own, 0.7, where=y > 0)),
    "out": lambda x, y, A: stored(x, lambda own: np.maximum(own, 0.1, out=own)),
    "fill_diagonal": lambda x, y, A: np.diag(stored(A, lambda own: np.fill_diagonal(own, 0.1))) + x,
    "full_like": lambda x, y, A: np.full_like(x, 0.1) + np.zeros_like(x) + np.ones_like(x) / 3,
    "triangles": lambda x, y, A: np.tril(A)[0] + np.diag(x)[1],
    "extremes": lambda x, y, A: x * y.max() - np.min(A) + x.max(initial=0.1),
    "sort": lambda x, y, A: np.sort(x) + y[np.argmax(x)],
    "sign": lambda x, y, A: np.sign(x) / 3 * np.fabs(y),
    "whole parts": lambda x, y, A: np.floor(x) + np.ceil(y) - np.trunc(x) * np.rint(y),
    "frexp": lambda x, y, A: np.ldexp(np.frexp(x)[0], np.frexp(y)[1] % 3),
    "int and round": lambda x, y, A: x * (int(y[0]) % 3) + (round(y[1].item()) % 3) - math.floor(y[2]) % 2,
    "tests": lambda x, y, A: x * (np.isfinite(y) & ~np.isnan(y) & ~np.isinf(y)),
}
OTHERS = {
    "matmul": lambda x, y, A: A @ x + y @ A + np.dot(A, y) + A.dot(x) + x @ y,
    "reductions": lambda x, y, A: A.sum(axis=0) + np.mean(A, axis=1) + np.prod(x) + np.trace(A),
    "powers": lambda x, y, A: x**3 + abs(y) ** 1.5 + abs(x) ** -1 + 2**y + abs(x) ** (1 / 3),
    "powers of scalars": lambda x, y, A: x * x[0] ** 3 * abs(y[0]) ** 0.5 * 2 ** y[1] * abs(y[2]) ** -0.25,
    "logarithms": lambda x, y, A: np.log2(abs(x)) + np.log10(abs(y)) + np.log1p(abs(x)) + np.log(abs(y[0])),
    "exponentials": lambda x, y, A: np.exp2(x) + np.expm1(y) + np.exp(x) + np.cbrt(y),
    "waves": lambda x, y, A: np.sin(x) + np.cos(y) + np.tanh(x) + np.arctan(y) + np.arctan2(x, y) + np.hypot(x, 2),
    "norms": lambda x, y, A: x * sum(np.linalg.norm(y, p) for p in (None, 1, 2, 3, 1.5, np.inf)),
    "norms along an axis": lambda x, y, A: np.linalg.norm(A, axis=0) + np.linalg.norm(A, 4, axis=1),
    "remainders": lambda x, y, A: x % 0.5 + y // 0.5 + x[0] % 1 + divmod(y[0], 0.5)[0],
    "round to places": lambda x, y, A: x + round(y[0], 1) + np.round(y) + np.round(x, 1),
    "copysign": lambda x, y, A: np.copysign(x, y) * np.signbit(y),
    "joining": lambda x, y, A: np.concatenate([x[:1], [0.1], np.zeros(1)]) + np.append(y[:2], 0.3) + np.r_[x[:2], y[0]],
    "stacking": lambda x, y, A: np.vstack([A, np.ones(3) / 3])[3] + np.block([[A, np.eye(3)]])[0, 3:],
    "doubles": lambda x, y, A: np.linspace(0, 1, 3) * x + np.arange(3) - x[0] * np.ones(3),
    "fractions": lambda x, y, A: x * Fraction(1, 3) + (x[0] > Fraction(1, 7)),
    "text": lambda x, y, A: x * len(f"{x[0]:.3e} {y[1]:8.2f} {x[1]:+.2g} {x[2]:.1%}" + "%.2f" % y[0]),  # noqa: UP031
    "the largest, by Python": lambda x, y, A: x * max(y[0], 1e-3) + min(abs(y)) + sum(x),
    "closeness": lambda x, y, A: x * np.allclose(x, y) + np.isclose(y, 0.5, atol=0.3),
    "at": lambda x, y, A: stored(x, lambda own: np.add.at(own, [0, 0], 0.1)),
    "solve": lambda x, y, A: np.linalg.solve(A + 0.1 * np.eye(3), x),
    "empty sums": lambda x, y, A: A[:, :0] @ x[:0] + y + x[:0].sum() + np.linalg.norm(x[:0]) + np.sum(x, where=x > 0),
    "insert": lambda x, y, A: np.insert(x, 0, 0.1)[:3],
    "joining as a type": lambda x, y, A: np.concatenate([x[:2], [0.1]], dtype=x.dtype),
    "nan_to_num": lambda x, y, A: np.nan_to_num(np.where(x > 0, x, np.inf), posinf=0.3),
    "copies": lambda x, y, A: copy.deepcopy(x),
    "methods of scalars": lambda x, y, A: x * np.clip(y[0], 0.1, 0.3).sum().copy() * (x[0].astype(float) > 0),
}
