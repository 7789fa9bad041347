"""Matrices, blocks and sequences: what is proved with no written line, and that a slip in each is not."""

from dataclasses import replace

import numpy as np
import pytest

import exactlp.claims
from exactlp import InputError
from exactlp.claims import (
    arange,
    array,
    claim,
    dimensions,
    frac,
    integers,
    matrices,
    psd_matrices,
    reals,
    symmetric_matrices,
    vectors,
    verify,
    zeros,
)
from exactlp.claims.proofs.attempts import ProofFinder
from tests.support import prove, with_source

m, n, any_size = dimensions(1, sampled=3), dimensions(1, sampled=4), dimensions(1)
STRATEGIES = {
    **dict.fromkeys("AB", matrices(m, n)),
    "C": matrices(n, m),
    "N": matrices(m, n, 0),
    "M": matrices(n, n),
    "Y": symmetric_matrices(n),
    **dict.fromkeys("XS", psd_matrices(n)),
    "Q": psd_matrices(n, definite=True),
    **dict.fromkeys("xzc", vectors(n)),
    **dict.fromkeys("yb", vectors(m)),
    "d": vectors(n, 0),
    **dict.fromkeys("rg", vectors(low=0)),
    "p": vectors(low=0, open="low"),
    "t": reals(),
    **dict.fromkeys("hG", reals(0, open="low")),
    "k": integers(0, sampled=4),
}


def stated(text, strategies=STRATEGIES):
    """From `hypothesis; ...; conclusion`. Its variables are the letters above."""
    *hypotheses, conclusion = text.split("; ")
    names = [name for name in strategies if name in _names(compile(f"({text.replace(';', ',')})", "", "eval"))]
    scope = {"np": np, "skew": skew, "frank_wolfe": frank_wolfe, **vars(exactlp.claims), "__name__": __name__}
    exec(with_source(f"def lemma({', '.join(names)}):\n assume({', '.join(hypotheses)})\n return {conclusion}"), scope)
    return claim(probes=300, **{name: strategies[name] for name in names})(scope["lemma"])


def _names(code):
    return {*code.co_names, *(name for each in code.co_consts if hasattr(each, "co_names") for name in _names(each))}


def skew(A, b, c, sign):
    return np.block([[0 * A @ A.T, A, -b[:, None]], [-A.T, 0 * A.T @ A, c[:, None]], [b, sign * c, 0]])


def frank_wolfe(k, first, curvature):
    def step(state):
        gap, j = state
        return (1 - 2 / (j + 2)) * gap + (2 / (j + 2)) ** 2 * curvature / 2, j + 1

    return exactlp.claims.iterated(k, step, (first, 0))[0]


PUBLISHED = [  # each with the slip that makes it false
    ("trace(X @ S) >= 0", ">=", ">"),
    ("norm(A @ x) <= norm(A) * norm(x)", "norm(x)", "norm(x) * frac('0.99')"),
    ("h * norm(A, 2) <= 1; x @ x + y @ y + 2 * h * y @ (A @ x) >= 0", "<= 1", "<= 2"),
    ("y @ (A @ diag(d) @ A.T) @ y >= 0", "(d)", "(d - 1)"),
    ("x @ Q @ x / 2 - c @ x >= -c @ solve(Q, c) / 2", "c) / 2", "c) / 3"),
    ("(u := np.concatenate([y, x, [t]])) @ skew(A, b, c, -1) @ u == 0", "-1", "1"),
    ("r[0] ** 2 + norm(r[1:]) ** 2 == r @ r", "1:", ":-1"),
    (
        "r[1:] <= r[:-1] - 2 * h * g[:-1] + h**2 * G**2; "
        "minimum(g[:-1]) <= (r[0] + (len(r) - 1) * h**2 * G**2) / (2 * (len(r) - 1) * h)",
        "/ (2",
        "/ (3",
    ),
    ("k >= 1; frank_wolfe(k, h, G) <= 2 * G / (k + 2)", "2 * G", "G"),
]
OTHERS = [
    ("trace(A @ C) == trace(C @ A)", "C @ A", "A @ A.T"),
    ("norm(A @ C) <= norm(A) * norm(C)", "<=", "<"),
    ("norm(A @ C, 2) <= norm(A, 2) * norm(C, 2)", "<=", "=="),
    ("norm(A, 2) <= norm(A)", "<=", ">="),
    ("norm(A.T @ y) <= norm(A, 2) * norm(y)", "<=", ">="),
    ("norm(A + B) <= norm(A) + norm(B)", "+ norm", "- norm"),
    ("norm(np.outer(x, y)) == norm(x) * norm(y)", "* norm(y)", "* y.sum()"),
    ("A @ X @ A.T >> 0", ">>", "<<"),
    ("diag(d) >> 0", "(d)", "(d - 1)"),
    ("Y << t * identity(len(Y)); trace(Y @ X) <= t * trace(X)", "<<", ">>"),
    ("(x @ X @ z) ** 2 <= (x @ X @ x) * (z @ X @ z)", "X", "Y"),
    ("x @ x > 0; x @ Q @ x > 0", "Q", "X"),
    ("solve(Q, Q @ x) == x", "Q @ x", "Q @ Q @ x"),
    ("x @ Y @ z == z @ Y @ x", "Y", "M"),
    ("(A @ C).T == C.T @ A.T", "C.T @ A.T", "A @ C"),
    ("N @ d >= 0", "N", "A"),
    ("(y[:, None] * A) @ x == y * (A @ x)", "== y", "== b"),
    ("np.hstack([A, identity(len(y))]) @ np.concatenate([x, y]) == A @ x + y", "+ y", "- y"),
    ("np.vstack([A, ones(len(x))]) @ x == np.append(A @ x, x.sum())", "x.sum()", "x[0]"),
    ("np.block([[identity(len(x)), x[:, None]], [x, x @ x]]) >> 0", "x @ x", "x @ x / 2"),
    ("np.append(x, t).max() == maximum(x.max(), t)", "maximum", "minimum"),
    ("k <= len(x); x[:k].sum() + x[k:].sum() == x.sum()", "x[k:]", "x[:k]"),
    ("k < len(x); x[k] ** 2 <= x @ x", "<= x", "< x"),
    ("prod(p[1:] / p[:-1]) == p[-1] / p[0]", "p[0]", "p[1]"),
    ("abs(r[-1] - r[0]) <= abs(np.diff(r)).sum()", "<=", "<"),
    ("r[1:] <= h * r[:-1]; r <= h ** arange(len(r)) * r[0]", "r <=", "r <"),
    ("arange(k + 1).sum() == k * (k + 1) / 2", "k + 1).", "k)."),
    ("iterated(len(x), lambda s: (s[0] + x[s[1]], s[1] + 1), (0, 0))[0] == x.sum()", "len(x)", "len(x) - 1"),
    ("sum(iterated(k, lambda s: (s[1], s[0]), (x, z))) == x + z", "(s[1], s[0])", "(s[1], s[1])"),
    ("norm(M, 2) <= 1; norm(iterated(k, lambda v: M @ v, x)) <= norm(x)", "<= 1", "<= 2"),
]


@pytest.mark.parametrize(("text", "old", "new"), PUBLISHED)
def test_a_published_lemma_is_proved_and_its_twin_refuted(text, old, new):
    assert verify(replace(stated(text), probes=0), examples=20).scope in ("every dimension", "every value")
    assert verify(stated(text.replace(old, new))).verdict == "refuted"


EACH_NEEDS_ONE_RULE = [  # which no other test needs: see benchmarks/ablation.py
    ("abs(x @ z) <= norm(x, 1) * norm(z, np.inf)", "<=", "<"),
    ("(A @ x)[0] == A[0] @ x", "A[0]", "A[-1]"),
    ("k < len(x); x[k] <= x.max()", "max", "min"),
    ("abs(x) @ abs(z) <= 1; x @ z >= -1", "-1", "0"),
    ("p.sum() * (1 / p).sum() >= len(p) ** 2", "** 2", "** 3"),
    ("norm(x) <= sqrt(len(x)) * norm(x, np.inf)", "sqrt(len(x))", "1"),
    ("r <= 1/2; prod(1 - r) >= exp(-2 * r.sum())", "-2", "-1"),
    ("sin(2 * t) == 2 * sin(t) * cos(t)", "2 * sin", "sin"),
    ("h >= 2; h * sin(1 / h) >= 9/10", "9/10", "99/100"),
    ("(exp(t) + exp(-t)) * exp(-t**2 / 2) <= 2", "/ 2", "/ 3"),
]


@pytest.mark.parametrize(("text", "old", "new"), OTHERS + EACH_NEEDS_ONE_RULE)
def test_its_relatives_are_too(text, old, new):
    assert verify(replace(stated(text), probes=0), examples=10).verdict == "proved"
    assert verify(stated(text.replace(old, new))).verdict == "refuted"


@pytest.mark.parametrize(
    "text",
    [
        "frac(len(x[:5])) == 5",  # Python cuts a slice short
        "frac(len(x[k:])) == len(x) - k",
        "frac(len(x[: k - 1])) == k - 1",
        "x[k] == x[k]",
        "frac(len(ones(k - 1))) == k - 1",
        "iterated(k, lambda s: (x[s[1]], s[1] + 1), (0, 0))[1] == k",
        "iterated(k - 1, lambda s: (s[0], s[1] + 1), (t, 0))[1] == k - 1",
        "(v := x + 0)[1:].__iadd__(1).sum() * 0 + v.sum() == x.sum()",  # a slice is a view
        "x @ solve(X, x) == x @ solve(X, x)",
        "M + M.T >> 0; M >> 0",
    ],
)
def test_the_prover_alone_takes_nothing_for_granted(text):
    assert not prove(stated(text))


@pytest.mark.parametrize(
    ("text", "strategy"),
    [
        pytest.param("X.sum() <= frac('39.5') * norm(X)", matrices(any_size, any_size), marks=pytest.mark.slow),
        ("trace(X) ** 2 <= frac('39.5') * norm(X) ** 2", psd_matrices(any_size)),
        ("trace(X) ** 2 <= frac('39.5') * norm(X) ** 2", symmetric_matrices(any_size)),
        ("trace(X) ** 2 <= frac('39.5') * norm(X) ** 2", matrices(any_size, any_size)),
    ],
)
def test_a_matrix_claim_that_first_fails_at_40_is_refuted(text, strategy):
    report = verify(stated(text, {"X": strategy}), examples=20)
    assert report.verdict == "refuted" and len(report.counterexample["X"]) >= 40


def test_a_loop_over_entries_is_proved():
    for loop in ("sum(v * v for v in x) >= 0", "sum(x[j] ** 2 for j in range(len(x))) >= 0"):
        assert not ProofFinder().prove(stated(loop)).obstacle


def test_blocks_are_exact_on_numbers():
    x, half = array([1, 2]), frac(1, 2)
    assert (np.concatenate([x, zeros(1), [half]]) == array([1, 2, 0, "1/2"])).holds()
    assert (np.vstack([x, [half, 1]]) + zeros((2, 2)) == array([[1, 2], ["1/2", 1]])).holds()
    assert (np.append(arange(2, 4), [half, half]) == array([2, 3, "1/2", "1/2"])).holds()
    with pytest.raises(InputError, match="zeros"):
        x + np.zeros(2)
