"""Some of a run's points, evenly spread over however many steps it takes, for a curve of its error."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import TypeAlias

from gmpy2 import mpq

from exactlp.base.errors import Breakdown

LatePoint: TypeAlias = Callable[[], Sequence[mpq] | None]
"""Computed after the run, so that it is no part of the run's time."""


class Course:
    def __init__(self, most: int) -> None:
        self._most, self._stride, self._count = most, 1, 0
        self._kept: list[tuple[int, LatePoint]] = []
        self._latest: list[tuple[int, LatePoint]] = []

    def note(self, step: int, point: LatePoint) -> None:
        self._latest = [(step, point)]
        if self._count % self._stride == 0:
            self._kept.append(self._latest.pop())
        if len(self._kept) > self._most:
            self._kept, self._stride = self._kept[::2], 2 * self._stride
        self._count += 1

    def points(self) -> Iterator[tuple[int, Sequence[mpq]]]:
        """With their steps. The first and the last are among them."""
        for step, point in self._kept + self._latest:
            with suppress(Breakdown, ZeroDivisionError):
                if (x := point()) is not None:
                    yield step, x
