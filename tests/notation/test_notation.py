"""Terms as a reader sees them, and proofs as a paper sets them out."""

import re
import shutil
import subprocess

import numpy as np
import pytest

from exactlp import claims
from exactlp.claims import claim, dimensions, find_claim, integers, matrices, reals, vectors
from exactlp.claims.proofs.attempts import ProofFinder
from exactlp.language.naming import of_python
from exactlp.language.trace import trace
from exactlp.notation.printing import printed
from exactlp.notation.recognising import Recogniser
from exactlp.prover.presenting import plain_text
from exactlp.prover.presenting.record import Proof
from exactlp.studies import typesetting
from exactlp.studies.figures.claims import citation_graph
from tests.prover import routine
from tests.support import defined

n = dimensions(2)
DOMAINS = {"x": vectors(n), "y": vectors(n, low=1), "A": matrices(n, n), "t": reals(1), "k": integers(1, 2)}
SCOPE = {name: vars(claims)[name] for name in claims.__all__} | {"np": np}
SPELLINGS = {
    "norm(x - y) <= t": "||x - y|| <= t",
    "x @ y - (t - 1) / 4 < -t**2": "x.y - (t - 1)/4 < -t^2",
    "A.T @ (x * y) >= x / y": "A' (x*y) >= x/y",
    "x @ A @ y == (A @ x) @ y": "x' A y = (A x).y",
    "(A * y) @ x == 0": "A (y*x) = 0",
    "trace(A @ A) <= norm(A) ** 2": "trace(A A) <= ||A||_F^2",
    "np.outer(x, x) << t * identity(len(x))": "t identity(n) - x x' is semidefinite",
    "x[1:] <= x[:-1]": "x[j + 1] <= x[j] for 0 <= j < n - 1",
    "x[:k].sum() <= x.sum()": "sum(x[j] for 0 <= j < k) <= sum(x)",
    "np.append(x, t) @ np.append(y, 1) > 0": "(x, t).(y, 1) > 0",
    "rank(np.vstack([A, x])) == len(x)": "rank([A; x']) = n",
    "identity(len(x))[:-1] @ x > 0": "sum((1 if i = j, else 0) x[j] for 0 <= j < n) > 0 for 0 <= i < n - 1",
    "np.where((x > 0).all(), x, 0) == 0": "(x if all(x > 0), else 0) = 0",
    "ones(len(x) - 1).sum() < ones(len(x)).sum()": "sum(ones(n - 1)) < sum(ones(n))",
    "abs(abs(x)).sum() >= exp(A).sum()": "sum(abs(|x|)) >= sum(exp.(A))",
    "solve(A, x) > 0": "A^-1 x > 0",
    "np.append(zeros(len(x)), t) @ np.append(ones(len(x)), t) >= 0": "(zeros(n), t).(ones(n), t) >= 0",
    "((x > 0) | (y > 1)).all()": "(x[j] > 0 or y[j] > 1) for 0 <= j < n",
    "(x > 0) | (y > 1)": "x > 0 or y > 1",
    "implies(t > 2, log(y).sum() > 1 / t)": "t > 2 => sum(ln(y)) > 1/t",
}


def stated(python):
    found = trace(claim(**DOMAINS)(defined(f"lambda x, y, A, t, k: {python}", SCOPE)))
    return found, found.paths[0].own[-1].formula


@pytest.mark.parametrize("python", SPELLINGS)
def test_the_text(python):
    found, formula = stated(python)
    assert printed(Recogniser(found.paths[0].vocabulary)(formula), "text") == SPELLINGS[python]


@pytest.mark.parametrize("python", [each for each in SPELLINGS if ".all()" not in each and "[:-1] @" not in each])
def test_the_python_says_what_the_author_wrote(python):
    found, formula = stated(python)
    names = of_python(found.instance, found.paths[0].vocabulary.shapes)
    again, same = stated(printed(Recogniser(names, is_for_python=True)(formula), "python"))
    values = {"x": [3, -1], "y": [2, 5], "A": [[1, 2], [2, 7]], "t": 3, "k": 1}
    instance = {
        name: claims.array(value) if isinstance(value, list) else claims.frac(value) for name, value in values.items()
    }
    assert repr(again.at(instance)(same)) == repr(found.at(instance)(formula))


def text_of(made):
    return "\n".join(label + text for label, text in plain_text.as_text(ProofFinder().prove(made)))


def test_a_theorem_has_the_hypotheses_that_it_uses_and_an_automatic_proof_its_key_step():
    text = text_of(routine.weak_duality)
    assert "(3) Suppose A x >= b" in text and "Then b.y <= c.x" in text and "Use y.b <= y.(A x)" in text
    assert not re.search(r"[mn] >= [012]|whole", text)


def test_a_hypothesis_that_only_definedness_needs_is_shown():
    assert "Suppose t > 0" in text_of(claim(t=reals(0, open="low"))(lambda t: claims.log(t) == claims.log(t)))


def test_a_branch_guards_its_conclusion_in_the_theorem():
    text = text_of(claim(t=reals())(lambda t: t > 1 if t > 2 else t < 3))
    assert re.search(r"If t > 2\s+then t > 1\s+If t <= 2\s+then t < 3", text)


def test_a_case_is_dismissed_for_its_true_reason():
    text = text_of(claim(x=vectors())(lambda x: x @ x >= 0 if len(x) > 1 else x[0] < 0))
    assert "(1) Suppose n >= 2" in text and re.search(r"cannot arise +\[by \(1\), \(\d\)\]", text)


def test_two_things_never_share_a_name():
    made = claim(p=claims.n2_points(0), q=claims.n2_points(0))(
        lambda p, q: claims.norm(p.A.T @ p.y) + claims.norm(q.A @ q.x) >= 0
    )
    assert "Then ||A' y|| + ||A_2 x_2|| >= 0" in text_of(made)
    made = claim(x=vectors(high=0), x0=reals(1), pi=reals(1))(lambda x, x0, pi: x[0] < x0 * pi * claims.pi)
    latex = ProofFinder().prove(made).lines[-1].latex
    assert r"\mathit{x0}" in latex and "arccos" in latex


def nested(t):
    for _ in range(12):
        t = claims.sqrt(t * t + t + 1) / (abs(t) + 1)
    return t > 0


def test_a_long_formula_is_named_in_parts_and_never_cut():
    found = trace(claim(t=reals())(nested))
    recognise = Recogniser(found.paths[0].vocabulary)
    texts = [printed(each, "text") for each in (recognise(found.statement), *recognise.definitions.values())]
    assert len(texts) > 2 and max(map(len, texts)) < 700 and "..." not in "".join(texts)


def test_the_html_needs_no_script_and_no_network():
    page = typesetting.as_html(ProofFinder().prove(routine.smaller_entries))
    assert "<mfrac>" in page and "\\" not in page and not re.search("http|<script", page)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is absent")
def test_the_latex_compiles_within_its_margins(tmp_path):
    proofs = [ProofFinder().prove(made) for made in (routine.weak_duality, find_claim("lemma_5_6"))]
    (tmp_path / "proofs.tex").write_text(typesetting.latex_document(proofs))
    log = subprocess.run(["pdflatex", "-halt-on-error", "proofs.tex"], cwd=tmp_path, capture_output=True, check=True)
    assert b"Overfull" not in log.stdout


def test_no_arrow_of_the_citations_crosses_a_box():
    proofs = []
    for k in range(9):
        proofs.append(Proof(f"lemma {k}", cited=[proofs[j] for j in range(k) if (j + k) % 3 != 1]))
    (axes,) = citation_graph(proofs).figure.axes
    paths = [(arrow.xy, arrow.xyann) for arrow in axes.texts if not arrow.get_text()]
    paths += [segment for lines in axes.collections for segment in lines.get_segments()]
    points = [np.multiply(start, s) + np.multiply(end, 1 - s) for start, end in paths for s in np.linspace(0.02, 0.98)]
    assert len(axes.patches) == 9 and len(paths) > 20
    assert not any(box.get_bbox().contains(*point) for box in axes.patches for point in points)


def test_the_square_of_a_sum_is_not_set_as_a_sum_of_squares():
    found, formula = stated("x[1:].sum() ** 2 <= t * x.sum()")
    squared = printed(Recogniser(found.paths[0].vocabulary)(formula), "latex")
    assert re.match(r"(\\left)?\(\\sum.*\)\^\{2\} \\le \{t\}\\,\{\\textstyle\\sum\}", squared)
