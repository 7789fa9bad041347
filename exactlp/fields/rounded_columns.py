"""The arithmetic of a narrow format on whole arrays: compute in doubles, and round again.

Up to 25 bits a product is exact in doubles, and the double nearest to a quotient rounds as the quotient does. So does
the double nearest to a sum, to nearest; for the other modes, the sum is first rounded to odd.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from exactlp.fields.binary_format import NAMED, Format

Doubles: TypeAlias = NDArray[np.float64]

_EXPONENT_BITS = np.int64(0x7FF << 52)
_TO_WHOLE = {"nearest": np.rint, "zero": np.trunc, "up": np.ceil, "down": np.floor}
_NATIVE = {NAMED["float16"]: np.float16, NAMED["float32"]: np.float32}


def fits_doubles(format: Format) -> bool:
    return format.precision <= 25 and format.emax <= 480


class Columns:
    def __init__(self, format: Format) -> None:
        self.format, self.largest = format, float(format.largest)
        self.least_normal, self.spacing = 2.0**format.emin, 2.0 ** (1 - format.precision)
        self.least_binade = self.least_normal if format.subnormals else 2.0**-990
        self.random = np.random.default_rng(format.seed)
        self.to_whole: Callable[[Doubles], Doubles] = _TO_WHOLE.get(format.mode, self._by_chance)

    def _by_chance(self, values: Doubles) -> Doubles:
        below = np.floor(values)
        return below + (self.random.random(values.shape) < values - below)

    def round(self, values: Doubles) -> Doubles:
        unit = np.maximum((values.view(np.int64) & _EXPONENT_BITS).view(np.float64), self.least_binade)
        may_overflow = unit.size and 2 * unit.item(unit.argmax()) > self.largest
        unit *= self.spacing
        rounded = self.to_whole(values / unit)
        rounded *= unit
        if may_overflow and abs(rounded).max() > self.largest:
            raise self.format.overflow()
        return rounded if self.format.subnormals else np.where(abs(rounded) < self.least_normal, 0, rounded)

    def multiply(self, a: Doubles, b: Doubles) -> Doubles:
        return self.round(a * b)

    def subtract(self, a: Doubles, b: Doubles) -> Doubles:
        return self.round(a - b) if self.format.mode == "nearest" else self.add(a, -b)

    def add(self, a: Doubles, b: Doubles) -> Doubles:
        total = a + b
        if self.format.mode in ("zero", "up", "down"):
            part = total - a
            lost = (a - (total - part)) + (b - part)
            is_even = (lost != 0) & (total.view(np.int64) & 1 == 0)
            total = np.where(is_even, np.nextafter(total, np.copysign(np.inf, lost)), total)
        return self.round(total)

    def add_rows(self, rows: Doubles) -> Doubles:
        """First to last."""
        total: Doubles = rows[0]
        if native := _NATIVE.get(self.format):
            with np.errstate(all="ignore"):
                total = np.add.accumulate(rows.astype(native))[-1].astype(np.float64)
            if not np.isfinite(total).all():
                raise self.format.overflow()
            return total
        for row in rows[1:]:
            total = self.add(total, row)
        return total
