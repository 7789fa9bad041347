"""The raw material of an instance: discrete choices and continuous knobs, recorded so that they can be varied.

Hypothesis supplies the choices, in blocks of bytes, and a seeded generator the knobs: drawing them one by
one costs more than deciding most lemmas. The optimiser and the simplifier edit a tape and replay it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from random import Random
from typing import Any, NamedTuple, TypeVar

from flint import fmpq
from hypothesis import strategies as st

from exactlp.claims.relations import Unmet

Key = tuple[str, int]
T = TypeVar("T")
_STYLES = 7
_BLOCK = st.binary(min_size=32, max_size=32)


class Choice(NamedTuple):
    low: int
    high: int
    value: int


@dataclass(frozen=True)
class Tape:
    choices: dict[Key, Choice] = field(default_factory=dict)
    knobs: dict[Key, list[fmpq]] = field(default_factory=dict)
    foreign: dict[Key, Any] = field(default_factory=dict)
    """Values of plain Hypothesis strategies, which only Hypothesis can vary."""

    @property
    def places(self) -> list[tuple[Key, int]]:
        return [(key, index) for key, block in self.knobs.items() for index in range(len(block))]

    def with_choice(self, key: Key, value: int) -> "Tape":
        return replace(self, choices=self.choices | {key: self.choices[key]._replace(value=value)})

    def with_knobs(self, changes: dict[tuple[Key, int], fmpq]) -> "Tape":
        knobs = {key: [changes.get((key, k), old) for k, old in enumerate(block)] for key, block in self.knobs.items()}
        return replace(self, knobs=knobs)

    def without_entry(self, key: Key, index: int) -> "Tape":
        """Taking this choice for a size: one smaller, with an entry cut from each block of that size."""
        size = self.choices[key].value
        knobs = {
            at: block[:index] + block[index + 1 :] if len(block) == size else block for at, block in self.knobs.items()
        }
        return replace(self.with_choice(key, size - 1), knobs=knobs)

    def on_grid(self, steps: int) -> "Tape":
        knobs = {key: [fmpq((t * steps).round(), steps) for t in block] for key, block in self.knobs.items()}
        return replace(self, knobs=knobs)


class Draw:
    """What a composite strategy is handed. Call it with a strategy to get a value."""

    def __init__(self, replay: Tape | None = None, data: st.DataObject | None = None, seed: int = 0) -> None:
        self.tape, self._replay, self._data = Tape(), replay or Tape(), data
        self.scope = ""
        self.shared: dict[Any, Any] = {}
        self._counts: dict[tuple[str, str], int] = {}
        if data is not None:
            self._random, self._unread = Random(seed), b""
            self._style = self._below(_STYLES)

    def __call__(self, strategy: Any) -> Any:
        if not isinstance(strategy, st.SearchStrategy):
            return strategy.build(self) if hasattr(strategy, "build") else strategy
        key = self._key("foreign")
        if self._data is None and key not in self._replay.foreign:
            raise Unmet
        self.tape.foreign[key] = self._replay.foreign[key] if self._data is None else self._data.draw(strategy)
        return self.tape.foreign[key]

    def integer(self, low: int, high: int) -> int:
        """A discrete choice, as a Python int. It shrinks towards low."""
        key = self._key("choice")
        if self._data is not None:
            value = low + self._below(high - low + 1)
        else:
            value = min(max(self._replay.choices[key].value, low), high) if key in self._replay.choices else low
        self.tape.choices[key] = Choice(low, high, value)
        return value

    def choice(self, options: Sequence[T]) -> T:
        """One of the options. It shrinks towards the first."""
        return options[self.integer(0, len(options) - 1)]

    def knobs(self, count: int) -> list[fmpq]:
        key = self._key("knobs")
        if self._data is not None:
            random = self._random
            block = _random_knobs(random, self._style if random.random() < 0.7 else random.randrange(_STYLES), count)
        else:
            block = (self._replay.knobs.get(key, []) + [fmpq(0)] * count)[:count]
        self.tape.knobs[key] = block
        return block

    def _below(self, span: int) -> int:
        assert self._data is not None
        length = (span.bit_length() + 10) // 8  # spare bits keep the remainder nearly uniform
        while len(self._unread) < length:
            self._unread += self._data.draw(_BLOCK)
        taken, self._unread = self._unread[:length], self._unread[length:]
        return int.from_bytes(taken) % span

    def _key(self, kind: str) -> Key:
        index = self._counts[self.scope, kind] = self._counts.get((self.scope, kind), -1) + 1
        return self.scope, index


def _random_knobs(random: Random, style: int, count: int) -> list[fmpq]:
    """Numbers in [-1, 1]. Bounds tend to be tight at ties, zeros and spikes, so most styles make those."""

    def uniform(steps: int) -> fmpq:
        return fmpq(int(random.random() * (2 * steps + 1)) - steps, steps)

    if style < 4:
        return [uniform((1, 4, 100, 10**6)[style]) for _ in range(count)]
    if style == 4:
        return [uniform(1000) / 10 ** random.randrange(6) for _ in range(count)]
    block = [fmpq(0) if style == 5 else uniform(random.choice((1, 10)))] * count
    for _ in range(min(count, random.randint(1, 3))):
        block[random.randrange(count)] = uniform(random.choice((1, 100)))
    return block
