"""sympy's numbers go into a claim exactly, and instances come out as sympy's."""

import subprocess
import sys

import pytest
import sympy
from sympy import E, Matrix, Rational

from exactlp import InputError
from exactlp.claims import array, assume, claim, det, exp, frac, log, norm, pi, reals, sqrt, vectors, verify
from exactlp.claims.to_sympy import as_sympy, written
from exactlp.reals.algebraic import real_roots

ROOT_2 = sympy.sqrt(2)
TURN = Matrix([[1, -1], [1, 1]]) / ROOT_2
PAIRS = [
    (ROOT_2, sqrt(2)),
    (sympy.pi, pi),
    (E, exp(1)),
    (sympy.log(3), log(3)),
    (1 / sympy.sqrt(8) - Rational(1, 3), 1 / sqrt(8) - frac(1, 3)),
    (sympy.GoldenRatio, (1 + sqrt(5)) / 2),
]


@pytest.mark.parametrize(("theirs", "ours"), PAIRS, ids=str)
def test_an_expression_is_its_number_on_either_side_of_an_operator(theirs, ours):
    x, hair = frac(7, 3), frac("1e-60")
    for operate in (lambda a, b: a + b, lambda a, b: a - b, lambda a, b: a * b, lambda a, b: a / b, lambda a, b: a**b):
        assert abs(operate(x, theirs) - operate(x, ours)) < hair
        assert abs(operate(theirs, x) - operate(ours, x)) < hair
    assert theirs < ours + hair and ours - hair < theirs and theirs != ours + hair and not (theirs == ours + hair)  # noqa: SIM201
    assert sympy.simplify(as_sympy(written(ours)) - theirs) == 0


@pytest.mark.parametrize(
    ("true", "false"),
    [
        (lambda x: ROOT_2 * x <= frac(3, 2), lambda x: ROOT_2 * x <= frac("1.4142135623730950488")),
        (lambda x: x * E <= 3, lambda x: x * E < Rational(27182818284590452353, 10**19)),
        (lambda x: sympy.sqrt(x) <= sympy.Rational(2, 2), lambda x: sympy.sqrt(x) <= x),
        (lambda x: sympy.pi > 3 * x, lambda x: sympy.log(3) <= x),
        (lambda x: x + ROOT_2 == ROOT_2 + x, lambda x: Rational(1, 2) == x),
    ],
)
def test_claims_about_numbers(true, false):
    assert [verify(claim(x=reals(0, 1))(each), examples=20).verdict for each in (true, false)] == ["proved", "refuted"]


@pytest.mark.parametrize(
    "function",
    [
        lambda x: norm(TURN @ x) ** 2 == x @ x,
        lambda x: norm(x @ TURN) ** 2 == x @ x,
        lambda x: norm(array(TURN) @ x) ** 2 == det(TURN) * (x @ x),
        lambda x: x + Matrix([ROOT_2, 1]) >= x + 1,
        lambda x: Matrix([ROOT_2, 1]) + x == x + array([sqrt(2), 1]),
        lambda x: (x[0] * TURN)[0, 0] * ROOT_2 == x[0],
        lambda x: ROOT_2 * x * ROOT_2 == 2 * x,
    ],
)
def test_claims_about_matrices(function):
    assert verify(claim(x=vectors(2), probes=0)(function), examples=10).verdict == "proved"


def test_a_sympy_number_meets_a_vector_of_any_size():
    made = claim(x=vectors(), probes=0)(lambda x: (ROOT_2 * x) @ (x * ROOT_2) == 2 * (x @ x))
    assert verify(made, examples=10).scope == "every dimension"


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (lambda x: x * sympy.Float("0.4") <= 1, "may already be rounded"),
        (lambda x: x * sympy.Symbol("t") <= 1, "closed expressions"),
        (lambda x: x * sympy.I <= 1, "closed expressions"),
        (lambda x: TURN * x <= 1, "matrix product"),
        (lambda x: sympy.atan(x[0]) <= 1, "from exactlp.claims"),
    ],
)
def test_what_is_no_exact_number_is_refused(function, words):
    with pytest.raises(InputError, match=words):
        verify(claim(x=vectors(2, 0, 1))(function))


def test_a_counterexample_and_a_witness_come_as_sympy_objects():
    @claim(x=vectors(2), t=reals(0, 2))
    def false(x, t):
        assume(t * t == 2)
        return norm(x, 1) * t <= norm(x)

    found = verify(false, time_limit=60).sympy_counterexample
    assert found["t"] == ROOT_2 and found["x"].shape == (2, 1) and found["x"].norm(1) * ROOT_2 > found["x"].norm()
    report = verify(claim(x=vectors(2), probes=50)(lambda x: norm(x, 1) <= sqrt(2) * norm(x)), sharpness=True)
    x = report.sympy_witness["x"]
    assert report.sympy_counterexample is None and x.norm(1) >= Rational(999, 1000) * ROOT_2 * x.norm()


def test_a_root_of_a_cubic_comes_exactly():
    from flint import fmpq_poly

    middle = as_sympy(written(real_roots(fmpq_poly([1, -3, 0, 1]))[1]))
    assert 0 < middle < 1 and sympy.minimal_polynomial(middle).as_poly().all_coeffs() == [1, 0, -3, 1]


def test_sympy_loads_only_when_it_is_used():
    program = (
        "import sys, exactlp; from exactlp.claims import *;"
        "report = verify(claim(x=reals())(lambda x: x > sqrt(2))); exactlp.solve('hilbert:2', 'karmarkar', 'rational');"
        "assert 'sympy' not in sys.modules; report.sympy_counterexample; assert 'sympy' in sys.modules"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
