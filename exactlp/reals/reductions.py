"""Sums, products and extremes of several exact numbers."""

import math
import operator
from collections.abc import Iterable
from itertools import repeat

from flint import fmpq

from exactlp.base.errors import InputError
from exactlp.reals.real import ONE, ZERO, Rational, Real, node
from exactlp.reals.work import spend

_q = operator.attrgetter("q")


def rationals(entries: Iterable[Real]) -> list[fmpq] | None:
    """None unless all are known to be rational."""
    found = list(map(_q, entries))
    return None if any(map(operator.is_, found, repeat(None))) else found


def total(terms: Iterable[Real]) -> Real:
    entries = list(terms)
    if (exact := rationals(entries)) is None:
        return node("add", *entries)
    spend(len(exact))
    return Rational(sum(exact, ZERO.q))


def product(factors: Iterable[Real]) -> Real:
    entries = list(factors)
    if (exact := rationals(entries)) is None:
        result = node("mul", *entries)
        return ZERO if result.ball is not None and result.ball.is_zero() else result
    spend(sum(value.height_bits() for value in exact) // 16)
    return (
        Rational(fmpq(math.prod(value.p for value in exact), math.prod(value.q for value in exact))) if exact else ONE
    )


def extreme(side: int, a: Real, b: Real) -> Real:
    """The larger of two numbers, or for side -1 the smaller. Ties and variables are no obstacle."""
    if a.q is not None and b.q is not None:
        return a if (a.q > b.q) == (side > 0) else b
    gap = a - b
    if gap.symbolic:
        return node("larger" if side > 0 else "smaller", a, b)
    if gap.ball is not None and (gap.ball > 0 or gap.ball < 0):
        return a if (gap.ball > 0) == (side > 0) else b
    return a if a is b else (a + b + side * abs(gap)) / 2


def _extreme_of(side: int, values: Iterable[Real]) -> Real:
    entries = list(values)
    if not entries:
        raise InputError("an empty array has no maximum and no minimum")
    spend(len(entries))
    best = entries[0]
    for entry in entries[1:]:
        best = extreme(side, best, entry)
    return best


def largest(values: Iterable[Real]) -> Real:
    return _extreme_of(1, values)


def least(values: Iterable[Real]) -> Real:
    return _extreme_of(-1, values)


def dot(u: list[Real], v: list[Real]) -> Real:
    if any(a is b and a.op == "sqrt" for a, b in zip(u, v, strict=True)) or rationals(u + v) is not None:
        return total(map(operator.mul, u, v))
    result = node("dot", *u, *v)
    return ZERO if result.ball is not None and result.ball.is_zero() else result
