"""True statements whose printed proofs have a false or a missing line, each with the proof as our copy gives it.

They are apart from the catalogue, since `exactlp verify proofs_checks/flawed_proofs.py` must fail on them.
"""

from exactlp.claims import (
    Lines,
    PrimalDualPoint,
    Real,
    Statement,
    Vector,
    assume,
    implies,
    integers,
    reals,
    sqrt,
    vectors,
)
from proofs_checks.central_path import points, positive_number, proximity
from proofs_checks.common import THETA, beta, delta, fractions, stated
from proofs_checks.newton_step import M


@stated("lemma 3.7", x=vectors(low=0), d=vectors(low=0), t=reals())
def lemma_3_7_proof(x: Vector, d: Vector, t: Real) -> Statement:
    """A direction d >= 0 gives a feasible ray: x + t d >= 0 for t >= 0."""
    return implies(t >= 0, x + t * d >= 0)


@lemma_3_7_proof.proof
def _(x: Vector, d: Vector, t: Real) -> Lines:
    yield x + t * d >= 0  # printed for every real t


@stated("theorem 3.12", n=integers(2), alpha=fractions, k=integers(0), L=positive_number)
def theorem_3_12_proof(n: Real, alpha: Real, k: Real, L: Real) -> Statement:
    """If beta < 1, and 2nL/delta is a positive number of steps below k, then k delta/n >= 2L."""
    assume(beta(n, alpha) < 1, delta(n, alpha) != 0)
    steps = 2 * n * L / delta(n, alpha)
    return implies((steps > 0) & (k >= steps), k * delta(n, alpha) / n >= 2 * L)


@theorem_3_12_proof.proof
def _(n: Real, alpha: Real) -> Lines:
    yield delta(n, alpha) > 0  # used, but only beta < 1 is assumed


@stated("lemma 5.3", x=vectors(2), z=vectors(2), mu=positive_number)
def lemma_5_3_proof(x: Vector, z: Vector, mu: Real) -> Statement:
    """If mu > 0 and the proximity is below 1, every product x_j z_j is positive."""
    assume(proximity(x, z, mu) < 1)
    return x * z > 0


@lemma_5_3_proof.proof
def _(x: Vector, z: Vector) -> Lines:
    yield (x * z != 0).all()
    yield x > 0  # inferred from that alone


@stated("theorem 5.5", p=points, y0=reals())
def theorem_5_5_proof(p: PrimalDualPoint, y0: Real) -> Statement:
    """The proof's first step, at any feasible pair: c.x - x.z = b.y."""
    return p.c @ p.x - p.x @ p.z == p.b @ p.y


@theorem_5_5_proof.proof
def _(p: PrimalDualPoint, y0: Real) -> Lines:
    yield p.c @ p.x - p.x @ p.z == y0 * p.b.sum()  # printed with the start y0 for the pair's own y


@stated("theorem 5.9", x=vectors(low=0, open="low"), z=vectors(low=0, open="low"), dx=vectors(), dz=vectors())
def theorem_5_9_proof(x: Vector, z: Vector, dx: Vector, dz: Vector) -> Statement:
    """From x, z > 0, a step that leaves the products positive keeps x and z of one sign."""
    assume((x + dx) * (z + dz) > 0)
    return ((x + dx > 0) == (z + dz > 0)).all()


@theorem_5_9_proof.proof
def _(x: Vector, dx: Vector) -> Lines:
    yield x + dx > 0  # inferred from the products alone: it takes continuity, or the Newton equation


@stated("section 5.3", n=integers(1))
def parameter_choice_proof(n: Real) -> Statement:
    """theta = 2/5 and sigma = 1 - theta/sqrt(n) give M <= sigma theta."""
    sigma = 1 - THETA / sqrt(n)
    return M(n, THETA, sigma) <= sigma * THETA


@parameter_choice_proof.proof
def _(n: Real) -> Lines:
    sigma = 1 - THETA / sqrt(n)
    yield M(n, THETA, sigma) == 2 * sqrt(2) / 15
    yield sigma * THETA == (1 - THETA / sqrt(2)) * THETA  # printed with sqrt(2) for sqrt(n)
