"""Sweeps in this checkout beside another, such as `git worktree add ../before cbcdaa0`.

CPU seconds, as the sum over the rows of the least time that each took in any turn; and whether the rows are the same.
"""

import argparse
import contextlib
import io
import json
import os
import subprocess
import sys
import time
from itertools import pairwise
from pathlib import Path

HERE = Path(__file__).resolve()
EXAMPLE = f"{HERE.parents[1] / 'examples' / 'mizuno_todd_ye.py'}::predictor_corrector"
DENSE, EXACT = f"{HERE}::affine_scaling", f"{HERE}::elimination"
SWEEPS = {
    "simplex": ("hilbert:6..14", "simplex", "float32,24,53,113,rational"),
    "predictor-corrector": ("hilbert:4..6", "predictor-corrector", "bfloat16,float32,24,53,113"),
    "karmarkar, short-step": ("hilbert:3", "karmarkar,short-step", "bfloat16,24,53"),
    "a user's, sparse": ("hilbert:3..4", EXAMPLE, "float32,53,113"),
    "a user's, dense and printing": ("hilbert:4..6", DENSE, "float32,53,113"),
    "a user's, in rationals": ("hilbert:20..30", EXACT, "rational"),
}


def affine_scaling(problem, field, tolerance):
    from exactlp import Estimate

    A, b, c = map(field.array, (problem.matrix.to_dense(), problem.row_upper, problem.cost))
    x = field.full(len(c), 0)
    for _ in range(40):
        slack = b - A @ x
        dx = field.solve((A.T / (slack * slack)) @ A, c)
        x = x + 0.5 * dx / abs(A @ dx / slack).max()
        print(float(c @ x))
        yield Estimate(x, A @ dx / (slack * slack))


def elimination(problem, field, tolerance):
    """Gauss-Jordan, entry by entry: the worst case for numbers that report what is done with them."""
    from exactlp import Estimate

    rows = field.array([[*row, b] for row, b in zip(problem.matrix.to_dense(), problem.row_upper, strict=True)])
    for k in range(len(rows)):
        rows[k] = rows[k] / rows[k, k]
        for i in range(len(rows)):
            if i != k:
                rows[i] = rows[i] - rows[k] * rows[i, k]
    yield Estimate(rows[:, -1], rows[:, -1])


def measure(name):
    import exactlp

    marks = []
    with contextlib.redirect_stdout(io.StringIO()):
        exactlp.sweep(*SWEEPS[name])  # loads the libraries
        rows = exactlp.sweep(*SWEEPS[name], progress=lambda *_: marks.append(time.process_time()))
    results = [[row[key] for key in ("status", "iterations", "error", "gap")] for row in rows]
    print(json.dumps([[end - start for start, end in pairwise(marks)], results]))


def measured_in(checkout, name):
    environment = os.environ | {"PYTHONPATH": str(checkout), "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, str(HERE), "--measure", name]
    return json.loads(subprocess.run(command, env=environment, capture_output=True, check=True).stdout)


def least_total(turns):
    return sum(map(min, zip(*turns, strict=True)))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, nargs="?", help="the other checkout")
    parser.add_argument("--turns", type=int, default=5)
    parser.add_argument("--measure", choices=SWEEPS, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.measure:
        return measure(options.measure)
    if not options.other:
        parser.error("name the other checkout")
    checkouts = HERE.parents[1], options.other.resolve()
    for name in SWEEPS:
        turns = [[measured_in(checkout, name) for checkout in checkouts] for _ in range(options.turns)]
        ours, theirs = (least_total([times for times, _ in runs]) for runs in zip(*turns, strict=True))
        (_, our_rows), (_, their_rows) = turns[0]
        comparison = f"{ours:.2f} s against {theirs:.2f} s: {ours / theirs:.2f}"
        print(f"{name}: {comparison}; same rows: {our_rows == their_rows}", flush=True)
    return None


if __name__ == "__main__":
    main()
