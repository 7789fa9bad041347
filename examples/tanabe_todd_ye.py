"""The lower bound on the primal-dual potential.

M. J. Todd and Y. Ye, "A centered projective algorithm for linear programming", Mathematics of Operations Research 15
(1990).
"""

from exactlp.claims import claim, frac, log, reals, vectors

positive = vectors(low=0, open="low")


def potential(x, z, rho):
    return rho * log(x @ z) - log(x * z).sum()


@claim(x=positive, z=positive, rho=reals(), source="Todd and Ye (1990)")
def potential_bound(x, z, rho):
    """rho ln x.z - sum ln x_j z_j >= (rho - n) ln x.z + n ln n."""
    n = len(x)
    return potential(x, z, rho) >= (rho - n) * log(x @ z) + n * log(n)


@potential_bound.proof
def _(x, z):
    share = len(x) * x * z / (x @ z)
    yield log(share) <= share - 1
    yield log(share).sum() <= 0


@claim(x=positive, z=positive, rho=reals(), refuted=True)
def potential_bound_twin(x, z, rho):
    """The same with 1.001 n ln n."""
    n = len(x)
    return potential(x, z, rho) >= (rho - n) * log(x @ z) + frac("1.001") * n * log(n)
