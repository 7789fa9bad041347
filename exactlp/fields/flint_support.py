"""Crossing into FLINT and back."""

import threading

import flint
from gmpy2 import mpq

from exactlp.base.rationals import power_of_two

_lock = threading.RLock()


class precision:
    """FLINT's precision is one setting for all threads: hold it for a call only, and under a lock."""

    def __init__(self, bits: int) -> None:
        self.bits = bits

    def __enter__(self) -> None:
        _lock.acquire()
        self.before, flint.ctx.prec = flint.ctx.prec, self.bits

    def __exit__(self, *_: object) -> None:
        flint.ctx.prec = self.before
        _lock.release()


def to_fmpq(value: mpq) -> flint.fmpq:
    return flint.fmpq(int(value.numerator), int(value.denominator))


def midpoint(ball: flint.arb) -> mpq:
    mantissa, exponent = ball.mid().man_exp()
    return int(mantissa) * power_of_two(int(exponent))
