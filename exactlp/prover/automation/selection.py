"""Choosing the few facts from which z3 can decide a goal."""

from collections.abc import Callable, Collection, Iterator
from functools import cache, partial
from itertools import combinations_with_replacement

from gmpy2 import mpq

from exactlp.deduction import limits
from exactlp.deduction.facts.context import Context, Fact
from exactlp.deduction.facts.offer import Hints
from exactlp.deduction.facts.pool import Pool
from exactlp.deduction.normal_forms.polynomials import SIGNS, Atom, Formula, Monomial, Poly, compare
from exactlp.deduction.smt import Answer, Mode, Script, atom_values, sign_fact

QUICK, MEDIUM, FULL = 0, 1, 2
"""Each is a place in `limits.EFFORTS`."""
BUDGET = tuple(effort.budget for effort in limits.EFFORTS)


class View:
    """One goal, and the facts for it at each stage of enrichment."""

    def __init__(
        self,
        context: Context,
        spend: Callable[[], None],
        goal: Formula,
        over: Atom | None,
        facts: list[Fact],
        hints: Hints,
        folded: Formula | None = None,
    ) -> None:
        """`folded` is the goal that was asked, if this one is its unfolding."""
        self.context, self.algebra, self.spend = context, context.algebra, spend
        self.goal, self.over, self.folded = goal, over, folded
        self._pool = Pool(context, facts, hints, goal, over)
        self._stages = [_connected(self._pool.usable(), goal)]

    def _facts(self, stage: int) -> list[Fact]:
        while len(self._stages) <= stage:
            self._pool.enrich(len(self._stages))
            self._stages.append(_connected(self._pool.usable(), self.goal))
        return self._stages[stage]

    def _answer(self, theorem: Fact | None) -> Fact | None:
        return theorem and (theorem if self.folded is None else self.context.refolded(self.folded, theorem))

    def linear(self, stage: int) -> Fact | None:
        """From all the facts, with each product taken for an unknown."""
        return self._answer(
            self.context.evident(self.goal, self.over) or self._by_core(self._facts(stage), "linear", MEDIUM)
        )

    def with_products(self, stage: int) -> Fact | None:
        values = (value for part in self.goal.comparisons() for value in part.poly.terms.values())
        if any(max(abs(value.numerator), value.denominator).bit_length() > limits.COEFFICIENT_BITS for value in values):
            return None
        facts = self._products(self._facts(stage))
        return self._answer(self._by_core(facts, "linear", stage)) if len(facts) > len(self._facts(stage)) else None

    def by_models(self, stage: int, effort: int) -> Fact | None:
        return self._answer(self._by_models(self._facts(stage), effort))

    def _by_core(self, facts: list[Fact], mode: Mode, effort: int) -> Fact | None:
        self.spend()
        context, goal, over, budget = self.context, self.goal, self.over, 2 * BUDGET[effort]
        script = context.script(goal, over, facts, mode)
        if context.solver.check(script, budget).verdict != "unsat":
            return None
        core = context.solver.check(script, budget, core=True).core if len(facts) > 2 else range(len(facts))
        needed = [facts[k] for k in core if k < len(facts)]
        return context.decided(goal, over, needed, mode, budget) or context.decided(goal, over, facts, mode, budget)

    def _products(self, facts: list[Fact]) -> list[Fact]:
        """The facts, and those of their multiples and products that bring in few new monomials."""
        comparisons = [fact for fact in facts if fact.formula.is_comparison]
        short = [fact for fact in comparisons if len(fact.formula.poly.terms) <= limits.MULTIPLIED_TERMS]
        found = self._multiples(short)
        known = _monomials(self.goal, *(fact.formula for fact in facts), *found)
        for product in self._pairs(short, known):
            found[product.formula] = product
        return [*facts, *found.values()]

    def _multiples(self, facts: list[Fact]) -> dict[Formula, Fact]:
        """Those with a monomial of the goal, and then those with one that this brought in."""
        targets = _monomials(self.goal)
        found: dict[Formula, Fact] = {}
        for _ in range(limits.MULTIPLYING_ROUNDS):
            fresh: list[Monomial] = []
            for fact in facts:
                if len(found) >= limits.MULTIPLES:
                    break
                for factor in dict.fromkeys(self._factors(fact.formula.poly, targets)):
                    made = self._times(fact, factor)
                    if made and made.formula not in found and len(found) < limits.MULTIPLES:
                        found[made.formula] = made
                        fresh += made.formula.poly.terms
            targets = dict.fromkeys(term for term in fresh if term not in targets)
        return found

    def _times(self, fact: Fact, factor: Poly) -> Fact | None:
        """An equation takes any factor, and an inequality one that is evidently not negative."""
        if fact.formula.op == "==":
            return self.context.scaled(fact, factor)
        sign = self.context.evident(compare(">=", factor), self.over)
        if sign and sign.formula.is_comparison and fact.formula.op != "!=":
            return self.context.multiplied(fact, sign)
        return None

    def _pairs(self, facts: list[Fact], known: dict[Monomial, None]) -> Iterator[Fact]:
        """The products of two short inequalities that have no monomials but these."""
        inequalities = [fact for fact in facts if fact.formula.op in (">", ">=")]
        short = [fact for fact in inequalities if len(fact.formula.poly.terms) <= limits.PAIRED_TERMS]
        for one, other in combinations_with_replacement(short[: limits.PAIRED_FACTS], 2):
            if self.algebra.product(one.formula.poly, other.formula.poly).terms.keys() <= known.keys():
                yield self.context.multiplied(one, other)

    def _factors(self, poly: Poly, targets: Collection[Monomial]) -> Iterator[Poly]:
        """What turns one of the polynomial's terms into one of the targets."""
        tables, is_unit = [(target, dict(target)) for target in targets], cache(self.algebra.is_unit)
        for term in filter(None, poly.terms):
            needed = {atom for atom, k in term if k > 0}
            for target, table in tables:
                if table.keys() >= needed and target != term:
                    powers = table | {atom: table.get(atom, 0) - k for atom, k in term}
                    if all(k >= 0 or is_unit(atom) for atom, k in powers.items()):
                        yield Poly({tuple(sorted(pair for pair in powers.items() if pair[1])): mpq(1)})

    def _by_models(self, facts: list[Fact], effort: int) -> Fact | None:
        """Start from no facts, and add those that z3's would-be counterexample breaks. Few unknowns keep z3 quick."""
        allowed = limits.EFFORTS[effort]
        chosen: list[Fact] = []
        newest_first = facts[::-1]
        waiting = sorted(newest_first, key=_length)
        failures = widenings = 0
        for _ in range(allowed.rounds):
            answer = self._counterexample(chosen, allowed)
            if answer is None or answer.verdict == "unknown":
                if (failures := failures + 1) >= effort or not chosen:
                    return None
                chosen.pop()
                continue
            if answer.verdict == "unsat":
                return self.context.decided(self.goal, self.over, chosen, "complete", 2 * allowed.budget)
            values = atom_values(answer)
            if not (added := _broken(waiting, values) or self._conflict(waiting, values)):
                widenings += 1
                if widenings > allowed.widenings or not (added := _neighbours(waiting, set(values))):
                    return None
            chosen += added
            waiting = [fact for fact in waiting if fact not in added]
        return None

    def _counterexample(self, facts: list[Fact], allowed: limits.Effort) -> Answer | None:
        """None if the question is too large to ask."""
        self.spend()
        script = self.context.script(self.goal, self.over, facts, "complete")
        if len(script.unknowns) > allowed.unknowns or script.degrees > allowed.degrees:
            return None
        return self.context.solver.check(script, allowed.budget, model=True)

    def _conflict(self, facts: list[Fact], values: dict[Atom, mpq]) -> list[Fact]:
        """Facts with other atoms in them too, which together exclude these values."""
        outside = [fact for fact in facts if not fact.formula.atoms <= values.keys()][: limits.CONFLICT_FACTS]
        formulas = [fact.formula.mapped(partial(_substituted, values)) for fact in outside]
        signs = filter(None, (sign_fact(self.algebra, term) for term in _monomials(*formulas)))
        script = Script(self.algebra, [*formulas, *signs], "linear")
        core = self.context.solver.check(script, BUDGET[FULL], core=True).core if outside else []
        return [outside[k] for k in core if k < len(outside)]


def _monomials(*formulas: Formula) -> dict[Monomial, None]:
    return dict.fromkeys(term for each in formulas for part in each.comparisons() for term in part.poly.terms)


def _length(fact: Fact) -> int:
    return sum(len(part.poly.terms) for part in fact.formula.comparisons())


def _broken(facts: list[Fact], values: dict[Atom, mpq]) -> list[Fact]:
    """The first few that fail at these values."""
    failing = [fact for fact in facts if fact.formula.atoms <= values.keys() and not _holds(fact.formula, values)]
    return failing[: limits.FACTS_PER_ROUND]


def _neighbours(facts: list[Fact], atoms: set[Atom]) -> list[Fact]:
    """The few that bring in the fewest other atoms, with a preference for definitions and for what the author wrote."""

    def distance(fact: Fact) -> float:
        is_derived = fact.rule in ("sum", "Cauchy-Schwarz", "entry", "adjoint", "bounds on ln", "linearity")
        return len(fact.formula.atoms - atoms) + is_derived / 2 - len(fact.formula.atoms & atoms) / 100

    touching = [fact for fact in facts if not fact.formula.atoms <= atoms and (fact.formula.atoms & atoms or not atoms)]
    return sorted(touching, key=distance)[: limits.FACTS_PER_ROUND]


def _substituted(values: dict[Atom, mpq], poly: Poly) -> Poly:
    total: dict[Monomial, mpq] = {}
    for monomial, value in poly.terms.items():
        rest = []
        for atom, power in monomial:
            if atom in values:
                value *= values[atom] ** power if values[atom] else 0
            else:
                rest.append((atom, power))
        total[tuple(rest)] = total.get(tuple(rest), 0) + value
    return Poly({monomial: value for monomial, value in total.items() if value})


def _connected(facts: list[Fact], goal: Formula) -> list[Fact]:
    """Those that a chain of shared atoms links to the goal."""
    atoms, count = set(goal.atoms), -1
    while atoms and len(atoms) != count:
        count = len(atoms)
        for fact in facts:
            if not atoms.isdisjoint(fact.formula.atoms):
                atoms |= fact.formula.atoms
    return [fact for fact in facts if fact.formula.atoms <= atoms or not atoms]


def _holds(formula: Formula, values: dict[Atom, mpq]) -> bool:
    """Roughly: the model's irrational numbers are cut short."""
    if not formula.is_comparison:
        return (all if formula.op == "and" else any)(_holds(part, values) for part in formula.parts)
    total = size = mpq(0)
    for monomial, value in formula.poly.terms.items():
        for atom, power in monomial:
            if not values[atom] and power < 0:
                return False
            value *= values[atom] ** power
        total, size = total + value, size + abs(value)
    if abs(total) * 10**limits.MODEL_DIGITS <= size:
        return 0 in SIGNS[formula.op]
    return (1 if total > 0 else -1) in SIGNS[formula.op]
