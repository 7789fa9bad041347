"""The thesis's notation, and what its topics share."""

from collections.abc import Callable
from typing import Any, TypeAlias

from exactlp.base.rationals import ZERO
from exactlp.certify.exact import solve_exactly
from exactlp.claims import Claim, array, claim, composite, frac, log, prod, reals, sqrt
from exactlp.claims.arrays import to_rationals, to_sparse, wrap
from exactlp.claims.tape import Draw
from exactlp.problems.program import LinearProgram, numbered

Number: TypeAlias = Any
Vector: TypeAlias = Any
Matrix: TypeAlias = Any
Statement: TypeAlias = Any
"""A relation, or several."""
Decorator: TypeAlias = Callable[[Callable[..., Statement]], Claim]

THETA = frac(2, 5)
STORED = "a stored example, replayed"
fractions = reals(0, 1, open=True)


def stated(place: str, *, probes: int = 60, **options: Any) -> Decorator:
    decorator: Decorator = claim(source=f"Vargas Trujillo (1998), {place}", probes=probes, **options)
    return decorator


def printed(place: str, **options: Any) -> Decorator:
    """A statement as our copy prints it, which must be refuted."""
    return stated(place, refuted=True, probes=3000, **options)


def inner_radius(n: Number) -> Number:
    return 1 / sqrt(n * (n - 1))


def outer_radius(n: Number) -> Number:
    return sqrt((n - 1) / n)


def beta(n: Number, alpha: Number) -> Number:
    return alpha * sqrt(n / (n - 1))


def delta(n: Number, alpha: Number) -> Number:
    return n * alpha / (n - 1) - beta(n, alpha) ** 2 / (2 * (1 - beta(n, alpha)))


def exp_potential(c: Vector, x: Vector) -> Number:
    return (c @ x) ** len(x) / prod(x)


def potential(c: Vector, x: Vector) -> Number:
    return len(x) * log(c @ x) - log(prod(x))


def rounds_to(value: Number, text: str) -> Statement:
    """The decimal is the value, correctly rounded."""
    return abs(value - frac(text)) <= frac(1, 2 * 10 ** len(text.partition(".")[2]))


@composite
def whole_numbers(draw: Draw, *shape: Any, largest: int = 9) -> Any:
    """A vector or matrix of integers from -largest to largest."""
    sizes = [int(draw(size)) for size in shape]
    limit = draw.choice((1, min(3, largest), largest, largest))
    return wrap([(t * limit).round() for t in draw.knobs(int(prod(sizes)))], *sizes)


def optimum(
    A: Matrix, b: Vector, c: Vector, *, maximize: bool = False, equations: bool = True
) -> tuple[str, Vector, Vector]:
    """The certified status, x and y of min c.x with x >= 0 and A x = b, or A x <= b."""
    (m, n), rhs = A.shape, to_rationals(b)
    rows, columns = numbered("r", m), numbered("x", n)
    problem = LinearProgram(
        to_sparse(A),
        to_rationals(c),
        rhs if equations else [None] * m,
        rhs,
        [ZERO] * n,
        [None] * n,
        rows,
        columns,
        maximize,
    )
    found = solve_exactly(problem).certificate
    return (
        found.status,
        array([found.x.get(name, 0) for name in columns]),
        array([found.y.get(name, 0) for name in rows]),
    )
