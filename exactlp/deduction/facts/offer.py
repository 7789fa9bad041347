"""The facts on offer for one goal, and the atoms that they speak of."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import TypeVar, cast

from exactlp.deduction import limits
from exactlp.deduction.facts.context import Context, Fact
from exactlp.deduction.normal_forms.polynomials import TRUE, Atom, Formula, Poly, deep_atoms

T = TypeVar("T")


@dataclass
class Hints:
    """What the author wrote, before normal forms hid it; and what has been derived for earlier goals."""

    squares: dict[Poly, None] = field(default_factory=dict)
    sums: dict[tuple[Poly, Atom], None] = field(default_factory=dict)
    logarithms: dict[Poly, None] = field(default_factory=dict)
    derived: dict[Hashable, object] = field(default_factory=dict)


class Offer:
    def __init__(self, context: Context, hints: Hints, goal: Formula, over: Atom | None) -> None:
        self.context, self.algebra, self.hints, self.goal, self.over = context, context.algebra, hints, goal, over
        self.facts: dict[tuple[Formula, Atom | None], Fact] = {}
        self.in_use: set[Atom] = set()
        """The atoms that were stated, and the first few that relations between vectors led to."""

    def add(self, *facts: Fact | None) -> None:
        for fact in facts:
            if fact and fact.formula != TRUE and len(self.facts) < limits.FACTS:
                self.facts.setdefault((fact.formula, fact.over), fact)

    def once(self, rule: Callable[..., T], *args: Hashable) -> T:
        """The rule's result, which later goals share."""
        key = rule, *((each.formula, each.over) if isinstance(each, Fact) else each for each in args)
        if key not in self.hints.derived:
            self.hints.derived[key] = rule(*args)
        return cast(T, self.hints.derived[key])

    def add_summed(self, fact: Fact, size: Atom) -> None:
        self.add(self.once(self.context.summed, fact, size))

    def entry_facts(self, *ops: str) -> list[Fact]:
        return [fact for fact in self.facts.values() if fact.over is not None and fact.formula.op in ops]

    def atoms(self) -> list[Atom]:
        return deep_atoms(self.goal.atoms.union(*(formula.atoms for formula, _ in self.facts)))

    def atoms_from_goal(self) -> list[Atom]:
        """All atoms, those of the goal first."""
        own = deep_atoms(self.goal.atoms)
        return own + [atom for atom in self.atoms() if atom not in own]
