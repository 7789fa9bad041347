"""The examples in the manual run, and show what it says. Blocks marked `sh` take too long, and are left out."""

import doctest
import re
import shlex
from pathlib import Path

import pytest

import exactlp
import exactlp.claims
from exactlp.claims.catalogue import registered_claims
from tests.support import ROOT, with_slow, with_source

PAGES = {
    path.name: path.read_text(encoding="utf-8")
    for path in (ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md")))
}
BLOCK = re.compile(r"^```(python|pycon|console)(?: file=(\S+))?\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", with_slow([name for name, text in PAGES.items() if BLOCK.search(text)], "claims.md"))
def test_examples(page, cli):
    for kind, filename, code in BLOCK.findall(PAGES[page]):
        if filename:
            Path(filename).write_text(code)
        elif kind == "python":
            exec(with_source(code), {"__name__": "example"})
        elif kind == "pycon":
            assert not doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(code, {}, page, page, 0)).failed
        else:
            for command, *shown in (part.splitlines() for part in code.split("$ exactlp ")[1:]):
                outcome = cli(*shlex.split(command))
                assert outcome.code == ("REFUTED" in code or "overflow" in code), outcome.err
                assert all(
                    " ".join(line.removesuffix("...").split()) in " ".join(outcome.out.split()) for line in shown
                )


def test_every_claim_is_listed():
    for name, claim in registered_claims().items():
        assert f"`{name}`" in PAGES["errata.md" if claim.refuted else "catalogue.md"]


def test_the_public_names_exist_and_ci_runs_the_readmes_command():
    assert all(getattr(package, name) for package in (exactlp, exactlp.claims) for name in package.__all__)
    assert re.search(r"^python3 .*pytest.*$", PAGES["README.md"], re.MULTILINE)[0] in (ROOT / ".ci" / "run").read_text()
