"""Time against size: for reading, for a banded problem, and for a number of instances. And memory on stocfor3."""

import resource
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from common import netlib_arguments, timed

import exactlp
from exactlp.claims import verify_all


def compare(label, small, large):
    first, second = min(timed(small)[1] for _ in range(3)), timed(large)[1]
    print(f"{label}: {first:.2f} s, and {second:.2f} s at ten times the size: {second / first:.1f}", flush=True)


def main():
    options = netlib_arguments(__doc__).parse_args()
    command = ["solve", options.folder / "feasible" / "stocfor3.mps.gz", "--method", "predictor-corrector"]
    subprocess.run([sys.executable, "-m", "exactlp", *command], check=True, capture_output=True)
    print(f"stocfor3, whole process: {resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss >> 10} MB")
    problems = [exactlp.read_problem(f"banded:{n}") for n in (20_000, 200_000)]
    compare(
        "predictor-corrector, 20,000 rows", *(partial(exactlp.solve, each, "predictor-corrector") for each in problems)
    )
    with tempfile.TemporaryDirectory() as folder:
        for kind in ("mps", "lp"):
            paths = [Path(folder, f"{size}.{kind}") for size in ("small", "large")]
            for problem, path in zip(problems, paths, strict=True):
                exactlp.write_problem(problem, path)
            compare(f"reading {kind}, 100,000 non-zeros", *(partial(exactlp.read_problem, path) for path in paths))
        paths = [Path(folder, f"{n}.json") for n in (100_000, 1_000_000)]
        for path in paths:
            multipliers = {f"r{i}": f"{i}/7" for i in range(int(path.stem))}
            exactlp.write_certificate(exactlp.Certificate("infeasible", y=multipliers), path)
        compare("reading a certificate, 100,000 entries", *(partial(exactlp.read_certificate, path) for path in paths))
    compare("lemma_3_11, 1,000 instances", *(partial(verify_all, "lemma_3_11", examples=n) for n in (1000, 10_000)))


if __name__ == "__main__":
    main()
