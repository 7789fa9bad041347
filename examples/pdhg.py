"""A step of the primal-dual hybrid gradient method does not move away from a saddle point.

A. Chambolle and T. Pock, "A first-order primal-dual algorithm for convex problems with applications to imaging",
Journal of Mathematical Imaging and Vision 40 (2011). Here for min c.x with A x = b and x >= 0.
"""

from exactlp.claims import assume, cite, claim, dimensions, frac, matrices, maximum, norm, reals, vectors

m, n = dimensions(1, sampled=3), dimensions(1, sampled=4)
lengths = reals(0, open="low")


def metric(A, eta, x, y):
    return x @ x + y @ y + 2 * eta * y @ (A @ x)


@claim(A=matrices(m, n), eta=lengths, x=vectors(n), y=vectors(m), probes=300)
def metric_is_semidefinite(A, eta, x, y):
    """If eta |A| <= 1, the method's metric is semidefinite."""
    assume(eta * norm(A, 2) <= 1)
    return metric(A, eta, x, y) >= 0


@claim(A=matrices(m, n, -2, 2), eta=reals(0, 1), x=vectors(n, -1, 1), y=vectors(m, -1, 1), refuted=True)
def metric_is_semidefinite_twin(A, eta, x, y):
    """The same up to eta |A| = 3/2."""
    assume(eta * norm(A, 2) <= frac(3, 2))
    return -2 * eta * y @ (A @ x) <= x @ x + y @ y


def step(A, eta, x, y, split, best_y):
    """`split` holds an optimal x in its positive entries and an optimal z in its negative ones, so any LP arises."""
    best_x = maximum(split, 0)
    b, c = A @ best_x, A.T @ best_y + maximum(-split, 0)
    new_x = maximum(x - eta * (c - A.T @ y), 0)
    return new_x, y + eta * (b - A @ (2 * new_x - x)), best_x


@claim(
    A=matrices(m, n),
    eta=lengths,
    **{name: vectors(n) for name in ("x", "split")},
    **{name: vectors(m) for name in ("y", "best_y")},
    probes=300,
    source="Chambolle and Pock (2011)",
)
def no_farther(A, eta, x, y, split, best_y):
    """In that metric, the new point is no farther from an optimal pair than the old one."""
    assume(eta * norm(A, 2) <= 1)
    new_x, new_y, best_x = step(A, eta, x, y, split, best_y)
    return metric(A, eta, new_x - best_x, new_y - best_y) <= metric(A, eta, x - best_x, y - best_y)


@no_farther.proof
def _(A, eta, x, y, split, best_y):
    new_x, new_y, best_x = step(A, eta, x, y, split, best_y)
    pushed = x - new_x + eta * A.T @ (y - best_y)
    yield (new_x - best_x) * pushed >= 0
    yield (new_x - best_x) @ pushed >= 0
    yield cite(metric_is_semidefinite, A, eta, x - new_x, y - new_y)
