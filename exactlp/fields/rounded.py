"""The numbers of a binary format. MPFR rounds each operation on them, one at a time."""

import operator
from collections.abc import Callable
from random import Random
from typing import TYPE_CHECKING, cast

import gmpy2
from gmpy2 import mpfr, mpq

from exactlp.base.errors import Breakdown
from exactlp.base.rationals import power_of_two, to_mpfr, to_rational
from exactlp.fields.arrays import compared, entered, is_finite, is_real
from exactlp.fields.binary_format import Format
from exactlp.fields.dispatch import FieldNumber
from exactlp.fields.leaks.watch import note_exact_exit, note_exit
from exactlp.fields.number import with_infinity

if TYPE_CHECKING:
    from exactlp.fields.field import Field

_DIRECTIONS = {"nearest": gmpy2.RoundToNearest, "up": gmpy2.RoundUp, "down": gmpy2.RoundDown}
_SPARE_BITS = 64
"""Stochastic rounding first computes so many more bits, which bounds its bias by the 53 bits of one random draw."""


class Rounder:
    """One format's arithmetic, with its stream of random numbers."""

    def __init__(self, format: Format, field: "Field") -> None:
        def context(direction: int) -> gmpy2.context:
            # MPFR's significands lie in [1/2, 1). The top of the range is left open, and checked in `finished`.
            gradual = {"emin": format.emin + 2 - format.precision, "subnormalize": True} if format.subnormals else {}
            return gmpy2.context(precision=format.precision, round=direction, **gradual)

        self.format, self.field, self.random = format, field, Random(format.seed)
        self.wide = gmpy2.context(precision=format.precision + _SPARE_BITS, round=gmpy2.RoundToZero)
        self.inward, self.outward = context(gmpy2.RoundToZero), context(gmpy2.RoundAwayZero)
        self.is_stochastic = format.mode == "stochastic"
        self.first = self.wide if self.is_stochastic else context(_DIRECTIONS.get(format.mode, gmpy2.RoundToZero))
        self.high, self.low = to_mpfr(format.largest, format.precision), to_mpfr(-format.largest, format.precision)
        self.exact_integers = int(min(2**format.precision, format.largest))
        """Up to this size an int needs no rounding."""
        self.least = None if format.subnormals else power_of_two(format.emin)
        self.is_plain = format.subnormals and not self.is_stochastic
        """Then a result within the range is finished as it is."""

    def finished(self, value: mpfr, chance: float | None = None) -> "Rounded":
        """Takes a result of `self.first`."""
        if self.is_stochastic:
            near, far, wide = self.inward.mul(value, 1), self.outward.mul(value, 1), self.wide
            if near != far:
                share = wide.div(wide.sub(value, near), wide.sub(far, near))
                near = far if (self.random.random() if chance is None else chance) < share else near
            value = near
        if not self.low <= value <= self.high:
            raise self.format.overflow()
        return Rounded(0.0 if self.least and -self.least < value < self.least else value, self)

    def nearby(self, value: mpq, chance: float | None = None) -> "Rounded":
        """One division of two exact numbers, and so one rounding."""
        top, bottom = value.numerator, value.denominator
        quotient = self.first.div(to_mpfr(top, top.bit_length() + 2), to_mpfr(bottom, bottom.bit_length() + 2))
        return self.finished(quotient, chance)


def _arithmetic(name: str, *, swapped: bool = False) -> Callable[["Rounded", "Rounded | int"], "Rounded"]:
    operation, divides = getattr(gmpy2.context, name), name == "div"
    plain = operator.truediv if divides else getattr(operator, name)

    def method(self: "Rounded", other: "Rounded | int") -> "Rounded":
        rounder = self.rounder
        if isinstance(other, Rounded):
            if other.rounder is not rounder:
                rounder.field.require_compatible(other.field)
            value = other.value
        elif type(other) is int and abs(other) <= rounder.exact_integers:
            value = other
        elif not is_real(other):
            return NotImplemented  # type: ignore[no-any-return]
        elif is_finite(other):
            value = cast(Rounded, entered(rounder.field, other)).value
        else:
            return cast(Rounded, with_infinity(plain, rounder.field, *((other, self) if swapped else (self, other))))
        if divides and not (self.value if swapped else value):
            raise Breakdown("division by zero")
        result = operation(rounder.first, value, self.value) if swapped else operation(rounder.first, self.value, value)
        if rounder.is_plain and rounder.low <= result <= rounder.high:
            return Rounded(result, rounder)
        return rounder.finished(result)

    return method


def _comparison(holds: Callable[[mpfr, mpfr], bool]) -> Callable[["Rounded", object], bool]:
    def method(self: "Rounded", other: object) -> bool:
        if not (isinstance(other, Rounded) or (type(other) is int and abs(other) <= self.rounder.exact_integers)):
            if not is_real(other):
                return NotImplemented  # type: ignore[no-any-return]
            other = compared(self.field, other)
        return holds(self.value, other.value if isinstance(other, Rounded) else other)

    return method


class Rounded(FieldNumber):
    """Always finite. Any number that meets one is first rounded into its format, as hardware would have it."""

    __slots__ = ("rounder", "value")

    def __init__(self, value: mpfr | float, rounder: Rounder) -> None:
        self.value, self.rounder = value, rounder

    @property
    def field(self) -> "Field":
        return self.rounder.field

    __add__ = __radd__ = _arithmetic("add")
    __mul__ = __rmul__ = _arithmetic("mul")
    __sub__, __rsub__ = _arithmetic("sub"), _arithmetic("sub", swapped=True)
    __truediv__, __rtruediv__ = _arithmetic("div"), _arithmetic("div", swapped=True)

    def sqrt(self) -> "Rounded":
        if self.value < 0:
            raise Breakdown("square root of a negative number")
        return self.rounder.finished(self.rounder.first.sqrt(self.value))

    def __neg__(self) -> "Rounded":
        return Rounded(self.rounder.wide.minus(self.value), self.rounder)

    def __abs__(self) -> "Rounded":
        return -self if self.value < 0 else self

    __lt__, __le__, __gt__, __ge__ = map(_comparison, (operator.lt, operator.le, operator.gt, operator.ge))
    __eq__, __ne__ = _comparison(operator.eq), _comparison(operator.ne)

    def __hash__(self) -> int:
        return hash(self.value)

    def __bool__(self) -> bool:
        return bool(self.value)

    def __float__(self) -> float:
        note_exit()
        with gmpy2.context():  # MPFR would round in the caller's direction
            return float(self.value)

    def as_integer_ratio(self) -> tuple[int, int]:
        note_exact_exit()
        top, bottom = self.value.as_integer_ratio()
        return int(top), int(bottom)

    def __reduce__(self) -> tuple[Callable[[mpq], object], tuple[mpq]]:
        return self.field.from_rational, (to_rational(self),)

    def __repr__(self) -> str:
        with gmpy2.context():
            return format(self.value, f".{self.rounder.format.precision * 3 // 10 + 2}g")
