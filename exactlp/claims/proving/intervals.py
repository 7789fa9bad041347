"""Enclosing a sympy expression over a box. Ends are exact rationals or infinite, so a zero at an end stays zero."""

import math
from collections.abc import Callable, Mapping
from functools import lru_cache, reduce
from operator import itemgetter, mul
from typing import Any

import sympy
from flint import arb
from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO, to_rational
from exactlp.fields.flint_support import midpoint, precision, to_fmpq

Span = tuple[Any, Any]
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
    if expression.is_Pow and expression.exp.is_Rational:
        p, q = int(expression.exp.p), int(expression.exp.q)
        return lambda base, _: _power(base if q == 1 else _root(base, q), p)
    known: dict[Any, Callable[..., Span]] = {
        sympy.Add: _sum,
        sympy.Mul: lambda *factors: reduce(_product, factors),
        sympy.Abs: _magnitude,
        sympy.exp: _exp,
        sympy.log: _log,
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
    return _increasing(lambda ball: ball.root(degree), (max(low, ZERO), high), ZERO) if high >= 0 else EVERYTHING


def _times(a: Any, b: Any) -> Any:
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


def _reciprocal(end: Any, at_zero: float) -> Any:
    return ZERO if isinstance(end, float) else 1 / end if end else at_zero


def _increasing(function: Callable[[arb], arb], span: Span, at_minus_infinity: Any) -> Span:
    low, high = span
    with precision(_BITS):
        return (
            at_minus_infinity if isinstance(low, float) else midpoint(function(arb(to_fmpq(low))).lower()),
            math.inf if isinstance(high, float) else midpoint(function(arb(to_fmpq(high))).upper()),
        )
