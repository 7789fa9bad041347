"""Intervals in doubles, a whole batch of steps at a time. NaN stands for anything, undefined included.

Each operation rounds to nearest, and its result is then widened by more than that can have lost.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from flint import arb
from numpy.typing import NDArray

from exactlp.base.flint_support import precision

Floats = NDArray[np.floating]
Flags = NDArray[np.bool_]

EPSILON = 2.0**-52
_TINY = float(np.finfo(np.float64).tiny)


class Span(NamedTuple):
    """mid - radius to mid + radius. The first axis is the step, and the second the entry."""

    mid: Floats
    radius: Floats

    @staticmethod
    def near(values: object, is_exact: bool = False) -> Span:
        """From doubles that are the values, or are rounded from them."""
        mid = np.asarray(values, dtype=np.float64)
        return Span(mid, np.zeros((1, 1)) if is_exact else abs(mid) * 2.0**-51 + _TINY)

    @property
    def size(self) -> Floats:
        return abs(self.mid) + self.radius


def _widened(mid: Floats, radius: Floats, roundings: int = 1) -> Span:
    return Span(mid, (radius + abs(mid) * EPSILON) * (1 + (8 + roundings) * EPSILON) + _TINY)


def add(a: Span, b: Span) -> Span:
    return _widened(a.mid + b.mid, a.radius + b.radius)


def subtract(a: Span, b: Span) -> Span:
    return _widened(a.mid - b.mid, a.radius + b.radius)


def multiply(a: Span, b: Span) -> Span:
    if not (a.radius.any() or b.radius.any()):
        return _widened(a.mid * b.mid, a.radius + b.radius)
    return _widened(a.mid * b.mid, a.size * b.radius + abs(b.mid) * a.radius)


def _clear_of_zero(a: Span) -> Floats:
    """Half of |mid|, which is then below every value's size; or NaN."""
    size = abs(a.mid)
    return np.where(a.radius * 2 < size, size / 2, np.nan)


def divide(a: Span, b: Span) -> Span:
    mid = a.mid / b.mid
    return _widened(mid, (a.radius + (abs(mid) + _TINY) * b.radius) / _clear_of_zero(b))


def sqrt(a: Span) -> Span:
    mid = np.sqrt(a.mid)
    return _widened(mid, a.radius / (mid + 0 * _clear_of_zero(a)))


def magnitude(a: Span) -> Span:
    return Span(abs(a.mid), a.radius)


def extreme(side: int, a: Span, b: Span) -> Span:
    return Span((np.maximum if side > 0 else np.minimum)(a.mid, b.mid), np.maximum(a.radius, b.radius))


def largest(side: int, a: Span) -> Span:
    return Span((np.max if side > 0 else np.min)(a.mid, axis=1, keepdims=True), a.radius.max(axis=1, keepdims=True))


def total(a: Span, starts: NDArray[np.intp] | None = None) -> Span:
    """Of each row, or of each run of entries from one start to the next."""
    places = np.zeros(1, np.intp) if starts is None else starts
    count = int(np.diff(places, append=a.mid.shape[1]).max())
    radius = np.add.reduceat(a.radius + abs(a.mid) * (count * EPSILON), places, axis=1)
    return _widened(np.add.reduceat(a.mid, places, axis=1), radius, count)


def product(a: Span) -> Span:
    """In long doubles, for their range."""
    result = Span(a.mid[:, :1].astype(np.longdouble), np.broadcast_to(a.radius, a.mid.shape)[:, :1])
    for j in range(1, a.mid.shape[1]):
        factor = Span(a.mid[:, j : j + 1], np.broadcast_to(a.radius, a.mid.shape)[:, j : j + 1])
        mid = result.mid * factor.mid
        # Far above underflow no tiny term is needed, which would swamp the product.
        is_normal = abs(mid) > np.finfo(np.longdouble).tiny / EPSILON**3
        spread = result.size * factor.radius + abs(factor.mid) * result.radius + abs(mid) * EPSILON
        radius = spread * (1 + 9 * EPSILON)
        result = Span(mid, np.where(is_normal, radius, np.nan))
    return result


def transcendental(name: str, a: Span) -> Span:
    """By Arb: a system's own library promises nothing about its errors."""

    def ball(value: np.longdouble) -> arb:
        top, bottom = value.as_integer_ratio()
        return arb(top) / arb(bottom)

    mids, radii = np.broadcast_arrays(a.mid, a.radius)
    found = np.full((2, *mids.shape), np.nan)
    with precision(96):
        for place in np.ndindex(mids.shape):
            if np.isfinite(mids[place]) and np.isfinite(radii[place]):
                mid, radius = (ball(np.longdouble(each[place])) for each in (mids, radii))
                value = getattr(mid + arb(0, radius.upper()), name)()
                if value.is_finite():
                    near = float(value.mid())
                    found[0][place], found[1][place] = near, 2 * float(abs(value - near).upper())
    return _widened(found[0], found[1])


class Truth(NamedTuple):
    """Surely true, and surely false. Either implies that it is defined."""

    true: Flags
    false: Flags


def compare(op: str, a: Span, b: Span) -> Truth:
    gap = subtract(a, b)
    is_finite = np.isfinite(gap.mid)
    above, below = is_finite & (gap.mid > gap.radius), is_finite & (-gap.mid > gap.radius)
    if op in ("==", "!="):
        same = (a.mid == b.mid) & (a.radius + b.radius == 0) & is_finite
        return Truth(same, above | below) if op == "==" else Truth(above | below, same)
    return Truth(above, below) if op[0] == ">" else Truth(below, above)
