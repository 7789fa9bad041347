"""The homogeneous self-dual embedding of an LP.

Y. Ye, M. J. Todd and S. Mizuno, "An O(sqrt(n) L)-iteration homogeneous and self-dual linear programming algorithm",
Mathematics of Operations Research 19 (1994).
"""

import numpy as np

from exactlp.claims import claim, dimensions, matrices, reals, vectors, zeros

m, n = dimensions(1, sampled=4), dimensions(1, sampled=6)
point = {"A": matrices(m, n), "b": vectors(m), "c": vectors(n), "x": vectors(n), "y": vectors(m), "tau": reals()}


def slacks(A, b, c, x, y, tau):
    """The residual of A x = b tau, the dual slack z, and the gap kappa."""
    rows, columns = A.shape
    M = np.block([[zeros((rows, rows)), A, -b[:, None]], [-A.T, zeros((columns, columns)), c[:, None]], [b, -c, 0]])
    image = M @ np.concatenate([y, x, [tau]])
    return image[:rows], image[rows:-1], image[-1]


@claim(**point, probes=300, source="Ye, Todd and Mizuno (1994)")
def no_interior(A, b, c, x, y, tau):
    """The matrix is skew. So where the residual is 0, x.z + tau kappa = 0: every feasible point is complementary."""
    residual, z, kappa = slacks(A, b, c, x, y, tau)
    return x @ z + tau * kappa == -y @ residual


@claim(**point, refuted=True)
def no_interior_twin(A, b, c, x, y, tau):
    """The same without tau kappa."""
    residual, z, _ = slacks(A, b, c, x, y, tau)
    return x @ z == -y @ residual
