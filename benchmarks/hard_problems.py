"""Ill-conditioned LPs with exact data, and variants of them that have no optimum."""

from dataclasses import replace
from fractions import Fraction

from exactlp import problem_from_arrays, read_problem

FREE = (None, None)


def minimax(degree, points=None, error=None):
    """The best uniform approximation of 1/(1 + x) on a grid in [0, 1], in the monomial basis."""
    points, rows, sides = points or 10 * degree, [], []
    for x in (Fraction(i, points) for i in range(points + 1)):
        for sign in (1, -1):
            rows.append([-1, *(sign * x**k for k in range(degree + 1))])
            sides.append(sign / (1 + x))
    return problem_from_arrays([1] + [0] * (degree + 1), rows, sides, bounds=[(0, error)] + [FREE] * (degree + 1))


def moment(count, points=None):
    """The largest P(X >= 3/4) on a grid in [0, 1], given the first moments of the uniform law."""
    points = points or 20 * count
    grid = [Fraction(i, points) for i in range(points + 1)]
    rows, sides = [[x**k for x in grid] for k in range(count + 1)], [Fraction(1, k + 1) for k in range(count + 1)]
    return problem_from_arrays([-(4 * x >= 3) for x in grid], A_eq=rows, b_eq=sides)


def hilbert(n):
    return read_problem(f"hilbert:{n}")


def dual_of_equalities(problem):
    """Of min c.x with A x = b and x >= 0. It is unbounded if that is infeasible and c >= 0 can be met."""
    rows = list(zip(*problem.matrix.to_dense(), strict=True))
    return problem_from_arrays([-side for side in problem.row_upper], rows, problem.cost, bounds=FREE)


def minimax_infeasible(degree):
    """An error below what any polynomial of the degree attains, which is about 5.83^-degree / 4."""
    return minimax(degree, error=Fraction(1, 7**degree * 10))


def moment_infeasible(count):
    """The last moment is lowered by more than the others allow, which is about 4^-count."""
    problem = moment(count)
    sides = [*problem.row_upper[:-1], problem.row_upper[-1] - Fraction(2, 4**count)]
    return replace(problem, row_lower=sides, row_upper=sides)


def moment_unbounded(count):
    return dual_of_equalities(moment_infeasible(count))


def hilbert_infeasible(n):
    """The objective must pass its optimum by a hair."""
    problem = hilbert(n)
    rows, best = problem.matrix.to_dense(), sum(problem.cost)
    return problem_from_arrays(
        [0] * n, [*rows, [-c for c in problem.cost]], [*problem.row_upper, -best - Fraction(1, 10 ** (2 * n))]
    )


def hilbert_unbounded(n):
    """With free variables, the matrix is invertible, and one dual has the wrong sign by a hair."""
    problem = hilbert(n)
    rows, duals = problem.matrix.to_dense(), [1] * (n - 1) + [Fraction(-1, 10**n)]
    cost = [-sum(y * row[j] for y, row in zip(duals, rows, strict=True)) for j in range(n)]
    return problem_from_arrays(cost, rows, problem.row_upper, bounds=FREE)


def named(name):
    """From a name such as minimax:20 or minimax:12x1000."""
    family, _, sizes = name.partition(":")
    return globals()[family](*map(int, sizes.split("x")))
