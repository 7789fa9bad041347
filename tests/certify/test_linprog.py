from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import scipy
import sympy

from exactlp import linprog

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
        {"bounds": (float("nan"), 1)},
        {"method": "highs"},
    ],
    ids=str,
)
def test_a_bad_argument_is_named(change):
    with pytest.raises(ValueError, match=next(iter(change))):
        linprog(**ARGUMENTS | change)
