"""A method's iterates, for a claim or a study to look at."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Any

from gmpy2 import mpq

from exactlp.base.rationals import to_rational
from exactlp.base.sparse import SparseMatrix
from exactlp.fields import Field, get_field
from exactlp.fields.leaks.watch import note_use
from exactlp.fields.watched import watched
from exactlp.methods.registry import Method, get_method, resolved
from exactlp.methods.run import default_tolerance
from exactlp.problems.program import LinearProgram
from exactlp.problems.standard_form import numbers_in

if TYPE_CHECKING:
    from exactlp.methods.drivers.karmarkar import SimplexPoint


def iterates(problem: LinearProgram, method: str | Method, field: str | Field = "float64") -> Iterator[Any]:
    """Every iterate, with the attributes of docs/methods.md. The run may be endless, or end in Stop."""
    arithmetic = get_field(field).for_run().for_data(partial(numbers_in, problem))
    note_use(arithmetic)
    if callable(resolved(method)):
        arithmetic = watched(arithmetic)
    return iter(get_method(method)(problem, arithmetic, default_tolerance(arithmetic)))


def normal_form_iterates(
    field: str | Field, A: SparseMatrix, c: Sequence[mpq], alpha: mpq | Fraction, *, line_search: bool = False
) -> Iterator["SimplexPoint"]:
    """Karmarkar's run from the centre of a normal form. A step that lowers the potential too little raises Stop."""
    from exactlp.methods.drivers.karmarkar import iterates

    return iterates(get_field(field), A, list(map(to_rational, c)), to_rational(alpha), search=line_search)
