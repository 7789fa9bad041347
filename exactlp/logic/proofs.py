"""A proof, as data. A step names earlier steps of its theorem by their places, from 0."""

import json
import re
from collections.abc import Mapping
from typing import NamedTuple

from exactlp.logic.intervals import Box, Cut
from exactlp.logic.terms import Symbol, Term


class Axiom(NamedTuple):
    name: str


class Cite(NamedTuple):
    """This is the statement of an earlier theorem of the file, and so is defined and true."""

    formula: Term


class Suppose(NamedTuple):
    formula: Term


class Discharge(NamedTuple):
    """The formula implies the fact, which then no longer supposes it."""

    fact: int
    formula: Term


class Instance(NamedTuple):
    fact: int
    values: Mapping[Symbol, Term]


class Detach(NamedTuple):
    """From an implication, and its premise or each part of that, its conclusion."""

    fact: int
    facts: tuple[int, ...]


class Linear(NamedTuple):
    formula: Term
    facts: tuple[int, ...]


class Nonlinear(NamedTuple):
    formula: Term
    facts: tuple[int, ...]


class Algebra(NamedTuple):
    """An equation, once each atom has been eliminated by its fact."""

    formula: Term
    facts: tuple[int, ...]
    atoms: tuple[Term, ...]


class Intervals(NamedTuple):
    """The formula holds in the box, wherever the terms in `nonzero` are not 0."""

    formula: Term
    box: Box
    nonzero: tuple[Term, ...]
    cuts: tuple[Cut | None, ...]


class MeanValue(NamedTuple):
    function: Term
    low: Term
    high: Term


class Induction(NamedTuple):
    """The theorem itself at these values, if its measure is smaller there and not negative."""

    values: Mapping[Symbol, Term]


Step = (
    Axiom
    | Cite
    | Suppose
    | Discharge
    | Instance
    | Detach
    | Linear
    | Nonlinear
    | Algebra
    | Intervals
    | MeanValue
    | Induction
)


class Theorem(NamedTuple):
    """The statement is meant for all values of its symbols."""

    name: str
    statement: Term
    steps: tuple[Step, ...]
    measure: Term | None = None
    """A whole number that an induction lowers."""


def label(name: str) -> str:
    """A theorem's name, in a form that cannot pass for a line of its statement."""
    is_plain = re.fullmatch(r"[\w<>.-]+", name, re.ASCII)
    return name if is_plain else json.dumps(name).replace(" ", r"\u0020")
