"""Rational numbers: in from text and other libraries, out to text, never through a float."""

import numbers
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple, SupportsFloat, TypeAlias

from gmpy2 import context, lcm, mpfr, mpq, mpz

from exactlp.base import limits
from exactlp.base.errors import InputError, quoted

RationalLike: TypeAlias = SupportsFloat | str
"""A number of Python, numpy, sympy, mpmath, gmpy2 or FLINT, or a string such as "1e-9" or "1/3"."""

ZERO = mpq(0)
ONE = mpq(1)
_DEFAULTS = context()

_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*+)\.?([0-9]*+)(?:[eEdD]([+-]?[0-9]+))?")
_FRACTION = re.compile(r"([+-]?[0-9]+)/([0-9]+)")


def parse_rational(text: str, *, any_length: bool = False) -> mpq:
    """Read an integer, a decimal or p/q exactly."""
    if len(text) > limits.NUMBER_LENGTH and not any_length:
        raise InputError(f"{quoted(text)} is past the limit on a number's length ({limits.NUMBER_LENGTH})")
    if match := _DECIMAL.fullmatch(text):
        sign, whole, decimals, exponent = match.groups()
        power = -len(decimals)
        if exponent:
            if abs(mpz(exponent)) > limits.EXPONENT:
                raise InputError(f"{quoted(text)} is past the limit on an exponent ({limits.EXPONENT})")
            power += int(mpz(exponent))
        digits = mpz(sign + whole + decimals)
        return mpq(digits * mpz(10) ** power) if power >= 0 else mpq(digits, mpz(10) ** -power)
    if match := _FRACTION.fullmatch(text):
        if not mpz(match[2]):
            raise InputError(f"{quoted(text)} divides by zero")
        return mpq(mpz(match[1]), mpz(match[2]))
    hint = " (write a decimal point, not a comma, and no thousands separator)" if "," in text else ""
    raise InputError(f"{quoted(text)} is not a number{hint}")


def to_rational(value: Any) -> mpq:
    """The exact value of a number from Python, numpy, sympy, mpmath, gmpy2 or FLINT, or of a string."""
    if isinstance(value, mpq):
        return value
    if hasattr(value, "q") and hasattr(value, "p"):  # sympy and FLINT
        return mpq(int(value.p), int(value.q))
    if type(value).__name__ in ("mpf", "Float"):  # mpmath and sympy
        sign, mantissa, exponent, _ = value._mpf_
        if mantissa or not exponent:  # mpmath marks inf and nan by a zero mantissa with an exponent
            return (-mantissa if sign else mantissa) * power_of_two(exponent)
    if isinstance(value, int | Fraction):
        return mpq(value)
    if isinstance(value, str | Decimal):
        return parse_rational(str(value).strip())
    if isinstance(value, numbers.Integral):
        return mpq(int(value))
    try:
        return mpq(*value.as_integer_ratio())
    except (ValueError, OverflowError, AttributeError):
        raise InputError(f"{quoted(str(value))} is not a finite rational number") from None


class _LowestTerms(NamedTuple):
    """Fraction trusts a Rational, and so skips a gcd that takes Python minutes on a large solution."""

    numerator: int
    denominator: int


numbers.Rational.register(_LowestTerms)


def to_fraction(value: mpq) -> Fraction:
    reduced: Any = _LowestTerms(int(value.numerator), int(value.denominator))
    return Fraction(reduced)


def power_of_two(exponent: int) -> mpq:
    return mpq(mpz(1) << exponent) if exponent >= 0 else mpq(1, mpz(1) << -exponent)


def magnitude(value: mpq) -> int:
    """log2 |value| to within 1, for a non-zero value of any size."""
    return int(value.numerator.bit_length() - value.denominator.bit_length())


def max_norm(values: Iterable[mpq]) -> mpq:
    return max(map(abs, values), default=ZERO)


def over_common_denominator(values: Sequence[mpq]) -> tuple[list[mpz], mpz]:
    """Integers and one denominator. Sums of these need no gcd, which is most of the cost of long fractions."""
    denominators = {value.denominator for value in values}
    common = mpz(1)
    for denominator in sorted(denominators, reverse=True):
        if common % denominator:
            common = lcm(common, denominator)
    factor = {denominator: common // denominator for denominator in denominators}
    return [value.numerator * factor[value.denominator] for value in values], common


def to_mpfr(value: mpq | mpz | int, bits: int) -> mpfr:
    """Rounded to nearest. A bare `mpfr(value, bits)` takes its range, rounding and traps from the caller's context."""
    return mpfr(value, bits, _DEFAULTS)


def decimal_text(value: mpq, digits: int) -> str:
    """The value rounded to so many significant digits, at any exponent."""
    return format(to_mpfr(value, 4 * digits + 16), f".{digits}Ng").removesuffix(".0")


def exact_text(value: mpq) -> str:
    """A decimal if one is exact, else p/q."""
    twos = value.denominator.bit_scan1()
    rest, fives = value.denominator >> twos, 0
    while rest % 5 == 0:
        rest, fives = rest // 5, fives + 1
    places = max(twos, fives)
    if rest != 1 or not places:
        return str(value)
    digits = str(abs(value) * mpz(10) ** places).rjust(places + 1, "0")
    return f"{'-' if value < 0 else ''}{digits[:-places]}.{digits[-places:]}"


def brief_text(value: mpq) -> str:
    """For messages: exact while that is short, else marked as approximate."""
    if value.numerator.bit_length() + value.denominator.bit_length() <= 100:
        return str(value)
    return "~" + decimal_text(value, 12)
