"""Crossing into FLINT and back."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

import flint
from gmpy2 import mpq

from exactlp.base.rationals import power_of_two

_lock = threading.RLock()


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """FLINT's precision is one setting for all threads: hold it for a call only, and under a lock."""
    with _lock:
        before, flint.ctx.prec = flint.ctx.prec, bits
        try:
            yield
        finally:
            flint.ctx.prec = before


def to_fmpq(value: mpq) -> flint.fmpq:
    return flint.fmpq(int(value.numerator), int(value.denominator))


def midpoint(ball: flint.arb) -> mpq:
    mantissa, exponent = ball.mid().man_exp()
    return int(mantissa) * power_of_two(int(exponent))
