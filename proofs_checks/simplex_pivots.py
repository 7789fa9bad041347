"""The simplex method's worst case, and its answers."""

from dataclasses import replace
from typing import Any

from exactlp.base.rationals import ONE
from exactlp.claims import array, frac, integers, rank
from exactlp.fields import get_field
from exactlp.methods.simplex import Vertex, simplex
from exactlp.problems import families
from exactlp.problems.program import LinearProgram
from proofs_checks.common import Number, Statement, printed, stated


def path(problem: LinearProgram) -> list[Vertex]:
    return list(simplex(problem, get_field("rational"), ONE, rule="dantzig"))


def visits_every_vertex(problem: LinearProgram) -> Statement:
    m, vertices = problem.shape[0], path(problem)
    yield frac(vertices[-1].k) == 2**m - 1
    yield frac(len({tuple(vertex.x) for vertex in vertices})) == 2**m
    yield array(vertices[-1].estimate().x) == array([0] * (m - 1) + [100 ** (m - 1)])


@stated("section 1.5", m=integers(1, 10))
def klee_minty(m: Number) -> Statement:
    """For m = 1 to 10, Dantzig's rule takes 2^m - 1 pivots through 2^m vertices, to x = (0, ..., 0, 100^(m-1))."""
    return visits_every_vertex(families.klee_minty(int(m)))


@printed("section 1.5", m=integers(1, 10))
def klee_minty_as_printed(m: Number) -> Statement:
    """The same with the right side 100^(i-j), read with j = i - 1, the last value of the sum's index."""
    limits: list[Any] = [ONE] + [100 * ONE] * (int(m) - 1)
    return visits_every_vertex(replace(families.klee_minty(int(m)), row_upper=limits))


@stated("example 1.3")
def example_1_3() -> Statement:
    """For m = 3 the objective climbs 0, 100, 900, 1000, 9000, 9100, 9900, 10000."""
    problem = families.klee_minty(3)
    objectives = [problem.objective(vertex.estimate().x) for vertex in path(problem)]
    return len(objectives) == 8 and array(objectives) == array([0, 100, 900, 1000, 9000, 9100, 9900, 10000])


@stated("table 1.3")
def table_1_3() -> Statement:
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
    return [{names[j]: vertex.x[j] for j in vertex.basis} for vertex in path(families.klee_minty(3))] == table


@stated("section 3.7", n=integers(1, 20))
def hilbert_optimum(n: Number) -> Statement:
    """For n = 1 to 20, the Hilbert problem has the one optimum x = e and the one dual optimum (2, 1, ..., 1)."""
    problem = families.hilbert(int(n))
    A, x, y = array(problem.matrix), array([1] * int(n)), array([2] + [1] * (int(n) - 1))
    # Both are positive, so complementary slackness makes every optimum solve these regular systems.
    return A @ x == array(problem.row_upper), A.T @ y == array(problem.cost), rank(A) == n
