"""Holding a constant that Python computed against the exact value of its formula."""

import ast
import math
from contextlib import suppress
from decimal import Decimal
from functools import lru_cache
from typing import Any

import numpy as np

from exactlp.base.errors import InputError
from exactlp.base.rationals import to_rational
from exactlp.claims.exact.real import Real, real
from exactlp.claims.exact.unknowns import Outside
from exactlp.claims.language.operators import RATIONALS
from exactlp.claims.language.surroundings import is_library

_NEARNESS = real("1e-14")
"""Relative, between a float and the number that it was meant to be."""
_MACHINE = (float, Decimal, np.number)


class Rounded(Outside):
    """A constant is not what its formula gives. Nor then is one that was computed from it."""


def is_exact_number(value: object) -> bool:
    return isinstance(value, (*RATIONALS, Real)) and not isinstance(value, bool)


def holds_machine_numbers(value: object, depth: int = 8) -> bool:
    if isinstance(value, np.ndarray):
        return value.dtype.kind in "iuf"
    if isinstance(value, _MACHINE):
        return not (isinstance(value, float) and math.isinf(value))
    return depth > 0 and any(holds_machine_numbers(each, depth - 1) for each in (_parts(value) or {}).values())


def _parts(value: Any) -> dict[object, object] | None:
    if isinstance(value, dict):
        return value
    if isinstance(value, list | tuple):
        return dict(enumerate(value))
    kind = type(value)
    is_record = kind.__name__ == "SimpleNamespace" or not is_library(kind.__module__)
    return getattr(value, "__dict__", None) if is_record and not callable(value) else None


@lru_cache(maxsize=1 << 10)
def as_lambda(formula: ast.expr) -> ast.Lambda:
    return ast.copy_location(ast.Lambda(ast.arguments([], [], None, [], [], None, []), formula), formula)


def agree(exact: Any, given: Any) -> bool:
    """Whether Python's value is the exact one, but for the rounding of its floats."""
    if isinstance(given, np.ndarray):
        is_alike = isinstance(exact, np.ndarray) and exact.shape == given.shape
        return is_alike and all(map(agree, np.asarray(exact).ravel().tolist(), np.asarray(given).ravel().tolist()))
    if (parts := _parts(given)) is not None:
        ours = _parts(exact) or {}
        is_alike = type(exact).__name__ == type(given).__name__ and list(ours) == list(parts)
        return is_alike and all(map(agree, ours.values(), parts.values()))
    if not (is_exact_number(exact) and (is_exact_number(given) or holds_machine_numbers(given))):
        return exact is given or (type(exact) in (str, float, bool) and type(exact) is type(given) and exact == given)
    with suppress(ArithmeticError, InputError):
        difference = real(exact) - (given if isinstance(given, Real) else real(to_rational(given)))
        is_float = isinstance(given, float | Decimal | np.floating)
        return (abs(difference) <= _NEARNESS * abs(real(exact)) if is_float else difference == 0).holds()
    return False
