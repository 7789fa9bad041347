"""The exact solver on ill-conditioned LPs, beside QSopt_ex's `esolver` (Debian: qsopt-ex). Each is a whole process."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from common import timed
from exact_solver import CAP, esolver
from hard_problems import named

import exactlp

COMPARED = {
    "optimal": "minimax:15 minimax:16 minimax:20 minimax:30 minimax:12x1000 moment:20 moment:25 moment:30 "
    "hilbert:40 hilbert:60 hilbert:80",
    "infeasible": "minimax_infeasible:20 moment_infeasible:25 hilbert_infeasible:40",
    "unbounded": "moment_unbounded:25 hilbert_unbounded:40",
}
ALONE = ("minimax:50", "moment:50")


def measure(name, status, with_peer=True):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "problem.mps")
        exactlp.write_problem(named(name), path)
        command = [sys.executable, "-m", "exactlp", "solve", path, "--json"]
        ran, ours = timed(subprocess.run, command, capture_output=True, check=True)
        theirs = min(CAP, timed(esolver, path)[1]) if with_peer else None
    answer = json.loads(ran.stdout)
    if not (answer["certified"] and answer["status"] == status):
        sys.exit(f"{name}: {answer['status']}, not a certified {status}")
    print(f"{name:22} {status:10} {ours:6.2f} s" + (f"   esolver {theirs:6.2f} s" if with_peer else ""), flush=True)
    return ours, theirs


def main():
    times = {name: measure(name, status) for status, names in COMPARED.items() for name in names.split()}
    for name in ALONE:
        measure(name, "optimal", with_peer=False)
    ours, theirs = map(sum, zip(*times.values(), strict=True))
    print(f"total {ours:.1f} s against {theirs:.1f} s: {ours / theirs:.3f}")
    print("slower than twice the peer plus 0.5 s:", [name for name, (a, b) in times.items() if a > 2 * b + 0.5])


if __name__ == "__main__":
    main()
