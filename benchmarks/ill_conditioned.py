"""The exact solver on ill-conditioned LPs, beside QSopt_ex's `esolver` (Debian: qsopt-ex). Each is a whole process."""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

from common import timed
from exact_solver import CAP, esolver
from hard_problems import named

import exactlp

DENSE = {
    "optimal": "minimax:15 minimax:16 minimax:20 minimax:30 minimax:12x1000 moment:20 moment:25 moment:30 "
    "hilbert:40 hilbert:60 hilbert:80",
    "infeasible": "minimax_infeasible:20 moment_infeasible:25 hilbert_infeasible:40",
    "unbounded": "moment_unbounded:25 hilbert_unbounded:40",
}
DENSE_ALONE = ("minimax:50", "moment:50")
SPARSE_FAMILIES, SPARSE_SIZES = ("reachability", "expected_cost", "ruin"), (100, 200, 400)
LARGE_SIZE, TIME_LIMIT = 1500, 5
PEER_ANSWERS = (b"Problem Solved Exactly", b"Problem Is Infeasible", b"Problem Is Unbounded")


@contextmanager
def written(name):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "problem.mps")
        exactlp.write_problem(named(name), path)
        yield path


def solve(path, *flags):
    command = [sys.executable, "-m", "exactlp", "solve", path, "--json", *flags]
    ran, seconds = timed(subprocess.run, command, capture_output=True, check=False)
    if not ran.stdout:
        sys.exit(ran.stderr.decode())
    return json.loads(ran.stdout), seconds


def measure(name, status="optimal", with_peer=True):
    theirs, remark = None, ""
    with written(name) as path:
        answer, ours = solve(path)
        if with_peer:
            ran, seconds = timed(esolver, path)
            theirs = min(CAP, seconds)
            has_answer = ran is not None and any(each in ran.stdout + ran.stderr for each in PEER_ANSWERS)
            remark = f"   esolver {theirs:6.2f} s" + ("" if has_answer else ", with no answer")
    if not (answer["certified"] and answer["status"] == status):
        sys.exit(f"{name}: {answer['status']}, not a certified {status}")
    print(f"{name:22} {status:10} {ours:6.2f} s{remark}", flush=True)
    return ours, theirs


def print_total(times):
    ours, theirs = map(sum, zip(*times, strict=True))
    print(f"total {ours:.1f} s against {theirs:.1f} s: {ours / theirs:.3f}")


def dense():
    times = {name: measure(name, status) for status, names in DENSE.items() for name in names.split()}
    for name in DENSE_ALONE:
        measure(name, with_peer=False)
    print_total(times.values())
    print("slower than twice the peer plus 0.5 s:", [name for name, (a, b) in times.items() if a > 2 * b + 0.5])


def sparse():
    for family in SPARSE_FAMILIES:
        print_total([measure(f"{family}:{size}") for size in SPARSE_SIZES])


def large():
    measure(f"reachability:{LARGE_SIZE}", with_peer=False)
    print(f"peak memory {resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss >> 10} MB")
    for family in SPARSE_FAMILIES:
        with written(name := f"{family}:{LARGE_SIZE}") as path:
            answer, seconds = solve(path, "--time-limit", str(TIME_LIMIT))
        print(f"{name:22} {answer['status']:10} {seconds:6.2f} s with --time-limit {TIME_LIMIT}", flush=True)


def main():
    parts = {"large": large, "sparse": sparse, "dense": dense}  # the peak memory is of all processes so far
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts, help="run one part")
    only = parser.parse_args().only
    for name, part in parts.items():
        if only in (None, name):
            part()


if __name__ == "__main__":
    main()
