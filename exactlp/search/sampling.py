"""Drawing instances: from a seeded generator, and through Hypothesis where a claim uses its strategies."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from random import Random

from exactlp.base.errors import InputError, InputWarning
from exactlp.language.claim import Claim
from exactlp.language.domains.tape import Draw, NeedsHypothesis
from exactlp.search.tally import Counterexample
from exactlp.verdicts.outcome import Outcome, judge

_SHRINK_CALLS = 600


class _Enough(BaseException):
    """Leaves Hypothesis's loop without being taken for a failure."""


class _Refuted(Exception):
    pass


def sample(claim: Claim, seeds: Iterable[int], visit: Callable[[Outcome, Draw, int], None]) -> None:
    """Judge the instance of each seed. `visit` may raise Counterexample, which Hypothesis then shrinks if it can."""
    waiting = iter(seeds)
    for seed in waiting:
        draw = Draw(Random(seed))
        try:
            outcome = judge(claim, draw)
        except NeedsHypothesis:
            return _through_hypothesis(claim, seed, waiting, visit)
        visit(outcome, draw, seed)
    return None


def _through_hypothesis(
    claim: Claim, first: int, waiting: Iterator[int], visit: Callable[[Outcome, Draw, int], None]
) -> None:
    from hypothesis import HealthCheck, Phase, Verbosity, given, seed, settings
    from hypothesis import strategies as st
    from hypothesis.errors import Flaky, InvalidArgument, Unsatisfiable

    backend, source = _seeded_backend()
    current: int | None = None
    raised: list[BaseException] = []
    shrinks = 0

    def examine(data: st.DataObject) -> None:
        nonlocal current, shrinks
        if not raised:
            if (current := first if current is None else next(waiting, None)) is None:
                raise _Enough
            source.seed(current)
        draw = Draw(Random(current), data)
        try:
            outcome = judge(claim, draw)
            if not raised:
                visit(outcome, draw, current or 0)
        except Counterexample as found:
            raised.append(found)
        except Exception as error:
            if not raised:
                raised.append(error)
            raise _Enough from None
        if raised and outcome.kind == "fails":
            raised[0] = Counterexample(outcome, draw.tape)
        if (shrinks := shrinks + bool(raised)) > _SHRINK_CALLS:
            raise _Enough
        if raised and outcome.kind == "fails":
            raise _Refuted

    test = settings(
        settings.get_profile("default"),
        backend=backend,
        database=None,
        phases=[Phase.generate, Phase.shrink],
        max_examples=10**9,
        deadline=None,
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
        verbosity=Verbosity.quiet,
    )(seed(first)(given(st.data())(examine)))
    try:
        with suppress(_Enough, _Refuted, Unsatisfiable, Flaky):
            test()
    except InvalidArgument as error:
        raise InputError(f"claim {claim.id}: {error}") from None
    if raised:
        raise raised[0]


def _seeded_backend() -> tuple[str, Random]:
    """Hypothesis's interface for backends is provisional."""
    try:
        from exactlp.search.provider import BACKEND, source
    except ImportError:
        message = "this Hypothesis takes no seeded backend, so instances of its strategies may differ between runs"
        warnings.warn(message, InputWarning, stacklevel=2)
        return "hypothesis", Random(0)
    return BACKEND, source
