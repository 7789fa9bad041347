"""Counting the work that a claim does. Time would be a simpler budget, but not a repeatable one."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager


class TooCostly(BaseException):
    """This instance is beyond its budget. It is no Exception, so that a claim's own `except` cannot swallow it."""


class _Meter:
    """A unit is about one operation on short rationals. Hold FLINT's lock while metering: there is one meter."""

    __slots__ = ("largest_index", "limit", "spent")

    def __init__(self) -> None:
        self.spent = 0
        self.limit = self.largest_index = sys.maxsize


meter = _Meter()


def spend(units: int) -> None:
    meter.spent += units
    if meter.spent > meter.limit:
        raise TooCostly


@contextmanager
def allowance(units: int, largest_index: int | None = None) -> Iterator[None]:
    """`largest_index` bounds what may become a Python int, since a loop over it is out of the meter's sight."""
    before = meter.limit, meter.largest_index
    meter.limit, meter.largest_index = meter.spent + units, largest_index or sys.maxsize
    try:
        yield
    finally:
        meter.limit, meter.largest_index = before
