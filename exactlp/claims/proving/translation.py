"""Running a claim on variables, and turning what it returns into goals for the prover."""

import math
from collections.abc import Iterator
from itertools import product
from typing import Any

import sympy

from exactlp.base.errors import InputError
from exactlp.claims.claim import Claim
from exactlp.claims.expression import ARITHMETIC, Node, bottom_up, fold
from exactlp.claims.proving.region import Atom, Range, Region
from exactlp.claims.proving.tactics import GaveUp, Prover, factors
from exactlp.claims.real import Real
from exactlp.claims.relations import All, Comparison, Either, Relation, Unmet
from exactlp.claims.strategies import Interval

_MOST_VARIABLES = 4
_MOST_NODES = 400
_MOST_ABSOLUTE_VALUES = 4


def prove(claim: Claim) -> bool:
    """True if the claim is defined and holds at every real value that its intervals and hypotheses allow."""
    if len(claim.strategies) > _MOST_VARIABLES:
        return False
    symbols = {name: sympy.Symbol(name, real=True) for name in claim.strategies}
    try:
        variables = {name: Real(None, "variable", data=symbol) for name, symbol in symbols.items()}
        hypotheses, conclusion = claim.evaluate(variables, enforce=False)
    except (InputError, ArithmeticError, Unmet):  # the function branches on its arguments
        return False
    region = Region(tuple((symbols[name], _range(each.interval)) for name, each in claim.strategies.items()))
    premise = All(tuple(hypotheses))
    nodes = _nodes(premise & conclusion)
    splits = [node for node in nodes if node.op == "abs"]
    if len(nodes) > _MOST_NODES or len(splits) > _MOST_ABSOLUTE_VALUES:
        return False
    for start, values in _parametrisations(nodes, region):
        prover = Prover()
        try:
            if all(
                _Case(start, values, dict(zip(map(id, splits), signs, strict=True)), prover).proves(
                    premise, conclusion, splits
                )
                for signs in product((1, -1), repeat=len(splits))
            ):
                return True
        except (GaveUp, sympy.PolynomialError):
            continue
    return False


def _range(interval: Interval) -> Range:
    low = -sympy.oo if interval.low is None else _rational(interval.low)
    high = sympy.oo if interval.high is None else _rational(interval.high)
    return Range(
        low,
        high,
        interval.low_open or interval.low is None,
        interval.high_open or interval.high is None,
        interval.whole,
    )


def _rational(value: Any) -> sympy.Rational:
    return sympy.Rational(int(value.p), int(value.q))


def _comparisons(relation: Relation) -> Iterator[Comparison]:
    if isinstance(relation, Comparison):
        yield relation
    else:
        for part in getattr(relation, "parts", ()):
            yield from _comparisons(part)


def _nodes(relation: Relation) -> list[Node]:
    seen: dict[int, Node] = {}
    for comparison in _comparisons(relation):
        for side in (comparison.left, comparison.right):
            for node in bottom_up(side, lambda node: id(node) in seen):
                seen[id(node)] = node
    return list(seen.values())


def _parametrisations(nodes: list[Node], region: Region) -> Iterator[tuple[Region, dict[Any, Any]]]:
    """First with each root of (a v + b)/(c v + d) as the variable in place of v, which makes it rational."""
    changed, values = region, {}
    for node in nodes:
        if (
            node.op != "sqrt"
            or not node.symbolic
            or any(inner.op == "abs" for inner in _nodes(Comparison(node, "<", node)))
        ):
            continue
        radicand = sympy.cancel(_Case(region, {}, {}, Prover()).expression(node.args[0]))
        (top, bottom), variables = sympy.fraction(radicand), region.variables_of(radicand)
        if (
            len(variables) != 1
            or (v := variables[0]) in values
            or not (top.diff(v).is_Rational and bottom.diff(v).is_Rational)
        ):
            continue
        ends = region[v]
        if bottom.has(v) and ends.low <= sympy.solve(bottom, v)[0] <= ends.high:
            continue
        images = [
            (sympy.limit(radicand, v, ends.low), ends.low_open),
            (sympy.limit(radicand, v, ends.high), ends.high_open),
        ]
        (low, low_open), (high, high_open) = sorted(images, key=lambda image: image[0])
        if low >= 0:
            square = sympy.Dummy()
            values[v] = sympy.solve(top - square * bottom, v)[0].subs(square, v**2)
            changed = changed.with_range(v, Range(sympy.sqrt(low), sympy.sqrt(high), low_open, high_open))
    if values:
        yield changed, values
    yield region, {}


class _Case:
    """One choice of sign for each absolute value."""

    def __init__(self, region: Region, values: dict[Any, Any], signs: dict[int, int], prover: Prover) -> None:
        self.region, self.values, self.signs, self.prover = region, values, signs, prover

    def expression(self, root: Node) -> sympy.Expr:
        return fold(root, self._visit)

    def _visit(self, node: Node, *args: sympy.Expr) -> sympy.Expr:
        if node.q is not None:
            return _rational(node.q)
        if node.op == "variable":
            return self.values.get(node.data, node.data)
        if node.op == "abs":
            return self.signs[id(node)] * args[0]
        if node.op == "sqrt":
            return self._root(args[0])
        if node.op == "ball":
            raise GaveUp
        return (ARITHMETIC | {"log": sympy.log, "exp": sympy.exp})[node.op](*args)

    def _root(self, radicand: sympy.Expr) -> sympy.Expr:
        """With the squares of known sign taken out."""
        outside, inside = [], []
        for base, power in factors(radicand):
            side = self.prover.sign(base, self.region, False) if power % 2 == 0 and base.free_symbols else 0
            outside.append((side * base) ** (power // 2) if side else 1)
            inside.append(1 if side else base**power)
        return math.prod(outside) * sympy.sqrt(math.prod(inside))

    def proves(self, premise: Relation, conclusion: Relation, splits: list[Node]) -> bool:
        region = self.region.assuming(*(Atom(self.expression(node), False) for node in splits))
        return all(
            self._is_defined(conclusion, part) and self._holds(conclusion, part)
            for part in self._assuming(premise, region)
        )

    def _is_defined(self, conclusion: Relation, region: Region) -> bool:
        """Checked on the claim as written, arguments first: sympy would cancel x/x without a word."""
        for node in _nodes(conclusion):
            if node.symbolic and node.op in ("/", "sqrt", "log"):
                argument = self.expression(node.args[-1])
                if not (
                    self.prover.nonzero(argument, region)
                    if node.op == "/"
                    else self.prover.proves(Atom(argument, node.op == "log"), region)
                ):
                    return False
        return True

    def _difference(self, comparison: Comparison) -> sympy.Expr:
        small, large = comparison.ordered
        return self.expression(large) - self.expression(small)

    def _assuming(self, relation: Relation, region: Region) -> list[Region]:
        """Regions that together cover the points where the relation holds."""
        if isinstance(relation, Either):
            return [each for part in relation.parts for each in self._assuming(part, region)]
        if isinstance(relation, All):
            regions = [region]
            for part in relation.parts:
                regions = [each for known in regions for each in self._assuming(part, known)]
            return regions
        assert isinstance(relation, Comparison)
        difference = self._difference(relation)
        if relation.op == "==":
            return [region.assuming(Atom(difference, False), Atom(-difference, False))]
        sides = (1, -1) if relation.op == "!=" else (1,)
        return [region.assuming(Atom(side * difference, relation.op in ("<", ">", "!="))) for side in sides]

    def _holds(self, relation: Relation, region: Region) -> bool:
        if isinstance(relation, All):
            return all(self._holds(part, region) for part in relation.parts)
        if isinstance(relation, Either):
            parts = relation.parts
            return any(
                all(self._holds(parts[k], rest) for rest in self._assuming(~Either(parts[:k] + parts[k + 1 :]), region))
                for k in reversed(range(len(parts)))
            )
        assert isinstance(relation, Comparison)
        difference = self._difference(relation)
        if relation.op == "!=":
            return self.prover.nonzero(difference, region)
        sides = (1, -1) if relation.op == "==" else (1,)
        return all(self.prover.proves(Atom(side * difference, relation.op in ("<", ">")), region) for side in sides)
