"""The rational that a float stands for."""

import math
from typing import Literal, TypeAlias

import numpy as np
from gmpy2 import mpq

from exactlp.base.rationals import parse_rational, to_rational

FloatReading: TypeAlias = Literal["exact", "decimal", "fraction"]


def meant_by(value: float | np.floating, reading: FloatReading) -> mpq:
    """The shortest decimal that rounds to it; or the simplest such fraction, where that takes fewer digits."""
    exact = to_rational(value)
    if reading == "exact" or not exact:
        return exact
    text = np.format_float_scientific(value, unique=True, trim="-")
    with np.errstate(over="ignore"):
        below, above = np.nextafter(np.abs(value), np.array([0, math.inf], dtype=type(value)))
    if reading == "decimal" or not np.isfinite(above):
        return parse_rational(text)
    ends = ((abs(exact) + to_rational(neighbour)) / 2 for neighbour in (below, above))
    fraction = _simplest_between(*ends)
    digits = sum(map(str.isdigit, text.partition("e")[0]))
    is_shorter = len(str(fraction.numerator)) + len(str(fraction.denominator)) < digits
    return (fraction if exact > 0 else -fraction) if is_shorter else parse_rational(text)


def _simplest_between(low: mpq, high: mpq) -> mpq:
    """Strictly between two positive numbers, by their continued fractions."""
    whole = mpq(low.numerator // low.denominator)
    if whole + 1 < high:
        return whole + 1
    if low == whole:
        return whole + 1 / mpq(1 // (high - whole) + 1)
    return whole + 1 / _simplest_between(1 / (high - whole), 1 / (low - whole))
