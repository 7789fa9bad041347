"""Each rule accepts what it should, and refuses the false statement that a missing side condition would let in."""

import math
from contextlib import nullcontext
from random import Random

import pytest
from gmpy2 import mpq

from exactlp.deduction.inferences import Inference, algebra, axiom, linear, nonlinear, numbered, suppose
from exactlp.logic import proofs
from exactlp.logic.algebra import is_identity
from exactlp.logic.axioms import A, Sum, a, b, cos, exp, i, inverse, k, log, m, n, sin, sqrt, u, v
from exactlp.logic.checker import check, in_box
from exactlp.logic.definedness import conditions, obligation
from exactlp.logic.derivatives import derivative, mean_value, smoothness
from exactlp.logic.intervals import Cut, Enclosure, is_covered
from exactlp.logic.printing import statement_lines
from exactlp.logic.proofs import Theorem
from exactlp.logic.sizes import require_sizes
from exactlp.logic.terms import (
    FALSE,
    REAL,
    Rejected,
    Symbol,
    both,
    equal,
    every,
    function,
    implies,
    make,
    substitute,
    term,
    total,
    unequal,
)
from tests.logic.semantics import instance, mp, sign, value


def proved(statement, last, measure=None, earlier=()):
    return check([*earlier, Theorem("t", statement, tuple(numbered(last)[0]), measure)])


def induction(statement, measure, values):
    smaller = substitute(measure, values)
    formula = implies(both(smaller >= 0, smaller < measure), substitute(obligation(statement), values))
    return Inference(formula, lambda: proofs.Induction(values))


SQUARE = nonlinear(a * a >= 0)
WRONG = {
    "a supposition is kept": (a > 0, suppose(a > 0), "still supposes"),
    "another is discharged": (implies(b > 0, a > 0), suppose(a > 0).discharged(b > 0), "still supposes"),
    "a supposed symbol is replaced": (
        implies(a > 0, b > 0),
        suppose(a > 0).instance({a.head: b}).discharged(a > 0),
        "fixed",
    ),
    "something else is shown": (a * a > 0, SQUARE, "does not say"),
    "it is true, but not defined": (inverse(a) * inverse(a) >= 0, SQUARE.at(a=inverse(a)), "does not say"),
    "a product is linear": (a * a >= 0, linear(a * a >= 0), "does not follow"),
    "z3 knows no functions": (exp(a) > 0, nonlinear(exp(a) > 0), "does not follow"),
    "nor that a number is whole": (implies(n > 0, n >= 1), linear(implies(n > 0, n >= 1)), "does not follow"),
    "algebra cancels": (FALSE, algebra(equal(a * inverse(a), 1)), "sides differ"),
    "with another's fact": (FALSE, algebra(equal(a * inverse(a), 1), [(inverse(a), suppose(unequal(b, 0)))]), "atom"),
    "with an inequality": (FALSE, algebra(equal(a, b), [(a, suppose(a >= b))]), "atom"),
    "a premise is skipped": (
        FALSE,
        Inference(FALSE, lambda rule: proofs.Detach(rule, ()), axiom("inverse")),
        "premise",
    ),
    "a real for a whole number": (
        FALSE,
        Inference(FALSE, lambda fact: proofs.Instance(fact, {i.head: a}), axiom("whole_numbers")),
        "wrong sort",
    ),
    "an unproved theorem": (FALSE, Inference(FALSE, lambda: proofs.Cite(FALSE)), "no earlier theorem"),
    "a later step": (FALSE, Inference(FALSE, lambda: proofs.Linear(FALSE, (0,))), "no earlier step"),
    "an induction with no measure": (k < 0, induction(k < 0, k, {k.head: k - 1}), "needs a whole measure"),
}


@pytest.mark.parametrize("name", WRONG)
def test_a_step_that_does_not_follow_is_named(name):
    statement, last, reason = WRONG[name]
    with pytest.raises(Rejected, match=rf"t, (step \d+ \(\w+\)|its last step): .*{reason}"):
        proved(statement, last)


def test_an_induction_holds_its_symbols_fixed_and_lowers_a_whole_number():
    hypothesis = induction(k < 0, k, {k.head: k - 1})
    with pytest.raises(Rejected, match="fixed"):
        proved(k < 0, linear(k < 0, hypothesis.at(k=k + 1)), k)
    with pytest.raises(Rejected, match="whole measure"):
        proved(a < 0, induction(a < 0, a, {a.head: a * mpq(1, 2)}), a)
    with pytest.raises(Rejected, match="whole measure"):
        proved(k < 0, induction(k < 0, m, {m.head: m - 1}), m)


def test_citing_at_a_root_says_nothing_of_what_is_under_it():
    lemma = Theorem("square", a * a >= 0, tuple(numbered(SQUARE)[0]))
    cited = Inference(a * a >= 0, lambda: proofs.Cite(a * a >= 0)).at(a=sqrt(b))
    with pytest.raises(Rejected, match="does not follow"):
        proved(b >= 0, nonlinear(b >= 0, cited, axiom("sqrt").at(a=b), axiom("abs").at(a=b)), earlier=[lemma])


def test_a_substitution_captures_no_index():
    inner = substitute(total(n, lambda j: a * u(j)), {a.head: u(i)})
    assert total(n, lambda j: substitute(inner, {i.head: j})) is total(n, lambda p: total(n, lambda q: u(p) * u(q)))


def row(i):
    return total(n, lambda j: A(i, j) * v(j))


def test_sums_are_linear_commute_and_split():
    def trace_of(*matrices):
        B, C, D = matrices
        return total(n, lambda i: total(n, lambda j: total(n, lambda p: B(i, j) * C(j, p) * D(p, i))))

    def outer(i, j):
        return u(i) * v(j)

    def transposed(i, j):
        return A(j, i)

    assert is_identity(
        equal(total(m, lambda i: u(i) * row(i)), total(n, lambda j: v(j) * total(m, lambda i: u(i) * A(i, j)))), []
    )
    assert is_identity(equal(trace_of(A, transposed, outer), trace_of(outer, A, transposed)), [])
    assert not is_identity(equal(trace_of(A, transposed, outer), trace_of(transposed, A, outer)), [])
    assert not is_identity(equal(Sum(n, u), Sum(m, u)), []) and not is_identity(equal(total(n, lambda _: 1), n), [])
    below, square = (total(n, lambda i: total(size(i), lambda j: u(i) * v(j))) for size in (lambda i: i, lambda _: n))  # noqa: B023
    assert not is_identity(equal(below, square), [])


def test_blocks_and_a_telescoping_sum_need_no_further_rule():
    blocks = axiom("sum_blocks").at(n=m + k)
    statement = implies(m >= 0, implies(k >= 0, blocks.right))
    assert proved(statement, linear(obligation(statement), blocks))

    differences = function(lambda j: u(j + 1) - u(j))
    telescopes = function(lambda i: equal(Sum(i, differences), u(i) - u(0)))
    witness = make("witness", n, function(lambda j: implies(telescopes(j), telescopes(j + 1))))
    facts = (
        axiom("whole_induction").at(P=telescopes),
        axiom("all_witness").at(P=witness.args[1]),
        axiom("sum_empty").at(n=0, u=differences),
        axiom("sum_last").at(n=witness + 1, m=witness, u=differences),
    )
    statement = implies(n >= 0, telescopes(n))
    assert proved(statement, linear(obligation(statement), *facts))


def test_only_implies_and_where_guard_a_condition():
    assert conditions(implies(a > 0, log(a) <= a)) == (implies(a > 0, a > 0),)
    assert conditions(make("or", a <= 0, log(a) <= a)) == (a > 0,)
    assert conditions(make("where", a > 0, 0, inverse(b))) == (implies(~(a > 0), unequal(b, 0)),)
    assert conditions(total(n, lambda j: u(j) / v(j))) == (every(n, lambda j: unequal(v(j), 0)), n >= 0)
    assert obligation(implies(inverse(a) > 0, a > 0)) is both(unequal(a, 0), implies(inverse(a) > 0, a > 0))


def expression(random, depth):
    if not depth:
        return random.choice([a, a, b, term(mpq(random.randint(-4, 4), 2)), make("pi")])
    x, y = expression(random, depth - 1), expression(random, random.randrange(depth))
    unary = [make(op, x) for op in ("inverse", "sqrt", "log", "abs", "named")] + [sin(x), cos(x), exp(sin(x))]
    return random.choice([x + y, x * y, x - y, x**2, x**3, x ** mpq(2, 3), x**-2, x ** cos(y), *unary])


def test_an_enclosure_holds_every_value():
    random, points, finite = Random(0), [mpq(k, 4) for k in range(-12, 13)], 0
    for _ in range(1500):
        body, ends = expression(random, 3), [sorted(random.choices(points, k=2)) for _ in range(2)]
        point = {
            x.head: mp.mpf(float(random.choice([p for p in points if low <= p <= high])))
            for x, (low, high) in zip((a, b), ends, strict=True)
        }
        box = {
            x: (random.choice([low, low, -math.inf]), random.choice([high, high, math.inf]))
            for x, (low, high) in zip((a, b), ends, strict=True)
        }
        nonzero = {x for x in (a, b) if point[x.head]}
        low, high = (
            mp.mpf(end) if isinstance(end, float) else mp.mpf(int(end.numerator)) / int(end.denominator)
            for end in Enclosure(box, nonzero)(body)
        )
        assert sign(value(body, point) - low) >= 0 >= sign(value(body, point) - high)
        finite += mp.isfinite(high - low)
    assert finite > 500


def test_cuts_must_cover_the_box():
    box, formula = {a: (mpq(0), mpq(2))}, a * a - a > -1
    assert is_covered(
        formula, box, set(), [Cut(0, mpq(1)), Cut(0, mpq(1, 2)), None, None, Cut(0, mpq(3, 2)), None, None]
    )
    assert not is_covered(formula, box, set(), [None])
    assert not is_covered(a < 1, box, set(), [Cut(0, mpq(1, 2)), None])
    assert is_covered(unequal(2 * n, 1), {n: (mpq(0), mpq(1))}, set(), [Cut(0, mpq(1, 2)), None, None])
    assert not is_covered(unequal(2 * a, 1), {a: (mpq(0), mpq(1))}, set(), [Cut(0, mpq(1, 2)), None, None])
    assert not is_covered(inverse(a) > 0, box, set(), [None]) and is_covered(inverse(a) > 0, box, {a}, [None])
    assert in_box(box, [a]) is both(a >= 0, a <= 2, unequal(a, 0))


def test_a_derivative_is_the_slope_wherever_the_function_is_called_smooth():
    random, step, compared = Random(1), mp.mpf(10) ** -20, 0
    for _ in range(600):
        body = expression(random, 3)
        point = instance(random, a + b)
        if all(value(each, point) for each in smoothness(body, a.head)):
            left, right = (value(body, point | {a.head: point[a.head] + side * step}) for side in (-1, 1))
            slope = value(derivative(body, a.head), point)
            assert abs((right - left) / (2 * step) - slope) < 1e-12 * (1 + abs(slope))
            compared += 1
    assert compared > 300


def test_the_mean_value_theorem_asks_for_continuous_ends_and_knows_no_jump():
    assert mean_value(function(inverse, REAL), a, b).args[0] is both(a < b, unequal(a, 0), unequal(b, 0))
    with pytest.raises(Rejected, match="no derivative"):
        mean_value(function(lambda x: make("floor", x), REAL), a, b)


def test_the_printed_statement_keeps_its_brackets_and_the_reach_of_each_hypothesis():
    statement = both(implies(a > 0, (a - (b - 1)) / (a * b) <= (-a) ** 2), -(a**2) <= total(n, lambda j: u(j) + 1))
    assert statement_lines(statement) == [
        "for all numbers a, b; whole numbers n; vectors u",
        "then, apart from what follows:",
        "    if a > 0",
        "    then (a - (b - 1)) / (a * b) <= (-a)^2",
        "then -a^2 <= sum(u[j] + 1 for 0 <= j < n)",
    ]


@pytest.mark.parametrize("op", ["and", "or"])
@pytest.mark.parametrize("left", [True, False, None])
@pytest.mark.parametrize("right", [True, False, None])
def test_intervals_join_what_they_know_and_what_they_do_not(op, left, right):
    def known_as(truth, x):
        return {True: x >= 0, False: x < 0, None: 2 * x < 1}[truth]

    box = dict.fromkeys((a, b), (mpq(0), mpq(1)))
    possible = [(True, False) if truth is None else (truth,) for truth in (left, right)]
    outcomes = {(p and q) if op == "and" else (p or q) for p in possible[0] for q in possible[1]}
    expected = outcomes.pop() if len(outcomes) == 1 else None
    assert Enclosure(box).truth(make(op, known_as(left, a), known_as(right, b))) is expected


def test_a_repeated_part_is_given_a_name_that_no_variable_has():
    t1 = Symbol("t1", REAL)()
    long = sqrt(a * a + b * b + t1 * t1 + 1) + log(a * a + 2) + exp(b + t1)
    _, definition, conclusion = statement_lines(long * long >= long)
    assert definition.startswith("let t2 = ") and conclusion == "then t2 * t2 >= t2"


def at_size(size):
    return equal(make("det", size, A), make("det", size, A))


@pytest.mark.parametrize(
    ("statement", "is_defined"),
    [
        (at_size(-3), False),
        (at_size(n), False),
        (implies(n >= 0, at_size(n - 1)), False),
        (implies(m >= 0, make("rank", m, n, A) <= make("rank", m, n, A)), False),
        (both(implies(n >= 0, at_size(n)), at_size(n)), False),
        (implies(n > 0, at_size(n - 1)), True),
        (at_size(0), True),
    ],
)
def test_a_matrix_of_negative_size_is_not_defined(statement, is_defined):
    with nullcontext() if is_defined else pytest.raises(Rejected, match="negative size"):
        assert proved(statement, linear(obligation(statement)))


def test_the_size_of_a_leading_block_is_known_from_its_index():
    leading = every(n, lambda j: at_size(j + 1))
    require_sizes(leading)
    with pytest.raises(Rejected, match="negative size"):
        require_sizes(every(n, lambda j: at_size(j - 1)))
