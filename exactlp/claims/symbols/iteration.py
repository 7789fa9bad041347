"""The k-th iterate of a step, for a k that may be a symbol."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from exactlp.base.deadline import check_deadline
from exactlp.base.errors import InputError
from exactlp.base.user_files import cause_of
from exactlp.claims.exact.arrays import Array, Vector
from exactlp.claims.exact.real import Number, Real, coerce
from exactlp.claims.exact.relations import Relation
from exactlp.claims.exact.transcript import Transcript, current
from exactlp.claims.exact.unknowns import spoil
from exactlp.claims.symbols.arrays import COLUMN, UnknownVector, is_same_size, next_serial
from exactlp.claims.symbols.numbers import Unknown, formula, to_term
from exactlp.claims.symbols.purity import remembering
from exactlp.claims.symbols.tracer import Tracer, active_tracer, observing
from exactlp.logic.terms import VECTOR, WHOLE, Term, bind, fresh, make, term

State = TypeVar("State", Vector, Real)
Step = Callable[[Any], object]
_MOST_BRANCHES = 6
"""On one way through a step."""


def iterated(k: Number, function: Callable[..., State], start: State, *parameters: object) -> State:
    """x_k, where x_0 = start and x_(i+1) = function(x_i, *parameters). A proof goes by induction on k."""
    state: Any = start
    if isinstance(k, Unknown):
        require_unchanged = remembering(function, *parameters)

        def step(x: object) -> object:
            result = function(_own(x), *parameters)
            require_unchanged()
            return result

        return _on_symbols(k, step, _own(state))  # type: ignore[return-value]
    if int(k) < 0:
        raise InputError("iterated needs k >= 0")
    for _ in range(int(k)):
        state = function(_own(state), *parameters)
    return _own(state)  # type: ignore[return-value]


def _own(state: object) -> object:
    """A step may work in place, and may return an array from outside it."""
    return state.copy() if isinstance(state, Array | UnknownVector) else state


class _Grows(Exception):
    """The step makes a vector of a number."""


def _on_symbols(k: Unknown, step: Step, start: object) -> object:
    if k.term.sort != WHOLE:
        spoil("iterated needs a count that is whole by its form, such as k - 1 for a k from integers()")
    is_variable = k.term.op == "symbol"
    try:
        return _iterate(k, step, start, is_variable)
    except _Grows:
        pass
    if k == 0:
        return start
    return _iterate(Unknown(k.term - 1), step, step(start), is_variable)


def _iterate(k: Unknown, step: Step, start: object, is_opened: bool) -> Real | UnknownVector:
    size = start.size if isinstance(start, UnknownVector) else None
    state = fresh(VECTOR)
    once, again = (_traced(step, lambda: _state(lambda j: state(j), size), size, []) for _ in range(2))
    if once is not again:
        spoil("the step of `iterated` does not give the same result each time")
    given = 1 if size is None else to_term(size), bind(COLUMN, _entry(start, size)), bind(state, bind(COLUMN, once))

    def after(count: Term) -> Real | UnknownVector:
        return _state(lambda j: make("iterate", count, *given, j), size)

    if is_opened and (tracer := active_tracer()):
        tracer.counts.append(k.term)
        before, tracer.is_hinting = tracer.is_hinting, True
        try:
            if k != 0:
                step(after(k.term - 1))  # for the cases that it meets, and the names that it gives
        finally:
            tracer.is_hinting = before
    return after(k.term)


def _state(entries: Callable[[Term], Term], size: Real | None) -> Real | UnknownVector:
    """A number is the only entry of a vector."""
    return Unknown(entries(term(0))) if size is None else UnknownVector(Unknown(entries(COLUMN())), size)


def _entry(state: object, size: Real | None) -> Term:
    if isinstance(state, UnknownVector):
        if size is None:
            raise _Grows
        entry = state.entry if is_same_size(state.size, size) else None
    else:
        entry = coerce(state) if size is None and not isinstance(state, Relation | bool) else None
    if entry is None:
        spoil("the state of `iterated` must be a number, or a vector of any size, and the step must keep its shape")
    return to_term(entry)


def _traced(step: Step, state: Callable[[], object], size: Real | None, given: list[bool]) -> Term:
    """The entry of the step's result, after these choices at its first branches."""
    met: list[Term] = []

    def choose(relation: Relation) -> bool:
        if (condition := formula(relation)) not in met:
            met.append(condition)
        if len(met) > _MOST_BRANCHES:
            spoil("the step of `iterated` branches too often")
        place = met.index(condition)
        return given[place] if place < len(given) else True

    with _apart(choose):
        result = _entry(step(state()), size)
    for place in reversed(range(len(given), len(met))):
        others = [*given, *[True] * (place - len(given)), False]
        result = make("where", met[place], result, _traced(step, state, size, others))
    return result


@contextmanager
def _apart(choose: Callable[[Relation], bool]) -> Iterator[None]:
    """The step runs on any state, so it must neither assume anything nor change what lies outside it."""
    inner, transcript = Tracer(choose), Transcript(enforced=False)
    token, before = current.set(transcript), UnknownVector.frozen_below
    UnknownVector.frozen_below, fault = next_serial(), None
    try:
        with observing(inner):
            yield
    except _Grows:
        raise
    except Exception as error:  # the claim could catch it, and it may not arise at any iterate
        fault = error
    finally:
        current.reset(token)
        UnknownVector.frozen_below = before
    if transcript.events:
        spoil("the step of `iterated` assumes something; state that in the claim")
    if fault := next(iter(inner.spoilt), fault):
        check_deadline()
        spoil(cause_of(fault))
