"""The comparison of two arrays."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from exactlp.base.errors import InputError
from exactlp.reals.entries import Objects, checked_axis, mapped
from exactlp.reals.expression import Node
from exactlp.reals.relations import All, Either, OfArrays, Relation, Statement, relation
from exactlp.reals.unknowns import Symbolic, spoil


class Mask(OfArrays):
    """The comparison of two arrays. As a statement it speaks of every entry, and &, | and ~ join whole statements.
    In np.where, as an index, and under .all(), .any() and .sum(), they work entry by entry, as in numpy."""

    __slots__ = ("_entries", "is_ambiguous", "whole")

    def __init__(
        self,
        entries: Objects | Symbolic | Callable[[], Mask],
        whole: Relation | None = None,
        ambiguous: bool = False,
    ) -> None:
        self._entries, self.is_ambiguous = entries, ambiguous
        self.whole: Relation = self.all() if whole is None else whole

    @property
    def entries(self) -> Objects | Symbolic:
        if callable(self._entries):  # late, since `(A @ x == b) & (x >= 0)` is a good statement but no mask
            self._entries = self._entries().entries
        return self._entries

    @property
    def op(self) -> str:  # type: ignore[override]
        return self.whole.op

    @property
    def parts(self) -> tuple[Any, ...]:
        return self.whole.parts

    @property
    def symbolic(self) -> bool:
        return self.whole.symbolic

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self.entries.shape)

    @property
    def size(self) -> int:
        return self.astype().size  # type: ignore[no-any-return]

    @property
    def T(self) -> Mask:
        return Mask(self.entries.T)

    def leaves(self) -> Iterator[Relation]:
        if self.is_ambiguous:
            yield self
        yield from self.whole.leaves()

    def holds(self) -> bool:
        return self.whole.holds()

    def tightened(self, shortfall: Node) -> Relation:
        return self.whole.tightened(shortfall)

    def all(self, axis: int | None = None) -> Relation:
        return self._joined(All, axis)

    def any(self, axis: int | None = None) -> Relation:
        return self._joined(Either, axis)

    def _joined(self, join: type[All | Either], axis: int | None) -> Relation:
        entries = self.entries
        axis = checked_axis(axis, entries.ndim)
        if isinstance(entries, Symbolic):
            return relation(entries.joined(join is All, axis))
        if axis is None:
            return join(entries.ravel())
        lines = np.moveaxis(entries, axis, -1)
        return Mask(np.fromiter(map(join, lines), object, len(lines)))

    def astype(self, dtype: object = int) -> Any:
        return self if dtype is bool else np.where(self, 1, 0)

    def sum(self, axis: int | None = None) -> Any:
        return self.astype().sum(axis)

    def mean(self, axis: int | None = None) -> Any:
        return self.astype().mean(axis)

    def negated(self, ambiguous: bool = False) -> Mask:
        return Mask(lambda: _entrywise(operator.invert, self), ~self.whole, ambiguous)

    def __invert__(self) -> Mask:
        return self.negated(ambiguous=True)

    def __and__(self, other: Statement) -> Mask:
        kept = _as_it_is_now(other)
        return Mask(lambda: _entrywise(operator.and_, self, kept), All((self, relation(other))))

    def __or__(self, other: Statement) -> Mask:
        kept = _as_it_is_now(other)
        return Mask(lambda: _entrywise(operator.or_, self, kept), Either((self, relation(other))), _is_array(other))

    def __eq__(self, other: object) -> Mask:  # type: ignore[override]
        return _entrywise(operator.eq, self, other)

    def __ne__(self, other: object) -> Mask:  # type: ignore[override]
        return (self == other).negated(ambiguous=True)

    def __xor__(self, other: object) -> Mask:
        return _entrywise(operator.ne, self, other)

    __rxor__ = __xor__

    def __matmul__(self, other: object) -> Any:
        return self.astype() @ other

    def __len__(self) -> int:
        return len(self.entries)

    def __iter__(self) -> Iterator[Relation]:
        return (_as_relation(each) for each in self.entries)

    def __getitem__(self, index: Any) -> Relation:
        if isinstance(self.entries, Symbolic):
            spoil("it takes an entry of a mask; compare that entry of the vector instead")
        return _as_relation(self.entries[index])

    def __int__(self) -> NoReturn:
        raise InputError("a mask is not one number; write .sum(), .all() or .any()")

    def __array__(self, dtype: object = None, copy: bool | None = None) -> NDArray[np.bool_]:
        if isinstance(self.entries, Symbolic):
            spoil("a mask picks entries, and a proof is for every size; write np.where(mask, x, 0)")
        return np.fromiter(map(bool, self.entries.flat), bool, self.entries.size).reshape(self.shape)

    def __repr__(self) -> str:
        return repr(self.whole)


def _as_relation(part: Objects | Relation) -> Relation:
    return Mask(part) if isinstance(part, np.ndarray) else part


def _as_it_is_now(value: object) -> object:
    if isinstance(value, list | tuple):
        return list(map(_as_it_is_now, value))
    return value.copy() if isinstance(value, np.ndarray) else value


def _is_array(value: object) -> bool:
    return isinstance(value, Mask | np.ndarray)


def _entrywise(function: Callable[..., Relation], *operands: object) -> Mask:
    return Mask(mapped(function, *operands))
