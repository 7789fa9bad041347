import itertools
import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import pytest
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st

import exactlp
from exactlp import check, problem_from_arrays, read_problem
from exactlp.base.rationals import parse_rational, to_rational
from exactlp.base.sparse import SparseMatrix
from exactlp.certify.basis import solve_basis
from exactlp.certify.lifting import Lifting, LiftingFailed, _denominator
from exactlp.certify.pivots.in_rationals import pivot_to_the_end
from tests.support import ARRAY_CASES, METHODS, SMALL, array_case, by_enumeration, programs

SOLVERS = [("exact", None), ("simplex", "rational")]


@pytest.mark.parametrize(("method", "field"), SOLVERS)
@pytest.mark.parametrize("name", ARRAY_CASES)
def test_case(name, method, field):
    arguments, expected = array_case(name)
    result = exactlp.linprog(**arguments, method=method, field=field)
    assert result.status == {"optimal": 0, "infeasible": 2, "unbounded": 3}[expected["status"]]
    assert result.fun == (expected["objective"] and Fraction(expected["objective"]))
    assert check(problem_from_arrays(**arguments), result.certificate)


@pytest.mark.slow
def test_against_vertex_enumeration():
    outcomes = Counter()

    @settings(max_examples=400)
    @given(programs(), st.randoms(use_true_random=False))
    def agree(problem, draw):
        status, objective, _ = by_enumeration(problem)
        outcomes[status] += 1
        any_basis = solve_basis(problem, [draw.randrange(4) for _ in range(sum(problem.shape))])
        found = [exactlp.solve(problem, *solver).certificate for solver in SOLVERS] + [pivot_to_the_end(any_basis)[0]]
        assert all((each.status, each.objective) == (status, objective) and check(problem, each) for each in found)
        assert exactlp.methods.run.run(problem, "simplex", exactlp.get_field("rational")).status == status

    agree()
    assert len(outcomes) == 3 and min(outcomes.values()) >= 20


@given(
    programs(
        st.builds(lambda k, e: k * mpq(10) ** e, st.integers(-3, 3), st.sampled_from([0, 0, -12, 20, 400, -400])), 4
    )
)
def test_data_of_any_size(problem):
    found, slow = (exactlp.solve(problem, *solver) for solver in SOLVERS)
    assert (found.status, found.objective) == (slow.status, slow.objective) and check(problem, found.certificate)


def test_hilbert_of_order_forty():
    assert set(exactlp.solve("hilbert:40").x.values()) == {1}


def test_a_conflict_names_its_rows_and_default_bounds():
    message = exactlp.solve(problem_from_arrays([1, 1, 1], [[1, 1, 0], [0, 0, 1]], [-1, 5])).message
    assert message == "no point satisfies rows ub0 <= -1 together with bounds x0 >= 0, x1 >= 0"


def test_a_time_limit_claims_nothing():
    solution = exactlp.solve("hilbert:60", time_limit=1e-9)
    assert (solution.status, solution.certified, solution.objective) == ("time_limit", False, None)


@pytest.mark.parametrize("field", ["float64", "mp:12", "rational", "ball:64"])
@pytest.mark.parametrize("method", METHODS)
def test_any_run_can_finish_with_a_certificate(method, field):
    solution = exactlp.solve(SMALL, method, field, tolerance="1e-3", certify=True)
    assert solution.objective == -6 and check(SMALL, solution.certificate)


def test_crossover_finds_the_vertex_without_highs(monkeypatch):
    problem = read_problem("banded:40")
    objective = exactlp.solve(problem).objective
    monkeypatch.delattr("highspy.Highs")
    assert exactlp.solve(problem, "predictor-corrector", certify=True).objective == objective


@pytest.mark.parametrize("digits", [1, 9, 40])
def test_lifting_solves_both_ways(digits):
    draw, n = random.Random(digits), 50
    entries = [
        [
            mpq(draw.randint(-(10**digits), 10**digits), 10**digits) * (draw.random() < 0.2) + 3 * (i == j)
            for j in range(n)
        ]
        for i in range(n)
    ]
    matrix, rhs = SparseMatrix.from_dense(entries, n), [mpq(draw.randint(-9, 9), 7) for _ in range(n)]
    lifting = Lifting(matrix)
    assert matrix.times(lifting.solve(rhs)) == rhs == matrix.transposed_times(lifting.solve_transposed(rhs))


def test_lifting_is_not_misled_by_a_nearby_simple_fraction():
    x = [mpq(1, 3) + mpq(1, 7**60), mpq(1, 3)]
    matrix = SparseMatrix.from_dense([[7**60 + 1, 1], [1, 1]], 2)
    assert Lifting(matrix).solve(matrix.times(x)) == x
    assert _denominator(x[0] * 2**1024 // 1, 1024) == x[0].denominator


def test_lifting_notices_a_singular_matrix_that_rounding_hides():
    with pytest.raises(LiftingFailed):
        Lifting(
            SparseMatrix.from_dense([["1/3", "1/7", "1/5"], ["1/11", "1/13", "1/17"], ["14/33", "20/91", "22/85"]], 3)
        )


@pytest.mark.parametrize("name", ["afiro", "e226", "forplan", "etamacro", "scsd6", "25fv47", "scorpion"])
def test_netlib_optima_also_when_reordered_and_rescaled(netlib, name):
    line = next(line for line in (netlib / "optima.tsv").read_text().splitlines() if line.startswith(name + "\t"))
    problem, draw = read_problem(netlib / "feasible" / f"{name}.mps.gz"), random.Random(0)
    factors = [mpq(10) ** draw.randint(-20, 20) for _ in problem.row_names]
    rescaled = replace(
        problem,
        matrix=SparseMatrix(
            len(factors), [{i: v * factors[i] for i, v in column.items()} for column in problem.matrix.columns[::-1]]
        ),
        **{key: getattr(problem, key)[::-1] for key in ("cost", "lower", "upper", "column_names")},
        **{
            key: [b and b * f for b, f in zip(getattr(problem, key), factors, strict=True)]
            for key in ("row_lower", "row_upper")
        },
    )
    assert {to_rational(exactlp.solve(each).objective) for each in (problem, rescaled)} == {
        parse_rational(line.split("\t")[5])
    }


@pytest.mark.parametrize("name", ["galenet", "klein1", "cplex2", "refinery"])
def test_netlib_infeasible(netlib, name):
    solution = exactlp.solve(netlib / "infeasible" / f"{name}.mps.gz")
    assert (solution.status, solution.certified) == ("infeasible", True)


def test_lifting_looks_for_the_denominator_ever_more_seldom(monkeypatch):
    attempts = []
    monkeypatch.setattr(
        "exactlp.certify.lifting._denominator", lambda *given: attempts.append(given[1]) or _denominator(*given)
    )
    draw, n = random.Random(0), 30
    matrix = SparseMatrix.from_dense([[draw.getrandbits(60) for _ in range(n)] for _ in range(n)], n)
    assert matrix.times(Lifting(matrix).solve([mpq(1)] * n)) == [1] * n
    assert len(attempts) > 5 and all(later >= 1.2 * earlier for earlier, later in itertools.pairwise(attempts))
