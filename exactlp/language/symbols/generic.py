"""One run that stands for many: a step at any iterate, or the element of a comprehension at any index.

It is run once for each way through its branches, and the results are joined. It must not assume anything, nor change
what lies outside it.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Generic, NamedTuple, TypeVar

from exactlp.base.deadline import check_deadline
from exactlp.base.user_files import cause_of
from exactlp.language.symbols.effects import put_content
from exactlp.language.symbols.numbers import formula
from exactlp.language.symbols.tracer import Tracer, active_tracer, observing
from exactlp.logic.definedness import conditions
from exactlp.logic.terms import Symbol, Term, both, implies
from exactlp.reals.relations import Relation
from exactlp.reals.transcript import Transcript, current
from exactlp.reals.unknowns import spoil
from exactlp.statements.formulas import negation

T = TypeVar("T")
_MOST_BRANCHES = 6
"""On one way through."""
_CHANGES = (
    "a step or a loop of any length changes something outside it; "
    "keep that in its variables, or build a list by a comprehension"
)


class Grows(Exception):
    """The step makes a vector of a number."""


class Need(NamedTuple):
    """That an index is in range, or the test of a branch is defined, where these branches were taken."""

    branches: tuple[Term, ...]
    condition: Term
    is_of_a_test: bool = False

    def guarded(self, unless_it_holds: Symbol | None = None) -> Term:
        """A branch may be left out, which only asks for more."""
        guards = [each for each in self.branches if unless_it_holds not in each.free]
        return implies(both(*guards), self.condition) if guards else self.condition


class Joined(NamedTuple, Generic[T]):
    value: T
    needs: list[Need]


def over_all_branches(run: Callable[[], T], join: Callable[[Term, T, T], T]) -> Joined[T]:
    """`run` must give a value that no later change can reach."""
    needs: dict[Need, None] = {}

    def after(given: list[bool]) -> T:
        way = _Way(run, given)
        if way.changed and not way.changed.keys().isdisjoint(_Way(run, given).changed):
            spoil(_CHANGES)  # what a run makes itself is new each time, so this was there before
        needs.update(dict.fromkeys(way.needs))
        result = way.result
        for place in reversed(range(len(given), len(way.met))):
            result = join(way.met[place], result, after([*given, *[True] * (place - len(given)), False]))
        return result

    return Joined(after([]), list(needs))


class _Way(Generic[T]):
    """The run after these choices at its first branches, and True at the others. Its changes are then undone."""

    def __init__(self, run: Callable[[], T], given: list[bool]) -> None:
        self.met: list[Term] = []
        self.changed: dict[int, tuple[object, object]] = {}
        self.needs: list[Need] = []
        self._given, self._transcript = given, Transcript(enforced=False)
        with self._apart():
            self.result = run()
        self._take_needs()
        if self._transcript.events:
            spoil("a step or a loop of any length assumes something; state that in the claim")

    def _taken(self, place: int) -> bool:
        return self._given[place] if place < len(self._given) else True

    def _choose(self, relation: Relation) -> bool:
        if (condition := formula(relation)) not in self.met:
            self._take_needs()
            self.needs += [Need(self._branches(), each, is_of_a_test=True) for each in conditions(condition)]
            self.met.append(condition)
        if len(self.met) > _MOST_BRANCHES:
            spoil("a step or a loop of any length branches too often")
        return self._taken(self.met.index(condition))

    def _branches(self) -> tuple[Term, ...]:
        return tuple(each if self._taken(place) else negation(each) for place, each in enumerate(self.met))

    def _take_needs(self) -> None:
        events, branches = self._transcript.events, self._branches()
        self.needs += [Need(branches, event.relation) for event in events if event.kind == "need"]
        events[:] = [event for event in events if event.kind != "need"]

    @contextmanager
    def _apart(self) -> Iterator[None]:
        outer = active_tracer()
        if outer is None:
            spoil("it uses a symbol outside the claim's own run")
        inner, fault = Tracer(self._choose, outer.least, outer.ranges, outer.pinned, self.changed), None
        token = current.set(self._transcript)
        try:
            with observing(inner):
                yield
        except Grows:
            raise
        except Exception as error:  # it may not arise at any index
            fault = error
        finally:
            current.reset(token)
            for target, content in self.changed.values():
                put_content(target, content)
        if fault := next(iter(inner.spoilt), fault):
            check_deadline()
            spoil(cause_of(fault))
