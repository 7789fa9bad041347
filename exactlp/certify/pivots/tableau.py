"""The rows and columns of a simplex tableau, each computed when asked for, in balls or in rationals.

As in basis.py, index k < n is a variable and index n + i is the activity of row i.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from exactlp.certify.basis import BASIC
from exactlp.certify.pivots.arithmetic import Arithmetic, Number, Vector


class _Exchange(NamedTuple):
    entering: int
    leaving: int
    row: Vector
    column: Vector


class Tableau:
    """A factored basis, and the exchanges since.

    A question about the present basis is carried back through the exchanges, which costs little because it has few
    entries, and is then answered by one solve with the factored basis.
    """

    def __init__(self, arithmetic: Arithmetic, statuses: Sequence[int]) -> None:
        self.arithmetic = arithmetic
        basic = [j for j in range(arithmetic.n) if statuses[j] == BASIC]
        tight = [k for k in arithmetic.rows if statuses[k] != BASIC]
        self.factors = arithmetic.factor(tight, basic)
        self.kernel = {*basic, *tight}
        self.loose_entries = {j: self._outside_kernel(arithmetic.columns[j]) for j in basic}
        """What each basic column has in the rows that are not tight."""
        self.resting_entries = {k: self._outside_kernel(arithmetic.rows[k]) for k in tight}
        """What each tight row has in the columns that are not basic."""
        self.exchanges: list[_Exchange] = []

    def _outside_kernel(self, entries: Vector) -> Vector:
        return {k: value for k, value in entries.items() if k not in self.kernel}

    def exchange(self, entering: int, leaving: int, row: Vector, column: Vector) -> None:
        """`row` is the leaving variable's, and `column` the entering one's."""
        self.exchanges.append(_Exchange(entering, leaving, row, column))

    def column(self, moves: Vector) -> Vector:
        """How everything changes as non-basic variables move by these amounts."""
        moves, wanted = dict(moves), []
        for entering, leaving, row, _ in reversed(self.exchanges):
            wanted.append(move := moves.pop(leaving, None))
            if terms := _products(row, moves) + ([] if move is None else [-move]):
                moves[entering] = -sum(terms) / row[entering]
        changes = self._factored_column(moves)
        for (_, leaving, _, _), move in zip(self.exchanges, reversed(wanted), strict=True):
            changes.pop(leaving, None)  # it is known without the rounding of the solve
            if move is not None:
                changes[leaving] = move
        return changes

    def row(self, costs: Vector) -> Vector:
        """These costs, on any variables, as costs on the non-basic ones alone."""
        costs, reduced_costs = dict(costs), []
        for _, leaving, _, column in reversed(self.exchanges):
            terms = _products(column, costs)
            reduced_costs.append(reduced := sum(terms) / column[leaving] if terms else None)
            if reduced is not None:
                add_multiple(costs, -reduced, [(leaving, self.arithmetic.one)])
        found = self._factored_row(costs)
        for (entering, leaving, _, _), reduced in zip(self.exchanges, reversed(reduced_costs), strict=True):
            found.pop(entering, None)
            if reduced is not None:
                found[leaving] = reduced
        return found

    def _factored_column(self, moves: Vector) -> Vector:
        changes: Vector = {}
        for k, move in moves.items():
            if k < self.arithmetic.n:
                add_multiple(changes, move, self.arithmetic.columns[k].items())
        rhs = {k: -changes.pop(k) for k in changes.keys() & self.kernel}
        add_multiple(rhs, self.arithmetic.one, [(k, moves[k]) for k in moves.keys() & self.kernel])
        solution = self.factors.solve(rhs)
        for j, change in solution.items():
            for k, entry in self.loose_entries[j].items():
                changes[k] = changes[k] + change * entry if k in changes else change * entry
        return changes | solution | moves

    def _factored_row(self, costs: Vector) -> Vector:
        found: Vector = {}
        for k, cost in costs.items():
            is_loose_row = k >= self.arithmetic.n and k not in self.kernel
            add_multiple(found, cost, self.arithmetic.rows[k].items() if is_loose_row else [(k, self.arithmetic.one)])
        duals = self.factors.solve_transposed({j: found.pop(j) for j in found.keys() & self.loose_entries.keys()})
        for k, dual in duals.items():
            found[k] = found[k] + dual if k in found else dual
            for j, entry in self.resting_entries[k].items():
                found[j] = found[j] - dual * entry if j in found else -dual * entry
        return found


def add_multiple(target: Vector, factor: Number, entries: Iterable[tuple[int, Number]]) -> None:
    for k, entry in entries:
        target[k] = target[k] + factor * entry if k in target else factor * entry


def _products(long: Vector, short: Vector) -> list[Number]:
    return [long[k] * value for k, value in short.items() if k in long]
