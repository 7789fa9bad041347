"""The functions of Python and of its standard library that the language has, each with its meaning."""

import bisect
import builtins
import functools
import heapq
import itertools
import math
import operator
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from types import NoneType
from typing import Any, Literal

import numpy as np

from exactlp.base.errors import InputError, Undecided
from exactlp.base.rationals import to_fraction
from exactlp.language.reading import operators
from exactlp.language.reading.containers import DefaultDict, ImmutableSet, Set
from exactlp.language.symbols.effects import FrozenDict, changing, once, pin
from exactlp.language.symbols.numbers import Unknown, to_term
from exactlp.language.symbols.sequences import Many, counted, many, zipped
from exactlp.language.symbols.sizes import as_number, as_whole, need
from exactlp.language.symbols.tracer import active_tracer
from exactlp.logic.terms import WHOLE, term
from exactlp.reals import functions as f
from exactlp.reals.computing import Record
from exactlp.reals.masks import Mask
from exactlp.reals.norms import norm
from exactlp.reals.real import Real, is_infinite, real
from exactlp.reals.relations import All, Either, Relation, relation
from exactlp.reals.unknowns import Listed, Symbolic, outside, spoil

# These stand for Python's own functions, which take values of any type.


def _is_array(value: object) -> bool:
    return isinstance(value, np.ndarray | Symbolic | Mask)


def _len(value: Any) -> object:
    if isinstance(value, Many):
        return value.length()
    return value.shape[0] if isinstance(value, Symbolic | Mask) else len(value)


def _range(*ends: Any) -> object:
    if not any(isinstance(each, Unknown) for each in ends):
        return range(*ends)
    start, stop, stride = (0, *ends, 1) if len(ends) == 1 else (*ends, 1)[:3]
    return counted(start, stop, operator.index(stride))


def _all_many(sources: tuple[object, ...]) -> list[Many] | None:
    found = [each for each in map(many, sources) if each is not None]
    return found if found and len(found) == len(sources) else None


def _zip(*sources: Any, strict: bool = False) -> object:
    found = _all_many(sources)
    return once(zip(*sources, strict=strict)) if found is None else zipped(found, strict)


def _map(function: Callable[..., object], *sources: Any) -> object:
    if (found := _all_many(sources)) is None:
        return once(map(function, *sources))
    together = zipped(found, is_strict=False)
    items: Callable[[Real], Any] = together.taken()
    return Many(together.size, lambda j: function(*items(j)), is_iterator=True)


def _enumerate(source: Any, start: Any = 0) -> object:
    if (found := many(source)) is None:
        return once(enumerate(source, start))
    item, first = found.taken(), as_whole(start)
    return Many(found.size, lambda j: (as_number(first + to_term(j)), item(j)), is_iterator=True)


def _reversed(source: Any) -> object:
    if (found := many(source)) is None:
        return once(reversed(source))
    size, item = found.length(), found.taken()
    return Many(size, lambda j: item(as_number(to_term(size - 1 - j))), is_iterator=True)


def _pairwise(source: Any) -> object:
    if (found := many(source)) is None:
        return once(itertools.pairwise(source))
    size, item = found.length(), found.taken()
    pin(source)  # Python would keep the earlier item, and not read it again
    need(term(1) <= to_term(size))
    return Many(as_number(to_term(size - 1)), lambda j: (item(j), item(as_number(to_term(j + 1)))), is_iterator=True)


def _collected(kind: type[list[object]] | type[tuple[object, ...]]) -> Callable[..., object]:
    return lambda source=(): kind(source) if (found := many(source)) is None else found.listed()


def _is_vector(value: object) -> bool:
    return _is_array(value) and len(getattr(value, "shape", ())) == 1


def _from(start: object, result: object) -> object:
    """With no items, Python gives the very array that it started from."""
    pin(start)
    pin(result)
    return result


def _sum(source: Any, /, start: Any = 0) -> object:
    if _is_vector(source):
        total = source.sum()
    elif (found := many(source)) is not None:
        total = found.reduced("sum")
    else:
        return sum(source, start)
    return total if type(start) is int and not start else _from(start, start + total)


def _prod(source: Any, /, *, start: Any = 1) -> object:
    if isinstance(source, Symbolic) and source.ndim == 1:
        product: object = f.prod(source)
    elif (found := many(source)) is not None:
        product = found.reduced("prod")
    else:
        return math.prod(source, start=start)
    return product if type(start) is int and start == 1 else _from(start, start * product)


def _ordering(key: Callable[[object], object] | None) -> Callable[[object], Any]:
    def checked(item: object) -> object:
        measure = item if key is None else key(item)
        if any(map(_is_array, measure if isinstance(measure, tuple | list) else [measure])):
            outside("an order among whole arrays (write maximum or minimum)")
        return measure

    return checked


def _extreme(name: Literal["max", "min"]) -> Callable[..., object]:
    """Among arrays it goes entry by entry."""
    plain, entrywise = (max, f.maximum) if name == "max" else (min, f.minimum)

    def function(*given: Any, key: Callable[[object], object] | None = None, **default: object) -> object:
        source = given[0] if len(given) == 1 else given
        if key is None and not default and (found := many(source)) is not None:
            return entrywise(source) if _is_vector(source) else found.reduced(name)
        items = list(source)
        if key is None and any(map(_is_array, items)):
            return items[0] if len(items) == 1 else entrywise(*items)
        return plain(items, key=_ordering(key), **default)

    return function


def _sorted(
    source: Iterable[object], *, key: Callable[[object], object] | None = None, reverse: bool = False
) -> object:
    return sorted(source, key=_ordering(key), reverse=bool(reverse))


def _truth(item: object) -> Relation:
    if isinstance(item, Real):
        return item != 0
    return relation(item if isinstance(item, Relation) else bool(item))


class _Decided(All):
    """It also serves as the bool that Python would give: as an index, as a key, or to sort by."""

    __slots__ = ()

    def __index__(self) -> int:
        return int(bool(self))

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(bool(self))

    def __lt__(self, other: object) -> bool:  # type: ignore[override]
        return bool(self) < operator.index(other)  # type: ignore[arg-type]

    def __gt__(self, other: object) -> bool:  # type: ignore[override]
        return bool(self) > operator.index(other)  # type: ignore[arg-type]


def _quantifier(is_all: bool) -> Callable[[Any], object]:
    def function(source: Any) -> object:
        if _is_vector(source):
            return source.all() if is_all else source.any()
        if (found := many(source)) is not None:
            return found.joined(is_all, _truth)
        # It stops where Python does, and keeps the relations, so that a margin or a failure can be reported.
        kept: list[Relation] = []
        for item in source:
            if not isinstance(item, Relation) or item.symbolic:
                if bool(item) != is_all:
                    return not is_all
                operators.dropping()
                continue
            kept.append(item)
            try:
                if item.holds() != is_all:
                    break
            except Undecided:
                continue
        return _Decided([(All if is_all else Either)(kept)]) if kept else is_all

    return function


def _int(value: Any = 0, *base: int) -> object:
    if isinstance(value, Relation) and value.symbolic and not isinstance(value, Mask):
        return int(bool(value))
    if isinstance(value, Unknown):
        return value if value.term.sort == WHOLE else value.__trunc__()
    if isinstance(value, Real):
        return operator.index(value if value.q is not None and value.q.q == 1 else value.__trunc__())
    if _is_array(value):
        outside("int of an array (take its entry)")
    return int(value, *base) if isinstance(value, str | int | Relation) else _int(real(value))


def _float(value: object) -> float:
    if not (isinstance(value, str) and value.strip().lower().lstrip("+-") in ("inf", "infinity")):
        outside("float(), which rounds (leave it out)")
    return operators.Infinity(value)


def _next(items: Iterator[object], *default: object) -> object:
    """Python's StopIteration would end whatever `map` or generator is around it, with no word."""
    try:
        return next(items, *default)
    except StopIteration:
        raise InputError("`next` found no item; give it a default") from None


def _fraction(numerator: object = 0, denominator: object = 1) -> object:
    value = real(numerator) / real(denominator)
    return value if value.q is None else to_fraction(value.rational)


def _pow(base: Any, exponent: Any, modulus: Any = None) -> object:
    return operators.power(base, exponent) if modulus is None else pow(*map(operator.index, (base, exponent, modulus)))


def _whole(plain: Callable[[Any], object]) -> Callable[[object], object]:
    return lambda value: plain(value if isinstance(value, Real | int | Fraction) else real(value))


def _round(value: object, digits: int | None = None) -> object:
    return round(value if isinstance(value, Real | int | Fraction) else real(value), digits)


def _isinstance(value: object, kinds: object) -> bool:
    """Only for those kinds of which no symbol is."""
    if isinstance(kinds, tuple):
        return any(_isinstance(value, kind) for kind in kinds)
    if isinstance(value, Listed):
        spoil("it asks for the type of a list of any length")
    if isinstance(value, Record):
        outside("isinstance of a step's record")
    kind = next((kind for kind in (list, tuple, str, dict) if kinds is PYTHON["builtins"][kind.__name__]), kinds)
    if kind not in (list, tuple, str, dict) and not hasattr(kind, "@twin"):
        outside("isinstance of anything but your own classes, list, tuple, dict and str")
    return isinstance(value, kind)  # type: ignore[arg-type]


def _print(*values: object, sep: str = " ", end: str = "\n", flush: bool = False) -> None:
    if not active_tracer():
        print(*values, sep=sep, end=end, flush=flush)


def _is_finite(value: Any) -> object:
    """Undefined where the number is."""
    return not is_infinite(value) and 0 * real(value) == 0


def _groups(*given: Any, **options: Any) -> Iterator[object]:
    return once((key, once(group)) for key, group in itertools.groupby(*given, **options))


def cast(_: object, value: object) -> object:
    return value


def _iterating(function: Callable[..., Iterator[object]]) -> Callable[..., Iterator[object]]:
    return lambda *args, **options: once(function(*args, **options))


def _on_a_list(function: Callable[..., object]) -> Callable[..., object]:
    """It changes the list that it is given first."""
    return lambda items, *args, **options: function(changing(items), *args, **options)


def _copy(value: object, is_deep: bool = False, met: set[int] | None = None) -> object:
    """Of numbers and arrays, and of lists, tuples and dicts of those. What a part is shared by would be lost."""
    if isinstance(value, (*operators.RATIONALS, Real, str, NoneType)):
        return value
    met = set() if met is None else met
    if id(value) in met and not isinstance(value, tuple):
        outside("a deep copy of something that holds one array or list twice")
    met.add(id(value))
    part = functools.partial(_copy, is_deep=True, met=met) if is_deep else lambda each: each
    if isinstance(value, np.ndarray | Symbolic):
        return value.copy()
    if type(value) in (dict, FrozenDict) and isinstance(value, dict):
        return {key: part(each) for key, each in value.items()}
    if type(value) is tuple or isinstance(value, list):
        return (list if isinstance(value, list) else tuple)(map(part, value))
    return outside(f"a copy of a {type(value).__name__}")


def _as_they_are(module: object, names: str) -> dict[str, object]:
    return {name: getattr(module, name) for name in names.split()}


_ERRORS = """ArithmeticError AssertionError Exception IndexError KeyError LookupError NotImplementedError
    OverflowError RuntimeError TypeError ValueError ZeroDivisionError"""
_ITERTOOLS = """accumulate chain combinations combinations_with_replacement compress count cycle dropwhile filterfalse
    islice permutations product repeat starmap takewhile zip_longest"""
PYTHON: dict[str, dict[str, object]] = {
    "builtins": {
        **_as_they_are(builtins, f"NotImplemented abs bin bool chr dict ord slice {_ERRORS}"),
        "all": _quantifier(is_all=True),
        "any": _quantifier(is_all=False),
        "divmod": lambda a, b: (operators.floor_divide(a, b), operators.modulo(a, b)),
        "enumerate": _enumerate,
        "filter": _iterating(filter),
        "float": _float,
        "format": operators.text,
        "frozenset": ImmutableSet,
        "int": _int,
        "isinstance": _isinstance,
        "iter": _iterating(iter),
        "len": _len,
        "list": _collected(list),
        "map": _map,
        "max": _extreme("max"),
        "min": _extreme("min"),
        "next": _next,
        "object": lambda: outside("object()"),
        "pow": _pow,
        "print": _print,
        "range": _range,
        "reversed": _reversed,
        "round": _round,
        "set": Set,
        "sorted": _sorted,
        "str": lambda value="": operators.text(value),
        "sum": _sum,
        "tuple": _collected(tuple),
        "zip": _zip,
    },
    "math": {
        **_as_they_are(math, "comb gcd isqrt lcm perm"),
        **{name: _whole(getattr(math, name)) for name in ("ceil", "floor", "trunc")},
        **{
            name: _whole(lambda x, name=name: getattr(np, name)(real(x)))  # type: ignore[misc]
            for name in "cbrt cos cosh exp exp2 expm1 fabs log10 log1p log2 sin sinh sqrt tan tanh".split()  # noqa: SIM905
        },
        "dist": lambda p, q: norm([a - b for a, b in zip(p, q, strict=True)]),
        "e": f.exp(1),
        "factorial": lambda n: f.factorial(n) if isinstance(n, Unknown) else math.factorial(n),
        "fsum": lambda source: _sum(source),
        "hypot": lambda *sides: norm(sides),
        "isfinite": _is_finite,
        "isinf": lambda value: operators.invert(_is_finite(value)),
        "log": lambda x, base=None: f.log(real(x)) if base is None else f.logarithm(real(x), real(base)),
        "pi": f.pi,
        "pow": operators.power,
        "prod": _prod,
        "tau": 2 * f.pi,
    },
    "fractions": {"Fraction": _fraction},
    "decimal": {"Decimal": lambda value=0: real(value)},
    "itertools": {name: _iterating(getattr(itertools, name)) for name in _ITERTOOLS.split()}
    | {"groupby": _groups, "pairwise": _pairwise, "tee": lambda *given: tuple(map(once, itertools.tee(*given)))},
    "functools": _as_they_are(functools, "partial reduce"),
    "operator": {
        **_as_they_are(operator, "abs add and_ eq ge gt index itemgetter le lt matmul mul ne neg or_ pos sub xor"),
        "floordiv": operators.floor_divide,
        "invert": operators.invert,
        "mod": operators.modulo,
        "not_": operators.negate,
        "pow": operators.power,
        "truediv": operators.divide,
    },
    "collections": {"Counter": Counter, "defaultdict": DefaultDict},
    "copy": {"copy": lambda value: _copy(value), "deepcopy": lambda value: _copy(value, is_deep=True)},
    "bisect": _as_they_are(bisect, "bisect_left bisect_right")
    | {name: _on_a_list(getattr(bisect, name)) for name in ("insort_left", "insort_right")},
    "heapq": {name: _on_a_list(getattr(heapq, name)) for name in ("heapify", "heappop", "heappush")},
    "typing": {"cast": cast},
}
"""By module, and then by name."""
MEMBERS: dict[object, dict[str, object]] = {
    dict: {"fromkeys": dict.fromkeys},
    _fraction: {"from_float": _fraction},
    PYTHON["itertools"]["chain"]: {"from_iterable": _iterating(itertools.chain.from_iterable)},
}
"""Of these meanings."""
