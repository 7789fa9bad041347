"""The exact solver: propose a basis in doubles, solve it exactly, test it, and repair it until it is right."""

from dataclasses import replace
from typing import NamedTuple

from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO, power_of_two
from exactlp.base.sparse import SparseMatrix
from exactlp.certify.basis import Basis, slack_statuses, solve_basis
from exactlp.certify.certificate import Certificate
from exactlp.certify.checker import check
from exactlp.certify.highs import Proposer
from exactlp.certify.pivoting import basic_certificate, pivot_to_the_end
from exactlp.problems.program import LinearProgram, numbered

_REFINEMENTS = 12


class Answer(NamedTuple):
    certificate: Certificate
    """The checker has accepted it."""
    repairs: int
    """Rounds of refinement and exact pivots after the first basis."""


def solve_exactly(problem: LinearProgram, start: list[int] | None = None) -> Answer:
    """With `start`, the statuses of a guessed basis, HiGHS is asked only to repair that guess."""
    if _has_crossed_bounds(problem):
        return _checked(problem, Certificate("infeasible"), 0)
    proposer = Proposer(problem)
    hopeful, statuses = (True, start) if start else proposer.propose()
    basis = None
    if hopeful and statuses:
        basis, certificate, repairs = _refine(proposer, statuses)
        if certificate:
            return Answer(certificate, repairs)
    if answer := _without_optimum(problem, [power_of_two(unit) for unit in proposer.units.tolist()]):
        return answer
    return _checked(problem, *pivot_to_the_end(basis or solve_basis(problem, statuses or slack_statuses(problem))))


def _optimum(problem: LinearProgram) -> Answer:
    """Of a problem that is known to have one."""
    proposer = Proposer(problem)
    basis, certificate, repairs = _refine(proposer, proposer.propose()[1] or slack_statuses(problem))
    return Answer(certificate, repairs) if certificate else _checked(problem, *pivot_to_the_end(basis))


def _refine(proposer: Proposer, statuses: list[int]) -> tuple[Basis, Certificate | None, int]:
    problem = proposer.problem
    seen: list[list[int]] = []
    while True:
        basis = solve_basis(problem, statuses)
        certificate = basic_certificate(basis)
        if check(problem, certificate):
            return basis, certificate, len(seen)
        seen += [statuses]
        refined = (
            None
            if len(seen) > _REFINEMENTS
            else proposer.refine(basis, basis.scaled_reduced_costs(basis.cost, basis.duals))
        )
        if refined is None or refined in seen or refined == basis.statuses:
            return basis, None, len(seen)
        statuses = refined


def _without_optimum(problem: LinearProgram, units: list[mpq]) -> Answer | None:
    """A proof that the problem is infeasible or unbounded, from two problems that do have an optimum."""
    nearest = _optimum(_least_violation(problem, units[problem.shape[1] :]))
    if nearest.certificate.objective:
        return _checked(problem, Certificate("infeasible", y=nearest.certificate.y), nearest.repairs)
    steepest = _optimum(_best_direction(problem, units))
    if not steepest.certificate.objective:
        return None
    x = {
        name: nearest.certificate.x[key]
        for key, name in zip(numbered("", problem.shape[1]), problem.column_names, strict=True)
        if key in nearest.certificate.x
    }
    return _checked(
        problem, Certificate("unbounded", x=x, ray=steepest.certificate.x), nearest.repairs + steepest.repairs
    )


def _least_violation(problem: LinearProgram, units: list[mpq]) -> LinearProgram:
    """Minimise by how much the rows are broken, in their units. If that is positive, its duals are a Farkas vector."""
    sides = ((ONE, problem.row_lower), (-ONE, problem.row_upper))
    excess = [{i: sign * units[i]} for sign, bounds in sides for i, bound in enumerate(bounds) if bound is not None]
    height, width = problem.shape
    return replace(
        problem,
        matrix=SparseMatrix(height, problem.matrix.columns + excess),
        cost=[ZERO] * width + [ONE] * len(excess),
        lower=problem.lower + [ZERO] * len(excess),
        upper=problem.upper + [None] * len(excess),
        column_names=numbered("", width + len(excess)),
        maximize=False,
        constant=ZERO,
    )


def _best_direction(problem: LinearProgram, units: list[mpq]) -> LinearProgram:
    """Optimise over the directions in which feasible points stay feasible, within the unit box."""
    return replace(
        problem,
        row_lower=[None if bound is None else ZERO for bound in problem.row_lower],
        row_upper=[None if bound is None else ZERO for bound in problem.row_upper],
        lower=[-units[j] if bound is None else ZERO for j, bound in enumerate(problem.lower)],
        upper=[units[j] if bound is None else ZERO for j, bound in enumerate(problem.upper)],
        constant=ZERO,
    )


def _has_crossed_bounds(problem: LinearProgram) -> bool:
    pairs = zip(*problem.all_bounds, strict=True)
    return any(low is not None and high is not None and low > high for low, high in pairs)


def _checked(problem: LinearProgram, certificate: Certificate, repairs: int) -> Answer:
    if not (verdict := check(problem, certificate)):
        raise AssertionError(f"the checker rejected the solver's certificate: {verdict.reason}")
    return Answer(certificate, repairs)
