"""The average number of pivots under the shadow-vertex rule."""

from collections.abc import Iterator
from itertools import combinations, pairwise
from math import comb
from random import Random

from flint import fmpq, fmpq_mat

from exactlp.claims import (
    Matrix,
    Real,
    Statement,
    Vector,
    assume,
    dimensions,
    frac,
    integers,
    to_rationals,
)
from proofs_checks.common import printed, stated, whole_numbers

Rows = list[list[fmpq]]


def to_flint(matrix: Matrix) -> fmpq_mat:
    return fmpq_mat([[fmpq(str(entry)) for entry in to_rationals(row)] for row in matrix])


class NotGeneric(Exception):
    """A tie, which has probability zero in the theorems' models."""


def shadow_path(
    rows: Rows, b: list[fmpq], basis: list[int], start: fmpq_mat, turn: fmpq_mat
) -> Iterator[list[int] | None]:
    """Follow the maximum of (start + t turn).x over rows.x <= b as t grows from 0, where `basis` is optimal.

    Yields the basis after each pivot, and None if the path leaves along a ray.
    """
    A = fmpq_mat(rows)
    while True:
        inverse = fmpq_mat([rows[i] for i in basis]).inv()
        duals, rates = (start * inverse).entries(), (turn * inverse).entries()
        breakpoints = [(-dual / rate, k) for k, (dual, rate) in enumerate(zip(duals, rates, strict=True)) if rate < 0]
        if not breakpoints:
            return
        k = min(breakpoints)[1]
        in_basis = A * inverse
        activity = (in_basis * fmpq_mat([[b[i]] for i in basis])).entries()
        blocks = [((b[i] - activity[i]) / -in_basis[i, k], i) for i in range(len(b)) if in_basis[i, k] < 0]
        if not blocks:
            yield None
            return
        basis = [*basis[:k], min(blocks)[1], *basis[k + 1 :]]
        yield basis


def shadow_vertex_pivots(rows: Rows, c: list[fmpq]) -> int:
    """Borgwardt's method for max c.x, rows.x <= e: solve in one variable, then in two, and so on."""
    e, pivots = [fmpq(1)] * len(rows), 0
    basis: list[int] = []
    for k in range(1, len(c) + 1):
        part, last = [row[:k] for row in rows], [[0] * (k - 1) + [1]]
        # The optimum in k - 1 variables lies on an edge in k variables. Slide along it to a vertex.
        frame = fmpq_mat([part[i] for i in basis] + last).inv()
        edge = fmpq_mat([[frame[i, k - 1]] for i in range(k)])
        point = frame * fmpq_mat([[1]] * (k - 1) + [[0]])
        slope = (fmpq_mat([c[:k]]) * edge)[0, 0]
        rates, activity = ((fmpq_mat(part) * vector).entries() for vector in (edge, point))
        blocks = [((1 - activity[i]) / abs(rate), i) for i, rate in enumerate(rates) if rate * slope > 0]
        pivots += 1
        if not blocks:
            return pivots
        basis = [*basis, min(blocks)[1]]
        # Along that edge the objective with its last entry lowered by the slope is level. Turn it back to c.
        start = fmpq_mat([c[:k]]) - fmpq_mat(last) * slope
        for following in shadow_path(part, e, basis, start, fmpq_mat(last) * slope):
            if min((fmpq_mat([c[:k]]) * fmpq_mat([part[i] for i in basis]).inv()).entries()) >= 0:
                break
            pivots += 1
            if following is None:
                return pivots
            basis = following
    return pivots


@stated(
    "theorem 1.1",
    probes=0,
    note="consistent with a sample, and no more",
    n=integers(2, 4),
    m=integers(5, 30),
    seed=integers(0, 10**9),
)
def theorem_1_1(n: Real, m: Real, seed: Real) -> Statement:
    """Borgwardt: for m rotationally symmetric rows, the shadow-vertex method averages at most 17 n^3 m^(1/(n-1))
    pivots. Each instance compares that with the mean over three Gaussian problems."""
    random = Random(int(seed))

    def gaussian() -> list[fmpq]:
        return [fmpq(round(random.gauss() * 2**40), 2**40) for _ in range(n)]

    mean = frac(sum(shadow_vertex_pivots([gaussian() for _ in range(m)], gaussian()) for _ in range(3)), 3)
    return mean <= 17 * n**3 * m ** (1 / (n - 1))


@printed("theorem 1.1", n=integers(2, 4), m=integers(5))
def theorem_1_1_as_printed(n: Real, m: Real) -> Statement:
    """The mean is at most 17 n^3 m^(1/n - 1). Every run takes a pivot to leave the origin, so that is at least 1."""
    return 17 * n**3 * m ** (1 / n - 1) >= 1


def edges_by_sign_pattern(A: Matrix, b: Vector, costs: Matrix) -> dict[tuple[int, ...], int]:
    """For each way to reverse inequalities of A x <= b that has a shadow path, its edges, rays included."""
    whole, rows, rhs = to_flint(A), to_flint(A).tolist(), to_flint(b[:, None]).entries()
    (m, n), (c, turn) = A.shape, (to_flint(cost[None, :]) for cost in costs)
    edges: dict[tuple[int, ...], int] = {}
    for basis in combinations(range(m), n):
        square = fmpq_mat([rows[i] for i in basis])
        if square.det() == 0:
            raise NotGeneric
        inverse = square.inv()
        activity = (whole * inverse * fmpq_mat([[rhs[i]] for i in basis])).entries()
        duals, rates = (c * inverse).entries(), (turn * inverse).entries()
        if not all(rates) or sum(activity[i] == rhs[i] for i in range(m)) > n:
            raise NotGeneric
        times = sorted({-dual / rate for dual, rate in zip(duals, rates, strict=True)})
        if len(times) < n:
            raise NotGeneric
        # Between breakpoints, exactly one sign pattern has this vertex feasible and optimal.
        for t in (times[0] - 1, *((u + v) / 2 for u, v in pairwise(times)), times[-1] + 1):
            signs = [1 if activity[i] < rhs[i] else -1 for i in range(m)]
            for i, dual, rate in zip(basis, duals, rates, strict=True):
                signs[i] = 1 if dual + t * rate > 0 else -1
            if tuple(signs) not in edges:
                flipped = [[sign * value for value in row] for sign, row in zip(signs, rows, strict=True)]
                limits = [sign * value for sign, value in zip(signs, rhs, strict=True)]
                both_ways = (shadow_path(flipped, limits, list(basis), c + turn * t, turn * side) for side in (1, -1))
                edges[tuple(signs)] = sum(1 for path in both_ways for _ in path)
    return edges


variables, inequalities = dimensions(1, 3), dimensions(3, 6)


@stated(
    "theorem 1.2",
    probes=0,
    A=whole_numbers(inequalities, variables, largest=999),
    b=whole_numbers(inequalities, largest=999),
    costs=whole_numbers(2, variables, largest=999),
)
def theorem_1_2(A: Matrix, b: Vector, costs: Matrix) -> Statement:
    """Haimovich and Adler: for generic data, C(m+1, n) of the 2^m ways to reverse inequalities have a shadow
    path, and the mean number of its edges over them is exactly n(m - n + 2)/(m + 1)."""
    m, n = A.shape
    try:
        edges = edges_by_sign_pattern(A, b, costs)
    except NotGeneric:
        assume(False)
    return frac(len(edges)) == comb(m + 1, n), frac(sum(edges.values()), len(edges)) == frac(n * (m - n + 2), m + 1)
