"""Choosing the few facts from which z3 can decide a goal."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import combinations_with_replacement, takewhile

from gmpy2 import mpq

from exactlp.claims.proof.context import Context, Fact
from exactlp.claims.proof.facts import Hints, Pool
from exactlp.claims.proof.polynomials import SIGNS, Atom, Formula, Monomial, Poly, compare
from exactlp.claims.proof.smt import Mode, Script, atom_values, sign_fact

QUICK, MEDIUM, FULL = 0, 1, 2
BUDGET = {QUICK: 30_000, MEDIUM: 100_000, FULL: 200_000}
"""For one call of z3, in its own units."""

_MOST_MULTIPLES = 400
_LONGEST_FACTOR = 200
"""In bits. z3 does not count the work on long numbers, and so would overrun its budget."""
_MOST_UNKNOWNS = {QUICK: 10, MEDIUM: 14, FULL: 18}
_MOST_DEGREES = {QUICK: 80, MEDIUM: 120, FULL: 200}
"""Past these, z3's complete method may not keep to its budget."""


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
        if any(max(abs(value.numerator), value.denominator).bit_length() > _LONGEST_FACTOR for value in values):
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
        context, algebra, goal, over = self.context, self.algebra, self.goal, self.over
        plain = [fact for fact in facts if fact.formula.is_comparison and len(fact.formula.poly.terms) <= 14]
        targets = dict.fromkeys(term for part in goal.comparisons() for term in part.poly.terms)
        found: dict[Formula, Fact] = {}
        for _ in range(2):
            fresh: list[Monomial] = []
            for fact in takewhile(lambda _: len(found) < _MOST_MULTIPLES, plain):
                for factor in dict.fromkeys(self._factors(fact.formula.poly, targets)):
                    sign = context.evident(compare(">=", factor), over) if fact.formula.op != "==" else None
                    if fact.formula.op == "==" or (sign and sign.formula.is_comparison and fact.formula.op != "!="):
                        made = context.multiplied(fact, sign) if sign else context.scaled(fact, factor)
                        if made.formula not in found and len(found) < _MOST_MULTIPLES:
                            found[made.formula] = made
                            fresh += made.formula.poly.terms
            targets = dict.fromkeys(term for term in fresh if term not in targets)
        known = {
            term
            for each in (goal, *(f.formula for f in facts), *found)
            for c in each.comparisons()
            for term in c.poly.terms
        }
        small = [fact for fact in plain if fact.formula.op in (">", ">=") and len(fact.formula.poly.terms) <= 4][:30]
        for one, other in combinations_with_replacement(small, 2):
            if algebra.product(one.formula.poly, other.formula.poly).terms.keys() <= known:
                made = context.multiplied(one, other)
                found[made.formula] = made
        return [*facts, *found.values()]

    def _factors(self, poly: Poly, targets: dict[tuple[tuple[Atom, int], ...], None]) -> Iterator[Poly]:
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
        context, goal, over, budget = self.context, self.goal, self.over, BUDGET[effort]
        chosen: list[Fact] = []
        waiting = sorted(facts[::-1], key=lambda fact: sum(len(each.poly.terms) for each in fact.formula.comparisons()))  # noqa: C415
        failures = widenings = 0
        for _ in range((8, 16, 30)[effort]):
            self.spend()
            script = context.script(goal, over, chosen, "complete")
            is_small = len(script.unknowns) <= _MOST_UNKNOWNS[effort] and script.degrees <= _MOST_DEGREES[effort]
            answer = context.solver.check(script, budget, model=True) if is_small else None
            if answer is None or answer.verdict == "unknown":
                if (failures := failures + 1) >= effort or not chosen:
                    return None
                chosen.pop()
                continue
            if answer.verdict == "unsat":
                return context.decided(goal, over, chosen, "complete", 2 * budget)
            values = atom_values(answer)
            broken = [
                fact for fact in waiting if fact.formula.atoms <= values.keys() and not _holds(fact.formula, values)
            ]
            if not (added := broken[:2] or self._conflict(waiting, values)):
                widenings += 1
                if widenings > (2, 5, 10)[effort] or not (added := _neighbours(waiting, set(values))):
                    return None
            chosen += added
            waiting = [fact for fact in waiting if fact not in added]
        return None

    def _conflict(self, facts: list[Fact], values: dict[Atom, mpq]) -> list[Fact]:
        """Facts with other atoms in them too, which together exclude these values."""
        outside = [fact for fact in facts if not fact.formula.atoms <= values.keys()][:120]
        formulas = [fact.formula.mapped(partial(_substituted, values)) for fact in outside]
        terms = {term: None for each in formulas for part in each.comparisons() for term in part.poly.terms}
        signs = filter(None, (sign_fact(self.algebra, term) for term in terms))
        script = Script(self.algebra, [*formulas, *signs], "linear")
        core = self.context.solver.check(script, BUDGET[FULL], core=True).core if outside else []
        return [outside[k] for k in core if k < len(outside)]


def _neighbours(facts: list[Fact], atoms: set[Atom]) -> list[Fact]:
    """The two that bring in the fewest other atoms, with a preference for definitions and for what the author wrote."""

    def distance(fact: Fact) -> float:
        is_derived = fact.rule in ("sum", "Cauchy-Schwarz", "entry", "adjoint", "bounds on ln", "linearity")
        return len(fact.formula.atoms - atoms) + is_derived / 2 - len(fact.formula.atoms & atoms) / 100

    touching = [fact for fact in facts if not fact.formula.atoms <= atoms and (fact.formula.atoms & atoms or not atoms)]
    return sorted(touching, key=distance)[:2]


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
    return (0 if abs(total) * 10**24 <= size else 1 if total > 0 else -1) in SIGNS[formula.op]
