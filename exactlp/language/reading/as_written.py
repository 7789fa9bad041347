"""The way back from a function that was read to Python's own, for a step that is to run in a field that rounds."""

import inspect
from collections import namedtuple
from collections.abc import Callable, Mapping
from dataclasses import is_dataclass
from enum import Enum
from functools import cached_property, lru_cache, partial, wraps
from types import FunctionType, ModuleType, NoneType, SimpleNamespace
from typing import cast

import numpy as np

from exactlp.fields import Field
from exactlp.language.reading.sources import Function
from exactlp.language.reading.surroundings import closure_of
from exactlp.language.reading.translation import code_of
from exactlp.language.symbols.effects import once
from exactlp.reals.real import Real
from exactlp.reals.unknowns import Symbolic, outside
from exactlp.reals.work import meter

_plain_code = lru_cache(maxsize=256)(code_of)
_WRITTEN = "@written"
_Named = namedtuple("_Named", ["only"])
_OF_NAMED_TUPLES = vars(_Named).keys()


def marked(
    function: FunctionType, origin: FunctionType | tuple[Function, Mapping[str, object]]
) -> Callable[..., object]:
    """It comes from this function; or from this source inside one, with the names that that had."""
    made: Callable[..., object] = function
    if inspect.isgeneratorfunction(function):  # a generator is an iterator like any other
        made = wraps(function)(lambda *args, **options: once(function(*args, **options)))
    vars(made)[_WRITTEN] = origin
    return made


def as_written(value: object, made: dict[object, object] | None = None) -> object:
    if isinstance(value, partial):
        return partial(cast(Callable[..., object], as_written(value.func)), *value.args, **value.keywords)
    origin = vars(value).get(_WRITTEN) if isinstance(value, FunctionType) else None
    if not isinstance(origin, tuple):
        return origin or value
    made = {} if made is None else made
    if value not in made:
        (node, outer), own = origin, inspect.unwrap(cast(FunctionType, value))
        names = dict(outer)
        made[value] = plain = FunctionType(_plain_code(node, own.__code__.co_filename), names)
        plain.__defaults__, plain.__kwdefaults__ = own.__defaults__, own.__kwdefaults__
        names |= {name: as_written(each, made) for name, each in closure_of(own).items()}
    return made[value]


def require_no_exact_input(step: object, arguments: tuple[object, ...], options: Mapping[str, object]) -> None:
    """All that a step is given must be rounded by `compute`, or have nothing to round."""
    if not (all(map(_is_rounded, arguments)) and all(map(_is_plain, options.values())) and _is_step(step, set())):
        outside("a step in a field that rounds is given a number unrounded (pass numbers and arrays as arguments)")


def _is_plain(value: object) -> bool:
    is_fixed = isinstance(value, int | str | NoneType | Field | ModuleType | Enum)
    return is_fixed or (type(value) is tuple and all(map(_is_plain, value)))


def _is_rounded(value: object) -> bool:
    if type(value) is not tuple and isinstance(value, tuple):  # a record, whose methods would stay exact
        return False
    if isinstance(value, dict):
        return all(map(_is_plain, value)) and all(map(_is_rounded, value.values()))
    if isinstance(value, list | tuple):
        return all(map(_is_rounded, value))
    return _is_plain(value) or isinstance(value, Real | np.ndarray | Symbolic) or hasattr(value, "denominator")


def _is_step(value: object, seen: set[int]) -> bool:
    """A function from outside the claim runs with its own variables. One from inside it takes the claim's."""
    if isinstance(value, partial):
        return _is_step(value.func, seen) and all(map(_is_plain, (*value.args, *value.keywords.values())))
    if not isinstance(value, FunctionType):
        return False
    if (origin := vars(value).get(_WRITTEN)) is None:  # ours, or a cache that the claim has made
        return value.__module__.startswith("exactlp.methods.")
    if id(value) in seen or not isinstance(origin, tuple):
        return True
    own = inspect.unwrap(value)
    defaults = (*(own.__defaults__ or ()), *(own.__kwdefaults__ or {}).values())
    taken = closure_of(own).values()
    return _is_plain(defaults) and all(_is_plain(each) or _is_step(each, seen | {id(value)}) for each in taken)


def _is_data(value: object) -> bool:
    """A named tuple's methods would go on in Python's own arithmetic, and bools do not tell whether they are a mask."""
    kind = type(value)
    if isinstance(value, np.ndarray):
        return bool(value.dtype != bool)
    if isinstance(value, tuple) and kind is not tuple and not kind.__module__.startswith("exactlp."):
        own = (each for base in kind.__mro__[:-2] for name, each in vars(base).items() if name not in _OF_NAMED_TUPLES)
        if any(hasattr(type(each), "__get__") and type(each) is not type(_Named.only) for each in own):
            return False
    if is_dataclass(value) or isinstance(value, SimpleNamespace):
        members = [each for base in kind.__mro__ for each in vars(base).values()]
        is_computed = hasattr(kind, "__getattr__") or any(
            isinstance(each, property | cached_property) for each in members
        )
        if is_computed and not kind.__module__.startswith("exactlp."):  # it would run later, and unseen
            return False
        return all(_is_data(getattr(value, name)) for name in getattr(value, "__dict__", None) or kind.__slots__)  # type: ignore[attr-defined]
    if isinstance(value, dict):
        return all(map(_is_data, value.items()))
    return all(map(_is_data, value)) if isinstance(value, list | tuple) else True


def in_the_field_alone(step: Callable[..., object]) -> Callable[..., object]:
    """Its own code may yet make an exact number, as `frac` does. The meter shows work on one."""

    def checked(*args: object, **options: object) -> object:
        before = meter.spent
        try:
            result = step(*args, **options)
        finally:
            if meter.spent != before:
                outside("a step in a field that rounds, which computes with exact numbers (pass them as arguments)")
        if not _is_data(result):
            outside("a step in a field that rounds, which gives an array of bools or a record with code of its own")
        return result

    return checked
