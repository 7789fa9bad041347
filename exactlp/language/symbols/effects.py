"""What a claim may change. Every change that the language can make is announced to `changing` first."""

from collections.abc import Generator, Iterator
from copy import copy
from types import FrameType
from typing import Generic, TypeVar, cast

import numpy as np

from exactlp.language.symbols.arrays import UnknownArray, UnknownVector
from exactlp.language.symbols.tracer import active_tracer
from exactlp.reals.unknowns import outside, spoil

T = TypeVar("T")
FROZEN = "@frozen"
_KEEPS = "it changes something from outside the function, which would keep it between calls; change a copy"


class Frozen:
    """Marks a container that came from outside a call. An array that did is not writeable; an object has FROZEN set."""


class FrozenList(list[object], Frozen):
    pass


class FrozenDict(dict[object, object], Frozen):
    pass


class Spread(tuple[object, ...]):
    """What a loop of any length yields, as one item. It stands for them only where they are taken as statements."""


def changing(target: T) -> T:
    is_locked = isinstance(target, np.ndarray) and not target.flags.writeable
    if is_locked or isinstance(target, Frozen) or FROZEN in getattr(target, "__dict__", ()):
        outside(_KEEPS)
    if tracer := active_tracer():
        if identity(target) in tracer.pinned:
            spoil("it changes in place an array that may have another name after a loop; write x = x + ...")
        if tracer.changed is not None and identity(target) not in tracer.changed:
            owner = _owner(target)
            tracer.changed[id(owner)] = owner, content_of(owner)
    return target


def _owner(value: object) -> object:
    while isinstance(value, np.ndarray) and value.base is not None:
        value = value.base
    return value


def identity(value: object) -> int:
    """An array has that of all its views."""
    return id(_owner(value))


def is_part_of_another(array: object) -> bool:
    if isinstance(array, np.ndarray):
        return array.size != getattr(_owner(array), "size", None)
    return isinstance(array, UnknownArray) and array.shares_entries


def pin(value: object) -> None:
    """From now on it must not change: a copy stands for it somewhere, where a plain call would have the same array."""
    if isinstance(value, np.ndarray | UnknownArray) and (tracer := active_tracer()):
        tracer.pinned[identity(value)] = value


def content_of(target: object) -> object:
    if isinstance(target, UnknownVector):
        return target.entry
    if isinstance(target, np.ndarray | list | dict | set):
        return target.copy()
    return dict(getattr(target, "__dict__", {}))


def put_content(target: object, content: object) -> None:
    if isinstance(target, UnknownVector):
        target.entry = content
    elif isinstance(target, np.ndarray):
        np.asarray(target)[...] = np.asarray(content)
    elif isinstance(target, list):
        target[:] = cast(list[object], content)
    else:
        held = target if isinstance(target, dict | set) else getattr(target, "__dict__", {})
        held.clear()
        held.update(cast(dict[object, object], content))


class Once(Generator[T, None, object], Generic[T]):
    """An iterator on symbols. Taking an item changes it for good, so only the run that made it may do that."""

    def __init__(self, inner: Iterator[T]) -> None:
        self._inner, self._maker, self._is_of_statements = inner, active_tracer(), False

    def as_statements(self) -> "Once[T]":
        """For someone who takes all items alike, however many they are."""
        view = copy(self)
        view._is_of_statements = True
        return view

    @property
    def gi_frame(self) -> FrameType | None:
        return getattr(self._inner, "gi_frame", None)

    def send(self, _: None, /) -> T:
        if active_tracer() is not self._maker:
            spoil("a step or a loop of any length takes items from an iterator outside it; make that a list")
        item = next(self._inner)
        if isinstance(item, Spread) and not self._is_of_statements:
            spoil("it takes the items of a generator that has a loop of any length; write a comprehension")
        return item

    def throw(self, kind: type[BaseException] | BaseException, *_: object) -> T:
        raise kind


def once(iterator: Iterator[T]) -> Iterator[T]:
    if tracer := active_tracer():
        tracer.generators.append(iterator)
    return Once(iterator) if tracer else iterator
