"""The facts that say what each kind of atom is."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

from flint import arb

from exactlp.base.flint_support import midpoint, precision, to_fmpq
from exactlp.deduction import limits
from exactlp.deduction.facts.context import Context, Fact
from exactlp.deduction.inferences import Inference, axiom, ready
from exactlp.deduction.lemmas import numbers as lemmas
from exactlp.deduction.normal_forms.polynomials import (
    ONE,
    Atom,
    Formula,
    Index,
    Poly,
    at_least,
    both,
    compare,
    either,
    equal,
    implies,
    is_whole,
    positive,
)
from exactlp.deduction.normal_forms.vectors import in_range
from exactlp.logic.intervals import Enclosure

_BY_AXIOMS = {
    "inverse": ("inverse", "inverse_zero"),
    "floor": ("floor",),
    "sin": ("sin_cos", "sin_small", "cos_large"),
    "cos": ("sin_cos", "sin_small", "cos_large"),
    "factorial": ("factorial_large", "robbins", "factorial_start", "factorial_step"),
}


def definitions(context: Context, atom: Atom) -> list[Fact]:
    return list(_quantified(context, atom) if atom.kind in ("max", "every", "prod") else _of_number(context, atom))


def _of_number(context: Context, atom: Atom) -> Iterator[Fact]:
    kind, args, a, algebra, moment = atom.kind, atom.args, atom.poly, context.algebra, context.now
    p: Poly = args[0] if args and isinstance(args[0], Poly) else Poly({})

    def facts(reasons: Callable[[], Iterable[Inference]], *formulas: Formula) -> Iterator[Fact]:
        return (Fact(each, atom.over, "definition", reasons) for each in formulas)

    def axioms(*names: str) -> list[Inference]:
        return [axiom(name).at(a=p.term) for name in names]

    if kind == "variable" and (size := atom.over) is not None and atom.term is size.index():
        below = axiom("whole_numbers").at(i=atom.term, j=size.term)
        yield from facts(lambda: [in_range(size), below], compare(">=", a), at_least(size.poly - 1, a))
    elif kind == "let":
        yield from facts(lambda: axioms("named"), equal(a, p))
    elif kind == "sqrt":
        square, is_plain = Poly({((atom, 2),): ONE}), compare(">=", p)
        if algebra.is_evident(is_plain):
            yield from facts(lambda: [*axioms("sqrt", "abs"), *moment.reasons(is_plain)], equal(square, p))
        else:
            yield from facts(lambda: axioms("sqrt", "abs"), either(equal(square, p), equal(square, -p)))
    elif kind == "abs":
        yield from facts(lambda: axioms("abs"), at_least(a, p), at_least(a, -p), either(equal(a, p), equal(a, -p)))
    elif kind == "where":
        then, otherwise = atom.branches
        cases = implies(atom.condition, equal(a, then)), implies(~atom.condition, equal(a, otherwise))
        yield from facts(lambda: lemmas.choice(atom.term), *cases)
    elif kind in _BY_AXIOMS and (kind != "factorial" or is_whole(p)):
        reader = context.reader_of(p, a)
        for name in _BY_AXIOMS[kind]:
            law = axiom(name).at(a=p.term, n=p.term)
            fact = context.read(reader.formula(law.formula), ready(law), "definition", atom.over)
            yield from context.parts(fact) if fact.formula.op == "and" else [fact]
    elif kind == "log" and (inner := p.atom) is not None and inner.kind == "inverse":
        opposite = implies(compare("!=", p), equal(a, -algebra.applied("log", inner.argument)))
        yield from facts(lambda: [lemmas.log_of_inverse().at(a=inner.argument.term)], opposite)
    if kind in ("log", "exp", "sin", "cos", "pi") and not atom.term.free:
        for bound in _bounds(atom):
            yield from facts(partial(_enclosed, bound), bound)


def _enclosed(bound: Formula) -> list[Inference]:
    return [lemmas.enclosed(bound.term)]


def _bounds(constant: Atom) -> Iterator[Formula]:
    low, high = Enclosure({})(constant.term)
    if isinstance(low, float) or isinstance(high, float):  # an infinite end
        return
    for bits in limits.CONSTANT_BITS:
        with precision(bits):
            ball, far = arb(to_fmpq(low)).union(arb(to_fmpq(high))), arb((1, limits.CONSTANT_EXPONENT))
            if abs(ball) < far and (ball.contains(0) or abs(ball) > 1 / far):
                yield compare(">=", constant.poly - midpoint(ball.lower()))
                yield compare(">=", -constant.poly + midpoint(ball.upper()))


def _quantified(context: Context, atom: Atom) -> Iterator[Fact]:
    (body, size), a, algebra = atom.args, atom.poly, context.algebra
    witness, n, j = Index(size, witness_of=atom), size.term, size.index()

    def at_generic(name: str) -> list[Inference]:
        return [axiom(name).at(n=n, j=j, u=size.function(body), P=size.function(body)), in_range(size)]

    def at_witness() -> list[Inference]:
        return [axiom("all_witness").at(n=n, P=witness.term.args[1]), axiom("whole_numbers").at(i=0, j=n)]

    if atom.kind == "max":
        yield Fact(at_least(a, body), size, "definition", lambda: at_generic("max_bounds_entry"))
        entry = algebra.at(body, witness)

        def attained() -> list[Inference]:
            laws = (
                axiom(name).at(n=n, u=size.function(body), j=witness.term)
                for name in ("max_attained", "max_bounds_entry")
            )
            return [*laws, *at_witness(), entry.proof()]

        yield Fact(implies(witness.exists, equal(a, entry.poly)), None, "definition", attained)
    elif atom.kind == "every":
        yield Fact(
            implies(positive(a), body),
            size,
            "definition",
            lambda: [*at_generic("all_entry"), *lemmas.choice(atom.term)],
        )
        there = context.placed(body, witness)
        fails = either(positive(a), both(witness.exists, ~there.formula))
        yield Fact(fails, None, "definition", lambda: [*at_witness(), *lemmas.choice(atom.term), *there.reasons(False)])
    else:
        yield Fact(implies(compare("==", body), compare("==", a)), size, "definition", lambda: at_generic("prod_zero"))
        law = lemmas.logarithm_of_product().at(n=n, u=size.function(body))
        yield context.read(context.reader_of(body, a).formula(law.formula), lambda: law, "definition")
