"""What a user's method asks a trace to show: `Estimate(x, y, watch={"mu": mu, "system": M})`."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from exactlp.base.errors import InputError, Overflow, quoted
from exactlp.base.rationals import to_rational
from exactlp.base.sparse import SparseMatrix
from exactlp.fields import Field, Matrix, Scalar
from exactlp.studies.conditioning import condition_of
from exactlp.studies.rows import Magnitude, magnitude_of


class Quantity(NamedTuple):
    value: Magnitude | None
    """None if a number is not finite, or a matrix is singular or too large."""
    is_condition: bool


def quantities(field: Field, watch: object) -> dict[str, Quantity]:
    if watch is None:
        return {}
    if not isinstance(watch, Mapping) or not all(isinstance(name, str) for name in watch):
        raise InputError('watch is a dictionary with names for keys, such as {"mu": mu}')
    return {name: _quantity(field, name, value) for name, value in watch.items()}


def _quantity(field: Field, name: str, value: object) -> Quantity:
    if isinstance(value, Matrix | SparseMatrix):
        value = value.dense() if isinstance(value, Matrix) else value.to_dense()
    if value is None:
        return Quantity(None, False)
    entries = np.array(value, dtype=object)
    if entries.ndim not in (0, 2):
        raise InputError(
            f"watch {quoted(name)} has the shape {entries.shape}; give a matrix, or a number such as np.linalg.norm(v)"
        )
    try:
        exact = [_exact(field, entry) for entry in entries.flat]
    except Overflow:
        return Quantity(None, entries.ndim == 2)
    except (TypeError, ValueError, AttributeError):
        raise InputError(f"watch {quoted(name)} is a {type(value).__name__}, not a number or a matrix") from None
    if entries.ndim == 0:
        return Quantity(magnitude_of(exact[0]), False)
    found = condition_of(np.array(exact, dtype=object).reshape(entries.shape).tolist())
    return Quantity(magnitude_of(found) if found else None, True)


def _exact(field: Field, value: Scalar | float) -> mpq:
    if isinstance(value, float | np.floating) and not np.isfinite(value):
        raise Overflow
    return field.exact(value) if isinstance(value, field.number_type) else to_rational(value)
