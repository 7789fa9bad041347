"""Orthogonal projections on the midpoints of Arb's balls. The caller sets FLINT's precision."""

import math

import numpy as np
from flint import arb, arb_mat

from exactlp.base.errors import Breakdown
from exactlp.base.flint_support import arb_power_of_two
from exactlp.fields.arrays import Array

_PANEL = 32
_PASSES = 4
_MOST_DRIFT = 16
"""How far the scaling may change, from column to column, before the rows are orthogonalised again."""
_MOST_CONDITION = 1e5
_BITS_GAINED = 44
"""By one correction that doubles propose."""


def packed(entries: Array) -> arb_mat:
    return arb_mat(*entries.shape, entries.ravel().tolist()).mid()


def unpacked(matrix: arb_mat) -> Array:
    return np.fromiter(matrix.entries(), object)


def _square(row: arb_mat) -> arb:
    return (row * row.transpose())[0, 0].mid()


class OrthogonalRows:
    """Root-free Gram-Schmidt. Finished rows are packed in panels, for FLINT to apply.

    The rows are kept orthogonal to about half the precision, which saves most second passes. They still span
    the right space to full precision, so repeating a projection with them converges to the true one.
    """

    def __init__(self, width: int, bits: int) -> None:
        self.width = width
        self.harmless, self.epsilon = arb_power_of_two(-(bits // 3)), arb_power_of_two(-bits)
        self.rows: list[tuple[arb_mat, arb]] = []
        """With their squared lengths."""
        self.panels: list[tuple[arb_mat, arb_mat]] = []
        """Rows, and the diagonal matrix of their reciprocal squared lengths."""

    def _pass(self, v: arb_mat) -> arb_mat:
        for panel, reciprocals in self.panels:
            v = (v - (reciprocals * (panel * v.transpose())).mid().transpose() * panel).mid()
        return v

    def project(self, vector: Array) -> Array:
        v = self._pass(packed(vector[None, :]))
        for _ in range(_PASSES):
            before, v = v, self._pass(v)
            if _square((before - v).mid()) <= self.epsilon * _square(v):
                break
        return unpacked(v)

    def append(self, v: arb_mat) -> None:
        square = _square(v)
        for _ in range(_PASSES):
            v = self._pass(v)
            before, square = square, _square(v)
            if square >= self.harmless * before:  # little has cancelled
                break
        if square == 0:
            raise Breakdown("the rows of the matrix are dependent at this precision")
        k = len(self.rows) % _PANEL
        if k == 0:
            self.panels.append((arb_mat(_PANEL, self.width), arb_mat(_PANEL, _PANEL)))
        panel, reciprocals = self.panels[-1]
        for j, entry in enumerate(v.entries()):
            panel[k, j] = entry
        reciprocals[k, k] = (1 / square).mid()
        self.rows.append((v, square))


class KeptRows:
    """The orthogonal rows of A D from an earlier step. Rescaled to a nearby D they span the new rows, and are still
    so well conditioned that doubles can propose each correction of a projection. The corrections are made, and their
    residuals computed, at the full precision."""

    def __init__(self, basis: OrthogonalRows, scale: Array, bits: int) -> None:
        self.bits, self.inverse_scale = bits, np.array([(1 / entry).mid() for entry in scale], dtype=object)
        unit_rows = [(row * arb_power_of_two(-_exponent(square) // 2)).entries() for row, square in basis.rows]
        self.rows, self.doubles = arb_mat(unit_rows), np.array(unit_rows, dtype=float)

    @staticmethod
    def pays(height: int, bits: int) -> bool:
        return 64 < bits < _BITS_GAINED * (height - 1)

    def rescaled(self, scale: Array) -> "Rescaled | None":
        ratios = scale * self.inverse_scale
        doubles = ratios.astype(float)
        if not 1 / _MOST_DRIFT**2 < doubles.max() / _MOST_DRIFT < doubles.min() < _MOST_DRIFT**2:
            return None
        rows = self.doubles * doubles
        rows[-1] = 1
        gram = rows @ rows.T
        try:
            inverse = np.linalg.inv(gram)
        except np.linalg.LinAlgError:
            return None
        return Rescaled(self, ratios, inverse) if gram.diagonal() @ abs(inverse.diagonal()) < _MOST_CONDITION else None


class Rescaled:
    """The rows are `kept.rows` times S = diag(ratios), so the work is done on u = S v."""

    def __init__(self, kept: KeptRows, ratios: Array, inverse_gram: Array) -> None:
        self.kept, self.inverse_gram, self.ratios = kept, inverse_gram, ratios
        self.squares = arb_mat(len(ratios), len(ratios))
        self.inverses = [(1 / ratio).mid() for ratio in ratios]
        for j, ratio in enumerate(ratios):
            self.squares[j, j] = (ratio * ratio).mid()

    def project(self, v: Array) -> Array:
        rows, bits, u = self.kept.rows, self.kept.bits, packed((v * self.ratios)[None, :])
        last = len(self.inverse_gram) - 1
        for j, inverse in enumerate(self.inverses):  # the row of ones does not scale
            rows[last, j] = inverse
        size = _exponent(_square(u)) // 2
        floor = size - bits
        for _ in range(2 * bits // _BITS_GAINED + 4):
            residual = rows * u.transpose() * arb_power_of_two(-size)
            weights = (self.inverse_gram @ list(map(float, residual.entries()))).tolist()
            if not (largest := max(map(abs, weights))):
                break
            u = (u - (arb_mat(1, len(weights), weights) * arb_power_of_two(size) * rows).mid() * self.squares).mid()
            size += math.frexp(largest)[1]
            if size - _BITS_GAINED < floor and size - _BITS_GAINED < (floor := _exponent(_square(u)) // 2 - bits):
                break
        return np.asarray(unpacked(u) * self.inverses)


def _exponent(value: arb) -> int:
    mantissa, exponent = value.man_exp()
    return int(mantissa.bit_length() + exponent)
