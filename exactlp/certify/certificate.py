"""The evidence for an answer, in the problem's own rows and variables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from gmpy2 import mpq

from exactlp.base.rationals import ZERO
from exactlp.problems.program import LinearProgram

PARTS = {"optimal": ("objective", "x", "y"), "infeasible": ("y",), "unbounded": ("x", "ray")}


@dataclass(frozen=True, repr=False)
class Certificate:
    """Vectors map names to exact rationals, and leave out zeros. docs/certificates.md says what each proves."""

    status: str
    objective: mpq | None = None
    x: Mapping[str, mpq] = field(default_factory=dict)
    y: Mapping[str, mpq] = field(default_factory=dict)
    ray: Mapping[str, mpq] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<Certificate: {self.status}>"


def named(names: Sequence[str], values: Sequence[mpq]) -> dict[str, mpq]:
    return {name: value for name, value in zip(names, values, strict=False) if value}


def in_order(names: Sequence[str], values: Mapping[str, mpq]) -> list[mpq]:
    """The inverse of `named`."""
    return [values.get(name, ZERO) for name in names]


def optimal(problem: LinearProgram, x: Sequence[mpq], y: Sequence[mpq], objective: mpq) -> Certificate:
    return Certificate("optimal", objective, named(problem.column_names, x), named(problem.row_names, y))
