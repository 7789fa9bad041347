"""A claim is read from its source: what is inside the language, what it means, and what the report then shows."""

import bisect
import collections
import copy
import dataclasses
import enum
import functools
import heapq
import itertools
import math
import random
import runpy
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import ClassVar, NamedTuple

import numpy as np
import pytest
import sympy

from exactlp import InputError, get_field, linprog
from exactlp.claims import (
    Claim,
    array,
    assume,
    claim,
    compute,
    implies,
    integers,
    n2_points,
    reals,
    sqrt,
    vectors,
    verify,
)
from exactlp.language.reading.builtin_names import PYTHON
from tests.language import as_typed, misread
from tests.support import ROOT


def examined(made, **domains):
    return verify(claim(probes=0, **domains)(made) if domains else replace(made, probes=0), examples=10)


def claims_of(module):
    return [name for name, value in vars(module).items() if isinstance(value, Claim)]


@pytest.mark.parametrize("name", claims_of(as_typed))
def test_what_people_type_is_proved(name):
    assert examined(getattr(as_typed, name)).verdict == ("refuted" if name.endswith("twin") else "proved")


MISREAD = {
    "a_above_mean": ("proved", "held at no instance"),
    "r_complementary_slackness": ("refuted", "(~premise | conclusion).all()"),
    "a_leaked_hypothesis": ("proved", "if t > 0  (assumed in log_bound)"),
    "r_ceil_of_log": ("proved", "n from 2 to 200"),
    "a_scipy_comb": ("passed", "scipy.special.comb"),
    "a_wrapped_table": ("passed", "POWERS"),
    "a_wrapped_in_scipy": ("passed", "hadamard"),
    "a_memo": ("passed", "between calls"),
    "r_tilde_of_a_size": ("proved", "where n != 2"),
    "s_assumed_size": ("proved", "every n >= 2 with n <= 3"),
    "s_branch_on_size": ("proved", "every n >= 2 with n = 2"),
    "s_least_size_dropped": ("proved", "every n >= 5"),
    **dict.fromkeys(("b_where_arm", "b_step_branch", "b_unsampled_size"), ("passed", "`match`")),
}


@pytest.mark.parametrize("name", [name for name in claims_of(misread) if name != "a_same_name"])
def test_what_is_easily_misread_gets_its_true_verdict_or_says_why_not(name):
    report, (verdict, words) = examined(getattr(misread, name)), MISREAD.get(name, ("refuted", "is false"))
    assert report.verdict == verdict and words in str(report.details())


def test_two_claims_of_one_name_are_an_error():
    with pytest.raises(InputError, match=r"misread.py, line \d+: two claims have the name a_same_name"):
        verify(misread.a_same_name)


def test_a_limit_on_sizes_changes_the_scope_only_if_it_leaves_few():
    few, many = examined(misread.s_assumed_size), examined(lambda x: assume(len(x) != 7) or x @ x >= 0, x=vectors())
    assert (few.scope, many.scope, many.reach) == ("every value", "every dimension", "every n >= 2 with n != 7")
    assert examined(lambda x: implies(len(x) <= 2, x.sum() <= 2), x=vectors(low=0, high=1)).scope == "every value"


def test_an_induction_on_whole_numbers_does_not_rest_on_its_own_result():
    report = examined(lambda k: np.array([2 * i for i in range(k)]).sum() == k * (k - 1), k=integers(1, sampled=8))
    assert report.verdict == "proved"


def test_a_limit_on_sizes_is_seen_inside_a_comprehension():
    report = examined(lambda x: all(t <= 1 for t in x if len(x) < 4), x=vectors(high=1))
    assert report.reach == "every n >= 2 with n < 4"


def test_an_ordinary_implication_gets_no_warning():
    assert not examined(lambda x: implies(x > 0, x.sum() > 0), x=vectors()).warnings


# Ordinary work


class Point(NamedTuple):
    x: object
    y: object = 1 / 2

    def scaled(self, by):
        return self._replace(x=by * self.x)


@dataclasses.dataclass(frozen=True)
class Dual:
    value: object
    slope: object = 0
    order: ClassVar[int] = 1

    def __mul__(self, other):
        other = other if isinstance(other, Dual) else Dual(other)
        return Dual(self.value * other.value, self.value * other.slope + self.slope * other.value)


@dataclasses.dataclass(frozen=True)
class Steep(Dual):
    slope = 2


class Side(enum.Enum):
    LEFT, RIGHT = -1, 1


@functools.cache
def fibonacci(n):
    return n if n < 2 else fibonacci(n - 1) + fibonacci(n - 2)


def other_syntax(n):
    squares: dict = {j: j * j for j in range(n)}
    seen, rest = {1, *{j % 2 for j in squares}}, [*squares.values()]
    del rest[0]
    while True:
        if (count := len(rest)) not in seen or count is None:
            pass
        break
    assert rest is not None
    if count < 0:
        raise ValueError(f"{count} is negative")
    yield from [f"{count:02d}" == f"0{n - 1}", +count << 1 >> 1 == count, sorted(rest, reverse=True)[0] == count**2]


def from_the_library(n):
    @functools.lru_cache
    def double(m):
        return 2 * m

    rows = [[3, n + 3], [0, 1]]
    heap, other = copy.deepcopy(rows)
    heapq.heappush(heap, 1)
    bisect.insort(other, 1 / 2)
    return heapq.heappop(heap) == bisect.bisect_left(other, 1 / 2) == 1, len(rows[0]) == len(rows[1]) == double(1)


def sieve(n):
    is_prime = np.full(10 * n, True)
    is_prime[:2] = False
    for p in range(2, 7):
        is_prime[2 * p :: p] = False
    return np.arange(10 * n)[is_prime | is_prime][:3] == [2, 3, 5], is_prime.sum() + (~is_prime).sum() == 10 * n


THIRD, TABLE, ROUNDED, BLURRED = 1 / 3, np.array([[1, 2], [3, 4]]), math.ceil(math.log(125, 5)), 1 + 1e-20


@pytest.mark.parametrize(
    "body",
    [
        lambda n: Point(n).scaled(2) == (2 * n, 0.5),
        lambda n: (Dual(n, 1) * Dual(n, 1) * 3).slope == 6 * n * Dual.order,
        lambda n: dataclasses.replace(Dual(n), slope=2) == Dual(n, 2),
        lambda n: sum(side.value for side in Side) * n == 0 and Side.LEFT is not Side.RIGHT,
        lambda n: math.gcd(fibonacci(90 * n), fibonacci(90 * n + 1)) == 1,
        lambda n: len(list(itertools.combinations(range(n), 2))) == math.comb(n, 2),
        lambda n: len(str(10 ** (40 * n))) == 40 * n + 1 and Fraction(1, 10) * n == n / 10,
        lambda n: 3 * THIRD == 1 < BLURRED and np.linalg.det(TABLE) * n == -2 * n,
        lambda n: np.eye(n)[np.arange(n), np.arange(n)] == np.linspace(1, 1, n),
        lambda n: linprog([-1], A_ub=[[n]], b_ub=[0.1]).fun == -0.1 / n,
        lambda n: compute(get_field("float16"), lambda _, a: a + 0.5, 2048 + 0 * n) == 2048,
        other_syntax,
        sieve,
        lambda n: np.inner(m := array([n, n]) > 0, (2**62, 2**62)) == 2**62 * np.inner(m, m) == 2**63,
        lambda n: sympy.binomial(n, 2) == sum(range(n)) and sympy.isprime(sympy.nextprime(n)),
        lambda n: np.eye(n)[np.ix_([0, 1], [1, 0])].trace() == 0 and len(list(np.ndindex(n, 2))) == 2 * n,
        from_the_library,
        lambda n: list({"b", "a"} | {"c"}) == ["a", "b", "c"] and collections.Counter([n, n])[n] == 2,
        lambda n: [0, n][all(k < n for k in range(n))] == n and 1 << math.ceil(n / 2) > 1,
    ],
)
def test_ordinary_work_is_inside(body):
    report = examined(body, n=integers(2, 4))
    assert report.verdict == "proved", report.unproved


def test_a_constant_of_a_function_is_read_through_the_variables_that_it_was_made_from():
    tiny = 1e-20
    bound = 1 + tiny
    assert examined(lambda t: t < bound, t=reals(0, 1)).verdict == "proved"


def test_a_lone_bool_and_a_relation_are_alike_beside_an_array_of_bools():
    def counts(n):
        both = np.array([True, False])
        for truth in (True, n > 0):
            yield (both + truth).sum() == 3, (truth & both).sum() == 1, (truth != both).sum() == 1

    assert examined(counts, n=integers(1)).verdict == "proved"


def test_a_short_decimal_is_exact_in_a_strategy_and_a_long_one_is_refused():
    assert examined(lambda t: 5 * t <= 2, t=reals(0, 0.4)).verdict == "proved"
    assert examined(lambda p: 5 * p.theta == 2, p=n2_points(0.4)).verdict == "proved"
    with pytest.raises(InputError, match=r"already rounded; write frac\(1, 3\)"):
        reals(0, 1 / 3)


def test_a_step_in_a_field_runs_as_it_was_written():
    made = claim(x=vectors(low=1, high=2), probes=0)(lambda field, x: compute(field, lambda _, y: y * 0.5, x) <= 1)
    assert [verify(made, examples=10, field=name).rounding for name in ("float64", "mp:30")] == [0, 0]


def test_the_manual_lists_the_names_of_python_that_the_language_has():
    page = (ROOT / "docs" / "language.md").read_text()
    rows = {
        line.split("|")[1].strip(" `"): line.replace("`", " ").split() for line in page.splitlines() if "| " in line[:2]
    }
    builtins = {name for name in PYTHON["builtins"] if name.islower()} - {"float", "object"}
    assert builtins <= set(rows["builtins"]) and set(PYTHON["math"]) <= set(rows["math"])


# Outside

HISTORY, COLUMN = [], array([1, 2])


def tried(n):
    try:
        return math.ceil(math.log(n, 5))
    except ValueError:
        return 0


def added(a, b):
    return a + b


TINY, LATER = [1e-400, 1], ROUNDED + 1
RATE = 0.29
PERCENT, SIZES, IS_MORE = int(RATE * 100), [math.ceil(math.log(125, 5))], 0.1 + 0.2 > 0.3
WRAPPED, HELD = np.cumprod(np.arange(1, 22)).tolist(), Dual({math.ceil(math.log(125, 5))})
NEAR_ONE, ADD_NEAR_ONE = {1 + 1e-17}, functools.partial(added, 1 + 1e-17)
ALMOST_A_THIRD, MODE = sympy.Rational(1 / 3), "exact" if 0.1 + 0.2 == 0.3 else "rounded"
TENS, UNITS = divmod(math.ceil(math.log(125, 5)), 10)
MINUS_ONE, NUDGED_ENTRY = -1, [1.0]
NUDGED_ENTRY[0] += 5e-15
TENTH = int(10**MINUS_ONE * 10**30)
FILLED, TRIED = [], tried(125)
FILLED.append(math.ceil(math.log(125, 5)))
NEARLY_A_TENTH = Fraction(10**MINUS_ONE)
NUDGED = sqrt(2)
NUDGED += Fraction(1, 10**15)


def remembers(n, seen=[]):  # noqa: B006
    seen.append(n)
    return n


def writes_through_a_view(n):
    COLUMN.T[0] = n
    return COLUMN[0] >= 1


def appends_under_another_name(n):
    same = HISTORY
    same += [n]
    return n >= 1


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (writes_through_a_view, "between calls"),
        (appends_under_another_name, "between calls"),
        (lambda n: remembers(n) >= 1, "between calls"),
        (lambda n: n >= 1 or TINY[0] == 0, "TINY"),
        (lambda n: n + 4 >= LATER, "ROUNDED"),
        (lambda n: n * PERCENT == 28 * n, "PERCENT"),
        (lambda n: n * SIZES[0] == 4 * n, "SIZES"),
        (lambda n: n + IS_MORE > n, "IS_MORE"),
        (lambda n: (np.ones(2, bool) + np.ones(2, bool)).sum() <= 2 * n, "arrays of bools"),
        (lambda n: n * WRAPPED[-1] < 0, "WRAPPED"),
        (lambda n: n * max(HELD.value) == 4 * n, "HELD"),
        (lambda n: np.full(2, None).size * n >= 1, "NoneType"),
        (lambda n: n >= random.random() - 1 if n < 0 else n >= 1, "random.random"),
        (lambda n: n + 3 >= ROUNDED, "ROUNDED"),
        (lambda n: float(int(n)) >= 1, "float"),
        (lambda n: n.q >= 1, ".q"),
        (lambda n: n.__class__ and n >= 1, "__class__"),
        (lambda n: len(f"{int(n):.2f}") <= 4 * n, "text"),
    ],
)
def test_what_is_outside_is_only_sampled_and_its_line_is_named(body, words):
    report = examined(body, n=integers(1, 3))
    assert report.verdict == "passed" and "test_reader.py, line " in report.unproved and words in report.unproved


def test_a_source_that_has_changed_is_not_taken_for_the_function(tmp_path):
    source = "from exactlp.claims import *\nmade = claim(t=reals(), probes=0)(lambda t: t * t >= {})\n"
    path = Path(tmp_path, "edited.py")
    path.write_text(source.format("-1"))
    made = runpy.run_path(str(path))["made"]
    path.write_text(source.format("-2"))
    assert "has changed" in examined(made).unproved
    assert examined(runpy.run_path(str(path))["made"]).theorem[-1] == "then t^2 >= -2"


def test_lambdas_on_one_line_are_told_apart():
    true, false, nested = lambda t: t * t >= 0, lambda t: t * t >= 1, (lambda a: lambda t: t * t >= a)(-1)
    assert [examined(each, t=reals()).verdict for each in (true, false, nested)] == ["proved", "refuted", "proved"]


# Loops, with faults that only a long run would show


def aliased(k, x):
    y = x
    for _ in range(k):
        y += 1
    return implies(k > 5000, y == x + k)


def aliased_afterwards(k, x):
    y = x
    for _ in range(k):
        y = y if k > 5000 else 1 * y
    y += 1
    return implies(k > 5000, y == x + 1)


def seen_by_a_closure(k, x):
    total = 0
    current = lambda: total  # noqa: E731
    for _ in range(k):
        total = current() + 1
    return implies(k > 5000, total <= 1)


def leaves_its_variable(k, x):
    i = 0
    for i in range(k):  # noqa: B007
        pass
    return implies(k > 5000, i == 0)


def branches_on_what_is_undefined(k, x):
    for i in range(k):
        if 1 / (5000 - i) > 0:
            pass
    return k >= 0


def branches_on_an_undefined_state(k, x):
    s = 1 / 2
    for _ in range(k):
        s = s + (1 / 2 if 1 / (5000 - s) > 0 else 1)
    return k >= 0


def counts_in_a_field_that_rounds(k, x):
    calls = []
    for _ in range(k):
        compute(get_field("float32"), lambda _, a: calls.append(1) or a, 1)
    return len(calls) <= 5000


def fills_a_list(k, x):
    held = []
    for i in range(k):
        held.append(i)
    return len(held) <= 5000


def counts_what_a_generator_yields(k, x):
    def late():
        for i in range(k):
            yield i >= 5000

    return sum(late()) <= 1


def stops_being_whole(k, x):
    s, c = 0, 0
    for i in range(k):
        c += s - int(s)
        s += 1 if i < 5000 else 1 / 2
    return c == 0


def changes_the_start_of_an_empty_sum(k, x):
    y = 0 * x
    z = sum((1 for _ in range(5000 - k)), y)
    z += 1
    return y[0] == 0


def in_a_function():
    base = 5
    steps = math.ceil(math.log(125, base))
    return lambda k, x: k < 5000 or steps == 4


def adds_arrays_of_bools(k, x):
    late = np.array([i >= 5000 for i in range(k)])
    return (late + late).sum() == 2 * late.sum()


def changes_what_a_mask_was_made_of(k, x):
    free = [True, True]
    active = (array([k, k]) > 5000) & free
    free[:] = False, False
    return active.sum() == 0


def returns_from_a_generator(k, x):
    def parts():
        yield k >= 0
        return k < 5000

    return implies(k > 0, parts())


def carries_an_array_in_a_tuple(k, x):
    a = np.zeros(2)
    box = (a,)
    for _ in range(k, k + 2):
        box = (box[0],)
    a += max(k - 5000, 0)
    return box[0][0] == 0


def reads_flat_after_a_change(k, x):
    a = np.zeros(2)
    entries = a.flat
    a += max(k - 5000, 0)
    return entries[0] == 0


def uses_an_iterator_up(k, x):
    ones = (1 for _ in range(k))
    return implies(k > 5000, sum(ones) == sum(ones))


@pytest.mark.parametrize(
    "body",
    [
        aliased,
        aliased_afterwards,
        seen_by_a_closure,
        leaves_its_variable,
        fills_a_list,
        counts_in_a_field_that_rounds,
        branches_on_what_is_undefined,
        branches_on_an_undefined_state,
        uses_an_iterator_up,
        counts_what_a_generator_yields,
        stops_being_whole,
        adds_arrays_of_bools,
        changes_what_a_mask_was_made_of,
        returns_from_a_generator,
        carries_an_array_in_a_tuple,
        reads_flat_after_a_change,
        lambda k, x: k * max(NEAR_ONE) == k,
        lambda k, x: not ((k >= 5000) & np.array([True, False])).any(),
        lambda k, x: (np.array([[len(x) >= 5000]]) + np.array([[True]])).sum() == 1 + (len(x) >= 5000),
        lambda k, x: k < 5000 or ((rows := [np.array([True]) for _ in range(k)])[0] + rows[0]).sum() == 2,
        lambda k, x: k < 5000 or 3 * k * ALMOST_A_THIRD < k,
        lambda k, x: k < 5000 or MODE == "rounded",
        in_a_function(),
        lambda k, x: k + 10 * NEARLY_A_TENTH > k + 1,
        lambda k, x: k + Steep.slope == k,
        lambda k, x: (sympy.Matrix([[1, 2], [3, 4]]) * [k, k])[0] == k if k == 5000 else k >= 0,
        lambda k, x: k < 5000 or FILLED[0] == 4,
        lambda k, x: k < 5000 or TRIED == 4,
        lambda k, x: k < 5000 or UNITS == 4,
        lambda k, x: k < 5000 or TENTH != 10**29,
        lambda k, x: k < 5000 or NUDGED_ENTRY[0] == 1,
        lambda k, x: ADD_NEAR_ONE(k) == k + 1,
        changes_the_start_of_an_empty_sum,
        lambda k, x: math.isfinite(1 / (k - 5000)),
        lambda k, x: (NUDGED * k) ** 2 == 2 * k * k,
        lambda k, x: implies(k > 5000, len([1 for _ in range(k)] * 2) == k),
        lambda k, x: implies(k > 5000, sum(1 for _ in range(k, 3)) == 3 - k),
    ],
)
def test_a_loop_means_on_symbols_what_it_does_on_numbers(body):
    assert examined(body, k=integers(0, sampled=5), x=vectors()).verdict != "proved"


def in_place(k, x):
    y = x.copy()
    same = y
    for _ in range(k):
        y += x
    return same == (k + 1) * x


def leaves_a_generator_unfinished(k, x):
    def squares(y):
        square = y * y
        yield square if k > 0 else 2 * square
        yield -square

    return next(squares(x + 1)) >= 0


def entry_by_entry(k, x):
    for t in x:
        assume(t >= k)
    for i in range(len(x)):
        if i == 1:
            continue
        yield x[i] >= 0


@pytest.mark.parametrize(
    "body",
    [
        in_place,
        entry_by_entry,
        leaves_a_generator_unfinished,
        lambda k, x: [t * t >= 0 for t in x],
        lambda k, x: sum(t for t in x if t > 0) >= sum(x),
        lambda k, x: max(abs(t) for t in x) >= x[0],
        lambda k, x: any(t <= x.min() for t in x),
        lambda k, x: sum(b - a for a, b in itertools.pairwise(x)) == x[-1] - x[0],
        lambda k, x: sum(1 for _ in range(3, k)) == max(k - 3, 0),
    ],
)
def test_loops_of_each_kind_are_proved(body):
    report = examined(body, k=integers(0, sampled=5), x=vectors())
    assert report.verdict == "proved", report.unproved


def test_check_sets_conditions_on_indices_apart(cli):
    Path("mine.py").write_text(
        "from exactlp.claims import *\n@claim(x=vectors(), k=integers(0, sampled=3))\n"
        "def entry(x, k):\n    assume(k < len(x))\n    y = x[k]\n    assume(y > x[0])\n    return y >= x[0]\n"
    )
    assert cli("verify", "mine.py", "--out", "out", "--examples", 10).code == 0
    lines = [line.strip() for line in cli("check", "out/proofs/entry.json").out.splitlines()]
    first = lines.index("and, as its indices and sizes need:")
    assert "k < n" in lines[first:] and lines[first - 1] == "then x[k] >= entry(n, x, 0)"


def test_a_long_file_gives_the_reason_of_each_passed_and_each_warning(cli):
    claims = [f"c{j} = claim(t=reals(), id='c{j}', probes=0)(lambda t: t * t >= -{j})" for j in range(8)]
    claims += ["odd = claim(t=reals(), id='odd')(lambda t: type(t) and t * t >= 0)"]
    claims += ["idle = claim(t=reals(), id='idle')(lambda t: implies(t * t < 0, t > 0))"]
    Path("many.py").write_text("\n".join(["from exactlp.claims import *", *claims]))
    out = " ".join(cli("verify", "many.py", "--examples", 5, "--jobs", 1).out.split())
    assert "odd passed: it is outside the language: many.py, line 10: type" in out
    assert "idle, warning: line 11: the premise of `implies` held at no instance" in out
