"""A value from outside a claim is what its source says, or the claim is only sampled."""

import pytest

from exactlp.base.user_files import SOURCE
from exactlp.claims import claim, integers, reals, verify
from tests.support import with_source

START = """
import dataclasses, enum, functools, json, math, os, random, typing
from fractions import Fraction
import numpy as np
from exactlp.claims import *

def steps(n):
    return math.ceil(math.log(n, 5))

def tried(n):
    try:
        return np.emath.logn(5, n).astype(int).item() + 1
    except ValueError:
        return 0
"""
"""steps(125) is 3, and Python makes it 4."""


def verdict_of(source, statement, **given):
    text = f"{START}\n{source.replace('; ', chr(10))}\nbody = lambda n: (n == n, {statement})"
    exec(with_source(text), names := {"__name__": "constants", SOURCE: text})
    names |= given
    return verify(claim(n=integers(1, 2), probes=0)(names["body"]), examples=2).verdict


@pytest.mark.parametrize(
    ("source", "value"),
    [
        ("T = {}; T[125] = steps(125)", "T[125]"),
        ("S = []; s = steps(125); S.append(s)", "S[0]"),
        ("S = [0]; other = S; other[0] = steps(125)", "S[0]"),
        ("P = [0, 0]; P[0], P[1] = 1, steps(125)", "P[1]"),
        ("*_, LAST = [1, steps(125)]", "LAST"),
        ("Z = zeros(1); Z[0] = steps(125)", "Z[0]"),
        ("R = []; R.append(frac(steps(125)))", "R[0]"),
        ("V = array([math.ceil(float(math.log(125, 5)))])", "V[0]"),
        ("N = tried(125)", "N"),
        ("N = 4; N = tried(125)", "N"),
        ("N = 1; N = steps(125)", "N"),
        ("N = 0; while 0.1 * N <= 0.3:\n    N += 1\nN += 1", "N + 0 * 5"),
        ("for m in (25, 125):\n    N = steps(m)", "N"),
        ("N = 3; if 0.1 + 0.2 > 0.3:\n    N = 4", "N"),
        ("N = 3; def set_up():\n    global N\n    N = steps(125)\nset_up()", "N"),
        ("T = [3]; def put(into):\n    into[0] = steps(125)\nput(T)", "T[0]"),
        ("T = [3]; def fill():\n    T[0] = steps(125)\nfill()", "T[0]"),
        ("N = int(json.loads('0.29') * 100) - 24", "N"),
        ("def make(m):\n    return lambda: m\nget = make(steps(125))", "get()"),
        ("def make(m):\n    k = m + 0\n    return lambda: k\nget = make(steps(125))", "get()"),
        ("def make(m=steps(125)):\n    return lambda: m\nget = make()", "get()"),
        ("def make():\n    k = steps(125)\n    return lambda j=k: j\nget = make()", "get()"),
        ("def make():\n    def f(): return steps(125)\n    k = f()\n    return lambda: k\nget = make()", "get()"),
        ("class C:\n    N = steps(125)", "C.N"),
        ("class C:\n    N = 1\nC.N = steps(125)", "C.N"),
        ("class C(enum.Enum):\n    N = steps(125)", "C.N.value"),
        ("@dataclasses.dataclass; class C:\n    n: int = steps(125)", "C().n"),
        ("class C(typing.NamedTuple):\n    n: int = steps(125)", "C().n"),
        ("class C:\n    def __init__(self):\n        self.n = steps(125)\nc = C()", "c.n"),
        ("make = lambda k: lambda: k; get = make(steps(125))", "get()"),
        ("def make(k):\n    return lambda: k\nget = functools.partial(make, steps(125))()", "get()"),
        ("N = len(range(steps(125)))", "N"),
        ("N = 4; def look():\n    global N\n    N -= math.log(125, 5) == 3\nlook()", "N"),
        ("T = [4]; def look(t):\n    t[0] -= float(math.log(125, 5)) == 3\nlook(T)", "T[0]"),
        ("from math import *; N = ceil(log(125, 5)); from exactlp.claims import *", "N"),
        ("f = steps; N = f(125); f = abs", "N"),
        ("class C:\n    k = steps(125)\nN = C.k", "N"),
        ("class C:\n    T = {}\nC.T[125] = steps(125)", "C.T[125]"),
        ("F = (steps, abs); N = F[0](125)", "N"),
        ("W = next((m for m in [125] if math.log(m, 5) == 3), None); N = 3 + (W is None)", "N"),
        (
            "def make(m, k):\n    return lambda: k + m - m\nget = make(125, steps(125)); make(200, steps(200))",
            "get()",
        ),
        ("def make(k):\n    return lambda: k\nget = make(**{'k': steps(125)})", "get()"),
        ("class C:\n    def __init__(s): s.k = steps(125)\n    def get(s): return s.k\nget = C().get", "get()"),
        ("def three(): return 3\ndef four(): return 4\nget = three if math.log(125, 5) <= 3 else four", "get()"),
    ],
)
def test_what_python_rounded_to_four_is_not_proved_to_be(source, value):
    assert verdict_of(source, f"{value} == 4") == "passed"


@pytest.mark.parametrize(
    ("source", "value"),
    [
        ("X = 1; X = 1 - 1e-20", "X"),
        ("X = [1.0]; X[0] -= 1e-20", "X[0]"),
        ("class C:\n    X = 1 - 1e-20", "C.X"),
        ("def make(x):\n    return lambda: x\nget = make(1 - 1e-20)", "get()"),
        ("def get(x=1 - 1e-20):\n    return x", "get()"),
        ("class C(enum.Enum):\n    X = 1 - 2**-60", "C.X.value"),
        ("X = np.ones(2); X[0] -= 1e-20", "X[0]"),
    ],
)
def test_a_float_is_the_number_that_its_history_gives(source, value):
    assert verdict_of(source, f"{value} < 1") == "proved"


def test_a_float_with_two_histories_is_neither():
    source = "def make(x):\n    return lambda: x\nfirst, second = make(1.0), make(1 - 1e-20)"
    assert verdict_of(source, "second() == 1") == "passed"


@pytest.mark.parametrize(
    ("source", "statement"),
    [
        ("N = steps(126)", "N == 4"),
        ("T = {}; for m in range(1, 5):\n    T[m] = m * (m + 1) / 2\n    print(m)", "T[4] == 10"),
        ("N = int(os.environ.get('NO_SUCH_VARIABLE', 3)); H = frac(1) / N", "3 * H == 1"),
        ("A = array(np.random.default_rng(0).integers(1, 9, (2, 2)))", "A > 0"),
        ("R = [random.Random(0).randint(1, 9) for _ in range(3)]", "min(R) > 0"),
        ("A = array([[1, 2], [3, 4]]) / 2; B = np.float32([1]) * len(A)", "A[0, 0] == 0.5"),
        ("def make(m):\n    k = 2**m\n    return lambda: k\nget = make(3)", "get() == 8"),
        ("def make(m):\n    k = frac(1) / m\n    return lambda: k\nget = make(3)", "3 * get() == 1"),
        ("def make(x):\n    return lambda: x\nget = [make(x) for x in (0.1, 0.2)]", "5 * get[1]() == 1"),
        ("def make(m):\n    h = 1 / m\n    return lambda: h\nget = [make(m) for m in (2, 3)]", "3 * get[1]() == 1"),
        ("C = [math.cos(k * math.pi / 2) for k in range(4)]", "C[1] == 0"),
        ("R = [random.Random(0).randint(1, 9)]; with open(os.devnull) as f:\n    R += map(int, f)", "min(R) > 0"),
        ("P = np.zeros((2, 2)); P[0, 1] = 1 / 3", "3 * P.sum() == 1"),
        ("@dataclasses.dataclass; class C:\n    x: float\nc = C(1 / 3)", "c == C(1 / 3)"),
    ],
)
def test_ordinary_constants_are_inside(source, statement):
    assert verdict_of(source, statement) == "proved"


def test_an_int_that_was_set_from_elsewhere_is_what_it_is():
    assert verdict_of("N = 3", "N == 5", N=5) == "proved"


@pytest.mark.parametrize(("source", "given"), [("E = 0.0", 1e-15), ("E = 1 / 4", 0.250000000001)])
def test_a_float_that_was_set_from_elsewhere_is_not_taken_for_the_one_in_the_source(source, given):
    assert verdict_of(source, f"E == {given}", E=given) == "proved"


def test_a_loop_that_only_rounding_ends_does_not_hang():
    assert verdict_of("N, e = 0, 1.0; while 1 + e > 1:\n    N, e = N + 1, e / 2", "N == 53") == "passed"


def test_a_constant_has_the_value_of_the_line_that_asks_for_the_verdict():
    text = f"""{START}
found = []
for THETA in (1 / 3, 2 / 3):
    found.append(verify(claim(t=reals(0, 1), probes=0)(lambda t: 3 * THETA * t <= 1), examples=5).verdict)
THETA = 0.5
"""
    exec(with_source(text), names := {"__name__": "constants"})
    assert names["found"] == ["proved", "refuted"]


def test_one_turn_of_a_sweep_does_not_vouch_for_another():
    text = f"""{START}
found = []
for m in (125, 200):
    k = steps(m)
    found.append(verify(claim(n=integers(1, 2))(lambda n: 5 ** (k - 1) + n >= min(m, 125) + n)).verdict)
"""
    exec(with_source(text), names := {"__name__": "constants"})
    assert names["found"] == ["passed", "passed"]


def test_the_theorem_shows_the_constants():
    exec(with_source("N = 3\nbody = lambda t: t * t + N > 0"), names := {"__name__": "constants"})
    assert verify(claim(t=reals(), probes=0)(names["body"]), examples=2).theorem[-1] == "with N = 3"


def test_a_probable_prime_is_not_proved_prime():
    assert verdict_of("import sympy", "sympy.isprime(10**100 + 267)") == "passed"
