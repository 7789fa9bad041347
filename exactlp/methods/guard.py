"""Running a user's method under watch, so that no result of doubles passes for one of the field."""

import warnings
from collections.abc import Iterable, Iterator
from itertools import chain
from traceback import walk_tb
from types import FrameType

from gmpy2 import mpq

from exactlp.base.errors import InputError, InputWarning
from exactlp.fields import Field, Scalar
from exactlp.fields.dispatch import ADVICE, refusal
from exactlp.fields.leaks.contents import is_from_elsewhere, is_long
from exactlp.fields.leaks.watch import Watch, is_users, place_of
from exactlp.fields.watched import watched
from exactlp.fields.watched.field import Watched
from exactlp.methods.iterate import Estimate, Iterate
from exactlp.methods.registry import FileMethod, Method, method_name
from exactlp.problems.program import LinearProgram


class Guard:
    def __init__(self, method: Method, field: Field) -> None:
        self.method, self.field, self.watch = method, watched(field), Watch()
        code = getattr(method.function if isinstance(method, FileMethod) else method, "__code__", None)
        self.place = f"{code.co_filename}:{code.co_firstlineno}" if code else method_name(method)
        """Of the latest yield, or else of the method."""
        self.from_doubles: dict[int, Iterate] = {}
        """By identity, the iterates for which `field.exact_vector` was given doubles."""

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
            if self.watch.has_read_doubles:
                self.from_doubles[id(iterate)], self.watch.has_read_doubles = iterate, False
            yield iterate

    def leak(self, best: Estimate | None) -> str | None:
        """Where doubles came in. A method that never used the field has no exit, but its answer gives it away."""
        if self.watch.leak or best is None:
            return self.watch.leak
        is_outside = id(best) in self.from_doubles or any(map(self._is_from_elsewhere, chain(best.x, best.y)))
        return self.place if is_outside else None

    def _is_from_elsewhere(self, value: Scalar | float) -> bool:
        field = self.field
        if isinstance(field, Watched):
            return is_from_elsewhere(value)
        return isinstance(value, float) and is_long(value) and field.exact(field.number(value)) != value


def warn_of_leaks(places: Iterable[str], stacklevel: int) -> None:
    """Once, for all the places."""
    if listed := ", ".join(dict.fromkeys(places)):
        message = f"a leak at {listed}: doubles from there entered the run, so its result is not the field's. {ADVICE}"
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
