"""The rules that make theorems. Nothing else can make one, so a fault in the automation cannot prove what is false.

A theorem holds at every point that meets its context's premises. One with `over` set holds at every index of that size.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import InitVar, dataclass
from itertools import islice

from exactlp.claims.proof import axioms
from exactlp.claims.proof.algebra import Algebra, is_whole
from exactlp.claims.proof.polynomials import (
    SIGNS,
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
    index_set,
    positive,
)
from exactlp.claims.proof.smt import Mode, Script, Solver, sign_fact

_SEAL = object()


class RuleError(Exception):
    """A rule was given what it does not apply to."""


@dataclass(frozen=True, eq=False)
class Theorem:
    formula: Formula
    over: Atom | None
    rule: str
    premises: tuple[Theorem, ...]
    kernel: Kernel
    script: Script | None
    seal: InitVar[object]

    def __post_init__(self, seal: object) -> None:
        _require(seal is _SEAL, "only the kernel makes theorems")


def _require(condition: object, message: str) -> None:
    if not condition:
        raise RuleError(message)


class Kernel:
    """One context: the premises that were given to it, and the signs that have been proved from them."""

    def __init__(self, solver: Solver, parent: Kernel | None = None) -> None:
        self.solver, self._parent = solver, parent
        self.algebra: Algebra = Algebra(parent.algebra if parent else None)
        self._case: tuple[Theorem, Formula] | None = None

    def _made(
        self, formula: Formula, over: Atom | None, rule: str, *premises: Theorem, script: Script | None = None
    ) -> Theorem:
        _require(all(map(self._sees, premises)), "a premise is from another context")
        _require(index_set(formula) in (None, over), "a formula has entries that it does not range over")
        return Theorem(formula, over, rule, premises, self, script, _SEAL)

    def _sees(self, theorem: Theorem) -> bool:
        return theorem.kernel is self or (self._parent is not None and self._parent._sees(theorem))

    # Premises and cases

    def given(self, formula: Formula, source: str) -> Theorem:
        """A premise: a fact of the domain, a hypothesis, a branch, a contract, or a claim that was proved before."""
        _require(self._parent is None, "a case has one premise only")
        return self._made(formula, None, source)

    def supposing(self, premise: Formula, goal: Formula) -> tuple[Kernel, Theorem]:
        """A case, and its premise as a theorem there."""
        case = Kernel(self.solver, self)
        case._case = case._made(premise, None, "case"), goal
        return case, case._case[0]

    def discharged(self, theorem: Theorem, case: Kernel) -> Theorem:
        """The premise of the case implies its goal. The goal was fixed first, as a case may cancel more than we can."""
        assert case._case
        premise, goal = case._case
        _require(case._parent is self and case._sees(theorem) and theorem.formula == goal, "it is not the case's goal")
        return Theorem(implies(premise.formula, goal), theorem.over, "cases", (theorem,), self, None, _SEAL)

    def learn(self, theorem: Theorem) -> None:
        """Let the algebra use a sign from now on."""
        formula = theorem.formula
        _require(self._sees(theorem), "a premise is from another context")
        if formula.is_comparison and index_set(formula) == theorem.over:
            self.algebra.record(formula.poly, SIGNS[formula.op])

    # Real arithmetic

    def script(self, goal: Formula, over: Atom | None, facts: Sequence[Theorem], mode: Mode) -> Script:
        """The facts, the known signs, and the opposite of the goal. What holds at every index needs there to be one."""

        def guarded(formula: Formula, size: Atom | None) -> Formula:
            return formula if size is None or size == over else implies(Index(size).exists, formula)

        formulas = [*(guarded(fact.formula, fact.over) for fact in facts), ~goal]
        if over is not None and any(over in each.atoms for each in formulas):
            formulas.append(Index(over).exists)
        if mode == "linear":
            terms = dict.fromkeys(t for formula in formulas for each in formula.comparisons() for t in each.poly.terms)
        else:
            terms = dict.fromkeys(((atom, 1),) for formula in formulas for atom in sorted(formula.atoms))
        formulas += [guarded(known, index_set(known)) for term in terms if (known := sign_fact(self.algebra, term))]
        return Script(self.algebra, formulas, mode)

    def decided(
        self, goal: Formula, over: Atom | None, facts: Sequence[Theorem], mode: Mode, budget: int
    ) -> Theorem | None:
        """The goal, if z3 finds that it follows from the facts."""
        script = self.script(goal, over, facts, mode)
        is_shown = self.solver.check(script, budget).verdict == "unsat"
        return self._made(goal, over, "z3", *facts, script=script) if is_shown else None

    def evident(self, formula: Formula, over: Atom | None) -> Theorem | None:
        """What the known signs of the atoms show."""
        return self._made(formula, over, "signs") if self.algebra.is_evident(formula) else None

    def identity(self, poly: Poly, over: Atom | None) -> Theorem | None:
        return self._made(compare("==", poly), over, "algebra") if self.algebra.vanishes(poly) else None

    def unfolded(self, theorem: Theorem) -> Theorem:
        return self._made(theorem.formula.mapped(self.algebra.unfold), theorem.over, "algebra", theorem)

    def refolded(self, goal: Formula, theorem: Theorem) -> Theorem | None:
        """The goal, from a theorem that unfolds to the same."""
        theirs = theorem.formula
        is_same = goal.mapped(self.algebra.unfold) in (theirs, theirs.mapped(self.algebra.unfold))
        return self._made(goal, theorem.over or index_set(goal), "algebra", theorem) if is_same else None

    def parts(self, theorem: Theorem) -> list[Theorem]:
        """Each part of an `and`."""
        _require(theorem.formula.op == "and", "it is no conjunction")
        return [self._made(part, theorem.over, "logic", theorem) for part in theorem.formula.parts]

    def joined(self, theorems: Sequence[Theorem], over: Atom | None) -> Theorem:
        _require(all(each.over in (None, over) for each in theorems), "they range over different sizes")
        return self._made(both(*(each.formula for each in theorems)), over, "logic", *theorems)

    def square(self, poly: Poly) -> Theorem:
        return self._made(compare(">=", self.algebra.product(poly, poly)), index_set(poly), "square")

    def multiplied(self, one: Theorem, other: Theorem) -> Theorem:
        """From f >= 0 and g >= 0, f g >= 0; strictly if both are."""
        f, g = one.formula, other.formula
        _require({f.op, g.op} <= {">", ">="}, "they are no inequalities")
        _require(None in (one.over, other.over) or one.over == other.over, "they range over different sizes")
        product = compare(">" if f.op == g.op == ">" else ">=", self.algebra.product(f.poly, g.poly))
        return self._made(product, one.over or other.over, "product", one, other)

    def scaled(self, theorem: Theorem, factor: Poly) -> Theorem:
        """From f = 0, f g = 0."""
        _require(theorem.formula.op == "==", "it is no equation")
        product = compare("==", self.algebra.product(theorem.formula.poly, factor))
        return self._made(product, theorem.over or index_set(factor), "product", theorem)

    def whole(self, poly: Poly) -> Theorem:
        """No whole number lies between 0 and 1."""
        _require(is_whole(poly), "it is not known to be whole")
        return self._made(either(compare(">=", -poly), compare(">=", poly - 1)), index_set(poly), "whole numbers")

    # Axioms

    def definitions(self, atom: Atom) -> list[Theorem]:
        return [
            self._made(formula, over, f"definition of {atom.kind}")
            for formula, over in axioms.definitions(self.algebra, atom)
        ]

    def logarithms(self, s: Poly, t: Poly, count: int) -> Iterator[Theorem]:
        """The first so many bounds on ln s - ln t."""
        facts = islice(axioms.logarithms(self.algebra, s, t), count)
        return (self._made(fact, index_set(s, t), "bounds on ln") for fact in facts)

    # From entries to sums, and back

    def _ranging(self, theorem: Theorem, size: Atom, *ops: str) -> Poly:
        _require(theorem.formula.op in ops and theorem.over in (None, size), "it is no such fact about these entries")
        return theorem.formula.poly

    def summed(self, theorem: Theorem, size: Atom) -> Theorem:
        """From f >= 0, f > 0 or f = 0 at every entry, the same of the sum; but a sum of no entries is 0."""
        total, op = self.algebra.total(self._ranging(theorem, size, ">", ">=", "=="), size), theorem.formula.op
        op = ">=" if op == ">" and not self.algebra.is_evident(positive(size.poly)) else op
        return self._made(compare(op, total), None, "sum", theorem)

    def within_sum(self, theorem: Theorem, size: Atom) -> Theorem:
        """From f >= 0 at every entry, each entry is at most the sum."""
        f = self._ranging(theorem, size, ">", ">=")
        return self._made(at_least(self.algebra.total(f, size), f), size, "sum", theorem)

    def cauchy_schwarz(self, f: Poly, g: Poly, h: Poly, size: Atom) -> list[Theorem]:
        """If f >= 0, g >= 0 and h^2 = f g at every entry, then |sum h| <= sqrt(sum f) sqrt(sum g)."""
        algebra = self.algebra
        _require(algebra.is_evident(both(compare(">=", f), compare(">=", g))), "f or g may be negative")
        _require(algebra.product(h, h) == algebra.product(f, g), "h^2 is not f g")
        F, G, H = (algebra.total(each, size) for each in (f, g, h))
        root = algebra.product(algebra.sqrt(F), algebra.sqrt(G))
        forms = at_least(algebra.product(F, G), algebra.product(H, H)), at_least(root, H), at_least(root, -H)
        return [self._made(form, None, "Cauchy-Schwarz") for form in forms]

    def entrywise(self, theorem: Theorem) -> Theorem:
        """From `every` to the generic entry."""
        atom = theorem.formula.poly.atom
        _require(atom and atom.kind == "every" and theorem.formula.op == ">" and not theorem.over, "it is no `every`")
        assert atom
        return self._made(atom.args[0], atom.args[1], "every", theorem)

    def generalised(self, theorem: Theorem, size: Atom) -> Theorem:
        _require(theorem.over in (None, size), "it ranges over another size")
        return self._made(self.algebra.every(theorem.formula, size), None, "every", theorem)

    def instance(self, theorem: Theorem, index: Index) -> Theorem:
        """What holds at every index holds at this one, if there is such a place."""
        _require(theorem.over == index.size, "it ranges over another size")
        there = theorem.formula.mapped(lambda poly: self.algebra.at(poly, index))
        formula = there if self.algebra.is_evident(index.exists) else implies(index.exists, there)
        return self._made(formula, None, "entry", theorem)

    # Matrices

    def adjoint(self, image: Atom, u: Poly) -> Theorem:
        """u.(A v) = (A'u).v, where the atom is the entry of A v."""
        _require(image.kind == "apply" and image.over, "it is no entry of a product with a matrix")
        (v, matrix, transposed), algebra = image.args, self.algebra
        left = algebra.total(algebra.product(u, image.poly), matrix.args[2 if transposed else 1])
        back = algebra.product(algebra.mapped(matrix, not transposed, u), v)
        return self._made(equal(left, algebra.total(back, matrix.args[1 if transposed else 2])), None, "adjoint")

    def image(self, theorem: Theorem, matrix: Atom, transposed: bool) -> Theorem:
        """From v = 0, A v = 0."""
        target, source = matrix.args[1:][:: -1 if transposed else 1]
        result = self.algebra.mapped(matrix, transposed, self._ranging(theorem, source, "=="))
        return self._made(compare("==", result), target, "linearity", theorem)
