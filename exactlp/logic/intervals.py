"""Enclosing a term over a box. Ends are exact rationals or infinite, so a zero at an end stays zero."""

import math
import operator
from collections.abc import Callable, Mapping, Sequence, Set
from functools import lru_cache, reduce
from typing import NamedTuple, TypeAlias

from flint import arb
from gmpy2 import mpq

from exactlp.base.deadline import check_deadline
from exactlp.base.flint_support import midpoint, precision, to_fmpq
from exactlp.logic.terms import COMPARISONS, WHOLE, Term, require

End: TypeAlias = "mpq | float"
"""The only floats are the infinite ones."""
Span = tuple[End, End]
Box = Mapping[Term, Span]
EVERYTHING: Span = (-math.inf, math.inf)
_ZERO, _ONE = mpq(0), mpq(1)
_BITS = 256
_FAR = mpq(10**4)
"""exp is computed up to here, and bounded beyond."""
_LONGEST_END = 1 << 17
_HIGHEST_ROOT = 1000


class Cut(NamedTuple):
    """Halve a box along one of its terms."""

    place: int
    point: mpq


def halves(box: Box, cut: Cut) -> tuple[Box, Box]:
    """They cover it. Between two whole numbers there is none."""
    require(0 <= cut.place < len(box), "a cut names no side of the box")
    side, (low, high) = list(box.items())[cut.place]
    below, above = (cut.point, cut.point) if side.sort != WHOLE else (mpq(cut.point // 1), mpq(cut.point // 1 + 1))
    require(low <= below and above <= high, "a cut lies outside its box")
    return {**box, side: (low, below)}, {**box, side: (above, high)}


def is_covered(formula: Term, box: Box, nonzero: Set[Term], cuts: Sequence[Cut | None]) -> bool:
    """Each item deals with the next box, lower halves first: it cuts it, or is None if the formula surely holds."""
    require(all(low <= high for low, high in box.values()), "the box is empty")
    waiting = [box]
    for cut in cuts:
        check_deadline()
        require(waiting, "there are more cuts than boxes")
        if cut is not None:
            waiting += halves(waiting.pop(), cut)[::-1]
        elif Enclosure(waiting.pop(), nonzero).truth(formula) is not True:
            return False
    return not waiting


class Enclosure:
    """Bounds on values at those points of a box where none of the terms in `nonzero` is 0."""

    def __init__(self, box: Box, nonzero: Set[Term] = frozenset()) -> None:
        self._known, self._nonzero = dict(box), nonzero

    def truth(self, formula: Term) -> bool | None:
        """None if the intervals cannot tell."""
        op, args = formula.op, formula.args
        if op in COMPARISONS:
            least, most = self(args[1])
            low, high = _sum(self(args[0]), (-most, -least))
            possible = {"<": low < 0, "=": low <= 0 <= high, ">": high > 0}
            answers = {(sign != "=" if op == "!=" else sign in op) for sign, is_so in possible.items() if is_so}
            return answers.pop() if len(answers) == 1 else None
        if op == "not":
            return None if (inner := self.truth(args[0])) is None else not inner
        if op not in ("and", "or"):
            return None
        deciding, is_open = op == "or", False
        for part in map(self.truth, args):
            if part is deciding:
                return deciding
            is_open |= part is None
        return None if is_open else not deciding

    def __call__(self, part: Term) -> Span:
        if (span := self._known.get(part)) is None:
            span = self._span(part)
            is_long = part.op in ("mul", "power") and max(map(_length, span)) > _LONGEST_END
            span = self._known[part] = EVERYTHING if is_long else span
        return span

    def _span(self, part: Term) -> Span:
        if part.value is not None:
            return part.value, part.value
        if part.degree is not None:
            return _power(self(part.args[0]), part.degree)
        match part.op, part.args:
            case "add", args:
                return reduce(_sum, map(self, args))
            case "mul", args:
                return reduce(_product, map(self, args))
            case "named", (a,):
                return self(a)
            case "abs", (a,):
                return _magnitude(self(a))
            case "sqrt", (a,):
                return _root(_magnitude(self(a)), 2)
            case "exp", (a,):
                return _exp(self(a))
            case "sin" | "cos", (a,):
                return _wave(part.op == "cos", self(a))
            case "pi", _:
                return _increasing(lambda one: one * arb.pi(), (_ONE, _ONE), _ZERO)
            case "inverse", (a,) if self._is_nonzero(a):
                return _inverse(self(a))
            case "log", (a,) if self._is_nonzero(a):
                return _log(_magnitude(self(a)))
            case "power", (a, b) if self(a)[0] >= 0:
                return self._real_power(a, b)
        return EVERYTHING

    def _is_nonzero(self, part: Term) -> bool:
        low, high = self(part)
        return low > 0 or high < 0 or (part in self._nonzero and low != high)

    def _real_power(self, base: Term, exponent: Term) -> Span:
        value = exponent.value
        if value is not None and 0 < value.numerator <= _HIGHEST_ROOT and value.denominator <= _HIGHEST_ROOT:
            return _power(_root(self(base), int(value.denominator)), int(value.numerator))
        return _exp(_product(self(exponent), _log(self(base)))) if self._is_nonzero(base) else (_ZERO, math.inf)


def _length(end: End) -> int:
    return 0 if isinstance(end, float) else int(end.numerator.bit_length() + end.denominator.bit_length())


def _sum(a: Span, b: Span) -> Span:
    low = -math.inf if isinstance(a[0], float) or isinstance(b[0], float) else a[0] + b[0]
    high = math.inf if isinstance(a[1], float) or isinstance(b[1], float) else a[1] + b[1]
    return low, high


def _times(a: End, b: End) -> End:
    if not a or not b:
        return _ZERO
    if isinstance(a, float) or isinstance(b, float):
        return math.inf if (a > 0) == (b > 0) else -math.inf
    return a * b


def _product(a: Span, b: Span) -> Span:
    times = _times if float in map(type, a + b) else operator.mul
    corners = [times(u, v) for u in a for v in b]
    return min(corners), max(corners)


def _magnitude(span: Span) -> Span:
    low, high = span
    return max(low, -high, _ZERO), max(-low, high)


def _power(span: Span, k: int) -> Span:
    low, high = span if k % 2 else _magnitude(span)
    return (low**k, high**k) if k else (_ONE, _ONE)


def _inverse(span: Span) -> Span:
    def reciprocal(end: End, at_zero: float) -> End:
        return _ZERO if isinstance(end, float) else 1 / end if end else at_zero

    low, high = span
    return EVERYTHING if low < 0 < high else (reciprocal(high, -math.inf), reciprocal(low, math.inf))


def _increasing(function: Callable[[arb], arb], span: Span, at_minus_infinity: End) -> Span:
    low, high = span
    with precision(_BITS):
        lower = None if isinstance(low, float) else function(arb(to_fmpq(low))).lower()
        upper = None if isinstance(high, float) else function(arb(to_fmpq(high))).upper()
    return (
        midpoint(lower) if lower is not None and lower.is_finite() else at_minus_infinity,
        midpoint(upper) if upper is not None and upper.is_finite() else math.inf,
    )


@lru_cache(maxsize=1 << 12)
def _exp(span: Span) -> Span:
    low, high = span
    return _increasing(
        arb.exp, (-math.inf if low < -_FAR else min(low, _FAR), math.inf if high > _FAR else max(high, -_FAR)), _ZERO
    )


@lru_cache(maxsize=1 << 12)
def _log(span: Span) -> Span:
    return _increasing(arb.log, span, -math.inf)


@lru_cache(maxsize=1 << 12)
def _root(span: Span, degree: int) -> Span:
    if degree == 1:
        return span
    return _increasing(lambda ball: ball if ball.is_zero() else ball.root(degree), span, _ZERO)


@lru_cache(maxsize=1 << 12)
def _wave(is_cosine: bool, span: Span) -> Span:
    """The values at the ends, and 1 or -1 if a crest may lie between."""
    if isinstance(span[0], float) or isinstance(span[1], float):
        return -_ONE, _ONE
    with precision(_BITS):
        ends = [arb(to_fmpq(end)) for end in span]
        values = [end.cos() if is_cosine else end.sin() for end in ends]
        first, last = (2 * end / arb.pi() + int(is_cosine) for end in ends)  # in quarter turns of the sine
        if not last.upper() - first.lower() < 8:
            return -_ONE, _ONE
        crests = {k % 4 for k in range(-int(-midpoint(first.lower()) // 1), int(midpoint(last.upper()) // 1) + 1)}
        return (
            -_ONE if 3 in crests else max(-_ONE, min(midpoint(value.lower()) for value in values)),
            _ONE if 1 in crests else min(_ONE, max(midpoint(value.upper()) for value in values)),
        )
