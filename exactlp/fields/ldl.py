"""The root-free Cholesky factorisation L diag(d) L' of a sparse matrix, in any numbers."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from exactlp.base.deadline import check_deadline
from exactlp.base.errors import Breakdown
from exactlp.fields.arrays import Array, Scalar
from exactlp.fields.pattern import Analysis


@dataclass(frozen=True)
class PivotRule:
    zero: Scalar
    epsilon: Scalar
    guarded: bool
    value: Callable[[Scalar], Scalar] = lambda number: number
    """What is compared and divided by: for a kernel that borrows Arb's balls, the midpoint."""

    def reciprocal(self, pivot: Scalar, diagonal: Scalar) -> Scalar:
        """1/pivot. Guarded, the diagonal grows by a few epsilons, and a pivot that is still lost drops its row."""
        if self.guarded:
            noise = self.value(self.epsilon * diagonal)
            pivot = self.value(pivot + 4 * noise)
            if pivot <= noise:
                return self.zero
        pivot = self.value(pivot)
        if pivot <= 0:
            raise Breakdown("the normal equations are not positive definite at this precision")
        return self.value(1 / pivot)


class SparseLdl:
    def __init__(self, analysis: Analysis, entries: Array, rule: PivotRule) -> None:
        self.order, self.below = analysis.order, analysis.below
        size = len(self.order)
        self.columns: list[Array] = []
        self.reciprocals = np.full(size, rule.zero, dtype=entries.dtype)
        work = self.reciprocals.copy()
        undivided: list[Array] = []
        updates: list[list[tuple[int, int]]] = [[] for _ in range(size)]
        for j, (rows, places) in enumerate(analysis.sources):
            check_deadline()
            work[self.below[j]] = rule.zero
            work[rows] = entries[places]
            diagonal = work[j]
            for k, start in updates[j]:
                work[self.below[k][start:]] -= self.columns[k][start:] * undivided[k][start : start + 1]
            self.reciprocals[j] = rule.reciprocal(work[j], diagonal)
            undivided.append(work[self.below[j]])
            self.columns.append(undivided[j] * self.reciprocals[j : j + 1])
            for start, i in enumerate(self.below[j].tolist()):
                updates[i].append((j, start))

    def solve(self, rhs: Array) -> Array:
        x = rhs[self.order]
        for j, (rows, column) in enumerate(zip(self.below, self.columns, strict=True)):
            x[rows] -= column * x[j : j + 1]
        x *= self.reciprocals
        for j in reversed(range(len(x))):
            if len(self.below[j]):
                x[j] -= self.columns[j] @ x[self.below[j]]
        solution = x.copy()
        solution[self.order] = x
        return solution
