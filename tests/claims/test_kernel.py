"""Random derivations, evaluated on concrete vectors; and each rule broken once, to show that this would notice."""

import math
from contextlib import suppress
from random import Random

import mpmath
import pytest
from gmpy2 import mpq

from exactlp.claims.numbers.real import Variable
from exactlp.claims.proof import axioms, kernel
from exactlp.claims.proof.algebra import Algebra
from exactlp.claims.proof.kernel import Kernel, RuleError, Theorem
from exactlp.claims.proof.polynomials import SIGNS, TRUE, Index, Poly, Unsupported, compare
from exactlp.claims.proof.smt import Script, Solver
from tests.support import plant

mp = mpmath.MPContext()
mp.dps = 80
NEGLIGIBLE = mp.mpf(10) ** -30
SOLVER = Solver()


def sign(value):
    return 0 if abs(value) < NEGLIGIBLE else 1 if value > 0 else -1


FUNCTIONS = {
    "let": lambda t: t,
    "abs": abs,
    "inverse": lambda t: 1 / t if sign(t) else mp.zero,
    "sqrt": lambda t: mp.sqrt(abs(t)) if sign(t) else mp.zero,
    "log": lambda t: mp.log(abs(t)) if sign(t) else mp.mpf(7),
    "exp": mp.exp,
    "sin": mp.sin,
    "cos": mp.cos,
    "floor": lambda t: mp.floor(t + NEGLIGIBLE),
    "factorial": lambda t: mp.factorial(t) if t > -0.5 else mp.zero,
}


class World:
    """Small values, so that zeros, ties and empty vectors are common."""

    def __init__(self, seed):
        self.random, self.kernel, self.values, self.theorems = Random(seed), Kernel(SOLVER), {}, []
        self.n, self.m = sizes = [self.variable(name, None, range(4), True).atom for name in "nm"]
        for size in sizes:
            self.give(compare(self.random.choice([">=", ">" if self.value(size.poly) else ">="]), size.poly), None)
        self.A = self.kernel.algebra.atom("matrix", "A", self.m, self.n)
        self.entries = [[self.random.randint(-2, 2) for _ in range(3)] for _ in range(3)]
        self.terms = {None: [self.n.poly, self.variable("k", None, range(4), True)], self.n: [], self.m: []}
        for over, known in self.terms.items():
            for pool in ([-2, -1, 0, 0.5, 1], [0.5, 1, 2, 3], [0, 0, 1], [-2, -0.5], [0]):
                known.append(self.variable(f"v{len(self.values)}", over, pool))

    def variable(self, name, over, pool, whole=False):
        atom = self.kernel.algebra.atom("variable", Variable(name, whole), over=over)
        self.values[atom] = [mp.mpf(self.random.choice(pool)) for _ in range(3)]
        return atom.poly

    def indices(self, over):
        return [0] if over is None else range(int(self.values[over][0]))

    def value(self, poly, j=0):
        terms = ((mp.mpf(c.numerator) / c.denominator, term) for term, c in poly.terms.items())
        return mp.fsum(c * math.prod(self.atom(atom, j) ** k for atom, k in term) for c, term in terms)

    def atom(self, atom, j):
        kind, args = atom.kind, atom.args
        if kind == "variable":
            return self.values[atom][0 if atom.over is None else j]
        if kind in ("sum", "prod", "max"):
            entries = [self.value(args[0], i) for i in self.indices(args[1])]
            return {"sum": mp.fsum, "prod": mp.fprod, "max": lambda each: max(each, default=mp.one)}[kind](entries)
        if kind == "every":
            return mp.mpf(all(self.holds(args[0], i) for i in self.indices(args[1])))
        if kind == "apply":
            line = (self.entries[i][j] if args[2] else self.entries[j][i] for i in range(3))
            return mp.fsum(
                a * self.value(args[0], i)
                for a, i in zip(line, self.indices(self.m if args[2] else self.n), strict=False)
            )
        if kind == "at":
            return self.atom(args[0], self.place(args[1])) if self.holds(args[1].exists) else mp.one
        if kind == "where":
            return self.value(args[1] if self.holds(args[0], j) else args[2], j)
        return +mp.pi if kind == "pi" else FUNCTIONS[kind](self.value(args[0], j))

    def place(self, index):
        places, owner = self.indices(index.size), index.witness_of
        if owner is None:
            return places[index.position]
        return max(
            places,
            key=lambda i: self.value(owner.args[0], i) if owner.kind == "max" else not self.holds(owner.args[0], i),
        )

    def holds(self, formula, j=0):
        if formula.is_comparison:
            return sign(self.value(formula.poly, j)) in SIGNS[formula.op]
        return (all if formula.op == "and" else any)(self.holds(part, j) for part in formula.parts)

    def is_true(self, formula, over):
        return all(self.holds(formula, j) for j in self.indices(over))

    def keep(self, made):
        for theorem in filter(None, [made] if isinstance(made, Theorem | None) else made):
            assert self.is_true(theorem.formula, theorem.over), theorem.rule
            self.theorems += [theorem] * (theorem.formula != TRUE)
            if self.random.random() < 0.8:
                self.kernel.learn(theorem)

    def give(self, formula, over):
        if self.is_true(formula, over):
            whole = formula if over is None else self.kernel.algebra.every(formula, over)
            theorem = self.kernel.given(whole, "premise")
            theorem = theorem if over is None or not whole.atoms else self.kernel.entrywise(theorem)
            self.kernel.learn(theorem)
            self.keep(theorem)

    def term(self, over):
        return self.random.choice(self.terms[self.random.choice([over, over, None])])

    def guess(self, over):
        poly = self.term(over) - self.random.choice([0, 0, 0, 1, self.term(over)])
        return compare(self.random.choice(list(SIGNS)), self.random.choice([poly, poly, -poly]))

    def build(self, over):
        """A new term, whose normal form must have the value that its construction says."""
        algebra, random, value = self.kernel.algebra, self.random, self.value
        a, b, test, size = self.term(over), self.term(over), self.guess(over), random.choice([self.n, self.m])
        v, other = self.term(size), self.m if over == self.n else self.n
        w, is_small = self.term(other), all(abs(value(a, j)) < 9 for j in self.indices(over))
        column = [value(v, i) for i in self.indices(size)]
        unary = random.choice(["abs", "inverse", "sqrt", "log", "floor", "let", *["exp", "sin", "cos"] * is_small])
        choices = [
            (lambda: a + b, lambda j: value(a, j) + value(b, j)),
            (lambda: a.scaled(mpq(-3, 2)) + 1, lambda j: 1 - 3 * value(a, j) / 2),
            *[(lambda: algebra.product(a, b), lambda j: value(a, j) * value(b, j))] * 2,
            *[
                (
                    lambda: (
                        algebra.function(unary, a)
                        if unary in ("sin", "cos")
                        else getattr(algebra, unary.replace("let", "named"))(a)
                    ),
                    lambda j: FUNCTIONS[unary](value(a, j)),
                )
            ]
            * 5,
            (lambda: algebra.where(test, a, b), lambda j: value(a if self.holds(test, j) else b, j)),
            (lambda: algebra.unfold(a), lambda j: value(a, j)),
        ]
        if over is None:
            choices += [(lambda: algebra.total(v, size), lambda _: mp.fsum(column))] * 2
            choices += [(lambda: algebra.multiplied(v, size), lambda _: mp.fprod(column))] * 2
            choices += [(lambda: algebra.maximum(v, size), lambda _: max(column))] * bool(column)
            choices += [
                (
                    lambda: algebra.function("factorial", self.terms[None][1]),
                    lambda _: mp.factorial(value(self.terms[None][1])),
                )
            ]
        else:
            entry = (lambda i, j: self.entries[j][i]) if over == self.m else (lambda i, j: self.entries[i][j])
            choices += [
                (
                    lambda: algebra.mapped(self.A, over == self.n, w),
                    lambda j: mp.fsum(entry(i, j) * value(w, i) for i in self.indices(other)),
                )
            ]
        make, meaning = random.choice(choices)
        made = make()
        assert all(not sign(value(made, j) - meaning(j)) for j in self.indices(over))
        assert all(sign(value(made, j)) in algebra.signs(made) for j in self.indices(over))
        if 0 < len(made.terms) < 6 and all(
            1e-6 < abs(t) < 1e4 or not sign(t) for t in (value(made, j) for j in self.indices(over))
        ):
            self.terms[over].append(made)

    def derive(self, over):
        random, k, algebra = self.random, self.kernel, self.kernel.algebra
        one, two = random.choice(self.theorems[-12:]), random.choice(self.theorems)
        size, a, b, goal = over or self.n, self.term(over), self.term(over), self.guess(over)
        atom, image = (
            random.choice(sorted(a.atoms | one.formula.atoms) or [self.n]),
            algebra.mapped(self.A, False, self.term(self.n)),
        )

        def by_case():
            case, premise = k.supposing(self.guess(None), goal)
            case.learn(premise)
            shown = case.evident(goal, over) or random.choice([None, premise, one])
            return shown and k.discharged(shown, case)

        def leaked():
            case, premise = k.supposing(self.guess(None), goal)
            return k.joined([premise], None) if case else None

        rules = [
            lambda: k.decided(goal, over, [one, two], random.choice(["linear", "complete"]), 3000),
            lambda: k.evident(goal, over),
            lambda: k.identity(random.choice([a - b, algebra.unfold(a) - a]), over),
            lambda: k.unfolded(one),
            lambda: k.refolded(random.choice([goal, one.formula]), one),
            lambda: k.parts(k.joined([one, two], over)),
            lambda: k.parts(one),
            lambda: k.square(a),
            lambda: k.multiplied(one, two),
            lambda: k.scaled(one, a),
            lambda: k.whole(a),
            *[lambda: k.definitions(atom)] * 3,
            lambda: list(k.logarithms(a, b, 7)),
            *[lambda: k.summed(one, size)] * 2,
            lambda: k.within_sum(one, size),
            lambda: k.cauchy_schwarz(
                *random.choice(
                    [(algebra.product(a, a), algebra.product(b, b), algebra.product(a, b)), (a, b, a), (a, a, a)]
                ),
                size,
            ),
            lambda: k.entrywise(one),
            lambda: k.generalised(one, size),
            lambda: k.definitions(min(algebra.every(goal, size).atoms or [size])),
            lambda: k.instance(one, Index(size, random.choice([0, 1, -1, -3]))),
            lambda: k.adjoint(
                min(image.atoms - {self.n} or [size], key=lambda each: each.kind != "apply"), self.term(self.m)
            ),
            lambda: k.image(one, self.A, random.random() < 0.5),
            by_case,
            leaked,
        ]
        self.keep(random.choice(rules)())

    def run(self):
        for _ in range(150):
            over = self.random.choice([None, self.n, self.n, self.m])
            with suppress(RuleError, Unsupported):
                self.random.choice(
                    [self.build, self.derive, self.derive, lambda over: self.give(self.guess(over), over)]
                )(over)
        return {theorem.rule for theorem in self.theorems}


def test_every_theorem_of_a_random_derivation_is_true():
    rules = set().union(*(World(seed).run() for seed in range(150)))
    assert rules >= {
        "z3",
        "sum",
        "Cauchy-Schwarz",
        "adjoint",
        "linearity",
        "cases",
        "entry",
        "definition of prod",
        "bounds on ln",
    }


BREAKS = [
    (Kernel, "_sees", "theorem.kernel is self or", "True or"),
    (Kernel, "discharged", " and theorem.formula == goal", ""),
    (Kernel, "discharged", "implies(premise.formula, goal)", "goal"),
    (Kernel, "learn", "SIGNS[formula.op]", "SIGNS[formula.op] - {0}"),
    (Kernel, "script", "size is None or size == over", "True"),
    (Kernel, "decided", '== "unsat"', '!= "unknown"'),
    (Kernel, "evident", "self.algebra.is_evident(formula)", "not self.algebra.is_evident(~formula)"),
    (Kernel, "identity", "self.algebra.vanishes(poly)", "len(poly.terms) < 3"),
    (Kernel, "unfolded", "theorem.over,", "index_set(theorem.formula),"),
    (Kernel, "refolded", "if is_same else None", ""),
    (Kernel, "parts", '== "and"', '!= "=="'),
    (Kernel, "joined", "each.over in (None, over)", "True"),
    (Kernel, "square", '">="', '">"'),
    (Kernel, "multiplied", 'f.op == g.op == ">"', 'f.op == ">"'),
    (Kernel, "scaled", '== "=="', 'in ("==", ">")'),
    (Kernel, "whole", "is_whole(poly)", "True"),
    (Kernel, "summed", "not self.algebra.is_evident(positive(size.poly))", "False"),
    (Kernel, "within_sum", '">", ">=")', '">", ">=", "!=")'),
    (Kernel, "cauchy_schwarz", "algebra.product(h, h) == algebra.product(f, g)", "True"),
    (Kernel, "entrywise", "atom.args[0], atom", "~atom.args[0], atom"),
    (Kernel, "generalised", "theorem.over in (None, size)", "True"),
    (Kernel, "instance", "self.algebra.is_evident(index.exists)", "True"),
    (Kernel, "adjoint", "equal(left,", "equal(-left,"),
    (Kernel, "image", '"=="))', '"==", ">"))'),
    (axioms, "definitions", "positive(a + 1 - p)", "positive(p - a)"),
    (axioms, "definitions", "if is_plain else", "if True else"),
    (axioms, "_quantified", "yield at_least(a, body)", "yield positive(a - body)"),
    (axioms, "_quantified", "algebra.every(positive(body), size)", "algebra.every(compare('!=', body), size)"),
    (axioms, "_stirling", "n.scaled(12) + 1", "n.scaled(12)"),
    (axioms, "logarithms", "gap.scaled(2)", "gap.scaled(3)"),
    (axioms, "logarithms", "algebra.is_evident(positive(s, t))", "True"),
    (Algebra, "_is_unit", "<= NONZERO", "<= ANY"),
    (Algebra, "_root", "self.signs(poly) <= NONNEGATIVE", "True"),
    (Algebra, "log", "self.signs(poly) <= NONZERO", "True"),
    (Algebra, "multiplied", "<= POSITIVE", "<= NONZERO"),
    (Algebra, "total", "and self.signs(size.poly) <= POSITIVE", ""),
    (Script, "_formula", "formula.op.replace('==', '=')", "formula.op.replace('==', '=').replace('>=', '>')"),
]


@pytest.mark.parametrize("change", BREAKS, ids=lambda change: change[1])
def test_a_broken_rule_makes_a_false_theorem(monkeypatch, change):
    plant(monkeypatch, *change)
    with pytest.raises((AssertionError, ZeroDivisionError)):
        for seed in range(600):
            World(seed).run()


def test_nothing_else_makes_a_theorem():
    with pytest.raises(RuleError):
        Theorem(compare(">", Poly.of(-1)), None, "wish", (), Kernel(SOLVER), None, object())


def test_the_kernel_is_short():
    assert sum(len(open(module.__file__).readlines()) for module in (kernel, axioms)) <= 500  # noqa: SIM115
