"""Sparse Gaussian elimination in Arb's balls."""

import heapq
from collections.abc import Mapping
from typing import NamedTuple

from flint import arb

from exactlp.base.deadline import check_deadline
from exactlp.certify.pivots.arithmetic import Vector

_ZERO = arb(0)


class _Step(NamedTuple):
    row: int
    column: int
    inverse: arb
    """Of the pivot."""
    multiples: list[tuple[int, arb]]
    """Of the pivot's row, added to other rows."""
    rest: list[tuple[int, arb]]
    """The other entries of the pivot's row, over minus the pivot."""


class BallFactors:
    """It uses up `rows`, and raises ZeroDivisionError if the precision cannot tell the matrix from a singular one.

    `pivots` gives each row its column. Only the order is chosen here, by Markowitz's count of the fill.
    """

    def __init__(self, rows: dict[int, Vector], pivots: Mapping[int, int]) -> None:
        self._rows, self._column_of = rows, dict(pivots)
        self._row_of = {j: i for i, j in pivots.items()}
        self._holders: dict[int, set[int]] = {j: set() for j in self._row_of}
        for i, row in rows.items():
            for j in row:
                self._holders[j].add(i)
        self._steps: list[_Step] = []
        queue = sorted((self._fill(i), i) for i in rows)
        while rows:
            fill, i = heapq.heappop(queue)
            if i in rows and fill == self._fill(i):
                for other in self._eliminate(i):
                    heapq.heappush(queue, (self._fill(other), other))
        self._transposed_steps = [_Step(j, i, inverse, rest, below) for i, j, inverse, below, rest in self._steps]

    def _fill(self, i: int) -> int:
        return (len(self._rows[i]) - 1) * (len(self._holders[self._column_of[i]]) - 1)

    def _eliminate(self, i: int) -> set[int]:
        """Returns the rows whose count of fill has changed."""
        check_deadline()
        row, j, holders = self._rows.pop(i), self._column_of[i], self._holders
        changed = {self._row_of[k] for k in row}
        if row.get(j, _ZERO).contains(_ZERO):
            j = self._swap(i, row)
        for k in row:
            holders[k].remove(i)
        inverse = 1 / row.pop(j)
        factor, multiples = -inverse, []
        for other in holders[j]:
            target = self._rows[other]
            multiple = target.pop(j) * factor
            multiples.append((other, multiple))
            for k, entry in row.items():
                if k not in target:
                    target[k] = multiple * entry
                    holders[k].add(other)
                elif (updated := target[k] + multiple * entry).is_zero():
                    del target[k]
                    holders[k].remove(other)
                else:
                    target[k] = updated
        self._steps.append(_Step(i, j, inverse, multiples, [(k, entry * factor) for k, entry in row.items()]))
        return (changed | holders[j]) - {i}

    def _swap(self, i: int, row: Vector) -> int:
        """The row's pivot has cancelled, so it trades columns with another row."""
        usable = [k for k, entry in row.items() if entry != _ZERO]
        if not usable:
            raise ZeroDivisionError
        lost, taken = self._column_of[i], max(usable, key=lambda k: abs(row[k]))
        other = self._row_of[taken]
        self._column_of[other], self._row_of[lost] = lost, other
        return taken

    def solve(self, activities: Vector) -> Vector:
        return _substituted(self._steps, activities)

    def solve_transposed(self, costs: Vector) -> Vector:
        return _substituted(self._transposed_steps, costs)


def _substituted(steps: list[_Step], rhs: Vector) -> Vector:
    """Forwards, then backwards. Entries that nothing reaches are left out."""
    rhs, x = dict(rhs), {}
    for i, j, inverse, multiples, _ in steps:
        if i in rhs:
            value = rhs[i]
            x[j] = value * inverse
            for k, multiple in multiples:
                rhs[k] = rhs[k] + multiple * value if k in rhs else multiple * value
    for _, j, _, _, rest in reversed(steps):
        for k, entry in rest:
            if k in x:
                x[j] = x[j] + entry * x[k] if j in x else entry * x[k]
    return x
