"""The trace of a product, which bounds the duality gap of a semidefinite program.

Y. Fang, K. A. Loparo and X. Feng, "Inequalities for the trace of matrix product", IEEE Transactions on Automatic
Control 39 (1994).

    exactlp verify semidefinite.py --sharpness     # 1.000000: the bound is attained

A proof knows no eigenvalues. So the bound is proved for all numbers that enclose them, in the semidefinite order;
that the least and the greatest eigenvalue do so is sampled.
"""

from exactlp.claims import assume, claim, eigenvalues, frac, identity, psd_matrices, reals, symmetric_matrices, trace


@claim(A=symmetric_matrices(), X=psd_matrices(), low=reals(), high=reals(), probes=300)
def trace_within_bounds(A, X, low, high):
    """If low I << A << high I and X is positive semidefinite, then low tr X <= tr AX <= high tr X."""
    assume(low * identity(len(A)) << A, A << high * identity(len(A)))
    return low * trace(X) <= trace(A @ X), trace(A @ X) <= high * trace(X)


@claim(A=symmetric_matrices(), X=psd_matrices(), probes=500, source="Fang, Loparo and Feng (1994)")
def trace_of_product(A, X):
    """For symmetric A and positive semidefinite X, lambda_min(A) tr X <= tr AX <= lambda_max(A) tr X."""
    spectrum = eigenvalues(A)
    return spectrum[0] * trace(X) <= trace(A @ X), trace(A @ X) <= spectrum[-1] * trace(X)


@claim(A=psd_matrices(), X=psd_matrices(), refuted=True)
def trace_of_product_twin(A, X):
    """For positive semidefinite A too, tr AX <= 0.99 lambda_max(A) tr X."""
    return trace(A @ X) <= frac("0.99") * eigenvalues(A)[-1] * trace(X)
