"""A `Draw` whose every choice and knob is Hypothesis's, laid out so that a simpler draw is a simpler instance."""

from collections.abc import Callable
from functools import lru_cache
from itertools import cycle, islice
from typing import Protocol, TypeVar

from flint import fmpq
from hypothesis import strategies as st

from exactlp.language.domains.tape import Draw, Key, Tape

T = TypeVar("T")
_STEPS = 240
"""An entry is a whole number of these to the unit. Hypothesis draws evenly from a range as short as that."""
_GRIDS = ((1, False), (1, True), (2, True), (2, False), (10, True), (_STEPS, False))
"""The first styles round the entries to so many steps to the unit: to the nearest, or outwards. An entry shrinks
inwards for as long as the test fails, so outwards there is often a round value at which it still does."""
_MANY_SCALES, _SPIKES = len(_GRIDS), len(_GRIDS) + 1
_SPANS = (3, 9)
_MOST_ENTRIES, _PATTERN = 2000, 23
"""Hypothesis gives up on a longer instance. Past so many entries, a block repeats a short pattern."""


class DrawFunction(Protocol):
    def __call__(self, strategy: st.SearchStrategy[T], /) -> T: ...


@lru_cache(maxsize=1 << 10)
def _integers(low: int, high: int) -> st.SearchStrategy[int]:
    return st.integers(low, high)


@lru_cache(maxsize=1 << 10)
def _entries(count: int) -> st.SearchStrategy[tuple[int, ...]]:
    return st.tuples(*[_integers(-_STEPS, _STEPS)] * count)


class HypothesisDraw(Draw):
    def __init__(self, draw: DrawFunction) -> None:
        super().__init__(Tape())
        self._draw, self._entries_left = draw, _MOST_ENTRIES

    def integer(self, low: int, high: int) -> int:
        return super().reach(low, high, high, None)

    def reach(self, low: int, usual: int, high: int | None, far: int | None) -> int:
        """A size leans to the small, as that of Hypothesis's own lists does."""
        limits = [low + span for span in _SPANS if low + span < usual] + [usual]
        return super().reach(low, limits[self._between(0, len(limits) - 1)], high, far)

    def _foreign_value(self, key: Key, strategy: st.SearchStrategy[T]) -> T:
        return self._draw(strategy)

    def _chosen(self, key: Key, low: int, usual: int, far: int | None) -> int:
        return self._between(low, usual)

    def _between(self, low: int, high: int) -> int:
        """Hypothesis shrinks towards 0, and a choice must shrink towards its low end."""
        return low + self._draw(_integers(0, high - low)) if low < high else low

    def _block(self, key: Key, count: int) -> list[fmpq]:
        if not count:
            return []
        style = self._between(0, _SPIKES if count > 2 else _MANY_SCALES)
        if style == _SPIKES:
            block = [fmpq(self._between(0, 2), 2)] * count
            for entry in self._draw(_entries(self._between(1, 3))):
                block[self._between(0, count - 1)] = _rounded(entry, 10)
            return block
        drawn = count if count <= self._entries_left else min(count, _PATTERN)
        self._entries_left -= drawn
        entries = islice(cycle(self._draw(_entries(drawn))), count)
        if style == _MANY_SCALES:
            return [fmpq(entry, _STEPS) ** 5 for entry in entries]
        return [_rounded(entry, *_GRIDS[style]) for entry in entries]


def _rounded(entry: int, grid: int, outwards: bool = False) -> fmpq:
    steps = fmpq(entry * grid, _STEPS)
    return fmpq((steps.ceil() if entry > 0 else steps.floor()) if outwards else steps.round(), grid)


def strategy_for(build: Callable[[Draw], T]) -> st.SearchStrategy[T]:
    @st.composite
    def instances(draw: st.DrawFn) -> T:
        return build(HypothesisDraw(draw))

    return instances()
