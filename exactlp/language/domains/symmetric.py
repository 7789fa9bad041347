"""Symmetric and positive semidefinite matrices."""

from collections.abc import Callable

from flint import fmpq, fmpq_mat

from exactlp.language.domains.strategies import (
    DIMENSION,
    Interval,
    Membership,
    Size,
    Strategy,
    Variables,
    numbers,
    shape_facts,
    size_of,
)
from exactlp.language.domains.tape import Draw
from exactlp.reals.arrays import Matrix, wrap
from exactlp.reals.linear_algebra import det
from exactlp.reals.relations import Statement
from exactlp.reals.spectra import precedes
from exactlp.reals.work import spend


def _with_spectrum(draw: Draw, spectrum: list[fmpq]) -> fmpq_mat:
    """Diagonal, or turned by a rational reflection. Bounds are often tight at these, and they are cheap."""
    n = len(spectrum)
    spend(2 * n * n)
    matrix, unit = fmpq_mat(n, n), fmpq_mat(n, n)
    for j, value in enumerate(spectrum):
        matrix[j, j], unit[j, j] = value, 1
    v = fmpq_mat(n, 1, draw.knobs(n) if draw.choice((False, True, True)) else [0] * n)
    if square := (v.transpose() * v)[0, 0]:
        reflection = unit - v * v.transpose() * (2 / square)
        return reflection * matrix * reflection
    return matrix


def _member(n: Size) -> Callable[[Variables, str], Matrix]:
    def member(variables: Variables, name: str) -> Matrix:
        size = variables.size(n, "n")
        return variables.matrix(name, size, size)

    return member


def symmetric_matrices(n: Size = DIMENSION) -> Strategy[Matrix]:
    """All symmetric n x n matrices; by default of the size that `vectors()` has."""

    def build(draw: Draw) -> Matrix:
        size, anything = size_of(draw, n), Interval(None, None)
        if draw.choice((False, True)):
            lower = numbers(draw, size * (size + 1) // 2, anything)
            entries = [lower[max(i, j) * (max(i, j) + 1) // 2 + min(i, j)] for i in range(size) for j in range(size)]
        else:
            entries = _with_spectrum(draw, numbers(draw, size, anything)).entries()
        return wrap(entries, size, size)

    return Strategy(
        build, facts=lambda within, A: [*shape_facts(within, A, n, None), A == A.T], member=_member(n), sizes=(n,)
    )


def psd_matrices(n: Size = DIMENSION, *, definite: bool = False) -> Strategy[Matrix]:
    """The positive semidefinite n x n matrices, of every rank; with `definite`, only the regular ones."""

    def build(draw: Draw) -> Matrix:
        size = size_of(draw, n)
        if draw.choice((False, False, True)):
            rank = draw.choice((1, size, size, draw.integer(0, size)))
            factor = fmpq_mat(rank, size, numbers(draw, rank * size, Interval(None, None)))
            spend(size * size * (1 + rank // 8))
            matrix, shift = factor.transpose() * factor, fmpq(1, 10 ** draw.choice((0, 1, 3, 9)))
            if definite:
                for j in range(size):
                    matrix[j, j] += shift
        else:
            matrix = _with_spectrum(draw, numbers(draw, size, Interval(fmpq(0), None, low_open=definite)))
        return wrap(matrix.entries(), size, size)

    def facts(within: Membership, A: Matrix) -> Statement:
        return [*shape_facts(within, A, n, None), precedes(0, A), det(A) > 0 if definite else ()]

    return Strategy(build, facts=facts, member=_member(n), sizes=(n,))
