from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import scipy
import sympy

from exactlp import Estimate, linprog, problem_from_arrays, solve, sweep

ARGUMENTS = {
    "c": [-3, 2, -1, 1],
    "A_ub": [[1, 1, 2, 0], [1, 0, 0, -1]],
    "b_ub": [7, 20],
    "A_eq": [[0, 1, 1, 3]],
    "b_eq": [5],
    "bounds": [(0, 4), (1, None), (None, np.inf), (-np.inf, 9)],
}


def test_the_result_is_scipys_in_fractions():
    ours, theirs = linprog(**ARGUMENTS), scipy.optimize.linprog(**ARGUMENTS)
    assert (ours.status, ours.success, ours.certified) == (0, True, True)
    assert all(type(value) is Fraction for value in (ours.fun, *ours.x, *ours.eqlin.marginals, *ours.slack))
    for key in ("fun", "x", "slack", "con"):
        assert np.array(ours[key], dtype=float) == pytest.approx(theirs[key])
    for side in ("ineqlin", "eqlin", "lower", "upper"):
        assert any(ours[side].marginals)
        for key in ("marginals", "residual"):
            assert ours[side][key].astype(float) == pytest.approx(theirs[side][key])


@pytest.mark.parametrize("container", [list, np.array, sympy.Matrix, scipy.sparse.csr_array, scipy.sparse.coo_matrix])
def test_containers(container):
    assert linprog(np.array([-1, -1]), container([[3, 0], [0, 7]]), (1, 1)).fun == Fraction(-10, 21)


def test_a_float_is_the_double_and_a_string_is_the_decimal():
    found = [linprog([1], bounds=(tenth, None)).fun for tenth in (0.1, "0.1", Decimal("0.1"), sympy.Rational(1, 10))]
    assert found == [Fraction(0.1), *[Fraction(1, 10)] * 3]


@pytest.mark.parametrize(
    "change",
    [
        {"c": [1, 2, 3, float("nan")]},
        {"A_ub": [[1, 1, 2, 0], [1, 0]]},
        {"A_eq": [[0, 1, 1, np.inf]]},
        {"b_ub": [1]},
        {"b_eq": ["five"]},
        {"bounds": [(0, 1)] * 3},
        {"method": "gurobi"},
        {"integrality": [0, 1, 0, 0]},
        {"x0": [0]},
        {"floats": "short"},
        {"options": 3},
    ],
    ids=str,
)
def test_a_bad_argument_is_named(change):
    with pytest.raises(ValueError, match=next(iter(change))):
        linprog(**ARGUMENTS | change)


@pytest.mark.parametrize("method", ["highs", "highs-ds", "HiGHS-ipm"])
def test_a_call_written_for_scipy(method):
    seen, options = [], {"presolve": False, "time_limit": 60, "maxiter": 1000}
    by_name = linprog(**ARGUMENTS, method=method, options=options, x0=np.zeros(4), callback=seen.append, integrality=0)
    in_order = linprog(*ARGUMENTS.values(), method, seen.append, options, None, [0] * 4)
    assert by_name.certified and by_name.fun == in_order.fun == seen[0].fun == seen[1].fun == linprog(**ARGUMENTS).fun
    floats = by_name.as_floats()
    assert floats.x.dtype == floats.eqlin.marginals.dtype == float and floats.fun == float(by_name.fun)


def test_released_positions_keep_their_meaning():
    seen = []
    result = linprog(*ARGUMENTS.values(), "predictor-corrector", "mp:200", callback=seen.append)
    assert 0 < abs(result.fun - linprog(**ARGUMENTS).fun) < 1e-28 and len(seen) == result.nit + 1


@pytest.mark.parametrize("method", ["highs", "short-step"])
@pytest.mark.parametrize("options", [{"maxiter": 1}, {"time_limit": 0}])
def test_limits_are_honoured(method, options):
    A = np.random.default_rng(0).random((8, 8))
    result = linprog(-A.sum(axis=0), A, A.sum(axis=1), method=method, options=options)
    assert (result.status, result.x, result.certified) == (1, None, False)


def test_an_unknown_option_is_warned_of():
    with pytest.warns(scipy.optimize.OptimizeWarning, match="colour"):
        linprog([1], options={"colour": "red"})


@pytest.mark.parametrize("bounds", [(np.nan, 2), np.array([[np.nan], [2]]), [(None, sympy.Float(2))]], ids=str)
def test_scipys_ways_to_write_bounds(bounds):
    assert list(linprog([-1, -1], bounds=bounds).x) == [2, 2] and linprog([1, 1], bounds=bounds).status == 3


def test_a_conflict_between_floats_says_so():
    masses = {"c": [0] * 7, "A_eq": [[1] * 7], "b_eq": [1], "bounds": (1 / 7, 1 / 7)}
    assert all(part in linprog(**masses).message for part in ("infeasible", "5.6e-17", 'floats="fraction"'))
    assert list(linprog(**masses, floats="fraction").x) == [Fraction(1, 7)] * 7
    assert "float" not in linprog(**masses | {"bounds": (0, "1/8")}).message


@pytest.mark.parametrize("floats", ["decimal", "fraction"])
def test_a_float_is_read_as_something_that_rounds_to_it(floats):
    values = [0.1, -2.675, 1e-300, 1e22, 5e-324, 1.7976931348623157e308, *np.random.default_rng(0).normal(size=200)]
    read = problem_from_arrays(values, floats=floats).cost
    assert list(map(float, read)) == values and read[:2] == [Fraction("0.1"), Fraction("-2.675")]
    assert problem_from_arrays(np.array([0.1], np.float32), floats=floats).cost == [Fraction("0.1")]


def test_nothing_of_ours_fails_to_print_a_long_number():
    arguments = [-1], [[10**5000 + 1]], [7]
    result, problem = linprog(*arguments), problem_from_arrays(*arguments)
    assert "~-7e-5000" in str(result)
    for thing in (result, result.lower, result.certificate, problem, solve(problem), sweep(problem, "exact")):
        assert repr(thing) and str(thing)
    assert repr(Estimate([result.fun], []))
