"""The claims' speed: instances of potential_decrease (4 x 10) beside plain Hypothesis and sympy; audited runs beside
plain ones; proving beside sampling; and how often the central lemmas are refuted once they are strengthened by 1%."""

import argparse
from dataclasses import replace
from pathlib import Path

import sympy
from common import timed
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st

from exactlp import get_field, read_problem, solve
from exactlp.claims import frac, normal_form_lps, verify
from exactlp.claims.catalogue import auditor_for, registered_claims
from exactlp.claims.engine import Options

M, N, PLAIN_INSTANCES, SEEDS = 4, 10, 60, 20


def vector(low, high):
    return st.lists(st.integers(low, high), min_size=N, max_size=N).map(sympy.Matrix)


@settings(
    max_examples=PLAIN_INSTANCES, derandomize=True, database=None, deadline=None, suppress_health_check=HealthCheck
)
@given(st.lists(vector(-9, 9), min_size=M, max_size=M), vector(1, 9), vector(1, 9), vector(1, 9), st.integers(1, 90))
def plain(rows, a, best, c, percent):
    e, alpha = sympy.ones(N, 1), sympy.Rational(percent, 100)
    best[0], c = 0, c[0] * sympy.eye(N)[:, 0]
    a, spanned = a / sum(a), sympy.Matrix.hstack(e, a, best)
    assume(spanned.rank() == 3)
    A = sympy.Matrix.hstack(*rows).T * (sympy.eye(N) - spanned * (spanned.T * spanned).inv() * spanned.T)
    assume(A.rank() == M)
    D = sympy.diag(*a)
    B = (A * D).col_join(e.T)
    c_p = D * c - B.T * (B * B.T).solve(B * D * c)
    b = e / N - alpha * c_p / sympy.sqrt(N * (N - 1) * c_p.dot(c_p))
    x, beta = D * b / sum(D * b), alpha * sympy.sqrt(sympy.Rational(N, N - 1))

    def f(x):
        return N * sympy.log(c.dot(x)) - sum(map(sympy.log, x))

    assert (f(x) - f(a) + N * alpha / (N - 1) - beta**2 / (2 * (1 - beta))).evalf(30) < 0


def audits(afiro):
    problem = read_problem(afiro)

    def audited(method, field):
        auditor = auditor_for(method, field)
        solve(problem, method, field, observe=auditor)
        assert not auditor.earliest_failure

    for method, field in (("short-step", get_field("float64")), ("karmarkar", get_field("mp:128"))):
        pairs = [(timed(audited, method, field)[1], timed(solve, problem, method, field)[1]) for _ in range(3)]
        with_audit, without = map(min, zip(*pairs, strict=True))
        print(
            f"{method} in {field.name}: audited {with_audit:.2f} s against {without:.2f} s: {with_audit / without:.2f}"
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", help="of Netlib, for the audits of afiro")
    options, claims = parser.parse_args(), registered_claims()
    if options.folder:
        audits(options.folder / "feasible" / "afiro.mps.gz")
    lemma = claims["potential_decrease"]
    lemma = replace(lemma, strategies={**lemma.strategies, "lp": normal_form_lps(N, M)}, probes=0)
    report, seconds = timed(Options(3000, stages="sample").apart, lemma)  # as the command runs it, but no proof
    assert report.as_expected
    ours, theirs = report.instances / seconds, PLAIN_INSTANCES / timed(plain)[1]
    print(f"{ours:.0f} instances a second against {theirs:.1f}: {ours / theirs:.1f} times as many", flush=True)
    for name in ("lemma_2_1", "eq_3_4", "lemma_3_11", "lemma_5_6"):
        stronger = claims[name].strengthened(frac(99, 100))
        refuted = sum(verify(stronger, seed=seed).verdict == "refuted" for seed in range(SEEDS))
        print(f"{name}, strengthened by 1%: refuted on {refuted} of {SEEDS} seeds", flush=True)


if __name__ == "__main__":
    main()
