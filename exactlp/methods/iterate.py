"""What a method hands to whoever runs it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import NamedTuple, Protocol

from gmpy2 import mpq

from exactlp.base.errors import InputError
from exactlp.base.sparse import SparseMatrix
from exactlp.fields import Array, Field, Matrix, Scalar

FAR = math.inf


class Iterate(Protocol):
    @property
    def distance(self) -> mpq | float:
        """The method's own guess of its relative error. It decides only when the real residuals are measured."""

    def estimate(self) -> "Estimate": ...


class LinearSystem(NamedTuple):
    """What a step from an iterate solves with: A diag(weights) A', or the square A itself if there are no weights."""

    A: SparseMatrix
    weights: list[mpq] | None = None


@dataclass(frozen=True, repr=False)
class Estimate:
    """A point x and row duals y of the original problem, in the field or as rationals. A user's method yields these."""

    x: Sequence[Scalar] | Array
    y: Sequence[Scalar] | Array
    distance: mpq | float = 0
    _: KW_ONLY
    watch: Mapping[str, Scalar | float | Array | Matrix] | None = None
    """For a trace, by name: numbers, and matrices whose condition numbers are wanted."""

    def estimate(self) -> "Estimate":
        return self

    def __repr__(self) -> str:
        return f"<Estimate: {len(self.x)} values and {len(self.y)} duals>"


class Stop(Exception):
    """A method ends without an optimum."""

    def __init__(self, status: str, message: str) -> None:
        super().__init__(message)
        self.status = status


def require_dense_room(what: str, rows: int, columns: int, field: Field) -> None:
    if rows * columns > field.dense_limit:
        raise InputError(
            f"{what} would be a dense {rows} x {columns} matrix, past the limit of {field.dense_limit:,} "
            f"entries in {field.name}; use the method exact, or predictor-corrector in float64 or mp"
        )


def require_exact_room(rows: int, field: Field) -> None:
    """Exact normal equations are dense, however sparse the problem."""
    if field.bits is None:
        require_dense_room("the normal equations", rows, rows, field)
