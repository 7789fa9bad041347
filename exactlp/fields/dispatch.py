"""A field's arrays. Whatever numpy stores in one, or combines or compares with it, is first rounded into its field."""

import math
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any, TypeVar, cast

import numpy as np

from exactlp.base.errors import InputError
from exactlp.fields import elementary, linalg, ufuncs
from exactlp.fields.arrays import Arithmetic, Array, Scalar, adopted, entered
from exactlp.fields.leaks.watch import note_cast
from exactlp.fields.number import PythonNumber, to_places

T = TypeVar("T")

ADVICE = (
    "np.linalg.solve, inv, cholesky, qr, lstsq and norm, and np.sqrt, exp, log and their like, compute in the field; "
    "make arrays with field.array or field.full, not np.array or np.zeros, and numbers with field.number"
)
_WRITING = (np.fill_diagonal, np.copyto, np.put, np.putmask, np.place, np.put_along_axis)
"""They store in their first argument."""
_REFUSALS = (
    "dtype('O')",
    "object arrays are not supported",
    "not supported for the input types",
    "loop of ufunc does not support",
    "dtype object",
    "numpy.object_",
)
"""How numpy and scipy say that they have no routine for Python objects."""


def refusal(error: Exception, what: str = "this call of numpy or scipy") -> InputError | None:
    """What to raise in place of a library's refusal of a field's numbers. None for any other error."""
    is_refusal = isinstance(error, TypeError | ValueError) and any(words in str(error) for words in _REFUSALS)
    is_refusal |= isinstance(error, AttributeError) and isinstance(error.obj, FieldNumber | float)
    if not is_refusal or isinstance(error, InputError):
        return None
    return InputError(
        f"{what} cannot take a field's numbers. {ADVICE}. The spacing at 1 is field.epsilon, a rational "
        "like the tolerance: take its root with field.sqrt. "
        "To print a double, use field.floats(array)"
    )


def _operator(name: str) -> Callable[..., Any]:
    """Within one field, numpy's own on bare arrays: the same as by `__array_ufunc__`, in a third of the time."""
    operation = getattr(np.ndarray, name)

    def method(self: "FieldArray", other: object) -> object:
        field = self.field
        if field and type(other) is FieldArray and other.field is field:
            other = other.view(np.ndarray)
        elif field and field.owns(other):
            other = np.array(other, dtype=field.dtype)
        else:
            return operation(self, other)
        result = operation(self.view(np.ndarray), other)
        return tagged(field, result) if type(result) is np.ndarray else result

    return method


def _unary(name: str) -> Callable[..., Any]:
    """Likewise, for what takes no second array."""
    operation = getattr(np.ndarray, name)

    def method(self: "FieldArray", *arguments: object, **options: object) -> object:
        if arguments or options or not self.size:
            return operation(self, *arguments, **options)
        result = operation(self.view(np.ndarray))
        return tagged(self.origin, result) if type(result) is np.ndarray else result

    return method


class FieldArray(np.ndarray[Any, np.dtype[Any]]):
    """An array that knows its field. It holds only that field's numbers, and infinite bounds."""

    __slots__ = ("origin",)
    origin: Arithmetic | None

    @property
    def field(self) -> Arithmetic | None:
        """None once it has been cast to another type."""
        return self.origin if self.origin and self.dtype == self.origin.dtype else None

    def __array_finalize__(self, parent: object) -> None:
        self.origin = parent.field if type(parent) is FieldArray else None

    __add__, __radd__, __sub__, __rsub__ = map(_operator, ("__add__", "__radd__", "__sub__", "__rsub__"))
    __mul__, __rmul__ = map(_operator, ("__mul__", "__rmul__"))
    __truediv__, __rtruediv__ = map(_operator, ("__truediv__", "__rtruediv__"))
    __neg__, __abs__, min, max, sum = map(_unary, ("__neg__", "__abs__", "min", "max", "sum"))

    def __pow__(self, exponent: Any) -> Any:  # type: ignore[override]
        """numpy's shortcuts would take 0.5 and -1 past the field."""
        return np.power(self, exponent) if self.dtype.hasobject else super().__pow__(exponent)

    def __setitem__(self, index: Any, value: Any) -> None:
        if (field := self.field) and not field.owns(value):
            value = _in(field, value)[()]
        super().__setitem__(index, value)

    def fill(self, value: Any) -> None:
        self[...] = value

    def put(self, indices: Any, values: Any, mode: Any = "raise") -> None:
        bare(self).put(indices, _in(self.field, values) if self.field else values, mode)

    def round(self, decimals: Any = 0, out: Any = None) -> Any:
        if not ((field := self.field) and self.dtype.hasobject):
            return super().round(decimals, out)
        nearest = np.frompyfunc(partial(to_places, field, int(decimals)), 1, 1)(bare(self))
        return np.positive(tagged(field, cast(Array, nearest)), out=out)

    def dot(self, b: Any, out: Any = None) -> Any:
        return np.dot(self, b, out)

    def astype(self, dtype: Any, *arguments: Any, **options: Any) -> Any:
        if self.field and np.dtype(dtype) != self.dtype:
            note_cast(np.dtype(dtype))
        return super().astype(dtype, *arguments, **options)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: object, **options: object) -> object:
        return _ufunc(ufunc, method, inputs, options)

    def __array_function__(
        self, function: Callable[..., object], types: Iterable[type], args: Iterable[Any], kwargs: Mapping[str, Any]
    ) -> object:
        field, args = _widest([self, *args]), tuple(args)
        if field and not is_doubles(field) and function in linalg.FUNCTIONS:
            return tagged(field, linalg.FUNCTIONS[function](field, *args, **kwargs))
        if field and function is np.nan_to_num and self.dtype.hasobject:
            return _without_infinities(*args, **kwargs)
        if function is np.dot and len(args) == 2 and not kwargs and all(np.ndim(each) in (1, 2) for each in args):
            return np.matmul(*args)
        if field and field.dtype is not object and function not in _WRITING:
            args = tuple(_met(field, each) for each in args)
        try:
            result = super().__array_function__(function, types, args, kwargs)
        except (TypeError, ValueError, AttributeError) as error:
            if better := refusal(error, f"{function.__module__}.{function.__name__}".replace("numpy", "np")):
                raise better from None
            raise
        if function in _WRITING and args:
            _mend(args[0])
        if function is np.empty_like and _holds_objects(result):
            bare(cast(Array, result)).fill(0)
        is_view = isinstance(result, np.ndarray) and np.may_share_memory(bare(result), bare(self))
        if not field or is_view or np.dtype(kwargs.get("dtype") or field.dtype) != field.dtype:
            return tagged(field, result)
        return _kept_in(field, result)

    def __reduce_ex__(self, protocol: object) -> tuple[object, ...]:
        return tagged, (self.field, bare(self))

    def __repr__(self) -> str:
        return repr(bare(self))


def is_doubles(field: Arithmetic) -> bool:
    """In float64, numpy's own routines are right."""
    return field.dtype is np.float64


def tagged(field: Arithmetic | None, result: T) -> T:
    """With each plain array of the field's dtype made a FieldArray."""
    if isinstance(result, np.ndarray) and type(result) is np.ndarray:
        if not field or not field.marks_arrays or result.dtype != field.dtype:
            return result
        view = result.view(FieldArray)
        view.origin = field
        return cast(T, view)
    if isinstance(result, tuple | list):
        parts = [tagged(field, part) for part in result]
        return cast(T, getattr(result, "_make", type(result))(parts))
    return result


def bare(values: T) -> T:
    return cast(T, values.view(np.ndarray)) if isinstance(values, FieldArray) else values


class FieldNumber(PythonNumber):
    """Gives a built-in field's numbers what numpy asks of an object."""

    __slots__ = ()

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: object, **options: object) -> object:
        if len(inputs) == 2 and not options and method == "__call__" and ufunc in _OPERATORS:
            # Our own methods come this way at each `array * number`, so it is kept short, and their arrays bare.
            first, second = inputs
            if type(first) is np.ndarray and second is self and _is_bare_array_of(first, self):
                return ufunc(first, np.array(self, dtype=object))
            if type(second) is np.ndarray and first is self and _is_bare_array_of(second, self):
                return ufunc(np.array(self, dtype=object), second)
        return _ufunc(ufunc, method, inputs, options)

    def sqrt(self) -> Scalar:
        return self.field.sqrt(self)


def _method(name: str) -> Callable[..., Scalar]:
    return lambda self, *others: self.field.elementary(name, self, *(entered(self.field, each) for each in others))


def _as_array(name: str) -> Callable[..., object]:
    """numpy's scalars have the methods of arrays."""

    def method(self: FieldNumber, *arguments: object, **options: object) -> object:
        result = getattr(tagged(self.field, np.array(self, dtype=object)), name)(*arguments, **options)
        return result[()] if isinstance(result, np.ndarray) else result

    return method


for _name in ("astype", "clip", "copy", "max", "min", "sum"):
    setattr(FieldNumber, _name, _as_array(_name))
for _ufunc_, _name in elementary.NAMES.items():  # numpy calls these on the entries of an array that has no field
    setattr(FieldNumber, _ufunc_.__name__, _method(_name))

_OPERATORS = frozenset((np.add, np.subtract, np.multiply, np.true_divide, np.less, np.greater))


def _is_bare_array_of(values: Array, number: FieldNumber) -> bool:
    return values.dtype.hasobject and (not values.size or type(values.flat[0]) is type(number))


def _holds_objects(value: object) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.hasobject


def _widest(values: Iterable[object]) -> Arithmetic | None:
    """As in numpy, the narrower of two operands is promoted."""
    fields = (each.field for each in values if isinstance(each, FieldArray | FieldNumber))
    return max(filter(None, fields), key=lambda field: field.bits or math.inf, default=None)


def _is_known_in(field: Arithmetic, value: object) -> bool:
    """An array that is known to be the field's need not be looked through."""
    return isinstance(value, FieldArray) and value.field is not None and value.field.name == field.name


def _in(field: Arithmetic, value: object) -> Array:
    return cast(Array, bare(value)) if _is_known_in(field, value) else adopted(field, value)


def _without_infinities(x: Array, copy: bool = True, nan: float = 0, **limits: float | None) -> Array:
    """numpy's own would leave an array of objects as it is."""
    result = x.copy() if copy else x
    result[np.isnan(x)] = nan
    for name, infinity in (("posinf", math.inf), ("neginf", -math.inf)):
        if (places := np.isinf(x) & (x == infinity)).any():
            if limits.get(name) is None:
                raise InputError(f"in a field, np.nan_to_num needs {name}= to say what stands for infinity")
            result[places] = limits[name]
    return result


def _met(field: Arithmetic, argument: object) -> object:
    """Where a field's dtype is one of numpy's, numpy would promote its arrays to the type of another."""
    if (
        not isinstance(argument, np.ndarray)
        or argument.dtype.kind not in "fO"
        or getattr(argument, "field", None) is field
    ):
        return argument
    rounded = adopted(field, argument)
    return argument if argument.dtype == field.dtype else tagged(field, rounded)


def _mend(target: object) -> None:
    """After numpy has stored in an array by a way of its own."""
    if isinstance(target, FieldArray) and target.field and target.dtype.hasobject:
        bare(target)[...] = adopted(target.field, bare(target))


def _kept_in(field: Arithmetic, result: object) -> object:
    """What a function of numpy has chosen, joined or filled in, rounded into the field."""
    if isinstance(result, np.ndarray):
        is_promoted = result.dtype.kind == "f" and field.dtype is not object and not is_doubles(field)
        if result.dtype.hasobject or is_promoted:
            return tagged(field, adopted(field, bare(result), missing=math.nan))
    return tagged(field, result)


def _ufunc(ufunc: np.ufunc, method: str, inputs: tuple[object, ...], options: dict[str, object]) -> object:
    outputs = cast(tuple[Array, ...], options.get("out", ()))
    places = [0, 2] if method == "at" else [0] if method == "reduceat" else range(len(inputs))
    places = [place for place in places if place < len(inputs)]
    field, operands = _widest([inputs[place] for place in places]), list(map(bare, inputs))
    if field and not (is_doubles(field) and _are_plain_numbers(inputs)):
        for each in inputs:
            if isinstance(each, FieldArray | FieldNumber) and each.field:
                field.require_compatible(each.field)
        for place, each in zip(places, _operands(field, ufunc, [inputs[place] for place in places]), strict=True):
            operands[place] = each
        if method == "reduce" and ufunc.identity is not None and _may_be_empty(operands[0], options):
            options.setdefault("initial", ufunc.identity)
        if "initial" in options:
            options["initial"] = ufuncs.operands_of(field, ufunc, [options["initial"]])[0][()]  # type: ignore[index]
    if method == "at":
        operands[0] = bare(inputs[0])
    options |= {"out": tuple(map(bare, outputs))} if outputs else {}
    options |= {"where": bare(options["where"])} if "where" in options else {}
    if field and len(outputs) == 1 and _is_of_another(field, outputs[0]) and "where" not in options:
        del options["out"]
        outputs[0][...] = _applied(field, ufunc, method, operands, options)
        return outputs[0]
    result = _applied(field, ufunc, method, operands, options)
    if method == "at" or not field:
        _mend(inputs[0] if method == "at" else next(iter(outputs), None))
    return outputs[0] if len(outputs) == 1 else tagged(field, result)


def _may_be_empty(values: object, options: dict[str, object]) -> bool:
    return not np.size(cast(Array, values)) or options.get("where", True) is not True


def _are_plain_numbers(inputs: Iterable[object]) -> bool:
    """Those that meet float64 with nothing to round, and nothing for the watch to hear of."""
    return all(
        isinstance(each, int | complex)
        or (isinstance(each, np.ndarray | np.generic) and each.dtype.kind in "biuc")
        or (isinstance(each, FieldArray) and each.dtype == np.float64 and each.field)
        for each in inputs
    )


def _is_of_another(field: Arithmetic, target: object) -> bool:
    return isinstance(target, FieldArray) and bool(target.field and target.field.name != field.name)


def _operands(field: Arithmetic, ufunc: np.ufunc, given: list[object]) -> list[object]:
    is_known = [_is_known_in(field, each) for each in given]
    rounded = ufuncs.operands_of(
        field, ufunc, [() if known else each for each, known in zip(given, is_known, strict=True)]
    )
    return [bare(each) if known else new for each, known, new in zip(given, is_known, rounded, strict=True)]


def _applied(
    field: Arithmetic | None, ufunc: np.ufunc, method: str, operands: list[object], options: dict[str, object]
) -> object:
    if field and ufunc is np.matmul and not options:
        return field.product(*cast(list[Array], operands))
    is_ours = field is not None and field.dtype is object
    function = ufuncs.in_field(field, ufunc) if field and is_ours else ufunc
    try:
        result = getattr(function, method)(*operands, **options)
    except (TypeError, AttributeError) as error:
        if isinstance(error, AttributeError) and error.name == ufunc.__name__:
            raise refusal(TypeError(_REFUSALS[0]), f"np.{ufunc.__name__}") or error from None
        if better := refusal(error, "an array of doubles" if "out" in options else f"np.{ufunc.__name__}"):
            raise better from None
        raise
    return ufuncs.finished(ufunc, result) if is_ours else result
