"""The checker. A claim is proved when this has accepted its theorem, and every theorem that that cites."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from exactlp.base.deadline import check_deadline
from exactlp.logic import proofs
from exactlp.logic.algebra import is_identity
from exactlp.logic.arithmetic import Script, require_unsatisfiable, script
from exactlp.logic.axioms import AXIOMS
from exactlp.logic.definedness import obligation
from exactlp.logic.derivatives import mean_value
from exactlp.logic.intervals import Box, is_covered
from exactlp.logic.proofs import Step, Theorem, label
from exactlp.logic.sizes import require_sizes
from exactlp.logic.terms import TRUTH, WHOLE, Rejected, Term, both, implies, make, require, substitute, unequal


class Result(NamedTuple):
    """The formula holds at all values of the symbols at which the suppositions do."""

    formula: Term
    suppositions: frozenset[Term] = frozenset()
    is_inductive: bool = False
    """Whether it also supposes the theorem, wherever the measure is smaller."""


@dataclass
class Accepted:
    name: str
    statement: Term
    axioms: set[str] = field(default_factory=set)
    """Those that it uses, itself or through what it cites."""
    cites: set[str] = field(default_factory=set)
    scripts: dict[int, Script] = field(default_factory=dict)
    """What z3 decided, by the place of the step."""


def check(theorems: Iterable[Theorem]) -> list[Accepted]:
    """Raises Rejected, naming the first step that fails."""
    earlier: dict[Term, Accepted] = {}
    found = []
    for theorem in theorems:
        found.append(check_theorem(theorem, earlier))
        earlier[theorem.statement] = found[-1]
    return found


def check_theorem(theorem: Theorem, earlier: Mapping[Term, Accepted]) -> Accepted:
    checker, place = _Checker(theorem, earlier), "its statement"
    try:
        wanted = obligation(_formula(theorem.statement))
        for number, step in enumerate(theorem.steps):
            check_deadline()
            place = f"step {number} ({rule_of(type(step))})"
            checker.take(step)
        place = "its last step"
        require(checker.results, "there is none")
        require(not checker.results[-1].suppositions, "it still supposes something")
        require(checker.results[-1].formula is wanted, "it does not say that the statement is defined and true")
        place = "its statement"
        require_sizes(theorem.statement)
    except Rejected as error:
        raise Rejected(f"{label(theorem.name)}, {place}: {error}") from None
    except RecursionError:
        raise Rejected(f"{label(theorem.name)}, {place}: its terms are nested too deeply") from None
    return checker.accepted


def rule_of(kind: type[Step]) -> str:
    return "mean_value" if kind is proofs.MeanValue else kind.__name__.lower()


def _formula(term: Term) -> Term:
    require(term.sort == TRUTH and not term.loose, "it is no formula")
    return term


def _from(facts: list[Result], formula: Term) -> Result:
    suppositions = frozenset[Term]().union(*(fact.suppositions for fact in facts))
    return Result(formula, suppositions, any(fact.is_inductive for fact in facts))


def in_box(box: Box, nonzero: Iterable[Term]) -> Term:
    lows = [side >= low for side, (low, _) in box.items() if low != -math.inf]
    highs = [side <= high for side, (_, high) in box.items() if high != math.inf]
    return make("and", *lows, *highs, *(unequal(each, 0) for each in nonzero))


class _Checker:
    def __init__(self, theorem: Theorem, earlier: Mapping[Term, Accepted]) -> None:
        self.theorem, self.earlier = theorem, earlier
        self.accepted, self.results = Accepted(theorem.name, theorem.statement), list[Result]()

    def take(self, step: Step) -> None:
        result = self._result(step)
        _formula(result.formula)
        self.results.append(result)

    def _facts(self, *places: int) -> list[Result]:
        require(all(0 <= place < len(self.results) for place in places), "a fact is no earlier step")
        return [self.results[place] for place in places]

    def _result(self, step: Step) -> Result:
        match step:
            case proofs.Axiom(name):
                require(name in AXIOMS, f"there is no axiom {name}")
                self.accepted.axioms.add(name)
                return Result(AXIOMS[name])
            case proofs.Cite(statement):
                require(statement in self.earlier, "no earlier theorem has this statement")
                cited = self.earlier[statement]
                self.accepted.axioms |= cited.axioms
                self.accepted.cites |= cited.cites | {cited.name}
                return Result(obligation(cited.statement))
            case proofs.Suppose(formula):
                return Result(formula, frozenset([formula]))
            case proofs.Discharge(place, formula):
                (fact,) = self._facts(place)
                return Result(implies(formula, fact.formula), fact.suppositions - {formula}, fact.is_inductive)
            case proofs.Instance(place, values):
                (fact,) = self._facts(place)
                fixed = [*fact.suppositions, self.theorem.statement] if fact.is_inductive else fact.suppositions
                require(all(each.free.isdisjoint(values) for each in fixed), "it replaces a symbol that is fixed")
                return _from([fact], substitute(fact.formula, values))
            case proofs.Detach(place, places):
                rule, *facts = self._facts(place, *places)
                is_premise = rule.formula.op == "implies" and rule.formula.args[0] is both(*(f.formula for f in facts))
                require(is_premise, "its facts are not the premise of an implication")
                return _from([rule, *facts], rule.formula.args[1])
            case proofs.Linear(formula, places) | proofs.Nonlinear(formula, places):
                facts = self._facts(*places)
                problem = script(_formula(formula), [fact.formula for fact in facts], isinstance(step, proofs.Linear))
                require_unsatisfiable(problem)
                self.accepted.scripts[len(self.results)] = problem
                return _from(facts, formula)
            case proofs.Algebra(formula, places, atoms):
                facts = self._facts(*places)
                require(len(facts) == len(atoms), "each fact needs an atom")
                eliminations = [(atom, fact.formula) for atom, fact in zip(atoms, facts, strict=True)]
                require(is_identity(_formula(formula), eliminations), "its two sides differ")
                return _from(facts, formula)
            case proofs.Intervals(formula, box, nonzero, cuts):
                result = _formula(implies(in_box(box, nonzero), formula))
                require(is_covered(formula, box, set(nonzero), cuts), "intervals do not show it on every box")
                return Result(result)
            case proofs.MeanValue(function, low, high):
                require(not (function.loose or low.loose or high.loose), "a bound variable has no lambda")
                return Result(mean_value(function, low, high))
            case proofs.Induction(values):
                statement, measure = self.theorem.statement, self.theorem.measure
                is_measure = measure is not None and measure.sort == WHOLE and measure.free <= statement.free
                require(is_measure, "an induction needs a whole measure, made of the statement's symbols")
                assert measure is not None
                smaller = substitute(measure, values)
                earlier = substitute(obligation(statement), values)
                return Result(implies(both(smaller >= 0, smaller < measure), earlier), is_inductive=True)
        raise Rejected("there is no such rule")
