"""What a value that Python computed is made of, and whether it is the same as an exact one."""

import inspect
import math
from collections.abc import Iterator, MutableSequence
from contextlib import suppress
from decimal import Decimal
from enum import Enum
from functools import partial
from types import FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from exactlp.base.errors import InputError
from exactlp.base.rationals import to_rational
from exactlp.fields import Field
from exactlp.language.reading.library_names import meaning_of
from exactlp.language.reading.operators import RATIONALS
from exactlp.language.reading.sources import definition_of
from exactlp.language.reading.surroundings import is_authors, is_library
from exactlp.language.symbols.effects import FROZEN
from exactlp.reals.arrays import array
from exactlp.reals.real import Real, real
from exactlp.reals.relations import Relation
from exactlp.reals.sympy_hooks import is_sympy

_NEARNESS = real("1e-9")
"""Relative, between a float and the number that its own history gives exactly. Past this, Python has lost its way."""
_MACHINE = (float, Decimal, np.number)


def is_exact_number(value: object) -> bool:
    return isinstance(value, (*RATIONALS, Real)) and not isinstance(value, bool)


def is_data(value: object) -> bool:
    """All but code, which is read in its turn."""
    return not (callable(value) or isinstance(value, ModuleType | Field)) or _parts(value) is not None


def holds_machine_numbers(value: object, depth: int = 8) -> bool:
    if isinstance(value, np.ndarray):
        return value.dtype.kind in "iuf"
    if isinstance(value, _MACHINE):
        return not (isinstance(value, float) and math.isinf(value))
    return depth > 0 and any(holds_machine_numbers(each, depth - 1) for each in _parts(value) or ())


def can_change(value: object, depth: int = 8) -> bool:
    if isinstance(value, tuple | frozenset):
        return not depth or any(can_change(each, depth - 1) for each in value)
    return isinstance(value, np.ndarray | MutableSequence) or not (isinstance(value, range) or _parts(value) is None)


def with_parts(value: object, depth: int = 8) -> Iterator[object]:
    """It, and one of each kind of what it holds; but all the code."""
    yield value
    parts = _parts(value) if depth else None
    for part in {type(each) if is_exact_number(each) else id(each): each for each in parts or ()}.values():
        yield from with_parts(part, depth - 1)


def _parts(value: Any) -> list[object] | None:
    if isinstance(value, dict):
        return [*value, *value.values()]
    if isinstance(value, set | frozenset):
        return list(set(value))  # the language's own refuse to give an order
    if isinstance(value, list | tuple | range):
        return [value.start, value.stop, value.step] if isinstance(value, range) else list(value)
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, MethodType):
        return [value.__self__]
    kind = type(value)
    if isinstance(value, type | Enum) or (is_library(kind.__module__) and kind.__name__ != "SimpleNamespace"):
        return None
    return _parts({name: each for name, each in sorted(attributes_of(value).items()) if name != FROZEN})


def attributes_of(value: object) -> dict[str, object]:
    slots = [name for each in type(value).__mro__ for name in vars(each).get("__slots__", ()) if hasattr(value, name)]
    return {name: getattr(value, name) for name in (*slots, *getattr(value, "__dict__", ()))}


def agree(exact: Any, given: Any) -> bool:
    """Whether Python's value is the exact one, but for the rounding of its floats."""
    if isinstance(given, np.ndarray):
        is_alike = np.shape(exact) == given.shape
        return is_alike and all(map(agree, np.asarray(exact).ravel().tolist(), np.asarray(given).ravel().tolist()))
    if isinstance(given, set | frozenset) and isinstance(exact, set | frozenset):
        if all(is_exact_number(each) or isinstance(each, float) for each in (*set(exact), *given)):
            return agree(sorted(exact), sorted(given))
        others = [each for each in given if holds_machine_numbers(each) or each not in exact]
        items = list(set(exact))
        return len(exact) == len(given) and all(any(agree(ours, each) for ours in items) for each in others)
    if (parts := _parts(given)) is not None:
        ours = _parts(exact)
        return ours is not None and len(ours) == len(parts) and all(map(agree, ours, parts))
    with suppress(ArithmeticError, TypeError, ValueError, InputError):
        if isinstance(given, bool | np.bool_ | Relation):
            return isinstance(exact, bool | Relation) and bool(exact) == bool(given)
        if is_sympy(given, "MatrixBase"):
            return agree(np.asarray(exact), array(given))
        if not (is_exact_number(given) or holds_machine_numbers(given) or is_sympy(given, "Basic")):
            return (
                type(exact) is type(given) and bool(exact == given) if is_data(given) else _is_same_code(exact, given)
            )
        difference = real(exact) - real(to_rational(given) if isinstance(given, _MACHINE) else given)
        is_float = isinstance(given, float | Decimal | np.floating)
        return (abs(difference) <= _NEARNESS * (abs(real(exact)) or 1) if is_float else difference == 0).holds()
    return False


def is_identical(again: object, given: object) -> bool:
    """Of two values of plain Python: to the last bit."""
    if isinstance(given, np.ndarray) and isinstance(again, np.ndarray):
        return is_identical(np.asarray(again).tolist(), np.asarray(given).tolist())
    if isinstance(given, set | frozenset):
        return given == again
    if (parts := _parts(given)) is not None:
        others = _parts(again)
        return others is not None and len(others) == len(parts) and all(map(is_identical, others, parts))
    if again is given or not is_data(given):
        return again is given or (is_authors(again) and is_authors(given) and _is_same_code(again, given))
    with suppress(ArithmeticError, TypeError, ValueError, InputError):
        return type(again) is type(given) and bool(again == given)
    return False


def _is_same_code(exact: object, given: object) -> bool:
    """The author's function is known by its line, and a library's by its meaning."""
    if found := meaning_of(given):
        return found[0] is exact
    ours, theirs = (inspect.unwrap(each) if isinstance(each, FunctionType) else each for each in (exact, given))
    if not (is_authors(ours) and is_authors(theirs)):
        return True
    assert isinstance(ours, FunctionType) and isinstance(theirs, FunctionType)
    written = definition_of(theirs)
    return ours.__code__.co_firstlineno in (theirs.__code__.co_firstlineno, written and written.node.lineno)
