"""The set over which something is to be proved: a box, cut by hypotheses."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from random import Random
from typing import NamedTuple

import sympy
from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO
from exactlp.claims.proof.calculus.intervals import Span, enclosure


class Range(NamedTuple):
    low: sympy.Expr
    high: sympy.Expr
    low_open: bool
    high_open: bool
    whole: bool = False


class Atom(NamedTuple):
    """expression > 0, or expression >= 0."""

    expression: sympy.Expr
    strict: bool

    def holds_on(self, box: dict[sympy.Symbol, Span]) -> bool:
        low = enclosure(self.expression, box)[0]
        return bool(low > 0 or (low == 0 and not self.strict))

    def fails_on(self, box: dict[sympy.Symbol, Span]) -> bool:
        high = enclosure(self.expression, box)[1]
        return bool(high < 0 or (high == 0 and self.strict))


@dataclass(frozen=True)
class Region:
    ranges: tuple[tuple[sympy.Symbol, Range], ...]
    hypotheses: tuple[Atom, ...] = ()

    def __getitem__(self, variable: sympy.Symbol) -> Range:
        return next(ends for v, ends in self.ranges if v == variable)

    @cached_property
    def box(self) -> dict[sympy.Symbol, Span]:
        return {v: (enclosure(ends.low, {})[0], enclosure(ends.high, {})[1]) for v, ends in self.ranges}

    @cached_property
    def whole_box(self) -> "Region":
        """Without the hypotheses, and with the gaps between whole numbers filled."""
        return Region(tuple((v, ends._replace(whole=False)) for v, ends in self.ranges))

    def variables_of(self, expression: sympy.Expr) -> list[sympy.Symbol]:
        return [v for v, _ in self.ranges if expression.has(v)]

    def with_range(self, variable: sympy.Symbol, ends: Range) -> "Region":
        return replace(self, ranges=tuple((dict(self.ranges) | {variable: ends}).items()))

    def without(self, variable: sympy.Symbol) -> "Region":
        """The projection, or a superset of it."""
        return Region(
            tuple(pair for pair in self.ranges if pair[0] != variable),
            tuple(atom for atom in self.hypotheses if not atom.expression.has(variable)),
        )

    def substituted(self, variable: sympy.Symbol, value: sympy.Expr) -> "Region":
        hypotheses = (Atom(atom.expression.subs(variable, value), atom.strict) for atom in self.hypotheses)
        return replace(self, hypotheses=tuple(hypotheses))

    def assuming(self, *atoms: Atom) -> "Region":
        """A bound on one variable narrows the box; anything else is kept as a hypothesis."""
        region = self
        for atom in atoms:
            variables = region.variables_of(atom.expression)
            slope = atom.expression.diff(variables[0]) if len(variables) == 1 else None
            if slope is not None and slope.is_Rational and slope:
                ends, end = region[variables[0]], sympy.expand(variables[0] - atom.expression / slope)
                if end.is_number and is_below(ends.low, end) and is_below(end, ends.high):
                    narrowed = (
                        {"low": end, "low_open": atom.strict} if slope > 0 else {"high": end, "high_open": atom.strict}
                    )
                    region = region.with_range(variables[0], ends._replace(**narrowed))
                    continue
            region = replace(region, hypotheses=(*region.hypotheses, atom))
        return region

    @cached_property
    def samples(self) -> list[dict[sympy.Symbol, Span]]:
        """A few points, which suggest what is worth trying to prove."""
        return list(islice(self._random_points(), 16))

    def _random_points(self) -> Iterator[dict[sympy.Symbol, Span]]:
        random = Random(0)
        for _ in range(40):
            point = {}
            for v, (low, high) in self.box.items():
                u = mpq(random.randrange(1, 1000), 1000)
                if isinstance(low, float) or isinstance(high, float):
                    far = u / (1 - u) * 4
                    value = (
                        (far - 4 if isinstance(high, float) else high - far) if isinstance(low, float) else low + far
                    )
                else:
                    value = low + (high - low) * u
                value = mpq(round(value)) if self[v].whole else value
                point[v] = (value, value)
            if not any(atom.fails_on(point) for atom in self.hypotheses):
                yield point

    def covers(self, goal: Atom, most_boxes: int, spend: Callable[[], None]) -> bool:
        """Interval subdivision: every box either meets the goal or breaks a hypothesis."""
        involved = {v for atom in (goal, *self.hypotheses) for v in self.variables_of(atom.expression)}
        variables = [v for v, _ in self.ranges if v in involved]
        waiting = [(self.box, 0)]
        for _ in range(most_boxes):
            if not waiting:
                return True
            spend()
            box, depth = waiting.pop()
            if goal.holds_on(box) or any(atom.fails_on(box) for atom in self.hypotheses):
                continue
            wide = [v for v in variables if box[v][0] != box[v][1]]
            if not wide or depth > 120 or (goal.fails_on(box) and all(atom.holds_on(box) for atom in self.hypotheses)):
                return False
            v = wide[depth % len(wide)]
            (low, high), middle = box[v], _middle(*box[v])
            halves = [(low, middle), (middle, high)]
            if self[v].whole:
                halves = [(low, mpq(middle // 1)), (mpq(middle // 1 + 1), high)]
            waiting += [(box | {v: half}, depth + 1) for half in halves if half[0] <= half[1]]
        return not waiting


def is_below(a: sympy.Expr, b: sympy.Expr) -> bool:
    """Of two constants, surely."""
    return bool(enclosure(a, {})[1] < enclosure(b, {})[0])


def _middle(low: mpq, high: mpq) -> mpq:
    if low < 0 < high:
        return ZERO
    if isinstance(low, float) or isinstance(high, float):
        return 2 * high - ONE if isinstance(low, float) else 2 * low + ONE
    return (low + high) / 2
