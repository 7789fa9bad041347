"""Stating lemmas and deciding them. docs/claims.md is the tutorial and the reference."""

from exactlp.claims.arrays import Array, array, det, diag, identity, norm, ones, prod, rank, solve
from exactlp.claims.audit import audit, step_claim
from exactlp.claims.campaign import verify_all
from exactlp.claims.claim import Claim, claim
from exactlp.claims.computing import compute
from exactlp.claims.engine import Report, verify
from exactlp.claims.lp_strategies import n2_points, normal_form_lps, primal_dual_points, simplex_points, wide_points
from exactlp.claims.real import Real, ceil, exp, floor, frac, log, maximum, minimum, sqrt
from exactlp.claims.relations import Relation, assume, iff, implies, vanishes
from exactlp.claims.strategies import Strategy, composite, dimensions, integers, matrices, reals, vectors

__all__ = [
    "Array",
    "Claim",
    "Real",
    "Relation",
    "Report",
    "Strategy",
    "array",
    "assume",
    "audit",
    "ceil",
    "claim",
    "composite",
    "compute",
    "det",
    "diag",
    "dimensions",
    "exp",
    "floor",
    "frac",
    "identity",
    "iff",
    "implies",
    "integers",
    "log",
    "matrices",
    "maximum",
    "minimum",
    "n2_points",
    "norm",
    "normal_form_lps",
    "ones",
    "primal_dual_points",
    "prod",
    "rank",
    "reals",
    "simplex_points",
    "solve",
    "sqrt",
    "step_claim",
    "vanishes",
    "vectors",
    "verify",
    "verify_all",
    "wide_points",
]
