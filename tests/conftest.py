import gc
import json
import os
import shutil
import tempfile
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from exactlp.claims.catalogue import registered_claims
from exactlp.cli import main

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, suppress_health_check=HealthCheck)
settings.load_profile("seeded")
QUICK = (
    "tests/base",
    "tests/certify",
    "tests/language/test_reader",
    "tests/language/test_tracer",
    "tests/notation",
    "tests/prover/test_tactics",
    "tests/reals/test_operations",
    "tests/reals/test_signs",
    "tests/search/test_search",
    "tests/verdicts/test_decision",
    "tests/verdicts/test_trust",
    "tests/fields/test_numpy",
    "tests/formats/test_reading",
    "tests/logic/test_axioms.py::test_an_axiom",
    "tests/logic/test_files",
    "tests/logic/test_rules",
    "tests/methods/test_leaks",
    "tests/test_imports",
)


@pytest.hookimpl(tryfirst=True)
def pytest_cmdline_main(config):
    """A whole run uses every core, if xdist is there; a selection starts faster without."""
    is_whole_run = not (config.option.keyword or config.option.file_or_dir or config.option.usepdb)
    if is_whole_run and getattr(config.option, "numprocesses", 0) is None and not hasattr(config, "workerinput"):
        config.option.numprocesses, config.option.dist = "auto", "worksteal"
    if is_whole_run and config.option.markexpr and config.option.claim_examples is None:
        config.option.claim_examples = 50  # `-m ""` takes all 200, and the slow tests


def pytest_configure(config):
    """One run shares the proofs that it finds, with its workers and subprocesses, and takes none from another.

    `pytest -k ID` is a user's question about one claim, and keeps the user's cache.
    """
    gc.set_threshold(100_000)  # as in a claim's own process: there are millions of small objects, and few cycles
    gc.freeze()
    if not hasattr(config, "workerinput") and config.option.keyword not in registered_claims():
        os.environ["EXACTLP_CACHE"] = folder = tempfile.mkdtemp()
        config.add_cleanup(lambda: shutil.rmtree(folder))


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.nodeid.startswith(QUICK) and not item.get_closest_marker("slow"):
            item.add_marker(pytest.mark.quick)


def pytest_ignore_collect(collection_path, config):
    """`pytest -k ID` asks for a claim, which takes less time to check than these tests take to import."""
    is_here = collection_path.is_relative_to(Path(__file__).parent) and not config.option.file_or_dir
    return (is_here and config.option.keyword in registered_claims()) or None


@pytest.fixture(scope="session")
def netlib():
    folder = Path(os.environ.get("EXACTLP_NETLIB", Path(__file__).parents[2] / "shared" / "netlib"))
    if not (folder / "optima.tsv").exists():
        pytest.skip("the Netlib files are absent; EXACTLP_NETLIB names their folder")
    return folder


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run a command line in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        return Outcome(main([str(word) for word in words]), *capsys.readouterr())

    return run
