"""Number systems. An algorithm takes a Field and never asks which one it has."""

import re
from functools import cache

from exactlp.base import limits
from exactlp.base.errors import InputError, unknown_name
from exactlp.fields.field import Field

__all__ = ["Field", "get_field"]


def get_field(field: str | Field) -> Field:
    """The field named `float64`, `mp:BITS`, `rational` or `ball:BITS`. A Field is returned as it is."""
    return field if isinstance(field, Field) else _named(str(field).strip().lower())


@cache
def _named(name: str) -> Field:
    # Each field's libraries load only when it is asked for.
    if name == "float64":
        from exactlp.fields.float64 import Float64

        return Float64()
    if name == "rational":
        from exactlp.fields.rational import Rationals

        return Rationals()
    match = re.fullmatch(r"(mp|ball):([0-9]{1,30})", name)
    if not match:
        raise unknown_name("field", name, ["float64", "mp:BITS", "rational", "ball:BITS"])
    bits = int(match[2])
    if not limits.MIN_BITS <= bits <= limits.MAX_BITS:
        raise InputError(f"{name} is past the limits on precision ({limits.MIN_BITS} to {limits.MAX_BITS} bits)")
    if match[1] == "mp":
        from exactlp.fields.multiprecision import Multiprecision

        return Multiprecision(bits)
    from exactlp.fields.ball import Balls

    return Balls(bits)
