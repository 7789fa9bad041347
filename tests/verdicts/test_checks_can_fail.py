"""Strengthened bounds must be refuted, and faults planted in the steps must be caught."""

import re
from dataclasses import replace
from itertools import islice

import pytest

from exactlp import get_field, read_problem
from exactlp.auditing.audit import Auditor
from exactlp.claims import frac, verify
from exactlp.claims.catalogue import registered_claims, step_claims_for
from exactlp.claims.examination import Examination
from exactlp.methods import karmarkar, predictor_corrector, short_step, simplex, tableau
from exactlp.methods.registry import get_method
from exactlp.methods.run import run
from exactlp.reals.computing import EXACT
from exactlp.verdicts.outcome import judge
from tests.support import ROOT, plant, searched, with_slow

CLAIMS = registered_claims()
SHARPNESS = dict(
    re.findall(
        r"^\| `(\w+)` \| (?:passed|every \w+) \| ([01]\.\d+) \|", (ROOT / "docs" / "catalogue.md").read_text(), re.M
    )
)
CENTRAL = ["lemma_2_1", "eq_3_4", "lemma_3_11", "lemma_5_6"]
STAIRCASES = ["start_within_size", "vertex_size"]
"""A floor in the bound gives these many local optima, and only some seeds reach the figure in the table."""


@pytest.mark.slow
@pytest.mark.parametrize("name", STAIRCASES)
def test_a_staircase_strengthened_past_its_sharpness_is_false_at_its_witness(name):
    made = CLAIMS[name]
    examination = Examination(made, EXACT, 0, 200, sharpness=True, stages="search")
    examination.run()
    _, witness = examination.tally.covered.closest
    assert judge(made.strengthened(frac(SHARPNESS[name]) * frac(99, 100)), witness).kind == "fails"


@pytest.mark.parametrize("name", with_slow([name for name in SHARPNESS if name not in STAIRCASES], "lemma_3_8"))
def test_a_bound_strengthened_past_its_sharpness_is_refuted(name):
    stronger = CLAIMS[name].strengthened(frac(SHARPNESS[name]) * frac(99, 100))
    assert searched(replace(stronger, probes=5000)).verdict == "refuted"


def test_the_table_of_sharpness_covers_the_central_lemmas():
    assert all(float(SHARPNESS[name]) >= 0.99 for name in CENTRAL)


@pytest.mark.slow
def test_sharpness_comes_with_a_witness_that_attains_it():
    report = verify(replace(CLAIMS["lemma_5_6"], probes=200), sharpness=True)
    u, v = ([frac(entry).rational for entry in report.witness[name]] for name in "uv")
    left, right = (
        8 * sum((a * b) ** 2 for a, b in zip(u, v, strict=True)),
        sum((a + b) ** 2 for a, b in zip(u, v, strict=True)),
    )
    assert 0.99 <= report.sharpness <= 1 and left >= frac(str(report.sharpness)).rational ** 2 * right**2


FAULTS = {
    "flipped step": (karmarkar, "step", "- c_p * t", "+ c_p * t", "potential_decrease"),
    "skipped projection": (karmarkar, "projected_cost", "A.projector(a)(Dc)", "Dc", "algorithm_a"),
    "outer radius": (karmarkar, "step", "n * (n - 1) * square", "n * square / (n - 1)", "eq_3_3 theorem_3_6"),
    "radius 1/n": (karmarkar, "step", "n * (n - 1) * square", "n * n * square", "eq_3_4"),
    "not mapped back": (karmarkar, "step", "from_centre(a, b)", "b", "potential_decrease"),
    "flipped dz": (short_step, "newton_direction", "-(A.T @ dy)", "A.T @ dy", "lemma_5_4"),
    "skipped dy": (short_step, "newton_direction", "-A.normal_solver", "0 * A.normal_solver", "newton_direction"),
    "mu not averaged": (short_step, "newton_direction", " / len(x)", "", "lemma_5_7"),
    "wrong sigma": (short_step, "centring", "field.sqrt(field.number(n))", "1", "algorithm_primal_dual"),
    "wrong column": (simplex, "entering", "np.argmin", "np.argmax", "klee_minty"),
    "wrong ratio test": (simplex, "leaving", ").min()", ").max()", "table_1_3"),
    "flipped update": (tableau.Tableau, "pivot", "-= change", "+= change", "example_1_3"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_planted_fault_is_refuted(monkeypatch, fault):
    *change, catchers = FAULTS[fault]
    plant(monkeypatch, *change)
    assert any(searched(CLAIMS[name]).verdict == "refuted" for name in catchers.split())


def failed_in_audit(method, field="float64", tolerance="1e-8", steps=30):
    auditor = Auditor(step_claims_for(method), get_field(field))
    iterates = get_method(method)(read_problem("banded:4"), auditor.field, frac(tolerance).rational)
    run(
        read_problem("banded:4"),
        lambda *_: islice(iterates, steps),
        auditor.field,
        frac(tolerance).rational,
        observe=auditor,
    )
    assert all(finding.held + finding.failed and not finding.undecided for finding in auditor.findings)
    return {finding.id for finding in auditor.findings if finding.failed}


@pytest.mark.parametrize(
    ("method", "change"),
    [
        ("karmarkar", FAULTS["skipped projection"][:4]),
        ("short-step", FAULTS["flipped dz"][:4]),
        ("simplex", FAULTS["flipped update"][:4]),
        (
            "predictor-corrector",
            (predictor_corrector, "_longest", "1 / max", "2 / max"),
        ),
        ("predictor-corrector", (predictor_corrector.System, "step", "y + dy * dual", "y - dy * dual")),
    ],
)
def test_a_planted_fault_fails_the_audit(monkeypatch, method, change):
    assert not failed_in_audit(method)
    plant(monkeypatch, *change)
    assert failed_in_audit(method)


def test_a_step_that_cannot_be_computed_fails_the_audit(monkeypatch):
    plant(monkeypatch, short_step, "newton_direction", "(x / z)", "(0 * x)")
    auditor = Auditor(step_claims_for("short-step"), get_field("float64"))
    run(read_problem("banded:4"), "short-step", auditor.field, observe=auditor)
    assert [(each.id, each.first_failure) for each in auditor.findings if each.failed] == [("step_exists", 1)]


@pytest.mark.parametrize("method", ["karmarkar", "short-step"])
def test_too_few_bits_fail_the_audit(method):
    assert failed_in_audit(method, "mp:16", "1e-12", 200)


@pytest.mark.parametrize(
    ("method", "field"),
    [
        pytest.param("short-step", "mp:20", marks=pytest.mark.slow),
        ("karmarkar", "float16"),
        pytest.param("short-step", "float32", marks=pytest.mark.slow),
        ("karmarkar:projection=normal", "mp:64"),
    ],
)
def test_an_audit_in_batches_finds_what_one_step_at_a_time_finds(method, field):
    findings = []
    for margins in (False, True):
        auditor = Auditor(step_claims_for(method.split(":")[0]), get_field(field), margins=margins)
        run(read_problem("hilbert:4"), method, get_field(field), exhaust=True, observe=auditor)
        findings.append([replace(each, residual=None) for each in auditor.findings])
    assert findings[0] == findings[1] and any(each.failed for each in findings[0])
