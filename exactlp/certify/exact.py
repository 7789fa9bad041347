"""The exact solver. HiGHS guesses a basis in doubles, and then routes are tried in turn.

A route gives a certificate that the checker has accepted, or else leaves its best basis for the next one.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from exactlp.certify.certificate import Certificate
from exactlp.certify.search import Search, checked, suits_dense_tableau
from exactlp.problems.program import LinearProgram


class Answer(NamedTuple):
    certificate: Certificate
    """The checker has accepted it."""
    repairs: int
    """Rounds of repair and pivots after the first basis."""


def _routes(search: Search) -> Iterator[Callable[[], Certificate | None]]:
    if search.seems_optimal:
        yield search.as_it_stands  # enough for most problems
    if suits_dense_tableau(search.problem):
        yield search.on_dense_tableau  # ill-conditioned: HiGHS pivots on a tableau computed in balls
    else:
        if not search.seems_optimal:
            yield search.by_auxiliary_problems  # infeasible or unbounded: two LPs with an optimum say which
        yield search.by_refinement  # nearly right: HiGHS solves again, with the errors magnified
    yield search.by_pivots_in_balls  # stiff: our sparse simplex method, at a growing precision
    yield search.by_pivots_in_rationals  # the same method, exactly; it never gives up


def solve_exactly(problem: LinearProgram, start: list[int] | None = None) -> Answer:
    """With `start`, the statuses of a guessed basis, HiGHS is asked only to repair that guess."""
    if any(low is not None and high is not None and low > high for low, high in zip(*problem.all_bounds, strict=True)):
        return Answer(checked(problem, Certificate("infeasible")), 0)
    with np.errstate(all="ignore"):  # doubles only propose, so their overflows are no error of the caller's
        search = Search(problem, start)
        for route in _routes(search):
            if certificate := route():
                return Answer(certificate, search.repairs)
    raise AssertionError("the last route always gives a certificate")
