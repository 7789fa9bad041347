"""What the benchmarks share. Each runs on one core, beside its peer, and prints a ratio."""

import argparse
import csv
import math
import os
import time
from pathlib import Path

from threadpoolctl import threadpool_limits

from exactlp.base.rationals import parse_rational

os.environ["EXACTLP_CACHE"] = ""  # or a second run would only replay proofs
LARGEST = ("qap12", "qap15", "dfl001")


def netlib_arguments(description):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("folder", type=Path, help="holds optima.tsv, feasible/NAME.mps.gz and infeasible/NAME.mps.gz")
    parser.add_argument("names", nargs="*", help="only these problems")
    return parser


def netlib(options):
    """The name, file, number of rows and known optimum (or None) of each chosen feasible problem."""
    csv.field_size_limit(1 << 24)
    with open(options.folder / "optima.tsv") as stream:
        for row in csv.DictReader(stream, delimiter="\t"):
            name, known = row["name"], row["objective"] or row["decimal"]
            if name in options.names if options.names else name not in LARGEST:
                path = options.folder / "feasible" / f"{name}.mps.gz"
                yield name, path, int(row["rows"]), parse_rational(known) if known else None


def timed(function, *arguments, **options):
    with threadpool_limits(1):
        started = time.perf_counter()
        result = function(*arguments, **options)
        return result, time.perf_counter() - started


def shifted_geometric_mean(seconds, shift=0.1):
    return math.exp(sum(math.log(each + shift) for each in seconds) / len(seconds)) - shift
