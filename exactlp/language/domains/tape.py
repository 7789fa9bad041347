"""The raw material of an instance: discrete choices and continuous knobs, recorded so that they can be varied.

A seeded generator supplies both, which is quick; or Hypothesis does, in hypothesis_draw.py. The optimiser and the
shrinker edit a tape and replay it.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from random import Random
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, TypeVar, cast, overload

from flint import fmpq

from exactlp.reals.work import spend

if TYPE_CHECKING:
    from hypothesis.strategies import DataObject, SearchStrategy

Key = tuple[str, int]
T = TypeVar("T")
Drawn = TypeVar("Drawn", covariant=True)
_STYLES = 7
_ROUND_STYLES = 2
"""The first of them give multiples of 1 and of 1/4."""
_GRIDS = (1, 4, 100, 10**6)
"""The first styles are uniform, on grids with so many steps to the unit."""
_MANY_SCALES, _SPIKES_ON_ZERO = 4, 5
"""The styles after those. The last one has spikes on any level."""
_USUAL_LEANINGS = (0,) * 7 + (0.4,) * 3
_FAR_LEANINGS = (0, 0.7, 1)
"""An instance takes one of these for the chance that a choice falls on one of its first options."""
_HUGE_SHARE = 0.7
"""Of the ranges with no end, those that get huge values when the search asks for some."""
_SAME_STYLE_SHARE = 0.7
"""Of the blocks of knobs, those that keep the style of their instance."""


class NeedsHypothesis(Exception):
    """A plain Hypothesis strategy was drawn from, with no Hypothesis running and no recorded value."""


class Far(NamedTuple):
    """How far out to draw: the size, and the power of ten, for whatever has no upper limit."""

    size: int | None = None
    exponent: int = 0


class Buildable(Protocol[Drawn]):
    """A strategy of ours."""

    @property
    def build(self) -> Callable[["Draw"], Drawn]: ...


def is_foreign(strategy: object) -> bool:
    return any(kind.__name__ == "SearchStrategy" for kind in type(strategy).__mro__)


class Choice(NamedTuple):
    low: int
    high: int
    value: int
    is_endless: bool = False
    """Whether it is a size that may go past `high`."""


@dataclass(frozen=True)
class Tape:
    choices: dict[Key, Choice] = field(default_factory=dict)
    knobs: dict[Key, list[fmpq]] = field(default_factory=dict)
    foreign: dict[Key, tuple[object, object]] = field(default_factory=dict)
    """Plain Hypothesis strategies with their values, which only Hypothesis can vary."""

    @property
    def places(self) -> list[tuple[Key, int]]:
        return [(key, index) for key, block in self.knobs.items() for index in range(len(block))]

    def with_choice(self, key: Key, value: int) -> "Tape":
        return replace(self, choices=self.choices | {key: self.choices[key]._replace(value=value)})

    def with_block(self, key: Key, block: list[fmpq]) -> "Tape":
        return replace(self, knobs=self.knobs | {key: block})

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

    def to_json(self) -> dict[str, list[Any]]:
        return {
            "choices": [[*key, hex(choice.value)] for key, choice in self.choices.items()],
            "knobs": [[*key, list(map(str, block))] for key, block in self.knobs.items()],
        }

    @staticmethod
    def from_json(stored: dict[str, list[Any]]) -> "Tape":
        return Tape(
            {(scope, k): Choice(0, 0, int(value, 16)) for scope, k, value in stored["choices"]},
            {(scope, k): [max(fmpq(-1), min(fmpq(t), fmpq(1))) for t in block] for scope, k, block in stored["knobs"]},
        )

    def on_grid(self, steps: int) -> "Tape":
        knobs = {key: [fmpq((t * steps).round(), steps) for t in block] for key, block in self.knobs.items()}
        return replace(self, knobs=knobs)


class Draw:
    """What a composite strategy is handed. Call it with a strategy to get a value."""

    def __init__(
        self,
        source: Tape | Random,
        data: "DataObject | None" = None,
        far: Far | None = None,
        like: Tape | None = None,
        *,
        is_small: bool = False,
    ) -> None:
        """It replays a tape, or draws afresh. `like` then lends the values of plain Hypothesis strategies.

        A small draw takes the first option of each choice, or one of the first few, and round knobs.
        """
        self.tape, self._data, self.far = Tape(), data, far or Far()
        self._replay = source if isinstance(source, Tape) else like or Tape()
        self._random = None if isinstance(source, Tape) else source
        self.scope = ""
        self.shared: dict[object, object] = {}
        self._counts: dict[tuple[str, str], int] = {}
        self._styles = _ROUND_STYLES if is_small else _STYLES
        if self._random:
            self._style = self._random.randrange(self._styles)
            # The first options are the small sizes and the plain choices, so some instances lean towards them.
            leanings = _FAR_LEANINGS if far else _USUAL_LEANINGS
            self._plainness = self._random.choice((1,) if is_small else leanings)
            self._is_least = bool(far) or (is_small and self._random.random() < 0.5)

    @overload
    def __call__(self, strategy: "Buildable[T] | SearchStrategy[T]") -> T: ...
    @overload
    def __call__(self, strategy: T) -> T: ...
    def __call__(self, strategy: Any) -> object:
        if hasattr(strategy, "build"):
            return strategy.build(self)
        if not is_foreign(strategy):
            return strategy
        key = self._key("foreign")
        value = self._foreign_value(key, strategy)
        self.tape.foreign[key] = strategy, value
        return value

    def integer(self, low: int, high: int) -> int:
        """A discrete choice, as a Python int. It shrinks towards low."""
        return self.reach(low, high, high, None)

    def reach(self, low: int, usual: int, high: int | None, far: int | None) -> int:
        """A choice that is at most `usual`, unless the search asks for a `far` one."""
        key = self._key("choice")
        value = self._chosen(key, low, usual, far)
        value = value if high is None else min(value, high)
        self.tape.choices[key] = Choice(low, max(usual, value), value, high is None and usual > 0)
        return value

    def choice(self, options: Sequence[T]) -> T:
        """One of the options. It shrinks towards the first."""
        return options[self.integer(0, len(options) - 1)]

    def magnitude(self) -> int:
        """A power of ten for a range with no end: 0, unless the search asks for huge values."""
        is_huge = self._random is not None and self._random.random() < _HUGE_SHARE
        return self.reach(0, 0, None, self.far.exponent if is_huge else None)

    def knobs(self, count: int) -> list[fmpq]:
        """Numbers in [-1, 1] that the optimiser may move."""
        spend(3 * count)
        key = self._key("knobs")
        block = self.tape.knobs[key] = self._block(key, count)
        return block

    def _foreign_value(self, key: Key, strategy: "SearchStrategy[T]") -> T:
        if self._data is not None:
            return self._data.draw(strategy)
        recorded, value = self._replay.foreign.get(key, (None, None))
        if recorded is not strategy and repr(recorded) != repr(strategy):
            raise NeedsHypothesis
        return cast(T, value)

    def _chosen(self, key: Key, low: int, usual: int, far: int | None) -> int:
        if (random := self._random) is None:
            return max(self._replay.choices[key].value, low) if key in self._replay.choices else low
        if far is not None:
            return max(far, low)
        if random.random() < self._plainness:
            return low if self._is_least else min(low + random.choice((0, 0, 1, 2, 3)), usual)
        return random.randint(low, usual)

    def _block(self, key: Key, count: int) -> list[fmpq]:
        if (random := self._random) is None:
            recorded = self._replay.knobs.get(key) or [fmpq(0)]
            return (recorded + recorded[-1:] * count)[:count]  # so a spike stays a spike when the size grows
        if self.far.size and count > 1:
            return structured_knobs(random, count)
        style = self._style if random.random() < _SAME_STYLE_SHARE else random.randrange(self._styles)
        return _random_knobs(random, style, count)

    def _key(self, kind: str) -> Key:
        index = self._counts[self.scope, kind] = self._counts.get((self.scope, kind), -1) + 1
        return self.scope, index


def structured_knobs(random: Random, count: int) -> list[fmpq]:
    """Constant, one spike, or two levels: where a bound that depends on the size is usually tight."""
    shape = random.choice(("constant", "constant", "spike", "spike", "alternating", "levels", "ramp"))
    high = fmpq(random.choice((4, 4, 4, -4, 1, 2)), 4)
    low = random.choice((fmpq(0), fmpq(0), -high, fmpq(-1), high / random.choice((2, count, int(count**0.5)))))
    if shape == "ramp":
        return [fmpq(j + 1, count) for j in range(count)]
    if shape == "alternating":
        return [low if j % 2 else high for j in range(count)]
    split = {"constant": count, "spike": 1}.get(shape) or random.choice((2, count // 2, count - 1, int(count**0.5)))
    return [high] * split + [low] * (count - split)


def _random_knobs(random: Random, style: int, count: int) -> list[fmpq]:
    """Numbers in [-1, 1]. Bounds tend to be tight at ties, zeros and spikes, so most styles make those."""

    def uniform(steps: int) -> fmpq:
        return fmpq(int(random.random() * (2 * steps + 1)) - steps, steps)

    if style < len(_GRIDS):
        return [uniform(_GRIDS[style]) for _ in range(count)]
    if style == _MANY_SCALES:
        return [uniform(1000) / 10 ** random.randrange(6) for _ in range(count)]
    block = [fmpq(0) if style == _SPIKES_ON_ZERO else uniform(random.choice((1, 10)))] * count
    for _ in range(min(count, random.randint(1, 3))):
        block[random.randrange(count)] = uniform(random.choice((1, 100)))
    return block
