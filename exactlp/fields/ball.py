"""Arb's intervals. Every result encloses the true one, and a comparison answers only when it is sure."""

import operator
from collections.abc import Callable, Iterable
from typing import TypeVar, cast

import numpy as np
from flint import acb, arb, arb_mat
from gmpy2 import mpq

from exactlp.base.errors import Breakdown, Undecided
from exactlp.base.flint_support import midpoint, precision, to_fmpq
from exactlp.base.rationals import RationalLike, power_of_two
from exactlp.fields.arrays import Array, Scalar, adopted, compared, entered, is_finite, is_real
from exactlp.fields.dispatch import FieldNumber, tagged
from exactlp.fields.field import Field
from exactlp.fields.leaks.watch import note_exit, note_use
from exactlp.fields.number import with_infinity

_Operation = Callable[[arb, arb], arb]
T = TypeVar("T")
_FUNCTIONS: dict[str, Callable[..., arb]] = {
    "hypot": lambda x, y: abs(acb(x, y)),
    "pow": operator.pow,
    "exp2": lambda x: arb(2) ** x,
    "log2": lambda x: x.log_base(2),
    "log10": lambda x: x.log_base(10),
    "cbrt": lambda x: -(-x).root(3) if x < 0 else x if x == 0 else x.root(3),
}
"""Those that Arb has under no name of MPFR's."""


def _arithmetic(operation: _Operation) -> Callable[["Ball", "Ball | int"], "Ball"]:
    def method(self: "Ball", other: object) -> "Ball":
        if not isinstance(other, Ball | int):
            if not is_real(other):
                return NotImplemented  # type: ignore[no-any-return]
            if not is_finite(other):
                return cast(Ball, with_infinity(operation, self.field, self, other))
            other = entered(self.field, other)
        with precision(self.bits):
            return Ball(operation(self.interval, getattr(other, "interval", other)), self.bits)

    return method


def _comparison(holds: _Operation, fails: _Operation) -> Callable[["Ball", object], bool]:
    def method(self: "Ball", other: object) -> bool:
        if not isinstance(other, Ball | int):
            if not is_real(other):
                return NotImplemented  # type: ignore[no-any-return]
            if not is_finite(other):
                return bool(holds(0.0, other))
            other = compared(self.field, other)
        sides = self.interval, getattr(other, "interval", other)
        if not holds(*sides) and not fails(*sides):
            raise Undecided(f"cannot compare {self} with {other} at {self.bits} bits: the intervals overlap")
        return bool(holds(*sides))

    return method


class Ball(FieldNumber):
    """An interval that carries its own precision; a bare `arb` would use FLINT's process-wide one."""

    __slots__ = ("bits", "interval")

    def __init__(self, interval: arb, bits: int) -> None:
        if not interval.is_finite():
            raise Undecided(f"an interval became unbounded at {bits} bits")
        self.interval, self.bits = interval, bits

    @property
    def field(self) -> "Balls":
        return Balls(self.bits)

    __add__ = __radd__ = _arithmetic(operator.add)
    __mul__ = __rmul__ = _arithmetic(operator.mul)
    __sub__ = _arithmetic(operator.sub)
    __rsub__ = _arithmetic(lambda a, b: b - a)
    __truediv__ = _arithmetic(operator.truediv)
    __rtruediv__ = _arithmetic(lambda a, b: b / a)
    __lt__ = _comparison(operator.lt, operator.ge)
    __le__ = _comparison(operator.le, operator.gt)
    __gt__ = _comparison(operator.gt, operator.le)
    __ge__ = _comparison(operator.ge, operator.lt)
    __eq__ = _comparison(operator.eq, operator.ne)
    __ne__ = _comparison(operator.ne, operator.eq)

    def __neg__(self) -> "Ball":
        return 0 - self

    def __abs__(self) -> "Ball":
        with precision(self.bits):
            return Ball(abs(self.interval), self.bits)

    def __bool__(self) -> bool:
        return bool(self != 0)

    def __float__(self) -> float:
        note_exit()
        return float(midpoint(self.interval))

    def __repr__(self) -> str:
        return str(self.interval.str(6, more=True))


class Balls(Field):
    bits: int

    def __init__(self, bits: int) -> None:
        self.name, self.bits = f"ball:{bits}", bits

    @property
    def number_type(self) -> type:
        return Ball

    def array(self, values: Iterable[object]) -> Array:
        """A ball stays as it is, since no rational stands for it."""
        note_use(self)
        return tagged(self, adopted(self, np.array(values, dtype=object)))

    def number(self, value: RationalLike | Scalar) -> Scalar:
        return cast(Scalar, value) if self.owns(value) else super().number(value)

    def from_rational(self, value: mpq) -> Ball:
        with precision(self.bits):
            return Ball(arb(to_fmpq(value)), self.bits)

    def to_rational(self, value: Ball) -> mpq:
        """The midpoint."""
        return midpoint(value.interval)

    def sqrt(self, value: Ball) -> Ball:
        if value < 0:
            raise Breakdown("square root of a negative number")
        with precision(self.bits):
            return Ball(value.interval.sqrt(), self.bits)

    def elementary(self, name: str, *values: Scalar) -> Ball:
        first, *rest = (cast(Ball, value) for value in values)
        if name.startswith("log") and first <= (-1 if name == "log1p" else 0):
            raise Breakdown("logarithm of a number that is not positive")
        with precision(self.bits):
            function = _FUNCTIONS.get(name) or getattr(arb, name)
            return Ball(function(first.interval, *(each.interval for each in rest)), self.bits)

    def power(self, base: Scalar, exponent: object) -> Scalar:
        given = cast(Ball, entered(self, exponent))
        if not given.interval.is_integer():
            return self.sqrt(cast(Ball, base)) if given.interval == 0.5 else self.elementary("pow", base, given)
        power = base * 0 + 1  # by products: Arb's own power is nan for an interval around 0
        for _ in range(abs(int(given))):
            power = power * base
        return power if given >= 0 else 1 / power

    def scaled(self, value: Scalar, exponent: int) -> Scalar:
        return value * self.from_rational(power_of_two(exponent))

    def minus_multiple(self, a: Scalar, count: int, b: Scalar) -> Scalar:
        return a - count * b

    def decided(self, step_function: Callable[[mpq], T], value: Scalar) -> T:
        interval = cast(Ball, value).interval
        centre, radius = midpoint(interval), midpoint(interval.rad())
        if (answer := step_function(centre - radius)) != step_function(centre + radius) or (
            radius and step_function(centre) != answer
        ):
            raise Undecided(f"cannot round {value} at {self.bits} bits: its ends differ")
        return answer

    def solve(self, matrix: Array, rhs: Array) -> Array:
        with precision(self.bits):
            left = arb_mat(len(rhs), len(rhs), [entry.interval for entry in matrix.flat])
            try:
                solution = left.solve(arb_mat(len(rhs), 1, [entry.interval for entry in rhs]))
            except ZeroDivisionError:
                raise Undecided(f"the matrix may be singular at {self.bits} bits") from None
        return tagged(self, np.array([Ball(entry, self.bits) for entry in solution.entries()], dtype=object))
