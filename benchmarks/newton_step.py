"""One Newton step on a dense 50 x 100 problem at 256 bits, beside the same step on mpmath.matrix."""

import random

import mpmath
from common import timed
from gmpy2 import mpq

from exactlp import get_field
from exactlp.base.sparse import SparseMatrix
from exactlp.methods.short_step import newton_direction


def plain_direction(A, x, z, sigma):
    n = len(x)
    mu = mpmath.fdot(x, z) / n
    w = [sigma * mu - x[j] * z[j] for j in range(n)]
    ratios = [x[j] / z[j] for j in range(n)]
    scaled = mpmath.matrix([[A[i, j] * ratios[j] for j in range(n)] for i in range(A.rows)])
    dy = -mpmath.cholesky_solve(scaled * A.T, A * mpmath.matrix([w[j] / z[j] for j in range(n)]))
    dz = -(A.T * dy)
    return [(w[j] - x[j] * dz[j]) / z[j] for j in range(n)]


def main():
    draw, field = random.Random(0), get_field("mp:256")
    *rows, x, z = ([mpq(draw.randint(1, 999), 997) for _ in range(100)] for _ in range(52))
    ours = field, field.matrix(SparseMatrix.from_dense(rows, 100)), field.array(x), field.array(z), field.number("0.9")
    mpmath.mp.prec = 256
    theirs = mpmath.matrix(field.array(rows).tolist()), *([mpmath.mpf(v) for v in part] for part in ours[2:4]), ours[4]
    pairs = [(timed(newton_direction, *ours), timed(plain_direction, *theirs)) for _ in range(7)]
    (direction, _), (dx, _) = pairs[0]
    assert max(abs(a - b) for a, b in zip(direction.x, dx, strict=True)) < 1e-65
    fast, slow = (min(pair[side][1] for pair in pairs) for side in (0, 1))
    print(f"{1000 * fast:.1f} ms against {1000 * slow:.0f} ms: {slow / fast:.1f} times as fast")


if __name__ == "__main__":
    main()
