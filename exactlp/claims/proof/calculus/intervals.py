"""Enclosing a sympy expression over a box. Ends are exact rationals or infinite, so a zero at an end stays zero."""

import math
from collections.abc import Callable, Mapping
from functools import lru_cache, partial, reduce
from operator import itemgetter, mul
from typing import TypeAlias

import sympy
from flint import arb
from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO, to_rational
from exactlp.fields.flint_support import midpoint, precision, to_fmpq

End: TypeAlias = arb | float
Span = tuple[End, End]
EVERYTHING: Span = (-math.inf, math.inf)
_BITS = 256
_FAR = mpq(10**4)


def enclosure(expression: sympy.Expr, box: Mapping[sympy.Symbol, Span]) -> Span:
    """Bounds on the expression's values at those points of the box where it is defined."""
    return _compiled(expression)(box)


@lru_cache(maxsize=1 << 14)
def _compiled(expression: sympy.Expr) -> Callable[[Mapping[sympy.Symbol, Span]], Span]:
    """Asking sympy what a node is costs more than the arithmetic, so it is asked once."""
    if expression.is_Symbol:
        return itemgetter(expression)
    parts, operation = [_compiled(argument) for argument in expression.args], _operation(expression)
    if expression.free_symbols:
        return lambda box: operation(*[part(box) for part in parts])
    constant = operation(*[part({}) for part in parts])
    return lambda _: constant


def _operation(expression: sympy.Expr) -> Callable[..., Span]:
    if expression.is_Rational or expression in (sympy.oo, -sympy.oo):
        value = to_rational(expression) if expression.is_Rational else float(expression)
        return lambda: (value, value)
    if expression is sympy.E:
        return lambda: _exp((ONE, ONE))
    if expression is sympy.pi:
        return lambda: _increasing(lambda one: one * arb.pi(), (ONE, ONE), None)
    if expression.is_Pow and expression.exp.is_Rational:
        p, q = int(expression.exp.p), int(expression.exp.q)
        return lambda base, _: _power(base if q == 1 else _root(base, q), p)
    known: dict[object, Callable[..., Span]] = {
        sympy.Add: _sum,
        sympy.Mul: lambda *factors: reduce(_product, factors),
        sympy.Abs: _magnitude,
        sympy.exp: _exp,
        sympy.log: _log,
        sympy.sin: partial(_wave, 0),
        sympy.cos: partial(_wave, 1),
    }
    return known.get(expression.func, lambda *_: EVERYTHING)


def _sum(*terms: Span) -> Span:
    lows, highs = zip(*terms, strict=True)
    return -math.inf if float in map(type, lows) else sum(lows), math.inf if float in map(type, highs) else sum(highs)


@lru_cache(maxsize=1 << 12)
def _exp(span: Span) -> Span:
    low, high = span
    low, high = -math.inf if low < -_FAR else min(low, _FAR), math.inf if high > _FAR else max(high, -_FAR)
    return _increasing(arb.exp, (low, high), ZERO)


@lru_cache(maxsize=1 << 12)
def _log(span: Span) -> Span:
    low, high = span
    return _increasing(arb.log, (low if low > 0 else -math.inf, high), -math.inf) if high > 0 else EVERYTHING


@lru_cache(maxsize=1 << 12)
def _root(span: Span, degree: int) -> Span:
    low, high = span
    if high < 0:
        return EVERYTHING
    return _increasing(lambda ball: ball if ball.is_zero() else ball.root(degree), (max(low, ZERO), high), ZERO)


@lru_cache(maxsize=1 << 12)
def _wave(quarters: int, span: Span) -> Span:
    """sin, or cos for a quarter turn more: the values at the ends, and 1 or -1 if a crest may lie between."""
    low, high = span
    if float in map(type, span) or high - low > 7:
        return -ONE, ONE
    with precision(_BITS):
        ends = [arb(to_fmpq(end)) for end in span]
        values = [end.cos() if quarters else end.sin() for end in ends]
        first, last = (2 * end / arb.pi() + quarters for end in ends)
        if not last.upper() - first.lower() < 8:
            return -ONE, ONE
        crests = {k % 4 for k in range(-int(-midpoint(first.lower()) // 1), int(midpoint(last.upper()) // 1) + 1)}
        return (
            -ONE if 3 in crests else max(-ONE, min(midpoint(value.lower()) for value in values)),
            ONE if 1 in crests else min(ONE, max(midpoint(value.upper()) for value in values)),
        )


def _times(a: End, b: End) -> End:
    if not a or not b:
        return ZERO
    if isinstance(a, float) or isinstance(b, float):
        return math.inf if (a > 0) == (b > 0) else -math.inf
    return a * b


def _product(a: Span, b: Span) -> Span:
    times = _times if float in map(type, a + b) else mul
    corners = [times(u, v) for u in a for v in b]
    return min(corners), max(corners)


def _magnitude(span: Span) -> Span:
    low, high = span
    return max(low, -high, ZERO), max(-low, high)


def _power(span: Span, p: int) -> Span:
    low, high = (end ** abs(p) for end in (span if p % 2 else _magnitude(span)))
    if p > 0:
        return low, high
    if low < 0 < high or low == high == 0:
        return EVERYTHING
    return _reciprocal(high, -math.inf), _reciprocal(low, math.inf)


def _reciprocal(end: End, at_zero: float) -> End:
    return ZERO if isinstance(end, float) else 1 / end if end else at_zero


def _increasing(function: Callable[[arb], arb], span: Span, at_minus_infinity: End) -> Span:
    low, high = span
    with precision(_BITS):
        return (
            at_minus_infinity if isinstance(low, float) else midpoint(function(arb(to_fmpq(low))).lower()),
            math.inf if isinstance(high, float) else midpoint(function(arb(to_fmpq(high))).upper()),
        )
