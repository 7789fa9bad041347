"""Running a claim on symbols: who decides a branch, and what spoils the run."""

import inspect
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass, field
from types import CodeType, FrameType
from typing import Any, NoReturn

from exactlp.base.errors import InputError
from exactlp.claims.numbers.expression import Node


class Opaque(InputError):
    """The claim does something that cannot be followed for every value."""


@dataclass
class Tracer:
    """One path through a claim."""

    decide: Callable[[Node], bool]
    spoilt: list[Opaque] = field(default_factory=list)
    """Kept here, since the claim may catch the exception."""
    names: list[tuple[str, object]] = field(default_factory=list)
    """What the author called each value. A proof is sought, and printed, in those terms."""
    fields: list[tuple[str, object]] = field(default_factory=list)
    """The names that a step gave its results, for those that the author did not name."""
    hypotheses: int = 0
    """How many have been assumed."""
    code: CodeType | None = None
    frames: dict[FrameType, None] = field(default_factory=dict)
    """That of this code, and of the generators that it draws lines from. Their local variables are the names."""

    def note_frames(self) -> None:
        frame, found = inspect.currentframe(), []
        while frame and frame not in self.frames and frame.f_code.co_name != "record":
            is_named = frame.f_code is self.code or frame.f_code.co_flags & inspect.CO_GENERATOR
            found += [frame] * bool(is_named and self.code and frame.f_code.co_filename == self.code.co_filename)
            frame = frame.f_back
        self.frames.update(dict.fromkeys(found[::-1]))


tracer: ContextVar[Tracer | None] = ContextVar("tracer", default=None)


def spoil(reason: str) -> NoReturn:
    error = Opaque(reason)
    if active := tracer.get():
        active.spoilt.append(error)
    raise error


@dataclass(frozen=True, eq=False)
class Operation:
    """A function that a proof knows only by its contract."""

    name: str
    evaluate: Callable[..., Any]
    contract: Callable[..., tuple[Any, Any]] | None = None
    """Takes the result and the arguments. Gives the relation under which it is defined, and one that then holds."""
