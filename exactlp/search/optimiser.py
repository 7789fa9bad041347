"""Searching for the instance that brings an inequality closest to equality, or past it."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import cycle
from random import Random
from typing import NamedTuple

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from exactlp.base.errors import InputError
from exactlp.language.claim import Claim
from exactlp.language.domains.tape import Draw, NeedsHypothesis, Tape, structured_knobs
from exactlp.reals.margins import Margin, margin
from exactlp.reals.work import TooCostly
from exactlp.search.tally import Counterexample, Margins
from exactlp.verdicts.outcome import judge

_WORK_PER_PROBE = 3000
"""An evaluation that takes more work counts as several."""
_MOST_WORK = 300_000
_STARTS = 5
_FEWEST_PER_START, _MOST_PER_START = 150, 1500
"""A budget is shared between about five starts, within these bounds."""
_FEWEST_PER_PHASE = 12
_MOST_KNOBS = 40
"""A gradient costs a probe for each. With more, structure does more than gradients can."""
_GRID = 1 << 40
_SNAP_GRIDS = (1, 2, 12, 100, 10**4)
_LARGER_SIZES = (24, 48, 128, 512)

Floats = NDArray[np.float64]


class Probe(NamedTuple):
    tape: Tape
    margin: Margin
    slacks: list[float]
    """Of the hypotheses: positive where one is met."""
    feasible: bool = True


class Start(NamedTuple):
    """An instance to set out from."""

    tape: Tape
    margins: Margins


class _Spent(Exception):
    pass


class Optimiser:
    """Maximises the margin of one part of a conclusion. Raises Counterexample if the conclusion fails on the way.

    From each start: random discrete moves, SLSQP on the knobs under the hypotheses, and rounding to simple
    values, since a bound is often tight exactly at those.
    """

    def __init__(self, claim: Claim, part: int, random: Random, with_gradients: bool = True) -> None:
        self.claim, self.part, self.random, self.with_gradients = claim, part, random, with_gradients
        self.spent = self._limit = 0

    def search(self, samples: list[Probe], budget: int) -> Probe:
        best = max(samples, key=_key)
        allowance = min(max(budget // _STARTS, _FEWEST_PER_START), _MOST_PER_START, budget)
        for start in self._starts(samples):
            self._here, self.spent = start, self.spent + 1
            for phase, share in self._phases(start):
                self._limit = self.spent + max(_FEWEST_PER_PHASE, int(allowance * share))
                with suppress(_Spent):
                    phase()
            best = max(best, self._here, key=_key)
            if self.spent >= budget:
                break
        return best

    def _phases(self, start: Probe) -> list[tuple[Callable[[], None], float]]:
        """Each with the share of a start's probes that it may use."""
        if not self.with_gradients:
            return [(self._wander, 0.75), (self._snap, 0.1)]
        wandering = 0.75 if len(start.tape.places) > _MOST_KNOBS else 0.25
        last: list[tuple[Callable[[], None], float]] = [(self._snap, 0.1), (self._grow, 0.5), (self._polish, 1)]
        return [(self._wander, wandering), (self._descend, 1 - wandering), *last]

    def _starts(self, samples: list[Probe]) -> Iterator[Probe]:
        """The nearest misses, but also the best of the small and of the large instances, and any at all."""
        ranked = sorted(samples, key=_key, reverse=True)
        ranked.sort(key=lambda probe: probe.margin.value > -1e-9)  # an equality case is often a dead end
        sizes = sorted(len(probe.tape.places) for probe in samples)
        small = [probe for probe in ranked if len(probe.tape.places) <= sizes[len(sizes) // 4]]
        large = [probe for probe in ranked if len(probe.tape.places) >= sizes[len(sizes) // 2]]
        queues = [cycle(queue) for queue in (small, ranked, large, self.random.sample(samples, len(samples)))]
        return map(next, cycle(queues))

    def _try(self, tape: Tape) -> Probe | None:
        if self.spent >= self._limit:
            raise _Spent
        self.spent += 1
        draw = Draw(tape)
        try:
            outcome = judge(self.claim, draw, enforce=False, work=_MOST_WORK)
        except (InputError, NeedsHypothesis):  # past a failed hypothesis the claim's code may do anything
            return None
        self.spent += outcome.work // _WORK_PER_PROBE
        if outcome.kind == "fails":
            raise Counterexample(outcome, draw.tape)
        events, statements = outcome.transcript.events, outcome.transcript.statements
        if self.part >= len(statements):
            return None
        place = next(k for k, event in enumerate(events) if event.relation is statements[self.part])
        hypotheses = [event.relation for event in events[:place] if event.kind == "assume"]
        try:
            feasible = all(hypothesis.holds() for hypothesis in hypotheses)
        except (ArithmeticError, TooCostly):
            return None
        found = margin(statements[self.part])
        slacks = [-slack.value if slack else 0.0 for slack in map(margin, hypotheses)]
        probe = found and Probe(draw.tape, found, slacks, feasible)
        if probe and feasible and _key(probe) > _key(self._here):
            self._here = probe
        return probe or None

    def _wander(self) -> None:
        while self._here.tape.choices or self._here.tape.places:
            self._try(self._neighbour(self._here.tape))

    def _neighbour(self, tape: Tape) -> Tape:
        """With another shape for one block, another value for one choice, or a simple value for some knobs."""
        random, places = self.random, tape.places
        if len(places) > 3 and random.random() < 0.35:
            key, block = random.choice(list(tape.knobs.items()))
            return tape.with_block(key, structured_knobs(random, len(block)) if block else [])
        if tape.choices and (not places or random.random() < 0.5):
            key, (low, high, value, _) = random.choice(list(tape.choices.items()))
            return tape.with_choice(key, random.choice((low, high, value - 1, value + 1, random.randint(low, high))))
        (key, index), (other, k) = random.choice(places), random.choice(places)
        new = random.choice((fmpq(0), fmpq(1), fmpq(-1), tape.knobs[other][k], -tape.knobs[other][k]))
        if random.random() < 0.2:
            return tape.with_knobs({place: new for place in places if place[0] == key and place[1] != index})
        return tape.with_knobs({(key, index): new})

    def _descend(self) -> None:
        origin = self._try(self._here.tape)
        if origin is None or not origin.tape.places:
            return
        places = self.random.sample(origin.tape.places, min(len(origin.tape.places), _MOST_KNOBS))
        known: dict[bytes, Floats] = {}

        def measured(point: Floats) -> Floats:
            """The objective to minimise, then the constraints."""
            if point.tobytes() not in known:
                knobs = [fmpq(round(t * _GRID), _GRID) for t in np.clip(np.nan_to_num(point), -1, 1).tolist()]
                probe = self._try(origin.tape.with_knobs(dict(zip(places, knobs, strict=True))))
                if probe is None or len(probe.slacks) != len(origin.slacks):
                    row = [abs(origin.margin.value) + 10] + [-1.0] * len(origin.slacks)
                else:
                    row = [50 * (origin.margin.rank - probe.margin.rank) - probe.margin.value, *probe.slacks]
                known[point.tobytes()] = np.array(row)
            return known[point.tobytes()]

        start = np.array([float(origin.tape.knobs[key][index]) for key, index in places])
        constraints = (
            [{"type": "ineq", "fun": lambda point: measured(point)[1:] - 1e-9 * np.abs(np.sign(origin.slacks))}]
            if origin.slacks
            else []
        )
        from scipy.optimize import minimize  # slow to load

        with warnings.catch_warnings(action="ignore"):
            minimize(
                lambda point: measured(point)[0],
                start,
                method="SLSQP",
                bounds=[(-1, 1)] * len(places),
                constraints=constraints,
                options={"maxiter": 60, "ftol": 1e-11, "eps": 2.0**-22},
            )

    def _snap(self) -> None:
        tape = self._here.tape
        knobs = {(key, index): Fraction(float(tape.knobs[key][index])) for key, index in tape.places}
        for steps in _SNAP_GRIDS:
            self._try(tape.on_grid(steps))
            nearest = {place: value.limit_denominator(steps) for place, value in knobs.items()}
            self._try(
                tape.with_knobs({place: fmpq(value.numerator, value.denominator) for place, value in nearest.items()})
            )

    def _grow(self) -> None:
        """The best shape so far, at larger sizes, for as long as that brings it closer."""
        for key, choice in self._here.tape.choices.items():
            for size in (size for size in _LARGER_SIZES if choice.is_endless and size > choice.value):
                before = self._here
                self._try(before.tape.with_choice(key, size))
                if self._here is before:
                    break

    def _polish(self) -> None:
        """With a knob or two, a compass search in rationals goes on where doubles end."""
        step = fmpq(1, 1 << 10)
        while 0 < len(self._here.tape.places) <= 2 and step > fmpq(1, 1 << 90):
            before = self._here
            for key, index in before.tape.places:
                for move in (step, -step):
                    tape = self._here.tape
                    if index < len(tape.knobs.get(key, [])) and abs(tape.knobs[key][index] + move) <= 1:
                        self._try(tape.with_knobs({(key, index): tape.knobs[key][index] + move}))
            step = step / 4 if self._here is before else step


def _key(probe: Probe) -> tuple[int, float]:
    return probe.margin.key
