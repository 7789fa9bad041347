"""numpy in the language. Its arguments are made exact first, so none of its own numbers ever arises."""

import inspect
import operator
import sys
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import numpy as np
from gmpy2 import mpfr

from exactlp.language.reading.builtin_names import MEMBERS, PYTHON
from exactlp.language.reading.containers import Bools, as_bools, as_mask
from exactlp.language.reading.operators import INDEX, RATIONALS, Infinity
from exactlp.language.symbols.effects import changing, once, pin
from exactlp.reals import dispatch, linear_algebra
from exactlp.reals import functions as f
from exactlp.reals.arrays import Array, Places, array, entrywise
from exactlp.reals.masks import Mask
from exactlp.reals.real import Real, real
from exactlp.reals.relations import Relation, relation
from exactlp.reals.unknowns import Listed, Symbolic, outside

_JOINING = ("block", "column_stack", "concatenate", "hstack", "multi_dot", "stack", "vstack")
"""These take a list of arrays."""
_INDEXING = """array_split broadcast_to delete expand_dims hsplit insert moveaxis repeat reshape roll split take tile
    transpose vsplit"""
"""What these take second says which entries are meant."""
_SEVERAL = ("atleast_1d", "atleast_2d", "broadcast_arrays", "einsum", "polyval")
"""Any argument of these may be the one whose type numpy computes in."""
_ARITHMETIC = "convolve cross cumprod cumsum einsum inner kron multi_dot outer polyval tensordot trace vdot"
"""These add and multiply, which numpy would do to masks as `or` and `and`."""
_SHARING = """array_split atleast_1d atleast_2d broadcast_arrays broadcast_to copy diag diagonal expand_dims
    fill_diagonal flip fliplr flipud hsplit moveaxis ravel reshape split squeeze swapaxes transpose vsplit"""
"""These write to their argument, or may give a view of it, so a converted copy will not do."""
_PLACES = "argmax argmin argsort flatnonzero searchsorted"
"""Only these may give numpy's own integers, which are then indices."""
_int, _float = PYTHON["builtins"]["int"], PYTHON["builtins"]["float"]


def exact_result(value: object) -> object:
    """What a library gave. Its whole numbers only count or index, so they have not wrapped."""
    if type(value) in (tuple, list):
        return type(value)(map(exact_result, value))  # type: ignore[call-arg, call-overload]
    if isinstance(value, np.integer | np.bool_):
        return value.item()
    if isinstance(value, np.ndarray) and not isinstance(value, Array):
        if value.dtype.kind == "b":
            return as_bools(value)
        if value.dtype.kind not in "iuO" or not all(
            isinstance(each, (*RATIONALS, Real, np.integer)) for each in value.flat
        ):
            outside("an array of floats")
        return array(value) if value.dtype.hasobject else np.asarray(array(value)).view(Places)
    return value


def _operand(value: Any) -> Any:
    if isinstance(value, Bools):
        return as_mask(value)
    if isinstance(value, bool):
        return relation(value)
    if isinstance(value, RATIONALS):
        return real(value)
    if isinstance(value, list | tuple | range | Listed):
        return as_mask(_entries(value))
    return value


def _blocks(value: object) -> object:
    """Lists of arrays stay lists."""
    if isinstance(value, list | tuple):
        return (list if isinstance(value, list) else tuple)(map(_blocks, value))
    return _operand(value)


def _as_numbers(value: object) -> object:
    if isinstance(value, list):
        return list(map(_as_numbers, value))
    return array(as_mask(value)) if isinstance(value, Mask | Bools) else value


def _arguments(name: str, args: tuple[object, ...]) -> tuple[object, ...]:
    if name in _JOINING:
        if not isinstance(args[0], list | tuple):
            return args
        return (_blocks(args[0]) if name == "block" else list(map(_operand, args[0]))), *args[1:]
    if name in _SEVERAL:
        return tuple(map(_operand, args))
    if name in _INDEXING.split() and len(args) > 1:
        return _operand(args[0]), INDEX[args[1]], *args[2:]
    return _operand(args[0]), *(
        _operand(each) if isinstance(each, list | range | Listed) else each for each in args[1:]
    )


@cache
def _most_arguments(function: Callable[..., object]) -> int:
    """Those before `dtype` and `out`."""
    try:
        parameters = list(inspect.signature(function).parameters.values())
    except ValueError:
        return 3 if function is np.where else 2
    names = [each.name for each in parameters if each.kind != each.KEYWORD_ONLY]
    return min((names.index(name) for name in ("dtype", "out") if name in names), default=sys.maxsize)


def _known_options(name: str, options: dict[str, object]) -> dict[str, object]:
    if options.pop("out", None) is not None:
        outside(f"np.{name}(..., out=) (assign the result)")
    if options.get("dtype") in (PYTHON["builtins"]["object"], _float):
        del options["dtype"]
    return options


def _is_view(result: object, args: tuple[object, ...]) -> bool:
    arrays = (np.asarray(each) for each in args if isinstance(each, np.ndarray))
    return any(np.may_share_memory(np.asarray(result), each) for each in arrays)


def _sharing_truths(function: Callable[..., object], args: tuple[Any, ...], options: dict[str, object]) -> object:
    """An array of bools goes to numpy as it is. A mask cannot change, and so nor can a view of it."""
    first, *others = args
    if function is np.copy and isinstance(first, Mask):
        return first
    if function is np.fill_diagonal and not (isinstance(first, Bools) and all(type(each) is bool for each in others)):
        outside("np.fill_diagonal of a mask, or of a number into bools (write `& ~np.eye(n, dtype=bool)`)")
    if function in (np.atleast_1d, np.atleast_2d, np.broadcast_arrays) and others:
        outside(f"np.{function.__name__} of a mask and more (give each its own call)")
    truths = np.asarray(first, bool)
    if isinstance(first, Mask):
        truths.flags.writeable = False
    return exact_result(function(truths, *(INDEX[each] for each in others), **options))


def _function(function: Callable[..., object]) -> Callable[..., object]:
    name = function.__name__

    def applied(*args: object, **options: object) -> object:
        if not 0 < len(args) <= _most_arguments(function):
            outside(f"np.{name} with these arguments (give the array first, and no dtype or out)")
        if function is np.fill_diagonal:
            changing(args[0])
        if isinstance(args[0], Mask | Bools) and not getattr(args[0], "symbolic", False) and name in _SHARING.split():
            return _sharing_truths(function, args, _known_options(name, options))
        has_truths = any(isinstance(each, Mask | Bools) for each in args)
        args = _arguments(name, args)
        if name in _ARITHMETIC.split():
            args = tuple(map(_as_numbers, args))
        result = dispatch.apply_function(function, args, _known_options(name, options))
        if has_truths and isinstance(result, np.ndarray) and _is_view(result, args):
            result.flags.writeable = False  # of a copy, so that a write would be lost
        is_machines = isinstance(result, np.ndarray | np.generic) and result.dtype.kind not in "bO"
        if is_machines and name not in _PLACES.split():
            outside(f"np.{name} of a mask (write np.where(mask, 1, 0))")
        return exact_result(result)

    return applied


def _ufunc(ufunc: np.ufunc, method: str = "__call__") -> Callable[..., object]:
    def applied(*args: object, **options: object) -> object:
        if len(args) != (1 if method in ("reduce", "accumulate") else ufunc.nin):
            outside(f"np.{ufunc.__name__} with these arguments (give the others by name)")
        options = _known_options(ufunc.__name__, options)
        result = dispatch.apply_ufunc(ufunc, method, tuple(map(_operand, args)), options)
        is_machines = isinstance(result, float | mpfr) and not isinstance(result, Infinity)
        return outside(f"np.{ufunc.__name__} of infinity") if is_machines else result

    if method == "__call__":
        MEMBERS[applied] = {name: _ufunc(ufunc, name) for name in ("accumulate", "outer", "reduce")}
    return applied


def _of_type(values: Any, dtype: object) -> Any:
    """A type that holds the entries as they are changes nothing."""
    if dtype is bool:
        truths = values if isinstance(values, Relation) else values != 0
        return as_bools(np.asarray(truths))
    if dtype not in (None, _int, _float, PYTHON["builtins"]["object"], PYTHON["fractions"]["Fraction"]):
        outside("a dtype (leave it out)")
    if dtype is not None and isinstance(values, Relation):
        return f.where(values, 1, 0)
    return entrywise(lambda entry: real(_int(entry)), values) if dtype is _int else values  # type: ignore[operator]


def _leaves(values: object) -> list[object]:
    return [leaf for each in values for leaf in _leaves(each)] if isinstance(values, list | tuple) else [values]


def _array(values: Any, dtype: object = None) -> Any:
    """Relations give numpy's bools, as Python's do: a symbol may stand for an int, whose comparison is a bool."""
    entries = _entries(values, dtype)
    return _of_type(entries, bool) if isinstance(entries, Relation) and not isinstance(values, Mask) else entries


def _entries(values: Any, dtype: object = None) -> Any:
    if isinstance(values, Listed):
        return _of_type(entrywise(lambda entry: entry, values), dtype)
    if isinstance(values, Iterator):
        outside("np.array of an iterator (make it a list)")
    leaves = [] if isinstance(values, Mask) else _leaves(values)
    if leaves and all(isinstance(each, Relation | bool | Bools) for each in leaves):
        if any(isinstance(each, Mask) for each in leaves):
            outside("a list of masks as an array")
        relations = np.frompyfunc(relation, 1, 1)(np.array(values, dtype=object))
        return _of_type(Mask(relations) if isinstance(relations, np.ndarray) else relations, dtype)
    if isinstance(values, (*RATIONALS, Real)):
        return _of_type(real(values), dtype)
    return _of_type(values if isinstance(values, Mask) else array(values), dtype)


def _asarray(values: object, dtype: object = None) -> object:
    if isinstance(values, Bools) and dtype in (None, bool):
        return values
    if isinstance(values, Array | Symbolic) and dtype in (_int, bool):
        outside("np.asarray with a dtype (leave it out)")
    return _of_type(values, dtype) if isinstance(values, Array | Symbolic) else _array(values, dtype)


def _full(shape: Any, fill_value: Any, dtype: object = None) -> object:
    if dtype is None and isinstance(fill_value, bool | Relation):
        dtype = bool
    return _of_type(linear_algebra.zeros(shape) + _operand(fill_value), dtype)


def _ones(shape: Any, dtype: object = None) -> object:
    return _full(shape, 1, dtype) if isinstance(shape, tuple | list) else _of_type(linear_algebra.ones(shape), dtype)


def _arange(start: Any, stop: Any = None, step: Any = 1, dtype: object = None) -> object:
    first, last = (real(0), real(start)) if stop is None else (real(start), real(stop))
    if type(step) is int and step == 1 and (first.symbolic or last.symbolic):
        return _of_type(linear_algebra.arange(start, stop), dtype)
    return _of_type(first + linear_algebra.arange(f.ceil((last - first) / step)) * step, dtype)


def _linspace(start: Any, stop: Any, num: Any = 50, endpoint: bool = True) -> object:
    gaps = num - 1 if endpoint else num
    return start + linear_algebra.arange(num) * (real(stop - start) / gaps if gaps != 0 else 0)


def _eye(N: Any, M: Any = None, k: Any = 0, dtype: object = None) -> object:
    if M is None and type(k) is int and not k:
        return _of_type(linear_algebra.identity(N), dtype)
    places = np.subtract.outer(linear_algebra.arange(N), linear_algebra.arange(N if M is None else M))
    return _of_type(f.where(places == -k, 1, 0), dtype)


def _vander(x: object, N: Any = None, increasing: bool = False) -> object:
    nodes = _array(x)
    powers = linear_algebra.arange(len(nodes) if N is None else N)
    return nodes[:, None] ** (powers if increasing else powers[::-1])


def _like(value: int) -> Callable[..., object]:
    def function(model: object, dtype: object = None) -> object:
        dtype = bool if dtype is None and isinstance(model, Mask | Bools) else dtype
        return _of_type(entrywise(lambda _: real(value), _operand(model)), dtype)

    return function


def _of_sizes(function: Callable[..., object]) -> Callable[..., object]:
    """It gives indices."""
    return lambda *sizes, k=0: exact_result(function(*map(operator.index, sizes), **({"k": int(k)} if k else {})))


def _place(index: Any) -> int:
    return outside("a mask in np.ix_ or np.ndindex") if isinstance(index, bool | Relation) else operator.index(index)


def _places(given: Any) -> list[int]:
    indices: Any = given if isinstance(given, Mask) else INDEX[given]
    return list(map(_place, indices))


def flat(values: Any) -> object:
    """To be read only."""
    if isinstance(values, Symbolic):
        pin(values)
        return once(iter(values.flat))  # type: ignore[attr-defined]
    if not values.flags.c_contiguous:  # it has no flat view, and a copy would miss later changes
        return once(each for each in values.flat)
    entries = values.ravel()
    entries.flags.writeable = False
    return entries


def as_type(values: object, dtype: object) -> object:
    return _of_type(as_mask(values) if isinstance(values, Mask | Bools) else array(values), dtype)


MEANINGS: dict[object, Callable[..., object]] = {
    **{each: _function(each) for each in (*dispatch.FUNCTIONS, *dispatch.EXACT_IN_NUMPY)},
    **{each: _ufunc(each) for each in dispatch.UFUNCS if isinstance(each, np.ufunc)},
    np.arange: _arange,
    np.array: _array,
    np.asarray: _asarray,
    **{each: _of_sizes(each) for each in (np.diag_indices, np.tril_indices, np.triu_indices)},
    np.empty: lambda shape, dtype=None: _of_type(linear_algebra.zeros(shape), dtype),
    np.eye: _eye,
    np.full: _full,
    np.identity: lambda n, dtype=None: _eye(n, dtype=dtype),
    np.ix_: lambda *places: exact_result(np.ix_(*(_places(each) for each in places))),
    np.linspace: _linspace,
    np.ndindex: lambda *sizes: once(np.ndindex(*map(_place, _leaves(sizes)))),
    np.ones: _ones,
    np.ones_like: _like(1),
    np.vander: _vander,
    np.zeros: lambda shape, dtype=None: _of_type(linear_algebra.zeros(shape), dtype),
    np.zeros_like: _like(0),
    np.int32: _int,  # type: ignore[dict-item]
    np.int64: _int,  # type: ignore[dict-item]
    np.float64: _float,  # type: ignore[dict-item]
}
CONSTANTS: dict[str, object] = {"e": PYTHON["math"]["e"], "pi": f.pi}
