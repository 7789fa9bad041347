"""Honest methods get a true row, or a named leak."""

import logging
import warnings
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy

import exactlp
from exactlp import Estimate, get_field, problem_from_arrays, second_field

BOX = problem_from_arrays([-3, -2, -1], [[1, 1, 1]], [4], bounds=[(0, "0.1"), (0, "0.7"), (None, "1.3")])


def row_of(method, problem, field, **options):
    with warnings.catch_warnings(action="ignore"):
        return exactlp.sweep(problem, method, field, **options)[0]


def data(problem, field):
    return (field.array(each) for each in (problem.matrix.to_dense(), problem.row_upper, problem.cost))


def clipped(problem, field, tolerance):
    c, x = field.array(problem.cost), field.full(len(problem.cost), 0)
    for _ in range(20):
        x = np.clip(x - c / 4, problem.lower, problem.upper)
        yield Estimate(x, field.full(1, 0))


@pytest.mark.parametrize("field", ["e4m3", "e4m3:round=stochastic", "float64", "mp:20"])
def test_bounds_are_rounded_as_the_data_is(field):
    row = row_of(clipped, BOX, field)
    assert row["leak"] is None and row["error"] == row["data_error"] > 0 and row["method_error"] == 0


def test_a_bound_that_python_chooses_is_a_leak():
    def method(problem, field, tolerance):
        yield Estimate([min(field.number(2), bound) for bound in problem.upper], [0])

    assert row_of(method, BOX, "e4m3")["leak"] and not row_of(method, BOX, "rational")["leak"]


def test_a_floor_below_the_range_is_zero():
    def floored(problem, field, tolerance):
        x = field.full(1, 0)
        yield Estimate(np.maximum(x, 1e-8) / np.maximum(x, 1e-8), x + 1)

    assert "division by zero" in row_of(floored, "hilbert:1", "float16")["message"]
    assert row_of(floored, "hilbert:1", "float32")["error"] == 0


def unrounded(problem, field, tolerance):
    M = np.column_stack([np.array(each) for each in (problem.matrix.to_dense(), problem.row_upper, problem.cost)])
    for k in range(len(M)):
        M[k] = M[k] / M[k, k]
        for i in set(range(len(M))) - {k}:
            M[i] = M[i] - M[i, k] * M[k]
    yield Estimate(M[:, -2], M[:, -1])


@pytest.mark.parametrize("field", ["bfloat16", "float64", "mp:113"])
def test_an_estimate_that_never_was_in_the_field_is_a_leak(field):
    assert row_of(unrounded, "hilbert:6", field)["leak"].endswith(f":{unrounded.__code__.co_firstlineno + 6}")


def global_root(problem, field, tolerance):
    A, b, c = data(problem, field)
    x = field.array([mpmath.sqrt(2 * t * t) for t in field.solve(A, b)]) / field.sqrt(field.number(2))
    yield Estimate(x, field.solve(A.T, c))


def root_at_the_fields_precision(problem, field, tolerance):
    with mpmath.workprec(field.bits):
        roots = [mpmath.sqrt(field.number(t)) for t in (2, 3)]
    yield Estimate(field.array(roots), [0, 0])


def test_mpmaths_global_functions_leak_unless_they_have_the_fields_precision():
    assert [bool(row_of(global_root, "hilbert:2", bits)["leak"]) for bits in (256, 56, 53, "float32")] == [1, 1, 0, 1]
    assert row_of(root_at_the_fields_precision, "hilbert:2", 256)["leak"] is None


def refinement(residual):
    def method(problem, field, tolerance):
        A, b, _ = data(problem, field)
        x = 0 * b
        for _ in range(6):
            x = x + np.linalg.solve(A, residual(problem, field, x))
            yield Estimate(x, x)

    return method


def in_another(make, name):
    def residual(problem, field, x):
        wide = make(name)
        return field.array(wide.array(problem.row_upper) - wide.array(problem.matrix.to_dense()) @ wide.array(x))

    return residual


def by_way_of_rationals(problem, field, x):
    wide = get_field("mp:100")
    A, b, _ = data(problem, wide)
    exact = wide.exact_vector(b - A @ wide.array(field.exact_vector(x)))
    return field.array(exact)


def exactly(problem, field, x):
    products = problem.matrix.times(field.exact_vector(x))
    return field.array([side - product for side, product in zip(problem.row_upper, products, strict=True)])


def stored_in_place(problem, field, x):
    A, b, _ = data(problem, get_field("float128"))
    r = field.full(len(x), 0)
    r[:] = b - A @ get_field("float128").array(x)
    return r


@pytest.mark.parametrize("wide", ["float64", "float128", "mp:100", "rational"])
def test_mixed_precision_is_named_where_it_is_declared_and_else_a_leak(wide):
    row = row_of(refinement(in_another(second_field, wide)), "hilbert:4", "float32")
    assert (row["field"], row["second_fields"], row["leak"], row["error"]) == ("float32", [wide], None, 0)
    assert row_of(refinement(in_another(get_field, wide)), "hilbert:4", "float32")["leak"]
    assert exactlp.solve("hilbert:4", refinement(in_another(second_field, wide)), "float32").second_fields == [wide]


@pytest.mark.parametrize("residual", [by_way_of_rationals, exactly, stored_in_place])
@pytest.mark.parametrize("field", ["float32", "float64"])
def test_however_it_is_written(residual, field):
    assert row_of(refinement(residual), "hilbert:4", field)["leak"]


@pytest.mark.parametrize(
    "residual",
    [
        in_another(get_field, "float32"),
        lambda problem, field, x: (1 / (3 + x)).astype(np.float32).astype(float),
        lambda problem, field, x: np.asarray(1 / (3 + x), dtype=np.float32),
    ],
)
def test_a_narrower_format_leaks_into_doubles_too(residual):
    assert row_of(refinement(residual), "hilbert:4", "float64")["leak"]


def test_a_nested_call_hides_no_field():
    def method(problem, field, tolerance):
        wide, (A, b, _) = get_field("float64"), data(problem, field)
        x = field.array(np.linalg.solve(wide.array(A), wide.array(b)))
        yield Estimate(x, x)

    assert row_of(method, "hilbert:4", "float32")["leak"]


@pytest.mark.parametrize("seed", range(3))
def test_a_computed_value_is_stored_afresh_and_a_datum_alike(seed):
    seen = []

    def method(problem, field, tolerance):
        wide, x = second_field("float32"), field.full(1, 1)
        for _ in range(2000):
            x = field.array(wide.array(x) + 2.0**-10)
        seen.extend([float(x[0]), {field.exact(field.array(problem.upper)[0]) for _ in range(50)}])
        yield from ()

    row_of(method, BOX, f"bfloat16:round=stochastic:seed={seed}")
    assert 2.4 < seen[0] < 3.5 and len(seen[1]) == 1


def ten_steps(problem, field, tolerance):
    A, b, _ = data(problem, field)
    x = 0 * b
    for k in range(10):
        x = x + (b - A @ x) * (1 if k < 9 else 500)
        yield Estimate(x, x)


def test_a_method_that_ends_says_so_and_its_last_error_stands_beside_the_best():
    row = row_of(ten_steps, "hilbert:3", 113)
    steps, errors = zip(*row["errors_by_step"], strict=True)
    assert row["status"] == exactlp.solve("hilbert:3", ten_steps).status == "ended"
    assert steps == tuple(range(10)) and row["last_error"] > 2 * row["error"]
    assert [min(errors), errors[-1]] == pytest.approx([row["error"], row["last_error"]], rel=0.01)


def to_a_tolerance(problem, field, tolerance):
    A, b, _ = data(problem, field)
    x = 0 * b
    while np.linalg.norm(b - A @ x) > tolerance:
        x = x + (b - A @ x)
        logging.debug(f"{x[0]:.3e}")
        yield Estimate(x, x)


def regularised(problem, field, tolerance):
    A, b, _ = data(problem, field)
    x = np.linalg.solve(A + field.epsilon * np.eye(len(b)), b)
    yield Estimate(x + 0 * np.linalg.norm(x, 3), x)


@pytest.mark.parametrize("field", ["float32", 53, 113, "rational"])
@pytest.mark.parametrize("method", [to_a_tolerance, regularised])
def test_ordinary_code_runs_everywhere(method, field):
    row = row_of(method, "hilbert:2", field, tolerance=Fraction(1, 10**4))
    assert row["error"] < 0.01 and row["leak"] is None


LOG = logging.getLogger(__name__)


def sketched(problem, field, tolerance):
    A, b, _ = data(problem, field)
    x, rng, history, sizes = 0 * b, np.random.default_rng(0), [], np.zeros(5)
    for k in range(5):
        g = rng.standard_normal(len(x))
        d, r = field.array(g), b - A @ x
        x = x + (d @ r) / (d @ A @ d) * d
        logging.debug("residual %g", float(r @ r))
        LOG.debug("%s", np.linalg.norm(get_field("float64").array(r)))
        history.append(float(r[0]))
        sizes[k] = float(r @ r)
        yield Estimate(x, x)


@pytest.mark.parametrize("field", ["float32", 53, 113])
def test_logging_a_double_is_no_leak(field):
    row = row_of(sketched, "hilbert:3", field)
    assert (row["status"], row["leak"]) == ("ended", None)


class Kept:
    def __init__(self, A, b):
        self.A, self.b = A, b

    def sevenths(self):
        return [self.b[0] / 7, self.b[1] / 7]


def by_mpmath(field, A, b):
    return [float(each) for each in mpmath.lu_solve(mpmath.matrix(A.tolist()), mpmath.matrix(b.tolist()))]


def by_short_doubles_in_an_object(field, A, b):
    kept = (lambda: Kept(A.astype(float), b.astype(float)))()
    return np.linalg.solve(kept.A, kept.b)


def by_rationals_in_an_object(field, A, b):
    kept = Kept(None, None)
    (lambda: setattr(kept, "b", field.exact_vector(b)))()
    return field.array(kept.sevenths())


def by_sympy(field, A, b):
    return list(sympy.Matrix(A).LUsolve(sympy.Matrix(b)))


def by_integer_ratios(field, A, b):
    return [Fraction(*each.as_integer_ratio()) / 7 for each in b]


@pytest.mark.parametrize(
    "solve", [by_mpmath, by_short_doubles_in_an_object, by_rationals_in_an_object, by_sympy, by_integer_ratios]
)
def test_a_detour_is_a_leak(solve):
    def method(problem, field, tolerance):
        x = field.array(solve(field, field.array([[3, 1], [1, 6]]), field.array([1, 2])))
        yield Estimate(x, np.zeros(2))

    assert row_of(method, "hilbert:2", "float32")["leak"]


def test_intervals_take_zeros_and_a_second_field():
    def method(problem, field, tolerance):
        yield Estimate(field.array(second_field("float32").array(field.array([1]) / 3)), np.zeros(1))

    row = row_of(method, "hilbert:1", "ball:100")
    assert (row["status"], row["leak"]) == ("ended", None)
