"""The thesis's notation, and what its topics share."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, cast

import numpy as np

from exactlp import problem_from_arrays, solve
from exactlp.claims import (
    Array,
    Claim,
    Draw,
    Matrix,
    Real,
    Relation,
    Statement,
    Strategy,
    Vector,
    array,
    claim,
    composite,
    frac,
    log,
    prod,
    reals,
    sqrt,
    to_rationals,
)

THETA = frac(2, 5)
STORED = "a stored example, replayed"
fractions = reals(0, 1, open=True)

Decorator = Callable[[Callable[..., Statement]], Claim]


def stated(
    place: str, *, probes: int = 60, refuted: bool = False, note: str = "", **strategies: Strategy[object]
) -> Decorator:
    options: dict[str, Any] = dict(strategies)
    return claim(source=f"Vargas Trujillo (1998), {place}", probes=probes, refuted=refuted, note=note, **options)


def printed(place: str, *, note: str = "", **strategies: Any) -> Decorator:
    """A statement as our copy prints it, which must be refuted."""
    return stated(place, refuted=True, probes=3000, note=note, **strategies)


def inner_radius(n: Real) -> Real:
    return 1 / sqrt(n * (n - 1))


def outer_radius(n: Real) -> Real:
    return sqrt((n - 1) / n)


def beta(n: Real, alpha: Real) -> Real:
    return alpha * sqrt(n / (n - 1))


def delta(n: Real, alpha: Real) -> Real:
    return n * alpha / (n - 1) - beta(n, alpha) ** 2 / (2 * (1 - beta(n, alpha)))


def exp_potential(c: Vector, x: Vector) -> Real:
    return (c @ x) ** len(x) / prod(x)


def potential(c: Vector, x: Vector) -> Real:
    return len(x) * log(c @ x) - log(prod(x))


def rounds_to(value: Real, text: str) -> Statement:
    """The decimal is the value, correctly rounded."""
    return abs(value - frac(text)) <= frac(1, 2 * 10 ** len(text.partition(".")[2]))


def whole_numbers(*shape: Strategy[Real] | int, largest: int = 9) -> Strategy[Array]:
    """A vector or matrix of integers from -largest to largest."""

    @composite
    def build(draw: Draw) -> Array:
        sizes = [int(draw(size)) if isinstance(size, Strategy) else size for size in shape]
        limit = draw.choice((1, min(3, largest), largest, largest))
        entries: Array = array([(t * limit).round() for t in draw.knobs(int(prod(sizes)))]).reshape(sizes)
        return entries

    return build()


class Optimum(NamedTuple):
    exists: Relation
    """That x and y are feasible and have no gap. If the certified status is another, they are 0, and it is false."""
    x: Vector
    y: Vector


def optimum(A: Matrix, b: Vector, c: Vector, *, maximize: bool = False, equations: bool = True) -> Optimum:
    """Of min c.x with x >= 0 and A x = b, or A x <= b."""
    sense, rows, sides = -1 if maximize else 1, [to_rationals(row) for row in A], to_rationals(b)
    costs = to_rationals(sense * c)
    found = solve(
        problem_from_arrays(costs, A_eq=rows, b_eq=sides) if equations else problem_from_arrays(costs, rows, sides)
    )
    x, y = (
        (0 * c, 0 * b)
        if found.x is None or found.duals is None
        else (array([*found.x.values()]), array([*found.duals.values()]))
    )
    is_feasible = (A @ x == b) if equations else (A @ x <= b) & (y <= 0)
    return Optimum(is_feasible & (x >= 0) & (A.T @ y <= sense * c) & (sense * c @ x == b @ y), x, sense * y)


def vector(entries: Iterable[object]) -> Vector:
    """`array`, where a type checker cannot see that the entries are numbers."""
    return cast(Vector, array(entries))


def joined(*blocks: Vector | Sequence[Real | int]) -> Vector:
    return cast(Vector, array(np.concatenate(cast(list[Vector], blocks))))
