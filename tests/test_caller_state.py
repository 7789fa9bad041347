"""Whatever the caller has set in gmpy2, mpmath, FLINT or numpy, the results are the same and the settings stay."""

from contextlib import contextmanager
from fractions import Fraction

import flint
import gmpy2
import mpmath
import numpy as np
import pytest

import exactlp
from exactlp.claims import claim, compute, exp, log, n2_points, norm, reals, sqrt, vectors, verify
from exactlp.methods import short_step
from exactlp.studies.reference import reference_of
from tests.support import INFEASIBLE, METHODS, SMALL, UNBOUNDED, all_rows_tight

FIELDS = ["float64", "mp:256", "rational", "ball:200", "bfloat16", "float32", "float128", "float32:round=stochastic"]
TINY = Fraction(1, 10**40)


def settings():
    context = gmpy2.get_context()
    return context.precision, context.emax, context.round, mpmath.mp.prec, flint.ctx.prec, np.geterr()


@contextmanager
def altered(context, bits, errors):
    before, flint.ctx.prec = flint.ctx.prec, bits
    try:
        with context, mpmath.workprec(bits), np.errstate(all=errors), np.printoptions(precision=1, legacy="1.13"):
            chosen = settings()
            yield
            assert settings() == chosen
    finally:
        flint.ctx.prec = before


def assert_unmoved(compute_result):
    traps = dict.fromkeys(("trap_inexact", "trap_underflow", "trap_overflow", "trap_invalid", "trap_divzero"), True)
    with altered(gmpy2.context(gmpy2.ieee(16), round=gmpy2.RoundUp, **traps), 5, "raise"):
        narrow = compute_result()
    with altered(gmpy2.context(precision=900, round=gmpy2.RoundToZero), 900, "ignore"):
        wide = compute_result()
    assert narrow == wide == compute_result()


@pytest.mark.parametrize("name", ["float32", "float128", "mp:256"])
def test_a_tiny_number_survives_a_narrow_context(name):
    with gmpy2.ieee(32):
        field = exactlp.get_field(name)
        assert abs(field.exact(field.number(TINY)) / TINY - 1) < Fraction(1, 10**4)


@pytest.mark.parametrize("name", FIELDS)
def test_a_fields_arithmetic(name):
    def results():
        field = exactlp.get_field(name).for_run()
        a, b = field.number(Fraction(10**9, 3)), field.number(TINY)
        A, v = field.array([[Fraction(7, 3), 1], [1, Fraction(5, 7)]]), field.array([1, Fraction(1, 3)])
        numbers = [a + b, a - 1, a / 7, -a, abs(b), a**2, field.sqrt(b), field.dot(v, v), *field.solve(A, v)]
        return field.exact_vector(numbers), list(field.floats(v)), [] if name == "float64" else list(map(str, numbers))

    assert_unmoved(results)


def test_printing_a_formats_number():
    third = exactlp.get_field("float128").number(Fraction(1, 3))
    assert_unmoved(lambda: (float(third), f"{third:.3e}"))


@pytest.mark.parametrize("method", [*METHODS, "karmarkar:step=line-search"])
@pytest.mark.parametrize("field", ["float64", "mp:256", "rational", "ball:200", "float32"])
def test_each_method(method, field):
    problem = exactlp.problem_from_arrays([-1], [["3/7"]], ["1/3"])

    def result():
        found = exactlp.solve(problem, method, field, tolerance="1/10")
        return found.status, found.message, found.iterations, found.x

    assert_unmoved(result)


def test_the_exact_solver():
    wild = exactlp.problem_from_arrays([-1, "-1e-400"], [["1e-320", 1], [3, "1e400"]], ["1e-300", "1e390"])

    def results():
        solved = [exactlp.solve(each) for each in (SMALL, INFEASIBLE, UNBOUNDED, wild, "hilbert:16")]
        assert all(exactlp.check(each.problem, each.certificate) for each in solved)
        rounded = exactlp.linprog([-1], [[3]], [TINY**2]).as_floats().fun
        return [(repr(each), each.message, each.x) for each in solved], rounded

    assert_unmoved(results)


def test_a_sweep():
    def rows():
        reference_of.cache_clear()
        found = exactlp.sweep("hilbert:3", ["predictor-corrector", all_rows_tight], "bfloat16,53,256")
        assert not {"failed", "refused"} & {row["status"] for row in found}
        return [row | {"seconds": None} for row in found]

    assert_unmoved(rows)


def norms(x):
    return norm(x) <= norm(x, 1)


def nearly_true(t):
    return log(1 + t) + sqrt(t) <= exp(t) * 3 / 5


def orthogonal(field, p):
    dx, _, dz = compute(field, short_step.newton_direction, p.A, p.x, p.z, 1)
    return dx @ dz == 0


@pytest.mark.parametrize(
    ("function", "strategies", "field", "verdict"),
    [
        (norms, {"x": vectors(3)}, None, "proved"),
        (nearly_true, {"t": reals(0, 1)}, None, "refuted"),
        (orthogonal, {"p": n2_points(Fraction(2, 5))}, "float128", "proved"),
    ],
)
def test_claims(function, strategies, field, verdict):
    def result():
        report = verify(claim(probes=20, **strategies)(function), examples=10, field=field)
        assert report.verdict == verdict
        return report.instances, report.counterexample, report.closest, report.closest_ratio, report.rounding

    assert_unmoved(result)
