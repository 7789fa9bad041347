import json
import os
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from exactlp.cli import main

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, suppress_health_check=HealthCheck)
settings.load_profile("seeded")
pytest_plugins = ["pytester"]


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
