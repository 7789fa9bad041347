"""Proofs that are saved beside their claims."""

import json
import lzma
import shutil
from pathlib import Path

import pytest

from exactlp.claims.catalogue import registered_claims
from exactlp.claims.proofs import attempts, saved
from exactlp.claims.proofs.attempts import ProofFinder
from exactlp.search.stages import Search
from tests.support import ROOT

STORED = ROOT / "tests" / "stored" / "saved-proofs-1"
SOURCE = (STORED / "lemmas.py").read_text()
LISTED = (ROOT / "docs" / "catalogue.md").read_text()
PROVED = [name for name in registered_claims() if f"| `{name}` | every " in LISTED]


@pytest.fixture(autouse=True)
def no_cache(monkeypatch):
    monkeypatch.setenv("EXACTLP_CACHE", "")
    monkeypatch.setattr(attempts, "derived", {})


@pytest.fixture
def verified(cli, monkeypatch):
    """Gives the reports, and the ids whose proofs were searched for."""
    derive = ProofFinder._derive

    def noting(self, claim, *more):
        with open("searched", "a") as log:
            print(claim.id, file=log)
        return derive(self, claim, *more)

    def run(source, *more):
        Path("lemmas.py").write_text(source)
        Path("searched").write_text("")
        attempts.derived.clear()
        reports = cli("verify", "lemmas.py", "--examples", 10, "--json", *more).json["claims"]
        return {each["id"]: each for each in reports}, set(Path("searched").read_text().split())

    monkeypatch.setattr(ProofFinder, "_derive", noting)
    return run


def rewrite(change):
    path = Path("lemmas.proofs.xz")
    header, *rows = map(json.loads, lzma.decompress(path.read_bytes()).splitlines())
    change(header, {row["id"]: row for row in rows})
    path.write_bytes(lzma.compress("\n".join(map(json.dumps, [header, *rows])).encode()))


def test_a_saved_proof_gives_the_same_report_with_no_search_and_no_hunt(verified, monkeypatch):
    first, searched = verified(SOURCE, "--save-proofs")
    assert searched == {"square", "mean"}
    monkeypatch.setattr(Search, "go_far", None)
    monkeypatch.setattr(Search, "optimise_small", None)
    assert verified(SOURCE) == (first, set())
    assert [(each["verdict"], each["instances"]) for each in first.values()] == [("proved", 10)] * 2


def test_version_1_opens(verified):
    shutil.copy(STORED / "lemmas.proofs.xz", ".")
    reports, searched = verified(SOURCE)
    assert {each["verdict"] for each in reports.values()} == {"proved"} and not searched


def test_only_what_changed_is_found_again(verified):
    first, _ = verified(SOURCE, "--save-proofs")
    before = Path("lemmas.proofs.xz").read_bytes()
    moved, searched = verified("\n\n" + SOURCE, "--save-proofs")
    assert not searched and Path("lemmas.proofs.xz").read_bytes() == before
    assert moved["mean"]["lines"][0]["line"] == first["mean"]["lines"][0]["line"] + 2
    assert verified(SOURCE.replace("y @ y) / 2", "y @ y) / 2 + 1"))[1] == {"mean"}
    assert verified(SOURCE.replace("y @ y) / 2", "y @ y) / 3"))[0]["mean"]["verdict"] == "refuted"


@pytest.mark.parametrize(
    "change",
    [
        lambda _, rows: rows["square"].update(theorem=rows["mean"]["theorem"]),
        lambda _, rows: rows["square"].update(
            theorem=json.dumps(json.loads(rows["square"]["theorem"]) | {"steps": []})
        ),
        lambda _, rows: rows["square"].update(theorem=[]),
        lambda _, rows: rows["square"]["cases"][0][0].update(text=7),
        lambda header, _: header.update(version=99),
    ],
)
def test_what_the_checker_refuses_or_cannot_be_read_is_found_again(verified, change):
    verified(SOURCE, "--save-proofs")
    rewrite(change)
    reports, searched = verified(SOURCE)
    assert "square" in searched and reports["square"]["verdict"] == "proved"


def test_saving_one_claim_keeps_the_others_and_drops_what_is_gone(verified, cli):
    verified(SOURCE, "--save-proofs")
    assert "up to date" in cli("verify", "lemmas.py::square", "--save-proofs").err
    verified(SOURCE.replace("mean", "average"), "--save-proofs")
    rewrite(lambda _, rows: list(rows) == ["average", "square"] or pytest.fail(str(list(rows))))


def test_a_file_that_is_not_ours_is_not_overwritten(verified, cli):
    verified(SOURCE)
    Path("lemmas.proofs.xz").write_text("notes")
    outcome = cli("verify", "lemmas.py", "--save-proofs")
    assert outcome.code == 2 and "holds no saved proofs" in outcome.err
    assert Path("lemmas.proofs.xz").read_text() == "notes"


@pytest.mark.slow
def test_the_catalogue_ships_every_proof():
    recaller = ProofFinder(may_search=False)
    stale = [name for name in PROVED if recaller.prove(registered_claims()[name]).obstacle]
    assert len(PROVED) > 60 and not stale, "run `exactlp verify --save-proofs`"


@pytest.mark.slow
def test_each_of_them_is_found_afresh(monkeypatch):
    monkeypatch.setattr(saved, "recalled", lambda *_: None)
    finder = ProofFinder()
    assert not [name for name in PROVED if finder.prove(registered_claims()[name]).obstacle]
