"""A basis solved in Arb's balls, whose radii tell a small number from rounding noise."""

from typing import NamedTuple

import numpy as np
from flint import arb, arb_mat
from numpy.typing import NDArray

from exactlp.base.flint_support import to_fmpq
from exactlp.fields.arrays import Array, Indices
from exactlp.fields.factoring.arb_projection import unpacked
from exactlp.problems.program import Bound, LinearProgram
from exactlp.problems.scaling import Floats, Integers, join

_SPARE_BITS = 96
_REFINEMENTS = 3
ZERO_BALL = arb(0)


class BallData:
    """The problem in balls of so many bits."""

    def __init__(self, problem: LinearProgram, bits: int) -> None:
        def balls(values: list[Bound]) -> Array:
            return np.array([arb(to_fmpq(value)) if value else arb(0) for value in values], dtype=object)

        self.bits, (self.height, self.width) = bits, problem.shape
        self.matrix = np.full(problem.shape, arb(0), dtype=object)
        for j, column in enumerate(problem.matrix.columns):
            self.matrix[list(column), j] = balls(list(column.values()))
        self.cost = balls(problem.cost) * problem.sense
        self.lower, self.upper = map(balls, problem.all_bounds)
        self.has_lower, self.has_upper = (
            np.array([bound is not None for bound in side]) for side in problem.all_bounds
        )


class WideDoubles(NamedTuple):
    """Doubles with no limit on their exponents. A ball that holds zero counts as zero."""

    mantissas: Floats
    exponents: Integers

    @classmethod
    def of(cls, balls: list[arb]) -> "WideDoubles":
        floats = np.array([0.0 if ball.contains(ZERO_BALL) else float(ball) or np.inf for ball in balls])
        mantissas, short = np.frexp(floats)
        exponents = short.astype(np.int64)
        for k in np.flatnonzero(np.isinf(floats) | (short < -1000)).tolist():
            mantissa, exponent = map(int, balls[k].mid().man_exp())
            mantissas[k], exponents[k] = mantissa / (1 << mantissa.bit_length()), exponent + mantissa.bit_length()
        return cls(mantissas, exponents)

    def scaled(self, shifts: Integers | int) -> Floats:
        return join(self.mantissas, self.exponents + shifts)

    def zoom(self, wrong: NDArray[np.bool_]) -> int:
        """The shift that takes the largest wrong entry, or else the smallest tenth of all, to about 16."""
        present = self.exponents[np.isfinite(self.mantissas) & (self.mantissas != 0)]
        return 4 - int(self.exponents[wrong].max() if wrong.any() else np.quantile(present, 0.1) if len(present) else 0)


class Kernel:
    """The tight rows in the basic columns: the only part of a basis that needs solving."""

    def __init__(self, data: BallData, basic: Indices, resting: Indices) -> None:
        self.data, n, A = data, data.width, data.matrix
        self.columns, self.others = basic[basic < n], resting[resting < n]
        self.tight, self.loose = resting[resting >= n] - n, basic[basic >= n] - n
        self.tight_rows = _packed(A[self.tight])
        sides = np.hstack([-A[np.ix_(self.tight, self.others)], np.eye(len(self.tight), dtype=int).astype(object)])
        self.top = _packed(sides)
        """The basic columns' part of the tableau. It ends with the kernel's inverse."""
        if len(self.columns):
            self.top = _packed(A[np.ix_(self.tight, self.columns)]).solve(self.top, algorithm="precond")
            mixtures = self.top * arb_mat(n, 1, np.random.default_rng(0).random(n).tolist())
            if min(entry.rel_accuracy_bits() for entry in mixtures.entries()) < _SPARE_BITS:
                raise ZeroDivisionError

    def rates(self) -> list[arb]:
        A, padding = self.data.matrix, np.full((len(self.loose), len(self.tight)), ZERO_BALL)
        direct = _packed(np.hstack([A[np.ix_(self.loose, self.others)], padding]))
        return [*self.top.entries(), *(direct + _packed(A[np.ix_(self.loose, self.columns)]) * self.top).entries()]

    def point(self, rest: Array) -> Array:
        """Variables and activities. An inverse loses the condition number twice; refining wins one back."""
        n, point, padding = self.data.width, rest.copy(), [ZERO_BALL] * len(self.others)
        for _ in range(_REFINEMENTS):
            point[self.columns] = [entry.mid() for entry in point[self.columns]]
            residual = _packed(point[n + self.tight, None]) - self.tight_rows * _packed(point[:n, None])
            point[self.columns] += unpacked(self.top * arb_mat(n, 1, padding + residual.entries()))
        point[n + self.loose] = unpacked(_packed(self.data.matrix[self.loose]) * _packed(point[:n, None]))
        return point

    def reduced_costs(self) -> list[arb]:
        cost, duals = _packed(self.data.cost[None, :]), np.full(len(self.tight), ZERO_BALL)
        for _ in range(_REFINEMENTS):
            duals = np.array([entry.mid() for entry in duals], dtype=object)
            reduced = unpacked(cost - _packed(duals[None, :]) * self.tight_rows)
            change = unpacked(_packed(reduced[None, self.columns]) * self.top)
            duals = duals + change[len(self.others) :]
        return [*(reduced[self.others] + change[: len(self.others)]), *duals]


def _packed(entries: Array) -> arb_mat:
    return arb_mat(*entries.shape, entries.ravel().tolist())
