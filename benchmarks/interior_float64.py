"""The predictor-corrector in float64, beside HiGHS's interior point without crossover. Reading is left out of both."""

import statistics
import warnings

import highspy
from common import netlib, netlib_arguments, timed

import exactlp
from exactlp.methods.run import run


def highs(path):
    solver = highspy.Highs()
    for option, value in {"output_flag": False, "solver": "ipm", "run_crossover": "off", "threads": 1}.items():
        solver.setOptionValue(option, value)
    solver.readModel(str(path))
    return timed(solver.run)[1], solver.getInfo().ipm_iteration_count


def main():
    options = netlib_arguments(__doc__).parse_args()
    warnings.simplefilter("ignore", exactlp.InputWarning)
    field = exactlp.get_field("float64")
    ours, theirs, unfinished, wrong = [], [], [], []
    for name, path, _, known in netlib(options):
        problem = exactlp.read_problem(path)
        result, seconds = timed(run, problem, "predictor-corrector", field)
        error = float(abs(problem.objective(result.point.x) / known - 1))
        if result.status != "optimal" or error > 1e-7:
            (wrong if result.status == "optimal" else unfinished).append(name)
        ours.append((seconds, result.iterations))
        theirs.append(highs(path))
        print(f"{name:10} {result.status:10} {seconds:7.3f} s {result.iterations:3} iterations, error {error:.0e}")
    print(f"within 1e-7: {len(ours) - len(wrong + unfinished)} of {len(ours)}; unfinished {unfinished}; wrong {wrong}")
    totals = [sum(seconds for seconds, _ in runs) for runs in (ours, theirs)]
    medians = [statistics.median(iterations for _, iterations in runs) for runs in (ours, theirs)]
    print(f"total {totals[0]:.1f} s against {totals[1]:.1f} s: {totals[0] / totals[1]:.2f}")
    print(f"median iterations {medians[0]} against {medians[1]}")


if __name__ == "__main__":
    main()
