"""Binary floating point of any precision: mpmath's numbers in a private context, FLINT's kernels inside."""

from collections.abc import Callable
from functools import cached_property

import mpmath
import numpy as np
from flint import arb
from gmpy2 import mpq, mpz
from mpmath import libmp

from exactlp.base.errors import Breakdown
from exactlp.base.rationals import to_rational
from exactlp.base.sparse import SparseMatrix
from exactlp.fields import arb_kernels
from exactlp.fields.arrays import Array, LinearMap, Scalar
from exactlp.fields.field import Field
from exactlp.fields.flint_support import arb_power_of_two, precision
from exactlp.fields.matrix import Matrix

_ZERO, _ONE = arb(0), mpz(1)


class Multiprecision(Field):
    bits: int

    def __init__(self, bits: int) -> None:
        self.name, self.bits = f"mp:{bits}", bits
        self.context = mpmath.MPContext()
        self.context.prec = bits
        self.context.convert = _refusing_arrays(self.context.convert)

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
