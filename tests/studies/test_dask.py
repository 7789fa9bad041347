"""A real scheduler and two worker processes on loopback."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

from exactlp import sweep
from exactlp.base.parallel import dask_executor
from exactlp.claims import verify_all
from tests.studies.test_sweeps import timeless


@pytest.fixture
def cluster(tmp_path):
    distributed = pytest.importorskip("distributed", reason="needs the `dask` extra")

    def start(*words):
        command = [Path(sys.executable).with_name("dask"), *words, "--host", "127.0.0.1", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", tmp_path / "scheduler.json"]
        environment = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(tmp_path)}
        return subprocess.Popen(command, cwd=tmp_path, env=environment, stderr=subprocess.DEVNULL)

    processes = [start("scheduler", "--port", "0")]
    try:
        processes += [start("worker", "--nthreads", "1", "--no-nanny") for _ in range(2)]
        for _ in range(600):
            if (tmp_path / "scheduler.json").exists() and (tmp_path / "scheduler.json").read_text().endswith("}"):
                break
            time.sleep(0.1)
        address = json.loads((tmp_path / "scheduler.json").read_text())["address"]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
        yield address, processes[1]
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.slow
def test_losing_a_worker_midway_changes_nothing(cluster, cli):
    address, victim = cluster
    grid = "hilbert:2..7", "simplex,karmarkar", "24,53"
    with dask_executor(address) as executor:
        rows = sweep(*grid, executor=executor, progress=lambda done, total: done == 3 and victim.kill())
    assert victim.wait(timeout=10) < 0 and timeless(rows) == timeless(sweep(*grid))
    with pytest.importorskip("distributed").Client(address, set_as_default=False) as client:
        assert timeless(sweep("hilbert:2", *grid[1:], executor=client)) == timeless(rows[:4])
    ids = ["lemma_5_6_as_printed", "eq_5_23"]
    remote = cli("verify", *ids, "--scheduler", address, "--json").json["claims"]
    assert remote == [report.to_json() for report in verify_all(ids)]
