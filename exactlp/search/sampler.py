"""The sample: one sequence of instances for each seed, of which more examples only take more."""

from collections.abc import Callable, Iterator
from random import Random

from exactlp.language.domains.tape import Draw, Tape
from exactlp.search import limits
from exactlp.search.optimiser import Start
from exactlp.search.repair import Repairing
from exactlp.search.sampling import sample
from exactlp.search.tally import Tally, size_of
from exactlp.verdicts.outcome import Outcome


def needs_repairs(tally: Tally, met: int, largest_met: int) -> bool:
    """After a trial in which so many instances met the hypotheses, of sizes up to this."""
    is_starved = met < limits.STARVED_INSTANCES and not tally.costly
    meets_only_small = 2 * largest_met < tally.rejected_size
    return (is_starved or meets_only_small) and any(domain.free_interval for domain in tally.claim.domains.values())


class Sampler:
    def __init__(self, tally: Tally, random: Random, examples: int, progress: Callable[[], None]) -> None:
        self.tally, self._random, self._examples, self._progress = tally, random, examples, progress
        self.claim = tally.claim
        """It repairs its instances, once the trial has shown that they seldom meet the hypotheses."""
        self.draws = 0
        self.last_seed: int | None = None
        self.first_tape: Tape | None = None
        self._met = self._repeats = self._silent = self._largest_met = 0
        self._starts: list[tuple[int, Start]] = []
        """Each with its place in the sample."""

    def draw_until(self, count: int) -> None:
        """Go on until so many instances have met the hypotheses, or it is clear that they will not."""
        sample(self.claim, self._seeds(count, limits.TRIAL_DRAWS), self._visit)
        if self.draws == limits.TRIAL_DRAWS and self._met < count and self._needs_repairs():
            self.claim = Repairing.of(self.tally.claim)
            self._starts.clear()
        most_draws = limits.TRIAL_DRAWS + limits.DRAWS_PER_INSTANCE * count
        sample(self.claim, self._seeds(count, most_draws), self._visit)

    def starts(self, count: int) -> list[Start]:
        """For the optimiser, from the first so many instances."""
        self.draw_until(count)
        return [start for place, start in self._starts if place <= count]

    def _seeds(self, count: int, most_draws: int) -> Iterator[int]:
        while self._met < count and self.draws < most_draws and not self._is_hopeless():
            yield self._random.getrandbits(64)

    def _is_hopeless(self) -> bool:
        is_fruitless = not self._met and self.draws + 2 * self._silent > limits.FRUITLESS_DRAWS
        return is_fruitless or self.tally.undecided > limits.MOST_DOUBTS

    def _needs_repairs(self) -> bool:
        return needs_repairs(self.tally, self._met, self._largest_met) and self._repeats < limits.TRIAL_DRAWS // 2

    def _visit(self, outcome: Outcome, draw: Draw, seed: int) -> None:
        self.draws, self.last_seed = self.draws + 1, seed
        self._silent += outcome.kind == "silent"
        self.first_tape = self.first_tape or draw.tape
        if outcome.kind == "holds" and not self.tally.is_new(outcome.instance):
            self._repeats += 1
            if self._repeats % limits.REPEATS_PER_INSTANCE:
                return
        margins = self.tally.record(outcome, draw.tape, "sample" if self.tally.instances < self._examples else "extra")
        if outcome.kind == "holds":
            size = size_of(outcome.instance)
            self._met, self._largest_met = self._met + 1, max(self._largest_met, size)
            if self._met <= limits.MOST_STARTS and size <= limits.LARGEST_KEPT_SIZE:
                self._starts.append((self._met, Start(draw.tape, margins)))
        self._progress()
