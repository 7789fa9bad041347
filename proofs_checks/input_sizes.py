"""The size L of an LP, and the bounds that it gives on vertices."""

from collections.abc import Callable, Iterator
from itertools import combinations

import numpy as np

from exactlp import forms
from exactlp.claims import (
    Array,
    Lines,
    Matrix,
    Real,
    Statement,
    Vector,
    arange,
    array,
    assume,
    ceil,
    cite,
    det,
    dimensions,
    floor,
    frac,
    iff,
    implies,
    integers,
    log,
    matrices,
    ones,
    rank,
    reals,
    solve,
    to_rationals,
    to_sparse,
    vectors,
    zeros,
)
from proofs_checks.common import STORED, optimum, printed, stated, whole_numbers

rows, columns = dimensions(1, 4), dimensions(2, 24)
few_rows, few_columns = dimensions(1, 2), dimensions(2, 5)


def size_of(A: Matrix, b: Vector, c: Vector) -> int:
    return forms.input_size(to_sparse(A), to_rationals(b), to_rationals(c))


def size_by_logarithms(A: Matrix, b: Vector, c: Vector, bracket: Callable[[Real], Real] = floor) -> Real:
    m, n = map(frac, A.shape)
    return sum((bracket(log_sum(part)) for part in (A, b, c, array([n]), array([m]))), m * n + n + m + 1)


def log_sum(entries: Array) -> Real:
    return logarithms(entries) / log(2)


def logarithms(entries: Array) -> Real:
    return frac(log(abs(entries) + 1).sum())


def vertices(A: Matrix, b: Vector) -> list[Vector]:
    """Of A x = b, x >= 0, where A has full row rank."""
    found = []
    for basis in map(list, combinations(range(A.shape[1]), len(b))):
        if det(A[:, basis]) != 0 and (values := solve(A[:, basis], b)) >= 0:
            found.append(0 * ones(A.shape[1]))
            found[-1][basis] = values
    return found


@stated(
    "section 1.2",
    A=whole_numbers(rows, columns, largest=10**6),
    b=whole_numbers(rows),
    c=whole_numbers(columns, largest=1000),
)
def input_size(A: Matrix, b: Vector, c: Vector) -> Statement:
    """L, computed from bit lengths, is the sum of the floors of its five sums of logarithms, plus mn + n + m + 1."""
    return size_of(A, b, c) == size_by_logarithms(A, b, c)


@printed("section 1.2", A=whole_numbers(rows, columns), b=whole_numbers(rows), c=whole_numbers(columns))
def input_size_as_printed(A: Matrix, b: Vector, c: Vector) -> Statement:
    """The same L comes out with ceilings for the floors."""
    return size_of(A, b, c) == size_by_logarithms(A, b, c, ceil)


def example_data(corner: int) -> tuple[Matrix, Vector, Vector]:
    return array([[3, -9, 6, -4], [2, 3, -2, corner]]), array([12, 21]), array([5, 7, 9, 12])


@stated("example 1.1")
def example_1_1() -> Iterator[Statement]:
    """The example has L = 54 with a24 = 1 and 56 with a24 = 7; ceilings would give 59 and 61."""
    for corner, floors, ceilings in ((1, 54, 59), (7, 56, 61)):
        yield frac(size_of(*example_data(corner))) == floors
        yield size_by_logarithms(*example_data(corner), ceil) == ceilings
    for part, thousandths in zip(example_data(1), (16621, 8159, 12607), strict=True):
        yield floor(1000 * log_sum(part.ravel())) == thousandths


@printed("example 1.1", note=STORED)
def example_1_1_as_printed() -> Statement:
    """The problem as its constraints state it, with a24 = 7, has L = 54."""
    return frac(size_of(*example_data(7))) == 54


@stated("lemma 3.7", A=whole_numbers(few_rows, few_columns), x=whole_numbers(few_columns))
def lemma_3_7(A: Matrix, x: Vector) -> Statement:
    """A non-empty set {A x = b, x >= 0} is bounded exactly when no d >= 0 but 0 has A d = 0."""
    assume(rank(A) == len(A))
    e, with_sum = ones(len(x)), array(np.vstack([A, ones(len(x))]))
    is_bounded = optimum(A, A @ abs(x), e, maximize=True).exists
    # If e is a combination of the rows, A d = 0 forces e.d = 0.
    directions = vertices(with_sum, array([0] * len(A) + [1])) if rank(with_sum) > len(A) else []
    return iff(is_bounded, frac(len(directions)) == 0)


@stated(
    "lemma 3.8",
    probes=0,
    A=whole_numbers(rows, columns, largest=1000),
    x=whole_numbers(columns, largest=1000),
    c=whole_numbers(columns, largest=1000),
)
def lemma_3_8(A: Matrix, x: Vector, c: Vector) -> Iterator[Statement]:
    """For integer data and a bounded feasible set, |c.x| < 2^L on all of it."""
    A[0] = abs(A[0]) + 1  # a positive row bounds the set
    b = A @ abs(x)
    for maximize in (False, True):
        yield abs(c @ optimum(A, b, c, maximize=maximize).x) < 2 ** size_of(A, b, c)


side = dimensions(1, sampled=6)


@stated(
    "the core of lemma 3.8",
    B=matrices(side, side, whole=True),
    b=vectors(side, whole=True),
    j=integers(0, sampled=2),
    probes=0,
)
def vertex_size(B: Matrix, b: Vector, j: Real) -> Statement:
    """For a whole, non-singular B and a whole b, each entry of the solution of B x = b that is not 0 lies in size
    between 2^-L and 2^L. Here L is that of B and b with no costs, and so at most that of an LP with this basis."""
    assume(j < len(b), det(B) != 0)
    entry, L = solve(B, b)[j], size_by_logarithms(B, b, zeros(1))
    return abs(entry) < 2**L, implies(entry != 0, abs(entry) > 2**-L)


@vertex_size.proof
def _(B: Matrix, b: Vector, j: Real) -> Lines:
    entry, L = solve(B, b)[j], size_by_logarithms(B, b, zeros(1))
    C = array(np.where(arange(len(b)) == j, b[:, None], B))
    yield entry * det(B) == det(C)  # Cramer's rule
    yield floor(det(B)) == det(B), floor(det(C)) == det(C)
    yield logarithms(b) >= 0, logarithms(C) <= logarithms(B) + logarithms(b)
    yield floor(log_sum(array([len(b)]))) >= 0, log_sum(B) + log_sum(b) < L
    yield logarithms(B) + logarithms(b) < L * log(2)
    yield abs(det(B)) < 2**L, abs(det(C)) < 2**L
    yield cite(whole_quotient, entry, det(C), det(B), 2**L)


@stated("a supplement to lemma 3.8", x=reals(), p=integers(), q=integers(), limit=reals())
def whole_quotient(x: Real, p: Real, q: Real, limit: Real) -> Statement:
    """A quotient of whole numbers that are below a limit in size is 0, or lies between that and its inverse."""
    assume(q != 0, abs(p) < limit, abs(q) < limit)
    return implies(x * q == p, (abs(x) < limit) & implies(x != 0, abs(x) > 1 / limit))


@whole_quotient.proof
def _(p: Real, q: Real) -> Lines:
    yield abs(q) >= 1, implies(p != 0, abs(p) >= 1)


@printed("lemma 3.8", a=reals(0, 1, open="low"))
def lemma_3_8_as_printed(a: Real) -> Statement:
    """The same for real data: here, for min x with a x = 1."""
    return 1 / a < 2 ** size_by_logarithms(array([[a]]), array([1]), array([1]))


@stated("section 3.3", A=whole_numbers(few_rows, 4, largest=99), c=whole_numbers(5, largest=99))
def stopping_rule(A: Matrix, c: Vector) -> Statement:
    """For integer data, the cost at a vertex of the normal form is 0 or larger in size than 2^-L."""
    A = array(np.column_stack([A, -A.sum(axis=1)]))
    with_sum = array(np.vstack([A, ones(5)]))
    assume(rank(with_sum) > len(A))
    costs = [c @ vertex for vertex in vertices(with_sum, array([*zeros(len(A)), 1]))]
    return array([abs(cost) for cost in costs if cost != 0]) > frac(1, 2 ** size_of(A, zeros(len(A)), c))
