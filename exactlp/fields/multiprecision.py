"""Binary floating point of any precision: mpmath's numbers in a private context, FLINT's kernels inside."""

import operator
from collections.abc import Callable
from functools import cached_property
from typing import cast

import mpmath
import numpy as np
from flint import arb
from gmpy2 import mpq, mpz
from mpmath import libmp
from mpmath.ctx_mp_python import _mpf

from exactlp.base.errors import Breakdown
from exactlp.base.flint_support import arb_power_of_two, precision
from exactlp.base.rationals import to_rational
from exactlp.base.sparse import SparseMatrix
from exactlp.fields.arrays import Array, LinearMap, Scalar, compared, entered, is_finite, is_real
from exactlp.fields.dispatch import FieldNumber
from exactlp.fields.factoring import arb_kernels
from exactlp.fields.field import Field
from exactlp.fields.leaks.watch import note_exit
from exactlp.fields.matrix import Matrix
from exactlp.fields.number import with_infinity

_ZERO, _ONE = arb(0), mpz(1)
_SPARE_BITS = 64


def _arithmetic(
    operation: Callable[[float, float], float], kernel: Callable[..., object], is_reflected: bool = False
) -> Callable[["_Number", object], object]:
    """Two of the field's own numbers go straight to mpmath's kernel. Any other operand is rounded first."""

    def method(self: "_Number", other: object) -> object:
        kind, new, (bits, rounding) = self._ctxdata
        if type(other) is kind:
            theirs = other._mpf_  # type: ignore[attr-defined]
        elif type(other) is int:
            theirs = libmp.from_int(other, bits, rounding)
        elif not is_real(other):
            return NotImplemented
        elif is_finite(other):
            theirs = cast(_Number, entered(self.field, other))._mpf_
        else:
            return with_infinity(operation, self.field, *((other, self) if is_reflected else (self, other)))
        result = new(kind)
        result._mpf_ = (
            kernel(theirs, self._mpf_, bits, rounding) if is_reflected else kernel(self._mpf_, theirs, bits, rounding)
        )
        return result

    return method


def _comparison(name: str) -> Callable[["_Number", object], object]:
    general = getattr(_mpf, name)

    def method(self: "_Number", other: object) -> object:
        if type(other) is type(self) or (type(other) is int and other in (0, 1)):
            return general(self, other)
        return general(self, compared(self.field, other)) if is_real(other) else NotImplemented

    return method


class _Number(FieldNumber, _mpf):  # type: ignore[misc]
    """Goes between mpmath's base class and the class that each context makes for its numbers."""

    __slots__ = ()

    __add__ = __radd__ = _arithmetic(operator.add, libmp.mpf_add)
    __mul__ = __rmul__ = _arithmetic(operator.mul, libmp.mpf_mul)
    __sub__, __rsub__ = (_arithmetic(operator.sub, libmp.mpf_sub, each) for each in (False, True))
    __truediv__, __rtruediv__ = (_arithmetic(operator.truediv, libmp.mpf_div, each) for each in (False, True))
    __lt__, __le__, __gt__, __ge__ = map(_comparison, ("__lt__", "__le__", "__gt__", "__ge__"))
    __eq__, __ne__ = _comparison("__eq__"), _comparison("__ne__")  # type: ignore[assignment]
    __hash__ = _mpf.__hash__

    def __float__(self) -> float:
        note_exit()
        return float(super().__float__())


class Multiprecision(Field):
    bits: int

    def __init__(self, bits: int) -> None:
        self.name, self.bits = f"mp:{bits}", bits
        self.context = mpmath.MPContext()
        self.context.prec = bits
        self.context.convert = _refusing_arrays(self.context.convert)
        self.context.mpf.__bases__, self.context.mpf.field = (_Number,), self

    @property
    def number_type(self) -> type:
        return cast(type, self.context.mpf)

    def __reduce__(self) -> tuple[type[Field], tuple[int]]:
        return Multiprecision, (self.bits,)  # a private context does not pickle

    def from_rational(self, value: mpq) -> mpmath.mpf:
        rounded = libmp.from_rational(value.numerator, value.denominator, self.bits, libmp.round_nearest)
        return self.context.make_mpf(rounded)

    def to_rational(self, value: Scalar) -> mpq:
        return self.exact(value)

    def exact(self, value: Scalar) -> mpq:
        sign, mantissa, exponent, _ = getattr(value, "_mpf_", (0, 0, 0, 0))
        if not mantissa or exponent > 0:
            return to_rational(value)
        return mpq(-mantissa if sign else mantissa, _ONE << -exponent)

    def sqrt(self, value: Scalar) -> mpmath.mpf:
        if value < 0:
            raise Breakdown("square root of a negative number")
        return self.context.sqrt(value)

    def elementary(self, name: str, *values: mpmath.mpf) -> mpmath.mpf:
        """mpmath's exponents have no limit. It may miss the last bit, so it computes many more."""
        if name not in ("exp", "log", "hypot"):
            return super().elementary(name, *values)
        if name == "log" and values[0] <= 0:
            raise Breakdown("logarithm of a number that is not positive")
        wide = getattr(libmp, f"mpf_{name}")(*(value._mpf_ for value in values), 4 * self.bits + _SPARE_BITS)
        return self.context.make_mpf(libmp.mpf_pos(wide, self.bits, libmp.round_nearest))

    def dot(self, u: Array, v: Array) -> mpmath.mpf:
        return self.context.fdot(u, v)

    def matrix(self, rationals: SparseMatrix) -> Matrix:
        return MultiprecisionMatrix(self, rationals)

    def to_kernel(self, values: Array) -> Array:
        parts = (value._mpf_ for value in values)
        balls = [arb_power_of_two(exp) * int(-man if sign else man) if man else _ZERO for sign, man, exp, _ in parts]
        return np.fromiter(balls, object, len(balls))

    def from_kernel(self, balls: Array) -> Array:
        make, bits = self.context.make_mpf, self.bits
        parts = (ball.mid().man_exp() for ball in balls)
        numbers = (make(libmp.from_man_exp(int(man), int(exp), bits, libmp.round_nearest)) for man, exp in parts)
        return np.fromiter(numbers, object, len(balls))


def _refusing_arrays(convert: Callable[[object, bool], mpmath.mpf]) -> Callable[[object, bool], mpmath.mpf]:
    """In `number * array` mpmath prints the whole array into an error before it gives way to numpy."""

    def refusing(value: object, strings: bool = True) -> mpmath.mpf:
        if isinstance(value, np.ndarray):
            raise TypeError("an array is not a number")
        return convert(value, strings)

    return refusing


class MultiprecisionMatrix(Matrix):
    """Hands each operation to the same matrix in Arb's numbers, at the field's precision."""

    def __init__(self, field: Multiprecision, rationals: SparseMatrix) -> None:
        super().__init__(field, rationals)
        self.field = field

    @cached_property
    def _kernel(self) -> Matrix:
        with precision(self.field.bits):
            return arb_kernels.ArbMatrix(self, self.field.to_kernel(self.entries), self.field.bits)

    def __matmul__(self, x: Array) -> Array:
        return self._through_kernel(self._kernel.__matmul__)(x)

    def transposed_times(self, y: Array) -> Array:
        return self._through_kernel(self._kernel.transposed_times)(y)

    def normal_solver(self, weights: Array, *, guarded: bool = False) -> LinearMap:
        with precision(self.field.bits):
            return self._through_kernel(self._kernel.normal_solver(self.field.to_kernel(weights), guarded=guarded))

    def projector(self, scale: Array) -> LinearMap:
        with precision(self.field.bits):
            return self._through_kernel(self._kernel.projector(self.field.to_kernel(scale)))

    def _through_kernel(self, operation: LinearMap) -> LinearMap:
        def apply(vector: Array) -> Array:
            with precision(self.field.bits):
                return self.field.from_kernel(operation(self.field.to_kernel(vector)))

        return apply
