"""numpy's functions of single entries, computed in a field, on bare arrays."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import cast

import numpy as np
from gmpy2 import mpq

from exactlp.base.errors import Breakdown
from exactlp.base.rationals import magnitude, power_of_two
from exactlp.fields import elementary, number
from exactlp.fields.arrays import Arithmetic, Array, Scalar, adopted, is_finite

_COMPARING = ("less", "less_equal", "greater", "greater_equal", "equal", "not_equal")
_NO_BOUND = {"maximum": -math.inf, "fmax": -math.inf, "minimum": math.inf, "fmin": math.inf}
"""What None stands for, as in `problem.lower`."""
_TESTS = (np.isfinite, np.isinf, np.isnan, np.signbit)
_WITH_EXPONENT = (np.power, np.float_power, np.ldexp)


def operands_of(field: Arithmetic, ufunc: np.ufunc, given: Sequence[object]) -> list[object]:
    """Each rounded into the field. A bound beyond its range is infinite, and a whole exponent stays as it is."""
    name = ufunc.__name__
    if name == "clip":
        sides = math.inf, -math.inf, math.inf
        return [adopted(field, each, missing=side) for each, side in zip(given, sides, strict=True)]
    if name in _COMPARING or name in _NO_BOUND:
        return [adopted(field, each, missing=_NO_BOUND.get(name, math.nan), enters=name in _NO_BOUND) for each in given]
    if ufunc in _WITH_EXPONENT and len(given) == 2 and np.asarray(given[1]).dtype.kind in "iu":
        return [adopted(field, given[0]), given[1]]
    return [adopted(field, each) for each in given]


def in_field(field: Arithmetic, ufunc: np.ufunc) -> np.ufunc:
    """The same function, for operands that are Python's objects. numpy's own serves where it needs only operators."""
    if ufunc in elementary.NAMES:
        function: Callable[..., object] = partial(field.elementary, elementary.NAMES[ufunc])
    elif ufunc in _OF_NUMBERS:
        function = partial(_OF_NUMBERS[ufunc], field)
    else:
        return ufunc

    def entry(*values: Scalar) -> object:
        if all(map(is_finite, values)):
            return function(*values)
        return ufunc(*(each if isinstance(each, int) else _double(field, each) for each in values))

    return np.frompyfunc(entry, ufunc.nin, ufunc.nout)


def finished(ufunc: np.ufunc, result: object) -> object:
    """With the types that numpy would give."""
    if ufunc in _TESTS:
        return np.asarray(result, dtype=bool)[()]
    if ufunc is np.frexp:
        mantissas, exponents = cast(tuple[Array, Array], result)
        return mantissas, np.asarray(exponents, dtype=int)[()]
    return result


def _double(field: Arithmetic, value: Scalar) -> float:
    return float(field.exact(value)) if is_finite(value) else cast(float, value)


def _exponent(value: mpq) -> int:
    """The least e with |value| < 2^e."""
    near = magnitude(value)
    return near + (abs(value) >= power_of_two(near)) if value else 0


def _frexp(field: Arithmetic, value: Scalar) -> tuple[Scalar, int]:
    exponent = field.decided(_exponent, value)
    return field.scaled(value, -exponent), exponent


def _reciprocal(field: Arithmetic, value: Scalar) -> Scalar:
    if not value:
        raise Breakdown("division by zero")
    return 1 / value


_OF_NUMBERS: dict[np.ufunc, Callable[..., object]] = {
    np.sqrt: lambda field, value: field.sqrt(value),
    np.power: lambda field, base, exponent: field.power(base, exponent),
    np.float_power: lambda field, base, exponent: field.power(base, exponent),
    np.reciprocal: _reciprocal,
    np.fabs: lambda _, value: abs(value),
    np.positive: lambda _, value: value,
    np.conjugate: lambda _, value: value,
    np.sign: lambda field, value: field.from_rational(mpq(int(bool(value > 0)) - int(bool(value < 0)))),
    np.copysign: lambda _, size, sign: -abs(size) if sign < 0 else abs(size),
    np.floor: lambda field, value: number.rounded_to_whole(field, math.floor, value),
    np.ceil: lambda field, value: number.rounded_to_whole(field, math.ceil, value),
    np.trunc: lambda field, value: number.rounded_to_whole(field, math.trunc, value),
    np.rint: lambda field, value: number.rounded_to_whole(field, round, value),
    np.floor_divide: number.floor_divide,
    np.remainder: number.remainder,
    np.frexp: _frexp,
    np.ldexp: lambda field, value, exponent: field.scaled(value, int(exponent)),
    np.isfinite: lambda *_: True,
    np.isinf: lambda *_: False,
    np.isnan: lambda *_: False,
    np.signbit: lambda _, value: bool(value < 0),
}
