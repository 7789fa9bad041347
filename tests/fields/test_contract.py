"""What every field must do, a user's own included."""

import pickle
import random

import flint
import mpmath
import pytest
from gmpy2 import mpq

import exactlp
from exactlp import get_field
from exactlp.base.errors import Breakdown, Undecided
from exactlp.base.rationals import max_norm
from exactlp.base.sparse import SparseMatrix
from exactlp.problems.elimination import Elimination
from tests.support import METHODS, SMALL, Decimals

NAMES = ["float64", "mp:24", "mp:53", "mp:300", "rational", "sympy", "ball:200", "float32", "float128"]


@pytest.fixture(params=[*map(get_field, NAMES), Decimals()], ids=repr)
def field(request):
    return request.param


def assert_close(field, found, wanted, slack=2000):
    errors = [a - b for a, b in zip(field.exact_vector(found), wanted, strict=True)]
    assert max_norm(errors) <= slack * field.epsilon * max_norm(wanted)


def sample_matrix(height, density, dense_column=False):
    draw = random.Random(height)
    entries = [[draw.randint(-3, 3) * (draw.random() < density) for _ in range(height)] for _ in range(height)]
    rows = [[5 * (i == k) for k in range(height)] + row + [int(dense_column)] for i, row in enumerate(entries)]
    return SparseMatrix.from_dense(rows, 2 * height + 1)


def test_rounding_is_within_epsilon_and_happens_once(field):
    for value in (mpq(1, 3), mpq(-(10**30), 7), mpq(0)):
        stored = field.exact(field.number(value))
        assert abs(stored - value) <= field.epsilon * abs(value)
        assert field.exact(field.number(stored)) == stored


def test_arithmetic(field):
    a, b = field.number(mpq(1, 3)), field.number(7)
    assert_close(
        field, [a + b, a - b, a * b, a / b, abs(-a), 1 / a], [mpq(k, 21) for k in (154, -140, 49, 1, 7, 63)], 4
    )
    assert a < b


def test_square_roots(field):
    assert field.exact(field.sqrt(field.number(mpq(9, 4)))) == mpq(3, 2)
    assert abs(field.exact(field.sqrt(field.number(2))) ** 2 - 2) <= 8 * (field.epsilon or mpq(1, 2**62))
    with pytest.raises(ArithmeticError):
        field.sqrt(field.number(-1))


def test_dense_solve(field):
    assert_close(field, field.solve(field.array([[0, 2], [3, 1]]), field.array([1, 1])), [mpq(1, 6), mpq(1, 2)])
    with pytest.raises((Breakdown, Undecided)):
        field.solve(field.array([[1, 2], [2, 4]]), field.array([1, 1]))


@pytest.mark.parametrize("shape", [(3, 1), (15, 1), (60, 0.02), (105, 0.005, True)], ids=str)
def test_products_and_normal_equations_on_every_kernel(field, shape):
    A = sample_matrix(*shape)
    weights, d = [mpq(1 + j % 3) for j in range(A.shape[1])], [mpq(i % 5 - 2) for i in range(A.height)]
    lifted = [w * v for w, v in zip(weights, A.transposed_times(d), strict=True)]
    matrix = field.matrix(A)
    assert_close(field, matrix.T @ field.array(d), A.transposed_times(d))
    assert_close(field, matrix @ field.array(lifted), A.times(lifted))
    assert_close(field, matrix.normal_solver(field.array(weights))(field.array(A.times(lifted))), d)


@pytest.mark.parametrize("height", [2, 26])
def test_projection(field, height):
    A = sample_matrix(height, 0.3)
    n = A.shape[1]
    scale = [mpq(1 + j % 3) for j in range(n)]
    B = SparseMatrix.from_rows(
        [{j: v * scale[j] for j, v in row.items()} for row in A.rows] + [dict.fromkeys(range(n), mpq(1))], n
    )
    v = [mpq(j * j % 7) for j in range(n)]
    null = [a - b for a, b in zip(v, Elimination(B.rows, n).solve(B.times(v)), strict=True)]
    mixed = [a + b for a, b in zip(null, B.transposed_times([mpq(1, 4)] * B.height), strict=True)]
    assert_close(field, field.matrix(A).projector(field.array(scale))(field.array(mixed)), null)


def test_a_field_crosses_to_another_process(field):
    assert pickle.loads(pickle.dumps(field)).name == field.name


@pytest.mark.parametrize("bits", [8, 24, 113])
def test_kernels_keep_no_hidden_bits(bits):
    field, A = get_field(f"mp:{bits}"), sample_matrix(4, 1)
    thirds = field.array([mpq(j + 1, 3) for j in range(9)])
    matrix = field.matrix(A)
    results = [*matrix @ thirds, *matrix.projector(thirds)(thirds), *matrix.normal_solver(thirds)(thirds[:4])]
    assert max(value._mpf_[3] for value in results) == bits


def test_precisions_work_side_by_side_and_leave_the_global_ones_alone():
    before = mpmath.mp.prec, flint.ctx.prec
    coarse, fine = get_field("mp:20"), get_field("mp:200")

    def interleave(_):
        assert abs(coarse.exact(coarse.number(1) / 3) - mpq(1, 3)) > 1e-8
        assert get_field("ball:30").number(1) / 3 > 0
        assert (mpmath.mp.prec, flint.ctx.prec) == before

    assert abs(exactlp.solve(SMALL, "predictor-corrector", fine, observe=interleave).objective + 6) < 1e-28


def test_overlapping_balls_refuse_to_compare():
    third = get_field("ball:64").number(mpq(1, 3))
    with pytest.raises(Undecided):
        assert third * 3 <= 1


@pytest.mark.parametrize("method", METHODS)
def test_a_field_from_outside_solves_an_lp(method):
    assert abs(exactlp.solve(SMALL, method, Decimals(), tolerance="1e-11").objective + 6) < 1e-9


def test_kept_rows_project_as_well_as_fresh_ones():
    field, A = get_field("mp:200"), sample_matrix(12, 0.5)
    matrix, exact, v = field.matrix(A), get_field("rational"), [mpq(j * j % 7) for j in range(25)]
    scales = [[mpq(8 + j % 3 * k, 8) for j in range(25)] for k in range(6)]
    projectors = [matrix.projector(field.array(scale)) for scale in scales]
    assert type(projectors[-1].__closure__[0].cell_contents.__self__).__name__ == "Rescaled"
    for scale, project in zip(scales, projectors, strict=True):
        wanted = exact.matrix(A).projector(exact.array(scale))(exact.array(v))
        assert_close(field, project(field.array(v)), exact.exact_vector(wanted), 50)


@pytest.mark.parametrize("reach", [130, 10**6])
def test_banded_and_panelled_factorisations(reach, monkeypatch):
    monkeypatch.setattr("exactlp.fields.factoring.float_cholesky._SLOW_ROWS", 500)
    field, draw, n = get_field("float64"), random.Random(0), 1000
    columns = [
        {i: mpq(draw.randint(1, 3)) for i in {(j + draw.randrange(reach)) % n for _ in range(12)}} for j in range(n)
    ]
    A = SparseMatrix(n, columns + [{i: mpq(9)} for i in range(n)])
    matrix, weights, d = field.matrix(A), field.full(2 * n, 1), [mpq(i % 5) for i in range(n)]
    for _ in range(2):
        assert_close(field, matrix.normal_solver(weights)(field.array(A.times(A.transposed_times(d)))), d)
    assert matrix._bordered.band if reach < n else matrix._bordered.fills_in
