"""A backend for Hypothesis. Its own generator mixes in constants from whichever modules are loaded, so that its
instances would depend on the process; this one depends on a seed alone."""

import math
from random import Random
from typing import Any

from hypothesis.internal.conjecture.providers import AVAILABLE_PROVIDERS, PrimitiveProvider

BACKEND = "exactlp"
AVAILABLE_PROVIDERS[BACKEND] = f"{__name__}.SeededProvider"
source = Random(0)


def _length(low: int, high: int) -> int:
    return min(high, low + int(source.expovariate(1 / 5)))


class SeededProvider(PrimitiveProvider):
    def draw_boolean(self, p: float = 0.5) -> bool:
        return source.random() < p

    def draw_integer(
        self,
        min_value: int | None = None,
        max_value: int | None = None,
        *,
        weights: dict[int, float] | None = None,
        shrink_towards: int = 0,
    ) -> int:
        ends = [end for end in (min_value, max_value) if end is not None]
        if ends and source.random() < 0.1:
            return source.choice(ends)
        if len(ends) == 2 and (ends[1] - ends[0] < 1000 or source.random() < 0.5):
            return source.randint(*ends)
        centre = min(
            max(shrink_towards, -math.inf if min_value is None else min_value),
            math.inf if max_value is None else max_value,
        )
        reach = 1 << source.choice((1, 3, 3, 5, 8, 8, 12, 16, 32, 64, 128))
        low, high = int(centre) - reach, int(centre) + reach
        return source.randint(
            low if min_value is None else max(low, min_value), high if max_value is None else min(high, max_value)
        )

    def draw_float(
        self,
        *,
        min_value: float = -math.inf,
        max_value: float = math.inf,
        allow_nan: bool = True,
        smallest_nonzero_magnitude: float,
    ) -> float:
        share, size = source.random(), 10.0 ** source.choice((0, 0, 1, 3, -3, 12, -12, 100))
        options = [min_value * (1 - share) + max_value * share, (2 * share - 1) * size] * 4
        options += [min_value + share * size, max_value - share * size, min_value, max_value, 0.0, 1.0, -1.0]
        allowed = [
            x for x in options if min_value <= x <= max_value and (not x or abs(x) >= smallest_nonzero_magnitude)
        ]
        return source.choice(allowed or [min_value])

    def draw_string(self, intervals: Any, *, min_size: int = 0, max_size: int = 10**10) -> str:
        length = _length(min_size, max_size) if len(intervals) else 0
        return "".join(chr(intervals[source.randrange(min(len(intervals), 128))]) for _ in range(length))

    def draw_bytes(self, min_size: int = 0, max_size: int = 10**10) -> bytes:
        return source.randbytes(_length(min_size, max_size))
