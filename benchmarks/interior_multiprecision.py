"""The predictor-corrector in mp:256 on the problems of up to 500 rows, beside the same method in float64."""

import warnings

from common import netlib, netlib_arguments, timed
from gmpy2 import log10

import exactlp
from exactlp.methods.run import run


def main():
    options = netlib_arguments(__doc__).parse_args()
    warnings.simplefilter("ignore", exactlp.InputWarning)
    runs = []
    for name, path, rows, known in netlib(options):
        if rows <= 500:
            problem = exactlp.read_problem(path)
            result, seconds = timed(run, problem, "predictor-corrector", exactlp.get_field("mp:256"))
            doubles = timed(run, problem, "predictor-corrector", exactlp.get_field("float64"))[1]
            digits = float(-log10(abs(problem.objective(result.point.x) / known - 1)))
            runs.append((digits if result.status == "optimal" else 0, seconds, doubles))
            print(
                f"{name:10} {result.status:10} {seconds:7.2f} s {result.iterations:3} iterations, {digits:.0f} digits",
                flush=True,
            )
    digits, seconds, doubles = zip(*runs, strict=True)
    print(f"30 digits on {sum(each >= 30 for each in digits)} of {len(runs)}; the fewest {min(digits):.0f}")
    print(f"longest {max(seconds):.0f} s; total {sum(seconds):.0f} s, {sum(seconds) / sum(doubles):.0f} times float64")


if __name__ == "__main__":
    main()
