"""This checkout beside another, such as `git worktree add ../before c5852cb`. Whole processes, taken in turn."""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from common import timed
from parallel import SWEEP


def seconds(checkout, words):
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, *(folder if word == "DIR" else word for word in words)]
        environment = os.environ | {"PYTHONPATH": str(checkout)}
        return timed(subprocess.run, command, cwd=checkout, env=environment, capture_output=True, check=True)[1]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="the other checkout")
    parser.add_argument("folder", type=Path, nargs="?", help="of Netlib")
    options = parser.parse_args()
    tasks = {
        "pytest -k lemma_3_11": ["-m", "pytest", "-k", "lemma_3_11"],
        "the Hilbert sweep": ["-m", "exactlp", *SWEEP, "--jobs", "2", "--out", "DIR"],
    }
    if options.folder:
        netlib = ["benchmarks/exact_solver.py", str(options.folder.resolve()), "--alone"]
        tasks |= {"Netlib, the 95": netlib, "Netlib, infeasible": [*netlib, "--infeasible"]}
    checkouts = Path(__file__).resolve().parents[1], options.other.resolve()
    for name, words in tasks.items():
        pairs = [[seconds(checkout, words) for checkout in checkouts] for _ in range(3)]
        ours, theirs = map(statistics.median, zip(*pairs, strict=True))
        print(f"{name}: {ours:.1f} s against {theirs:.1f} s: {ours / theirs:.2f}", flush=True)


if __name__ == "__main__":
    main()
