import random
from dataclasses import replace

import pytest
from gmpy2 import mpq
from hypothesis import given

from exactlp import problem_from_arrays
from exactlp.base.sparse import SparseMatrix
from exactlp.certify.certificate import optimal
from exactlp.certify.checker import check
from exactlp.problems.normal_form import to_inequality_form
from exactlp.problems.program import Contradiction
from exactlp.problems.size import input_size
from exactlp.problems.standard_form import to_standard_form
from exactlp.studies.reference import Reference
from tests.support import programs


def assert_equivalent(problem, rewritten, restore):
    truth, found = Reference(problem), Reference(rewritten)
    assert found.status == truth.status
    if found.status == "optimal":
        assert check(problem, optimal(problem, *restore(found.x, found.y), truth.objective))


@given(programs())
def test_standard_form_and_back(problem):
    try:
        form = to_standard_form(problem)
    except Contradiction:
        assert Reference(problem).status == "infeasible"
    else:
        assert_equivalent(problem, problem_from_arrays(form.c, A_eq=form.A.to_dense(), b_eq=form.b), form.restore)


@given(programs())
def test_inequality_form_and_back(problem):
    form = to_inequality_form(problem)
    assert_equivalent(
        problem, replace(problem_from_arrays(form.d, form.A0.to_dense(), form.b), maximize=True), form.restore
    )


def test_dependent_rows_are_removed_exactly():
    def rank(last_row, last_side):
        return to_standard_form(problem_from_arrays([1, 1], A_eq=[[1, 3], last_row], b_eq=[3, last_side])).A.height

    assert rank(["1/3", 1], 1) == 1
    assert rank([1 / 3, 1], 1) == 2
    with pytest.raises(Contradiction):
        rank(["1/3", 1], "1.0000000000000000000000001")


def test_the_size_of_rational_data_is_that_of_its_integer_multiple():
    def size(row, side, cost):
        return input_size(SparseMatrix.from_dense([row], 2), [mpq(side)], list(map(mpq, cost)))

    assert size(["1/2", "1/3"], 1, ["1/5", 1]) == size([3, 2], 6, [1, 5]) == 3 + 2 + 3 + 1 + 1 + 6


@pytest.mark.parametrize("last_row", ["independent", "dependent", "contradicting", "dependent modulo the prime"])
def test_the_rank_of_dense_rows(last_row):
    draw = random.Random(0)
    rows = [[mpq(draw.randint(-99, 99), 100) for _ in range(41)] for _ in range(25)]
    if last_row != "independent":
        rows[-1] = [a / 3 - b for a, b in zip(rows[0], rows[7], strict=True)]
        rows[-1][-1] += last_row == "contradicting"
        rows[-1][0] += (2**61 - 1) * ("prime" in last_row)
    problem = problem_from_arrays([1] * 40, A_eq=[row[:-1] for row in rows], b_eq=[row[-1] for row in rows])
    if last_row == "contradicting":
        with pytest.raises(Contradiction):
            to_standard_form(problem)
    else:
        assert to_standard_form(problem).A.height == 25 - (last_row == "dependent")
