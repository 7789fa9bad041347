"""The functions of claims. Each takes a number, or works on each entry of an array."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from functools import partial, reduce
from typing import Any, Protocol, TypeVar, overload

import numpy as np

from exactlp.reals.arrays import Array, array, entrywise
from exactlp.reals.real import LONGEST, ONE, ZERO, Expression, Number, Real, Residual, choose, is_infinite, node, real
from exactlp.reals.reductions import extreme
from exactlp.reals.relations import Relation, relation
from exactlp.reals.unknowns import Listed, Symbolic
from exactlp.reals.work import spend

A = TypeVar("A", bound=Array)

pi: Real = Expression("pi", ())


class Entrywise(Protocol):
    @overload
    def __call__(self, x: Number | float, /) -> Real: ...
    @overload
    def __call__(self, x: A, /) -> A: ...


def _lifted(function: Callable[[Real], Real]) -> Entrywise:
    def applied(x: object) -> Any:
        return function(x) if isinstance(x, Real) else entrywise(lambda entry: function(real(entry)), x)

    applied.__name__, applied.__doc__ = function.__name__, function.__doc__
    return applied


@_lifted
def sqrt(x: Real) -> Real:
    """The square root."""
    return x.sqrt()


@_lifted
def log(x: Real) -> Real:
    """The natural logarithm."""
    return x.log()


def logarithm(x: object, base: object) -> Any:
    """To a base. A whole power of the base gives a whole number, which no interval could show."""

    def of_entry(value: object, radix: object) -> Real:
        a, b = real(value), real(radix)
        quotient = a.log() / b.log()
        if a.q is not None and b.q is not None and quotient.has_value:
            guess = math.floor(float(quotient.approximately()) + 0.5)
            if abs(guess) <= a.q.height_bits() and b.q**guess == a.q:
                return real(guess)
        return quotient

    return entrywise(of_entry, x, base)


@_lifted
def exp(x: Real) -> Real:
    """The exponential."""
    return x.exp()


@_lifted
def sin(x: Real) -> Real:
    """The sine, of radians."""
    return ZERO if x.q is not None and not x.q else node("sin", x)


@_lifted
def cos(x: Real) -> Real:
    """The cosine, of radians."""
    return ONE if x.q is not None and not x.q else node("cos", x)


@_lifted
def floor(x: Real) -> Real:
    """The largest whole number that is not above x."""
    return x.__floor__()


@_lifted
def ceil(x: Real) -> Real:
    """The least whole number that is not below x."""
    return x.__ceil__()


@_lifted
def sign(x: Real) -> Real:
    """-1, 0 or 1."""
    return choose(x > 0, ONE, choose(x < 0, -ONE, ZERO))


@_lifted
def factorial(x: Real) -> Real:
    """Of a whole number that is not negative."""
    if not x.has_value:
        return node("factorial", x)
    whole = x.__floor__()
    if not ((whole == x) & (whole >= 0)).holds():
        return Expression("undefined", (), "factorial of a number that is negative or not whole")
    n = int(whole.q.p)
    if n * n.bit_length() > LONGEST:
        return node("factorial", whole)
    spend(n)
    return real(math.factorial(n))


def _extreme(side: int, values: tuple[object, ...]) -> object:
    if len(values) == 1:
        whole = array(values[0], copy=False)
        return whole.max() if side > 0 else whole.min()

    def of_two(a: object, b: object) -> Real:
        """An infinity on the losing side drops out. `real` refuses one that would win."""
        if is_infinite(a):
            return real(b if a * side < 0 else a)
        if is_infinite(b):
            return real(a if b * side < 0 else b)
        return extreme(side, real(a), real(b))

    return reduce(partial(entrywise, of_two), values)


class Extreme(Protocol):
    @overload
    def __call__(self, x: Array | Iterable[Number], /) -> Real: ...
    @overload
    def __call__(self, a: Number, b: Number, /, *more: Number) -> Real: ...
    @overload
    def __call__(self, a: A, b: A | Number, /, *more: A | Number) -> A: ...
    @overload
    def __call__(self, a: Number, b: A, /, *more: A | Number) -> A: ...


def _extreme_function(side: int, name: str) -> Extreme:
    def function(*values: object) -> Any:
        """Of the entries of one array; or of several numbers or arrays, entry by entry."""
        return _extreme(side, values)

    function.__name__ = name
    return function


maximum, minimum = _extreme_function(1, "maximum"), _extreme_function(-1, "minimum")


def where(condition: object, then: object, otherwise: object) -> Any:
    """numpy's `where`. Only the value that is chosen need be defined."""

    def pick(test: Relation | Real, a: object, b: object) -> Real:
        return choose(test != 0 if isinstance(test, Real) else relation(test), real(a), real(b))

    return entrywise(pick, condition, then, otherwise)


def prod(x: Array | Iterable[Number]) -> Real:
    """The product of all entries."""
    return real(array(x if isinstance(x, np.ndarray | Symbolic | Listed) else list(x), copy=False).prod())


def vanishes(residual: Array | Number, scale: Array | Number) -> Relation:
    """The identity residual == 0. An audit lets it miss by a stated multiple of epsilon times `scale`."""
    if isinstance(residual, Array) and not residual.size:
        return residual == 0
    return entrywise(_residual, residual, scale)


def _residual(residual: object, scale: object) -> Relation:
    return Residual(real(residual), real(scale), ZERO)
