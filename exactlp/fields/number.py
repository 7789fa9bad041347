"""Python's operations on a built-in field's numbers, but for + - * / and the comparisons, which are each field's."""

import math
from collections.abc import Callable
from typing import Self, cast

import gmpy2
from gmpy2 import mpq

from exactlp.base.errors import Breakdown
from exactlp.base.rationals import to_mpfr
from exactlp.fields.arrays import Arithmetic, Scalar, entered, is_finite, is_real
from exactlp.fields.leaks.watch import note_exit

_PRINTED_BITS = 256
"""For a rational that is printed with a format."""


def rounded_to_whole(field: Arithmetic, how: Callable[[mpq], object], value: Scalar) -> Scalar:
    return field.from_rational(mpq(field.decided(how, value)))


def to_places(field: Arithmetic, digits: int, value: Scalar) -> Scalar:
    unit = mpq(10) ** digits
    return (
        field.from_rational(field.decided(lambda exact: round(exact * unit) / unit, value))
        if is_finite(value)
        else value
    )


def floor_quotient(field: Arithmetic, a: Scalar, b: Scalar) -> int:
    if not b:
        raise Breakdown("division by zero")
    return int(field.decided(lambda top: field.decided(lambda bottom: top // bottom, b), a))


def floor_divide(field: Arithmetic, a: Scalar, b: Scalar) -> Scalar:
    return field.from_rational(mpq(floor_quotient(field, a, b)))


def remainder(field: Arithmetic, a: Scalar, b: Scalar) -> Scalar:
    return field.minus_multiple(a, floor_quotient(field, a, b), b)


def with_infinity(operation: Callable[[float, float], float], field: Arithmetic, *operands: object) -> object:
    """Beside an infinite bound, only a number's sign counts."""
    signs = [float(int(each > 0) - int(each < 0)) if is_finite(each) else each for each in cast(list[float], operands)]
    if math.isnan(result := operation(*signs)):
        raise Breakdown("inf - inf, or 0 * inf")
    return result if math.isinf(result) else field.from_rational(mpq(0))


def _binary(
    operation: Callable[[Arithmetic, Scalar, Scalar], Scalar], is_reflected: bool = False
) -> Callable[["PythonNumber", object], object]:
    def method(self: "PythonNumber", other: object) -> object:
        if not is_real(other):
            return NotImplemented
        pair = cast(Scalar, self), entered(self.field, other)
        return operation(self.field, *(pair[::-1] if is_reflected else pair))

    return method


def _whole(how: Callable[[mpq], object]) -> Callable[["PythonNumber"], int]:
    return lambda self: int(self.field.decided(lambda value: mpq(how(value)), cast(Scalar, self)))


class PythonNumber:
    __slots__ = ()

    @property
    def field(self) -> Arithmetic:
        raise NotImplementedError

    __floordiv__, __rfloordiv__ = _binary(floor_divide), _binary(floor_divide, is_reflected=True)
    __mod__, __rmod__ = _binary(remainder), _binary(remainder, is_reflected=True)
    __int__ = __trunc__ = _whole(math.trunc)
    __floor__, __ceil__ = _whole(math.floor), _whole(math.ceil)

    def __divmod__(self, other: object) -> tuple[object, object]:
        return self // other, self % other

    def __rdivmod__(self, other: object) -> tuple[object, object]:
        return self.__rfloordiv__(other), self.__rmod__(other)

    def __pow__(self, exponent: object) -> Self:
        return cast(Self, self.field.power(cast(Scalar, self), exponent) if is_real(exponent) else NotImplemented)

    def __rpow__(self, base: object) -> Self:
        return cast(Self, self.field.power(entered(self.field, base), self) if is_real(base) else NotImplemented)

    def __pos__(self) -> Self:
        return self

    def __round__(self, digits: int | None = None) -> int | Scalar:
        number = cast(Scalar, self)
        return int(self.field.decided(round, number)) if digits is None else to_places(self.field, digits, number)

    def __format__(self, specification: str) -> str:
        """As a double would print, and with all the digits that it has, if more are asked for."""
        if not specification:
            return str(self)
        value = self.field.exact(cast(Scalar, self))
        with gmpy2.context():  # MPFR would round in the caller's direction
            long = to_mpfr(value, self.field.bits or _PRINTED_BITS)
            if (double := float(long)) == value or (math.isfinite(double) and double and _is_short(specification)):
                return format(double, specification)
            return format(long, specification)

    def _mpmath_(self, bits: int, rounding: str) -> object:
        """For mpmath's functions, whose results the watch on leaks then judges."""
        import mpmath

        note_exit()
        value = self.field.exact(cast(Scalar, self))
        return mpmath.mp.make_mpf(mpmath.libmp.from_rational(value.numerator, value.denominator, bits, rounding))

    def conjugate(self) -> Self:
        return self

    def __copy__(self, memo: object = None) -> Self:
        return self

    __deepcopy__ = __copy__

    def item(self) -> Self:
        return self

    @property
    def real(self) -> Self:
        return self


def _is_short(specification: str) -> bool:
    digits = "".join(filter(str.isdigit, specification.partition(".")[2]))
    return int(digits or 0) < 15
