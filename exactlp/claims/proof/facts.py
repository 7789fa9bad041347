"""Guessing which consequences of the facts may help with a goal."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import combinations, combinations_with_replacement, permutations
from typing import Any, TypeVar

from exactlp.claims.proof.algebra import Algebra
from exactlp.claims.proof.context import Context, Fact
from exactlp.claims.proof.definitions import definitions
from exactlp.claims.proof.polynomials import (
    ONE,
    TRUE,
    Atom,
    Formula,
    Index,
    Monomial,
    Poly,
    Unsupported,
    compare,
    ends_of,
    index_set,
    is_whole,
    positive,
)

T = TypeVar("T")
_MOST_FACTS = 700
_MOST_SOURCES = 28


@dataclass
class Hints:
    """What the author wrote, before normal forms hid it; and what has been derived for earlier goals."""

    squares: dict[Poly, None] = field(default_factory=dict)
    sums: dict[tuple[Poly, Atom], None] = field(default_factory=dict)
    logarithms: dict[Poly, None] = field(default_factory=dict)
    derived: dict[Hashable, Any] = field(default_factory=dict)


def deep_atoms(atoms: Iterable[Atom]) -> list[Atom]:
    found, waiting = set[Atom](), list(atoms)
    while waiting:
        if (atom := waiting.pop()) not in found:
            found.add(atom)
            waiting += [atom.args[0]] if atom.kind == "at" else atom.inner
    return sorted(found)


def is_every(formula: Formula) -> bool:
    atom = formula.poly.atom
    return formula.op == ">" and atom is not None and atom.kind == "every"


def positive_sides(algebra: Algebra, poly: Poly) -> tuple[Poly, Poly] | None:
    """Two evidently positive polynomials with this difference."""
    above = Poly.sum(term for term in poly.monomials() if algebra.is_evident(positive(term)))
    return (above, above - poly) if algebra.is_evident(positive(above, above - poly)) else None


class Pool:
    """The facts on offer for one goal. `enrich` adds the dearer ones."""

    def __init__(self, context: Context, facts: Iterable[Fact], hints: Hints, goal: Formula, over: Atom | None) -> None:
        self.context, self.algebra, self.hints, self.goal, self.over = context, context.algebra, hints, goal, over
        self.facts: dict[tuple[Formula, Atom | None], Fact] = {}
        self._defined: set[Atom] = set()
        facts = list(facts)
        used = goal.atoms.union(*(fact.formula.atoms for fact in facts if not is_every(fact.formula)))
        for fact in facts:  # an `every` is on offer entry by entry too, and is needed whole only where it is named
            if not is_every(fact.formula) or fact.formula.atoms <= used:
                self.add(fact)
        self._define()
        self._stated, self._reached = set(self._atoms()), set[Atom]()
        for formula in [goal, *(fact.formula for fact in self.facts.values())]:
            for part in formula.comparisons():
                if not self.algebra.signs(part.poly) <= {1} or part.op != ">=":
                    self._round(part, formula is goal)

    def add(self, theorem: Fact | None) -> None:
        if theorem and theorem.formula != TRUE and len(self.facts) < _MOST_FACTS:
            self.facts.setdefault((theorem.formula, theorem.over), theorem)

    def _once(self, rule: Callable[..., T], *args: Hashable) -> T:
        key = rule, *((each.formula, each.over) if isinstance(each, Fact) else each for each in args)
        if key not in self.hints.derived:
            self.hints.derived[key] = rule(*args)
        return self.hints.derived[key]  # type: ignore[no-any-return]

    def usable(self) -> list[Fact]:
        """Those about numbers, and those about the goal's entries."""
        return [fact for fact in self.facts.values() if fact.over in (None, self.over)]

    def _atoms(self) -> list[Atom]:
        return deep_atoms(self.goal.atoms.union(*(formula.atoms for formula, _ in self.facts)))

    def _define(self) -> None:
        for atom in self._atoms():
            if atom not in self._defined:
                self._defined.add(atom)
                if not (atom.kind == "every" and self.algebra.is_evident(positive(atom.poly))):
                    for theorem in definitions(self.context, atom):
                        self.add(theorem)

    def _round(self, part: Formula, is_goal: bool) -> None:
        denominators = [value.denominator for value in part.poly.terms.values()]
        poly = part.poly.scaled(max(denominators))
        if is_whole(poly) and (part.op != ">=" or is_goal):
            self.add(self.context.whole(poly))
            self.add(self.context.whole(poly + 1))

    def enrich(self, stage: int) -> None:
        with suppress(Unsupported):
            if stage == 1:
                self._congruences()
                self._logarithms(3)
            else:
                self._logarithms(7)
            self._linear_algebra(is_bold=stage > 1)
            sizes = {atom.args[1] for atom in self._atoms() if atom.kind == "sum"}
            own = {self.over, *(atom.args[1] for atom in deep_atoms(self.goal.atoms) if atom.kind in ("sum", "max"))}
            for size in sorted(sizes & own if stage == 1 and sizes & own else sizes):
                self._sums(size, is_bold=stage > 1)
            self._define()
            self._equal_arguments()
            self._instances()

    def _congruences(self) -> None:
        """Atoms that unfold to multiples of the same thing."""
        first: dict[Poly, Poly] = {}
        for atom in self._atoms():
            if atom.kind not in ("variable", "opaque", "every", "matrix"):
                lead, key = self.algebra.unfold(atom.poly).poly.primitive
                twin = first.setdefault(
                    key, key if key.atom is not None or not key.atoms else atom.poly.scaled(1 / lead)
                )
                if (gap := atom.poly - twin.scaled(lead)).terms:
                    self.add(self.context.identity(gap, atom.over or index_set(gap)))

    def _equal_arguments(self) -> None:
        factorials = [atom for atom in self._atoms() if atom.kind == "factorial"]
        for one, other in combinations(factorials[:_MOST_SOURCES], 2):
            self.add(self.context.congruent(one, other))

    def _logarithms(self, count: int) -> None:
        atoms = self._atoms()
        if not any(atom.kind in ("log", "exp", "factorial") for atom in atoms):
            return
        for formula in (self.goal, *(formula for formula, _ in list(self.facts))):
            for part in formula.comparisons() if len(formula.parts) < 4 else ():
                if any(atom.kind in ("exp", "factorial") for atom in part.atoms) and len(part.poly.terms) <= 4:
                    self._compare_logarithms(part.poly)
        algebra, present = self.algebra, set(atoms)
        logged = [atom.args[0] if atom.kind == "log" else atom.poly for atom in atoms if atom.kind in ("log", "exp")]
        written = [poly for poly in self.hints.logarithms if poly.atoms <= present]
        sides = [algebra.abs(term).poly for part in self.goal.comparisons() for term in part.poly.monomials()]
        sides = [side for side in sides if algebra.is_evident(positive(side))]
        sides += [side.primitive[1] for side in sides]
        sizes = [atom.args[1] for atom in atoms if atom.kind == "sum" and atom.args[0].atoms & set(atoms)]
        means = [
            algebra.inverse(size.poly).poly for size in dict.fromkeys(sizes) if algebra.is_evident(positive(size.poly))
        ]
        known = [each for each in (*sides, *means) if each.atoms and algebra.log(each).poly.atoms <= present]
        near = set(deep_atoms(self.goal.atoms))
        points = list(dict.fromkeys([*written, *logged, *known]))
        points.sort(key=lambda poly: -len(algebra.log(poly).poly.atoms & near))
        points = [poly for poly in points if algebra.log(poly).poly.atoms & near] if count <= 3 else points
        for s, t in permutations([Poly.of(1), *points[: 5 if count <= 3 else 8]], 2):
            if (s.atoms or t.atoms) and len({index_set(s), index_set(t)} - {None}) <= 1:
                for theorem in self.context.logarithms(s, t, count):
                    self.add(theorem)

    def _compare_logarithms(self, poly: Poly) -> None:
        """Two positive sides are in the order of their logarithms."""
        if sides := positive_sides(self.algebra, poly):
            for s, t in permutations(sides):
                for theorem in self.context.logarithms(s, t, 1):
                    self.add(theorem)

    def _entry_facts(self, *ops: str) -> list[Fact]:
        return [fact for fact in self.facts.values() if fact.over is not None and fact.formula.op in ops]

    def _linear_algebra(self, is_bold: bool) -> None:
        """Relations between vectors, multiplied so that they speak of the sums and matrix products in use."""
        done = set[Atom]()
        equations = self._entry_facts("==")
        bounds = [
            fact for fact in self._entry_facts(">", ">=") if any(atom.kind == "apply" for atom in fact.formula.atoms)
        ]
        reached = set(deep_atoms(self.goal.atoms)) if not is_bold else set(self._atoms())
        for _ in range(4):
            fresh = [atom for atom in sorted(reached) if atom.kind in ("sum", "apply") and atom not in done]
            known = len(self.facts)
            self._reached.update(fresh[:8])
            done.update(fresh)
            for atom in fresh[: 40 if is_bold else 16]:
                (entry,) = atom.args[0].terms
                source = atom.args[1] if atom.kind == "sum" else ends_of(*atom.args[1:])[1]
                for equation in equations:
                    for factor in self._quotients(entry, equation.formula.poly) if equation.over == source else ():
                        if (scaled := self._once(self.context.scaled, equation, factor)).formula.op == "==":
                            is_sum = atom.kind == "sum"
                            self.add(
                                self._once(self.context.summed, scaled, source)
                                if is_sum
                                else self._once(self.context.image, scaled, *atom.args[1:])
                            )
                for bound in bounds if atom.kind == "sum" else ():
                    for factor in self._quotients(entry, bound.formula.poly) if bound.over == source else ():
                        if factor.atoms and (sign := self.context.evident(compare(">=", factor), source)):
                            product = self._once(self.context.multiplied, bound, sign)
                            self.add(
                                self._once(self.context.summed, product, source)
                                if product.formula.is_comparison
                                else None
                            )
                for image, power in entry if atom.kind == "sum" else ():
                    if image.kind == "apply" and power > 0:
                        self.add(self._once(self.context.adjoint, image, _quotient(entry, ((image, 1),))))
            reached.update(deep_atoms(atom for formula, _ in list(self.facts)[known:] for atom in formula.atoms))
            equations += [
                fact for fact in self._entry_facts("==") if fact not in equations and len(fact.formula.poly.terms) <= 2
            ]

    def _near(self) -> list[Atom]:
        """All atoms, those of the goal first."""
        own = deep_atoms(self.goal.atoms)
        return own + [atom for atom in self._atoms() if atom not in own]

    def _quotients(self, entry: Monomial, poly: Poly) -> Iterator[Poly]:
        """What the polynomial can be multiplied by to contain this product of entries."""
        powers = dict(entry)
        for part in self.algebra.split(poly):
            if (part or not entry) and all(0 < k / powers.get(atom, -k) <= 1 for atom, k in part):
                yield _quotient(entry, part)

    def _sums(self, size: Atom, is_bold: bool) -> None:
        context, algebra = self.context, self.algebra
        atoms = (
            self._near()
            if is_bold
            else [atom for atom in self._near() if atom in self._stated or atom in self._reached]
        )
        summands = [atom.args[0] for atom in atoms if atom.kind == "sum" and atom.args[1] == size]
        known = {(), *(min(each.terms) for each in summands)}
        own = {min(atom.args[0].terms) for atom in deep_atoms(self.goal.atoms) if atom.kind == "sum"}

        def is_apt(poly: Poly) -> bool:
            """Its sum speaks of what is in use, and at first of what the goal does."""
            parts = algebra.split(poly).keys()
            return len(parts - known) <= 1 if is_bold else parts <= known and not (own and parts.isdisjoint(own))

        def news(poly: Poly) -> int:
            return len(algebra.split(poly).keys() - known)

        roots = [root for root in self.hints.squares if index_set(root) == size]
        roots = [root for root in roots if not news(algebra.product(root, root))]
        squares = [context.square(root) for root in roots]
        for square in squares:
            context.learn(square)
        written = [poly for poly, other in self.hints.sums if other == size and not news(poly)]
        plain = [context.evident(compare(">=", poly), size) for poly in (*summands, *written)]
        for atom in (atom for atom in atoms if atom.kind == "max" and atom.args[1] == size):
            bound = definitions(context, atom)[0]
            if algebra.is_evident(compare(">=", atom.args[0])):
                signed = context.decided(compare(">=", atom.poly + atom.args[0]), size, [bound], "linear", 10_000)
                self.add(signed and self._once(self.context.multiplied, bound, signed))
        given = [fact for fact in self._entry_facts(">", ">=") if fact.over == size]
        summable = [each for each in (*squares, *given, *plain) if each and each.formula.is_comparison]
        for fact in (each for each in summable if each.formula.op != "=="):
            if news(fact.formula.poly) <= is_bold and index_set(fact.formula):
                self.add(self._once(self.context.summed, fact, size))
                if fact.rule != "bounds on ln" and fact.rule != "sum":
                    self.add(self._once(self.context.within_sum, fact, size))
        for fact in self._entry_facts("=="):
            if fact.over == size and news(fact.formula.poly) <= is_bold:
                self.add(self._once(self.context.summed, fact, size))
        self._cauchy_schwarz(size, roots, summands, news)
        inside = set(deep_atoms(atom for each in summands for atom in each.atoms))
        signs = [context.evident(compare(">=", atom.poly), size) for atom in sorted(inside) if atom.over == size]
        sources = [
            each
            for each in (*signs, *plain[:6], *self._entry_facts(">", ">="))
            if each and each.over == size and each.formula.is_comparison
        ]
        sources = [each for each in sources if {atom for atom in each.formula.atoms if atom.over} <= inside]
        sources = list({each.formula: each for each in sources if each.rule != "bounds on ln"}.values())
        for one, other in combinations_with_replacement(sources[:_MOST_SOURCES], 2):
            f, g = one.formula.poly, other.formula.poly
            if 1 < len(f.terms) * len(g.terms) <= (24 if is_bold else 9) and is_apt(product := algebra.product(f, g)):
                self.add(
                    self._once(self.context.summed, self._once(self.context.multiplied, one, other), size)
                    if product.atoms
                    else None
                )
        for summand in summands:  # |sum f| <= sum |f|
            magnitude = self._once(algebra.abs, summand).poly
            if magnitude != summand and not news(magnitude):
                facts = [
                    fact for atom in sorted(magnitude.atoms) for fact in definitions(context, atom) if fact.over == size
                ]
                for side in (summand, -summand):
                    goal = compare(">=", magnitude - side)
                    if goal.is_comparison and (shown := context.decided(goal, size, facts, "complete", 50_000)):
                        self.add(self._once(self.context.summed, shown, size))

    def _cauchy_schwarz(self, size: Atom, roots: list[Poly], summands: list[Poly], news: Callable[[Poly], int]) -> None:
        algebra, one = self.algebra, Poly.of(1)
        bases = dict.fromkeys([one, *roots[:10], *(self._once(algebra.abs, root).poly for root in roots[:10])])
        for u, v in combinations(bases, 2):
            f, g, h = algebra.product(u, u), algebra.product(v, v), algebra.product(u, v)
            if f != g and not news(h):
                for theorem in self._once(self.context.cauchy_schwarz, f, g, h, size):
                    self.add(theorem)
        monomials = [each for each in dict.fromkeys([one, *summands[:30]]) if algebra.is_evident(compare(">=", each))]
        squares: dict[Poly, list[Poly]] = {}
        for h in dict.fromkeys([one, *summands[:30]]):
            squares.setdefault(algebra.product(h, h), []).append(h)
        for f, g in combinations(monomials, 2):
            for h in squares.get(algebra.product(f, g), ()):
                for theorem in self._once(self.context.cauchy_schwarz, f, g, h, size):
                    self.add(theorem)

    def _instances(self) -> None:
        """What holds of every entry, at each place that the facts name."""
        mentioned = [atom.args[1] for atom in self._near() if atom.kind == "at"]
        for index in list(dict.fromkeys(mentioned))[:6]:
            assert isinstance(index, Index)
            for fact in [fact for fact in self.facts.values() if fact.over == index.size][:60]:
                self.add(self._once(self.context.instance, fact, index))
            for atom in self._atoms():
                for op in (">", ">=") if atom.over == index.size else ():
                    if sign := self.context.evident(compare(op, atom.poly), index.size):
                        self.add(self._once(self.context.instance, sign, index))
                        break


def _quotient(entry: Monomial, part: Monomial) -> Poly:
    powers = dict(entry)
    for atom, k in part:
        powers[atom] -= k
    return Poly({tuple(pair for pair in powers.items() if pair[1]): ONE})
