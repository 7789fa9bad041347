"""Karmarkar's normal form, and the reduction of any LP to it through the primal-dual system."""

from collections.abc import Sequence
from dataclasses import dataclass

from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO
from exactlp.base.sparse import SparseMatrix, SparseVector, nonzeros, sparse_dot
from exactlp.fields.leaks.watch import note_restored
from exactlp.problems.program import LinearProgram
from exactlp.problems.substitution import Substitution


@dataclass(frozen=True)
class InequalityForm:
    """Maximise d.v with A0 v <= b and v >= 0."""

    A0: SparseMatrix
    b: list[mpq]
    d: list[mpq]
    original: LinearProgram
    substitution: Substitution
    origins: list[tuple[int, int]]
    """For each leading row, the original row and the sign; the rows of upper bounds follow."""

    def restore(self, v: Sequence[mpq], u: Sequence[mpq]) -> tuple[list[mpq], list[mpq]]:
        duals = [ZERO] * self.original.shape[0]
        for (i, sign), value in zip(self.origins, u, strict=False):
            duals[i] -= self.original.sense * sign * value
        point = self.substitution.restore(v)
        note_restored((v, u), point, duals)
        return point, duals

    @property
    def constant(self) -> mpq:
        return -self.original.sense * self.original.objective(self.substitution.offsets)


def to_inequality_form(problem: LinearProgram) -> InequalityForm:
    substitution = Substitution.of(problem.lower, problem.upper)
    shifted = SparseMatrix(problem.shape[0], substitution.columns(problem.matrix.columns))
    shift = problem.matrix.times(substitution.offsets)
    rows: list[SparseVector] = []
    b: list[mpq] = []
    origins: list[tuple[int, int]] = []
    for i, row in enumerate(shifted.rows):
        for sign, bound in ((1, problem.row_upper[i]), (-1, problem.row_lower[i])):
            if bound is not None:
                rows.append({j: sign * value for j, value in row.items()})
                b.append(sign * (bound - shift[i]))
                origins.append((i, sign))
    for j, width in enumerate(substitution.upper):
        if width is not None:
            rows.append({j: ONE})
            b.append(width)
    d = substitution.costs(problem.cost, -problem.sense)
    return InequalityForm(SparseMatrix.from_rows(rows, len(d)), b, d, problem, substitution, origins)


def optimality_system(
    A0: SparseMatrix, b: Sequence[mpq], d: Sequence[mpq], start: Sequence[mpq]
) -> tuple[SparseMatrix, list[mpq]]:
    """The equations in (v, u, s, r, lambda) whose solutions with lambda = 0 are the optimal pairs.

    The column of lambda is the residual of start = (v0, u0, s0, r0), so that (start, 1) solves them.
    The last row is zero if b and d both are.
    """
    k, l = A0.shape  # noqa: E741
    primal = [row | {l + k + i: ONE} for i, row in enumerate(A0.rows)]
    dual = [
        {l + i: value for i, value in column.items()} | {l + 2 * k + j: -ONE} for j, column in enumerate(A0.columns)
    ]
    rows = [*primal, *dual, nonzeros([*(-value for value in d), *b])]
    rhs = [*b, *d, ZERO]
    for row, target in zip(rows, rhs, strict=True):
        if residual := target - sparse_dot(row, start):
            row[len(start)] = residual
    return SparseMatrix.from_rows(rows, len(start) + 1), rhs


@dataclass(frozen=True)
class NormalForm:
    """Minimise c.y with A y = 0 on the simplex. A e = 0, and the minimum is 0 if the LP has an optimum."""

    A: SparseMatrix
    c: list[mpq]
    start: list[mpq]
    """The point (v0, u0, s0, r0, 1), which the projective map sends to the centre."""

    def preimage(self, y: Sequence[mpq]) -> list[mpq]:
        """(v, u, s, r, lambda). A point with y[-1] = 0 is a direction, and has none."""
        point = [a * value / y[-1] for a, value in zip(self.start, y, strict=False)]
        note_restored([y], point)
        return point


def to_normal_form(
    A0: SparseMatrix, b: Sequence[mpq], d: Sequence[mpq], start: Sequence[mpq] | None = None
) -> NormalForm:
    a = [*([ONE] * 2 * sum(A0.shape) if start is None else start), ONE]
    A, rhs = optimality_system(A0, b, d, a[:-1])
    rows = [
        {j: value * a[j] for j, value in row.items()} | ({len(a): -target} if target else {})
        for row, target in zip(A.rows, rhs, strict=True)
        if row
    ]
    return NormalForm(SparseMatrix.from_rows(rows, len(a) + 1), [ZERO] * (len(a) - 1) + [ONE, ZERO], a)
