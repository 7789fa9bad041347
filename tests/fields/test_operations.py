"""The same code runs in every field, stays in it, and has the bits of numpy's own formats."""

import random
from fractions import Fraction

import gmpy2
import ml_dtypes
import numpy as np
import pytest
from gmpy2 import mpq

from exactlp import InputError, get_field
from exactlp.base.errors import Breakdown, Overflow
from exactlp.fields.watched import watched
from tests.fields.operations import OTHERS, ROUNDED_ALIKE

TABLE = ROUNDED_ALIKE | OTHERS
NAMES = ["float16", "float32:round=up", "float64", "float128", "mp:30", "mp:113", "rational", "sympy", "ball:100"]
GIVEN = [0.625, -1.375, 2.125], [-0.875, 0.4375, 1.3125], [[2, 0.5, -1], [0.25, 3, 1], [-1, 0.75, 4]]
UNDECIDED_BY_INTERVALS = ("comparison", "comparison of scalars")


@pytest.mark.parametrize("name", NAMES)
def test_each_operation_runs_in_each_field_and_stays_in_it(name):
    field = watched(get_field(name))
    for title, operation in TABLE.items():
        if not (name.startswith("ball") and title in UNDECIDED_BY_INTERVALS):
            result = operation(*map(field.array, GIVEN))
            assert result.field.name == name and all(map(field.owns, result)), title
            expected = operation(*map(np.array, GIVEN)).astype(float)
            error = max(2.0 ** (5 - (field.bits or 64)), 1e-14)
            assert np.allclose(field.floats(result), expected, rtol=error, atol=error), title


@pytest.mark.parametrize("name", NAMES)
def test_a_method_may_use_its_tolerance_and_epsilon(name):
    field = watched(get_field(name))
    x, _, A = map(field.array, GIVEN)
    tolerance = mpq(1, 1000)
    assert np.linalg.norm(x) > tolerance and tolerance < x[0] and (abs(x) >= tolerance).all() and x[0] < 1e300
    assert all(map(field.owns, np.linalg.solve(A + field.epsilon * np.eye(3), x * tolerance)))
    bounded = np.clip(x, [None, mpq(-1), None], [mpq(1, 2), None, None])
    assert field.exact_vector(np.maximum(bounded, field.array([-np.inf, 0, -np.inf]))) == [0.5, 0, 2.125]
    with pytest.raises(InputError, match="missing bound"):
        field.array([None, 1])


class Weak(np.ndarray):
    """ml_dtypes promotes bfloat16 with a Python float to float32, where numpy's own formats round the float."""

    def __array_ufunc__(self, ufunc, method, *inputs, out=None, **options):
        inputs = [np.asarray(each, self.dtype) if type(each) in (int, float) else np.asarray(each) for each in inputs]
        result = getattr(ufunc, method)(*inputs, **options, **({"out": np.asarray(out[0])} if out else {}))
        return result.view(Weak) if isinstance(result, np.ndarray) and result.dtype == self.dtype else result


DTYPES = {"float16": np.float16, "float32": np.float32, "bfloat16": ml_dtypes.bfloat16}


@pytest.mark.parametrize("name", DTYPES)
def test_random_programs_have_the_bits_of_numpy_and_ml_dtypes(name):
    field, dtype, draw, used = get_field(name), DTYPES[name], random.Random(0), set()
    for _ in range(150):
        theirs = [np.array(draw.choices(range(-999, 999), k=size)).astype(dtype) / dtype(300) for size in (3, 3, 9)]
        theirs[2] = theirs[2].reshape(3, 3)
        ours = [field.array(each.astype(float)) for each in theirs]
        for title in draw.choices(list(ROUNDED_ALIKE), k=8):
            with np.errstate(all="ignore"):
                expected = np.asarray(ROUNDED_ALIKE[title](*(each.view(Weak) for each in theirs)))
            if expected.dtype != dtype or (dtype is ml_dtypes.bfloat16 and "scalar" in title):
                continue
            if not np.isfinite(expected).all():
                with pytest.raises(Overflow):
                    ROUNDED_ALIKE[title](*ours)
                break
            result = ROUNDED_ALIKE[title](*ours)
            assert field.exact_vector(result) == list(map(mpq, expected.astype(float))), title
            ours[:2], theirs[:2] = (result, ours[0]), (expected, theirs[0])
            used.add(title)
    assert len(ROUNDED_ALIKE.keys() - used) <= (5 if name == "bfloat16" else 0)


@pytest.mark.parametrize(("name", "bits"), [("float16", 11), ("bfloat16", 8), ("mp:30", 30), ("mp:113", 113)])
def test_a_power_is_rounded_once(name, bits):
    field, rounding = get_field(name), gmpy2.context(precision=bits)
    x = field.array([Fraction(k, 97) for k in range(60, 200)])
    for exponent in (3, 7, -5, 1.5, -0.25):
        expected = [mpq(rounding.pow(gmpy2.mpfr(each, 200), exponent)) for each in field.exact_vector(x)]
        assert field.exact_vector(x**exponent) == expected == [field.exact(each**exponent) for each in x]


@pytest.mark.parametrize("name", ["float16", "mp:30", "rational"])
def test_what_has_no_value_is_a_breakdown(name):
    x = watched(get_field(name)).array([-2, 0])
    for operation in (lambda: x**1.5, lambda: np.log2(x), lambda: np.arcsin(x), lambda: x * np.inf, lambda: 1 % x):
        with pytest.raises(Breakdown):
            operation()


def test_a_long_number_prints_all_its_digits():
    third = get_field("mp:113").number(Fraction(1, 3))
    assert f"{third:.30f} {third:9.2e} {third / 10**400:.1e}" == f"0.{'3' * 30}  3.33e-01 3.3e-401"


@pytest.mark.parametrize(
    "name", ["e4m3", "bfloat16", "float16", "float32", "float16:round=up", "float16:subnormals=off", "ieee:25:127"]
)
@pytest.mark.parametrize("scale", [1, 1 / 64, 1e-3])
def test_dense_products_by_columns_have_the_bits_of_single_operations(name, scale):
    field, draw = get_field(name), np.random.default_rng(0)
    A, x = field.array(draw.standard_normal((12, 30)) * scale), field.array(draw.standard_normal(30))
    for _ in range(2):
        for left, right in ((A, x), (x, A.T), (A, A.T), (A.T, A), (A[::2, 1:], x[1:])):
            assert np.array_equal(left @ right, np.asarray(left) @ np.asarray(right))
        A[0, 0] = 1


def test_sums_round_ties_to_even_and_overflow_on_the_way():
    field = get_field("e4m3")
    every = np.arange(127, dtype=np.uint8).view(ml_dtypes.float8_e4m3fn).astype(float)[:119]
    pairs = field.array([[a, sign * b] for a in every for b in every for sign in (1, -1)])
    assert np.array_equal(pairs @ field.array([1, 1]), pairs[:, 0] + pairs[:, 1])
    with pytest.raises(Overflow):
        field.array([[400, 400, -400]] * 9) @ field.array([1, 1, 1])
