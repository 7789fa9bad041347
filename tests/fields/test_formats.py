"""Binary formats, bit for bit against numpy, ml_dtypes, MPFR and the definition of rounding."""

import math
import operator
import random
from fractions import Fraction

import gmpy2
import ml_dtypes
import numpy as np
import pytest
from gmpy2 import mpq

import exactlp
from exactlp import InputError, get_field
from exactlp.base.errors import Overflow
from exactlp.base.sparse import SparseMatrix
from exactlp.fields.hardware import ColumnMatrix
from exactlp.fields.matrix import Matrix
from tests.support import METHODS, SMALL, with_slow

DTYPES = {
    "float16": np.float16,
    "float32": np.float32,
    "bfloat16": ml_dtypes.bfloat16,
    "e5m2": ml_dtypes.float8_e5m2,
    "e4m3": ml_dtypes.float8_e4m3fn,
}
MODES = {"nearest": gmpy2.RoundToNearest, "zero": gmpy2.RoundToZero, "up": gmpy2.RoundUp, "down": gmpy2.RoundDown}
OPERATIONS = {"add": operator.add, "sub": operator.sub, "mul": operator.mul, "div": operator.truediv}
pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def operands(field, count=400):
    """Pairs from all over the range. Short significands and close exponents make ties and cancellation common."""
    format, draw = field.format, random.Random(field.name)

    def number(exponent):
        exponent = max(format.emin - format.precision + 1, min(format.emax, exponent))
        length = draw.choice([1, 2, format.precision, format.precision])
        value = (draw.getrandbits(length) | 1 << length - 1) * mpq(2) ** (exponent - length + 1)
        return field.number(min(value, format.largest) * draw.choice([-1, 1]))

    for _ in range(count):
        first = draw.choice([format.emin - draw.randrange(format.precision), format.emax, 0, format.emin // 2])
        second = draw.choice(
            [first, first - format.precision, first - 1, 0, 1, -1, draw.randint(format.emin, format.emax)]
        )
        yield number(first), number(second)


def outcome(field, function, *arguments):
    try:
        return field.exact(function(*arguments))
    except Overflow:
        return "overflow"


@pytest.mark.parametrize("name", DTYPES)
def test_against_numpy_and_ml_dtypes(name):
    field, dtype, seen = get_field(name), DTYPES[name], []
    for a, b in operands(field):
        x, y = np.array([float(a)]).astype(dtype), np.array([float(b)]).astype(dtype)
        cases = [(operation, (a, b), operation(x, y)) for operation in OPERATIONS.values()]
        for function, arguments, theirs in [*cases, (field.sqrt, [abs(a)], np.sqrt(abs(x)))]:
            assert theirs.dtype == dtype
            seen.append(outcome(field, function, *arguments))
            assert seen[-1] == (mpq(float(theirs[0])) if math.isfinite(float(theirs[0])) else "overflow")
    assert "overflow" in seen and any(each != "overflow" and 0 < each < mpq(2) ** field.format.emin for each in seen)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(("name", "width"), [("float16", 16), ("float32", 32), ("ieee:53:1023", 64), ("float128", 128)])
def test_against_mpfr(name, width, mode):
    field, context = get_field(f"{name}:round={mode}"), gmpy2.ieee(width)
    context.round = MODES[mode]
    for a, b in operands(field, 150):
        for key, operation in OPERATIONS.items():
            context.clear_flags()
            theirs = getattr(context, key)(*(gmpy2.mpfr(field.exact(each), 200) for each in (a, b)))
            assert outcome(field, operation, a, b) == ("overflow" if context.overflow else mpq(theirs))


def by_definition(format, value):
    size = abs(value)
    exponent = size.numerator.bit_length() - size.denominator.bit_length()
    exponent -= size < Fraction(2) ** exponent
    unit = Fraction(2) ** ((max(exponent, format.emin) if format.subnormals else exponent) + 1 - format.precision)
    rounded = {"nearest": round, "zero": math.trunc, "up": math.ceil, "down": math.floor}[format.mode](
        value / unit
    ) * unit
    if abs(rounded) > format.largest:
        return "overflow"
    return rounded if format.subnormals or abs(rounded) >= Fraction(2) ** format.emin else 0


@pytest.mark.parametrize("subnormals", ["on", "off"])
@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("name", ["e4m3", "bfloat16", "ieee:25:200"])
def test_numbers_columns_and_data_follow_the_definition(name, mode, subnormals):
    field = get_field(f"{name}:round={mode}:subnormals={subnormals}")
    columns = field.columns
    whole = {
        "add": columns.add,
        "sub": columns.subtract,
        "mul": columns.multiply,
        "div": lambda x, y: columns.round(x / y),
    }
    for a, b in operands(field, 150):
        for key, operation in OPERATIONS.items():
            if b or key != "div":
                exact = operation(Fraction(float(a)), Fraction(float(b)))
                arrays = np.array([float(a)]), np.array([float(b)])
                assert (
                    outcome(field, operation, a, b)
                    == outcome(field, field.number, exact)
                    == outcome(field, lambda pair, key=key: whole[key](*pair)[0], arrays)
                    == by_definition(field.format, exact)
                )


def test_data_is_not_rounded_through_a_double():
    just_above_a_tie = 1 + mpq(1, 2**11) + mpq(1, 2**80)
    assert float(get_field("float16").number(just_above_a_tie)) == 1 + 2**-10


def test_sums_run_left_to_right():
    half, wide = get_field("float16"), get_field("mp:11")
    ones = half.full(4096, 1)
    assert ones.sum() == half.dot(ones, ones) == 2048 and wide.dot(*[wide.full(4096, 1)] * 2) == 4096
    ones = wide.full(4096, 1)
    assert ones.sum() == ones @ ones == 2048


def sample(density):
    draw = random.Random(1)
    rows = [
        [mpq(draw.randint(-9, 9), 7) * (draw.random() < density) + 4 * (i == j) for j in range(20)] for i in range(12)
    ]
    return SparseMatrix.from_dense(rows, 20), [mpq(draw.randint(3, 9), 5) for _ in range(20)]


@pytest.mark.parametrize("density", [0.15, 1])
@pytest.mark.parametrize("name", ["float16", "bfloat16", "float32", "float16:round=up", "bfloat16:round=zero"])
def test_whole_columns_give_the_bits_of_single_numbers(name, density):
    field, (A, weights) = get_field(name), sample(density)
    v, fast, slow = field.array(weights), field.matrix(A), Matrix(field, A)
    assert isinstance(fast, ColumnMatrix)
    for use in (
        lambda M: M @ v,
        lambda M: M.T @ v[:12],
        lambda M: M.normal_solver(v)(v[:12]),
        lambda M: M.projector(v)(v),
    ):
        assert list(use(fast)) == list(use(slow))


@pytest.mark.parametrize("name", ["float16", "bfloat16", "float32"])
def test_a_whole_factorisation_against_the_oracles_own_numbers(name):
    field, number, (A, weights) = get_field(name), DTYPES[name], sample(1)
    matrix, v = field.matrix(A), field.array(weights)
    order = matrix._analysis.order
    rows, w = [[number(float(each)) for each in row] for row in matrix.dense()], [number(float(each)) for each in v]

    def total(terms):
        return sum(terms[1:], terms[0])

    def entry(i, k):
        return total([rows[min(i, k)][j] * w[j] * rows[max(i, k)][j] for j in range(20)])

    M, x, reciprocals = [[entry(i, k) for k in order] for i in order], [w[i] for i in order], []
    for k in range(12):
        reciprocals.append(number(1) / M[k][k])
        undivided = [row[k] for row in M]
        for i in range(k + 1, 12):
            M[i][k] = M[i][k] * reciprocals[k]
            x[i] = x[i] - M[i][k] * x[k]
            for j in range(k + 1, i + 1):
                M[i][j] = M[i][j] - M[i][k] * undivided[j]
    for k in reversed(range(12)):
        x[k] = x[k] * reciprocals[k] - total([M[i][k] * x[i] for i in range(k + 1, 12)] or [number(0)])
    assert list(map(float, matrix.normal_solver(v)(v[:12])[order])) == list(map(float, x))


def test_stochastic_rounding_is_unbiased():
    field, count = get_field("bfloat16:round=stochastic:seed=3"), 20_000
    one, little, unit = field.number(1), field.number(mpq(1, 2**9)), 2**-7
    samples = [
        [float(one + little) for _ in range(count)],
        [-float(field.number(-1 - mpq(1, 2**9))) for _ in range(count)],
        field.columns.add(np.ones(count), np.full(count, 2**-9)),
    ]
    for values in samples:
        assert set(values) == {1, 1 + unit}
        assert abs((np.mean(values) - 1) / unit - 1 / 4) < 4 * math.sqrt(3 / 16 / count)


def test_a_stochastic_run_repeats_from_its_seed():
    def objectives(field):
        return [exactlp.solve("banded:12", "predictor-corrector", field).objective for _ in range(2)]

    one, other = (objectives(get_field(f"float32:round=stochastic:seed={seed}")) for seed in (1, 2))
    assert one[0] == one[1] != other[0] == other[1]


@pytest.mark.parametrize("name", ["float32", "float128", "float64:round=down"])
@pytest.mark.parametrize("method", METHODS)
def test_each_method_runs_in_a_format(method, name):
    assert abs(exactlp.solve(SMALL, method, name, tolerance="1e-3").objective + 6) < 0.02


def test_overflow_is_a_status_that_names_the_step():
    def doubling(problem, field, tolerance):
        x = field.array([1, 1])
        while True:
            yield exactlp.Estimate(x, x)
            x = x * 2

    found = exactlp.solve(SMALL, doubling, "float16")
    assert found.status == "overflow" and "step 16: a number passed 65504" in found.message
    assert "step 0" in exactlp.solve("klee-minty:4", "simplex", "float16").message


@pytest.mark.parametrize("method", with_slow(["short-step", "predictor-corrector"], "short-step"))
def test_refinement_wins_back_what_a_narrow_factor_loses(method):
    rough, refined = exactlp.sweep("banded:6", [f"{method}:factor=float32:refine={k}" for k in (0, 3)], 53)
    assert refined["status"] == "optimal" and refined["objective_digits"] > max(9, rough["objective_digits"] + 1)


@pytest.mark.parametrize(
    ("spelling", "cause"),
    [
        ("float16:round=odd", "unknown rounding"),
        ("float16:seed=1", "needs round=stochastic"),
        ("float16:rounding=up", "did you mean 'round'"),
        ("ieee:11", "PRECISION:EMAX"),
        ("ieee:1:15", "past the limits"),
        ("bfloat", "did you mean 'bfloat16'"),
    ],
)
def test_a_bad_spelling_is_named(spelling, cause):
    with pytest.raises(InputError, match=cause):
        get_field(spelling)


def users_field(number, precision, sqrt=np.sqrt):
    class Mine(exactlp.Field):
        name, bits, dtype = "mine", precision, number

        def from_rational(self, value):
            return number(float(value))

        def to_rational(self, value):
            return Fraction(float(value))

        def sqrt(self, value):
            return sqrt(value)

    return Mine()


def test_a_users_field_that_changes_type_is_caught():
    assert exactlp.solve("hilbert:3", "karmarkar", users_field(np.float32, 24)).status == "optimal"
    with pytest.raises(InputError, match="changes type: sqrt gives float"):
        exactlp.solve(SMALL, "karmarkar", users_field(np.float32, 24, math.sqrt))
    with pytest.raises(InputError, match=r"changes type: .* gives float32, not bfloat16"):
        exactlp.solve(SMALL, "karmarkar", users_field(ml_dtypes.bfloat16, 8))
    assert exactlp.solve("klee-minty:4", "short-step", users_field(np.float16, 11)).status == "overflow"


def test_a_run_whose_steps_round_to_nothing_ends():
    found = exactlp.solve("hilbert:2", "short-step", "e5m2", time_limit=60)
    assert found.status == "precision_exhausted" and "from falling" in found.message
