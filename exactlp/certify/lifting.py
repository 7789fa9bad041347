"""Exact solutions of a large sparse system from floating-point solves (numeric lifting, after Wan, 2006).

Each round solves in doubles, keeps the leading bits, and updates the residual exactly. When enough bits
are known, continued fractions recover the common denominator. A result is returned only after it has
been multiplied back.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from gmpy2 import mpq, mpz
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import splu

from exactlp.base.deadline import check_deadline
from exactlp.base.rationals import ZERO, over_common_denominator
from exactlp.base.sparse import SparseMatrix
from exactlp.problems.scaling import FloatEntries, Floats, Integers

_DIGIT_BITS = 44
_WRAPPING_BITS = 68
"""With rows below this size, doubles place a product with a digit to well within 2^63."""
_SLACK = 64


class LiftingFailed(ZeroDivisionError):
    """The matrix is singular, or too ill-conditioned for doubles."""


class Lifting:
    """Solves with a square matrix and with its transpose, from one floating-point factorisation."""

    def __init__(self, matrix: SparseMatrix) -> None:
        self.matrix, self.denominator = matrix, mpz(1)
        entries = FloatEntries.of(matrix)
        self.by_row, self.by_column = entries.balancing_exponents()
        scaled = sparse.csc_array(
            (entries.scaled(self.by_row, self.by_column), (entries.rows, entries.columns)), matrix.shape
        )
        try:
            self.factors = splu(scaled)
        except RuntimeError:
            raise LiftingFailed from None
        # Rounding can hide a singular matrix, and a consistent system would then be lifted without end.
        if not abs(self.factors.solve(np.random.default_rng(0).random(matrix.height))).max() < 1e13:
            raise LiftingFailed

    def solve(self, rhs: Sequence[mpq]) -> list[mpq]:
        return self._lifted(_Expansion(self.matrix.rows, rhs, self.by_row, self.by_column, self.factors.solve))

    def solve_transposed(self, rhs: Sequence[mpq]) -> list[mpq]:
        solve = partial(self.factors.solve, trans="T")
        return self._lifted(_Expansion(self.matrix.columns, rhs, self.by_column, self.by_row, solve))

    def _lifted(self, expansion: "_Expansion") -> list[mpq]:
        """Solutions share most of the determinant, and knowing it halves the bits that the next one needs."""
        solution, self.denominator = expansion.solution(self.denominator)
        return solution


class _Expansion:
    """The binary expansion of the solution of an integer system: M numerators + residual = 2^bits rhs."""

    def __init__(
        self,
        rows: list[dict[int, mpq]],
        rhs: Sequence[mpq],
        by_row: Integers,
        by_column: Integers,
        solve: Callable[[Floats], Floats],
    ) -> None:
        self.float_solve, self.size = solve, len(rows)
        scaled = [over_common_denominator(list(row.values())) for row in rows]
        self.indices = np.array([j for row in rows for j in row])
        self.starts = np.cumsum([0, *map(len, rows)])
        integers = np.array([int(value) for values, _ in scaled for value in values], dtype=object)
        # Columns are balanced too, as far as that keeps the entries short enough for `_subtract_wrapping`.
        lengths = np.zeros(self.size, dtype=np.int64)
        np.maximum.at(lengths, self.indices, [value.bit_length() for value in integers])
        room = _WRAPPING_BITS - int(np.diff(self.starts).max()).bit_length() - lengths
        self.can_wrap, lowest = room.min() >= 0, int(by_column.min())
        shifts = np.minimum(by_column - lowest, room) if self.can_wrap else by_column - lowest
        self.column_shifts, self.entries = shifts.tolist(), integers << shifts[self.indices].astype(object)
        sides = [value * scale for value, (_, scale) in zip(rhs, scaled, strict=True)]
        targets, self.denominator = over_common_denominator(sides)
        self.rhs = np.array([int(value) for value in targets], dtype=object)
        try:
            self.to_float = np.ldexp(1 / np.array([float(scale) for _, scale in scaled]), by_row + lowest)
        except OverflowError:
            raise LiftingFailed from None
        self.from_float = np.ldexp(1.0, by_column - lowest - shifts)
        self.residual, self.bits = self.rhs.copy(), 0
        self.wrapped: Integers | None = None
        """The residual modulo 2^64, from when `residual` itself is only held in doubles."""
        self.digits: list[tuple[Integers, int]] = []
        """Each is a vector of integers, and the number of bits after the point at which it counts."""

    def solution(self, likely_factor: mpz) -> tuple[list[mpq], mpz]:
        """With the denominator that was found for it."""
        # Hadamard's bound: a numerator and the denominator cannot need more bits than this between them.
        longest = np.maximum.reduceat(abs(self.entries), self.starts[:-1])
        limit = 2 * sum(value.bit_length() + 8 for value in longest) + 1024 + abs(self.rhs).max().bit_length()
        weights = np.random.default_rng(0).integers(1, 1 << 17, self.size) >> max(0, self.size.bit_length() - 12) | 1
        known = likely_factor.bit_length()
        probe, probe_bits, attempt_at, stalls = mpz(0), 0, known + 256, 0
        while self.bits < 2 * limit + known:
            digit, place, gained = self._next_digit()
            stalls = stalls + 1 if gained < 3 else 0
            if stalls > 5:
                break
            high, low = digit >> 22, digit & ((1 << 22) - 1)
            probe <<= self.bits - probe_bits
            probe += mpz((int(weights @ high) << 22) + int(weights @ low)) << (self.bits - place)
            probe_bits = self.bits
            if self.bits >= attempt_at:
                attempt_at = known + (self.bits - known) * 5 // 4
                # The probe is a random combination of the solution, so it nearly always has the whole denominator.
                rest = _denominator(probe * likely_factor >> known, self.bits - known)
                if rest and (found := self._reconstruct(rest * likely_factor)):
                    return found
        raise LiftingFailed

    def _next_digit(self) -> tuple[Integers, int, int]:
        check_deadline()
        try:
            dropped, floats = 0, self.residual.astype(float)
        except OverflowError:
            dropped = int(abs(self.residual).max()).bit_length() - 500
            floats = (self.residual >> dropped).astype(float)
        x = self.float_solve(floats * self.to_float) * self.from_float
        if not np.isfinite(x).all():
            raise LiftingFailed
        shift = _DIGIT_BITS - 1 - max(int(np.frexp(abs(x).max())[1]), -_DIGIT_BITS) - dropped
        digit = np.rint(np.ldexp(x, shift + dropped)).astype(np.int64)
        if self.can_wrap and shift >= 0 and not dropped:
            self._subtract_wrapping(floats, digit, shift)
        elif self.wrapped is not None:  # the residual has grown again
            raise LiftingFailed
        else:
            product = np.add.reduceat(self.entries * digit.astype(object)[self.indices], self.starts[:-1])
            self.residual = (self.residual << max(shift, 0)) - (product << max(-shift, 0))
        place, before = self.bits + shift, self.digits[-1][1] if self.digits else -(1 << 60)
        self.bits = max(self.bits, place)
        self.digits.append((digit, place))
        return digit, place, place - before

    def _subtract_wrapping(self, floats: Floats, digit: Integers, shift: int) -> None:
        """Wrapping integers give the low 64 bits of the new residual exactly, and doubles give the rest."""
        if self.wrapped is None:
            self.wrapped = _low_bits(self.residual)
            forms = _low_bits(self.entries), self.entries.astype(float)
            self.low, self.rough = (sparse.csr_array((form, self.indices, self.starts)) for form in forms)
        self.wrapped = (self.wrapped << shift) - self.low @ digit
        estimate = np.ldexp(floats, shift) - self.rough @ digit.astype(float)
        self.residual = self.wrapped + np.rint((estimate - self.wrapped) * 2.0**-64) * 2.0**64

    def _reconstruct(self, denominator: mpz) -> tuple[list[mpq], mpz] | None:
        bits = min(self.bits, denominator.bit_length() + 4 * _SLACK)
        leading = [pair for pair in self.digits if pair[1] <= bits + _DIGIT_BITS]
        expansions, bits = _joined(leading or self.digits[:1])
        if bits < 0:
            return None
        half = mpz(1) << bits >> 1
        numerators: list[mpz] = []
        for value in expansions:
            check_deadline()
            scaled = mpz(value) * denominator
            nearest = (scaled + half) >> bits
            if abs(error := scaled - (nearest << bits)) > half >> _SLACK:  # the probe lost a small factor
                missing = _denominator(error >> max(0, bits - 2 * _SLACK), min(bits, 2 * _SLACK), 40)
                if missing is None:
                    return None
                denominator, numerators = denominator * missing, [number * missing for number in numerators]
                nearest = (scaled * missing + half) >> bits
            numerators.append(nearest)
        vector = np.array(numerators, dtype=object)
        for start, end, target in zip(self.starts, self.starts[1:], self.rhs, strict=False):
            check_deadline()
            if self.entries[start:end] @ vector[self.indices[start:end]] != target * denominator:
                return None
        whole = denominator * self.denominator
        solution = []
        for value, shift in zip(numerators, self.column_shifts, strict=True):
            check_deadline()  # each fraction takes a long gcd
            solution.append(mpq(value << shift, whole) if value else ZERO)
        return solution, denominator


def _low_bits(integers: NDArray[np.object_]) -> Integers:
    return np.asarray(integers & ((1 << 64) - 1)).astype(np.uint64).view(np.int64)


def _joined(digits: list[tuple[Integers, int]]) -> tuple[NDArray[np.object_], int]:
    check_deadline()
    if len(digits) == 1:
        return digits[0][0].astype(object), digits[0][1]
    (first, first_bits), (second, second_bits) = (
        _joined(digits[: len(digits) // 2]),
        _joined(digits[len(digits) // 2 :]),
    )
    if second_bits < first_bits:
        return first + (second << (first_bits - second_bits)), first_bits
    return (first << (second_bits - first_bits)) + second, second_bits


def _denominator(value: mpz, bits: int, slack: int = _SLACK) -> mpz | None:
    """The denominator of a fraction that is far closer to value/2^bits than its length would explain."""
    previous, remainder, before, denominator = mpz(1) << bits, value % (mpz(1) << bits), mpz(0), mpz(1)
    found = None  # an earlier fraction may be that close too, by chance or by structure, so the last one counts
    while 2 * denominator.bit_length() + slack <= bits:
        if not remainder:
            return denominator
        if previous.bit_length() - remainder.bit_length() >= slack:
            found = denominator
        quotient, rest = divmod(previous, remainder)
        previous, remainder, before, denominator = remainder, rest, denominator, before + quotient * denominator
    return found
