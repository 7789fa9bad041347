"""Claims whose proofs use every rule."""

from exactlp.claims import assume, cite, claim, integers, iterated, log, norm, reals, sqrt, vectors


@claim(x=reals(0), y=reals(0))
def means(x, y):
    return 2 * sqrt(x * y) <= x + y


@claim(u=vectors(), v=vectors(), t=reals(0))
def scaled_cauchy(u, v, t):
    assume(t <= 1)
    return 2 * t * (u @ v) <= norm(u) ** 2 + norm(v) ** 2


@scaled_cauchy.proof
def _(u, v):
    yield abs(u @ v) <= norm(u) * norm(v)
    yield cite(means, u @ u, v @ v)


@claim(x=reals(0))
def second_order(x):
    return x - x**2 / 2 + x**3 / 3 - x**4 / 4 <= log(1 + x)


def halving(y):
    return y / 2 + 1


@claim(k=integers(0), x=reals(0))
def halved(k, x):
    return iterated(k, halving, x) <= x + 2


@halved.proof
def _(k, x):
    if k != 0:
        yield cite(halved, k - 1, x)


@claim(x=reals(0), k=integers(0))
def together(x, k):
    """tests/stored/proof-1.json is its proof."""
    return 2 * sqrt(x) + x - x**2 / 2 + x**3 / 3 - x**4 / 4 + iterated(k, halving, x) <= 2 * x + 3 + log(1 + x)


@together.proof
def _(x, k):
    yield cite(means, x, 1), cite(second_order, x), cite(halved, k, x)
