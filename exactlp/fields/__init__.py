"""Number systems. An algorithm takes a Field and never asks which one it has."""

import copyreg
import inspect
import re
from functools import cache

from exactlp.base import limits
from exactlp.base.errors import InputError, unknown_name
from exactlp.base.user_files import Definition
from exactlp.fields.arrays import Array, Scalar
from exactlp.fields.binary_format import NAMED, parse_format
from exactlp.fields.closure import require_closed
from exactlp.fields.field import Field
from exactlp.fields.matrix import Matrix

__all__ = ["Array", "Field", "Matrix", "Scalar", "get_field", "second_field"]


def get_field(field: str | Field) -> Field:
    """The field of this name, such as `float64`, `mp:113`, `bfloat16:round=up` or `FILE.py::NAME`, or the one given."""
    if isinstance(field, Field):
        require_closed(field)
        return field
    if definition := Definition.named(str(field)):
        return _from_file(definition)
    name = re.sub("^mpmath:", "mp:", str(field).strip().lower())
    if (format := parse_format(name)) and format != NAMED["float64"]:
        from exactlp.fields.hardware import Hardware

        return Hardware(format)
    return _named("float64" if format else name)


def second_field(field: str | Field) -> Field:
    """A field in which a method computes a part of its work. Its row then names both, and has no leak."""
    from exactlp.fields.watched import declared

    return declared(get_field(field))


@cache
def _from_file(definition: Definition) -> Field:
    found = definition.load()
    if isinstance(found, type) and issubclass(found, Field):
        if inspect.isabstract(found):
            raise InputError(f"{definition} must define {', '.join(sorted(found.__abstractmethods__))}")
        try:
            inspect.signature(found).bind()
        except TypeError:
            raise InputError(f"{definition} takes arguments; make an instance in the file, and name that") from None
        found = found()
    if not isinstance(found, Field):
        raise InputError(f"{definition} is not an exactlp.Field")
    require_closed(found)
    # A worker cannot import the file, so it is sent the source.
    vars(found)["_definition"] = definition
    copyreg.pickle(type(found), lambda field: (_from_file, (vars(field)["_definition"],)))
    return found


@cache
def _named(name: str) -> Field:
    # Each field's libraries load only when it is asked for.
    if name == "float64":
        from exactlp.fields.float64 import Float64

        return Float64()
    if name == "rational":
        from exactlp.fields.rational import Rationals

        return Rationals()
    if name == "sympy":
        from exactlp.fields.sympy_rationals import SympyRationals

        return SympyRationals()
    match = re.fullmatch(r"(mp|ball):([0-9]{1,30})", name)
    if not match:
        known = ["mp:BITS", "rational", "sympy", "ball:BITS", "ieee:PRECISION:EMAX", *NAMED]
        raise unknown_name("field", name, known, most=14)
    bits = int(match[2])
    if not limits.MIN_BITS <= bits <= limits.MAX_BITS:
        raise InputError(f"{name} is past the limits on precision ({limits.MIN_BITS} to {limits.MAX_BITS} bits)")
    if match[1] == "mp":
        from exactlp.fields.multiprecision import Multiprecision

        return Multiprecision(bits)
    from exactlp.fields.ball import Balls

    return Balls(bits)
