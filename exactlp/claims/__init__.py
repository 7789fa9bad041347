"""Stating lemmas and deciding them. docs/claims.md is the tutorial, and docs/reference.md lists these names."""

from exactlp.claims.auditing.audit import Finding, StepClaim, audit, step_claim
from exactlp.claims.campaign import verify_all
from exactlp.claims.catalogue import find_claim
from exactlp.claims.domains.lp import (
    NormalFormLP,
    PrimalDualPoint,
    n2_points,
    normal_form_lps,
    primal_dual_points,
    simplex_points,
    wide_points,
)
from exactlp.claims.domains.strategies import Strategy, composite, dimensions, integers, matrices, reals, vectors
from exactlp.claims.domains.symmetric import psd_matrices, symmetric_matrices
from exactlp.claims.domains.tape import Draw
from exactlp.claims.engine import verify
from exactlp.claims.exact.arrays import Array, Matrix, Vector, array, to_rationals, to_sparse
from exactlp.claims.exact.computing import EXACT, compute
from exactlp.claims.exact.functions import (
    ceil,
    cos,
    exp,
    factorial,
    floor,
    log,
    maximum,
    minimum,
    pi,
    prod,
    sin,
    sqrt,
    vanishes,
)
from exactlp.claims.exact.linear_algebra import arange, det, diag, identity, ones, rank, solve, zeros
from exactlp.claims.exact.norms import norm
from exactlp.claims.exact.real import Real, frac
from exactlp.claims.exact.relations import Relation, Statement, iff
from exactlp.claims.exact.spectra import eigenvalues, precedes, sqrtm, trace
from exactlp.claims.exact.transcript import assume, implies
from exactlp.claims.report import Report
from exactlp.claims.statements.claim import Claim, Lines, cite, claim
from exactlp.claims.symbols.iteration import iterated

__all__ = [
    "EXACT",
    "Array",
    "Claim",
    "Draw",
    "Finding",
    "Lines",
    "Matrix",
    "NormalFormLP",
    "PrimalDualPoint",
    "Real",
    "Relation",
    "Report",
    "Statement",
    "StepClaim",
    "Strategy",
    "Vector",
    "arange",
    "array",
    "assume",
    "audit",
    "ceil",
    "cite",
    "claim",
    "composite",
    "compute",
    "cos",
    "det",
    "diag",
    "dimensions",
    "eigenvalues",
    "exp",
    "factorial",
    "find_claim",
    "floor",
    "frac",
    "identity",
    "iff",
    "implies",
    "integers",
    "iterated",
    "log",
    "matrices",
    "maximum",
    "minimum",
    "n2_points",
    "norm",
    "normal_form_lps",
    "ones",
    "pi",
    "precedes",
    "primal_dual_points",
    "prod",
    "psd_matrices",
    "rank",
    "reals",
    "simplex_points",
    "sin",
    "solve",
    "sqrt",
    "sqrtm",
    "step_claim",
    "symmetric_matrices",
    "to_rationals",
    "to_sparse",
    "trace",
    "vanishes",
    "vectors",
    "verify",
    "verify_all",
    "wide_points",
    "zeros",
]
