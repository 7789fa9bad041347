"""Values that should lie within bounds: the variables for the primal method, the reduced costs for the dual."""

import random
from typing import NamedTuple

from gmpy2 import mpq

from exactlp.certify.pivots.arithmetic import Arithmetic, Number, Vector
from exactlp.certify.pivots.tableau import add_multiple

_RANDOM_BITS = 30


class Limit(NamedTuple):
    """One of the two bounds of a value."""

    key: int
    is_upper: bool


class Bounded:
    """It remembers which values have changed, so a sparse step on a large problem stays cheap."""

    def __init__(
        self, arithmetic: Arithmetic, values: Vector, lower: list["Number | None"], upper: list["Number | None"]
    ) -> None:
        self.zero, self.values, self.lower, self.upper = arithmetic.zero, values, lower, upper
        self._shortfalls: Vector = {}
        self._changed = set(range(len(lower)))

    def __getitem__(self, k: int) -> Number:
        return self.values.get(k, self.zero)

    def __setitem__(self, k: int, value: Number) -> None:
        self.values[k] = value
        self._changed.add(k)

    def move(self, length: Number, rates: Vector) -> None:
        add_multiple(self.values, length, rates.items())
        self._changed.update(rates)

    def shortfalls(self) -> Vector:
        """For each value that is certainly outside its bounds, the change that would bring it back."""
        found, values, lower, upper, zero = self._shortfalls, self.values, self.lower, self.upper, self.zero
        for k in self._changed:
            value, low, high = values.get(k, zero), lower[k], upper[k]
            if low is not None and value < low:
                found[k] = low - value
            elif high is not None and value > high:
                found[k] = high - value
            elif k in found:
                del found[k]
        self._changed.clear()
        return found

    def worst(self) -> Limit | None:
        """The bound that is broken by most."""
        if not (shortfalls := self.shortfalls()):
            return None
        k = max(shortfalls, key=lambda k: abs(shortfalls[k]))
        return Limit(k, shortfalls[k] < self.zero)

    def nearest(self, rates: Vector, forwards: bool) -> tuple[Limit | None, list[Limit]]:
        """Moving along the rates or against them: the first bound met after some way, and all that block at once."""
        values, zero = self.values, self.zero
        if_positive, if_negative = (self.upper, self.lower) if forwards else (self.lower, self.upper)
        first, shortest, blocking = None, zero, []
        for k, rate in rates.items():
            is_positive = rate > zero
            bound = if_positive[k] if is_positive else if_negative[k]
            if bound is None or not (is_positive or rate < zero):
                continue
            value = values.get(k, zero)
            length = (bound - value if forwards else value - bound) / rate
            if not length > zero:
                blocking.append(Limit(k, is_positive == forwards))
            elif first is None or length < shortest:
                first, shortest = Limit(k, is_positive == forwards), length
        return first, blocking


class RatioTest:
    """Which bound ends a step. It does not stall where many bounds hold at once (after Wolfe, 1963).

    There, each is taken to lie a random, infinitely small way off. The step in that small world has a length and
    gains something, so no basis comes round again. A distance that a tie has used up is drawn anew, and all are
    forgotten when the point itself moves.
    """

    def __init__(self, arithmetic: Arithmetic) -> None:
        self.arithmetic, self.random = arithmetic, random.Random(0)
        self.distances: dict[Limit, Number] = {}

    def draw(self) -> Number:
        """A number between 1 and 2."""
        return self.arithmetic.convert(1 + mpq(self.random.getrandbits(_RANDOM_BITS), 1 << _RANDOM_BITS))

    def limit(self, bounded: Bounded, rates: Vector, forwards: bool, released: Limit) -> Limit | None:
        """None if nothing ends the step. It takes one value away from the bound `released`, at a rate of 1."""
        distances, centre = self.distances, self.arithmetic.centre
        first, blocking = bounded.nearest(rates, forwards)
        if not blocking:
            distances.clear()
            return first
        for limit in blocking:
            if limit not in distances or not distances[limit] > 0:
                distances[limit] = self.draw()
        lengths = {limit: centre(distances[limit] / abs(rates[limit.key])) for limit in blocking}
        first = min(lengths, key=lengths.__getitem__)
        for limit, distance in distances.items():
            if limit.key in rates and rates[limit.key] != bounded.zero:
                change = lengths[first] * rates[limit.key]
                distances[limit] = centre(distance - change if limit.is_upper == forwards else distance + change)
        del distances[first]
        distances[released] = lengths[first]
        return first
