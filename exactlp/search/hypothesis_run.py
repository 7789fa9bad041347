"""The sample as a Hypothesis test: its engine draws, climbs the margins, shrinks, and keeps a failure."""

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from unittest import SkipTest

from hypothesis import HealthCheck, Phase, assume, given, note, reject, seed, settings, target
from hypothesis import strategies as st
from hypothesis.database import ExampleDatabase
from hypothesis.errors import Flaky, InvalidArgument, Unsatisfiable
from hypothesis.statistics import collector, describe_statistics

from exactlp.base.deadline import OutOfTime
from exactlp.base.errors import InputError
from exactlp.language.claim import Claim
from exactlp.language.domains.hypothesis_draw import DrawFunction, HypothesisDraw
from exactlp.reals.computing import EXACT
from exactlp.search import limits
from exactlp.search.hypothesis_extras import unburdened
from exactlp.search.repair import Repairing
from exactlp.search.sampler import needs_repairs
from exactlp.search.tally import Counterexample, Tally, size_of
from exactlp.search.wording import describe, to_json
from exactlp.verdicts.outcome import Outcome, judge


class _Leave(BaseException):
    """Leaves Hypothesis's loop without being taken for a failure."""


class ClaimIsFalse(Exception):
    pass


@st.composite
def _draw_functions(draw: st.DrawFn) -> DrawFunction:
    """As st.data(), which would describe each draw and copy a generator's state twice for it."""
    return draw


class HypothesisRun:
    def __init__(self, tally: Tally, chosen: settings, name: str, examples: int, progress: Callable[[], None]) -> None:
        """`name` seeds it."""
        self.tally, self._name, self._examples, self._progress = tally, name, examples, progress
        self._settings = chosen
        self._database = _OfOneClaim(chosen.database, tally.claim) if chosen.database else None
        self.claim = tally.claim
        """It repairs its instances, once the trial has shown that they seldom meet the hypotheses."""
        self.statistics = ""
        self.failure: Counterexample | None = None
        self._error: Exception | None = None
        self._draws = self._met = self._largest_met = 0

    @property
    def may_shrink(self) -> bool:
        return Phase.shrink in self._settings.phases

    @property
    def has_kept_failure(self) -> bool:
        """It keeps none under --hypothesis-seed."""
        return bool(self.failure and self._database and self._database.has_saved)

    def run(self) -> None:
        """Raises Counterexample. It may end with too few instances, where they are hard to come by."""
        self._test()
        if not self.failure and self._needs_repairs():
            self.claim, self._draws, self._met = Repairing.of(self.tally.claim), 0, 0
            self._test()
        if self.failure:
            with suppress(Counterexample):
                self.tally.record(self.failure.outcome)
            raise self.failure

    def _needs_repairs(self) -> bool:
        is_short = self.claim is self.tally.claim and self.tally.instances < self._examples
        return (
            is_short and self._draws >= limits.TRIAL_DRAWS and needs_repairs(self.tally, self._met, self._largest_met)
        )

    def _test(self) -> None:
        def sampled_claim(draw: DrawFunction) -> None:
            self._examine(HypothesisDraw(draw))

        # A claim's own time limit takes the place of the deadline, and its verdict that of the health checks.
        test = settings(
            self._settings,
            max_examples=self._examples,
            phases=[phase for phase in self._settings.phases if phase is not Phase.explain],
            deadline=None,
            suppress_health_check=list(HealthCheck),
            report_multiple_bugs=False,
            derandomize=False,
            database=self._database,
        )(seed(self._name)(given(_draw_functions())(sampled_claim)))
        try:
            with (
                suppress(_Leave, ClaimIsFalse, Unsatisfiable, Flaky, SkipTest),
                collector.with_value(self._note_statistics),  # type: ignore[arg-type]
                unburdened(),
            ):
                test()
        except InvalidArgument as error:
            raise InputError(f"claim {self.claim.id}: {error}") from None
        if self._error and not self.failure:
            raise self._error

    def _note_statistics(self, statistics: object) -> None:
        self.statistics = describe_statistics(statistics)  # type: ignore[arg-type]

    def _examine(self, draw: HypothesisDraw) -> None:
        if self._draws == limits.TRIAL_DRAWS and not self.failure and (self._needs_repairs() or not self._met):
            raise _Leave
        self._draws += 1
        try:
            outcome = judge(self.claim, draw)
            if outcome.kind != "fails" and not self.failure:
                self._count(outcome)
        except InvalidArgument:
            raise
        except Exception as error:
            if self.failure and not isinstance(error, OutOfTime):
                reject()  # a smaller instance may be one that the claim's code cannot take
            self._error = error
            raise _Leave from None
        if outcome.kind == "fails":
            if self._database and not self.failure:
                self._database.has_saved = False
            self.failure = Counterexample(outcome, draw.tape)
            note(describe(to_json(outcome.instance)))
            raise ClaimIsFalse(self.claim.id)
        _meets_the_hypotheses(outcome)

    def _count(self, outcome: Outcome) -> None:
        if outcome.kind == "doubt":  # Hypothesis aims at ties, so one that cannot be decided counts for nothing
            self.tally.record(outcome, origin="chosen")
            return
        margins = self.tally.record(outcome, origin="sample" if self.tally.instances < self._examples else "extra")
        if outcome.kind == "holds":
            self.tally.is_new(outcome.instance)
            self._met, self._largest_met = self._met + 1, max(self._largest_met, size_of(outcome.instance))
        for place, margin in margins.items() if self.tally.arithmetic is EXACT else ():  # a field is tried widely
            # The ratio of the sides rises to 1. Sides of different signs are further off, at a negative score.
            score = math.exp(min(margin.value, 0)) if margin.rank else margin.value
            if math.isfinite(score):
                target(score, label=f"margin of statement {place + 1}")
        self._progress()


def _meets_the_hypotheses(outcome: Outcome) -> None:
    """Hypothesis's statistics name this function."""
    assume(outcome.kind == "holds")


class _OfOneClaim(ExampleDatabase):
    """Hypothesis tells tests apart by their source, and all claims run through one function."""

    def __init__(self, shared: ExampleDatabase, claim: Claim) -> None:
        super().__init__()
        self._shared, self._prefix = shared, f"exactlp {claim.function.__module__} {claim.id} ".encode()
        self.has_saved = False

    def save(self, key: bytes, value: bytes) -> None:
        self.has_saved = True
        self._shared.save(self._prefix + key, value)

    def fetch(self, key: bytes) -> Iterable[bytes]:
        return self._shared.fetch(self._prefix + key)

    def delete(self, key: bytes, value: bytes) -> None:
        self._shared.delete(self._prefix + key, value)
