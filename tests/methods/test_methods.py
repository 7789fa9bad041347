import math
from fractions import Fraction
from itertools import islice, pairwise

import pytest
from gmpy2 import mpq
from hypothesis import given, settings

import exactlp
from exactlp import Estimate, InputError, get_field, problem_from_arrays, read_problem
from exactlp.base.rationals import to_rational
from exactlp.base.sparse import SparseMatrix, dot
from exactlp.methods import Stop, normal_form_iterates
from exactlp.methods.drivers.karmarkar import promised_factor
from exactlp.methods.registry import get_method
from exactlp.methods.run import run
from exactlp.problems.size import input_size
from tests.support import INFEASIBLE, METHODS, SMALL, UNBOUNDED, array_case, by_enumeration, programs, with_slow

OPTIONS = (
    "simplex:rule=bland",
    "karmarkar:step=line-search",
    "karmarkar:projection=normal:alpha=1/3",
    "short-step:rho=1",
)


@pytest.mark.parametrize("field", ["float64", "mp:100", "rational", "sympy"])
@pytest.mark.parametrize("method", METHODS + OPTIONS)
def test_each_method_in_each_field(method, field):
    solution = exactlp.solve(SMALL, method, field, tolerance="1e-6")
    assert solution.status == "optimal" and max(solution.residuals) <= 1e-6
    assert abs(solution.x["x0"] - Fraction(8, 3)) < 1e-4


@settings(max_examples=25)
@pytest.mark.parametrize(
    "method", with_slow(["simplex", "karmarkar:step=line-search", "short-step", "predictor-corrector"], "short-step")
)
@given(programs())
def test_general_problems_agree_with_vertex_enumeration(method, problem):
    status, objective, _ = by_enumeration(problem)
    # On a degenerate problem the textbook's unguarded normal equations can use up a double before 1e-7.
    solution = exactlp.solve(problem, method, "mp:113" if method == "short-step" else "float64", tolerance="1e-7")
    assert solution.status == status
    assert objective is None or abs(to_rational(solution.objective) - objective) < 1e-5


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("problem", "status"), [(INFEASIBLE, "infeasible"), (UNBOUNDED, "unbounded")])
def test_with_no_optimum_the_exact_solver_decides(method, problem, status):
    solution = exactlp.solve(problem, method)
    assert (solution.status, solution.decided_by, solution.certified, solution.x) == (status, "exact", True, None)


def test_predictor_corrector_detects_no_optimum_by_itself():
    found = [run(problem, "predictor-corrector", get_field("float64")).status for problem in (INFEASIBLE, UNBOUNDED)]
    assert found == ["infeasible", "unbounded"]


@pytest.mark.parametrize("method", METHODS)
def test_an_accuracy_beyond_the_field_is_not_claimed(method):
    solution = exactlp.solve(SMALL, method, "mp:16", tolerance="1e-12")
    assert solution.status in ("stalled", "precision_exhausted") and solution.objective is None


def test_a_method_that_lies_is_not_believed():
    def liar(problem, field, tolerance):
        yield Estimate([2, 0], [-1, -1], distance=0)

    assert exactlp.solve(SMALL, liar).status == "ended"


@pytest.mark.parametrize("rule", ["dantzig", "bland"])
def test_simplex_does_not_cycle(rule):
    arguments, expected = array_case("cycling_beale")
    result = exactlp.linprog(**arguments, method=f"simplex:rule={rule}", field="rational")
    assert result.certified and result.fun == Fraction(expected["objective"])


def longest(values):
    return max(to_rational(value).denominator.bit_length() for value in values)


def test_rational_karmarkar_stays_feasible_and_short():
    for point in islice(get_method("karmarkar")(SMALL, get_field("rational"), mpq(1, 10**30)), 300):
        assert not any(point.A.times(point.x)) and sum(point.x) == 1 and longest(point.x) < 200
    assert point.distance < 1e-12


def test_rational_short_step_stays_feasible_and_short():
    field = get_field("rational")
    for point in islice(get_method("short-step")(SMALL, field, mpq(1, 10**30)), 300):
        pair, (x, y, z) = point.pair, map(field.exact_vector, (point.x, point.y, point.z))
        assert pair.A.times(x) == pair.b and longest(x + z) < 200
        assert [a + b for a, b in zip(pair.A.transposed_times(y), z, strict=True)] == pair.c
    assert point.distance < 1e-12


def test_the_size_stop_reaches_two_to_the_minus_l():
    problem, points = problem_from_arrays([-1], [[1]], [2]), []
    solution = exactlp.solve(problem, "karmarkar:stop=size", "mp:128", tolerance="1e-6", observe=points.append)
    L = input_size(points[0].A, [0] * points[0].A.height, points[0].c)
    assert solution.status == "optimal" and points[-1].x[-2] <= 2.0**-L < points[-2].x[-2]


@pytest.mark.slow
def test_mp_53_errs_like_float64():
    rows = exactlp.sweep("hilbert:5..8", "predictor-corrector,simplex,karmarkar", "float64,mp:53")
    for double, multiple in zip(rows[::2], rows[1::2], strict=True):
        assert abs(double["digits"] - multiple["digits"]) < 2.5


@pytest.mark.parametrize(
    ("method", "field"), [("simplex", "mp:64"), ("karmarkar", "float64"), ("short-step", "rational")]
)
def test_a_dense_method_refuses_a_large_problem(method, field):
    with pytest.raises(InputError, match=r"past the limit.*use the method exact"):
        exactlp.solve(read_problem("banded:3000"), method, field)


def test_simplex_does_not_pivot_on_noise(netlib):
    assert exactlp.solve(netlib / "feasible" / "beaconfd.mps.gz", "simplex").status == "optimal"


def test_simplex_keeps_a_small_pivot_that_is_real():
    assert exactlp.solve("klee-minty:9", "simplex", "mp:24").iterations == 511


def test_predictor_corrector_on_netlib(netlib):
    afiro = exactlp.solve(netlib / "feasible" / "afiro.mps.gz", "predictor-corrector", "mp:256")
    assert abs(afiro.objective - Fraction(-406659, 875)) < 1e-32
    for name in ("capri", "fit1p", "brandy", "boeing2"):  # free variables, dense columns, dependent rows, ranges
        problem = read_problem(netlib / "feasible" / f"{name}.mps.gz")
        found = exactlp.solve(problem, "predictor-corrector")
        assert found.iterations < 40 and abs(found.objective / exactlp.solve(problem).objective - 1) < 1e-7


@pytest.mark.parametrize("field", ["float64", "mp:113"])
def test_karmarkar_stops_at_the_first_step_whose_potential_falls_too_little(field):
    A, c, alpha, values = SparseMatrix.from_dense([[1, -1, 0]], 3), [mpq(1, 1000), mpq(1, 1000), mpq(1)], mpq(1, 4), []
    with pytest.raises(Stop, match="less than delta"):
        for point in islice(normal_form_iterates(field, A, c, alpha), 200):
            values.append(dot(c, point.x) ** 3 / math.prod(point.x))
    *earlier, last = (new / old for old, new in pairwise(values))
    assert max(earlier) <= promised_factor(3, alpha) < last
