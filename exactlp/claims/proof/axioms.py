"""What is taken as true of each kind of atom, and of the logarithm. The tests evaluate it on concrete vectors."""

from collections.abc import Iterator

from flint import arb
from gmpy2 import mpq

from exactlp.claims.proof.algebra import Algebra, is_whole
from exactlp.claims.proof.polynomials import (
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
    positive,
)
from exactlp.fields.flint_support import midpoint, precision, to_fmpq

Axiom = tuple[Formula, Atom | None]
"""A formula, and the size over whose entries it ranges."""


def definitions(algebra: Algebra, atom: Atom) -> Iterator[Axiom]:
    kind, args, a, times = atom.kind, atom.args, atom.poly, algebra.product
    p: Poly = args[0] if args and isinstance(args[0], Poly) else Poly({})
    square = Poly({((atom, 2),): ONE})
    if kind in ("max", "every", "prod"):
        yield from _quantified(algebra, atom)
        return
    facts: list[Formula] = []
    if kind == "let":
        facts = [equal(a, p)]
    elif kind == "inverse":
        facts = [implies(compare("!=", p), equal(times(a, p), Poly.of(1))), implies(compare("==", p), compare("==", a))]
    elif kind == "sqrt":
        is_plain = algebra.is_evident(compare(">=", p))
        facts = [equal(square, p) if is_plain else either(equal(square, p), equal(square, -p))]
    elif kind == "abs":
        facts = [at_least(a, p), at_least(a, -p), either(equal(a, p), equal(a, -p))]
    elif kind == "where":
        facts = [implies(args[0], equal(a, args[1])), implies(~args[0], equal(a, args[2]))]
    elif kind == "floor":
        facts = [at_least(p, a), positive(a + 1 - p)]
    elif kind in ("sin", "cos"):
        sine, cosine, pp = algebra.function("sin", p), algebra.function("cos", p), times(p, p)
        facts = [
            equal(times(sine, sine) + times(cosine, cosine), Poly.of(1)),
            at_least(pp, times(sine, sine)),
            at_least(cosine, -pp.scaled(mpq(1, 2)) + 1),
        ]
    elif kind == "factorial" and is_whole(p):
        facts = [implies(compare(">=", p), both(at_least(a, Poly.of(1)), at_least(a, p))), *_stirling(algebra, a, p)]
        facts += [implies(equal(p, Poly.of(k)), equal(a, Poly.of(1))) for k in (0, 1)]
        facts.append(implies(positive(p), equal(a, times(p, algebra.function(kind, p - 1)))))
    elif kind == "log" and (inner := p.atom) is not None and inner.kind == "inverse":
        facts = [implies(compare("!=", p), equal(a, -algebra.applied("log", inner.args[0])))]
    if kind in ("log", "exp", "sin", "cos", "pi") and (ball := _enclosure(a)) is not None:
        for bits in (100, 12):  # z3 is much faster with the short bounds, which mostly do
            with precision(bits):
                facts += [compare(">=", a - midpoint(ball.lower())), compare(">=", -a + midpoint(ball.upper()))]
    yield from ((fact, atom.over) for fact in facts)


def _quantified(algebra: Algebra, atom: Atom) -> Iterator[Axiom]:
    (body, size), a = atom.args, atom.poly
    witness = Index(size, witness_of=atom)
    if atom.kind == "max":
        yield at_least(a, body), size
        yield implies(witness.exists, equal(a, algebra.at(body, witness))), None
    elif atom.kind == "every":
        yield implies(positive(a), body), size
        yield either(positive(a), both(witness.exists, ~body.mapped(lambda poly: algebra.at(poly, witness)))), None
    else:
        yield implies(compare("==", body), compare("==", a)), size
        logarithms = algebra.total(algebra.log(body), size)
        yield implies(algebra.every(positive(body), size), both(positive(a), equal(algebra.log(a), logarithms))), None


def _stirling(algebra: Algebra, value: Poly, n: Poly) -> Iterator[Formula]:
    """Robbins's bounds: the remainder of Stirling's formula for ln n! lies between 1/(12n + 1) and 1/(12n)."""
    times, half = algebra.product, mpq(1, 2)
    circle = algebra.log(algebra.atom("pi").poly.scaled(2)).scaled(half)
    remainder = algebra.log(value) - times(n + half, algebra.log(n)) + n - circle
    yield implies(positive(n), positive(times(remainder, n.scaled(12) + 1) - 1, -times(remainder, n.scaled(12)) + 1))


def logarithms(algebra: Algebra, s: Poly, t: Poly) -> Iterator[Formula]:
    """Bounds on d = ln s - ln t, for positive s and t: its sign, the tangent, and then sharper ones."""
    times, d, gap = algebra.product, algebra.log(s) - algebra.log(t), s - t
    below_tangent = gap - times(t, d)
    for fact in (
        both(implies(compare(">=", gap), compare(">=", d)), implies(positive(gap), positive(d))),
        compare(">=", below_tangent),
        either(compare("==", gap), positive(below_tangent)),
        # The logarithmic mean lies between the geometric and the arithmetic one.
        implies(compare(">=", gap), at_least(times(d, s + t), gap.scaled(2))),
        implies(compare(">=", gap), at_least(times(gap, s + t), times(d, s, t).scaled(2))),
        at_least(times(gap, gap), times(d, d, s, t)),
        at_least(times(gap, s + t.scaled(5)), times(d, t, s.scaled(4) + t.scaled(2))),  # the [2/1] Pade approximant
    ):
        yield fact if algebra.is_evident(positive(s, t)) else implies(positive(s, t), fact)


def _enclosure(poly: Poly) -> arb | None:
    """Of a number with no unknown in it."""
    functions = {"log": lambda x: abs(x).log(), "exp": arb.exp, "sin": arb.sin, "cos": arb.cos, "let": lambda x: x}
    functions["sqrt"] = lambda x: abs(x).sqrt()
    with precision(128):
        total = arb(0)
        for monomial, value in poly.terms.items():
            term = arb(to_fmpq(value))
            for atom, power in monomial:
                inner = _enclosure(atom.args[0]) if atom.kind in functions else None
                if inner is None and atom.kind != "pi":
                    return None
                term *= (arb.pi() if inner is None else functions[atom.kind](inner)) ** power
            total += term
        is_writable = (
            total.is_finite() and abs(total) < arb((1, 4096)) and (total.contains(0) or abs(total) > arb((1, -4096)))
        )
    return total if is_writable else None
