"""Should an interior-point method solve its normal equations by Cholesky or by QR? One method, both ways.

exactlp sweep hilbert:2..4 --method cholesky_or_qr.py::by_cholesky,cholesky_or_qr.py::by_qr \\
    --bits bfloat16,float16,float32,float64,float128 --out results
exactlp solve hilbert:4 --method cholesky_or_qr.py::by_cholesky --field float32 --out trace
"""

import numpy as np

from exactlp import Estimate
from exactlp.forms import to_standard_form


def path_following(problem, field, triangle):
    """From an infeasible start. `triangle(B)` gives R with R'R = B'B."""
    form = to_standard_form(problem)
    A, b, c = field.array(form.A.to_dense()), field.array(form.b), field.array(form.c)
    x, y, z = field.full(len(c), 4), field.full(len(b), 0), field.full(len(c), 4)
    for _ in range(40 + field.bits // 2):
        mu, B = x @ z / len(x), (A * np.sqrt(x / z)).T
        point = form.restore(field.exact_vector(x), field.exact_vector(y))
        yield Estimate(*point, watch={"mu": mu, "B": B})
        primal, dual, centring = b - A @ x, c - A.T @ y - z, 0.2 * mu - x * z
        R = triangle(B)
        dy = np.linalg.solve(R, np.linalg.solve(R.T, primal + A @ ((x * dual - centring) / z)))
        dz = dual - A.T @ dy
        dx = (centring - x * dz) / z
        alpha = 0.9 / max(0.9, *(-dx / x), *(-dz / z))
        x, y, z = x + alpha * dx, y + alpha * dy, z + alpha * dz


def by_cholesky(problem, field, tolerance):
    """Forming B'B squares the condition number before anything is factored."""
    return path_following(problem, field, lambda B: np.linalg.cholesky(B.T @ B).T)


def by_qr(problem, field, tolerance):
    return path_following(problem, field, lambda B: np.linalg.qr(B, mode="r"))
