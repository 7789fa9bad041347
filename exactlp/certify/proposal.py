"""From a basis that seems to settle a problem to the certificate that it would give."""

from typing import NamedTuple

from gmpy2 import mpq

from exactlp.base.sparse import dot
from exactlp.certify.basis import Basis
from exactlp.certify.certificate import Certificate, named, optimal


class Proposal(NamedTuple):
    statuses: list[int]
    status: str | None
    """What the basis seems to prove. None when a route gives up, and this is as far as it got."""
    repairs: int
    """The rounds or pivots that the route has made so far."""
    witness: int = -1
    """The basic variable that cannot reach its bounds, or the non-basic one whose edge has no end."""


def certificate_of(basis: Basis, status: str, witness: int = -1) -> Certificate:
    """What the basis proves if the status is right. Only the checker can say whether it is."""
    problem = basis.problem
    if status == "infeasible":
        side = basis.violations.get(witness, 1)
        y = basis.prices([mpq(side if k == witness else 0) for k in range(len(basis.statuses))])
        return Certificate(status, y=named(problem.row_names, y))
    if status == "unbounded":
        names, edge = problem.column_names, basis.edge(witness)
        ray = [-rate for rate in edge] if dot(basis.cost, edge) > 0 else edge
        return Certificate(status, x=named(names, basis.values), ray=named(names, ray))
    y = [-value for value in basis.duals] if problem.maximize else basis.duals
    scaled, scale = basis.scaled_values  # a sum of the fractions themselves would take a long gcd for each
    return optimal(problem, basis.values, y, dot(problem.cost, scaled[: basis.n]) / scale + problem.constant)
