"""What holds at each entry, summed; and Cauchy-Schwarz. Only sums that are in use, or nearly so, are spoken of."""

from itertools import combinations, combinations_with_replacement

from exactlp.deduction import limits
from exactlp.deduction.facts.context import Fact
from exactlp.deduction.facts.definitions import definitions
from exactlp.deduction.facts.offer import Offer
from exactlp.deduction.normal_forms.polynomials import Atom, Formula, Poly, compare, deep_atoms, index_set


def add_sums(offer: Offer, stage: limits.Stage) -> None:
    sizes = {atom.size for atom in offer.atoms() if atom.kind == "sum"}
    of_goal = {offer.over, *(atom.size for atom in deep_atoms(offer.goal.atoms) if atom.kind in ("sum", "max"))}
    if not stage.is_bold and sizes & of_goal:
        sizes &= of_goal
    for size in sorted(sizes):
        _Sums(offer, size, stage).add_all()


class _Sums:
    """Over one size."""

    def __init__(self, offer: Offer, size: Atom, stage: limits.Stage) -> None:
        self.offer, self.context, self.algebra, self.size, self.stage = offer, offer.context, offer.algebra, size, stage
        atoms = [atom for atom in offer.atoms_from_goal() if stage.is_bold or atom in offer.in_use]
        self.summands = [atom.argument for atom in atoms if atom.kind == "sum" and atom.size == size]
        self.maxima = [atom for atom in atoms if atom.kind == "max" and atom.size == size]
        self.known = {(), *(min(each.terms) for each in self.summands)}
        """The products of entries whose sums are in use."""
        self.of_goal = {min(atom.argument.terms) for atom in deep_atoms(offer.goal.atoms) if atom.kind == "sum"}

    def add_all(self) -> None:
        roots = [root for root in self.offer.hints.squares if index_set(root) == self.size]
        roots = [root for root in roots if not self._new_sums(self.algebra.product(root, root))]
        squares = [self.context.square(root) for root in roots]
        for square in squares:
            self.context.learn(square)
        written = [poly for poly, size in self.offer.hints.sums if size == self.size and not self._new_sums(poly)]
        signs = [self._nonnegative(poly) for poly in (*self.summands, *written)]
        self._square_maxima()
        self._sum_inequalities([*squares, *self._entry_facts(">", ">="), *filter(None, signs)])
        self._sum_equations()
        self._cauchy_schwarz_of_roots(roots[: limits.CAUCHY_SCHWARZ_ROOTS])
        self._cauchy_schwarz_of_summands(self.summands[: limits.CAUCHY_SCHWARZ_SUMMANDS])
        self._sum_products(self._factors(signs[: limits.SIGNED_SUMMANDS]))
        for summand in self.summands:
            self._bound_by_magnitude(summand)

    def _new_sums(self, poly: Poly) -> int:
        """How many its sum would bring in."""
        return len(self.algebra.split(poly).keys() - self.known)

    def _is_apt(self, poly: Poly) -> bool:
        """Its sum speaks of what is in use, and at first of what the goal does."""
        parts = self.algebra.split(poly).keys()
        if len(parts - self.known) > self.stage.new_sums:
            return False
        return self.stage.is_bold or not self.of_goal or not parts.isdisjoint(self.of_goal)

    def _nonnegative(self, poly: Poly) -> Fact | None:
        return self.context.evident(compare(">=", poly), self.size)

    def _entry_facts(self, *ops: str) -> list[Fact]:
        return [fact for fact in self.offer.entry_facts(*ops) if fact.over == self.size]

    def _square_maxima(self) -> None:
        """If f >= 0, then f^2 <= (max f)^2."""
        for maximum in self.maxima:
            bound = definitions(self.context, maximum)[0]
            if self.algebra.is_evident(compare(">=", maximum.argument)):
                goal = compare(">=", maximum.poly + maximum.argument)
                if sign := self.context.decided(goal, self.size, [bound], "linear", limits.OBVIOUS_BUDGET):
                    self.offer.add(self.offer.once(self.context.multiplied, bound, sign))

    def _sum_inequalities(self, facts: list[Fact]) -> None:
        for fact in facts:
            formula = fact.formula
            if formula.op in (">", ">=") and self._new_sums(formula.poly) <= self.stage.new_sums and index_set(formula):
                self.offer.add_summed(fact, self.size)
                if fact.rule not in ("bounds on ln", "sum"):
                    self.offer.add(self.offer.once(self.context.within_sum, fact, self.size))

    def _sum_equations(self) -> None:
        for fact in self._entry_facts("=="):
            if self._new_sums(fact.formula.poly) <= self.stage.new_sums:
                self.offer.add_summed(fact, self.size)

    def _cauchy_schwarz_of_roots(self, roots: list[Poly]) -> None:
        algebra = self.algebra
        magnitudes = [self.offer.once(algebra.abs, root).poly for root in roots]
        for u, v in combinations(dict.fromkeys([Poly.of(1), *roots, *magnitudes]), 2):
            f, g, h = algebra.product(u, u), algebra.product(v, v), algebra.product(u, v)
            if f != g and not self._new_sums(h):
                self._cauchy_schwarz(f, g, h)

    def _cauchy_schwarz_of_summands(self, summands: list[Poly]) -> None:
        algebra, candidates = self.algebra, dict.fromkeys([Poly.of(1), *summands])
        nonnegative = [each for each in candidates if algebra.is_evident(compare(">=", each))]
        roots: dict[Poly, list[Poly]] = {}
        for h in candidates:
            roots.setdefault(algebra.product(h, h), []).append(h)
        for f, g in combinations(nonnegative, 2):
            for h in roots.get(algebra.product(f, g), ()):
                self._cauchy_schwarz(f, g, h)

    def _cauchy_schwarz(self, f: Poly, g: Poly, h: Poly) -> None:
        self.offer.add(*self.offer.once(self.context.cauchy_schwarz, f, g, h, self.size))

    def _factors(self, summand_signs: list[Fact | None]) -> list[Fact]:
        """The inequalities that speak of no entries but those in the summands."""
        inside = set(deep_atoms(atom for each in self.summands for atom in each.atoms))
        atom_signs = [self._nonnegative(atom.poly) for atom in sorted(inside) if atom.over == self.size]
        found: dict[Formula, Fact] = {}
        for fact in filter(None, (*atom_signs, *summand_signs, *self._entry_facts(">", ">="))):
            entries = {atom for atom in fact.formula.atoms if atom.over}
            if fact.formula.is_comparison and entries <= inside and fact.rule != "bounds on ln":
                found[fact.formula] = fact
        return list(found.values())

    def _sum_products(self, factors: list[Fact]) -> None:
        for one, other in combinations_with_replacement(factors[: limits.SUMMED_FACTORS], 2):
            f, g = one.formula.poly, other.formula.poly
            if 1 < len(f.terms) * len(g.terms) <= self.stage.product_terms:
                product = self.algebra.product(f, g)
                if product.atoms and self._is_apt(product):
                    self.offer.add_summed(self.offer.once(self.context.multiplied, one, other), self.size)

    def _bound_by_magnitude(self, summand: Poly) -> None:
        """|sum f| <= sum |f|."""
        context, size, magnitude = self.context, self.size, self.offer.once(self.algebra.abs, summand).poly
        if magnitude == summand or self._new_sums(magnitude):
            return
        facts = [fact for atom in sorted(magnitude.atoms) for fact in definitions(context, atom) if fact.over == size]
        for side in (summand, -summand):
            goal = compare(">=", magnitude - side)
            if goal.is_comparison and (
                shown := context.decided(goal, size, facts, "complete", limits.MAGNITUDE_BUDGET)
            ):
                self.offer.add_summed(shown, size)
