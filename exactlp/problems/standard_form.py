"""Minimise c.x with A x = b and x >= 0, where A has full row rank."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO
from exactlp.base.sparse import SparseMatrix, dot
from exactlp.fields.leaks.watch import note_restored
from exactlp.fields.pattern import positions
from exactlp.problems.elimination import Elimination
from exactlp.problems.modular_rank import independent_dense_rows
from exactlp.problems.program import Bound, Contradiction, LinearProgram
from exactlp.problems.substitution import Substitution

_PEELINGS = 50
_DENSE_SHARE, _LEAST_DENSE_ROWS = 0.02, 20
"""Past both, sparse elimination fills in, and its fractions grow long."""


@dataclass(frozen=True)
class StandardForm:
    A: SparseMatrix
    b: list[mpq]
    c: list[mpq]
    upper: list[Bound]
    """All None, unless the form was asked to keep upper bounds apart from its rows."""
    constant: mpq
    original: LinearProgram
    substitution: Substitution
    kept_rows: list[int]

    def restore(self, x: Sequence[mpq], y: Sequence[mpq]) -> tuple[list[mpq], list[mpq]]:
        """A primal and a dual point, in the original problem's columns and rows."""
        height, width = self.original.shape
        duals = [ZERO] * height
        for i, value in zip(self.kept_rows, y, strict=False):  # the rows of upper bounds follow
            duals[i] = self.original.sense * value
        point = self.substitution.restore(x)[:width]
        note_restored((x, y), point, duals)
        return point, duals


def numbers_in(problem: LinearProgram) -> Iterator[mpq]:
    """Its data, and those that its standard form has in their place."""
    substitution = Substitution.of(*problem.all_bounds)
    yield from (value for column in problem.matrix.columns for value in column.values())
    yield from (value for side in (*problem.all_bounds, substitution.upper) for value in side if value is not None)
    yield from (*problem.cost, problem.constant, *_with_activities(problem).times(substitution.offsets))


def _with_activities(problem: LinearProgram) -> SparseMatrix:
    """A row's activity is one more variable, with the row's bounds: A x - activity = 0."""
    height = problem.shape[0]
    return SparseMatrix(height, problem.matrix.columns + [{i: -ONE} for i in range(height)])


def to_standard_form(problem: LinearProgram, *, keep_upper_bounds: bool = False) -> StandardForm:
    height, width = problem.shape
    extended = _with_activities(problem)
    substitution = Substitution.of(*problem.all_bounds)
    upper = substitution.upper
    if any(bound is not None and bound < 0 for bound in upper):
        raise Contradiction("a lower bound exceeds its upper bound")
    A = SparseMatrix(height, substitution.columns(extended.columns))
    b = [-value for value in extended.times(substitution.offsets)]
    c = substitution.costs(problem.cost + [ZERO] * height, problem.sense)
    kept = independent_rows(A, b)
    if len(kept) < height:
        A, b = SparseMatrix.from_rows([A.rows[i] for i in kept], len(c)), [b[i] for i in kept]
    if not keep_upper_bounds:
        bounded = [j for j, bound in enumerate(upper) if bound is not None]
        rows = [{j: ONE, len(c) + k: ONE} for k, j in enumerate(bounded)]
        b, c = b + [upper[j] for j in bounded], c + [ZERO] * len(bounded)
        A, upper = SparseMatrix.from_rows(A.rows + rows, len(c)), [None] * len(c)
    constant = problem.sense * (problem.constant + dot(problem.cost, substitution.offsets[:width]))
    return StandardForm(A, b, c, upper, constant, problem, substitution, kept)


def independent_rows(A: SparseMatrix, b: Sequence[mpq]) -> list[int]:
    """A largest independent set of rows. Raises Contradiction unless the others follow from them."""
    # A row with a column to itself depends on no other, and may leave more such. Most go this way, with no arithmetic.
    row_of, column_of = positions(A)
    is_alone = np.zeros(A.height, dtype=bool)
    for _ in range(_PEELINGS):
        if not len(found := row_of[np.bincount(column_of)[column_of] == 1]):
            break
        is_alone[found] = True
        row_of, column_of = row_of[~is_alone[row_of]], column_of[~is_alone[row_of]]
    alone, rest = np.flatnonzero(is_alone).tolist(), np.flatnonzero(~is_alone).tolist()
    if not rest:
        return alone
    rows = [A.rows[i] for i in rest]
    is_dense = len(row_of) > _DENSE_SHARE * len(rest) * len(A.columns) and len(rest) >= _LEAST_DENSE_ROWS
    if is_dense and (kept := independent_dense_rows(rows, [b[i] for i in rest], len(A.columns))):
        return sorted(alone + [rest[k] for k in kept])
    elimination = Elimination(rows, len(A.columns))
    if len(elimination.steps) < len(rest) and elimination.solve([b[i] for i in rest]) is None:
        raise Contradiction("the equations contradict each other")
    return sorted(alone + [rest[k] for k in elimination.pivot_rows])
