"""Exact solutions of a large sparse system from floating-point solves (numeric lifting, after Wan, 2006).

Each round solves in doubles, keeps the leading bits, and updates the residual exactly. When enough bits
are known, continued fractions recover the common denominator. A result is returned only after it has
been multiplied back.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from gmpy2 import mpq, mpz
from scipy import sparse
from scipy.sparse.linalg import splu

from exactlp.base.deadline import check_deadline
from exactlp.base.rationals import ZERO, over_common_denominator
from exactlp.base.sparse import SparseMatrix
from exactlp.problems.scaling import FloatEntries

_DIGIT_BITS = 44
_SLACK = 64


class LiftingFailed(Exception):
    """The matrix is singular, or too ill-conditioned for doubles."""


class Lifting:
    """Solves with a square matrix and with its transpose, from one floating-point factorisation."""

    def __init__(self, matrix: SparseMatrix) -> None:
        self.matrix = matrix
        entries = FloatEntries.of(matrix)
        self.by_row, self.by_column = entries.balancing_exponents()
        scaled = sparse.csc_array(
            (entries.scaled(self.by_row, self.by_column), (entries.rows, entries.columns)), matrix.shape
        )
        try:
            self.factors = splu(scaled)
        except RuntimeError:
            raise LiftingFailed from None

    def solve(self, rhs: Sequence[mpq]) -> list[mpq]:
        return _Expansion(self.matrix.rows, rhs, self.by_row, self.by_column, self.factors.solve).solution()

    def solve_transposed(self, rhs: Sequence[mpq]) -> list[mpq]:
        return _Expansion(
            self.matrix.columns, rhs, self.by_column, self.by_row, lambda r: self.factors.solve(r, "T")
        ).solution()


class _Expansion:
    """The binary expansion of the solution of an integer system: M numerators + residual = 2^bits rhs."""

    def __init__(
        self, rows: list[dict[int, mpq]], rhs: Sequence[mpq], by_row: Any, by_column: Any, solve: Callable[[Any], Any]
    ) -> None:
        self.float_solve, self.size = solve, len(rows)
        lowest = int(by_column.min())
        self.column_shifts = (by_column - lowest).tolist()
        scaled = [over_common_denominator(list(row.values())) for row in rows]
        self.indices = np.array([j for row in rows for j in row])
        self.starts = np.cumsum([0, *map(len, rows)])
        integers = [int(value) for values, _ in scaled for value in values]
        self.entries = np.array(integers, dtype=object) << (by_column - lowest)[self.indices].astype(object)
        targets, self.denominator = over_common_denominator(
            [value * scale for value, (_, scale) in zip(rhs, scaled, strict=True)]
        )
        self.rhs = np.array([int(value) for value in targets], dtype=object)
        try:
            self.to_float = np.ldexp(1 / np.array([float(scale) for _, scale in scaled]), by_row + lowest)
        except OverflowError:
            raise LiftingFailed from None
        self._split_into_limbs()
        self.residual, self.bits = self.rhs.copy(), 0
        self.digits: list[tuple[Any, int]] = []
        """Each is a vector of integers, and the number of bits after the point at which it counts."""

    def _split_into_limbs(self) -> None:
        """Small enough pieces of the matrix that their products with half a digit are exact in int64."""
        self.limb_bits = 62 - _DIGIT_BITS // 2 - int(np.diff(self.starts).max()).bit_length()
        self.limbs = []
        signs, rest = np.where(self.entries < 0, -1, 1), abs(self.entries)
        while rest.any():
            limb = (rest & ((1 << self.limb_bits) - 1)).astype(np.int64) * signs
            self.limbs.append(sparse.csr_array((limb, self.indices, self.starts), (self.size, self.size), copy=True))
            self.limbs[-1].eliminate_zeros()
            rest = rest >> self.limb_bits

    def solution(self) -> list[mpq]:
        # Hadamard's bound: a numerator and the denominator cannot need more bits than this between them.
        longest = np.maximum.reduceat(abs(self.entries), self.starts[:-1])
        limit = 2 * sum(int(value).bit_length() + 8 for value in longest) + 1024 + int(abs(self.rhs).max()).bit_length()
        weights = np.random.default_rng(0).integers(1, 1 << 17, self.size) >> max(0, self.size.bit_length() - 12) | 1
        probe, probe_bits, attempt_at, stalls = mpz(0), 0, 256, 0
        while self.bits < 2 * limit:
            digit, place, gained = self._next_digit()
            stalls = stalls + 1 if gained < 3 else 0
            if stalls > 5:
                break
            high, low = digit >> 22, digit & ((1 << 22) - 1)
            probe <<= self.bits - probe_bits
            probe += mpz((int(weights @ high) << 22) + int(weights @ low)) << (self.bits - place)
            probe_bits = self.bits
            if self.bits >= attempt_at or not self.residual.any():
                attempt_at = self.bits * 9 // 8
                if (found := self._reconstruct(probe)) is not None:
                    return found
        raise LiftingFailed

    def _next_digit(self) -> tuple[Any, int, int]:
        check_deadline()
        try:
            dropped, floats = 0, self.residual.astype(float)
        except OverflowError:
            dropped = int(abs(self.residual).max()).bit_length() - 500
            floats = (self.residual >> dropped).astype(float)
        x = self.float_solve(floats * self.to_float)
        if not np.isfinite(x).all():
            raise LiftingFailed
        shift = _DIGIT_BITS - 1 - max(int(np.frexp(abs(x).max())[1]), -_DIGIT_BITS) - dropped
        digit = np.rint(np.ldexp(x, shift + dropped)).astype(np.int64)
        halves = np.column_stack([digit & ((1 << 22) - 1), digit >> 22])
        product: Any = 0
        for k, limb in enumerate(self.limbs):
            low, high = (limb @ halves).astype(object).T
            term = low + (high << 22)
            product = product + (term << k * self.limb_bits) if k else term
        place, before = self.bits + shift, self.digits[-1][1] if self.digits else -(1 << 60)
        if shift >= 0:
            self.residual, self.bits = (self.residual << shift) - product, place
        else:
            self.residual = self.residual - (product << -shift)
        self.digits.append((digit, place))
        return digit, place, place - before

    def _reconstruct(self, probe: mpz) -> list[mpq] | None:
        """The probe is a random combination of the solution, so it nearly always has the whole denominator."""
        denominator = _denominator(probe, self.bits)
        if denominator is None:
            return None
        bits = min(self.bits, denominator.bit_length() + 4 * _SLACK)
        expansions, bits = _joined([pair for pair in self.digits if pair[1] <= bits + _DIGIT_BITS] or self.digits[:1])
        if bits < 0:
            return None
        half, numerators = mpz(1) << bits >> 1, []
        for value in expansions:
            scaled = mpz(value) * denominator
            nearest = (scaled + half) >> bits
            if abs(scaled - (nearest << bits)) > half >> _SLACK:  # the probe lost a small factor
                missing = _denominator(
                    (scaled - (nearest << bits)) >> max(0, bits - 2 * _SLACK), min(bits, 2 * _SLACK), 40
                )
                if missing is None:
                    return None
                denominator, numerators = denominator * missing, [number * missing for number in numerators]
                nearest = (scaled * missing + half) >> bits
            numerators.append(nearest)
        vector = np.array(numerators, dtype=object)
        for start, end, target in zip(self.starts, self.starts[1:], self.rhs, strict=False):
            if self.entries[start:end] @ vector[self.indices[start:end]] != target * denominator:
                return None
        denominator *= self.denominator
        return [
            mpq(value << shift, denominator) if value else ZERO
            for value, shift in zip(numerators, self.column_shifts, strict=True)
        ]


def _joined(digits: list[tuple[Any, int]]) -> tuple[Any, int]:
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
    while remainder and previous.bit_length() - remainder.bit_length() < slack:
        quotient, rest = divmod(previous, remainder)
        previous, remainder, before, denominator = (remainder, rest, denominator, before + quotient * denominator)
    return denominator if 2 * denominator.bit_length() + slack <= bits else None
