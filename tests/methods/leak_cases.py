"""Steps as people type them. Each takes a field and a vector x, and gives the next x.

In a leaking one, the comment `leak` is on the line that should be named.
"""

import logging
import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import scipy.linalg

from exactlp import get_field

LEAKING, CLEAN, HISTORY, STATE = [], [], [], {}
THIRD = 1 / math.sqrt(9.5)
LAST = 1.0


def leaking(step):
    LEAKING.append(step)
    return step


def clean(step):
    CLEAN.append(step)
    return step


def gram(x):
    return np.outer(x, x) + np.diag(x)


def length(v):
    return math.sqrt(v @ v)  # leak: by_a_helper


def scaled(v, factor, shown=None):
    print(shown)
    return v * factor


def fill(out, v):
    out[:] = v  # leak: into_the_callers_array


def backtrack(x):
    alpha = 1.0
    while float((x * alpha).max()) > 0.1:
        alpha *= 0.8
    return alpha


@dataclass
class Solver:
    sigma: float = THIRD
    gap: float = 1.0
    target: float = 1.0

    def measure(self, x):
        self.gap = float(x @ x)  # leak: through_attributes

    def aim(self):
        self.target = self.sigma * self.gap

    def move(self, x):
        return x * self.target


@leaking
def by_lu(field, x):
    factors = scipy.linalg.lu_factor(gram(x))  # leak
    return field.array(scipy.linalg.lu_solve(factors, x))


@leaking
def yielded_as_doubles(field, x):
    return np.linalg.solve(gram(x).astype(float), np.ones(3))  # leak


@leaking
def whose_doubles_are_exactly_one(field, x):
    return np.array(x, dtype=float) / np.array(x, dtype=float)  # leak


@leaking
def by_a_root(field, x):
    return x / math.sqrt(x @ x)  # leak


@leaking
def by_a_helper(field, x):
    return x / length(x)


@leaking
def stored_in_zeros(field, x):
    Q = np.zeros((3, 3))
    Q[:, 0] = x  # leak
    return x + Q.T @ x


@leaking
def into_the_callers_array(field, x):
    out = np.empty(3)
    fill(out, x)
    return x + out / 7


@leaking
def into_a_view(field, x):
    Q = np.zeros((3, 3))
    column = Q[:, 0]
    column[:] = x  # leak
    return x + Q[:, 0] / 7


@leaking
def as_a_step_length(field, x):
    alpha = min(1.0, 0.99 * float(x.min()))  # leak
    return scaled(x, alpha)


@leaking
def in_a_comprehension(field, x):
    return field.array([value / 2 for value in [float(entry) for entry in x]])  # leak


@leaking
def in_a_closure(field, x):
    mu = float(x @ x)  # leak
    return field.array([entry / mu for entry in x])


@leaking
def through_attributes(field, x):
    solver = Solver()
    solver.measure(x)
    solver.aim()
    return solver.move(x)


@leaking
def through_a_global(field, x):
    def remember():
        global LAST
        LAST = float(x[0]) / 7  # leak

    remember()
    return (lambda: x * LAST)()


@leaking
def through_a_history(field, x):
    HISTORY.append(float(x @ x))  # leak
    return x / HISTORY[-1]


@leaking
def through_a_dictionary(field, x):
    def read():
        return STATE["gap"] / 7

    STATE["gap"] = float(x @ x)  # leak
    return x * read()


@leaking
def through_a_tuple(field, x):
    x, size = (lambda: (x + 1, float(x[0])))()  # leak
    return x / size


@leaking
def whose_variable_is_used_again(field, x):
    size = float(x @ x)  # leak
    root = size**0.5
    size = x @ x
    return x / root * size


@leaking
def through_a_rational(field, x):
    square = field.exact(x @ x)  # leak
    return x / math.sqrt(square)


@leaking
def disguised_as_a_fraction(field, x):
    return x / field.number(Fraction(math.sqrt(x @ x)))  # leak


@leaking
def read_as_if_it_were_the_fields(field, x):
    solution = scipy.linalg.lu_solve(scipy.linalg.lu_factor(gram(x)), x)  # leak
    return field.exact_vector(solution)


@leaking
def by_floats(field, x):
    return field.solve(gram(x), field.floats(x) / 3)  # leak


@leaking
def by_the_field_of_doubles(field, x):
    return field.array(get_field("float64").array(x) / 3)  # leak


@leaking
def into_numpys_solver(field, x):
    return np.linalg.solve(gram(x), np.sqrt(x.astype(float)))  # leak


@leaking
def in_a_handler(field, x):
    try:
        return np.linalg.cholesky(-gram(x))[0]
    except np.linalg.LinAlgError:
        return x + abs(float(x[0]))  # leak


@clean
def prints(field, x):
    size = float(x @ x)
    print(size, f"{size:.2e}", "%g" % x[0], np.linalg.cond(gram(x).astype(float)))  # noqa: UP031
    logging.getLogger(__name__).debug("%s", size)
    return 0.5 * x + 1 / 3


@clean
def compares(field, x):
    sigma = 1 - 0.4 / math.sqrt(len(x))
    if float(x @ x) > 1e-9 and math.isfinite(x[0]):
        return sigma * x
    return x


@clean
def searches_a_line(field, x):
    return x * backtrack(x)


@clean
def keeps_a_history(field, x):
    HISTORY.append(float(x @ x))
    alpha = 0.9 ** len(HISTORY[:9]) / 7
    return x * alpha + x * backtrack(x) * THIRD + np.ones(3) / 3


@clean
def keeps_its_state_in_an_object(field, x):
    solver = Solver()
    solver.measure(x)
    return x * solver.sigma


@clean
def returns_a_size_beside_the_point(field, x):
    x, size = (lambda: (x + 1, float(x[0])))()
    print(size)
    return x * backtrack(x)


@clean
def passes_a_size_to_be_printed(field, x):
    factor, size = math.pi / 4, float(x[0])
    return scaled(x, factor, size)


@clean
def chooses_a_pivot_in_doubles(field, x):
    j = np.argmax(np.abs(x.astype(float)))
    weights = np.linspace(0.1, 1, 3) / 7
    return x / x[j] * weights[j]


@clean
def uses_arrays_of_constants(field, x):
    print(field.floats(x))
    return np.linalg.solve(gram(x) + 1e-3 * np.eye(3), np.random.default_rng(0).random(3))


@clean
def reads_exact_values(field, x):
    largest = max(field.exact_vector(x))
    print(float(largest))
    return x / field.number(largest) * math.e * field.number(Fraction(0.1))


@clean
def uses_numpy_in_the_field(field, x):
    Q, R = np.linalg.qr(gram(x))
    assert np.isfinite(R).all() and np.isfinite(x[0]) and float(np.linalg.norm(Q)) > 0
    return np.hypot(np.log(np.exp(x)), 1) / np.sqrt(x @ x) + np.ones_like(x) / 3
