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
from exactlp.claims.language.operators import RATIONALS

_NEARNESS = real("1e-12")
"""Relative, between a float and the number that it was meant to be."""
_MACHINE = (float, Decimal, np.generic)


def is_number(value: object) -> bool:
    return isinstance(value, (*RATIONALS, Real, *_MACHINE)) and not isinstance(value, bool)


def is_in_doubt(value: object, formulas: list[ast.expr | None]) -> bool:
    """A number is, unless it was typed as a whole one. A container is if it holds machine numbers."""
    if is_number(value):
        is_typed = [isinstance(each, ast.Constant) and type(each.value) is int for each in formulas]
        return not (all(is_typed) or (isinstance(value, float) and math.isinf(value)))
    return _holds_machine_numbers(value, depth=8)


def _holds_machine_numbers(value: object, depth: int) -> bool:
    if isinstance(value, np.ndarray) and value.dtype != object:
        return True
    parts = value.values() if type(value) is dict else value if isinstance(value, list | tuple) else ()
    return isinstance(value, _MACHINE) or (depth > 0 and any(_holds_machine_numbers(each, depth - 1) for each in parts))


@lru_cache(maxsize=1 << 10)
def as_lambda(formula: ast.expr) -> ast.Lambda:
    return ast.copy_location(ast.Lambda(ast.arguments([], [], None, [], [], None, []), formula), formula)


def agree(exact: Any, given: Any) -> bool:
    """Whether Python's value is the exact one, or a float that is near it."""
    if isinstance(given, np.ndarray):
        is_alike = isinstance(exact, np.ndarray) and exact.shape == given.shape
        return is_alike and all(map(agree, exact.flat, given.flat))
    if isinstance(given, dict):
        return type(exact) is dict and list(exact) == list(given) and all(map(agree, exact.values(), given.values()))
    if isinstance(given, list | tuple):
        return type(exact) is type(given) and len(exact) == len(given) and all(map(agree, exact, given))
    if not (is_number(given) and is_number(exact)) or isinstance(exact, float):
        return exact is given or (type(exact) in (str, float, bool) and type(exact) is type(given) and exact == given)
    with suppress(ArithmeticError, InputError):
        ours, theirs = real(exact), given if isinstance(given, Real) else real(to_rational(given))
        if isinstance(given, float | Decimal | np.floating) or theirs.q is None:
            return (abs(ours - theirs) <= _NEARNESS * abs(ours)).holds()
        return (ours == theirs).holds()
    return False
