"""A dense 200 x 400 LP: its standard form beside its exact solve, and its products beside numpy and ml_dtypes."""

import argparse
import operator
from fractions import Fraction
from statistics import median

import ml_dtypes
import numpy as np
from common import timed

import exactlp
from exactlp.forms import to_standard_form

PEERS = {"e4m3": ml_dtypes.float8_e4m3fn, "bfloat16": ml_dtypes.bfloat16, "float16": np.float16, "float32": np.float32}


def dense_problem(draw, height, width):
    """With two-digit data, a feasible point and a bounded objective."""
    A = draw.integers(-99, 100, (height, width))
    x, cost = draw.integers(0, 3, width), draw.integers(1, 100, width)
    hundredths = np.vectorize(lambda value: Fraction(int(value), 100))
    return exactlp.problem_from_arrays(hundredths(cost), A_eq=hundredths(A), b_eq=hundredths(A @ x))


def by_peer(A, B):
    """Each product and each sum is rounded, in the same order. For a vector, one call of numpy makes all the sums."""
    if B.ndim == 1:
        return np.add.accumulate(A * B, axis=1)[:, -1]
    total = A[:, :1] * B[0]
    for k in range(1, len(B)):
        total += A[:, k : k + 1] * B[k]
    return total


def by_peer_in_a_loop(A, x):
    columns = np.ascontiguousarray(A.T) * x[:, None]
    for column in columns[1:]:
        columns[0] += column
    return columns[0]


def seconds(function, *arguments):
    return median(timed(function, *arguments)[1] for _ in range(7))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=200)
    height, draw = parser.parse_args().rows, np.random.default_rng(0)
    problem = dense_problem(draw, height, 2 * height)
    ours, peer = timed(to_standard_form, problem)[1], timed(exactlp.solve, problem)[1]
    print(f"standard form {ours:.2f} s, exact solve {peer:.2f} s, ratio {ours / peer:.2f}")
    A, x = (draw.integers(-99, 100, shape) / 100 for shape in ((height, 2 * height), 2 * height))
    for name, dtype in PEERS.items():
        field, their_A, their_x = exactlp.get_field(name), A.astype(dtype), x.astype(dtype)
        our_A, our_x = field.array(their_A.astype(float)), field.array(their_x.astype(float))
        for title, right, theirs in (("A @ x", our_x, their_x), ("A @ A.T", our_A.T, their_A.T.copy())):
            result, first = timed(operator.matmul, our_A, right)
            assert np.array_equal(result.astype(float), by_peer(their_A, theirs).astype(float))
            ours = seconds(operator.matmul, our_A, right)
            peer = min(seconds(way, their_A, theirs) for way in (by_peer, by_peer_in_a_loop)[: 3 - right.ndim])
            print(f"{name:9}{title:8}{ours:.4f} s (first {first:.4f}), peer {peer:.4f}, ratio {ours / peer:.1f}")


if __name__ == "__main__":
    main()
