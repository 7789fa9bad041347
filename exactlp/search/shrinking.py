"""Making a counterexample small and round."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

from flint import fmpq

from exactlp.base.deadline import OutOfTime
from exactlp.base.errors import InputError
from exactlp.language.claim import Claim
from exactlp.language.domains.tape import Draw, Key, NeedsHypothesis, Tape
from exactlp.verdicts.outcome import Outcome, judge

_MOST_CALLS = 600
_MOST_WORK = 3_000_000
_ROUNDS = 3
_MOST_BISECTIONS = 44
"""Enough for a choice of up to 10^12."""
_MOST_CUTS, _MOST_ROUNDED = 40, 200
"""So many entries are each left out in turn, and so many knobs each rounded."""


class _Spent(Exception):
    pass


class Shrinker:
    """Smaller choices and rounder knobs, for as long as the claim still fails."""

    def __init__(self, claim: Claim, outcome: Outcome, tape: Tape) -> None:
        self.claim, self.outcome, self.tape = claim, outcome, tape
        self.calls = self.work = 0

    def shrunk(self) -> tuple[Outcome, Tape]:
        with suppress(_Spent, OutOfTime):
            for _ in range(_ROUNDS):
                before = self.tape
                for key in before.choices:
                    self._lower(key)
                for alternatives in _simplifications(self.tape):
                    for candidate in alternatives(self.tape):
                        if candidate == self.tape or self._fails(candidate):
                            break
                if self.tape == before:
                    break
        return self.outcome, self.tape

    def _fails(self, tape: Tape) -> bool:
        self.calls += 1
        if self.calls > _MOST_CALLS or self.work > _MOST_WORK:
            raise _Spent
        draw = Draw(tape)
        with suppress(InputError, NeedsHypothesis):
            outcome = judge(self.claim, draw)
            self.work += outcome.work
            if outcome.kind == "fails":
                self.outcome, self.tape = outcome, draw.tape
                return True
        return False

    def _lower(self, key: Key) -> None:
        """The least two values, and then bisection."""
        if key not in self.tape.choices:
            return
        low, _, high, _ = self.tape.choices[key]
        for step in range(_MOST_BISECTIONS):
            if low >= high or key not in self.tape.choices:
                return
            middle = low if step < 2 else (low + high) // 2
            low, high = (low, middle) if self._fails(self.tape.with_choice(key, middle)) else (middle + 1, high)


def _simplifications(first: Tape) -> Iterator[Callable[[Tape], list[Tape]]]:
    """Each gives alternatives to try, the simplest first."""

    def shorter(tape: Tape, key: Key, index: int) -> list[Tape]:
        low, _, size, _ = tape.choices.get(key, (0, 0, 0, False))
        return [tape.without_entry(key, index)] if max(low, index) < size else []

    def rounder(tape: Tape, key: Key, index: int) -> list[Tape]:
        block = tape.knobs.get(key, [])
        grids = (0, 1, 2, 10, 100, 10**4) if index < len(block) else ()
        return [tape.with_knobs({(key, index): fmpq((block[index] * grid).round(), grid or 1)}) for grid in grids]

    def level(tape: Tape, key: Key) -> list[Tape]:
        return (
            [tape.with_block(key, [t] * len(tape.knobs[key])) for t in (fmpq(0), fmpq(1))] if key in tape.knobs else []
        )

    for key in (key for key, block in first.knobs.items() if len(block) > 8):
        yield partial(level, key=key)
    for key in first.choices:
        if any(len(block) == first.choices[key].value for block in first.knobs.values()):
            for index in reversed(range(min(first.choices[key].value, _MOST_CUTS))):
                yield partial(shorter, key=key, index=index)
    yield lambda tape: [tape.on_grid(steps) for steps in (1, 2, 4, 10, 100, 1000, 10**6)]
    for key, index in first.places[:_MOST_ROUNDED]:
        yield partial(rounder, key=key, index=index)
