"""The exact solver, reading and checking included, beside QSopt_ex's `esolver` (Debian: qsopt-ex)."""

import gzip
import resource
import subprocess
import sys
import tempfile
import warnings
from contextlib import suppress
from pathlib import Path

from common import netlib, netlib_arguments, shifted_geometric_mean, timed

import exactlp
from exactlp.base.rationals import to_rational

CAP = 60


def esolver(path):
    with suppress(subprocess.TimeoutExpired):
        return subprocess.run(["esolver", path], capture_output=True, timeout=CAP, cwd=path.parent, check=False)


def is_right(name, solution, known):
    allowance = abs(known) / 10**30 if name == "pilot87" else 0  # published only as a decimal of 31 digits
    return solution.status == "optimal" and (known is None or abs(to_rational(solution.objective) - known) <= allowance)


def main():
    parser = netlib_arguments(__doc__)
    parser.add_argument("--alone", action="store_true", help="leave out the peer, and the cap")
    parser.add_argument("--infeasible", action="store_true", help="the infeasible collection")
    options = parser.parse_args()
    warnings.simplefilter("ignore", exactlp.InputWarning)
    exactlp.solve("hilbert:2")
    ours, theirs, wrong = [], [], []
    infeasible = [(path.name.split(".")[0], path, 0, None) for path in sorted(options.folder.glob("infeasible/*.gz"))]
    for name, path, _, known in infeasible if options.infeasible else netlib(options):
        with tempfile.TemporaryDirectory() as folder:
            plain = Path(folder, f"{name}.mps")
            plain.write_bytes(gzip.decompress(path.read_bytes()))
            solution, seconds = timed(exactlp.solve, plain, time_limit=None if options.alone else CAP)
            ours.append(seconds)
            theirs.append(0 if options.alone else min(CAP, timed(esolver, plain)[1]))
        right = solution.status == "infeasible" if options.infeasible else is_right(name, solution, known)
        wrong += [] if solution.certified and right else [name]
        print(f"{name:10} {solution.status:10} {ours[-1]:7.3f} s   esolver {theirs[-1]:7.3f} s", flush=True)
    print(f"certified and equal to the known answer: {len(ours) - len(wrong)} of {len(ours)} {' '.join(wrong)}")
    print(f"longest {max(ours):.1f} s, peak memory {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10} MB")
    for label, measure in (("total", sum), ("shifted geometric mean", shifted_geometric_mean)):
        ratio = "" if options.alone else f" against {measure(theirs):.3f} s: {measure(ours) / measure(theirs):.3f}"
        print(f"{label} {measure(ours):.3f} s{ratio}")
    command = [sys.executable, "-m", "exactlp", "solve", options.folder / "feasible" / "afiro.mps.gz"]
    whole = sorted(timed(subprocess.run, command, capture_output=True, check=True)[1] for _ in range(5))
    print(f"afiro, whole process, median of 5: {whole[2]:.2f} s")


if __name__ == "__main__":
    main()
