"""Which numbers are a run's own: those of its fields, and the exact values that were read from them."""

from collections.abc import Callable, Collection, Iterable
from typing import TYPE_CHECKING, Protocol

import numpy as np
from gmpy2 import mpfr, mpq

from exactlp.base.rationals import to_rational
from exactlp.fields.leaks.contents import is_global_mpf, is_long

if TYPE_CHECKING:
    import mpmath

_MOST_READ = 200_000
"""Values that were read before twice so many others are forgotten."""
_TRAILING_ZEROS = 8
"""So many bits of a precision may not show in the longest of its results."""


class Home(Protocol):
    """The part of a field that tells its numbers."""

    @property
    def name(self) -> str: ...
    @property
    def bits(self) -> int | None: ...
    def owns(self, value: object) -> bool: ...
    def holds(self, value: mpq) -> bool: ...


def is_rational(value: object) -> bool:
    return hasattr(value, "denominator")


def _global_precision() -> int:
    import mpmath

    return int(mpmath.mp.prec)


class Origins:
    def __init__(self, field: Home, data: Callable[[], Iterable[mpq]]) -> None:
        self.field, self.data = field, data
        self.fields: dict[str, Home] = {field.name: field}
        """By name: the run's, and then those that it has declared."""
        self._read: dict[mpq, mpq] = {}
        """Each value, with the latest object that has stood for it."""
        self._read_earlier: dict[mpq, mpq] = {}
        self._longest_mpf = 0

    @property
    def has_doubles(self) -> bool:
        return "float64" in self.fields

    @property
    def has_rationals(self) -> bool:
        return any(field.bits is None for field in self.fields.values())

    def is_foreign(self, value: object) -> bool:
        """Whether it is, by its type, a number or an array of a field that was not declared."""
        field = getattr(value, "field", None) if hasattr(value, "__array_ufunc__") else None
        return field is not None and field.name not in self.fields

    def note_read(self, values: Iterable[mpq]) -> None:
        if not self.has_rationals:
            if len(self._read) > _MOST_READ:
                self._read, self._read_earlier = {}, self._read
            self._read.update((value, value) for value in values)

    def was_read(self, value: object) -> bool:
        return is_rational(value) and ((exact := to_rational(value)) in self._read or exact in self._read_earlier)

    def has_read(self, objects: Iterable[mpq]) -> bool:
        """Whether one of these very objects came from a field. Zero is shared."""
        return any(each and self._read.get(each, self._read_earlier.get(each)) is each for each in objects)

    def is_own(self, value: object) -> bool:
        if any(field.owns(value) for field in self.fields.values()):
            return True
        if is_rational(value):
            return not value or self.has_rationals or self.was_read(value)
        if isinstance(value, float) or (isinstance(value, mpfr) and value.precision == 53):
            return not value or self.has_doubles
        return is_global_mpf(value) and self._is_our_precision(_global_precision())

    def are_own(self, values: Collection[object]) -> bool:
        """Among the field's own, a bound that `min` or `max` chose may stand, if the field holds it as it is."""
        others = [value for value in values if not self.is_own(value)]
        if len(others) == len(values) and not all(isinstance(value, int | np.integer) for value in others):
            return False
        return all(self._is_held(value) for value in others)

    def _is_held(self, value: object) -> bool:
        try:
            return not self.is_foreign(value) and self.field.holds(to_rational(value)) and not self._is_rounded(value)
        except ValueError:  # an infinity, which ends the run in its own way
            return True

    def _is_rounded(self, value: object) -> bool:
        """An exact field holds every double, however it came about."""
        return self.field.bits is None and is_long(to_rational(value))

    def has_mpmath_strayed(self, results: list["mpmath.mpf"]) -> bool:
        """Its functions work at a global precision, which may have been raised only for a while."""
        self._longest_mpf = max(self._longest_mpf, *(value._mpf_[3] for value in results))
        length, now = self._longest_mpf, _global_precision()
        precisions = [field.bits for field in self.fields.values() if field.bits]
        return not any(
            length <= bits and (bits == now or length > max(now, bits - _TRAILING_ZEROS)) for bits in precisions
        )

    def _is_our_precision(self, bits: int) -> bool:
        return any(field.bits == bits for field in self.fields.values())
