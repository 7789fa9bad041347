"""The stages of the search. Each raises Counterexample when it finds one."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice
from random import Random

from exactlp.base.errors import InputError
from exactlp.claims.domains.tape import Draw, Far, NeedsHypothesis, Tape
from exactlp.claims.exact.real import Real, real
from exactlp.claims.proof.smt import Solver
from exactlp.claims.search.models import MOST_UNKNOWNS, Followed, followed
from exactlp.claims.search.optimiser import Optimiser
from exactlp.claims.search.repair import Repairing
from exactlp.claims.search.sampling import sample
from exactlp.claims.search.tally import Tally, size_of
from exactlp.claims.search.wording import to_json
from exactlp.claims.statements.claim import Instance
from exactlp.claims.statements.outcome import Outcome, judge
from exactlp.claims.symbols.mentions import mentioned_by
from exactlp.logic.terms import Term, subterms

_ATTEMPTS_PER_EXAMPLE = 25
_TRIAL = 100
"""After so many draws it is clear whether the hypotheses are met often enough."""
_SIZES = (32, 48, 64, 128, 256, 512, 1024, 4096)
_EXPONENTS = (15, 30, 60, 150, 500, 2000)
_MOST_MODELS = 40


class Search:
    def __init__(self, tally: Tally, random: Random, progress: Callable[[], None] = lambda: None) -> None:
        self.claim, self.tally, self.random, self.progress = tally.claim, tally, random, progress
        self.attempts = 0
        self.last_seed: int | None = None
        self._last_tape = Tape()
        self._optimisers: dict[int, Optimiser] = {}
        self._drawn: list[Instance] = []

    def sample(self, examples: int) -> None:
        tally, repeats = self.tally, 5 * examples

        def seeds(count: int) -> Iterator[int]:
            for _ in range(count):
                if tally.instances >= examples or tally.undecided > 20:
                    return
                if not tally.instances and max(tally.silent, self.attempts // 3) > 400:
                    return
                yield self.random.getrandbits(64)

        def visit(outcome: Outcome, draw: Draw, seed: int) -> None:
            nonlocal repeats
            self.attempts, self.last_seed, self._last_tape = self.attempts + 1, seed, draw.tape
            if outcome.instance and len(self._drawn) < 60:
                self._drawn.append(outcome.instance)
            if outcome.kind == "holds" and not tally.is_new(outcome.instance) and repeats:
                repeats -= 1
            else:
                tally.record(outcome, draw.tape)
                self.progress()

        sample(self.claim, seeds(_TRIAL), visit)
        is_starved = tally.instances < _TRIAL // 6 and tally.instances < examples and not tally.costly
        is_free = any(
            getattr(each, "interval", None) or getattr(each, "entries", None) for each in self.claim.strategies.values()
        )
        if (
            is_free
            and (is_starved or 2 * max(tally.sizes, default=0) < tally.rejected_size)
            and repeats > 5 * examples - _TRIAL // 2
        ):
            self.claim = Repairing.of(self.claim)
            tally.probes.clear()
        sample(self.claim, seeds(_ATTEMPTS_PER_EXAMPLE * examples + _TRIAL), visit)

    def _offer(self, source: Instance | Draw, work: int = 500_000) -> Outcome:
        """An instance from beyond the sample. What a claim's own code cannot take there is no fault of the claim."""
        try:
            outcome = judge(self.claim, source, work=work)
        except (InputError, NeedsHypothesis):
            return Outcome("costly")
        self.tally.record(outcome, source.tape if isinstance(source, Draw) else None, is_further=True)
        return outcome

    def go_far(self, work: int) -> None:
        """Large sizes and huge values, for as long as the work allows."""
        ladders = [Far(size=size) for size in _SIZES], [Far(exponent=exponent) for exponent in _EXPONENTS]
        for ladder, left, most in zip(ladders, (work, work // 4), (24, 16), strict=True):
            for far in ladder:
                spent, count, reached = 0, 0, False
                while count < most and spent < left // 3:
                    draw = Draw(self.random, far=far, like=self._last_tape)
                    outcome = self._offer(draw, left)
                    spent, count = spent + outcome.work, count + 1
                    reached |= any(choice.value == (far.size or far.exponent) for choice in draw.tape.choices.values())
                    if (outcome.kind == "costly" and far.size) or (count == 4 and not reached):
                        break
                left -= spent
                self.progress()
                if not reached or (outcome.kind == "costly" and far.size) or 2 * spent > count * left:
                    break

    def ask_z3(self) -> None:
        """From a few small instances: the other side of each branch, and the opposite of each statement."""
        starts: dict[int, Instance] = {}
        for instance in [*(outcome.instance for outcome in self.tally.kept if outcome.kind == "holds"), *self._drawn]:
            starts.setdefault(size_of(instance), instance)
        waiting = [starts[size] for size in sorted(starts)[:2] if size <= MOST_UNKNOWNS]
        solver, asked = Solver(), set[tuple[Term, ...]]()
        for index, instance in enumerate(islice(waiting, 24)):
            if not (path := followed(self.claim, instance)) or len(path.values) > MOST_UNKNOWNS:
                continue
            if not index:
                self._try_constants(path)
            for wish in path.wishes():
                if (key := tuple(wish)) in asked or not wish:
                    continue
                if len(asked) >= _MOST_MODELS or solver.spent > 600_000:
                    return
                asked.add(key)
                if (values := path.model(wish, solver)) is not None:
                    outcome = self._offer(path.at(values))
                    waiting += [outcome.instance] * (
                        outcome.kind != "costly" and any(s.kind == "branch" for s in path.path.steps)
                    )

    def _try_constants(self, path: Followed) -> None:
        """A claim tends to break at the numbers that it mentions."""
        traced = [
            real(part.value) for step in path.path.steps for part in subterms(step.formula) if part.value is not None
        ]
        written = (real(each) for each in mentioned_by(self.claim.function) if isinstance(each, int | Real))
        inverted = [1 / each for each in traced if each.q.p == 1]  # a division by a number is a product in a term
        constants = {
            str(each.q): each
            for each in (*written, *traced, *inverted)
            if each.q is not None and each.q.height_bits() > 2
        }
        for constant in list(constants.values())[:12]:
            for name in path.free[:4]:
                variables = [each for each in path.values if each.name.startswith(f"{name}[")]
                for value in (constant, -constant, constant + 1, constant - 1):
                    with suppress(ArithmeticError):
                        if path.admits(changes := dict.fromkeys(variables, value)):
                            self._offer(path.at(changes), 100_000)

    def try_written_integers(self) -> None:
        """The same for a whole argument that Python looks at, which no trace can follow."""
        start = next((outcome.instance for outcome in self.tally.kept), None)
        constants = [
            real(each) for each in mentioned_by(self.claim.function) if isinstance(each, int) and abs(each) > 3
        ]
        for name, strategy in self.claim.strategies.items() if start else ():
            if (interval := getattr(strategy, "interval", None)) and not strategy.is_shared:
                for value in (constant + shift for constant in constants[:12] for shift in (0, 1, -1)):
                    if start and all(fact.holds() for fact in interval.facts(value)):
                        self._offer(start | {name: value}, 100_000)

    def rational_failure(self) -> Outcome | None:
        """On grids that hold rational points of circles."""
        for steps in (5, 13, 25, 10) * 30:
            judge(self.claim, draw := Draw(self.random))
            outcome = judge(self.claim, Draw(draw.tape.on_grid(steps)))
            if outcome.kind == "fails" and "sqrt" not in str(to_json(outcome.instance)):
                return outcome
        return None

    def optimise(self, probes: int) -> None:
        samples = self.tally.probes
        for part, kept in samples.items() if probes > 0 else ():
            optimiser = self._optimisers.setdefault(part, Optimiser(self.claim, part, self.random))
            best = optimiser.search(kept, probes // len(samples))
            with suppress(NeedsHypothesis):
                self.tally.approach(best.margin, judge(self.claim, Draw(best.tape)).instance)
            self.progress()
