"""The routes to a certificate, and the basis that each hands to the next. exact.py says which runs when."""

import math
from collections.abc import Iterable

from exactlp.base.deadline import enforced
from exactlp.base.rationals import power_of_two
from exactlp.base.stages import announce
from exactlp.certify import auxiliary
from exactlp.certify.basis import Basis, slack_statuses, solve_basis
from exactlp.certify.certificate import Certificate
from exactlp.certify.checker import Check, check
from exactlp.certify.highs import Proposer, is_dense
from exactlp.certify.pivots.in_rationals import pivot_to_the_end
from exactlp.certify.proposal import Proposal, certificate_of
from exactlp.problems.program import LinearProgram

_REFINEMENTS = 12
_LARGEST_TABLEAU = 2_000_000
_LONG_LINE, _MOST_BLOCKS = 14, 12
_PIVOTS_FOR_A_RAY = 60
"""If the search for a ray needs more, they are better spent on the problem itself."""


class Search:
    def __init__(self, problem: LinearProgram, start: list[int] | None = None) -> None:
        self.problem, self.proposer, self.repairs = problem, Proposer(problem), 0
        self.seems_optimal, statuses = (True, start) if start else self.proposer.propose()
        self.statuses = statuses or slack_statuses(problem)
        self._basis: Basis | None = None

    def as_it_stands(self) -> Certificate | None:
        announce("solving basis %d exactly", self.repairs + 1)
        return self._proved("optimal")

    def by_refinement(self) -> Certificate | None:
        """A round can also do harm, so this leaves the basis with the fewest faults."""
        best = basis = self._solved()
        seen = [basis.statuses]
        for _ in range(_REFINEMENTS):
            refined = self.proposer.refine(basis)
            if refined is None or refined in seen:
                break
            self.statuses, self.repairs = refined, self.repairs + 1
            if certificate := self.as_it_stands():
                return certificate
            basis = self._solved()
            seen.append(basis.statuses)
            best = min(basis, best, key=lambda each: len(each.violations) + len(each.improving))
        self._basis, self.statuses = best, best.statuses
        return None

    def on_dense_tableau(self) -> Certificate | None:
        from exactlp.certify import rebasing  # FLINT takes a while to load

        return self._first_proved(rebasing.proposals(self.problem, self.statuses))

    def by_auxiliary_problems(self) -> Certificate | None:
        """If there is an optimum after all, this leaves a feasible basis."""
        problem, width = self.problem, self.problem.shape[1]
        units = [power_of_two(unit) for unit in self.proposer.units.tolist()]
        nearest, statuses = self._optimum_of(auxiliary.least_violation(problem, units[width:]), math.inf)
        self.statuses = auxiliary.original_statuses(problem, statuses)
        if nearest is None:
            return None
        if nearest.objective:
            return checked(problem, Certificate("infeasible", y=nearest.y))
        steepest, _ = self._optimum_of(auxiliary.best_direction(problem, units), _PIVOTS_FOR_A_RAY)
        if steepest is None or not steepest.objective:
            return None
        x = {name: nearest.x[str(j)] for j, name in enumerate(problem.column_names) if str(j) in nearest.x}
        return checked(problem, Certificate("unbounded", x=x, ray=steepest.x))

    def by_pivots_in_balls(self, most_pivots: float = math.inf) -> Certificate | None:
        from exactlp.certify.pivots import in_balls  # FLINT takes a while to load

        return self._first_proved(in_balls.proposals(self.problem, self.statuses, most_pivots))

    def by_pivots_in_rationals(self) -> Certificate:
        certificate, pivots = pivot_to_the_end(self._solved())
        self.repairs += pivots
        return checked(self.problem, certificate)

    def _optimum_of(self, problem: LinearProgram, most_pivots: float) -> tuple[Certificate | None, list[int]]:
        """For a sparse problem that has one; and the last basis."""
        search = Search(problem)
        certificate = search.as_it_stands() or search.by_refinement() or search.by_pivots_in_balls(most_pivots)
        self.repairs += search.repairs
        return certificate, search.statuses

    def _first_proved(self, proposals: Iterable[Proposal]) -> Certificate | None:
        before = self.repairs
        for proposal in proposals:
            self.statuses, self.repairs = proposal.statuses, before + proposal.repairs
            if proposal.status is None:
                break
            announce("solving the repaired basis exactly")
            was_singular = self._solved().statuses != proposal.statuses
            if not was_singular and (certificate := self._proved(proposal.status, proposal.witness)):
                return certificate
        return None

    def _proved(self, status: str, witness: int = -1) -> Certificate | None:
        certificate = certificate_of(self._solved(), status, witness)
        return certificate if _verdict(self.problem, certificate) else None

    def _solved(self) -> Basis:
        """The present basis, mended if it was singular."""
        if self._basis is None or self._basis.statuses != self.statuses:
            self._basis = solve_basis(self.problem, self.statuses)
            self.statuses = self._basis.statuses
        return self._basis


def suits_dense_tableau(problem: LinearProgram) -> bool:
    """It is dense, or as full as a few dense blocks would be; and it is not too large."""
    (height, width), entries = problem.shape, problem.matrix.nonzero_count
    has_dense_blocks = entries > _LONG_LINE * max(height, width) and entries * _MOST_BLOCKS > height * width
    return (is_dense(problem) or has_dense_blocks) and height * width <= _LARGEST_TABLEAU


def checked(problem: LinearProgram, certificate: Certificate) -> Certificate:
    if not (verdict := _verdict(problem, certificate)):
        raise AssertionError(f"the checker rejected the solver's certificate: {verdict.reason}")
    return certificate


def _verdict(problem: LinearProgram, certificate: Certificate) -> Check:
    with enforced():  # the checker knows no clock, and long numbers can take it seconds
        return check(problem, certificate)
