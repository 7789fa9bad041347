"""Crossing into FLINT and back."""

import os
import threading
from collections.abc import Iterable
from functools import lru_cache

import flint
from gmpy2 import mpq

from exactlp.base.rationals import power_of_two

_lock = threading.RLock()


def _renew_lock() -> None:
    """A child process has only the thread that forked it, so another thread's hold would never end."""
    global _lock
    _lock = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_lock)


class precision:
    """FLINT's precision is one setting for all threads: hold it for a call only, and under a lock."""

    def __init__(self, bits: int) -> None:
        self.bits = bits

    def __enter__(self) -> None:
        self.lock = _lock
        self.lock.acquire()
        self.before, flint.ctx.prec = flint.ctx.prec, self.bits

    def __exit__(self, *_: object) -> None:
        flint.ctx.prec = self.before
        self.lock.release()


@lru_cache(maxsize=1 << 14)
def arb_power_of_two(exponent: int) -> flint.arb:
    return flint.arb((1, exponent))


def to_fmpq(value: mpq) -> flint.fmpq:
    return flint.fmpq(int(value.numerator), int(value.denominator))


def midpoint(ball: flint.arb) -> mpq:
    mantissa, exponent = ball.mid().man_exp()
    return int(mantissa) * power_of_two(int(exponent))


def leading_columns(echelon: Iterable[Iterable[object]]) -> list[int]:
    """Of the rows of an echelon form that are not zero."""
    return [next(j for j, value in enumerate(row) if value) for row in echelon]
