"""Which fields a user's method is given under watch, and in which wrapper."""

from typing import cast

from exactlp.fields.field import Field
from exactlp.fields.leaks.watch import active_origins
from exactlp.fields.watched.field import Watched, WatchedDoubles


def watched(field: Field) -> Field:
    """The numbers of a user's field cannot be made to report."""
    if isinstance(field, Watched) or not type(field).__module__.startswith("exactlp.fields."):
        return field
    if field.name == "sympy":
        from exactlp.fields.watched.sympy_rationals import WatchedSympy

        return WatchedSympy(field)
    if field.bits is None:
        from exactlp.fields.watched.rationals import WatchedRationals

        return WatchedRationals(field)
    return Watched(field) if field.dtype is object else WatchedDoubles(field)


def declared(field: Field) -> Field:
    """A second field of the run in progress. It is made once, so that a stochastic one goes on drawing."""
    if (origins := active_origins()) is None:
        return watched(field)
    if field.name not in origins.fields:
        origins.fields[field.name] = watched(field.for_run().for_data(origins.data))
    return cast(Field, origins.fields[field.name])
