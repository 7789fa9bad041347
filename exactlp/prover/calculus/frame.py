"""What is known within one region. The signs that its normal forms ask for are shown by the tactics."""

from collections.abc import Callable
from functools import partial

from exactlp.deduction.facts.context import Context, Fact
from exactlp.deduction.inferences import Inference, Lazy, linear
from exactlp.deduction.lemmas.numbers import NONZERO, POSITIVE
from exactlp.deduction.normal_forms.factoring import FactoringReader
from exactlp.deduction.normal_forms.known_signs import Moment
from exactlp.deduction.normal_forms.listeners import Listener
from exactlp.deduction.normal_forms.polynomials import Formula, Poly, compare, deep_atoms
from exactlp.deduction.normal_forms.products import Value
from exactlp.deduction.smt import Solver
from exactlp.logic.terms import Term, subterms, unequal
from exactlp.prover.automation.attempts import Automation
from exactlp.prover.automation.selection import QUICK
from exactlp.prover.calculus.region import Goal, Region, Shown

Sign = Callable[[Term, bool], tuple[int, Shown] | None]
"""Of an expression, strictly or not."""
_Z3_BUDGET = 150_000


class Frame(Listener):
    def __init__(self, region: Region, solver: Solver, sign: Sign) -> None:
        self.region, self.context, self._sign = region, Context(solver), sign
        self.algebra, self.automation = self.context.algebra, Automation(self.context)
        self.reader = FactoringReader(self.algebra, self)

    def suppose_region(self) -> None:
        for part in self.region.formula.args:
            proof = partial(linear, part, self.region.supposed)
            self.automation.note(self.context.read(self.reader.formula(part), proof, "case"))

    def afresh(self) -> "Frame":
        """The same region, of which nothing has been read."""
        return Frame(self.region, self.context.solver, self._sign)

    def wants_sign(self, poly: Poly, *ops: str) -> None:
        if not poly.atoms or self.algebra.signs(poly) in (POSITIVE, frozenset({-1})):
            return
        for is_strict in (True, False) if ops[-1] == ">=" else (True,):
            if found := self._sign(poly.term, is_strict):
                side, shown = found
                self._learn(compare(">" if is_strict else ">=", poly.scaled(side)), shown)
                return

    def _learn(self, sign: Formula, shown: Shown) -> None:
        self.context.learn(Fact(sign, None, "signs", lambda: [shown()]))

    def nonzero(self, *expressions: Term) -> dict[Term, Shown]:
        """Those arguments of inverses, logarithms and powers in them that are known not to be 0."""
        found = {}
        for part in subterms(*expressions):
            if part.op in ("inverse", "log") or (part.op == "power" and part.degree is None):
                value, moment = self.reader.value(argument := part.args[0]), self.context.now
                if argument.free and self.algebra.signs(value.poly) <= NONZERO:
                    found[argument] = Lazy(partial(_is_nonzero, moment, argument, value))
        return found

    def by_algebra(self, goal: Goal, value: Value) -> Shown | None:
        """By known signs; or by z3, if there are hypotheses to use or nothing that it cannot decide."""
        formula = compare(">" if goal.strict else ">=", value.poly)
        fact = self.context.evident(formula, None)
        is_algebraic = not any(
            each.kind in ("log", "exp", "sin", "cos") and each.term.free for each in deep_atoms(formula.atoms)
        )
        if not fact and (is_algebraic or self.region.hypotheses):
            with self.automation.budget(_Z3_BUDGET):
                fact = self.automation.show(formula, None, QUICK)
        return Lazy(lambda: linear(goal.formula, fact.proof(), value.proof())) if fact else None


def _is_nonzero(moment: Moment, part: Term, value: Value) -> Inference:
    return linear(unequal(part, 0), value.proof(), *moment.sign_reasons(value.poly, NONZERO))
