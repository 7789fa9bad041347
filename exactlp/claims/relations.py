"""Statements about exact numbers. A relation keeps its two sides, so that a margin can be reported."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

import numpy as np

from exactlp.base.errors import InputError, Undecided
from exactlp.claims.expression import sign

_SIGNS = {"<": (-1,), "<=": (-1, 0), "==": (0,), "!=": (-1, 1), ">=": (0, 1), ">": (1,)}
_OPPOSITE = {"<": ">=", "<=": ">", "==": "!=", "!=": "==", ">=": "<", ">": "<="}


class Relation(ABC):
    """Combine relations with &, | and ~. As a bool, one is decided rigorously, or raises."""

    @abstractmethod
    def holds(self) -> bool:
        """Raises Undecided if the precision cap is reached."""

    @abstractmethod
    def __invert__(self) -> "Relation": ...

    def __and__(self, other: Any) -> "Relation":
        return All((self, relation(other)))

    def __or__(self, other: Any) -> "Relation":
        return Either((self, relation(other)))

    __rand__, __ror__ = __and__, __or__

    def __bool__(self) -> bool:
        try:
            return self.holds()
        except Undecided as error:
            raise UndecidedBool(
                f"a relation was used as a bool (if, and, or, not, max, a < b < c) while undecided: {error}. "
                "Return it, pass it to assume(), or combine relations with &, | and implies()"
            ) from None


class UndecidedBool(InputError):
    pass


@dataclass(frozen=True, eq=False)
class Comparison(Relation):
    left: Any
    op: str
    right: Any

    def holds(self) -> bool:
        a, b = self.left.q, self.right.q
        order = sign(self.left - self.right) if a is None or b is None else (a > b) - (a < b)
        return order in _SIGNS[self.op]

    def __invert__(self) -> Relation:
        return Comparison(self.left, _OPPOSITE[self.op], self.right)

    @property
    def is_inequality(self) -> bool:
        return self.op not in ("==", "!=")

    @property
    def ordered(self) -> tuple[Any, Any]:
        """The side claimed to be smaller, then the other."""
        return (self.right, self.left) if self.op[0] == ">" else (self.left, self.right)

    def __repr__(self) -> str:
        return f"{self.left} {self.op} {self.right}"


@dataclass(frozen=True, eq=False, repr=False)
class Residual(Comparison):
    """An identity, residual == 0, with the size of the terms that were meant to cancel."""

    scale: Any


@dataclass(frozen=True, eq=False)
class _Junction(Relation):
    parts: tuple[Relation, ...]

    def _any_is(self, wanted: bool) -> bool:
        doubt = None
        for part in self.parts:
            try:
                if part.holds() == wanted:
                    return True
            except Undecided as error:
                doubt = error
        if doubt:
            raise doubt
        return False


class All(_Junction):
    def holds(self) -> bool:
        return not self._any_is(False)

    def __invert__(self) -> Relation:
        return Either(tuple(~part for part in self.parts))

    def all(self) -> "All":
        """As numpy users write it."""
        return self

    def any(self) -> "Either":
        return Either(self.parts)

    def __repr__(self) -> str:
        return " and ".join(map(repr, self.parts)) or "true"


class Either(_Junction):
    def holds(self) -> bool:
        return self._any_is(True)

    def __invert__(self) -> Relation:
        return All(tuple(~part for part in self.parts))

    def __repr__(self) -> str:
        return f"({' or '.join(map(repr, self.parts))})" if self.parts else "the condition"


def relation(value: Any) -> Relation:
    """A relation, a bool, or any collection of them, which must then all hold."""
    if isinstance(value, Relation):
        return value
    if isinstance(value, bool | np.bool_):
        return All(()) if value else Either(())
    if isinstance(value, Iterable) and not isinstance(value, str):
        return All(tuple(map(relation, value)))
    raise InputError(
        f"expected a relation such as `a <= b`, not {'None: is a return missing?' if value is None else repr(value)}"
    )


def implies(premise: Any, conclusion: Any) -> Relation:
    return ~relation(premise) | relation(conclusion)


def iff(one: Any, other: Any) -> Relation:
    return implies(one, other) & implies(other, one)


def vanishes(residual: Any, scale: Any) -> Relation:
    """The identity residual == 0. An audit lets it miss by a stated multiple of epsilon times `scale`."""
    if isinstance(residual, np.ndarray):
        return All(tuple(map(vanishes, residual, np.broadcast_to(np.asarray(scale), residual.shape))))
    return Residual(residual, "==", residual * 0, residual * 0 + scale)


def first_failure(whole: Relation) -> Relation:
    """The smallest piece of a false relation that is false."""
    for part in whole.parts if isinstance(whole, All) else ():
        try:
            if not part.holds():
                return first_failure(part)
        except Undecided:
            continue
    return whole


class Unmet(Exception):
    """The instance does not meet a hypothesis."""


@dataclass
class Hypotheses:
    enforced: bool
    seen: list[Relation]


_hypotheses: ContextVar[Hypotheses | None] = ContextVar("hypotheses", default=None)


@contextmanager
def collecting_hypotheses(enforced: bool) -> Iterator[list[Relation]]:
    """The prover and the optimiser read hypotheses without stopping at them."""
    state = Hypotheses(enforced, [])
    token = _hypotheses.set(state)
    try:
        yield state.seen
    finally:
        _hypotheses.reset(token)


def assume(*hypotheses: Any) -> None:
    """State hypotheses. An instance that does not meet them is not counted."""
    state = _hypotheses.get() or Hypotheses(True, [])
    for hypothesis in map(relation, hypotheses):
        state.seen.append(hypothesis)
        if state.enforced and not hypothesis.holds():
            raise Unmet
