"""Catching a user's field whose arithmetic leaves it, and so would report another precision's results as its own."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from numbers import Integral

import numpy as np
from gmpy2 import mpq

from exactlp.base.errors import InputError, InputWarning
from exactlp.fields.arrays import Scalar
from exactlp.fields.field import Field


def require_closed(field: Field) -> None:
    if not hasattr(field, "name") or not isinstance(getattr(field, "bits", ""), Integral | None):
        raise InputError(f"the field {type(field).__name__} needs a `name`, and `bits`: a whole number, or None")
    if field.bits is None or type(field).__module__.startswith("exactlp."):
        return
    kinds, strays = (type(field.number(mpq(1, 3))), type(field.full(1, mpq(1, 3))[0])), dict(_strays(field))
    for operation, result in strays.items():
        if not isinstance(result, kinds):
            raise InputError(
                f"the field {field.name} changes type: {operation} gives {type(result).__name__}, not "
                f"{kinds[0].__name__}; keep its numbers in a class of their own, or use a format such as bfloat16"
            )
    if strays:
        message = f"in the field {field.name}, {next(iter(strays))} keeps digits that from_rational would round away"
        warnings.warn(message, InputWarning, stacklevel=2)


def _strays(field: Field) -> Iterator[tuple[str, Scalar]]:
    """The operations whose result is no number of the field."""
    a, b, u = field.number(mpq(5, 3)), field.number(mpq(3, 7)), field.array([mpq(2, 3), mpq(6, 7)])
    operations: dict[str, Callable[[], Scalar]] = {
        "a + b": lambda: a + b,
        "a - b": lambda: a - b,
        "a * b": lambda: a * b,
        "a / b": lambda: a / b,
        "1 / a": lambda: 1 / a,
        "a * 7": lambda: a * 7,
        "a ** 2": lambda: a**2,
        "sqrt": lambda: field.sqrt(a),
        "u * a": lambda: (u * a)[0],
        "u / 7": lambda: (u / 7)[0],
        "u.sum()": lambda: (u * u).sum(),
        "dot(u, u)": lambda: field.dot(u, u),
        "a matrix @ u": lambda: (np.outer(u, u) @ u)[0],
    }
    for name, operation in operations.items():
        with suppress(TypeError, NotImplementedError):  # a method that needs this one will say so
            exact = field.exact(result := operation())
            if field.exact(field.number(exact)) != exact:
                yield name, result
