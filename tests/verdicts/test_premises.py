"""No false claim is proved, and no true one refuted, by way of a premise that was never shown."""

from dataclasses import replace

import numpy as np
import pytest

from exactlp import InputError
from exactlp.claims import Claim, array, claim, frac, integers, verify
from tests.verdicts import disguises, premises

TRUE = [name for name in vars(premises) if name.startswith("lemma_")] + ["every_dimension", "int64_true"]
WEAKER = {"lemma_counted": "assumes something"}
REFUSED = dict.fromkeys(("initial_dropped", "initial_dropped_true"), r"initial=.*maximum\(0")
CLAIMS = {name: value for name, value in vars(premises).items() if isinstance(value, Claim)}


@pytest.mark.parametrize("name", CLAIMS)
def test_each_gets_its_true_verdict_a_weaker_one_with_the_reason_or_a_refusal(name):
    if name in REFUSED:
        with pytest.raises(InputError, match=REFUSED[name]):
            verify(CLAIMS[name])
        return
    report = verify(replace(CLAIMS[name], probes=0), examples=10)
    if name in WEAKER:
        assert report.verdict == "passed" and WEAKER[name] in report.unproved
    elif name in TRUE:
        assert report.verdict == "proved"
    else:
        assert report.verdict in ("refuted", "undecided") or (report.verdict == "passed" and report.unproved)


POWERS = 3 ** np.arange(50)


@pytest.mark.parametrize(
    "wrapped",
    [
        lambda k: array(2 ** np.arange(64, 70)).sum() == 0,
        lambda k: frac((2 ** np.arange(70))[-1]) == 0,
        lambda k: frac(np.prod(range(1, 80))) == 0,
        lambda k: frac(np.power(2, 64)) == 0,
        lambda k: array(np.cumprod(np.full(70, 2)) % 7)[-1] == 0,
        lambda k: array(1 << np.array([64])).sum() == 0,
        lambda k: array(np.arange(256, 257).astype(np.int8)).sum() == 0,
        lambda k: array(POWERS % 3).sum() > 1,
    ],
)
def test_integers_that_numpy_would_wrap_prove_nothing_false(wrapped):
    report = verify(claim(k=integers(0, 1))(wrapped))
    assert report.verdict == "refuted" or (report.verdict == "passed" and "outside the language" in report.unproved)


def test_integers_that_it_did_not_are_exact():
    geometric = claim(n=integers(1, 62))(lambda n: array(2 ** np.arange(int(n))).sum() == 2**n - 1)
    assert verify(geometric).verdict == "proved"


@pytest.mark.parametrize(
    "code",
    [
        "np.add.reduce(x, initial=0)",
        "np.sum(x, where=[True, False])",
        "np.cumsum(x, dtype=int)",
        "np.full_like(x, 2, dtype=bool)",
        "np.add(x, x, casting='unsafe')",
        "x.sum(axis=1)",
        "np.linalg.norm(np.outer(x, x), axis=3)",
    ],
)
def test_a_keyword_is_refused_unless_its_meaning_is_kept(code):
    with pytest.raises(InputError):
        eval(code, {"np": np, "x": array([1, 2])})


@pytest.mark.parametrize("name", [name for name, value in vars(disguises).items() if isinstance(value, Claim)])
def test_what_python_does_on_numbers_is_not_lost_on_symbols(name):
    report = verify(replace(getattr(disguises, name), probes=0), examples=5)
    if name.startswith("holds_"):
        assert report.verdict != "refuted"
    else:
        assert (report.verdict == "proved") == name.startswith("true_"), report.unproved


@pytest.mark.parametrize(
    "body",
    [
        lambda n: frac(np.int64(2) ** int(n)) < 1000,
        lambda n: array(np.linalg.matrix_power([[2, 0], [0, 2]], int(n))).sum() < 1000,
        lambda n: frac((2 * np.ones(int(n)).astype(int)).prod()) < 1000,
        lambda n: frac(np.r_[1 : int(n) + 1].prod()) == 0,
        lambda n: np.linalg.matrix_rank(np.vander(np.arange(1, 15))) < n - 52,
        disguises.importing_numpy,
    ],
)
def test_every_way_to_numpys_integers_is_exact_or_outside(body):
    report = verify(claim(n=integers(66, 66))(body))
    assert report.verdict == "refuted" or (report.verdict == "passed" and "np.r_" in report.unproved)


def test_integers_are_exact_in_a_module_that_the_claim_imports_as_it_runs():
    def wrapped(k):
        from tests.verdicts.powers import power_of_two

        return power_of_two(k) <= k

    assert verify(claim(k=integers(64, 66))(wrapped)).verdict == "refuted"
