"""numpy's own integers wrap without a word, as in 2 ** np.arange(64). None that may have done so enters a claim."""

import builtins
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial, partialmethod
from inspect import CO_OPTIMIZED
from types import ModuleType
from typing import Any, TypeGuard

import numpy as np
from numpy.typing import NDArray

from exactlp.base.errors import InputError
from exactlp.claims.exact.places import Place

_IMPORT = builtins.__import__
_EXACT_ON_SMALL_NUMBERS = (
    np.add,
    np.subtract,
    np.multiply,
    np.matmul,
    np.negative,
    np.absolute,
    np.maximum,
    np.minimum,
)
_ADVICE = "make them exact before they grow, as in 2 ** arange(n) or 2 ** array(np.arange(n)), or use Python's ints"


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


class Watched(np.ndarray[tuple[int, ...], np.dtype[np.int64]]):
    """One of numpy's own arrays. Its whole results are computed again in Python's ints, and refused if they differ."""

    roundings = 0
    """How often numpy has given floats that it may have rounded, under watch, in this process."""

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: object, **options: object) -> object:
        return _checked(getattr(ufunc, method), *inputs, **options)

    def __array_function__(
        self, function: Callable[..., object], _: object, args: Iterable[object], options: Mapping[str, object]
    ) -> object:
        return _checked(function, *args, **options)

    def __getitem__(self, index: object) -> object:  # type: ignore[override]
        return _watched(np.asarray(self)[index])  # type: ignore[call-overload]

    def __iter__(self) -> Iterator[object]:
        return map(_watched, np.asarray(self))

    @property  # type: ignore[override]
    def flat(self) -> object:
        return _Flat(np.asarray(self))

    @flat.setter
    def flat(self, values: object) -> None:
        _Flat(np.asarray(self))[:] = values

    def dot(self, other: object) -> object:  # type: ignore[override]
        return _checked(np.dot, self, other)

    def astype(self, dtype: type) -> object:  # type: ignore[override]
        result: NDArray[np.generic] = np.asarray(self).astype(dtype)
        if result.dtype.kind in "iu" and result.ravel().tolist() != list(map(int, np.asarray(self).flat)):
            raise InputError(f"these numbers do not fit in {result.dtype}; {_ADVICE}")
        return _watched(result)


class _Flat:
    """The entries of a watched array in one row. What is written goes to the array."""

    def __init__(self, whole: NDArray[np.generic]) -> None:
        self._whole = whole

    def __len__(self) -> int:
        return self._whole.size

    def __iter__(self) -> Iterator[object]:
        return map(_watched, self._whole.flat)

    def __getitem__(self, index: int | slice) -> object:
        return _watched(self._whole.flat[index])

    def __setitem__(self, index: int | slice, values: object) -> None:
        self._whole.flat[index] = values

    def _compared(self, comparison: np.ufunc, other: object) -> object:
        return _checked(comparison, self._whole.ravel(), other)

    __eq__ = partialmethod(_compared, np.equal)  # type: ignore[assignment]
    __ne__ = partialmethod(_compared, np.not_equal)  # type: ignore[assignment]
    __lt__, __le__ = partialmethod(_compared, np.less), partialmethod(_compared, np.less_equal)
    __gt__, __ge__ = partialmethod(_compared, np.greater), partialmethod(_compared, np.greater_equal)


class _Whole(int):
    """Stands for one of numpy's scalars."""

    def item(self) -> int:
        return int(self)


def _is_machine_integer(value: object) -> TypeGuard[NDArray[np.integer] | np.integer]:
    return isinstance(value, np.ndarray | np.generic) and value.dtype.kind in "iu"


def _is_machine_array(value: object) -> bool:
    return isinstance(value, np.ndarray) and type(value) in (np.ndarray, Watched) and value.dtype.kind in "iufb"


def _watched(value: object) -> object:
    if isinstance(value, np.ndarray) and value.ndim and _is_machine_array(value):
        return value.view(Watched)
    return int(value) if _is_machine_integer(value) else value


def _plain(value: object) -> object:
    if isinstance(value, list | tuple) and type(value) in (list, tuple):
        return type(value)(map(_plain, value))
    return np.asarray(value) if isinstance(value, Watched) else value


def _is_machine_data(value: object) -> bool:
    if isinstance(value, list | tuple):
        return all(isinstance(each, int) or _is_machine_data(each) for each in value)
    return isinstance(value, range) or _is_machine_integer(value)


def _unbounded(value: object) -> object:
    """The same integers, in an array of Python's."""
    if _is_machine_data(value):
        with suppress(ValueError):  # a ragged list
            if _is_machine_integer(given := np.asarray(value)):
                return given.astype(object)
    return value


def _checked(function: Callable[..., object], /, *args: object, **options: object) -> object:
    args, options = tuple(map(_plain, args)), {name: _plain(value) for name, value in options.items()}
    twins = [_unbounded(value) for value in args]  # made first, since `out` may overwrite an argument
    result = function(*args, **options)
    if not _is_machine_integer(result):
        Watched.roundings += _may_be_rounded(function, result)
        return _watched(result)
    if function is np.linalg.matrix_rank and all(_is_machine_array(np.asarray(each)) for each in args[:1]):
        raise InputError("numpy finds the rank of its own arrays in floats; write rank(array(A))")
    if isinstance(function, np.ufunc):
        twins = [np.array(value, dtype=object) for value in twins]
    exact: object = result
    with suppress(TypeError, IndexError, ValueError, ArithmeticError):  # it counts with its arguments, or indexes
        exact = function(*twins, **{name: value for name, value in options.items() if name not in ("out", "dtype")})
    wanted = np.asarray(exact)
    if wanted.dtype == object and wanted.tolist() != np.asarray(result).tolist():
        raise InputError(f"numpy's integers wrapped round here, past {np.asarray(result).dtype}; {_ADVICE}")
    return _watched(result)


def _may_be_rounded(function: Callable[..., object], result: object) -> bool:
    """Arrays of small whole floats, as from np.ones and sums of them, are exact."""
    if not (isinstance(result, np.ndarray | np.generic) and result.dtype.kind == "f"):
        return False
    values = np.asarray(result)[np.isfinite(np.asarray(result))]
    if np.any((values != np.floor(values)) | (np.abs(values) >= 2**53)):
        return True
    operation = getattr(function, "__self__", function)
    if isinstance(operation, np.ufunc):
        return operation not in _EXACT_ON_SMALL_NUMBERS
    return getattr(function, "__module__", "") == "numpy.linalg"


class _Watching:
    """Stands for numpy, or one of its functions, among the globals of a claim's file."""

    def __init__(self, original: ModuleType | Callable[..., object]) -> None:
        self.__wrapped__ = original

    def __eq__(self, other: object) -> bool:
        return self.__wrapped__ is (other.__wrapped__ if isinstance(other, _Watching) else other)

    def __hash__(self) -> int:
        return hash(self.__wrapped__)

    def __getattr__(self, name: str) -> object:
        value = getattr(self.__wrapped__, name)
        if isinstance(self.__wrapped__, np.ufunc) and callable(value):
            return partial(_checked, value)
        return _stand_in(value)

    def __call__(self, *args: object, **options: object) -> object:
        assert callable(self.__wrapped__)
        return _checked(self.__wrapped__, *args, **options)

    def __getitem__(self, index: object) -> object:
        return _watched(self.__wrapped__[index])  # type: ignore[index]


class _WholeType:
    """Stands for a type such as np.int64. It still serves as a dtype."""

    def __init__(self, original: type[np.integer]) -> None:
        self.dtype = np.dtype(original)

    def __call__(self, value: int = 0) -> object:
        return _watched(self.dtype.type(value))

    def __instancecheck__(self, value: object) -> bool:
        return isinstance(value, self.dtype.type)


def _importing(name: str, scope: Mapping[str, object] | None = None, *more: Any, **options: Any) -> object:
    """For `import numpy` inside a function of a claim's file."""
    module = _IMPORT(name, scope, *more, **options)
    caller = sys._getframe(1)
    is_ours = str((scope or {}).get("__name__")).startswith("exactlp.")
    is_installed = is_ours or "site-packages" in caller.f_code.co_filename
    is_in_function = caller.f_code.co_flags & CO_OPTIMIZED
    return _stand_in(module) if is_in_function and not is_installed else module


def _stand_in(value: object) -> object:
    if value is _IMPORT:
        return _importing
    if not is_numpys(value):
        return value
    if isinstance(value, tuple):
        return tuple.__new__(type(value), (_stand_in(each) if machine_data_in(each) else each for each in value))
    if isinstance(value, np.ndarray | np.generic):
        require_unwrapped(value)
        return _Whole(value) if isinstance(value, np.integer) else _watched(value)
    return _WholeType(value) if isinstance(value, type) else _Watching(value)  # type: ignore[arg-type]


@contextmanager
def watching(places: Iterable[Place]) -> Iterator[None]:
    """Watch the integers that come from these places in an author's files. Hold FLINT's lock: they are shared."""
    swapped: list[tuple[Place, object, object]] = []
    try:
        for place in places:
            original = place.read()
            if (stand_in := _stand_in(original)) is not original:
                swapped.append((place, original, stand_in))
                place.write(stand_in)
        yield
    finally:
        for place, original, stand_in in swapped:
            if place.read() is stand_in:
                place.write(original)


def is_numpys(value: object) -> bool:
    """Whether it is a part of numpy that can give one of its integers."""
    if isinstance(value, tuple):
        return bool(machine_data_in(value))
    if isinstance(value, type):
        return issubclass(value, np.integer) and value not in (np.integer, np.signedinteger, np.unsignedinteger)
    is_function = callable(value) and getattr(value, "__module__", "") in ("numpy", "numpy.linalg")
    is_source = any(value is each for each in (np, np.linalg, np.r_, np.c_, np.mgrid))
    return is_function or is_source or isinstance(value, np.ufunc | np.integer) or _is_machine_array(value)


def machine_data_in(value: object) -> list[object]:
    """The arrays and whole scalars of numpy's own that it is, or that it holds as a tuple."""
    if isinstance(value, tuple):
        return [found for each in value for found in machine_data_in(each)]
    return [value] if isinstance(value, np.integer) or _is_machine_array(value) else []


def can_wrap(value: object) -> bool:
    """Unless it is watched. np.matrix never is."""
    return _is_machine_integer(value) or any(value is each for each in (np.matrix, np.asmatrix, np.bmat))
