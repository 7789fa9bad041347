"""The predictor-corrector method: its two lemmas, and the method itself.

S. Mizuno, M. J. Todd and Y. Ye, "On adaptive-step primal-dual interior-point algorithms for linear programming",
Mathematics of Operations Research 18 (1993).

    exactlp verify mizuno_todd_ye.py
    exactlp solve hilbert:4 --method mizuno_todd_ye.py::predictor_corrector --audit
    exactlp sweep hilbert:2..4 --method mizuno_todd_ye.py::predictor_corrector --bits 24,53 --audit
"""

from dataclasses import dataclass
from fractions import Fraction

from exactlp import Estimate
from exactlp.claims import assume, cite, claim, compute, find_claim, frac, n2_points, norm, reals, sqrt, step_claim
from exactlp.forms import centred_start, to_standard_form
from exactlp.methods import Stop, short_step

SOURCE = "Mizuno, Todd and Ye (1993)"
INNER, OUTER = frac(1, 4), frac(1, 2)


def in_n2(x, z, theta):
    mu = x @ z / len(x)
    return x > 0, z > 0, norm(x * z - mu) <= theta * mu


def moved(field, p, sigma, alpha):
    dx, _, dz = compute(field, short_step.newton_direction, p.A, p.x, p.z, frac(sigma))
    return p.x + alpha * dx, p.z + alpha * dz


def stays_in_n2(field, p, sigma, alpha, theta):
    """The argument for both lemmas."""
    sigma, alpha = frac(sigma), frac(alpha)
    x, z = moved(field, p, sigma, alpha)
    mu = x @ z / p.n
    deviation, factor = x * z - mu, 1 - alpha * (1 - sigma)
    yield cite(find_claim("lemma_5_4"), p, sigma, alpha)
    yield factor > 0, mu == factor * p.mu
    yield mu > 0
    yield cite(find_claim("lemma_5_8"), p, sigma, alpha)
    second_order = (p.theta**2 + p.n * (1 - sigma) ** 2) / (sqrt(8) * (1 - p.theta))
    bound = (1 - alpha) * p.theta + alpha**2 * second_order
    yield bound <= theta * factor
    yield norm(deviation) <= bound * p.mu
    yield norm(deviation) <= theta * mu
    yield -deviation <= norm(deviation)
    yield x * z > 0
    yield p.z * x + p.x * z == (2 - alpha) * p.x * p.z + alpha * sigma * p.mu
    yield p.z * x + p.x * z > 0


@claim(p=n2_points(INNER), alpha=reals(0, frac(2, 5)), source=SOURCE)
def predictor(field, p, alpha):
    """From N2(1/4), an affine step of any length up to 0.4/sqrt(n) stays in N2(1/2)."""
    assume(alpha <= frac(2, 5) / sqrt(p.n))
    return in_n2(*moved(field, p, 0, alpha), OUTER)


@predictor.proof
def _(field, p, alpha):
    yield p.n * alpha**2 <= frac(4, 25)
    yield from stays_in_n2(field, p, 0, alpha, OUTER)


@claim(p=n2_points(OUTER), source=SOURCE)
def corrector(field, p):
    """From N2(1/2), a full centring step lands in N2(1/4), and leaves mu as it is."""
    x, z = moved(field, p, 1, 1)
    return in_n2(x, z, INNER), x @ z == p.x @ p.z


@corrector.proof
def _(field, p):
    yield from stays_in_n2(field, p, 1, 1, INNER)


@claim(p=n2_points(INNER), refuted=True)
def predictor_twin(field, p):
    """A step of 0.8/sqrt(n) stays in N2(1/2) too."""
    return in_n2(*moved(field, p, 0, frac(4, 5) / sqrt(p.n)), OUTER)


@claim(p=n2_points(OUTER), refuted=True)
def corrector_twin(field, p):
    """The centring step lands in N2(1/8)."""
    return in_n2(*moved(field, p, 1, 1), frac(1, 8))


@dataclass(frozen=True)
class Point(Estimate):
    """An estimate for the problem as given, with the iterate behind it for the audit."""

    primal: object = None
    slack: object = None
    is_corrected: bool = True


def predictor_corrector(problem, field, tolerance, rho=1000):
    form = to_standard_form(problem)
    pair = centred_start(form.A, form.b, form.c, Fraction(rho))
    A, (x, y, z) = field.matrix(pair.A), map(field.array, (pair.x, pair.y, pair.z))
    outer, shorter = field.number(Fraction(1, 2)), field.number(Fraction(9, 10))

    def point(is_corrected):
        estimate = form.restore(field.exact_vector(x), field.exact_vector(y))
        return Point(*estimate, field.exact(field.dot(x, z)), x, z, is_corrected)

    yield point(True)
    while short_step.in_neighbourhood(field, x, z, outer):
        dx, dy, dz = short_step.newton_direction(field, A, x, z, field.number(0))
        alpha = shorter
        while not short_step.in_neighbourhood(field, x + dx * alpha, z + dz * alpha, outer):
            alpha = alpha * shorter
            if field.exact(alpha) < tolerance:
                raise Stop("stalled", "the predictor cannot move")
        x, y, z = x + dx * alpha, y + dy * alpha, z + dz * alpha
        yield point(False)
        dx, dy, dz = short_step.newton_direction(field, A, x, z, field.number(1))
        x, y, z = x + dx, y + dy, z + dz
        yield point(True)


@step_claim(method=predictor_corrector)
def corrected(before, after):
    """The corrector lands in N2(1/4)."""
    assume(after.is_corrected)
    return in_n2(after.primal, after.slack, INNER)


@step_claim(method=predictor_corrector)
def predicted(before, after):
    """The predictor lowers mu by the share 0.36/sqrt(n) or more: the search may stop a tenth short of 0.4/sqrt(n)."""
    assume(not after.is_corrected)
    factor = 1 - frac("0.36") / sqrt(len(after.primal))
    return after.primal @ after.slack <= factor * (before.primal @ before.slack)
