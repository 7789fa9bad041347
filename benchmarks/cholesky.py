"""A dense 50 x 50 root-free Cholesky factorisation in bfloat16, beside the same loop on MPFR objects."""

import gmpy2
import numpy as np
from common import timed

from exactlp import get_field
from exactlp.fields.hardware import ColumnLdl
from exactlp.fields.ldl import PivotRule
from exactlp.fields.pattern import analyse

N = 50


def on_objects(matrix):
    with gmpy2.context(precision=8, emax=128, emin=-132, subnormalize=True):
        rows = [[gmpy2.mpfr(value) for value in row[: i + 1]] for i, row in enumerate(matrix.tolist())]
        for k in range(N):
            reciprocal, undivided = 1 / rows[k][k], {j: rows[j][k] for j in range(k + 1, N)}
            for i in range(k + 1, N):
                row = rows[i]
                row[k] = multiplier = row[k] * reciprocal
                for j in range(k + 1, i + 1):
                    row[j] -= multiplier * undivided[j]
    return [[float(rows[i][k]) for i in range(k + 1, N)] for k in range(N)]


def main():
    field, B = get_field("bfloat16"), np.random.default_rng(0).normal(size=(N, 3 * N))
    matrix, upper = field.columns.round(B @ B.T), np.triu_indices(N)
    given = analyse(*upper, N, range(N)), matrix[upper], PivotRule(field.number(0), field.number(field.epsilon), False)
    assert [column.tolist() for column in ColumnLdl(field, *given).columns] == on_objects(matrix)
    pairs = [(timed(ColumnLdl, field, *given)[1], timed(on_objects, matrix)[1]) for _ in range(30)]
    ours, theirs = map(min, zip(*pairs, strict=True))
    print(f"{1000 * ours:.2f} ms against {1000 * theirs:.2f} ms, with the same bits: {theirs / ours:.1f} times as fast")


if __name__ == "__main__":
    main()
