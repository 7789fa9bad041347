"""Random programs and claims, against an evaluator of this file's own: Python and numpy on Fractions.

EXACTLP_GRAMMAR=FIRST:LAST runs other seeds.
"""

import ast
import functools
import itertools
import math
import os
import re
from fractions import Fraction
from random import Random
from types import SimpleNamespace

import numpy as np
import pytest

import exactlp.claims as ours
from exactlp.base.errors import InputError
from exactlp.claims import array, claim, dimensions, frac, integers, reals, vectors, verify
from exactlp.language.read_claims import read
from exactlp.language.trace import trace
from exactlp.reals.unknowns import Opaque
from tests.support import with_source

SEEDS = range(*map(int, os.environ.get("EXACTLP_GRAMMAR", "0:30").split(":")))
PROGRAMS_PER_SEED = 12
# N is a number, V a vector, M a mask, R a relation, C a constant, I a range, and E a number that may use i, a and b.
GRAMMAR = {
    "N": [
        "x", "y", "k", "s", "t", "C", "C", "(N + N)", "(N - N)", "(N * N)", "(N / N)", "N**2", "abs(N)", "max(N, N)",
        "minimum(N, N)", "(N if R else N)", "pick(R, lambda: N, lambda: N)", "floor(N)", "(k % 3)", "(N * (R))", "V.sum()",
        "(V @ V)", "norm(V, 1)", "maximum(V)", "V[0]", "V[-1]", "len(v)", "(1 / len(v))", "(M).sum()", "(0 if k in (2, 5) else N)",
        "int(N)", "math.ceil(N)", "(N // 2)", "2 ** -k", "twice(N)", "power(N, 2)", "Pair(N, N).total", "(Box(N) + Box(N)).value",
        "{'p': N, 'q': N}['q']", "[N, N][1]", "(lambda q: q + N)(N)", "table[1]", "functools.reduce(lambda p, q: p - q, (N, N))",
        "sum(E for i, (a, b) in enumerate(zip(V, V)))", "sum(i * N for i in I)", "math.prod(a + N for a in V)",
        "max(a * N for a in V)", "min([a - b for a, b in zip(V, V)])", "sum(a for a in V if a > N)", "sum(v[i] * w[j] for i in I for j in range(i))",
        "sum(b - a for a, b in itertools.pairwise(V))", "sum(map(twice, V))", "sum(i * a for i, a in enumerate(reversed(V), 1))",
        "len([a for a in V])", "[a + N for a in V][1]", "sum(a * V for a in V)[1]",
    ],
    "E": ["a", "b", "i", "(a * b)", "(E + N)", "(E * E)", "(E if a < b else N)", "max(E, 0)", "v[i]"],
    "I": ["range(k)", "range(len(v))", "range(1, len(v))", "range(2, k)", "range(len(v) - 1, -1, -1)"],
    "V": [
        "v", "u", "w", "z", "(V + V)", "(V * V)", "(V * N)", "abs(V)", "maximum(V, N)", "np.where(M, V, V)", "V.copy()", "V[:]",
        "np.ones(len(v))", "np.arange(len(v))", "np.array([E for i, (a, b) in enumerate(zip(V, V))])", "max(V, N)", "bumped(V)",
    ],
    "M": ["V > N", "V <= V", "V == 0", "(M) & (M)", "(M) | (M)", "~(M)", "(M) != (M)", "(N <= V <= N)", "((M) and (M))", "((M) or (M))", "(not (M))"],
    "R": [
        "N < N", "N <= N", "N >= N", "N >= N - 5", "N**2 >= -N**2", "N == N", "N != N", "(R) & (R)", "(R) | (R)", "~(R)",
        "(R) == (R)", "(R) != (R)", "(R) ^ (R)", "((R) and (R))", "((R) or (R))", "(not (R))", "(N < N <= N)",
        "guarded(R, lambda: R)", "iff(R, R)", "(M).all()", "(M).any()", "np.any(M)", "all(M)",
        "all(a <= N for a in V)", "any(a > b for a, b in zip(V, V) if b != 0)", "all(N <= v[i] <= N for i in I)",
    ],
    "C": ["0", "1", "2", "(-1)", "(1 / 2)", "0.1", "frac(3)", "1e-3"],
}  # fmt: skip
LEAVES = {"N": 7, "E": 3, "I": 5, "V": 4, "M": 3, "R": 7, "C": 8}
"""The first so many of each kind end the recursion."""
CHANGES = [
    "s = N", "t += N", "s, t = t, N", "u = V", "z = u", "u = v", "u += V", "z *= N", "v += 1", "u, z = z, u", "z = z + N",
    "held.append(N)", "held[0] += N", "s = sum(held)", "t = late()", "t = next(items, 0)", "bumped(u)",
]  # fmt: skip
IN_A_LOOP = ["s += E", "t = E", "u = u + E", "z -= E"]
LOOPS = ["for i in I:\n    a, b = x, i", "for i, a in enumerate(V):\n    b = y", "for a, b in zip(V, V):\n    i = 1"]
HELPERS = """
import functools, itertools, math
from typing import NamedTuple

table = [1, 2 / 5]

def twice(a):
    return 2 * a

@functools.cache
def power(a, n):
    return a * power(a, n - 1) if n else 1

def bumped(a):
    a += 1
    return a

def guarded(premise, conclusion):
    return implies(premise, conclusion())

def pick(test, then, otherwise):
    return np.where(test, then(), otherwise())

class Pair(NamedTuple):
    first: object
    second: object

    @property
    def total(self):
        return self.first + self.second

class Box:
    def __init__(self, value):
        self.value = value

    def __add__(self, other):
        return Box(self.value + other.value)

def statement(x, y, k, v, w):
    s, t, u, z, held, items = x, 1, w + 1, v * 2, [y], iter((1, 2, 3))
    late = lambda: s
"""


def text(random, kind, depth):
    return filled(random, random.choice(GRAMMAR[kind][: None if depth > 0 else LEAVES[kind]]), depth - 1)


def filled(random, template, depth):
    return re.sub(r"\b[NEIVMRC]\b", lambda match: text(random, match[0], depth), template)


def indented(lines):
    return [f"    {part}" for line in lines for part in line.split("\n")]


def block(random, depth, choices=CHANGES):
    lines = []
    for _ in range(random.randint(1, 3)):
        kind = random.random() if depth else 1
        if kind < 0.4:
            body = block(random, depth - 1, CHANGES + 4 * IN_A_LOOP)
            skip = ["if a > b:\n    continue"] * (random.random() < 0.2)
            lines += [filled(random, random.choice(LOOPS), 0), *indented(skip + body)]
        elif kind < 0.5:
            lines += [filled(random, "if R:", 0), *indented(block(random, depth - 1, choices))]
        else:
            lines.append(filled(random, random.choice(choices), random.choice((0, 0, 1))))
    return lines


def program(random):
    """It ends in a number that depends on every variable."""
    lines = block(random, 2) if random.random() < 0.7 else []
    result = f"{text(random, 'N', 2)} + s + 3 * t + 5 * u[0] + 7 * z[1] + 11 * v[0] + 13 * w[1] + 17 * held[0]"
    return HELPERS + "\n".join(indented([*lines, f"return {result} == y"]))


def statement(random):
    lines = ["yield ()"]
    forms = [
        "assume(R)",
        "yield (R) | (R)",
        "if R:\n    yield R",
        "for a in V:\n    assume(a >= N)",
        "for i in I:\n    yield i + 9 >= N",
    ]
    lines += [filled(random, random.choice(forms), random.randint(0, 1)) for _ in range(random.randint(0, 2))]
    last = text(random, "R", random.randint(1, 2))
    if random.random() < 0.5:  # so that enough of them are true
        lines, last = [f"assume({last})", *lines], random.choice([last, f"({last}) | ({text(random, 'R', 1)})"])
    return HELPERS + "\n".join(indented([*lines, f"return {last}"]))


# The evaluator


class OnFractions(ast.NodeTransformer):
    """Exact quotients and decimals; and logic that goes entry by entry on arrays."""

    def visit_Constant(self, node):
        return ast.parse(f"frac('{node.value}')", mode="eval").body if isinstance(node.value, float) else node

    def call(self, name, *args):
        return ast.Call(ast.Name(name, ast.Load()), list(args), [])

    def later(self, node):
        return ast.Lambda(ast.arguments([], [], None, [], [], None, []), node)

    def visit_BinOp(self, node):
        self.generic_visit(node)
        if isinstance(node.op, ast.Div | ast.Pow):
            node.left = self.call("exact", node.left)
        return node

    def visit_UnaryOp(self, node):
        self.generic_visit(node)
        return self.call("negated", node.operand) if isinstance(node.op, ast.Not | ast.Invert) else node

    def visit_BoolOp(self, node):
        self.generic_visit(node)
        return self.call(type(node.op).__name__, node.values[0], self.later(node.values[1]))

    def visit_Compare(self, node):
        self.generic_visit(node)
        if len(node.ops) == 1:
            return node
        rest = self.later(ast.Compare(ast.Name("middle", ast.Load()), node.ops[1:], node.comparators[1:]))
        link = ast.Compare(ast.Name("first", ast.Load()), node.ops[:1], [ast.Name("middle", ast.Load())])
        both = self.later(self.call("And", link, rest))
        both.args.args = [ast.arg("first"), ast.arg("middle")]
        return ast.Call(both, [node.left, node.comparators[0]], [])


class Unmet(Exception):
    pass


def plain_assume(condition):
    if not condition:
        raise Unmet


def is_array(value):
    return isinstance(value, np.ndarray) and value.ndim > 0


def objects(values):
    return np.array(list(values), dtype=object)


def plain_max(*given):
    return np.maximum(*given) if any(map(is_array, given)) and len(given) == 2 else max(*given)


PLAIN = {
    "np": SimpleNamespace(
        where=lambda test, a, b: np.where(test, a, b) if is_array(test) else a if test else b,
        any=np.any,
        array=objects,
        ones=lambda n: objects([1] * n),
        arange=lambda n: objects(range(n)),
    ),
    "frac": Fraction,
    "exact": lambda a: Fraction(int(a)) if isinstance(a, int | np.integer) else a,
    "And": lambda a, b: a & b() if is_array(a) else a and b(),
    "Or": lambda a, b: a | b() if is_array(a) else a or b(),
    "negated": lambda a: ~a if is_array(a) else not a,
    "assume": plain_assume,
    "floor": math.floor,
    "max": plain_max,
    "maximum": plain_max,
    "minimum": min,
    "norm": lambda a, _: sum(abs(a)),
    "iff": lambda a, b: a == b,
    "implies": lambda a, b: not a or b,
}


def on_fractions(code):
    scope = PLAIN | {"__name__": "plain"}
    exec(compile(ast.fix_missing_locations(OnFractions().visit(ast.parse(code))), "", "exec"), scope)

    def run(x, y, k, v, w):
        return scope["statement"](x, y, int(k), objects(v), objects(w))

    return run


def truth(function, instance):
    """False if a statement is, or else None if something is undefined."""
    run = function(**instance)
    try:
        while True:
            if not np.all(next(run)):
                return False
    except StopIteration as end:
        return bool(end.value)
    except Unmet:
        return True
    except (ZeroDivisionError, IndexError):
        return None


# The comparison


def claimed(code, size):
    scope = {name: getattr(ours, name) for name in ours.__all__} | {"np": np, "__name__": "typed"}
    exec(with_source(code), scope)
    domains = {
        "x": reals(-2, 2),
        "y": reals(0),
        "k": integers(0, sampled=6),
        "v": vectors(size),
        "w": vectors(size, 0, 1),
    }
    return claim(probes=30, **domains)(scope["statement"])


def instances(random, count):
    halves = [Fraction(k, 2) for k in range(-4, 5)]
    for _ in range(count):
        n, x, y = random.randint(2, 3), random.choice(halves), random.choice([*halves[4:], Fraction(50)])
        yield {
            "x": x,
            "y": y,
            "k": random.randint(0, 4),
            "v": random.choices(halves, k=n),
            "w": random.choices(halves[4:7], k=n),
        }


def exactly(instance):
    return {name: array(value) if isinstance(value, list) else frac(value) for name, value in instance.items()}


def value_of_terms(traced, instance):
    """None where the terms ask for something that does not hold, and so could not be proved."""
    value_of = traced.at(exactly(instance))
    for path in traced.paths:
        try:
            if all(value_of(step.formula).holds() for step in path.own[:-1]) and not path.has_fault:
                return value_of(path.own[-1].formula).left.rational
        except ArithmeticError:
            continue
    return None


@functools.cache
def compared(seed):
    """How many programs were held against the evaluator on symbols, as all are on numbers."""
    random, count = Random(seed), 0
    for code in (program(random) for _ in range(PROGRAMS_PER_SEED)):
        made, plain = read(claimed(code, dimensions())), on_fractions(code.removesuffix(" == y"))
        assert not made.outside, code
        try:
            traced = trace(made)
        except Opaque:
            traced = None
        found = []
        for instance in instances(random, 4):
            try:
                wanted = plain(**instance)
            except (ZeroDivisionError, IndexError):
                continue
            assert made.evaluate(exactly(instance)).statements[0].left.rational == wanted, (code, instance)
            found.append(traced and value_of_terms(traced, instance))
            assert found[-1] in (None, wanted), (code, instance)
        count += any(each is not None for each in found)
    return count


@pytest.mark.parametrize("seed", SEEDS)
def test_a_program_has_its_value_on_numbers_and_on_symbols(seed):
    assert compared(seed) > 0


@pytest.mark.parametrize("seed", SEEDS)
def test_no_false_claim_is_proved_and_no_true_one_refuted(seed):
    random = Random(seed)
    code = statement(random)
    plain = on_fractions(code)
    try:
        report = verify(claimed(code, dimensions(2, random.choice([3, None]), sampled=5)), examples=25, seed=seed)
    except InputError as error:
        assert "IndexError" in str(error), code
        return
    if report.verdict == "refuted" and "sqrt" not in str(report.counterexample):
        found = {
            name: np.vectorize(Fraction, otypes=[object])(value)[()] for name, value in report.counterexample.items()
        }
        assert truth(plain, found) is not True, code
    if report.verdict == "proved":
        assert all(truth(plain, each) is not False for each in instances(random, 300)), code


def test_the_grammar_covers_the_syntax_that_computes():
    from exactlp.language.reading.translation import SYNTAX

    random = Random(0)
    codes = itertools.chain(*((program(random), statement(random)) for _ in range(300)))
    used = {type(node).__name__ for code in codes for node in ast.walk(ast.parse(code))}
    # These only pass Python's own meaning on, and test_reader.py has each.
    elsewhere = """Assert Break Del Delete DictComp FormattedValue Is IsNot JoinedStr LShift NamedExpr NotIn Pass
        RShift Raise Set SetComp Starred UAdd While YieldFrom keyword"""
    assert SYNTAX - used == set(elsewhere.split())
