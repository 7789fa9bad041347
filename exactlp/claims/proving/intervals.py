"""Enclosing a sympy expression over a box. Ends are exact rationals or infinite, so a zero at an end stays zero."""

import math
from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any

import sympy
from flint import arb
from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO, to_rational
from exactlp.fields.flint_support import midpoint, precision, to_fmpq

Span = tuple[Any, Any]
EVERYTHING: Span = (-math.inf, math.inf)
_BITS = 256


def enclosure(expression: sympy.Expr, box: Mapping[sympy.Symbol, Span]) -> Span:
    """Bounds on the expression's values at those points of the box where it is defined."""
    if expression.is_Symbol:
        return box[expression]
    if expression.is_Rational:
        return to_rational(expression), to_rational(expression)
    if expression in (sympy.oo, -sympy.oo):
        return float(expression), float(expression)
    if expression is sympy.E:
        return _increasing(arb.exp, (ONE, ONE), ZERO)
    parts = [enclosure(argument, box) for argument in expression.args]
    if expression.is_Add:
        return _total([low for low, _ in parts], -math.inf), _total([high for _, high in parts], math.inf)
    if expression.is_Mul:
        return reduce(_product, parts)
    if expression.is_Pow and expression.exp.is_Rational:
        return _power(parts[0], int(expression.exp.p), int(expression.exp.q))
    if isinstance(expression, sympy.Abs):
        return _magnitude(parts[0])
    if isinstance(expression, sympy.exp):
        low, high = parts[0]
        low, high = (
            (-math.inf if low < -(10**4) else min(low, mpq(10**4))),
            (math.inf if high > 10**4 else max(high, mpq(-(10**4)))),
        )
        return _increasing(arb.exp, (low, high), ZERO)
    if isinstance(expression, sympy.log) and parts[0][1] > 0:
        return _increasing(arb.log, (parts[0][0] if parts[0][0] > 0 else -math.inf, parts[0][1]), -math.inf)
    return EVERYTHING


def _total(ends: list[Any], infinite: float) -> Any:
    return infinite if any(isinstance(end, float) for end in ends) else sum(ends)


def _times(a: Any, b: Any) -> Any:
    if not a or not b:
        return ZERO
    if isinstance(a, float) or isinstance(b, float):
        return math.inf if (a > 0) == (b > 0) else -math.inf
    return a * b


def _product(a: Span, b: Span) -> Span:
    corners = [_times(u, v) for u in a for v in b]
    return min(corners), max(corners)


def _magnitude(span: Span) -> Span:
    low, high = span
    return max(low, -high, ZERO), max(-low, high)


def _power(span: Span, p: int, q: int) -> Span:
    if q > 1:
        if span[1] < 0:
            return EVERYTHING
        span = _increasing(lambda ball: ball.root(q), (max(span[0], ZERO), span[1]), ZERO)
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
