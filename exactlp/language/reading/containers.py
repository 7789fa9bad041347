"""Containers that Python and numpy have, but whose own would wrap, change unannounced, or depend on chance."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, cast

import numpy as np

from exactlp.language.reading.operators import RATIONALS
from exactlp.language.symbols.effects import Frozen, changing
from exactlp.reals import dispatch
from exactlp.reals.masks import Mask
from exactlp.reals.real import Real
from exactlp.reals.relations import relation
from exactlp.reals.unknowns import outside

_LOGICAL = """multiply maximum minimum equal not_equal invert bitwise_and bitwise_or bitwise_xor logical_and
    logical_or logical_xor logical_not"""
"""On bools, numpy's give bools."""


class Bools(np.ndarray[tuple[int, ...], np.dtype[np.bool_]]):
    """numpy's array of bools. Where it meets anything else it is a mask, so that none of numpy's integers arises.

    That goes for a lone bool too, since on symbols a relation stands in its place.
    """

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: object, **options: Any) -> object:
        is_logical = method == "__call__" and ufunc.__name__ in _LOGICAL.split()
        if ufunc in (np.add, np.matmul) and [type(each) for each in inputs] == [Bools, Bools]:
            outside("+ or @ of two arrays of bools, which numpy does not count (write |, or .astype(int))")
        (out,) = options.pop("out", (None,))
        if is_logical and all(isinstance(each, Bools) for each in inputs) and not options:
            result = as_bools(ufunc(*(np.asarray(each) for each in inputs)))
        else:
            result = dispatch.apply_ufunc(ufunc, method, tuple(map(_as_relations, inputs)), options)
        if out is not None:
            out[...] = (
                np.asarray(result) if isinstance(result, Bools | Mask) else outside("a number in an array of bools")
            )
        return result if out is None else out

    def __getitem__(self, index: Any) -> Any:
        return as_bools(np.asarray(self)[index])

    def __iter__(self) -> Iterator[Any]:
        return map(as_bools, np.asarray(self))


def as_bools(values: Any) -> Any:
    return np.asarray(values, bool).view(Bools) if np.ndim(values) else bool(values)


def as_mask(value: object) -> object:
    return Mask(cast(Any, np.frompyfunc(relation, 1, 1))(np.asarray(value))) if isinstance(value, Bools) else value


def _as_relations(value: object) -> object:
    return relation(value) if isinstance(value, bool) else as_mask(value)


def _is_numeric(item: object) -> bool:
    return all(map(_is_numeric, item)) if isinstance(item, tuple | frozenset) else isinstance(item, (*RATIONALS, Real))


def _spelling(item: object) -> str:
    if isinstance(item, tuple | frozenset):
        return f"({', '.join(map(_spelling, item))})"
    is_spelt = item is None or isinstance(item, str) or _is_numeric(item)
    return repr(item) if is_spelt else outside("the order of a set of objects (make it a list)")


def _repeatable(base: type[set[object]] | type[frozenset[object]]) -> type:
    """Python's order of strings in a set changes from run to run. Here it is sorted."""

    def in_order(self: Iterable[object]) -> Iterator[object]:
        items = list(cast(Any, base).__iter__(self))
        return iter(items if all(map(_is_numeric, items)) else sorted(items, key=_spelling))

    def keeping_kind(name: str) -> Callable[..., object]:
        def method(self: object, *others: object) -> object:
            result = getattr(base, name)(self, *others)
            return result if result is NotImplemented else kind(result)

        return method

    operators = [f"__{side}{name}__" for name in ("and", "or", "sub", "xor") for side in ("", "r")]
    methods = [*operators, "copy", "difference", "intersection", "symmetric_difference", "union"]
    kind: type = type(base.__name__, (base,), {"__iter__": in_order} | {name: keeping_kind(name) for name in methods})
    return kind


Set, ImmutableSet = _repeatable(set), _repeatable(frozenset)
FrozenSet = type("set", (Set, Frozen), {})


class DefaultDict(dict[object, object]):
    def __init__(self, make: Callable[[], object], *given: Any) -> None:
        super().__init__(*given)
        self._make = make

    def __missing__(self, key: object) -> object:
        value = self._make()
        changing(self)[key] = value
        return value

    def copy(self) -> "DefaultDict":
        return DefaultDict(self._make, self)
