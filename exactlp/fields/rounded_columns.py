"""The arithmetic of a narrow format on whole arrays: compute in doubles, and round again.

Up to 25 bits a product is exact in doubles, and the double nearest to a quotient rounds as the quotient does. So does
the double nearest to a sum, to nearest; for the other modes, the sum is first rounded to odd.
"""

from collections.abc import Callable
from functools import reduce
from typing import TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

from exactlp.base.deadline import check_deadline
from exactlp.fields.binary_format import NAMED, Format

Doubles: TypeAlias = NDArray[np.float64]

_EXPONENT_BITS = np.int64(0x7FF << 52)
_TO_WHOLE = {"nearest": np.rint, "zero": np.trunc, "up": np.ceil, "down": np.floor}
_NATIVE = {NAMED["float16"]: np.float16, NAMED["float32"]: np.float32}
_LEAST_SUMS = 6
_BLOCK = 1 << 15
"""So many products at once stay in the processor's cache."""


def fits_doubles(format: Format) -> bool:
    return format.precision <= 25 and format.emax <= 480


def is_worth_columns(a: NDArray[np.generic], b: NDArray[np.generic]) -> bool:
    """Whether a @ b has sums enough to be made side by side. Shapes that do not fit are left to numpy's error."""
    fits = a.ndim in (1, 2) and b.ndim in (1, 2) and a.shape[-1] == len(b) > 0
    return fits and a.size * b.size >= _LEAST_SUMS * len(b) ** 2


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

    def product(self, a: Doubles, b: Doubles) -> Doubles:
        """Of two matrices. Each sum runs from left to right."""
        if self.format == NAMED["float32"]:
            return self._product_in_singles(a.T.astype(np.float32, order="C"), b.astype(np.float32, order="C"))
        height = max(1, _BLOCK // b.shape[1])
        return np.vstack([self._product(a[start : start + height].T, b) for start in range(0, len(a), height)])

    def _product_in_singles(self, columns: NDArray[np.float32], rows: NDArray[np.float32]) -> Doubles:
        total = np.zeros((columns.shape[1], rows.shape[1]), np.float32)
        with np.errstate(all="ignore"):
            for column, row in zip(columns[:, :, None], rows, strict=True):
                total += column * row
        if not np.isfinite(total).all():
            raise self.format.overflow()
        return total.astype(np.float64)

    def _product(self, columns: Doubles, rows: Doubles) -> Doubles:
        total, count = None, max(1, _BLOCK // (columns.shape[1] * rows.shape[1]))
        for start in range(0, len(rows), count):
            check_deadline()
            part = slice(start, start + count)
            terms = self.round(np.multiply(columns[part, :, None], rows[part, None, :], order="C"))
            total = self._accumulated(terms[0], terms[1:]) if total is None else self._accumulated(total, terms)
        return cast(Doubles, total)

    def _accumulated(self, total: Doubles, terms: Doubles) -> Doubles:
        """The terms are overwritten by the partial sums."""
        if self.format.mode != "nearest" or not self.format.subnormals:
            return reduce(self.add, terms, total)
        # Veltkamp's splitting rounds to nearest, ties to even. A sum in the subnormal range needs no rounding.
        splitter, high = 2.0 ** (53 - self.format.precision) + 1, np.empty_like(total)
        for term in terms:
            term += total
            np.multiply(term, splitter, out=high)
            term -= high
            term += high
            total = term
        if terms.size and max(terms.max(), -terms.min()) > self.largest:
            raise self.format.overflow()
        return total
