"""How far does the primal-dual hybrid gradient method get in a narrow format? It is plain numpy, in any field.

A. Chambolle and T. Pock, "A first-order primal-dual algorithm for convex problems with applications to imaging",
Journal of Mathematical Imaging and Vision 40 (2011). Here for min c.x with A x = b and x >= 0.

python pdhg_in_formats.py results
exactlp sweep YOUR.mps --method pdhg_in_formats.py::pdhg --bits bfloat16,float16,float32,float64,float128 --out results
"""

import sys
from fractions import Fraction

import numpy as np

import exactlp
from exactlp.forms import to_standard_form

FORMATS = "bfloat16,float16,float32,float64,float128"


def spectral_norm(A, v):
    """By the power method, from below."""
    for _ in range(20):
        v = A.T @ (A @ v)
        v = v / np.linalg.norm(v, np.inf)
    return np.linalg.norm(A @ v) / np.linalg.norm(v)


def pdhg(problem, field, tolerance, steps=5000):
    form = to_standard_form(problem)
    A, b, c = field.array(form.A.to_dense()), field.array(form.b), field.array(form.c)
    x, y = np.zeros_like(c), np.zeros_like(b)
    length = 0.9 / spectral_norm(A, np.ones_like(c))
    for _ in range(steps):
        yield exactlp.Estimate(*form.restore(field.exact_vector(x), field.exact_vector(y)))
        moved = np.maximum(x - length * (c - A.T @ y), 0)
        x, y = moved, y + length * (b - A @ (2 * moved - x))


def random_problem(rows=3, columns=8, seed=1):
    """With two-digit data, a feasible point and positive costs."""
    draw, hundredths = np.random.default_rng(seed), np.vectorize(lambda value: Fraction(int(value), 100))
    A, x, c = draw.integers(-99, 100, (rows, columns)), draw.integers(0, 9, columns), draw.integers(1, 100, columns)
    return exactlp.problem_from_arrays(hundredths(c), A_eq=hundredths(A), b_eq=hundredths(A @ x))


if __name__ == "__main__":
    print(exactlp.sweep(random_problem(), pdhg, FORMATS, out=sys.argv[1] if sys.argv[1:] else None))
