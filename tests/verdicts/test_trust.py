"""A fault in the automation loses proofs and gains none; one in the tracing is caught on the branch where it lies."""

from contextlib import suppress

import numpy as np
import pytest

from exactlp.claims import (
    Real,
    assume,
    cite,
    claim,
    dimensions,
    frac,
    integers,
    iterated,
    log,
    matrices,
    norm,
    reals,
    sqrt,
    vectors,
    verify,
)
from exactlp.claims.proofs import attempts
from exactlp.claims.proofs.attempts import ProofFinder
from exactlp.deduction.facts.context import Context
from exactlp.deduction.normal_forms import known_signs
from exactlp.deduction.normal_forms.vectors import Algebra
from exactlp.language.symbols.arrays import UnknownMatrix
from exactlp.prover import citing
from exactlp.prover.derivation import Derivation
from exactlp.prover.tactics.taking import Taking
from tests.support import plant
from tests.verdicts.premises import lemma_root, lemma_square, minimal


def citing_signed(x):
    yield cite(lemma_root, x)


def with_proof(made, lines):
    made.proof(lines)
    return made


FAULTS = {  # the fault, a false claim that the automation then believes, and a true one whose proof is lost
    "a product of inequalities is strict": (
        (Context, "multiplied", 'f.op == g.op == ">"', "True"),
        claim(x=vectors(low=0), y=vectors(low=-1))(lambda x, y: x @ (y + 1) > 0),
        claim(x=vectors(low=0), y=vectors(low=-1))(lambda x, y: x @ (y + 1) >= 0),
    ),
    "an empty sum is positive": (
        (Algebra, "_summed", " and self.signs(size.poly) <= POSITIVE", ""),
        claim(x=vectors(dimensions(0), low=1))(lambda x: x.sum() > 0),
        claim(x=vectors(dimensions(0), low=1))(lambda x: x.sum() >= 0),
    ),
    "a maximum is the least entry": (
        (Algebra, "maximum", "lead = abs((poly - shift).primitive[0])", "lead = (poly - shift).primitive[0]"),
        claim(x=vectors())(lambda x: x.min() == x.max()),
        claim(x=vectors())(lambda x: x.min() <= x.max()),
    ),
    "a citation needs nothing": (
        (Taking, "_stated", "not self._is_shown(clause.formula, FULL)", "False"),
        with_proof(claim(x=reals())(lambda x: sqrt(x * x) == x), citing_signed),
        with_proof(claim(x=reals(1))(lambda x: sqrt(x * x) == x), citing_signed),
    ),
    "a citation's arguments are defined": (
        (citing, "_clauses", "(*conditions(part), part)", "(*conditions(substitute(part, values)), part)"),
        minimal,
        with_proof(claim(x=reals(0))(lambda x: sqrt(x) >= 0), lambda x: [cite(lemma_square, sqrt(x - 1)), x >= 1]),
    ),
    "definedness is skipped": (
        (Derivation, "_require_defined", "in conditions(statement)", "in ()"),
        claim(x=reals())(lambda x: log(x) - log(x) == 0),
        claim(x=reals())(lambda x: log(x * x + 1) - log(x * x + 1) == 0),
    ),
}


@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_in_the_automation_loses_a_proof_and_gains_none(monkeypatch, name):
    fault, false, true = FAULTS[name]
    assert ProofFinder().prove(false).obstacle
    monkeypatch.setenv("EXACTLP_CACHE", "")
    monkeypatch.setattr(attempts, "derived", {})
    plant(monkeypatch, *fault)
    for made in (false, true):
        assert "the checker did not accept" in ProofFinder().prove(made).obstacle


def test_even_if_every_sign_is_believed(monkeypatch):
    monkeypatch.setattr(attempts, "derived", {})
    monkeypatch.setattr(known_signs.Moment, "reasons", lambda *_: [])
    monkeypatch.setattr(known_signs.Knowledge, "is_evident", lambda *_: True)
    assert "does not follow" in ProofFinder().prove(claim(x=reals())(lambda x: x > 0)).obstacle


def test_a_fault_in_the_tracing_is_caught_by_a_call_on_numbers(monkeypatch):
    size = dimensions(2, sampled=4)
    made = claim(A=matrices(size, size), probes=0)(lambda A: norm(A.sum(axis=0)) >= 0)
    assert verify(made, examples=10).verdict == "proved"
    plant(monkeypatch, UnknownMatrix, "sum", "checked_axis(axis, 2) == 0", "False")
    report = verify(made, examples=10)
    assert report.verdict == "passed" and "does not do what it does on numbers" in report.unproved


def far(n, is_plain):
    """False only in a plain call, and only past any size that is sampled."""
    return np.where((frac(n) > 10**6) & (frac(int(is_plain)) == 1), -1, 0) >= 0


def changes_its_parameter(k, x):
    def step(y, v):
        v *= 0
        return y

    return iterated(k, step, x, x) == x


def fails_late(k, x):
    def step(y):
        if y.sum() > 10**6:
            raise ValueError
        return y + 1

    with suppress(ValueError):
        return norm(iterated(k, step, x)) >= 0
    return x @ x < 0


@pytest.mark.parametrize(
    "function",
    [
        lambda k, x: far(len(x), isinstance(x, np.ndarray)),
        lambda k, x: far(len(x), isinstance(len(x), int)),
        lambda k, x: far(len(x), not isinstance(len(x), Real)),
        lambda k, x: far(len(x), type(x).__name__ == "Array"),
        lambda k, x: far(len(x), hasattr(x, "tolist")),
        lambda k, x: norm(iterated(k, lambda y: assume(y.sum() < 10**6) or y + 1, x)) >= 0,
        changes_its_parameter,
        fails_late,
    ],
)
def test_what_symbols_cannot_stand_for_is_not_proved(function):
    made = claim(k=integers(0, sampled=3), x=vectors(low=0, high=1), probes=0)(function)
    assert verify(made, examples=10).verdict != "proved"


def test_the_words_say_from_which_size():
    m = dimensions(1)
    assert verify(claim(x=vectors(), probes=0)(lambda x: x @ x >= 0), examples=5).reason == "for every n >= 2"
    assert verify(claim(x=vectors(m), probes=0)(lambda x: x @ x >= 0), examples=5).reason == "for every dimension"
    report = verify(claim(A=matrices(m, dimensions(3)), probes=0)(lambda A: A.sum() == A.sum()), examples=5)
    assert (report.scope, report.reach) == ("every dimension", "every n >= 3, m >= 1")
