"""Changes of variable that make a root rational."""

from collections.abc import Callable
from typing import NamedTuple

from flint import fmpq_poly
from gmpy2 import is_square, isqrt, mpq

from exactlp.base.flint_support import to_fmpq
from exactlp.base.rationals import to_rational
from exactlp.logic.terms import Term, make, term
from exactlp.prover.calculus.region import Bound, Range


class Change(NamedTuple):
    old: Callable[[Term], Term]
    """The old variable, in terms of the new."""
    ends: Range
    """Of the new."""


def _as_quotient(part: Term, v: Term) -> tuple[fmpq_poly, fmpq_poly] | None:
    """In lowest terms, if it is a rational function of v."""
    one = fmpq_poly([1])
    if part is v or part.value is not None:
        return fmpq_poly([0, 1] if part.value is None else [to_fmpq(part.value)]), one
    factors = part.args if part.degree is None else part.args[:1] * part.degree
    parts = [_as_quotient(each, v) for each in factors]
    if None in parts or not (part.op in ("add", "mul", "inverse") or part.degree is not None):
        return None
    top, bottom = fmpq_poly([int(part.op != "add")]), one
    for p, q in filter(None, parts):
        top, bottom = (top * q + p * bottom, bottom * q) if part.op == "add" else (top * p, bottom * q)
    top, bottom = (bottom, top) if part.op == "inverse" else (top, bottom)
    return (top // top.gcd(bottom), bottom // top.gcd(bottom)) if bottom else None


def moebius_root(root: Term, v: Term, ends: Range) -> Change | None:
    """For t = sqrt((a v + b)/(c v + d))."""
    quotient = _as_quotient(root.args[0], v)
    if quotient is None or max(each.degree() for each in quotient) != 1:
        return None
    (b, a), (d, c) = ((to_rational(each[0]), to_rational(each[1])) for each in quotient)
    if any(end.value is not None and end.value.value is None for end in ends):
        return None
    low, high = (None if end.value is None else end.value.value for end in ends)
    if c and (low is None or low <= -d / c) and (high is None or -d / c <= high):
        return None
    at_infinity = a / c if c else None
    images = [at_infinity if x is None else (a * x + b) / (c * x + d) for x in (low, high)]
    pairs = list(zip(images, ends, strict=True))
    (first, below), (last, above) = pairs if a * d - b * c > 0 else pairs[::-1]
    if first is None or first < 0:
        return None
    new = Range(Bound(_root(first), below.is_open), Bound(None if last is None else _root(last), above.is_open))
    return Change(lambda t: (d * t**2 - b) / (a - c * t**2 if c else term(a)), new)


def _root(value: mpq) -> Term:
    is_rational = is_square(value.numerator) and is_square(value.denominator)
    return term(mpq(isqrt(value.numerator), isqrt(value.denominator))) if is_rational else make("sqrt", value)
