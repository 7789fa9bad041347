"""The way back from a function that was read to Python's own, for a step that is to run in a field that rounds."""

import inspect
from collections.abc import Callable, Mapping
from functools import lru_cache, partial, wraps
from types import FunctionType
from typing import cast

from exactlp.language.reading.sources import Function
from exactlp.language.reading.surroundings import closure_of
from exactlp.language.reading.translation import code_of
from exactlp.language.symbols.effects import once
from exactlp.reals.unknowns import outside
from exactlp.reals.work import meter

_plain_code = lru_cache(maxsize=256)(code_of)
_WRITTEN = "@written"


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


def in_the_field_alone(step: Callable[..., object]) -> Callable[..., object]:
    """An exact number or a symbol may reach it in a record, a closure or a keyword. The meter shows any work on one."""

    def checked(*args: object, **options: object) -> object:
        before = meter.spent
        try:
            return step(*args, **options)
        finally:
            if meter.spent != before:
                outside("a step in a field that rounds, which computes with exact numbers (pass them as arguments)")

    return checked
