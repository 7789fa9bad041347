"""Whether a function remembers its calls. A step that does cannot be traced once to stand for every iterate."""

from collections.abc import Callable, Iterator, Mapping
from collections.abc import Set as AbstractSet
from functools import partial
from types import FunctionType, MethodType, ModuleType

import numpy as np

from exactlp.claims.exact.unknowns import spoil
from exactlp.claims.symbols.mentions import is_library, named_by

_ADVICE = "put what it keeps into the state, which may be a tuple such as (x, count)"


def remembering(*roots: object) -> Callable[[], None]:
    """Gives a check that spoils the trace if anything that these can reach has changed since."""
    before = _reachable(roots)

    def require_unchanged() -> None:
        after = _reachable(roots)
        if len(after) != len(before) or any(map(_differ, before, after)):
            spoil(f"the step of `iterated` changes something outside it; {_ADVICE}")

    return require_unchanged


def _differ(old: object, new: object) -> bool:
    return old != new if type(old) is type(new) is bytes else old is not new


def _reachable(roots: tuple[object, ...]) -> list[object]:
    found, seen = list(roots), set[int]()
    for value in found:
        if id(value) not in seen:
            seen.add(id(value))
            found += _parts(value)
    return found


def _parts(value: object) -> list[object]:
    if isinstance(value, Iterator):  # its place cannot be seen
        spoil(f"the step of `iterated` can reach an iterator; {_ADVICE}")
    if isinstance(value, np.ndarray):
        return list(np.asarray(value).flat) if value.dtype == object else [value.tobytes()]
    if isinstance(value, Mapping):
        return [*value, *value.values()]
    if isinstance(value, list | tuple | AbstractSet) or type(value).__name__ == "deque":
        return list(value)  # type: ignore[call-overload]
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, FunctionType):
        given = [*(value.__defaults__ or ()), *(value.__kwdefaults__ or {}).values(), *vars(value).values()]
        return [] if is_library(value) else [*given, *named_by(value)]
    if type(value).__name__ in ("builtin_function_or_method", "method-wrapper"):
        return [] if isinstance(owner := getattr(value, "__self__", None), ModuleType) else [owner]
    if isinstance(value, ModuleType) or is_library(value if isinstance(value, type) else type(value)):
        return []
    slots = [getattr(value, name, None) for name in getattr(type(value), "__slots__", ())]
    return [type(value), *slots, *getattr(value, "__dict__", {}).values()]
