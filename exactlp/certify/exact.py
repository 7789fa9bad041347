"""The exact solver: propose a basis in doubles, solve it exactly, test it, and repair it until it is right."""

from typing import NamedTuple

from exactlp.base.rationals import power_of_two
from exactlp.base.stages import announce
from exactlp.certify import auxiliary
from exactlp.certify.basis import slack_statuses, solve_basis
from exactlp.certify.certificate import Certificate
from exactlp.certify.checker import check
from exactlp.certify.highs import Proposer, is_dense
from exactlp.certify.pivoting import basic_certificate, farkas_certificate, pivot_to_the_end, ray_certificate
from exactlp.problems.program import LinearProgram

_REFINEMENTS = 12
_SMALL_TABLEAU, _LARGEST_TABLEAU = 20_000, 2_000_000


class Answer(NamedTuple):
    certificate: Certificate
    """The checker has accepted it."""
    repairs: int
    """Rounds of repair and exact pivots after the first basis."""


def solve_exactly(problem: LinearProgram, start: list[int] | None = None, *, has_optimum: bool = False) -> Answer:
    """With `start`, the statuses of a guessed basis, HiGHS is asked only to repair that guess."""
    pairs = zip(*problem.all_bounds, strict=True)
    if any(low is not None and high is not None and low > high for low, high in pairs):
        return _checked(problem, Certificate("infeasible"), 0)
    search = _Search(problem, start)
    found = search.run(has_optimum)
    return Answer(found, search.repairs) if found else _checked(problem, *search.pivot())


class _Search:
    """Each route gives a certificate that the checker has accepted, or leaves a better basis for the next."""

    def __init__(self, problem: LinearProgram, start: list[int] | None) -> None:
        self.problem, self.proposer, self.repairs = problem, Proposer(problem), 0
        self.is_hopeful, statuses = (True, start) if start else self.proposer.propose()
        self.statuses = statuses or slack_statuses(problem)

    def run(self, has_optimum: bool) -> Certificate | None:
        height, width = self.problem.shape
        fits = 0 < height * width <= _LARGEST_TABLEAU
        fits_densely = fits and is_dense(self.problem)
        rebases_early = fits_densely or (fits and height * width <= _SMALL_TABLEAU)
        found = None
        if self.is_hopeful or has_optimum:
            found = self._refined(0 if fits_densely else _REFINEMENTS)
        if not found and rebases_early:
            found = self._rebased()
        if not (found or has_optimum or rebases_early):
            found = self._without_optimum()
        if not found and fits and not rebases_early:
            found = self._rebased()
        return found

    def _refined(self, rounds: int) -> Certificate | None:
        seen: list[list[int]] = []
        while True:
            announce("solving basis %d exactly", len(seen) + 1)
            basis = solve_basis(self.problem, self.statuses)
            self.statuses, certificate = basis.statuses, basic_certificate(basis)
            if check(self.problem, certificate):
                return certificate
            seen.append(self.statuses)
            if len(seen) > rounds:
                return None
            refined = self.proposer.refine(basis, basis.scaled_reduced_costs(basis.cost, basis.duals))
            self.repairs += 1
            if refined is None or refined in seen:
                return None
            self.statuses = refined

    def _rebased(self) -> Certificate | None:
        from exactlp.certify.rebasing import proposals  # FLINT takes a while to load

        before = self.repairs
        for proposal in proposals(self.problem, self.statuses):
            self.statuses, self.repairs = proposal.statuses, before + proposal.rounds
            if proposal.status is None:
                break
            announce("solving the repaired basis exactly")
            basis = solve_basis(self.problem, self.statuses)
            if basis.statuses != self.statuses:
                continue
            if proposal.status == "infeasible":
                certificate = farkas_certificate(basis, {proposal.witness: basis.violations.get(proposal.witness, 1)})
            elif proposal.status == "unbounded":
                certificate = ray_certificate(basis, basis.edge(proposal.witness))
            else:
                certificate = basic_certificate(basis)
            if check(self.problem, certificate):
                return certificate
        return None

    def _without_optimum(self) -> Certificate | None:
        """For a sparse problem, two that do have an optimum cost less than a dense tableau."""
        problem, width = self.problem, self.problem.shape[1]
        units = [power_of_two(unit) for unit in self.proposer.units.tolist()]
        nearest = self._optimum(auxiliary.least_violation(problem, units[width:]))
        if nearest.objective:
            return _checked(problem, Certificate("infeasible", y=nearest.y), 0).certificate
        steepest = self._optimum(auxiliary.best_direction(problem, units))
        if not steepest.objective:
            return None
        x = {name: nearest.x[str(j)] for j, name in enumerate(problem.column_names) if str(j) in nearest.x}
        return _checked(problem, Certificate("unbounded", x=x, ray=steepest.x), 0).certificate

    def _optimum(self, problem: LinearProgram) -> Certificate:
        certificate, repairs = solve_exactly(problem, has_optimum=True)
        self.repairs += repairs
        return certificate

    def pivot(self) -> tuple[Certificate, int]:
        certificate, pivots = pivot_to_the_end(solve_basis(self.problem, self.statuses))
        return certificate, self.repairs + pivots


def _checked(problem: LinearProgram, certificate: Certificate, repairs: int) -> Answer:
    if not (verdict := check(problem, certificate)):
        raise AssertionError(f"the checker rejected the solver's certificate: {verdict.reason}")
    return Answer(certificate, repairs)
