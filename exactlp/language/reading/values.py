"""What a value that Python computed is made of, and whether it is the same as an exact one."""

import math
from collections.abc import MutableSequence
from contextlib import suppress
from decimal import Decimal
from enum import Enum
from functools import partial
from types import ModuleType
from typing import Any

import numpy as np

from exactlp.base.errors import InputError
from exactlp.base.rationals import to_rational
from exactlp.fields import Field
from exactlp.language.reading.operators import RATIONALS
from exactlp.language.reading.surroundings import is_library
from exactlp.language.symbols.effects import FROZEN
from exactlp.reals.arrays import array
from exactlp.reals.real import Real, real
from exactlp.reals.relations import Relation
from exactlp.reals.sympy_hooks import is_sympy

_NEARNESS = real("1e-14")
"""Relative, between a float and the number that it was meant to be."""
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


def _parts(value: Any) -> list[object] | None:
    if isinstance(value, dict):
        return [*value, *value.values()]
    if isinstance(value, list | tuple | set | frozenset | range):
        return [value.start, value.stop, value.step] if isinstance(value, range) else list(value)
    if isinstance(value, partial):
        return [value.args, value.keywords]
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
            return not is_data(given) or (type(exact) is type(given) and bool(exact == given))
        difference = real(exact) - real(to_rational(given) if isinstance(given, _MACHINE) else given)
        is_float = isinstance(given, float | Decimal | np.floating)
        return (abs(difference) <= _NEARNESS * abs(real(exact)) if is_float else difference == 0).holds()
    return False
