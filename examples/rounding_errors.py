"""Higham's bounds on a rounded sum and a rounded dot product, proved for every length, and held against float16.

N. J. Higham, "Accuracy and Stability of Numerical Algorithms", 2nd edition, SIAM, 2002, sections 3.1 and 4.2.

    exactlp verify rounding_errors.py     # the proofs
    python rounding_errors.py             # the audit of two real runs

The model is that each operation has a relative error of at most u. Here that error is u times an entry of e or d.
"""

from typing import NamedTuple

from exactlp import get_field
from exactlp.claims import assume, audit, cite, claim, dimensions, frac, integers, reals, step_claim, vectors

n = dimensions(1, sampled=12)
data, errors, error = vectors(n), vectors(n, -1, 1), reals(-1, 1)
roundoff, steps = reals(0, 0.1), integers(0, sampled=3)


def gamma(k, u):
    return k * u / (1 - k * u)


@claim(E=reals(), S=reals(), T=reals(), d=error, u=roundoff, k=integers(0), probes=300)
def one_rounding(E, S, T, d, u, k):
    """If S + E is off by at most gamma_k T, and |S| <= T, then one more rounding leaves it off by gamma_(k+1) T."""
    assume((k + 1) * u < 1, abs(S) <= T, abs(E) <= gamma(k, u) * T)
    return abs((S + E) * (1 + u * d) - S) <= gamma(k + 1, u) * T


@one_rounding.proof
def _(E, S, T, d, u, k):
    yield abs(u * d) <= u, gamma(k, u) * (1 + u) + u <= gamma(k + 1, u)
    yield abs(E * (1 + u * d)) <= abs(E) * (1 + u), abs(S * u * d) <= T * u
    yield abs(E) * (1 + u) <= gamma(k, u) * T * (1 + u)
    yield (gamma(k, u) * (1 + u) + u) * T <= gamma(k + 1, u) * T


@claim(E=reals(), S=reals(), T=reals(), p=reals(), e=error, d=error, u=roundoff, k=integers(0), probes=300)
def one_more_term(E, S, T, p, e, d, u, k):
    """The same when a term p is added first, which may have been rounded itself if k >= 1."""
    assume((k + 1) * u < 1, abs(S) <= T, abs(E) <= gamma(k, u) * T, abs(e) <= k)
    return abs((S + E + p * (1 + u * e)) * (1 + u * d) - (S + p)) <= gamma(k + 1, u) * (T + abs(p))


@one_more_term.proof
def _(E, S, T, p, e, d, u, k):
    yield abs(u * e) <= k * u, k * u <= gamma(k, u)
    yield abs(p * u * e) <= gamma(k, u) * abs(p)
    yield cite(one_rounding, E + p * u * e, S + p, T + abs(p), d, u, k)


def summed(k, terms, d, u):
    """The first k + 1 terms, added from the left."""
    total = terms[0]
    for j in range(1, k + 1):
        total = (total + terms[j]) * (1 + u * d[j])
    return total


@claim(x=data, d=errors, u=roundoff, k=steps, probes=300)
def partial_sum(x, d, u, k):
    """After k additions the error is at most gamma_k times the sum of the sizes."""
    assume(k < len(x), k * u < 1)
    return abs(summed(k, x, d, u) - x[: k + 1].sum()) <= gamma(k, u) * abs(x[: k + 1]).sum()


@partial_sum.proof
def _(x, d, u, k):
    if k != 0:
        yield cite(partial_sum, x, d, u, k - 1)
        S, T = x[:k].sum(), abs(x[:k]).sum()
        yield cite(one_more_term, summed(k - 1, x, d, u) - S, S, T, x[k], 0, d[k], u, k - 1)


@claim(x=data, d=errors, u=roundoff, probes=300, source="Higham (2002), equation 4.4")
def rounded_sum(x, d, u):
    """A sum of n numbers is off by at most gamma_(n-1) times the sum of their sizes."""
    assume((len(x) - 1) * u < 1)
    return abs(summed(len(x) - 1, x, d, u) - x.sum()) <= gamma(len(x) - 1, u) * abs(x).sum()


@rounded_sum.proof
def _(x, d, u):
    yield cite(partial_sum, x, d, u, len(x) - 1)


def within_bound(total, x, y, u):
    return abs(total - x @ y) <= gamma(len(x), u) * (abs(x) @ abs(y))


@claim(x=data, y=data, e=errors, d=errors, u=roundoff, k=steps, probes=300)
def partial_dot_product(x, y, e, d, u, k):
    """The bound holds for the first k + 1 products."""
    assume(k < len(x), (k + 1) * u < 1)
    return within_bound(summed(k, x * y * (1 + u * e), d, u), x[: k + 1], y[: k + 1], u)


@partial_dot_product.proof
def _(x, y, e, d, u, k):
    if k == 0:
        yield cite(one_rounding, 0, x[0] * y[0], abs(x[0]) * abs(y[0]), e[0], u, k)
    else:
        yield cite(partial_dot_product, x, y, e, d, u, k - 1)
        total, S, T = summed(k - 1, x * y * (1 + u * e), d, u), x[:k] @ y[:k], abs(x[:k]) @ abs(y[:k])
        yield cite(one_more_term, total - S, S, T, x[k] * y[k], e[k], d[k], u, k)


@claim(x=data, y=data, e=errors, d=errors, u=roundoff, probes=300, source="Higham (2002), equation 3.5")
def rounded_dot_product(x, y, e, d, u):
    """A dot product of length n is off by at most gamma_n |x|.|y|."""
    assume(len(x) * u < 1)
    return within_bound(summed(len(x) - 1, x * y * (1 + u * e), d, u), x, y, u)


@rounded_dot_product.proof
def _(x, y, e, d, u):
    yield cite(partial_dot_product, x, y, e, d, u, len(x) - 1)


@claim(x=data, y=data, e=errors, d=errors, u=roundoff, refuted=True)
def rounded_dot_product_twin(x, y, e, d, u):
    """The same with 0.99 u for u in the bound."""
    assume(len(x) * u < 1)
    return within_bound(summed(len(x) - 1, x * y * (1 + u * e), d, u), x, y, 0.99 * u)


# The same bound, on runs that are really computed in float16.

FLOAT16, U = get_field("float16"), frac(1, 2**11)


class Partial(NamedTuple):
    x: object
    y: object
    product: object
    total: object


def dot_product(x, y):
    total = FLOAT16.number(0)
    yield Partial(x[:0], y[:0], total, total)
    for j in range(len(x)):
        product = x[j] * y[j]
        total = total + product
        yield Partial(x[: j + 1], y[: j + 1], product, total)


@step_claim
def products_fit_the_model(before, after):
    """The hypothesis -1 <= e <= 1. Underflow breaks it: below 2^-14 a product keeps fewer than 11 bits."""
    exact = after.x[-1] * after.y[-1]
    return abs(after.product - exact) <= U * abs(exact)


@step_claim
def sums_fit_the_model(before, after):
    """The hypothesis -1 <= d <= 1. Underflow leaves it alone, since a sum that small is exact."""
    exact = before.total + after.product
    return abs(after.total - exact) <= U * abs(exact)


@step_claim
def bound_holds(before, after):
    """The conclusion."""
    return within_bound(after.total, after.x, after.y, U)


if __name__ == "__main__":
    for name, scale in (("entries near 1", 1), ("entries near 1/4096, whose products underflow", 4096)):
        x, y = (FLOAT16.array([f"{j + shift}/{(j + 2) * scale}" for j in range(100)]) for shift in (1, 3))
        print(f"{name}:")
        for finding in audit(dot_product(x, y), [products_fit_the_model, sums_fit_the_model, bound_holds], FLOAT16):
            print(f"    {finding.id}: held at {finding.held} steps, and failed at {finding.failed}")
