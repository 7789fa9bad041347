from decimal import Decimal
from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest
import sympy
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

from exactlp import InputError
from exactlp.base.rationals import exact_text, parse_rational, to_fraction, to_rational

THREE_EIGHTHS = ["3/8", ".375", "37.5e-2", "3.75D-1", 0.375, np.float32(0.375), Decimal("0.375"), Fraction(3, 8)]


@pytest.mark.parametrize("value", [*THREE_EIGHTHS, sympy.Rational(3, 8), mpmath.mpf(0.375), flint.fmpq(3, 8)])
def test_every_kind_of_number_is_read_exactly(value):
    assert to_rational(value) == mpq(3, 8)


def test_a_numpy_integer_does_not_overflow():
    assert to_rational(np.int64(2**62)) ** 2 == 2**124


@pytest.mark.parametrize("value", ["1_0", "1,5", "", ".", "1e", "٣", "1/0", float("nan"), mpmath.inf, 1j, None])
def test_anything_else_is_refused(value):
    with pytest.raises(InputError):
        to_rational(value)


@pytest.mark.parametrize(("text", "limit"), [("1e999999999", "exponent"), ("1" * 100_001, "length")], ids=len)
def test_limits_are_named(text, limit):
    with pytest.raises(InputError, match=limit):
        parse_rational(text)


@given(st.fractions() | st.decimals(allow_nan=False, allow_infinity=False, places=9).map(Fraction))
def test_text_and_fractions_lose_nothing(value):
    back = to_fraction(parse_rational(exact_text(mpq(value))))
    assert (back, type(back.numerator)) == (value, int)
