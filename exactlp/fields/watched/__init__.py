"""Which fields a user's method is given under watch, and in which wrapper."""

from exactlp.fields.field import Field
from exactlp.fields.watched.field import Watched


def watched(field: Field) -> Field:
    """float64 has nothing to fear from doubles, and the numbers of a user's field cannot be made to report."""
    is_built_in = type(field).__module__.startswith("exactlp.fields.")
    if isinstance(field, Watched) or field.dtype is not object or not is_built_in:
        return field
    if field.name == "sympy":
        from exactlp.fields.watched.sympy_rationals import WatchedSympy

        return WatchedSympy(field)
    if field.bits is None:
        from exactlp.fields.watched.rationals import WatchedRationals

        return WatchedRationals(field)
    return Watched(field)
