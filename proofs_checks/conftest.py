"""Lets pytest collect the topic modules, whose names do not start with test_."""

from pathlib import Path

import pytest

from proofs_checks import TOPICS


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Module | None:
    if file_path.suffix == ".py" and file_path.stem in TOPICS and not parent.session.isinitpath(file_path):
        return pytest.Module.from_parent(parent, path=file_path)
    return None
