"""The bound below which an algebraic number is taken for zero must lie below every one that is not."""

import pytest

from exactlp.claims import array, eigenvalues, frac, sqrt
from exactlp.reals.expression import nodes_of
from exactlp.reals.signs import _separation

SMALL = {
    "a difference of roots": lambda: sqrt(10**40 + 1) - 10**20,
    "a second difference": lambda: sqrt(10**40 + 1) + sqrt(10**40 + 3) - sqrt(4 * 10**40 + 8),
    "a power": lambda: (sqrt(2) - 1) ** 100,
    "a quotient": lambda: 1 / (sqrt(2) + 1) ** 100,
    "a denominator": lambda: sqrt(2) / 10**100,
    "an eigenvalue": lambda: eigenvalues(array([[0, 1, 0], [1, 10**20, 1], [0, 1, 10**20]]))[0],
}


@pytest.mark.parametrize("name", SMALL)
def test_a_small_number_lies_above_its_separation_bound(name):
    number = SMALL[name]()
    assert frac(1, 2 ** _separation(number, nodes_of(number))) < abs(number) < frac("1e-15")
