"""numpy's functions on a field's arrays: bit for bit against ml_dtypes and MPFR, and in shape and sign as numpy."""

import copy
import math
import pickle
import random
from fractions import Fraction

import gmpy2
import ml_dtypes
import numpy as np
import pytest
import scipy.linalg
from gmpy2 import mpq

import exactlp
from exactlp import InputError, get_field
from exactlp.base.errors import Breakdown, Overflow
from tests.fields.test_formats import DTYPES, MODES, operands, outcome
from tests.support import SMALL, Decimals

FIELDS = [*map(get_field, ["float32", "float128", "mp:80", "rational", "sympy", "ball:200"]), Decimals()]


def sample(height, width, seed=0):
    draw = random.Random(seed)
    return np.array([[draw.randint(-24, 24) / 8 for _ in range(width)] for _ in range(height)])


def total(terms, zero):
    return sum(terms[1:], terms[0]) if terms else zero


class Textbook:
    """The algorithms on lists of an oracle's own numbers."""

    def __init__(self, number, sqrt):
        self.zero, self.one, self.number, self.sqrt = number(0), number(1), number, sqrt

    def rows(self, matrix):
        return [[self.number(float(entry)) for entry in row] for row in matrix]

    def dot(self, u, v):
        return total([a * b for a, b in zip(u, v, strict=True)], self.zero)

    def back(self, R, b):
        x = []
        for k in reversed(range(len(b))):
            x.insert(0, (b[k] - self.dot(R[k][k + 1 : len(b)], x)) / R[k][k])
        return x

    def solve(self, A, b):
        M, n = self.rows(np.column_stack([A, b])), len(b)
        for k in range(n):
            best = max(range(k, n), key=lambda i: abs(M[i][k]))
            M[k], M[best] = M[best], M[k]
            for i in range(k + 1, n):
                factor = M[i][k] / M[k][k]
                M[i] = [entry - factor * above for entry, above in zip(M[i], M[k], strict=True)]
        return self.back(M, [row[n] for row in M])

    def cholesky(self, A):
        L = self.rows(np.tril(A))
        for i, row in enumerate(L):
            for j in range(i + 1):
                rest = row[j] - self.dot(row[:j], L[j][:j])
                row[j] = self.sqrt(rest) if i == j else rest / L[j][j]
        return L

    def reflect(self, tau, v, column):
        k = len(column) - len(v)
        weight = tau * self.dot(v, column[k:])
        column[k:] = [entry - part * weight for entry, part in zip(column[k:], v, strict=True)]

    def qr(self, A, count):
        """Of the first `count` columns; the others are only reflected."""
        columns, reflections = self.rows(A.T), []
        for k in range(count):
            x = columns[k][k:]
            beta = self.sqrt(self.dot(x, x)) * self.number(1 if x[0] < 0 else -1)
            reflections.append(((beta - x[0]) / beta, [self.one] + [entry / (x[0] - beta) for entry in x[1:]]))
            columns[k][k:] = [beta] + [self.zero] * (len(x) - 1)
            for column in columns[k + 1 :]:
                self.reflect(*reflections[-1], column)
        Q = self.rows(np.eye(count, len(A)))
        for column in Q:
            for reflection in reversed(reflections):
                self.reflect(*reflection, column)
        return list(zip(*Q, strict=True)), list(zip(*columns, strict=True))[:count]


def assert_same_bits(field, oracle):
    def same(ours, theirs):
        exact = [mpq(each if isinstance(each, gmpy2.mpfr) else float(each)) for each in np.array(theirs, object).flat]
        assert field.exact_vector(ours.ravel()) == exact

    for seed in range(3):
        A, b = sample(4, 4, seed), sample(6, 1, seed + 9)[:, 0]
        tall = sample(6, 3, seed) * [8, 2, 0.5]  # so that pivoting keeps the order of the columns
        gram = np.round(A @ A.T) + 4 * np.eye(4)
        same(np.linalg.solve(field.array(A), field.array(b[:4])), oracle.solve(A, b[:4]))
        same(np.linalg.inv(field.array(A)).T, [oracle.solve(A, unit) for unit in np.eye(4)])
        same(np.linalg.cholesky(field.array(gram)), oracle.cholesky(gram))
        for ours, theirs in zip(np.linalg.qr(field.array(tall)), oracle.qr(tall, 3), strict=True):
            same(ours, theirs)
        R = oracle.qr(np.column_stack([tall, b]), 3)[1]
        same(np.linalg.lstsq(field.array(tall), field.array(b), rcond=0)[0], oracle.back(R, [row[3] for row in R]))


@pytest.mark.parametrize("name", ["bfloat16", "float16", "float32"])
def test_linear_algebra_against_ml_dtypes(name):
    assert_same_bits(get_field(name), Textbook(DTYPES[name], np.sqrt))


@pytest.mark.parametrize(("name", "width", "mode"), [("float128", 128, "nearest"), ("float32", 32, "zero")])
def test_linear_algebra_against_mpfr(name, width, mode):
    with gmpy2.context(gmpy2.ieee(width), round=MODES[mode]):
        assert_same_bits(get_field(f"{name}:round={mode}"), Textbook(gmpy2.mpfr, gmpy2.sqrt))


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(("name", "width"), [("float16", 16), ("float128", 128)])
def test_functions_against_mpfr(name, width, mode):
    field, context = get_field(f"{name}:round={mode}"), gmpy2.context(gmpy2.ieee(width), round=MODES[mode])
    for a, b in operands(field, 60):
        for function, arguments in ((np.exp, [a]), (np.log, [abs(a) or field.number(1)]), (np.hypot, [a, b])):
            context.clear_flags()
            theirs = getattr(context, function.__name__)(*(gmpy2.mpfr(field.exact(each), 200) for each in arguments))
            assert outcome(field, function, *arguments) == ("overflow" if context.overflow else mpq(theirs))


def test_functions_against_ml_dtypes_on_every_positive_number():
    field, dtype = get_field("e4m3"), ml_dtypes.float8_e4m3fn
    theirs = np.arange(1, 127, dtype=np.uint8).view(dtype)
    ours, small = field.array(theirs.astype(float)), theirs < 6
    assert list(np.log(ours)) == list(np.log(theirs).astype(float))
    assert list(np.exp(ours[small])) == list(np.exp(theirs[small]).astype(float))
    assert list(np.hypot(ours, ours[::-1])) == list(np.hypot(theirs, theirs[::-1]).astype(float))


@pytest.mark.parametrize(("name", "bits"), [("mp:11", 11), ("mp:200", 200), ("rational", 64)])
def test_functions_in_the_other_fields_against_mpfr(name, bits):
    field, context = get_field(name), gmpy2.context(precision=bits)
    x = field.array([mpq(k, 64) for k in range(1, 900, 7)] + [mpq(1, 2**bits)])
    exact = [gmpy2.mpfr(value, 300) for value in field.exact_vector(x)]
    assert field.exact_vector(np.exp(x)) == [mpq(context.exp(value)) for value in exact]
    assert field.exact_vector(np.log(x)) == [mpq(context.log(value)) for value in exact]
    if field.bits:
        assert field.exact_vector(np.hypot(x, 3)) == [mpq(context.hypot(value, 3)) for value in exact]


@pytest.mark.parametrize("field", FIELDS, ids=repr)
def test_the_results_are_numpys_in_every_field(field):
    def agree(function, *arrays, **options):
        ours, theirs = function(*map(field.array, arrays), **options), function(*arrays, **options)
        for mine, wanted in zip(*(each if isinstance(each, tuple) else [each] for each in (ours, theirs)), strict=True):
            mine = np.asarray(mine, dtype=object)
            assert all(isinstance(entry, field.number_type) for entry in mine.flat)
            found = field.floats(mine.ravel()).reshape(mine.shape)
            if function is np.linalg.qr and not field.bits:  # the signs are Gram-Schmidt's there
                found, wanted = abs(found), abs(wanted)
            np.testing.assert_allclose(found, wanted, atol=1e-4, strict=True)

    square, tall, sides = sample(4, 4), sample(4, 3, 1), sample(4, 2, 2)
    agree(np.linalg.solve, square, sides)
    agree(np.linalg.inv, square)
    agree(np.linalg.cholesky, np.tril(tall.T @ tall))
    agree(np.linalg.cholesky, np.triu(tall.T @ tall), upper=True)
    for mode in ("reduced", "complete", "r"):
        agree(np.linalg.qr, tall, mode=mode)
        agree(np.linalg.qr, tall.T, mode=mode)
    agree(lambda *given: np.linalg.lstsq(*given)[:2], tall, sides)
    agree(lambda *given: np.linalg.lstsq(*given)[:2], tall.T, sides[:3, 0])
    for function in (np.exp, np.log, np.sqrt, np.linalg.norm, np.ones_like, lambda x: np.hypot(x, x[::-1])):
        agree(function, abs(sides[:, 0]) + 1)
    assert np.isfinite(field.array(square)).all() and not np.isnan(field.array(square)).any()


@pytest.mark.parametrize("name", ["float32", "mp:80", "rational"])
def test_dependent_columns(name):
    field, A, b = get_field(name), sample(5, 2) @ np.array([[1, 0, 1, 2], [0, 1, 1, -1]]), sample(5, 1)[:, 0]
    x, residuals, rank, _ = np.linalg.lstsq(field.array(A), field.array(b))
    assert (rank, len(residuals)) == (2, 0) and np.allclose(field.floats(x), np.linalg.pinv(A) @ b, atol=1e-5)
    Q, R = np.linalg.qr(field.array(A[:, [0, 0, 1]]))
    assert np.allclose((Q @ R).astype(float), A[:, [0, 0, 1]], atol=1e-5) and not np.tril(R, -1).any()
    assert np.allclose((Q.T @ Q).astype(float), np.eye(3), atol=1e-5)
    assert not np.linalg.lstsq(field.full((2, 2), 0), field.array([1, 1]))[0].any()


def test_rationals_stay_exact():
    field = get_field("rational")
    H = field.array([[Fraction(1, i + j + 1) for j in range(12)] for i in range(13)])
    Q, R = np.linalg.qr(H)
    assert (Q @ R == H).all() and (np.linalg.lstsq(H, H.sum(axis=1))[0] == 1).all()


def test_a_length_does_not_overflow_before_it_must():
    R = np.linalg.qr(get_field("float16").array([[3000], [4000]]), mode="r")
    assert R[0, 0] == -5000


def test_a_field_of_numpys_own_type_does_not_borrow_doubles():
    from tests.fields.test_formats import users_field

    A, b = sample(4, 4), sample(4, 1, 1)[:, 0]
    ours, same = (np.linalg.solve(f.array(A), f.array(b)) for f in (users_field(np.float32, 24), get_field("float32")))
    lapacks = np.linalg.solve(A.astype(np.float32), b.astype(np.float32))
    assert ours.dtype == np.float32 and np.allclose(ours, same.astype(float)) and list(ours) != list(lapacks)


@pytest.mark.parametrize("name", ["float16", "mp:30"])
def test_arrays_and_numbers_stay_in_the_field(name):
    field = get_field(name)
    x = field.array([1, 2])
    built = np.block([[np.diag(x), np.eye(2)], [np.eye(2) * x[0], np.outer(x, x)]])
    assert {type(entry) for entry in np.linalg.inv(built).flat} == {type(x[0])}
    assert np.isfinite(x[0]) and list(np.isfinite(np.append(x, math.inf))) == [True, True, False]
    assert type(x.sum()) is type(np.exp(x[0])) is type(np.linalg.norm(x, np.inf)) is type(x[0])
    assert np.allclose(x, [1, 2]) and np.linalg.solve(np.eye(2), x.astype(float)).dtype == float
    assert list(np.linalg.solve(np.eye(2) * 2, copy.deepcopy(x))) == [0.5, 1]


def test_an_array_crosses_to_another_process():
    A = pickle.loads(pickle.dumps(get_field("bfloat16").array([[3]])))
    assert float(np.linalg.inv(A)[0, 0]) == 171 / 512


def test_a_breakdown_is_numpys_error_and_ends_a_run_alike_in_every_field():
    half = get_field("float16")
    for function in (np.linalg.cholesky, np.linalg.inv):
        with pytest.raises(np.linalg.LinAlgError):
            function(half.array([[1, 2], [2, 4]]))
    with pytest.raises(Overflow):
        np.exp(half.array([12]))
    with pytest.raises(Breakdown, match="logarithm"):
        np.log(half.array([0]))

    def method(problem, field, tolerance):
        yield np.linalg.cholesky(field.array([[-1]]))

    assert {row["status"] for row in exactlp.sweep(SMALL, method, "float16,53,rational")} == {"precision_exhausted"}


def adding_into_doubles(A):
    sums = np.zeros(2)
    sums += A[0]


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (np.linalg.eigvalsh, "np.linalg.eigvalsh cannot take .* np.linalg.solve"),
        (np.linalg.svd, "np.linalg.svd cannot take"),
        (np.linalg.det, "np.linalg.det cannot take"),
        (np.linalg.pinv, "np.linalg.pinv cannot take"),
        (np.linalg.cond, "field.floats"),
        (np.spacing, "np.spacing cannot take"),
        (lambda A: np.nextafter(A[0, 0], 0), "np.nextafter cannot take"),
        (lambda A: np.finfo(A.dtype), "field.epsilon"),
        (lambda A: np.linalg.norm(A, 2), "use the norm 1"),
        (lambda A: np.linalg.inv(np.array(A)), "make arrays with field.array"),
        (lambda A: scipy.linalg.solve_triangular(A, A[0]), "np.linalg.solve"),
        (lambda A: np.linalg.inv(A[:1]), r"square matrix, not an array of shape \(1, 2\)"),
        (lambda A: np.linalg.solve(A, A[:1]), "sides of"),
        (lambda A: np.linalg.qr(A, mode="raw"), "has the modes"),
        (adding_into_doubles, "an array of doubles cannot take .* field.full"),
    ],
)
def test_what_is_left_is_refused_with_what_to_write(call, advice):
    def method(problem, field, tolerance):
        yield call(field.array([[2, 1], [1, 3]]))

    for name in ("bfloat16", "mp:30", "rational"):
        with pytest.raises(InputError, match=rf"test_numpy.py, line \d+: .*{advice}"):
            exactlp.solve(SMALL, method, name)
