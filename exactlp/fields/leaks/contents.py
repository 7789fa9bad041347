"""Which code is the user's, and which doubles its variables hold."""

import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from functools import cache, partial
from itertools import islice
from types import BuiltinFunctionType, FrameType, FunctionType, MethodType, ModuleType
from typing import SupportsFloat

import numpy as np
from flint import fmpq
from gmpy2 import mpfr, mpq
from numpy.typing import NDArray

DOUBLES = (float, np.floating, mpfr)
_LIBRARIES = frozenset(("exactlp", "numpy", "scipy", "mpmath", "sympy", "flint", "gmpy2", "ml_dtypes"))
_SHORT_DIGITS = 6
_MOST_ENTRIES = 10_000
"""Of one container, no more are looked at."""
_MOST_DEPTH = 5


@cache
def is_library(module: str | None) -> bool:
    root = str(module).partition(".")[0]
    return root in _LIBRARIES or root in sys.stdlib_module_names


def is_library_function(value: object) -> bool:
    if isinstance(value, ModuleType):
        return is_library(value.__name__)
    return isinstance(value, np.ufunc) or (callable(value) and is_library(getattr(value, "__module__", None)))


def is_global_mpf(value: object) -> bool:
    """A number of mpmath's own context, or sympy's Float. mpmath is slow to load, and is not asked."""
    return hasattr(value, "_mpf_") and type(value).__name__ in ("mpf", "Float") and not hasattr(value, "field")


def is_long(value: SupportsFloat) -> bool:
    """Whether it has more digits than a constant such as 0.995 is typed with."""
    try:
        return float(f"{float(value):.{_SHORT_DIGITS}g}") != float(value)
    except OverflowError:
        return True


def value_of(frame: FrameType, name: str) -> object:
    scopes = frame.f_locals, frame.f_globals, frame.f_builtins
    return next((scope[name] for scope in scopes if name in scope), None)


class Contents:
    """The numbers outside the field that some values hold, in containers, attributes and closures too."""

    def __init__(self, *values: object, is_foreign: Callable[[object], bool] = lambda _: False) -> None:
        self.doubles: list[SupportsFloat] = []
        self.arrays: list[NDArray[np.floating]] = []
        self.rationals: list[mpq] = []
        self._is_foreign = is_foreign
        self.has_others = False
        """Other rationals, numbers of a field that was not declared, or something that cannot be looked into."""
        self._seen: dict[int, object] = {}
        self._add(values, _MOST_DEPTH)

    def __bool__(self) -> bool:
        return bool(self.doubles or self.rationals or self.has_others)

    def _add(self, values: Iterable[object], depth: int) -> None:
        for value in islice(values, _MOST_ENTRIES):
            if isinstance(value, DOUBLES):
                self.doubles.append(value)
            elif isinstance(value, mpq):
                self.rationals.append(value)
            elif _is_other_number(value) or not depth or self._is_foreign(value):
                self.has_others = True
            elif id(value) not in self._seen:
                self._seen[id(value)] = value
                self._add(self._parts(value), depth - 1)

    def _parts(self, value: object) -> Iterable[object]:
        if isinstance(value, np.ndarray):
            self.arrays += [value] if value.dtype.kind == "f" else []
            return value.flat if value.dtype.kind in "fO" else ()
        if isinstance(value, list | tuple | set | frozenset | deque):
            return value
        if isinstance(value, Mapping):
            return value.values()
        if isinstance(value, MethodType):
            return value.__self__, value.__func__
        if isinstance(value, partial):
            return value.func, value.args, value.keywords
        if isinstance(value, FunctionType):
            return () if is_library(value.__module__) else _read_by(value)
        if isinstance(value, ModuleType | type) and is_library_function(value):
            return ()
        if isinstance(value, int | str | np.integer | BuiltinFunctionType | np.ufunc | None) or _is_ours(value):
            return ()
        if hasattr(value, "__dict__"):
            return [part for name, part in vars(value).items() if not name.startswith("__")]
        self.has_others = True
        return [getattr(value, name, None) for name in getattr(value, "__slots__", ())]


class Constants:
    """The doubles that a run had before its first exit.

    A scalar is known by its identity, since an earlier run may have left an equal one behind. The entries of an array
    have none, so only those in local variables count.
    """

    def __init__(self, frames: Iterable[FrameType]) -> None:
        self._scalars: dict[int, SupportsFloat] = {}
        self._entries: set[float] = set()
        for frame in frames:
            local = list(frame.f_locals.values())
            named = Contents(*local, *map(frame.f_globals.get, frame.f_code.co_names))
            self._scalars |= {id(value): value for value in named.doubles}
            arrays = [value for value in local if isinstance(value, np.ndarray)]
            self._entries.update(map(float, Contents(*arrays).doubles))

    def __contains__(self, value: SupportsFloat) -> bool:
        return id(value) in self._scalars or float(value) in self._entries


def _is_other_number(value: object) -> bool:
    """A watched rational is an fmpq too, but knows its field."""
    return (isinstance(value, Fraction | fmpq) and not hasattr(value, "field")) or is_global_mpf(value)


def _is_ours(value: object) -> bool:
    """A field, one of its numbers or matrices, or a problem. An Estimate may hold anything."""
    kind = type(value)
    return kind.__name__ == "mpf" or (kind.__module__.startswith("exactlp.") and not hasattr(kind, "estimate"))


def _read_by(function: FunctionType) -> Iterator[object]:
    yield from (function.__globals__.get(name) for name in function.__code__.co_names)
    yield function.__defaults__
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # not yet assigned
            yield cell.cell_contents
