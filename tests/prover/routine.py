"""Claims with steps that a paper leaves out."""

from exactlp.claims import assume, claim, dimensions, frac, log, matrices, maximum, minimum, norm, reals, vectors

m, n = dimensions(1), dimensions(2)
positive = vectors(low=0, open="low")


@claim(A=matrices(m, n), b=vectors(m), c=vectors(n), x=vectors(n, low=0), y=vectors(m, low=0))
def weak_duality(A, b, c, x, y):
    assume(A @ x >= b, A.T @ y <= c)
    return b @ y <= c @ x


@claim(u=vectors())
def signs_of_parts(u):
    up, down = maximum(u, 0), -minimum(u, 0)
    return up <= up.sum(), down <= down.sum()


@claim(u=vectors(), w=vectors(), t=reals(1))
def smaller_entries(u, w, t):
    return norm(u / (t + w * w)) <= norm(u) / t


@claim(u=vectors(), v=vectors(), w=positive)
def weighted_cauchy_schwarz(u, v, w):
    return norm(u - v, 1) ** 2 <= ((u - v) ** 2 / w).sum() * w.sum()


@claim(x=positive, h=vectors())
def logarithm_of_a_step(x, h):
    d = h / x
    assume(abs(d) <= norm(d), norm(d) < 1)
    return log(x + h).sum() == log(x).sum() + log(1 + d).sum()


@claim(d=vectors())
def entries_and_a_zero_case(d):
    r = norm(d)
    assume(r < 1)
    return (d - log(1 + d)).sum() <= -r - log(1 - r)


@entries_and_a_zero_case.proof
def _(d):
    r = norm(d)
    yield abs(d) <= r
    yield r**2 * (d - log(1 + d)) <= d**2 * (-r - log(1 - r))
    yield r**2 * (d - log(1 + d)).sum() <= r**2 * (-r - log(1 - r))


@claim(x=vectors(low=0, open="low"), h=vectors())
def a_line_about_named_entries(x, h):
    d, r = h / x, norm(h / x)
    assume(r < 1, abs(d) <= r)
    return r**2 * (d - log(1 + d)) <= d**2 * (-r - log(1 - r))


@claim(
    z=vectors(),
    y=vectors(),
    x1=vectors(),
    z1=vectors(),
    xs=vectors(),
    ys=vectors(),
    rho=reals(0, open="low"),
    refuted=True,
)
def admm_too_strong(z, y, x1, z1, xs, ys, rho):
    """False at n = 2, where few instances meet its hypotheses. With 1 for 11/10 it is true."""
    y1 = y + rho * (x1 - z1)
    assume((-y - rho * (x1 - z) + ys) @ (x1 - xs) >= 0, (y1 - ys) @ (z1 - xs) >= 0, (y1 - y) @ (z1 - z) >= 0)

    def V(y, z):
        return norm(y - ys) ** 2 / rho + rho * norm(z - xs) ** 2

    return V(y1, z1) <= V(y, z) - frac(11, 10) * rho * norm(x1 - z1) ** 2 - rho * norm(z1 - z) ** 2
