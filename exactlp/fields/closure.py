"""Catching a user's field whose arithmetic leaves it, and so would report another precision's results as its own."""

import warnings
from collections.abc import Iterator

import numpy as np
from gmpy2 import mpq

from exactlp.base.errors import InputError, InputWarning
from exactlp.fields.arrays import Scalar
from exactlp.fields.field import Field


def require_closed(field: Field) -> None:
    if not isinstance(getattr(field, "name", None), str) or not isinstance(getattr(field, "bits", ""), int | None):
        raise InputError(f"the field {type(field).__name__} needs a `name`, and `bits`: a whole number, or None")
    if field.bits is None or type(field).__module__.startswith("exactlp."):
        return
    kind = type(field.full(1, mpq(1, 3))[0]), type(field.number(mpq(1, 3)))
    results = dict(_results(field))
    for operation, result in results.items():
        if not isinstance(result, kind):
            raise InputError(
                f"the field {field.name} changes type: {operation} gives {type(result).__name__}, not "
                f"{kind[1].__name__}; keep its numbers in a class of their own, or use a format such as bfloat16"
            )
    for operation, result in results.items():
        if field.exact(field.number(field.exact(result))) != field.exact(result):
            message = f"in the field {field.name}, {operation} keeps digits that from_rational would round away"
            warnings.warn(message, InputWarning, stacklevel=2)
            return


def _results(field: Field) -> Iterator[tuple[str, Scalar]]:
    a, b, u = field.number(mpq(5, 3)), field.number(mpq(3, 7)), field.array([mpq(2, 3), mpq(6, 7)])
    yield from {"a + b": a + b, "a - b": a - b, "a * b": a * b, "a / b": a / b, "-a": -a, "abs(a)": abs(a)}.items()
    yield from {"1 - a": 1 - a, "3 * a": 3 * a, "a / 3": a / 3, "a ** 2": a**2, "sqrt": field.sqrt(a)}.items()
    yield from {"u * a": (u * a)[0], "u / 3": (u / 3)[0], "u + u": (u + u)[0], "u.sum()": u.sum()}.items()
    yield from {"dot(u, u)": field.dot(u, u), "u @ u": u @ u, "a matrix @ u": (np.outer(u, u) @ u)[0]}.items()
