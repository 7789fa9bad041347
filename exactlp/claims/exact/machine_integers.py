"""numpy's own integers wrap without a word, as in 2 ** np.arange(64). None that may have done so enters a claim."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from types import ModuleType

import numpy as np
from numpy.typing import NDArray

from exactlp.base.errors import InputError

_ADVICE = "make them exact before they grow, as in 2 ** array(np.arange(n)), or use Python's ints"


def require_unwrapped(values: object) -> None:
    """For integers whose history is unknown. Wrapping leaves most results near the ends of their type's range."""
    if isinstance(values, Watched):
        return
    if isinstance(values, np.ndarray | np.generic) and values.dtype.kind in "iu" and values.size:
        quarter = 1 << (8 * values.dtype.itemsize - 2)
        if max(int(np.max(values)), -int(np.min(values))) >= quarter:
            raise InputError(f"these {values.dtype} numbers are so large that numpy may have wrapped them; {_ADVICE}")


def as_objects(values: object) -> NDArray[np.object_]:
    for each in values if isinstance(values, list | tuple) else [values]:
        require_unwrapped(each)
    return np.asarray(values, dtype=object)


class Watched(NDArray[np.int64]):
    """An array of numpy's integers whose arithmetic is done again in Python's, and refused where the two differ."""

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: object, **options: object) -> object:
        return _checked(getattr(ufunc, method), *inputs, **options)

    def __array_function__(
        self, function: Callable[..., object], _: object, args: Iterable[object], options: Mapping[str, object]
    ) -> object:
        return _checked(function, *args, **options)

    def __getitem__(self, index: object) -> object:  # type: ignore[override]
        return _watched(np.asarray(self)[index])  # type: ignore[call-overload]

    def __iter__(self) -> Iterator[object]:  # type: ignore[override]
        return map(_watched, np.asarray(self))

    def dot(self, other: object) -> object:  # type: ignore[override]
        return _checked(np.dot, self, other)

    def astype(self, dtype: type) -> object:  # type: ignore[override]
        result: NDArray[np.generic] = np.asarray(self).astype(dtype)
        if result.dtype.kind in "iu" and result.tolist() != self.tolist():
            raise InputError(f"these numbers do not fit in {result.dtype}; {_ADVICE}")
        return _watched(result)


def _is_machine_integer(value: object) -> bool:
    return isinstance(value, np.ndarray | np.generic) and value.dtype.kind in "iu"


def _watched(value: object) -> object:
    if not _is_machine_integer(value):
        return value
    return value.view(Watched) if isinstance(value, np.ndarray) and value.ndim else int(value)  # type: ignore[call-overload]


def _plain(value: object) -> object:
    if isinstance(value, list | tuple) and type(value) in (list, tuple):
        return type(value)(map(_plain, value))
    return np.asarray(value) if isinstance(value, Watched) else value


def _unbounded(value: object) -> object:
    """The same integers, in an array of Python's."""
    if isinstance(value, list | tuple | range | np.ndarray | np.generic):
        with suppress(ValueError):  # a ragged list
            if _is_machine_integer(given := np.asarray(value)):
                return given.astype(object)
    return value


def _checked(function: Callable[..., object], /, *args: object, **options: object) -> object:
    args, options = tuple(map(_plain, args)), {name: _plain(value) for name, value in options.items()}
    twins = [_unbounded(value) for value in args]  # made first, since `out` may overwrite an argument
    result = function(*args, **options)
    if not _is_machine_integer(result):
        return result
    if isinstance(function, np.ufunc):
        twins = [np.array(value, dtype=object) for value in twins]
    exact = result
    with suppress(TypeError, IndexError, ValueError, ArithmeticError):  # it counts with its arguments, or indexes
        exact = function(*twins, **{name: value for name, value in options.items() if name not in ("out", "dtype")})
    wanted = np.asarray(exact)
    if wanted.dtype == object and wanted.tolist() != np.asarray(result).tolist():
        raise InputError(f"numpy's integers wrapped round here, past {np.asarray(result).dtype}; {_ADVICE}")
    return _watched(result)


class _Watching:
    """Stands for numpy, or one of its functions, among the globals of a claim's file."""

    def __init__(self, original: ModuleType | Callable[..., object]) -> None:
        self.__wrapped__ = original

    def __getattr__(self, name: str) -> object:
        value = getattr(self.__wrapped__, name)
        if isinstance(self.__wrapped__, np.ufunc) and callable(value):
            return partial(_checked, value)
        return _stand_in(value)

    def __call__(self, *args: object, **options: object) -> object:
        assert callable(self.__wrapped__)
        return _checked(self.__wrapped__, *args, **options)


def _stand_in(value: object) -> object:
    if _is_machine_integer(value):
        require_unwrapped(value)
        return _watched(value)
    return _Watching(value) if is_numpys(value) else value  # type: ignore[arg-type]


@contextmanager
def watching(names: Iterable[tuple[dict[str, object], str]]) -> Iterator[None]:
    """Watch the integers that come from these globals of an author's files. Hold FLINT's lock: they are shared."""
    originals = [(scope, name, scope[name]) for scope, name in names]
    try:
        for scope, name, value in originals:
            scope[name] = _stand_in(value)
        yield
    finally:
        for scope, name, value in originals:
            scope[name] = value


def is_numpys(value: object) -> bool:
    """Whether it is numpy, one of its functions, or an array of its integers."""
    is_function = callable(value) and not isinstance(value, type) and getattr(value, "__module__", "") == "numpy"
    return value is np or is_function or isinstance(value, np.ufunc) or _is_machine_integer(value)
