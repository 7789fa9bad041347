"""All that a proof assumes of a field's linear algebra. The tests hold every field to these same relations."""

from typing import Any

from exactlp.claims.numbers.arrays import Matrix, Vector
from exactlp.claims.numbers.generic import GenericMatrix, call
from exactlp.claims.numbers.linear_algebra import rank, solve
from exactlp.claims.numbers.relations import Statement
from exactlp.claims.numbers.symbols import Operation


def _solution(A: Matrix, weights: Vector, rhs: Vector) -> Vector:
    return solve((A * weights) @ A.T, rhs)


def normal_solver_contract(d: Vector, A: Matrix, weights: Vector, rhs: Vector) -> tuple[Statement, Statement]:
    """d = A.normal_solver(weights)(rhs) solves A W A'd = rhs, if A has full row rank and W is positive."""
    return (rank(A) == A.shape[0], weights > 0), A @ (weights * (A.T @ d)) == rhs


def _multipliers(A: Matrix, scale: Vector, v: Vector) -> Any:
    if isinstance(A, GenericMatrix):
        return call(MULTIPLIERS, A, scale, v, size=A.shape[0])
    return _solution(A, scale * scale, A @ (scale * v))


def _projection(A: Matrix, scale: Vector, v: Vector) -> Vector:
    rest: Vector = v - scale * (A.T @ _multipliers(A, scale, v))
    return rest - rest.mean()


def projector_contract(p: Vector, A: Matrix, scale: Vector, v: Vector) -> tuple[Statement, Statement]:
    """p = A.projector(scale)(v) is orthogonal to e and to the rows of A D, and v - p is a combination of those.
    It is enough that A has full row rank, D is positive, and A D e = 0."""
    y = _multipliers(A, scale, v)
    return (
        (rank(A) == A.shape[0], scale > 0, A @ scale == 0),
        (A @ (scale * p) == 0, p.sum() == 0, v == p + scale * (A.T @ y) + v.mean()),
    )


NORMAL_SOLUTION = Operation("solution", _solution, normal_solver_contract)
PROJECTION = Operation("projection", _projection, projector_contract)
MULTIPLIERS = Operation("multipliers", _multipliers)
