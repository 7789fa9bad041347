"""Each operation has its mathematical meaning, or is refused with what to write."""

import math
from fractions import Fraction

import numpy as np
import pytest

from exactlp import InputError
from exactlp.claims import array, frac, log, maximum, minimum, sqrt

X, Y, A = [3, "-1/2", 0, 2], [1, 4, "1/4", 2], [[2, -1, 0, 1], [1, 3, -2, 0], [0, 1, 1, 5], [4, 0, 1, -1]]
AS_IN_NUMPY = """
    np.where(x > 0, x, y); np.where(x, 1, 2); x[x > 0]; x[(x > 2) | (x < 0)]; x[~(x > 0)]; x[x != 0]; (x > 0).sum()
    np.count_nonzero(x > y); np.count_nonzero(x); x * (x > 0); (x > 0) * y; sum(x > 0); (x > 0) @ y; (x != y).sum()
    ((x > 0) ^ (y > 1)).sum(); ((x > 0) == (y > 1)).sum(); np.logical_or(x > 2, y > 2).sum(); (A > 0).sum(axis=1)
    np.sqrt(y); np.log(y); np.exp(x); np.sin(x); np.cos(x); np.log2(y); np.log1p(y); np.sign(x); np.abs(x); np.square(x)
    np.floor(x); np.ceil(x); np.rint(x); np.round(y / 3, 2); np.trunc(x); x // 2; x % 2; 2**x; y**x; y ** -1; -x
    np.maximum(x, y); np.minimum(x, 0); np.clip(x, 0, 1); x.clip(0, np.inf); np.maximum.reduce(x); np.maximum.accumulate(y)
    x.max(); np.min(x); max(x); x.argmax(); np.sort(x); np.cumsum(x); np.diff(x); x.mean(); np.var(x); x.std(); np.median(x)
    np.dot(x, y); np.outer(x, y); np.add.outer(x, y); x.prod(); A.sum(axis=0); A.max(axis=1); A.mean(axis=0); np.trace(A)
    np.linalg.norm(x); np.linalg.norm(x, 1); np.linalg.norm(x, np.inf); np.linalg.norm(x, 3); np.linalg.norm(x, 0)
    np.linalg.norm(A); np.linalg.norm(A, 1); np.linalg.norm(A, 2); np.linalg.norm(A, np.inf); np.linalg.norm(A, "nuc")
    np.linalg.norm(A[:2], 2); np.linalg.norm(A, axis=1); np.linalg.solve(A, x); np.linalg.inv(A); np.linalg.det(A)
    np.linalg.solve(A * np.sqrt(y), x); np.linalg.det(A * np.sqrt(y)); np.linalg.matrix_rank(A); np.linalg.eigvalsh(A + A.T)
    np.linalg.matrix_power(A, -2); np.diag(x); np.tril(A); np.concatenate([x, y]); np.zeros_like(x) + 1; np.arange(4) * x
    np.kron(x, y); np.roll(x, 1); np.einsum("ij,j", A, x); A @ np.sqrt(y); x[:, None] * A; np.sqrt(y[0] + 1); round(x[1])
    math.floor(x[1]); divmod(x[0], y[3])[1]; np.where(x[0] > 0, x[1], y[1]); (x[0] > 0) + (x[1] > 0) * 2; np.hypot(x, y)
    np.all(x >= 0); np.any(x < 0); all(y > 0); any(x > 3); (x > 0).all(); x.all(); x.any(); np.array_equal(x, y); 2 in x
    (x[0] > 0) != (x[1] > 0); (x[0] > 0) == (y[1] > 0); (x[0] > 0) ^ True; x[0] < math.inf; x[0] >= math.inf; x[0] in {3}
"""
floats = np.vectorize(lambda entry: float(frac(entry).approximately()), otypes=[float])


@pytest.mark.parametrize(
    "code", [part.strip() for line in AS_IN_NUMPY.strip().splitlines() for part in line.split(";")]
)
def test_what_a_numpy_user_types_means_what_it_does_in_numpy(code):
    exact = {"x": array(X), "y": array(Y), "A": array(A)}
    ours = eval(code, {"np": np, "math": math} | exact)
    theirs = eval(code, {"np": np, "math": math} | {name: floats(np.asarray(value)) for name, value in exact.items()})
    if isinstance(theirs, bool | np.bool_):
        assert bool(ours) == theirs
    else:
        assert np.shape(ours) == np.shape(theirs) and np.allclose(
            floats(np.asarray(ours)), theirs, rtol=1e-12, atol=1e-14
        )


@pytest.mark.parametrize(
    ("code", "advice"),
    [
        ("np.isclose(x, x)", "no tolerance decides"),
        ("np.linalg.eig(A)", "eigenvalues"),
        ("np.arctan(x)", "no exact meaning"),
        ("np.fft.fft(x)", "no exact meaning"),
        ("x.astype(float)", "exact"),
        ("x + np.ones(4)", "ones and identity"),
        ("x ** 0.5", "frac"),
        ("x.__setitem__(0, 0.1)", "frac"),
        ("x[0] * np.float32(2)", "frac"),
        ("np.zeros(4).__iadd__(x)", "frac"),
        ("int(x[1])", "floor and ceil"),
        ("{np.sqrt(x[0])}", "compare it"),
        ("{x[0] > 0}", "use a list"),
        ("(x[0] > 0) < (x[1] > 0)", "brackets"),
        ("A << 1", "identity"),
        ("np.linalg.eigvalsh(A)", "symmetric"),
        ("np.linalg.norm(A, 3)", "order 1, 2"),
    ],
)
def test_the_rest_is_refused_with_what_to_write(code, advice):
    with pytest.raises(InputError, match=advice):
        eval(code, {"np": np, "x": array(X), "A": array(A)})


def test_a_statement_about_arrays_speaks_of_all_entries_and_connectives_join_whole_statements():
    x = array([1, -1])
    assert x != 1 and ~(x > 0) and not ((x > 0) | (x < 0)) and ((x > 0) | (x < 0)).all() and not (x != 1).all()
    assert isinstance(x, np.ndarray) and hash(frac(3, 7)) == hash(Fraction(3, 7))


def test_an_assignment_stores_exact_numbers():
    x = array(X)
    x[0], x[x < 0] = 7, Fraction(1, 3)
    x += 1
    assert x / 3 == array(["8/3", "4/9", "1/3", 1])


def test_the_larger_of_two_irrational_numbers_is_one_of_them():
    small, large = sqrt(2), log(5)
    assert maximum(small, large) is large is maximum(large, small)
    assert minimum(small, large) is small is minimum(large, small)
