"""The author's plain classes and cached functions, made again from what was read."""

import dataclasses
import math
import typing
from abc import ABC, ABCMeta
from collections import namedtuple
from collections.abc import Callable, Hashable
from functools import partial, wraps
from itertools import starmap
from types import FunctionType, MemberDescriptorType, NoneType, SimpleNamespace
from typing import Any, TypeVar

from exactlp.language.reading.operators import RATIONALS
from exactlp.language.symbols.effects import changing
from exactlp.reals.arrays import Array
from exactlp.reals.real import Real
from exactlp.reals.transcript import Transcript, current
from exactlp.reals.unknowns import outside

T = TypeVar("T")
Admit = Callable[[str, object], object]
"""Gives what stands for the member of this name."""
_ARITHMETIC = "add sub mul matmul truediv floordiv mod pow and or xor lshift rshift"
_OTHERS = "init post_init call getitem setitem len iter contains bool neg pos abs invert eq ne lt le gt ge"
_SPECIAL = {f"__{side}{name}__" for name in _ARITHMETIC.split() for side in ("", "r", "i")}
_SPECIAL |= {f"__{name}__" for name in _OTHERS.split()}
_UNUSED = ("__repr__", "__str__", "__format__", "__annotate__", "__annotate_func__")
"""The language has no way to call these."""
_NO_BASES = (object, ABC, typing.Generic)
_OF_ANY_NAMED_TUPLE = set(vars(namedtuple("Empty", ())))
Namespace: type = type("SimpleNamespace", (SimpleNamespace,), {"@twin": True})


class NotPlain(Exception):
    pass


def settable(target: T) -> T:
    """Only an instance of the author's own classes has attributes to set."""
    return changing(target) if hasattr(type(target), "@twin") else outside("setting an attribute of this")


def twin_of(kind: type, admitted: Admit) -> type:
    """Raises NotPlain. Its members are what `admitted` makes of them."""
    if type(kind) not in (type, ABCMeta):
        raise NotPlain("has a metaclass")
    members = _members(kind, admitted) | {"@twin": kind, "__module__": kind.__module__}
    if tuple in kind.__bases__ and "_fields" in vars(kind):
        defaults = starmap(admitted, vars(kind)["_field_defaults"].items())
        bases: tuple[Any, ...] = (namedtuple(kind.__name__, vars(kind)["_fields"], defaults=defaults),)
    else:
        bases = tuple(admitted("", base) for base in kind.__bases__ if base not in _NO_BASES)
        if not all(isinstance(base, type) and hasattr(base, "@twin") for base in bases):
            raise NotPlain("derives from a class of a library")
    if "__dataclass_params__" in vars(kind):
        return _as_dataclass(kind, bases, members, admitted)
    return type(kind.__name__, bases, members)


def _members(kind: type, admitted: Admit) -> dict[str, object]:
    given = {each.name for each in dataclasses.fields(kind)} if "__dataclass_fields__" in vars(kind) else set()
    if "_fields" in vars(kind):
        given |= _OF_ANY_NAMED_TUPLE | set(vars(kind)["_fields"])
    members: dict[str, object] = {}
    for name, value in vars(kind).items():
        is_special = name.startswith("__")
        if name in given or name in _UNUSED or name == "_abc_impl" or isinstance(value, MemberDescriptorType):
            continue
        if is_special and (
            not isinstance(value, FunctionType | staticmethod | classmethod) or _is_generated(kind, value)
        ):
            if name in _SPECIAL and not isinstance(value, FunctionType):
                raise NotPlain(f"has an unusual {name}")
            continue
        if is_special and name not in _SPECIAL:
            raise NotPlain(f"defines {name}")
        if isinstance(value, property):
            members[name] = property(admitted(name, value.fget))  # type: ignore[arg-type]
        elif isinstance(value, staticmethod | classmethod):
            members[name] = type(value)(admitted(name, value.__func__))  # type: ignore[arg-type]
        else:
            member = admitted(name, value)
            is_bound = hasattr(type(value), "__get__") or not isinstance(member, FunctionType)
            members[name] = member if is_bound else staticmethod(member)  # type: ignore[arg-type]
    return members


def _is_generated(kind: type, method: object) -> bool:
    """By `dataclass`, which will do so again."""
    code = getattr(method, "__code__", None)
    is_its = code is not None and (
        code.co_qualname.startswith("__create_fn__") or code.co_filename == dataclasses.__file__
    )
    return "__dataclass_params__" in vars(kind) and is_its


def _as_dataclass(kind: type, bases: tuple[type, ...], members: dict[str, object], admitted: Admit) -> type:
    fields = dataclasses.fields(kind)
    others = (each for each in vars(kind)["__dataclass_fields__"].values() if each not in fields)
    if not all("ClassVar" in str(each.type) for each in others):
        raise NotPlain("has an InitVar")
    own = vars(kind).get("__annotations__", ())
    if any(each.name not in own and getattr(kind, each.name, each.default) is not each.default for each in fields):
        raise NotPlain("gives an inherited field another value, or a slot, with no annotation")
    for each in fields:
        options: dict[str, Any] = {"init": each.init, "compare": each.compare, "kw_only": each.kw_only}
        for option in ("default", "default_factory"):
            if getattr(each, option) is not dataclasses.MISSING:
                options[option] = admitted(each.name, getattr(each, option))
        members[each.name] = dataclasses.field(**options)
    members["__annotations__"] = dict.fromkeys((each.name for each in fields), object)
    chosen = vars(kind)["__dataclass_params__"]
    is_hashed = chosen.eq and kind.__hash__ is not None
    made: type = type(kind.__name__, bases, members)
    return dataclasses.dataclass(init=chosen.init, eq=chosen.eq, order=chosen.order, unsafe_hash=is_hashed)(made)


class _NotData(Exception):
    pass


def _key(value: object) -> Hashable:
    if isinstance(value, Real) and value.q is not None:
        return Real, int(value.q.p), int(value.q.q)
    if type(value) is tuple:
        return tuple(map(_key, value))
    if not isinstance(value, (*RATIONALS, str, NoneType)):
        raise _NotData
    return type(value), value


def _copy(value: object) -> object:
    if type(value) in (tuple, list):
        return type(value)(map(_copy, value))  # type: ignore[call-arg, call-overload]
    if isinstance(value, Array) and not any(entry.symbolic for entry in value.flat):
        return value.copy()
    if not isinstance(value, (*RATIONALS, str, NoneType, Real)) or getattr(value, "symbolic", False):
        raise _NotData
    return value


def cached(function: Callable[..., object]) -> Callable[..., object]:
    """For a function that sees only frozen values. A cache then only saves time: each call gets a value of its own."""
    known: dict[Hashable, object] = {}

    @wraps(function)
    def remembering(*args: object, **options: object) -> object:
        try:
            key = _key((args, tuple(options.items())))
        except _NotData:
            return function(*args, **options)
        if key in known:
            return _copy(known[key])
        events = (current.get() or Transcript()).events
        count, result = len(events), function(*args, **options)
        try:
            if len(events) == count:  # or it assumed something, and must do so again
                known[key] = _copy(result)
        except _NotData:
            pass
        return result

    return remembering


def cache_inside(function: Callable[..., object], most: float = math.inf) -> Callable[..., object]:
    """Inside a function, whose variables may change, it is the dict that it is in Python."""
    known: dict[Hashable, object] = {}

    def remembering(*args: object, **options: object) -> object:
        if (key := (args, tuple(options.items()))) not in known:
            result = function(*args, **options)
            changing(known)[key] = result
            if len(known) > most:
                outside("a cache inside a function that has to forget (write functools.cache)")
        return known[key]

    return remembering


def lru_cache_inside(maxsize: Callable[..., object] | int | None = 128, typed: bool = False) -> object:
    if typed:
        outside("a cache that tells an int from a fraction (leave out typed=)")
    if callable(maxsize):
        return cache_inside(maxsize, 128)
    return partial(cache_inside, most=math.inf if maxsize is None else int(maxsize))
