"""Small theorems that the automation takes instances of. Each is derived from the axioms, in the file that uses it."""

from collections.abc import Callable
from functools import cache

from exactlp.deduction.inferences import (
    Inference,
    algebra,
    axiom,
    entry_of,
    generalised,
    linear,
    nonlinear,
    rewriting,
    suppose,
)
from exactlp.logic import proofs
from exactlp.logic.axioms import (
    A,
    Sum,
    a,
    b,
    c,
    cos,
    exp,
    floor,
    half,
    i,
    inverse,
    k,
    log,
    m,
    n,
    sin,
    size,
    sqrt,
    test,
    u,
    v,
    w,
)
from exactlp.logic.checker import in_box
from exactlp.logic.terms import (
    FALSE,
    REAL,
    TRUE,
    Symbol,
    Term,
    bind,
    both,
    either,
    equal,
    every,
    fresh,
    function,
    implies,
    make,
    total,
    unequal,
)

Signs = frozenset[int]
ANY, POSITIVE, NONNEGATIVE, NONZERO = (frozenset(each) for each in ({-1, 0, 1}, {1}, {0, 1}, {-1, 1}))
_COMPARISON = {(1,): ">", (0, 1): ">=", (0,): "==", (-1, 1): "!=", (-1,): "<", (-1, 0): "<="}


def has_signs(value: Term, signs: Signs) -> Term:
    if signs == ANY:
        return TRUE
    return make(_COMPARISON[tuple(sorted(signs))], value, 0) if signs else FALSE


@cache
def product_signs(one: Signs, other: Signs) -> Signs:
    return frozenset(s * t for s in one for t in other)


@cache
def power_signs(signs: Signs, exponent: int) -> Signs:
    return signs if exponent % 2 else frozenset(s * s for s in signs)


# Equations


@cache
def truth() -> Inference:
    return linear(TRUE)


@cache
def _reflexive() -> Inference:
    return algebra(equal(a, a))


def same(value: Term) -> Inference:
    return _reflexive().at(a=value)


@cache
def _transitive() -> Inference:
    return linear(implies(both(equal(a, b), equal(b, c)), equal(a, c)))


@cache
def _symmetric() -> Inference:
    return linear(implies(equal(a, b), equal(b, a)))


def flipped(equation: Inference) -> Inference:
    return _symmetric().at(a=equation.left, b=equation.right).given(equation)


def chain(first: Inference, *others: Inference) -> Inference:
    """From equations, each of which starts where the last one ends."""
    for each in others:
        if first.left is first.right:
            first = each
        elif each.left is not each.right:
            first = _transitive().at(a=first.left, b=first.right, c=each.right).given(first, each)
    return first


def reordered(left: Term, right: Term) -> Inference:
    return same(left) if left is right else algebra(equal(left, right))


def congruent(op: str, equation: Inference) -> Inference:
    """From a = b, that op(a) = op(b)."""
    if equation.left is equation.right:
        return same(make(op, equation.left))
    return axiom("equal_values").at(f=function_of(op), a=equation.left, b=equation.right).given(equation)


@cache
def function_of(op: str) -> Term:
    return function(lambda x: make(op, x), REAL)


def choice(where: Term) -> list[Inference]:
    condition, then, otherwise = where.args
    return [axiom(name).at(test=condition, a=then, b=otherwise) for name in ("where_true", "where_false")]


@cache
def indicator(is_shown: bool) -> Inference:
    """A statement holds where its indicator is positive; with `is_shown`, the converse."""
    number = make("where", test, 1, 0)
    return linear(implies(test, number > 0) if is_shown else implies(number > 0, test), *choice(number))


def enclosed(formula: Term) -> Inference:
    """About constants."""
    shown = Inference(implies(in_box({}, ()), formula), lambda: proofs.Intervals(formula, {}, (), (None,)))
    return shown.given()


# Signs


@cache
def sign_of_product(one: Signs, other: Signs) -> Inference:
    return nonlinear(implies(both(has_signs(a, one), has_signs(b, other)), has_signs(a * b, product_signs(one, other))))


@cache
def sign_of_power(signs: Signs, exponent: int) -> Inference:
    return nonlinear(implies(has_signs(a, signs), has_signs(a**exponent, power_signs(signs, exponent))))


@cache
def sign_of_inverse(signs: Signs) -> Inference:
    return nonlinear(
        implies(has_signs(a, signs), has_signs(inverse(a), signs)), axiom("inverse"), axiom("inverse_zero")
    )


@cache
def sign_of_factor(whole: Signs, other: Signs, wanted: Signs) -> Inference:
    return nonlinear(implies(both(equal(c, a * b), has_signs(c, whole), has_signs(a, other)), has_signs(b, wanted)))


@cache
def scaling(is_positive: bool) -> Inference:
    """A factor that is not 0 keeps a zero, and a positive one keeps the sign."""
    ops = (">", "<", "==") if is_positive else ("==",)
    kept = [implies(make(op, x, 0), make(op, y, 0)) for op in ops for x, y in ((a, c), (c, a))]
    return nonlinear(implies(both(equal(a * b, c), b > 0 if is_positive else unequal(b, 0)), both(*kept)))


@cache
def square() -> Inference:
    return nonlinear(a * a >= 0)


# Inverses, absolute values and roots


@cache
def inverse_is() -> Inference:
    return nonlinear(implies(equal(a * b, 1), equal(inverse(a), b)), axiom("inverse"))


@cache
def abs_is() -> Inference:
    return nonlinear(implies(both(b >= 0, equal(b * b, a * a)), equal(size(a), b)), axiom("abs"))


@cache
def abs_squared() -> Inference:
    return nonlinear(equal(size(a) ** 2, a * a), axiom("abs"))


@cache
def sqrt_is(side: int) -> Inference:
    return nonlinear(implies(both(b >= 0, equal(b * b, side * a)), equal(sqrt(a), b)), axiom("sqrt"), axiom("abs"))


@cache
def sqrt_squared() -> Inference:
    return linear(implies(a >= 0, equal(sqrt(a) ** 2, a)), axiom("sqrt"), axiom("abs"))


@cache
def sqrt_of_abs() -> Inference:
    definitions = [axiom(name).at(a=each) for name in ("sqrt", "abs") for each in (a, size(a))]
    return nonlinear(equal(sqrt(a), sqrt(size(a))), *definitions)


@cache
def root_is_nonzero(op: str) -> Inference:
    definitions = [axiom("abs"), axiom("sqrt")] if op == "sqrt" else [axiom("abs")]
    return nonlinear(implies(unequal(a, 0), unequal(make(op, a), 0)), *definitions)


@cache
def multiplicative(op: str) -> Inference:
    """For `inverse` and `sqrt`."""
    names = ("inverse", "inverse_zero") if op == "inverse" else ("sqrt", "abs")
    definitions = [axiom(name).at(a=each) for name in names for each in (a, b, c)]
    return nonlinear(implies(equal(c, a * b), equal(make(op, c), make(op, a) * make(op, b))), *definitions)


@cache
def floor_is() -> Inference:
    gaps = (axiom("whole_numbers").at(i=low, j=high) for low, high in ((i, floor(a)), (floor(a), i)))
    return linear(implies(both(i <= a, a < i + 1), equal(floor(a), i)), axiom("floor"), *gaps)


# Logarithms and powers


@cache
def log_of_one() -> Inference:
    return linear(equal(log(1), 0), axiom("log_product").at(a=1, b=1, c=1))


@cache
def log_of_product() -> Inference:
    parts = both(unequal(a, 0), unequal(b, 0), equal(log(a * b), log(a) + log(b)))
    return nonlinear(implies(unequal(a * b, 0), parts), axiom("log_product").at(c=a * b))


@cache
def log_of_inverse() -> Inference:
    facts = axiom("log_product").at(b=inverse(a), c=1), axiom("inverse"), axiom("inverse_zero"), log_of_one()
    return linear(implies(unequal(inverse(a), 0), both(unequal(a, 0), equal(log(inverse(a)), -log(a)))), *facts)


@cache
def log_up_to_sign() -> Inference:
    sizes = axiom("equal_values").at(f=function_of("log"), a=size(a), b=size(b))
    definitions = [axiom(name).at(a=each) for name in ("abs", "log_abs") for each in (a, b)]
    return linear(implies(either(equal(a, b), equal(a, -b)), equal(log(a), log(b))), sizes, *definitions)


@cache
def log_of_sqrt() -> Inference:
    logs = axiom("equal_values").at(f=function_of("log"), a=exp(log(a) * half), b=sqrt(a))
    facts = logs, axiom("exp_half_log"), axiom("log_exp").at(a=log(a) * half)
    return linear(implies(unequal(a, 0), equal(log(sqrt(a)), log(a) * half)), *facts)


@cache
def exp_of_zero() -> Inference:
    return nonlinear(equal(exp(0), 1), axiom("exp_sum").at(a=0, b=0), axiom("exp_positive").at(a=0))


@cache
def exp_of_negative() -> Inference:
    zero = chain(congruent("exp", algebra(equal(a + -a, 0))), exp_of_zero())
    inverted = inverse_is().at(a=exp(a), b=exp(-a))
    return linear(equal(exp(-a), inverse(exp(a))), zero, axiom("exp_sum").at(b=-a), inverted)


@cache
def power_by_cases(parity: int | None) -> Inference:
    """For the exponent b; or for 2k + parity, which gives a negative base a value."""
    magnitude = exp(b * log(a))
    if parity is None:
        negative, below = make("named", a**b), axiom("named").at(a=a**b)
    elif parity:
        negative, below = -magnitude, axiom("power_odd")
    else:
        negative, below = magnitude, axiom("power_even")
    lower = make("where", a >= 0, make("where", equal(b, 0), 1, 0), negative)
    cases = make("where", a > 0, magnitude, lower)
    facts = axiom("power_positive"), axiom("power_zero"), below, *choice(cases), *choice(lower)
    return linear(implies(TRUE if parity is None else equal(b, 2 * k + parity), equal(a**b, cases)), *facts)


@cache
def wave_at_zero(op: str) -> Inference:
    facts = (axiom(name).at(a=0) for name in ("sin_odd", "sin_cos", "cos_large"))
    return nonlinear(equal(sin(0), 0) if op == "sin" else equal(cos(0), 1), *facts)


# Sums


def sum_of_nonnegative(nonnegative: Inference, index: Symbol, size: Term) -> Inference:
    """From `entry >= 0` at the index."""
    rule = axiom("sum_nonnegative").at(n=size, u=bind(index, nonnegative.left))
    return rule.given(generalised(nonnegative, index, size))


def sum_of_squares(size: Term, x: Callable[[Term], Term]) -> Inference:
    j = fresh()
    return sum_of_nonnegative(square().at(a=x(j())), j, size)


@cache
def weighted_sums_agree() -> Inference:
    """If u = v, then w.u = w.v."""
    j, same_entries = fresh(), every(n, lambda j: equal(u(j), v(j)))
    entries = rewriting(equal(w(j()) * u(j()), w(j()) * v(j())), entry_of(suppose(same_entries), j()))
    rule = axiom("sum_same").at(u=function(lambda j: w(j) * u(j)), v=function(lambda j: w(j) * v(j)))
    return rule.given(generalised(entries, j, n)).discharged(same_entries)


@cache
def weighted_zeros() -> Inference:
    zeros = weighted_sums_agree().at(v=function(lambda _: 0))
    vanishing = algebra(equal(zeros.right.args[1], 0))
    return linear(implies(zeros.left, equal(zeros.right.args[0], 0)), zeros, vanishing)


@cache
def sum_of_zeros() -> Inference:
    zeros = axiom("sum_same").at(v=function(lambda _: 0))
    return linear(implies(zeros.left, equal(Sum(n, u), 0)), zeros, algebra(equal(zeros.right.args[1], 0)))


@cache
def adjoint() -> Inference:
    left = total(m, lambda i: u(i) * total(n, lambda j: A(i, j) * v(j)))
    return algebra(equal(left, total(n, lambda j: total(m, lambda i: A(i, j) * u(i)) * v(j))))


@cache
def cauchy_schwarz() -> Inference:
    """As the axiom has it, and with roots."""
    rule, j = axiom("cauchy_schwarz"), fresh()
    premise = suppose(rule.left)
    entries = entry_of(premise, j())
    signs = [sum_of_nonnegative(linear(x(j()) >= 0, entries), j, n) for x in (u, v)]
    root, squares = sqrt(a) * sqrt(b), c * c <= a * b
    definitions = [each.at(a=x) for x in (a, b) for each in (sqrt_squared(), linear(sqrt(a) >= 0, axiom("sqrt")))]
    forms = nonlinear(implies(both(a >= 0, b >= 0, squares), both(squares, root >= c, root >= -c)), *definitions)
    return forms.at(a=Sum(n, u), b=Sum(n, v), c=Sum(n, w)).given(*signs, rule.given(premise)).discharged(rule.left)


@cache
def logarithm_of_product() -> Inference:
    rule = axiom("prod_positive")
    product, exponential = rule.right.args
    logs = axiom("equal_values").at(f=function_of("log"), a=product, b=exponential)
    facts = (axiom(name).at(a=exponential.args[0]) for name in ("exp_positive", "log_exp"))
    return linear(implies(rule.left, both(product > 0, equal(log(product), exponential.args[0]))), rule, logs, *facts)


@cache
def all_of_none() -> Inference:
    from_witness = axiom("all_witness")
    return linear(implies(n <= 0, from_witness.right), from_witness)
