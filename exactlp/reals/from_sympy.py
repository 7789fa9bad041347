"""A closed sympy expression as the exact number that it is. sympy is not imported: whoever made one has done that."""

import operator
from collections.abc import Callable
from functools import reduce
from typing import Protocol

from exactlp.base.errors import InputError, quoted
from exactlp.reals import functions
from exactlp.reals.real import Real, frac, real


class Expr(Protocol):
    is_Rational: bool
    args: tuple["Expr", ...]


def _logarithm(x: Real, base: Real | None = None) -> Real:
    return x.log() if base is None else real(functions.logarithm(x, base))


MEANINGS: dict[str, Callable[..., Real]] = {
    "Add": lambda *terms: reduce(operator.add, terms),
    "Mul": lambda *factors: reduce(operator.mul, factors),
    "Pow": operator.pow,
    "Pi": lambda: functions.pi,
    "Exp1": lambda: frac(1).exp(),
    "GoldenRatio": lambda: (1 + frac(5).sqrt()) / 2,
    "exp": functions.exp,
    "log": _logarithm,
    "sin": functions.sin,
    "cos": functions.cos,
    "tan": lambda x: functions.sin(x) / functions.cos(x),
    "Abs": abs,
    "floor": functions.floor,
    "ceiling": functions.ceil,
    "factorial": functions.factorial,
    "Max": functions.maximum,
    "Min": functions.minimum,
}
"""By the name of sympy's class. Where sympy would give a complex number, ours is undefined."""


def from_sympy(expression: Expr) -> Real:
    kind = type(expression)
    if expression.is_Rational:
        return real(expression)
    if kind.__module__ and kind.__module__.startswith("sympy.") and kind.__name__ in MEANINGS:
        return MEANINGS[kind.__name__](*map(from_sympy, expression.args))
    shown = quoted(str(expression))
    if kind.__name__ == "Float":
        raise InputError(f"the sympy Float {shown} may already be rounded; write sympy.Rational(2, 5)")
    raise InputError(
        f"sympy's {shown} is no number that a claim knows. It takes closed expressions of rationals, pi and E, with "
        "powers, roots, exp, log, sin, cos, tan, Abs, floor, ceiling, factorial, Max and Min"
    )


Real.from_sympy = staticmethod(from_sympy)
