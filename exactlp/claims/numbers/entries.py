"""What all arrays share: operators that work entry by entry, and the masks that their comparisons give."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from exactlp.base.errors import InputError
from exactlp.claims.numbers.machine_integers import as_objects
from exactlp.claims.numbers.real import ONE, ZERO, Real, choose, is_infinite, real, symbol
from exactlp.claims.numbers.relations import All, Either, Every, KnownToNumpy, Relation, Statement, relation
from exactlp.claims.numbers.symbols import spoil
from exactlp.claims.numbers.work import spend

if TYPE_CHECKING:
    from exactlp.claims.numbers.arrays import Array

Objects = NDArray[np.object_]
_Binary = Callable[[Any, Any], Any]


def entrywise(function: Callable[..., Any], *operands: Any) -> Any:
    """Apply a function of numbers or relations, with numpy's broadcasting."""
    parts = [each.entries if isinstance(each, Mask) else each for each in operands]
    if any(isinstance(each, Symbolic) for each in parts):
        vectors = [each for each in parts if isinstance(each, Symbolic | np.ndarray | list | tuple)]
        if not all(
            isinstance(each, GenericEntry) and each.size is getattr(vectors[0], "size", None) for each in vectors
        ):
            spoil("entry by entry, it combines a vector of any size with a matrix, or with a vector of another size")
        result = function(*(each.entry if isinstance(each, GenericEntry) else _exact(each) for each in parts))
        vector = next(each for each in vectors if isinstance(each, GenericEntry))
        whole = type(vector)(result, vector.size)
        return Mask(whole) if isinstance(result, Relation) else whole
    if not any(isinstance(each, np.ndarray | list | tuple) for each in parts):
        return function(*map(_exact, parts))
    results = np.frompyfunc(function, len(parts), 1)(*map(objects, parts))
    if not isinstance(results, np.ndarray):
        return results
    spend(results.size)
    from exactlp.claims.numbers.arrays import Array

    is_mask = isinstance(results.flat[0], Relation) if results.size else function in COMPARISONS.values()
    return Mask(results) if is_mask else results.view(Array)


def checked_axis(axis: int | None, ndim: int) -> int | None:
    """The axis counted from 0, or None if all entries are meant."""
    if axis is None:
        return None
    if isinstance(axis, tuple) or not -ndim <= operator.index(axis) < ndim:
        raise InputError(f"an array of {ndim} dimensions has no axis {axis}")
    return None if ndim == 1 else operator.index(axis) % ndim


def _exact(value: Any) -> Any:
    if isinstance(value, Real | Relation) or is_infinite(value):
        return value
    return relation(value) if isinstance(value, bool | np.bool_) else real(value)


def objects(value: Any) -> Objects:
    """A plain numpy array of exact numbers or relations."""
    if isinstance(value, np.ndarray) and isinstance(value, KnownToNumpy):
        return np.asarray(value)
    if isinstance(value, Real | Relation):
        single = np.empty((), object)
        single[()] = value
        return single
    given = as_objects(value)
    return np.fromiter(map(_exact, given.flat), object, given.size).reshape(given.shape)


OPERATORS: dict[str, _Binary] = {
    name: getattr(operator, name) for name in ("add", "sub", "mul", "truediv", "floordiv", "mod", "pow")
}
COMPARISONS: dict[str, _Binary] = {name: getattr(operator, name) for name in ("lt", "le", "gt", "ge", "eq")}


def _forward(function: _Binary) -> _Binary:
    def method(self: Any, other: Any) -> Any:
        if other is None or (isinstance(other, Symbolic) and not isinstance(other, GenericEntry)):
            return NotImplemented
        return entrywise(function, self, other)

    return method


def _reflected(function: _Binary) -> _Binary:
    return lambda self, other: entrywise(function, other, self)


def with_entrywise_operators(kind: type, comparisons: bool = True) -> None:
    """Give a class the operators that it does not define itself."""
    methods = {f"__{name}__": _forward(f) for name, f in (OPERATORS | (COMPARISONS if comparisons else {})).items()}
    methods |= {f"__r{name}__": _reflected(f) for name, f in OPERATORS.items()}
    if comparisons:
        methods["__ne__"] = lambda self, other: NotImplemented if other is None else (self == other).negated()
    for name, method in methods.items():
        if name not in vars(kind):
            setattr(kind, name, method)


class Symbolic(KnownToNumpy):
    """An array of any size. Whatever would need to see its entries spoils the trace."""

    def _refuse(self, what: str, advice: str = "") -> NoReturn:
        spoil(f"{what} needs the entries of an array, and a proof is for every size" + f"; {advice}" * bool(advice))

    def __iter__(self) -> NoReturn:
        self._refuse("a loop", "write it with whole vectors, as in abs(x).sum() or (x >= 0).all()")

    def __len__(self) -> NoReturn:
        self._refuse("a function that counts", "write len(x) or x.shape[0] in the claim itself")

    def __array__(self, *_: object, **__: object) -> NoReturn:
        self._refuse("np.array or np.asarray", "leave it out")

    def __setitem__(self, *_: object) -> NoReturn:
        self._refuse("an assignment to an entry", "write np.where")

    def __bool__(self) -> NoReturn:
        self._refuse("the truth of an array", "compare it")

    def __hash__(self) -> NoReturn:
        self._refuse("a lookup")

    def __repr__(self) -> NoReturn:
        self._refuse("text")

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("_") or not hasattr(np.ndarray, name):
            raise AttributeError(name)
        self._refuse(f".{name}")


class GenericEntry(Symbolic):
    """A vector of any size, as its entry at any index."""

    ndim = 1

    def __init__(self, entry: Any, size: Real) -> None:
        self.entry, self.size, self.shape = entry, size, (size,)

    def bound(self, op: str) -> Real:
        return symbol(op, (self.entry, self.size))


class Mask(Relation):
    """The comparison of two arrays. As a statement it speaks of every entry, and &, | and ~ join whole statements.
    In np.where, as an index, and under .all(), .any() and .sum(), they work entry by entry, as in numpy."""

    __slots__ = ("_entries", "is_ambiguous", "whole")
    is_mask = True

    def __init__(
        self,
        entries: Objects | GenericEntry | Callable[[], Mask],
        whole: Relation | None = None,
        ambiguous: bool = False,
    ) -> None:
        self._entries, self.is_ambiguous = entries, ambiguous
        self.whole: Relation = self.all() if whole is None else whole

    @property
    def entries(self) -> Any:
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
    def T(self) -> Mask:
        return Mask(self.entries.T)

    def leaves(self) -> Iterator[Relation]:
        if self.is_ambiguous:
            yield self
        yield from self.whole.leaves()

    def holds(self) -> bool:
        return self.whole.holds()

    def tightened(self, shortfall: Real) -> Relation:
        return self.whole.tightened(shortfall)

    def all(self, axis: int | None = None) -> Relation:
        entries = self.entries
        return Every(entries.entry, entries.size) if isinstance(entries, GenericEntry) else self._joined(All, axis)

    def any(self, axis: int | None = None) -> Relation:
        entries = self.entries
        return ~Every(~entries.entry, entries.size) if isinstance(entries, GenericEntry) else self._joined(Either, axis)

    def _joined(self, join: type[All | Either], axis: int | None) -> Relation:
        if axis is None or self.entries.ndim == 1:
            return join(self.entries.flat)
        lines = np.moveaxis(self.entries, axis, -1)
        return Mask(np.fromiter(map(join, lines), object, len(lines)))

    def astype(self, _: object = int) -> Array:
        return entrywise(lambda entry: choose(entry, ONE, ZERO), self)  # type: ignore[no-any-return]

    def sum(self, axis: int | None = None) -> Any:
        return self.astype().sum(axis)

    def mean(self, axis: int | None = None) -> Any:
        return self.astype().mean(axis)

    def negated(self, ambiguous: bool = False) -> Mask:
        return Mask(lambda: entrywise(operator.invert, self), ~self.whole, ambiguous)

    def __invert__(self) -> Mask:
        return self.negated(ambiguous=True)

    def __and__(self, other: Statement) -> Mask:
        return Mask(lambda: entrywise(operator.and_, self, other), All((self, relation(other))))

    def __or__(self, other: Statement) -> Mask:
        return Mask(lambda: entrywise(operator.or_, self, other), Either((self, relation(other))), _is_array(other))

    def __eq__(self, other: object) -> Mask:  # type: ignore[override]
        return entrywise(operator.eq, self, other)  # type: ignore[no-any-return]

    def __ne__(self, other: object) -> Mask:  # type: ignore[override]
        return (self == other).negated(ambiguous=True)

    def __xor__(self, other: object) -> Mask:
        return entrywise(operator.ne, self, other)  # type: ignore[no-any-return]

    __rxor__ = __xor__

    def __matmul__(self, other: Any) -> Any:
        return self.astype() @ other

    def __len__(self) -> int:
        return len(self.entries)

    def __iter__(self) -> Iterator[Relation]:
        return (Mask(each) if isinstance(each, np.ndarray) else each for each in iter(self.entries))

    def __getitem__(self, index: Any) -> Relation:
        if isinstance(self.entries, GenericEntry):
            spoil("it takes an entry of a mask; compare that entry of the vector instead")
        part = self.entries[index]
        return Mask(part) if isinstance(part, np.ndarray) else part

    def __int__(self) -> NoReturn:
        raise InputError("a mask is not one number; write .sum(), .all() or .any()")

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[np.bool_]:
        if isinstance(self.entries, GenericEntry):
            spoil("a mask picks entries, and a proof is for every size; write np.where(mask, x, 0)")
        return np.fromiter(map(bool, self.entries.flat), bool, self.entries.size).reshape(self.shape)

    def __repr__(self) -> str:
        return repr(self.whole)


def _is_array(value: object) -> bool:
    return isinstance(value, Mask | np.ndarray)


with_entrywise_operators(Mask, comparisons=False)
