"""Ill-conditioned LPs with exact data, dense and sparse, and variants of them that have no optimum."""

import random
from dataclasses import replace
from fractions import Fraction

from gmpy2 import mpq

from exactlp import problem_from_arrays, read_problem
from exactlp.base.rationals import ONE, ZERO
from exactlp.base.sparse import SparseMatrix
from exactlp.problems.program import LinearProgram, numbered

FREE = (None, None)
RARE = [mpq(1, 10**digits) for digits in (3, 9, 14)]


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


def decision_process(count, actions, *, best_is_largest):
    """The LP that a model checker writes for the best values of states 0 to count - 1.

    An action is a state, a reward, and pairs of a next state and its chance. States outside the range end the run.
    """
    rows = []
    for state, _, moves in actions:
        row = {state: ONE}
        for target, chance in moves:
            if 0 <= target < count:
                row[target] = row.get(target, ZERO) - chance
        rows.append(row)
    rewards, unbounded = [mpq(reward) for _, reward, _ in actions], [None] * len(rows)
    sides = (rewards, unbounded) if best_is_largest else (unbounded, rewards)
    bounds, names = ([ZERO] * count, [None] * count), (numbered("r", len(rows)), numbered("v", count))
    matrix = SparseMatrix.from_rows(rows, count)
    return LinearProgram(matrix, [ONE] * count, *sides, *bounds, *names, maximize=not best_is_largest)


def reachability(n):
    """The best chance of getting to state n. A step forward is rare, and as rarely the run is lost."""
    draw, actions = random.Random(n), []
    for state in sorted([*range(n)] * 2):
        rare, back, ahead = draw.choice(RARE), max(0, state - draw.randint(1, 3)), state + draw.randint(1, 3)
        actions.append((state, rare if ahead >= n else 0, [(back, 1 - 2 * rare), (ahead, rare)]))
    return decision_process(n, actions, best_is_largest=True)


def expected_cost(n):
    """The least expected cost of getting to state n. A step forward is rare, so costs are huge and nearly equal."""
    draw, actions = random.Random(n), []
    for state in sorted([*range(n)] * 2):
        rare, back, ahead = draw.choice(RARE), max(0, state - draw.randint(1, 3)), state + draw.randint(1, 3)
        actions.append((state, draw.randint(1, 9), [(back, 1 - rare), (ahead, rare)]))
    return decision_process(n, actions, best_is_largest=False)


def ruin(n):
    """The least chance of ruin before a fortune of n, with a choice of three stakes that are rarely lost."""
    draw, actions = random.Random(n), []
    for fortune in range(n):
        for stake in (1, 2, 3):
            rare = draw.choice(RARE)
            moves = [(fortune - stake, rare), (fortune + stake, 1 - rare)]
            actions.append((fortune, rare if fortune < stake else 0, moves))
    return decision_process(n, actions, best_is_largest=False)


def reachability_infeasible(n):
    """The first state's chance must be below that of a run of n of the rarest steps."""
    return replace(reachability(n), upper=[min(RARE) ** n / 2] + [None] * (n - 1))


def visits(problem):
    """The dual of a `decision_process` whose best is largest: how often each action is taken. It is unbounded if
    that is infeasible."""
    height, width = problem.shape
    caps = [(j, cap) for j, cap in enumerate(problem.upper) if cap is not None]
    matrix = SparseMatrix(width, problem.matrix.rows + [{j: -ONE} for j, _ in caps])
    count, gains = height + len(caps), problem.row_lower + [-cap for _, cap in caps]
    bounds, names = ([ZERO] * count, [None] * count), (numbered("r", width), numbered("y", count))
    return LinearProgram(matrix, gains, [None] * width, problem.cost, *bounds, *names, maximize=True)


def reachability_dual(n):
    return visits(reachability(n))


def reachability_unbounded(n):
    return visits(reachability_infeasible(n))


def named(name):
    """From a name such as minimax:20 or minimax:12x1000."""
    family, _, sizes = name.partition(":")
    return globals()[family](*map(int, sizes.split("x")))
