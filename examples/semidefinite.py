"""The trace of a product, which bounds the duality gap of a semidefinite program.

Y. Fang, K. A. Loparo and X. Feng, "Inequalities for the trace of matrix product", IEEE Transactions on Automatic
Control 39 (1994).

    exactlp verify semidefinite.py --sharpness     # 1.000000: the bound is attained
"""

from exactlp.claims import claim, eigenvalues, frac, psd_matrices, symmetric_matrices, trace


@claim(A=symmetric_matrices(), X=psd_matrices(), probes=500, source="Fang, Loparo and Feng (1994)")
def trace_of_product(A, X):
    """For symmetric A and positive semidefinite X, lambda_min(A) tr X <= tr AX <= lambda_max(A) tr X."""
    spectrum = eigenvalues(A)
    return spectrum[0] * trace(X) <= trace(A @ X), trace(A @ X) <= spectrum[-1] * trace(X)


@claim(A=psd_matrices(), X=psd_matrices(), refuted=True)
def trace_of_product_twin(A, X):
    """For positive semidefinite A too, tr AX <= 0.99 lambda_max(A) tr X."""
    return trace(A @ X) <= frac("0.99") * eigenvalues(A)[-1] * trace(X)
