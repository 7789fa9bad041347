"""The simplex method's worst case, and its answers."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from exactlp import LinearProgram, read_problem
from exactlp.claims import (
    Real,
    Statement,
    array,
    frac,
    integers,
    rank,
    to_rationals,
)
from exactlp.methods import iterates
from proofs_checks.common import printed, stated


def path(problem: LinearProgram) -> list[Any]:
    return list(iterates(problem, "simplex:rule=dantzig", "rational"))


def visits_every_vertex(problem: LinearProgram) -> Iterator[Statement]:
    m, vertices = problem.shape[0], path(problem)
    yield frac(vertices[-1].k) == 2**m - 1
    yield frac(len({tuple(vertex.x) for vertex in vertices})) == 2**m
    yield array(vertices[-1].estimate().x) == array([0] * (m - 1) + [100 ** (m - 1)])


@stated("section 1.5", m=integers(1, 10))
def klee_minty(m: Real) -> Statement:
    """For m = 1 to 10, Dantzig's rule takes 2^m - 1 pivots through 2^m vertices, to x = (0, ..., 0, 100^(m-1))."""
    return visits_every_vertex(read_problem(f"klee-minty:{m}"))


@printed("section 1.5", m=integers(1, 10))
def klee_minty_as_printed(m: Real) -> Statement:
    """The same with the right side 100^(i-j), read with j = i - 1, the last value of the sum's index."""
    limits = to_rationals([1] + [100] * (int(m) - 1))
    return visits_every_vertex(replace(read_problem(f"klee-minty:{m}"), row_upper=list(limits)))


@stated("example 1.3")
def example_1_3() -> Statement:
    """For m = 3 the objective climbs 0, 100, 900, 1000, 9000, 9100, 9900, 10000."""
    problem = read_problem("klee-minty:3")
    objectives = [problem.objective(vertex.estimate().x) for vertex in path(problem)]
    return frac(len(objectives)) == 8 and array(objectives) == array([0, 100, 900, 1000, 9000, 9100, 9900, 10000])


@stated("table 1.3")
def table_1_3() -> Iterator[Statement]:
    """The eight bases of that path, and their values."""
    table = [
        {"s1": 1, "s2": 100, "s3": 10000},
        {"x1": 1, "s2": 80, "s3": 9800},
        {"x1": 1, "x2": 80, "s3": 8200},
        {"s1": 1, "x2": 100, "s3": 8000},
        {"s1": 1, "x2": 100, "x3": 8000},
        {"x1": 1, "x2": 80, "x3": 8200},
        {"x1": 1, "s2": 80, "x3": 9800},
        {"s1": 1, "s2": 100, "x3": 10000},
    ]
    names = ["x1", "x2", "x3", "s1", "s2", "s3"]
    vertices = path(read_problem("klee-minty:3"))
    yield frac(len(vertices)) == len(table)
    for vertex, row in zip(vertices, table, strict=False):
        yield array(sorted(vertex.basis)) == array(sorted(map(names.index, row)))
        yield array(vertex.x) == array([row.get(name, 0) for name in names])


@stated("section 3.7", n=integers(1, 20))
def hilbert_optimum(n: Real) -> Statement:
    """For n = 1 to 20, the Hilbert problem has the one optimum x = e and the one dual optimum (2, 1, ..., 1)."""
    problem = read_problem(f"hilbert:{n}")
    A, x, y = array(problem.matrix), array([1] * int(n)), array([2] + [1] * (int(n) - 1))
    # Both are positive, so complementary slackness makes every optimum solve these regular systems.
    return A @ x == array(problem.row_upper), A.T @ y == array(problem.cost), rank(A) == n
