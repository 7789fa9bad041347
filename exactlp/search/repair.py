"""Moving an instance until it meets the hypotheses, where drawing and rejecting would starve."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import fields

from exactlp.deduction.smt import Solver
from exactlp.language.claim import Claim, Instance
from exactlp.language.domains.tape import Draw
from exactlp.language.symbols.interpretation import Interpreter
from exactlp.logic.terms import WHOLE, Symbol, Term
from exactlp.reals.arrays import Array
from exactlp.reals.real import ONE, Real, frac, real
from exactlp.reals.work import spend
from exactlp.search import limits
from exactlp.search.models import Followed, Values, symbols_in
from exactlp.statements.formulas import conjuncts

_MOST_MOVED = 3
"""So many unknowns of a hypothesis, or parts of one, are each tried alone."""


class Repairing(Claim):
    """The same claim, with each drawn instance repaired. A tape still stands for one instance."""

    @staticmethod
    def of(claim: Claim) -> "Repairing":
        return Repairing(**{each.name: vars(claim)[each.name] for each in fields(claim)})

    def __post_init__(self) -> None:
        super().__post_init__()
        self.solver = Solver()
        self.anchors: dict[tuple[Term, ...], Values | None] = {}
        """For each list of hypotheses, a point at which z3 found them met."""

    def instance(self, draw: Draw) -> Instance:
        drawn = super().instance(draw)
        draw.scope = "repair"
        entries = sum(value.size for value in drawn.values() if isinstance(value, Array))
        if draw.integer(1, limits.LARGE_REPAIRS) > 1 and entries > limits.MOST_ALWAYS_REPAIRED and not draw.far.size:
            return drawn
        followed = Followed(self, drawn)
        literals = [each for step in followed.path.steps if step.kind == "assume" for each in conjuncts(step.formula)]
        repair = _Repair(followed, literals)
        if not repair.relax() and len(followed.values) <= limits.MOST_UNKNOWNS:
            if (key := tuple(literals)) not in self.anchors:
                may_ask = len(self.anchors) < limits.MOST_ANCHORS
                self.anchors[key] = followed.model(literals, self.solver) if may_ask else None
            if (anchor := self.anchors[key]) is not None:
                repair.walk_from(anchor)
        return followed.at(repair.values)


class _Repair:
    def __init__(self, followed: Followed, literals: list[Term]) -> None:
        self.followed, self.literals, self.values = followed, literals, dict(followed.values)
        self._value_of = Interpreter(dict(self.values))
        self.variables = [symbols_in(each) for each in literals]
        self.uses: dict[Symbol, list[int]] = {}
        for k, variables in enumerate(self.variables):
            for variable in variables:
                self.uses.setdefault(variable, []).append(k)

    @staticmethod
    def _meets(literal: Term, value_of: Interpreter) -> bool:
        spend(10)
        with suppress(ArithmeticError):
            return bool(value_of(literal).holds())
        return False

    def _move(self, changes: Values, upto: int) -> bool:
        """Make the changes, if they are in the domain and the literals so far still hold."""
        touched = sorted({k for variable in changes for k in self.uses.get(variable, ()) if k <= upto}, reverse=True)
        with suppress(ArithmeticError):
            if self.followed.admits(changes):
                moved = self._value_of.after(changes)
                if all(self._meets(self.literals[k], moved) for k in touched):
                    self.values, self._value_of = self.values | changes, moved
                    return True
        return False

    def relax(self) -> bool:
        """Meet each literal in turn, by moving one unknown in it, or by scaling all of them."""
        return all(
            self._meets(literal, self._value_of)
            or any(self._move(changes, k) for changes in self._moves(literal, self.variables[k]))
            for k, literal in enumerate(self.literals)
        )

    def _moves(self, literal: Term, variables: list[Symbol]) -> Iterator[Values]:
        if literal.op in ("and", "or", "implies", "not"):
            for part in literal.args[::-1][:_MOST_MOVED]:
                yield from self._moves(part, symbols_in(part))
            return
        start = {variable: self.values[variable] for variable in variables}
        latest_first = variables[::-1]
        for variable in sorted(latest_first, key=lambda variable: start[variable].q is None)[:_MOST_MOVED]:
            for t in self._solutions(literal, {variable: (start[variable], ONE)}):
                value = start[variable] + t
                yield from (
                    {variable: each}
                    for each in ((value.__floor__(), value.__ceil__()) if variable.sort == WHOLE else (value,))
                )
        for t in self._solutions(literal, {variable: (value, value) for variable, value in start.items()}):
            yield {variable: value * (1 + t) for variable, value in start.items()}
        for factor in (-ONE, *(frac(10) ** k for k in (-1, 1, -3, 3, -12, 12))):
            yield {variable: value * factor for variable, value in start.items()}

    def _solutions(self, literal: Term, line: dict[Symbol, tuple[Real, Real]]) -> Iterator[Real]:
        """Steps along a line, to where a parabola through three points says that the sides meet, and beyond."""
        has_root = any(side.op == "sqrt" for side in literal.args)

        def gap(t: Real) -> Real:
            value_of = self._value_of.after({variable: point + t * slope for variable, (point, slope) in line.items()})
            left, right = (
                value_of(side.args[0]) if side.op == "sqrt" else value_of(side) ** (1 + has_root)
                for side in literal.args
            )
            return real(left - right)

        with suppress(ArithmeticError):
            h = frac(1, 1 << 60)
            at_0, at_1, at_2 = gap(0 * h), gap(h), gap(2 * h)
            a = (at_2 - 2 * at_1 + at_0) / (2 * h * h)
            b = (at_1 - at_0) / h - a * h
            if literal.op != "==":  # any point past the boundary will do, so a short one is taken
                a, b, at_0 = (frac(each.approximately()) for each in (a, b, at_0))
            if (a == 0).holds():
                roots = [-at_0 / b]
            else:
                roots = [((b * b - 4 * a * at_0).sqrt() * side - b) / (2 * a) for side in (1, -1)]
            for root in roots:
                if literal.op == "==":
                    if root.op != "undefined":
                        yield root
                else:
                    near = frac(root.approximately()) if root.q is None else root
                    yield from (near * share for share in (2, frac(11, 10), frac(1001, 1000), 1))
                    yield from (near + frac(side, 1000) for side in (1, -1))

    def walk_from(self, anchor: Values) -> None:
        """From a point that meets the hypotheses, take each unknown as far towards the drawn one as they allow."""
        self.values = self.followed.values | anchor
        self._value_of = Interpreter(dict(self.values))
        for variable in (*anchor, *reversed(anchor)):
            here, wanted = self.values[variable], self.followed.values[variable]
            for halvings in (0, 1, 2, 4, 7, 12, 24, 44):
                step = (wanted - here) / 2**halvings
                if self._move(
                    {variable: here + (step.__trunc__() if variable.sort == WHOLE else step)}, len(self.literals)
                ):
                    break
