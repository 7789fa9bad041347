"""Ranges, lists and iterators whose length is a symbol. Each is its item at any index."""

from collections.abc import Callable, Iterable
from typing import Literal, NoReturn, TypeVar, cast

import numpy as np

from exactlp.language.symbols.arrays import COLUMN, ROW, UnknownArray, of_shape, unknown
from exactlp.language.symbols.effects import pin
from exactlp.language.symbols.generic import over_all_branches
from exactlp.language.symbols.numbers import Every, Predicate, Unknown, formula, to_term
from exactlp.language.symbols.sizes import as_number, as_whole, at_its_least, is_same_size, need, place, span
from exactlp.language.symbols.tracer import active_tracer
from exactlp.logic.terms import WHOLE, Symbol, Term, bind, both, fresh, implies, make, substitute, term
from exactlp.reals.masks import Mask
from exactlp.reals.real import ONE, ZERO, Real, coerce, real
from exactlp.reals.relations import All, Relation, relation
from exactlp.reals.unknowns import Listed, Symbolic, spoil
from exactlp.statements.formulas import negation
from exactlp.statements.wholes import canonical, linear_form

T = TypeVar("T")
SKIPPED = object()
"""The item at an index that a comprehension's `if` leaves out."""
_SHAPE = "the items of a list of any length must be numbers, relations, arrays or tuples, all of one shape"


class Many(Listed):
    """Whatever would need to see its items one by one spoils the trace."""

    def __init__(
        self,
        size: Real,
        item: Callable[[Real], object],
        *,
        is_iterator: bool = False,
        form: Literal["plain", "filtered", "nested"] = "plain",
    ) -> None:
        """A filtered one has SKIPPED among its items. A nested one has those of its items."""
        self.size, self._item, self.is_iterator, self.form = size, item, is_iterator, form
        self._maker, self._is_spent = active_tracer(), False

    def taken(self, *forms: str) -> Callable[[Real], object]:
        """The item at an index, for someone who goes through them all, and knows these forms too."""
        if self.form not in ("plain", *forms):
            spoil("a comprehension of any length with an `if` or a second `for` can only go into sum, prod, all or any")
        if self.is_iterator and (self._is_spent or active_tracer() is not self._maker):
            spoil("it goes through an iterator twice, or from inside a loop; make it a list")
        self._is_spent = True
        return self._item

    def listed(self) -> "Many":
        """With its items as they are now."""
        index, value = at_any_index(self.size, self.taken(), _settled, _chosen)
        return Many(self.size, lambda j: _placed(value, {index: as_whole(j)}))

    def as_array(self) -> Symbolic:
        index, value = at_any_index(self.size, self.taken(), lambda item: _settled(_as_entry(item)), _chosen)
        if isinstance(value, UnknownArray) and value.ndim == 1 and index not in to_term(value.size).free:
            need(term(0) < to_term(self.size))  # with no rows, a plain call would not know the width
            return of_shape(_placed(value.entry, {index: ROW()}), self.size, value.size)
        if not isinstance(value, Real | Relation):
            spoil(_SHAPE)
        return of_shape(_placed(value, {index: COLUMN()}), self.size)

    def as_statement(self) -> Relation:
        return self.joined(is_all=True, truth=relation)

    def joined(self, is_all: bool, truth: Callable[[object], Relation]) -> Relation:
        """That all of its items are true, or that any is."""

        def asserted(item: object) -> Term:
            if self.form == "nested" and item is not SKIPPED:
                inner = many(item)
                parts = [inner.joined(is_all, truth)] if inner is not None else map(truth, _items(item))
            else:
                parts = [] if item is SKIPPED else [truth(item)]
            return formula(All(part if is_all else ~part for part in parts))

        index, body = at_any_index(self.size, self.taken("filtered", "nested"), asserted, either_way)
        every = Every(Predicate(body), self.size, index, is_spread=True)
        return every if is_all else ~every

    def reduced(self, op: Literal["sum", "prod", "max", "min"]) -> object:
        """Entry by entry, if its items are arrays."""
        neutral = {"sum": ZERO, "prod": ONE}.get(op)

        def operand(item: object) -> object:
            if item is SKIPPED:
                return neutral
            if neutral is None and isinstance(item, Relation | bool):
                spoil("it takes the max or min of relations; write any or all")
            if self.form != "nested":
                return _settled(item if isinstance(item, np.ndarray | UnknownArray) else real(item))
            if (inner := many(item)) is not None:
                return inner.reduced(op)
            return Unknown(make("add" if op == "sum" else "mul", *map(to_term, (neutral, *_items(item)))))

        item = self.taken() if neutral is None else self.taken("filtered", "nested")
        index, value = at_any_index(self.size, item, operand, _chosen)
        entry = value.entry if isinstance(value, UnknownArray) else value
        result = Unknown(make(op, to_term(self.size), bind(index, to_term(entry))))
        if not isinstance(value, UnknownArray):
            return result
        if op == "prod" or any(index in to_term(side).free for side in value.shape):
            spoil(_SHAPE)
        need(term(0) < to_term(self.size))  # a sum of no arrays is a number
        pin(whole := of_shape(result, *value.shape))  # the largest of one array is that array
        return whole

    def length(self) -> Real:
        if self.is_iterator:
            spoil("an iterator has no length and no index")
        return self.size

    def __getitem__(self, index: object) -> object:
        if isinstance(index, slice):
            start, size = span(index, self.length())
            return Many(size, lambda j: self._item(as_number(start + to_term(j))))
        return self._item(Unknown(place(index, self.length())))

    def _refuse(self, *_: object) -> NoReturn:
        spoil(
            "it needs the items of a range or a list of any length one by one; a proof follows sum, prod, all, any, "
            "max, min and array of it, and a `for` with no `break`, `return` or `else`"
        )

    __iter__ = __next__ = __len__ = __bool__ = __hash__ = __repr__ = __contains__ = _refuse
    __eq__ = __ne__ = __add__ = __radd__ = __mul__ = __rmul__ = __setitem__ = __array__ = _refuse


def _items(value: object) -> Iterable[object]:
    return cast(Iterable[object], value)


def many(source: object) -> Many | None:
    """None if its items can be listed."""
    if isinstance(source, Many):
        return source
    if isinstance(source, UnknownArray):
        return Many(source.shape[0], source.part)
    if isinstance(source, Mask) and isinstance(entries := source.entries, UnknownArray) and entries.ndim == 1:
        return Many(entries.shape[0], lambda j: _placed(entries.entry, {COLUMN: as_whole(j)}))
    return None


def counted(start: object, stop: object, stride: int) -> Many:
    """range(start, stop, stride)."""
    first, last = as_whole(start), as_whole(stop)
    if stride not in (1, -1):
        spoil("a proof knows a range of any length only with the step 1 or -1")
    count, tracer = canonical((last - first) * stride), active_tracer()
    if not _is_evident(count):
        if tracer and tracer.changed is not None:
            need(term(0) <= count)
        elif not Unknown(count) >= 0:
            count = term(0)
    return Many(as_number(count), lambda j: as_number(first + to_term(j) * stride))


def _is_evident(count: Term) -> bool:
    """Whether the domain alone shows that it is not negative."""
    tracer = active_tracer()
    least = {term(1): 1} | (tracer.least if tracer else {})
    form = linear_form(at_its_least(count))
    is_bounded = all(part in least and (factor > 0 or part.value) for part, factor in form.items())
    return is_bounded and sum(factor * least[part] for part, factor in form.items()) >= 0


def zipped(sources: list[Many], is_strict: bool) -> Many:
    gaps = [canonical(to_term(each.size) - to_term(sources[0].size)).value for each in sources]
    known = [int(gap) for gap in gaps if gap is not None]
    if len(known) < len(gaps) or (is_strict and any(known)):
        spoil("it zips things whose lengths are not known to agree")
    items = [each.taken() for each in sources]
    return Many(sources[known.index(min(known))].size, lambda j: tuple([item(j) for item in items]), is_iterator=True)


def at_any_index(
    size: Real, item: Callable[[Real], object], convert: Callable[[object], T], join: Callable[[Term, T, T], T]
) -> tuple[Symbol, T]:
    """An index, and what the item there converts to. Its own indices must be in range at every index."""
    index, tracer = fresh(), active_tracer()
    if tracer:
        tracer.ranges[index()] = to_term(size)
    value, needs = over_all_branches(lambda: convert(item(Unknown(index()))), join)
    need(*(make("all", to_term(size), bind(index, each.guarded())) for each in needs))
    return index, value


def either_way(condition: Term, then: Term, otherwise: Term) -> Term:
    return both(implies(condition, then), implies(negation(condition), otherwise))


def _as_entry(item: object) -> object:
    if isinstance(item, Many):
        return item.as_array()
    return np.asarray(item, dtype=object) if isinstance(item, list | tuple) else item


def _settled(item: object) -> object:
    """The same value, in a form that cannot change, and in which an index can be replaced."""
    if type(item) is tuple:
        return tuple(map(_settled, item))
    if isinstance(item, np.ndarray | UnknownArray):
        if isinstance(item, np.ndarray) and any(isinstance(each, Relation | bool) for each in item.ravel().tolist()):
            spoil("the items of a list of any length are arrays of bools; write np.where(item, 1, 0)")
        pin(item)
        return unknown(item).copy()
    if isinstance(item, Relation | bool) and not isinstance(item, Mask):
        return Predicate(formula(relation(item)))
    if isinstance(item, Many) and not item.is_iterator:
        return item.listed()
    number = None if isinstance(item, Mask) else coerce(item)
    return spoil(_SHAPE) if number is None else number


def _chosen(condition: Term, then: object, otherwise: object) -> object:
    if isinstance(then, Predicate) and isinstance(otherwise, Predicate):
        return Predicate(either_way(condition, then.term, otherwise.term))
    if isinstance(then, Real) and isinstance(otherwise, Real):
        return Unknown(make("where", condition, to_term(then), to_term(otherwise)))
    if isinstance(then, tuple) and isinstance(otherwise, tuple) and len(then) == len(otherwise):
        return tuple(_chosen(condition, *pair) for pair in zip(then, otherwise, strict=True))
    are_arrays = isinstance(then, UnknownArray) and isinstance(otherwise, UnknownArray)
    one, other = cast(UnknownArray, then), cast(UnknownArray, otherwise)
    if not (are_arrays and one.ndim == other.ndim and all(map(is_same_size, one.shape, other.shape))):
        spoil(_SHAPE)
    return of_shape(_chosen(condition, one.entry, other.entry), *one.shape)


def _placed(value: object, indices: dict[Symbol, Term]) -> object:
    def size_of(size: Real) -> Real:
        return as_number(substitute(to_term(size), indices))

    if isinstance(value, tuple):
        return tuple(_placed(part, indices) for part in value)
    if isinstance(value, UnknownArray):
        pin(array := of_shape(_placed(value.entry, indices), *map(size_of, value.shape)))
        return array
    if isinstance(value, Many):
        inner = fresh(WHOLE)
        entry = _placed(value.taken()(Unknown(inner())), indices)
        return Many(size_of(value.size), lambda j: _placed(entry, {inner: as_whole(j)}))
    if isinstance(value, Relation):
        return Predicate(substitute(formula(value), indices))
    return Unknown(substitute(value.term, indices)) if isinstance(value, Unknown) else value
