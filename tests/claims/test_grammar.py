"""Random claims, against Python's own evaluation of the same text in Fractions.

EXACTLP_GRAMMAR=FIRST:LAST runs other seeds.
"""

import math
import os
from fractions import Fraction
from itertools import product
from random import Random

import numpy as np
import pytest

import exactlp.claims as ours
from exactlp.claims import claim, dimensions, integers, reals, vectors, verify

SEEDS = range(*map(int, os.environ.get("EXACTLP_GRAMMAR", "0:30").split(":")))
GRAMMAR = {
    "N": [
        "x", "y", "k", "x", "y", "C", "C", "(N + N)", "(N - N)", "(N * N)", "(N / N)", "N**2", "abs(N)", "max(N, N)",
        "minimum(N, N)", "(N if R else N)", "pick(R, lambda: N, lambda: N)", "floor(N)", "(k % 3)", "(N * (R))", "V.sum()",
        "(V @ V)", "norm(V, 1)", "maximum(V)", "V[0]", "V[-1]", "frac(len(v))", "(M).sum()", "(0 if k in {2, 5} else N)",
    ],
    "V": ["v", "v", "w", "w", "(V + V)", "(V * V)", "(V * N)", "abs(V)", "maximum(V, N)", "np.where(M, V, V)", "V[::-1]"],
    "M": ["V > N", "V <= V", "V == 0", "(M) & (M)", "(M) | (M)", "~(M)", "(M) != (M)"],
    "R": [
        "N < N", "N <= N", "N >= N", "N >= N - 5", "N**2 >= -N**2", "N == N", "N != N", "(R) & (R)", "(R) | (R)", "negated(R)",
        "(R) == (R)", "(R) != (R)", "(R) ^ (R)", "((R) and (R))", "((R) or (R))", "(not (R))", "(N < N <= N)",
        "guarded(R, lambda: R)", "iff(R, R)", "(M).all()", "(M).any()", "np.any(M)", "all(M)",
    ],
    "C": ["frac(0)", "frac(1)", "frac(2)", "frac(-1)", "frac(1, 2)", "frac(3)"],
}  # fmt: skip
LEAVES = {"N": 7, "V": 4, "M": 3, "R": 7, "C": 6}
"""The first so many of each kind end the recursion."""


def text(random, kind, depth):
    template = random.choice(GRAMMAR[kind][: None if depth > 0 else LEAVES[kind]])
    return "".join(text(random, c, depth - 1) if c in GRAMMAR else c for c in template)


def source(random):
    lines = []
    for _ in range(random.randint(0, 2)):
        relation, other = (text(random, "R", random.randint(0, 2)) for _ in range(2))
        lines += random.choice(
            [[f"assume({relation})"], [f"yield ({relation}) | ({other})"], [f"if {relation}:", f"    yield {other}"]]
        )
    last = text(random, "R", random.randint(1, 3))
    if random.random() < 0.5:  # so that enough of them are true
        lines, last = [f"assume({last})", *lines], random.choice([last, f"({last}) | ({text(random, 'R', 1)})"])
    return (
        "def statement(x, y, k, v, w):\n    yield ()\n"
        + "".join(f"    {line}\n" for line in lines)
        + f"    return {last}\n"
    )


class Unmet(Exception):
    pass


def plain_assume(condition):
    if not condition:
        raise Unmet


PLAIN = {
    "np": np,
    "frac": Fraction,
    "assume": plain_assume,
    "floor": lambda t: Fraction(math.floor(t)),
    "minimum": min,
    "maximum": lambda a, *b: np.maximum(a, *b) if b else max(a),
    "norm": lambda a, _: sum(abs(a)),
    "iff": lambda a, b: a == b,
    "negated": lambda a: not a,
    "guarded": lambda a, b: not a or b(),
    "pick": lambda test, a, b: a() if test else b(),
}
OURS = {name: getattr(ours, name) for name in ours.__all__} | {
    "np": np,
    "negated": lambda a: not a if isinstance(a, bool) else ~a,
    "guarded": lambda a, b: ours.implies(a, b()),
    "pick": lambda test, a, b: np.where(test, a(), b()),
}


def truth(function, x, y, k, v, w):
    """False if a statement is, or else None if something is undefined."""
    run = function(x, y, Fraction(k), np.array(v, dtype=object), np.array(w, dtype=object))
    try:
        with np.errstate(all="raise"):
            while True:
                if not np.all(next(run)):
                    return False
    except StopIteration as end:
        return bool(end.value)
    except Unmet:
        return True
    except (ZeroDivisionError, FloatingPointError):
        return None


def defined(code, names):
    scope = dict(names)
    exec(code, scope)
    return scope["statement"]


@pytest.mark.parametrize("seed", SEEDS)
def test_no_false_claim_is_proved_and_no_true_one_refuted(seed):
    random = Random(seed)
    code = source(random).replace(").sum()", ").sum() * frac(1)")
    size = dimensions(2, random.choice([3, None]))
    made = claim(x=reals(-2, 2), y=reals(0), k=integers(0), v=vectors(size), w=vectors(size, 0, 1), probes=30)
    report, plain = verify(made(defined(code, OURS)), examples=25, seed=seed), defined(code, PLAIN)
    if report.verdict == "refuted" and "sqrt" not in str(report.counterexample):
        exact = {
            name: np.vectorize(Fraction, otypes=[object])(value)[()] for name, value in report.counterexample.items()
        }
        assert truth(plain, **exact) is not True, code
    if report.verdict == "proved":
        halves = [Fraction(k, 2) for k in range(-4, 5)]
        for x, y, k in product(halves, [*halves[4:], Fraction(50)], range(7)):
            n = random.randint(2, 3)
            v, w = random.choices(halves, k=n), random.choices(halves[4:7], k=n)
            assert truth(plain, x, y, k, v, w) is not False, code
