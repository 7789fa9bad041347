"""Running a user's method under watch, so that no result of doubles passes for one of the field."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from traceback import walk_tb
from types import FrameType
from typing import cast

from gmpy2 import mpq

from exactlp.base.errors import InputError, InputWarning
from exactlp.fields import Field
from exactlp.fields.dispatch import ADVICE, refusal
from exactlp.fields.leaks.origins import Origins
from exactlp.fields.leaks.watch import Watch, is_users, place_of
from exactlp.fields.watched import watched
from exactlp.fields.watched.field import Watched
from exactlp.methods.best_point import Measured
from exactlp.methods.iterate import Estimate, Iterate
from exactlp.methods.registry import FileMethod, Method, method_name
from exactlp.problems.program import LinearProgram


class Guard:
    def __init__(self, method: Method, field: Field, data: Callable[[], Iterable[mpq]]) -> None:
        self.method, self.field = method, watched(field)
        self.watch = Watch(Origins(self.field, data))
        code = getattr(method.function if isinstance(method, FileMethod) else method, "__code__", None)
        self.place = f"{code.co_filename}:{code.co_firstlineno}" if code else method_name(method)
        """Of the latest yield, or else of the method."""

    def iterates(self, problem: LinearProgram, tolerance: mpq) -> Iterator[Iterate]:
        given = self.watch.call(self.method, problem, self.field, tolerance)
        if not isinstance(given, Iterable):
            raise InputError(f"{method_name(self.method)} must yield its estimates, and not return one")
        iterator = iter(given)
        while True:
            try:
                iterate = self.watch.call(next, iterator)
            except StopIteration:
                return
            except (TypeError, ValueError) as error:
                if (better := _explained(error)) is None:
                    raise
                raise better from None
            if frames := _suspended(iterator):
                self.place = place_of(frames[0])
            if isinstance(iterate, Estimate) and isinstance(self.field, Watched):
                self.watch.yielded(chain(iterate.x, iterate.y), frames)
            yield iterate

    def estimate(self, iterate: Iterate) -> tuple[Estimate, str | None]:
        """With the place of its yield, if it is not made of the field's numbers."""
        estimate, origins = self.watch.call(iterate.estimate), self.watch.origins
        return estimate, None if origins.are_own(list(estimate.x)) and origins.are_own(list(estimate.y)) else self.place

    def leak(self, *points: Measured | None) -> str | None:
        """Where other numbers came in. A method that never used the field has no exit, but its answer gives it away."""
        places = (point.leak for point in points if point)
        return self.watch.leak or self.watch.mpmath_place or next(filter(None, places), None)

    @property
    def second_fields(self) -> list[Field]:
        return cast(list[Field], list(self.watch.origins.fields.values())[1:])


def warn_of_leaks(places: Iterable[str], stacklevel: int) -> None:
    """Once, for all the places."""
    if listed := ", ".join(dict.fromkeys(places)):
        message = (
            f"a leak at {listed}: doubles or other numbers from there entered the run, so its result is not the "
            f"field's. {ADVICE}. Declare a second field with exactlp.second_field(NAME)"
        )
        warnings.warn(message, InputWarning, stacklevel=stacklevel + 1)


def _suspended(generator: object) -> list[FrameType]:
    """The user's frames that wait at a yield, from the innermost out."""
    frames = []
    while frame := getattr(generator, "gi_frame", None):
        frames.append(frame)
        generator = getattr(generator, "gi_yieldfrom", None)
    return list(filter(is_users, reversed(frames)))


def _explained(error: TypeError | ValueError) -> InputError | None:
    """A refusal, with its place and in our words."""
    cause = error if isinstance(error, InputError) else refusal(error)
    places = [(frame.f_code.co_filename, line) for frame, line in walk_tb(error.__traceback__) if is_users(frame)]
    if cause is None or not places:
        return None
    return InputError("{}, line {}: {}".format(*places[-1], cause))
