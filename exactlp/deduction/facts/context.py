"""Facts in normal form, and the ways to derive more. Each fact can write the steps that the checker will ask for."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from exactlp.deduction import limits
from exactlp.deduction.inferences import Inference, Lazy, Note, axiom, linear, nonlinear, ready, suppose
from exactlp.deduction.lemmas import numbers as lemmas
from exactlp.deduction.lemmas.numbers import NONNEGATIVE
from exactlp.deduction.normal_forms.known_signs import Moment, Signed
from exactlp.deduction.normal_forms.polynomials import (
    SIGNS,
    Atom,
    Formula,
    Index,
    Poly,
    at_least,
    both,
    compare,
    either,
    ends_of,
    implies,
    index_set,
    kernel_of,
    positive,
)
from exactlp.deduction.normal_forms.products import Value
from exactlp.deduction.normal_forms.term_reader import TermReader
from exactlp.deduction.normal_forms.vectors import (
    Algebra,
    Reading,
    at_all,
    at_index,
    in_range,
    same_signs,
    sum_of_signs,
)
from exactlp.deduction.smt import Mode, Script, Solver, sign_fact
from exactlp.logic.terms import Term, make

LOGARITHM_BOUNDS = (
    "log_rises",
    "log_tangent",
    "log_touches_once",
    "log_arithmetic_mean",
    "log_harmonic_mean",
    "log_geometric_mean",
    "log_pade",
)
"""On ln s - ln t: its sign, the tangent, and then sharper ones."""


class Fact:
    """It holds under its context's suppositions. One with `over` set holds at every index of that size."""

    __slots__ = ("formula", "over", "proof", "rule")

    def __init__(
        self, formula: Formula, over: Atom | None, rule: str, reasons: Callable[[], Iterable[Inference]]
    ) -> None:
        """The formula must follow linearly from the reasons."""
        self.formula, self.over, self.rule = formula, over, rule
        self.proof = Lazy(partial(_proof, formula, over, rule, reasons))


def _proof(formula: Formula, over: Atom | None, rule: str, reasons: Callable[[], Iterable[Inference]]) -> Inference:
    proof = linear(formula.term, *reasons())
    is_telling = len(formula.poly.terms) > 1 if formula.is_comparison else rule == "whole numbers"
    if is_telling and proof.note is None:
        proof.note = Note(rule, formula.with_sides, (over.index, over.term) if over else None)
    return proof


class Case(NamedTuple):
    context: Context
    premise: Fact

    def discharged(self, fact: Fact) -> Fact:
        premise = self.premise.formula
        formula = implies(premise, fact.formula)
        return Fact(formula, fact.over, "cases", lambda: [fact.proof().discharged(premise.term)])


class Context:
    """What has been supposed, and the signs that have been shown from it."""

    def __init__(self, solver: Solver, parent: Context | None = None) -> None:
        self.solver = solver
        self.algebra: Algebra = Algebra(parent.algebra if parent else None)

    @property
    def now(self) -> Moment:
        return self.algebra.known.now

    # Statements and cases

    def read(self, reading: Reading, proof: Callable[[], Inference], rule: str, over: Atom | None = None) -> Fact:
        """From the proof of the statement that was read."""
        return Fact(reading.formula, over, rule, lambda: [proof(), *reading.reasons(True)])

    def reader_of(self, *polys: Poly) -> TermReader:
        """For an instance of a lemma at these polynomials."""
        return TermReader(self.algebra, known={poly.term: Value.of(poly) for poly in polys if poly.atoms})

    def supposing(self, premise: Formula) -> Case:
        return Case(Context(self.solver, self), Fact(premise, None, "case", lambda: [suppose(premise.term)]))

    def learn(self, fact: Fact) -> None:
        """Let the algebra use a sign from now on."""
        formula = fact.formula
        if formula.is_comparison and index_set(formula) == fact.over:
            self.algebra.record(formula.poly, SIGNS[formula.op], lambda _: [fact.proof()])

    # Real arithmetic

    def script(self, goal: Formula, over: Atom | None, facts: Sequence[Fact], mode: Mode) -> Script:
        """The facts, the opposite of the goal, that there is an index if the goal ranges over one, and known signs."""
        formulas = [*(fact.formula for fact in facts), ~goal]
        if over is not None and any(not over.poly.atoms.isdisjoint(each.atoms) for each in formulas):
            formulas.append(Index(over).exists)
        if mode == "linear":
            terms = dict.fromkeys(t for formula in formulas for each in formula.comparisons() for t in each.poly.terms)
        else:
            terms = dict.fromkeys(((atom, 1),) for formula in formulas for atom in sorted(formula.atoms))
        formulas += [known for term in terms if (known := sign_fact(self.algebra, term))]
        return Script(self.algebra, formulas, mode)

    def decided(self, goal: Formula, over: Atom | None, facts: Sequence[Fact], mode: Mode, budget: int) -> Fact | None:
        """The goal, if z3 finds that it follows from the facts."""
        script, moment, used = self.script(goal, over, facts, mode), self.now, list(facts)
        if self.solver.check(script, budget).verdict != "unsat":
            return None

        def reasons_for(place: int) -> list[Inference]:
            formula = script.formulas[place]
            if place < len(used):
                return [used[place].proof()]
            if over is not None and formula == Index(over).exists and not moment.is_evident(formula):
                return [in_range(over), axiom("whole_numbers").at(i=0, j=over.term)]
            return moment.reasons(formula)

        def by_core() -> list[Inference]:
            answer = self.solver.check(script, limits.CORE_BUDGET, core=True, is_free=True)
            places = answer.core if answer.verdict == "unsat" else range(len(script.formulas))
            return [each for place in places if place != len(used) for each in reasons_for(place)]

        def without_denominators() -> list[Inference]:
            cleared = [_cleared(moment, script, formula) for formula in script.formulas]
            (opposite, links), places = cleared[len(used)], (k for k in range(len(cleared)) if k != len(used))
            given = [linear(cleared[k][0], *reasons_for(k), *cleared[k][1]) for k in places]
            return [nonlinear(~opposite, *given), *links]

        return Fact(goal, over, "z3", by_core if mode == "linear" else without_denominators)

    def evident(self, formula: Formula, over: Atom | None) -> Fact | None:
        """What the known signs of the atoms show."""
        moment = self.now
        return (
            Fact(formula, over, "signs", lambda: moment.reasons(formula)) if self.algebra.is_evident(formula) else None
        )

    def identity(self, poly: Poly, over: Atom | None) -> Fact | None:
        """That it is 0, if it unfolds to that."""
        cleared = self.algebra.cleared(poly, keeps_sign=False)
        return None if cleared.poly.terms else Fact(compare("==", poly), over, "algebra", cleared.reasons)

    def congruent(self, one: Atom, other: Atom) -> Fact | None:
        """For two values of one function, if their arguments are evidently equal."""
        a, b = one.argument, other.argument
        if not (same := self.evident(compare("==", a - b), None)) or one.over or other.over:
            return None
        rule = axiom("equal_values").at(f=lemmas.function_of(one.kind), a=a.term, b=b.term)
        return Fact(compare("==", one.poly - other.poly), None, "algebra", lambda: [rule, same.proof()])

    def unfolding(self, formula: Formula) -> Reading:
        return self.algebra.mapped_formula(formula, self.algebra.unfold)

    def unfolded(self, fact: Fact) -> Fact:
        return self.read(self.unfolding(fact.formula), fact.proof, "algebra", fact.over)

    def refolded(self, goal: Formula, fact: Fact) -> Fact | None:
        """The goal, from a fact that unfolds to the same."""
        plain = self.unfolding(goal)
        if plain.formula != fact.formula and plain.formula != (fact := self.unfolded(fact)).formula:
            return None
        return Fact(goal, fact.over or index_set(goal), "algebra", lambda: [fact.proof(), *plain.reasons(False)])

    def parts(self, fact: Fact) -> list[Fact]:
        """Each part of an `and`."""
        return [Fact(part, fact.over, "logic", lambda: [fact.proof()]) for part in fact.formula.parts]

    def joined(self, facts: Sequence[Fact], over: Atom | None) -> Fact:
        return Fact(both(*(each.formula for each in facts)), over, "logic", lambda: [each.proof() for each in facts])

    def _product(self, op: str, f: Poly, g: Poly, over: Atom | None, rule: str, sign: Callable[[], Inference]) -> Fact:
        product = self.algebra.combined(self.algebra.product(f, g), lambda: f.term * g.term, tuple)
        return Fact(compare(op, product.poly), over, rule, lambda: [sign(), product.proof()])

    def square(self, poly: Poly) -> Fact:
        return self._product(">=", poly, poly, index_set(poly), "square", lambda: lemmas.square().at(a=poly.term))

    def multiplied(self, one: Fact, other: Fact) -> Fact:
        """From f >= 0 and g >= 0, f g >= 0; strictly if both are."""
        f, g = one.formula, other.formula
        op, over = ">" if f.op == g.op == ">" else ">=", one.over or other.over
        return self._product(op, f.poly, g.poly, over, "product", lambda: _signed(one).times(_signed(other)).proof)

    def scaled(self, fact: Fact, factor: Poly) -> Fact:
        """From f = 0, f g = 0."""

        def sign() -> Inference:
            return _signed(fact).times(Signed(factor.term, lemmas.ANY, lemmas.truth())).proof

        return self._product("==", fact.formula.poly, factor, fact.over or index_set(factor), "product", sign)

    def whole(self, poly: Poly) -> Fact:
        """No whole number lies between 0 and 1."""
        formula = either(compare(">=", -poly), compare(">=", poly - 1))
        return Fact(formula, index_set(poly), "whole numbers", lambda: [axiom("whole_numbers").at(i=0, j=poly.term)])

    def logarithms(self, s: Poly, t: Poly, count: int) -> Iterator[Fact]:
        """The first so many bounds on ln s - ln t."""
        reader, moment, signs = self.reader_of(s, t), self.now, positive(s, t)
        is_evident = self.algebra.is_evident(signs)
        for name in LOGARITHM_BOUNDS[:count]:
            bound = axiom(name).at(a=s.term, b=t.term)
            if is_evident:
                proof = partial(_given_evident, moment, bound, signs)
                yield self.read(reader.formula(bound.right), proof, "bounds on ln", index_set(s, t))
            else:
                yield self.read(reader.formula(bound.formula), ready(bound), "bounds on ln", index_set(s, t))

    # From entries to sums, and back

    def summed(self, fact: Fact, size: Atom) -> Fact:
        """From f >= 0, f > 0 or f = 0 at every entry, the same of the sum; but a sum of no entries is 0."""
        f, op = fact.formula.poly, fact.formula.op
        total = self.algebra.total(f, size)
        if op == ">" and not self.algebra.is_evident(positive(size.poly)):
            op = ">="
        moment = self.now

        def reasons() -> list[Inference]:
            return [sum_of_signs(moment, linear(make(op, f.term, 0), fact.proof()), size), total.proof()]

        return Fact(compare(op, total.poly), None, "sum", reasons)

    def within_sum(self, fact: Fact, size: Atom) -> Fact:
        """From f >= 0 at every entry, each entry is at most the sum."""
        f = fact.formula.poly
        total = self.algebra.total(f, size)

        def reasons() -> list[Inference]:
            rule = axiom("sum_bounds_entry").at(n=size.term, u=size.function(f), j=size.index())
            return [rule.given(at_all(linear(f.term >= 0, fact.proof()), size), in_range(size)), total.proof()]

        return Fact(at_least(total.poly, f), size, "sum", reasons)

    def cauchy_schwarz(self, f: Poly, g: Poly, h: Poly, size: Atom) -> list[Fact]:
        """If f >= 0, g >= 0 and h^2 = f g at every entry, then |sum h| <= sqrt(sum f) sqrt(sum g)."""
        algebra, moment = self.algebra, self.now
        has_signs = algebra.is_evident(both(compare(">=", f), compare(">=", g)))
        if not has_signs or algebra.product(h, h) != algebra.product(f, g):
            return []
        rule = lemmas.cauchy_schwarz().at(n=size.term, u=size.function(f), v=size.function(g), w=size.function(h))

        def proof() -> Inference:
            signs = (moment.signed(each, NONNEGATIVE).proof for each in (f, g))
            entries = linear(rule.left.args[1](size.index()), *signs, moment.identity(h.term * h.term, f.term * g.term))
            return rule.given(at_all(entries, size))

        reader, shown = self.reader_of(f, g, h), Lazy(proof)
        return [self.read(reader.formula(form), shown, "Cauchy-Schwarz") for form in rule.right.args]

    def entrywise(self, fact: Fact) -> Fact:
        """From `every` to the generic entry."""
        (every,) = fact.formula.atoms
        body, size = every.condition, every.size
        return Fact(body, size, "every", lambda: self.algebra.entries_shown(body, size, fact.proof()))

    def generalised(self, fact: Fact, size: Atom) -> Fact:
        whole = self.algebra.every(fact.formula, size)
        return Fact(whole, None, "every", lambda: [self.algebra.every_shown(fact.formula, size, fact.proof())])

    def placed(self, formula: Formula, index: Index) -> Reading:
        return self.algebra.mapped_formula(formula, lambda poly: self.algebra.at(poly, index))

    def instance(self, fact: Fact, index: Index) -> Fact:
        """What holds at every index holds at this one, if there is such a place."""
        there, moment, exists = self.placed(fact.formula, index), self.now, self.algebra.is_evident(index.exists)

        def reasons() -> list[Inference]:
            shown = at_index(fact.proof(), index).discharged(index.exists.term)
            return [shown, *there.reasons(True), *(moment.reasons(index.exists) if exists else [])]

        return Fact(there.formula if exists else implies(index.exists, there.formula), None, "entry", reasons)

    # Matrices

    def adjoint(self, image: Atom, u: Poly) -> Fact:
        """u.(A v) = (A'u).v, where the atom is the entry of A v."""
        v, matrix, transposed = image.argument, image.matrix, image.is_transposed
        rows, columns = ends_of(matrix, transposed)
        law = lemmas.adjoint().at(
            m=rows.term, n=columns.term, A=kernel_of(matrix, transposed), u=rows.function(u), v=columns.function(v)
        )
        return self.read(self.reader_of(u, v).formula(law.formula), lambda: law, "adjoint")

    def image(self, fact: Fact, matrix: Atom, transposed: bool) -> Fact:
        """From v = 0, A v = 0."""
        (rows, columns), v = ends_of(matrix, transposed), fact.formula.poly
        product = self.algebra.mapped(matrix, transposed, Value.of(v))

        def reasons() -> list[Inference]:
            row = kernel_of(matrix, transposed)(rows.index())
            rule = lemmas.weighted_zeros().at(n=columns.term, u=columns.function(v), w=row)
            return [rule.given(at_all(fact.proof(), columns)), product.proof()]

        return Fact(compare("==", product.poly), rows, "linearity", reasons)


def _given_evident(moment: Moment, rule: Inference, premise: Formula) -> Inference:
    return rule.given(*moment.reasons(premise))


def _signed(fact: Fact) -> Signed:
    return Signed(fact.formula.poly.term, SIGNS[fact.formula.op], fact.proof())


def _cleared(moment: Moment, script: Script, formula: Formula) -> tuple[Term, list[Inference]]:
    """The formula as z3 had it, with no negative power; and the facts that make the two equivalent."""
    if not formula.is_comparison:
        parts = [_cleared(moment, script, part) for part in formula.parts]
        return make(formula.op, *(part for part, _ in parts)), [link for _, links in parts for link in links]
    if formula not in script.clearings:
        return formula.term, []
    factor, product = script.clearings[formula]
    return make(formula.op, product.term, 0), [same_signs(moment, formula.poly, factor, product)]
