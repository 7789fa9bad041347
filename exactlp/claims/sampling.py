"""Drawing instances with Hypothesis, and shrinking one that fails."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from random import Random
from typing import Any

from flint import fmpq
from hypothesis import HealthCheck, Phase, Verbosity, given, reject, seed, settings
from hypothesis import strategies as st
from hypothesis.database import InMemoryExampleDatabase
from hypothesis.errors import Flaky, InvalidArgument, Unsatisfiable

from exactlp.base.errors import InputError
from exactlp.claims.claim import Claim, Instance
from exactlp.claims.relations import Unmet
from exactlp.claims.tape import Draw, Tape

_SHRINK_CALLS = 100
_SIMPLIFY_CALLS = 400


class _Refuted(Exception):
    pass


class _Enough(BaseException):
    """Leaves Hypothesis's loop without being taken for a failure."""


def sample(
    claim: Claim,
    random: Random,
    attempts: int,
    visit: Callable[[Instance, Tape], bool],
    fails: Callable[[Instance], bool],
    is_done: Callable[[], bool],
) -> Tape | None:
    """Offer instances to `visit` until it reports a failure, which is shrunk and returned, or `is_done`."""
    failure: Tape | None = None
    knob_seed, shrinks = 0, 0
    errors: list[InputError] = []

    def examine(data: st.DataObject) -> None:
        nonlocal failure, knob_seed, shrinks
        if failure is None and is_done():
            raise _Enough
        knob_seed = random.getrandbits(64) if failure is None else knob_seed
        shrinks += failure is not None
        draw = Draw(data=data, seed=knob_seed)
        try:
            instance = claim.instance(draw)
            if shrinks > _SHRINK_CALLS * (10 if is_foreign else 1):  # only after drawing, or Hypothesis objects
                raise _Enough
            failed = visit(instance, draw.tape) if failure is None else fails(instance)
        except (Unmet, ArithmeticError):
            reject()
        except InputError as error:
            errors.append(error)
            raise _Enough from None
        if failed:
            failure = draw.tape
            raise _Refuted

    # Hypothesis's own generator mixes in constants from whichever modules are loaded, so its instances would
    # depend on the process. Its byte-stream entry point does not, but gives its own strategies poor values.
    is_foreign = any(isinstance(strategy, st.SearchStrategy) for strategy in claim.strategies.values())
    test: Any = settings(
        database=InMemoryExampleDatabase(),
        phases=[Phase.generate if is_foreign else Phase.reuse, Phase.shrink],
        max_examples=attempts,
        deadline=None,
        derandomize=False,
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
        verbosity=Verbosity.quiet,
    )(seed(random.getrandbits(64))(given(st.data())(examine)))
    try:
        with suppress(_Enough, _Refuted, Unsatisfiable, Flaky):
            if not is_foreign:
                with suppress(_Refuted):
                    for _ in range(attempts):
                        test.hypothesis.fuzz_one_input(_bytes(random))
            if is_foreign or failure:
                test()
    except InvalidArgument as error:
        raise InputError(f"claim {claim.id}: {error}") from None
    if errors:
        raise errors[0]
    return failure


def _bytes(random: Random) -> bytes:
    """Zero bytes give small sizes and plain choices, so some streams are sown with them."""
    stream = bytearray(random.randbytes(4096))
    if random.random() < 0.3:
        for index in range(1, 48):
            stream[index] &= random.choice((0, 3, 255))
    return bytes(stream)


def simplified(tape: Tape, still_fails: Callable[[Tape], Tape | None]) -> Tape:
    """Smaller choices and rounder knobs, for as long as the claim still fails."""
    calls = 0
    for _ in range(3):
        before = tape
        for alternatives in _simplifications(tape):
            for candidate in alternatives(tape):
                calls += 1
                if calls > _SIMPLIFY_CALLS:
                    return tape
                if candidate == tape:
                    break
                if simpler := still_fails(candidate):
                    tape = simpler
                    break
        if tape == before:
            break
    return tape


def _simplifications(first: Tape) -> Iterator[Callable[[Tape], list[Tape]]]:
    """Each gives alternatives to try, the simplest first."""

    def lower(tape: Tape, key: Any) -> list[Tape]:
        low, _, value = tape.choices.get(key, (0, 0, 0))
        return [
            tape.with_choice(key, new)
            for new in sorted({low, low + 1, (low + value) // 2, value - 1})
            if low <= new < value
        ]

    def shorter(tape: Tape, key: Any, index: int) -> list[Tape]:
        low, _, size = tape.choices.get(key, (0, 0, 0))
        return [tape.without_entry(key, index)] if max(low, index) < size else []

    def rounder(tape: Tape, key: Any, index: int) -> list[Tape]:
        block = tape.knobs.get(key, [])
        grids = (0, 1, 2, 10, 100, 10**4) if index < len(block) else ()
        return [tape.with_knobs({(key, index): fmpq((block[index] * grid).round(), grid or 1)}) for grid in grids]

    for key in first.choices:
        yield partial(lower, key=key)
        if any(len(block) == first.choices[key].value for block in first.knobs.values()):
            for index in reversed(range(first.choices[key].value)):
                yield partial(shorter, key=key, index=index)
    yield lambda tape: [tape.on_grid(steps) for steps in (1, 2, 4, 10, 100, 1000, 10**6)]
    for key, index in first.places:
        yield partial(rounder, key=key, index=index)
