"""Sparse Gaussian elimination in rationals: the rank, the dependent rows, and exact solves."""

import heapq
from collections.abc import Callable, Sequence

from gmpy2 import mpq

from exactlp.base.deadline import check_deadline
from exactlp.base.rationals import ZERO
from exactlp.base.sparse import SparseVector


class TooLong(Exception):
    """The numbers or the fill have grown past the work limit."""


class Elimination:
    """An LU factorisation of any rectangular matrix. Singletons go first, then short columns.

    Work counts the machine words of the entries that are updated. Its limit, for the factorisation and for
    each solve, is a function of the length in words that the numbers have reached.
    """

    def __init__(
        self, rows: Sequence[SparseVector], width: int, work_limit: Callable[[int], float] | None = None
    ) -> None:
        self.width = width
        self.steps: list[tuple[int, int, mpq, list[tuple[int, mpq]]]] = []
        """Pivot row, pivot column, pivot, and the multiples of that row taken from the others."""
        self._rows = [dict(row) for row in rows]
        self._holders: list[set[int]] = [set() for _ in range(width)]
        for i, row in enumerate(rows):
            for j in row:
                self._holders[j].add(i)
        self.work_limit = work_limit
        self._work = self._longest = 0
        self._eliminate()

    @property
    def pivot_rows(self) -> list[int]:
        return sorted(step[0] for step in self.steps)

    @property
    def pivot_columns(self) -> list[int]:
        return sorted(step[1] for step in self.steps)

    def solve(self, rhs: Sequence[mpq]) -> list[mpq] | None:
        """A solution of A x = rhs that is zero outside the pivot columns, or None if there is none."""
        rest, self._work = list(rhs), 0
        for i, _, _, multiples in self.steps:
            if multiples and (value := rest[i]):
                self._charge(len(multiples), value)
                for other, multiple in multiples:
                    rest[other] -= multiple * value
        x = [ZERO] * self.width
        for i, j, pivot, _ in reversed(self.steps):
            total, rest[i] = rest[i], ZERO
            for k, value in self._rows[i].items():
                if x[k]:
                    total -= value * x[k]
            x[j] = total / pivot
            self._charge(len(self._rows[i]), total)
        return None if any(rest) else x

    def solve_transposed(self, rhs: Sequence[mpq]) -> list[mpq]:
        """The y that is zero outside the pivot rows and has A'y = rhs in the pivot columns."""
        rest, self._work = list(rhs), 0
        y = [ZERO] * len(self._rows)
        for i, j, pivot, _ in self.steps:
            if rest[j]:
                y[i] = value = rest[j] / pivot
                self._charge(len(self._rows[i]), value)
                for k, entry in self._rows[i].items():
                    rest[k] -= entry * value
        for i, _, _, multiples in reversed(self.steps):
            for other, multiple in multiples:
                if y[other]:
                    y[i] -= multiple * y[other]
            if multiples:
                self._charge(len(multiples), y[i])
        return y

    def _charge(self, operations: int, sample: mpq) -> None:
        words = 1 + sample.denominator.bit_length() // 64
        if words > 2 or operations > 50:
            check_deadline()
            self._work, self._longest = self._work + operations * words, max(self._longest, words)
            if self.work_limit and self._work > self.work_limit(self._longest):
                raise TooLong

    def _eliminate(self) -> None:
        rows, holders = self._rows, self._holders
        done = [False] * len(rows)
        lone_rows = [i for i, row in enumerate(rows) if len(row) == 1]
        lone_columns = [j for j, held in enumerate(holders) if len(held) == 1]
        shortest: list[tuple[int, int]] = []
        changed = set(range(self.width))
        while True:
            if lone_columns:
                j = lone_columns.pop()
                if len(holders[j]) != 1:
                    continue
                (i,) = holders[j]
            elif lone_rows:
                i = lone_rows.pop()
                if done[i] or len(rows[i]) != 1:
                    continue
                (j,) = rows[i]
            else:
                for j in changed:
                    if holders[j]:
                        heapq.heappush(shortest, (len(holders[j]), j))
                changed.clear()
                if (choice := self._cheapest(shortest)) is None:
                    return
                i, j = choice
            done[i] = True
            multiples = self._pivot(i, j)
            lone_rows += [other for other, _ in multiples if len(rows[other]) == 1]
            lone_columns += [k for k in rows[i] if len(holders[k]) == 1]
            changed.update(rows[i])

    def _cheapest(self, shortest: list[tuple[int, int]]) -> tuple[int, int] | None:
        """Markowitz's choice, among the few shortest columns."""
        check_deadline()
        columns: set[int] = set()
        while shortest and len(columns) < 4:
            count, j = heapq.heappop(shortest)
            if count == len(self._holders[j]):
                columns.add(j)
        for j in columns:
            heapq.heappush(shortest, (len(self._holders[j]), j))
        fills = [
            ((len(self._rows[i]) - 1) * (len(self._holders[j]) - 1), i, j) for j in columns for i in self._holders[j]
        ]
        return min(fills)[1:] if fills else None

    def _pivot(self, i: int, j: int) -> list[tuple[int, mpq]]:
        rows, holders = self._rows, self._holders
        row = rows[i]
        for k in row:
            holders[k].discard(i)
        pivot = row.pop(j)
        multiples = []
        for other in holders[j]:
            target = rows[other]
            multiple = target.pop(j) / pivot
            multiples.append((other, multiple))
            for k, value in row.items():
                if k not in target:
                    target[k] = -multiple * value
                    holders[k].add(other)
                elif updated := target[k] - multiple * value:
                    target[k] = updated
                else:
                    del target[k]
                    holders[k].discard(other)
        if multiples and row:
            self._charge(len(multiples) * len(row), multiples[-1][1])
        holders[j] = set()
        self.steps.append((i, j, pivot, multiples))
        return multiples
