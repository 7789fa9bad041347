"""Turning a traced statement about a few numbers into goals for the tactics."""

import math
import operator
from collections.abc import Callable, Iterator, Sequence
from itertools import product

import sympy

from exactlp.claims.numbers.expression import ARITHMETIC, Node, fold, nodes_of
from exactlp.claims.numbers.real import symbol
from exactlp.claims.proof.calculus.region import Atom, Range, Region
from exactlp.claims.proof.calculus.tactics import GaveUp, Prover, factors
from exactlp.claims.statements.trace import negation

_MOST_VARIABLES = 4
_MOST_NODES = 400
_MOST_SPLITS = 4
_HIGHEST_POWER = 40
_SPLITS = ("abs", "larger", "smaller")
_COMPARISONS = ("<", "<=", "==", "!=", ">=", ">")
_FUNCTIONS: dict[str, Callable[..., sympy.Expr]] = {
    **ARITHMETIC,
    **{name: getattr(sympy, name) for name in ("log", "exp", "sin", "cos")},
    "pi": lambda: sympy.pi,
    "add": sympy.Add,
    "mul": sympy.Mul,
    "dot": lambda *both: sympy.Add(*map(operator.mul, both, both[len(both) // 2 :])),
}
_KNOWN = {*_FUNCTIONS, *_SPLITS, *_COMPARISONS, "", "variable", "sqrt", "pow", "power", "and", "or", "implies"}


def _variables(*roots: Node) -> list[Node] | None:
    """None if anything in them is beyond these tactics."""
    nodes = nodes_of(*roots)
    is_known = all(node.op in _KNOWN and node.over is None for node in nodes)
    return [node for node in nodes if node.op == "variable"] if is_known else None


def follows(conclusion: Node, premises: Sequence[Node], *, only_defined: bool = False) -> bool:
    """True if the conclusion is defined, and holds, wherever the premises do. They must be known to be defined."""
    variables = _variables(conclusion)
    if variables is None or len(variables) > _MOST_VARIABLES:
        return False
    usable = [(premise, own) for premise in premises if (own := _variables(premise))]
    for _, own in usable:
        known = set(map(id, variables))
        extra = [each for each in own if id(each) not in known]
        if len(extra) < len(own) and len(variables) + len(extra) <= _MOST_VARIABLES:
            variables += extra
    premise = symbol("and", [each for each, own in usable if set(map(id, own)) <= set(map(id, variables))])
    nodes = nodes_of(premise, conclusion)
    splits = [node for node in nodes if node.op in _SPLITS]
    if len(nodes) > _MOST_NODES or len(splits) > _MOST_SPLITS:
        return False
    region = Region(
        tuple((_symbol(each), Range(-sympy.oo, sympy.oo, True, True, each.data.whole)) for each in variables)
    )
    bounds = [part for part in premise.args if part.op in ("<", "<=", ">=", ">") and _is_bound(part)]
    for bound in bounds:
        (region,) = _Case(region, {}, {}, Prover()).assuming(bound, region)
    premise = symbol("and", [part for part in premise.args if not any(part is bound for bound in bounds)])
    for start, values in _parametrisations(nodes, region):
        prover = Prover()
        try:
            if all(
                _Case(start, values, dict(zip(map(id, splits), signs, strict=True)), prover).proves(
                    premise, conclusion, splits, only_defined
                )
                for signs in product((1, -1), repeat=len(splits))
            ):
                return True
        except (GaveUp, sympy.PolynomialError):
            continue
    return False


def _symbol(variable: Node) -> sympy.Symbol:
    return sympy.Symbol(variable.data.name, real=True)


def _is_bound(comparison: Node) -> bool:
    return comparison.args[0].op == "variable" and comparison.args[1].q is not None


def _parametrisations(nodes: list[Node], region: Region) -> Iterator[tuple[Region, dict[object, sympy.Expr]]]:
    """First with each root of (a v + b)/(c v + d) as the variable in place of v, which makes it rational."""
    changed, values = region, {}
    for node in nodes:
        if node.op != "sqrt" or not node.symbolic or any(each.op in (*_SPLITS, "power") for each in nodes_of(node)):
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
            changed = changed.substituted(v, values[v]).with_range(
                v, Range(sympy.sqrt(low), sympy.sqrt(high), low_open, high_open)
            )
    if values:
        yield changed, values
    yield region, {}


class _Case:
    """One choice of sign for each absolute value."""

    def __init__(self, region: Region, values: dict[object, sympy.Expr], signs: dict[int, int], prover: Prover) -> None:
        self.region, self.values, self.signs, self.prover = region, values, signs, prover

    def expression(self, root: Node) -> sympy.Expr:
        return fold(root, self._visit)

    def _visit(self, node: Node, *args: sympy.Expr) -> sympy.Expr:
        match node.op:
            case "":
                return sympy.Rational(int(node.q.p), int(node.q.q))
            case "variable":
                return self.values.get(_symbol(node), _symbol(node))
            case "abs":
                return self.signs[id(node)] * args[0]
            case "larger" | "smaller":
                return args[(self.signs[id(node)] > 0) != (node.op == "larger")]
            case "sqrt":
                return self._root(args[0])
            case "pow" if node.data <= _HIGHEST_POWER:
                return args[0] ** node.data
            case "power" if _is_root(node):
                return args[0] ** args[1]
            case "pow" | "power":
                exponent = args[1] if node.op == "power" else node.data
                return sympy.exp(exponent * sympy.log(args[0]), evaluate=False)
        return _FUNCTIONS[node.op](*args)

    def _root(self, radicand: sympy.Expr) -> sympy.Expr:
        """With the squares of known sign taken out."""
        outside, inside = [], []
        for base, power in factors(radicand):
            side = self.prover.sign(base, self.region, False) if power % 2 == 0 and base.free_symbols else 0
            outside.append((side * base) ** (power // 2) if side else 1)
            inside.append(1 if side else base**power)
        return math.prod(outside) * sympy.sqrt(math.prod(inside))

    def proves(self, premise: Node, conclusion: Node, splits: list[Node], only_defined: bool) -> bool:
        gaps = (self.expression(node.args[0]) - sum(map(self.expression, node.args[1:])) for node in splits)
        cases = [Atom(self.signs[id(node)] * gap, False) for node, gap in zip(splits, gaps, strict=True)]
        if any(inner.op in ("/", "sqrt", "log", "pow", "power") for node in splits for inner in nodes_of(node)):
            # A case is a hypothesis, which may cut the region only where it is defined.
            for k, node in enumerate(splits):
                parts = self.assuming(premise, self.region.assuming(*cases[:k]))
                if not all(self._is_defined(node, part) for part in parts):
                    return False
        return all(
            self._is_defined(conclusion, part) and (only_defined or self._holds(conclusion, part))
            for part in self.assuming(premise, self.region.assuming(*cases))
        )

    def _is_defined(self, root: Node, region: Region) -> bool:
        """Checked on the claim as written, arguments first: sympy would cancel x/x without a word."""
        if root.op == "implies":
            premise, conclusion = root.args
            parts = self.assuming(premise, region)
            return self._is_defined(premise, region) and all(self._is_defined(conclusion, part) for part in parts)
        if root.op in ("and", "or"):
            return all(self._is_defined(part, region) for part in root.args)
        for node in nodes_of(root):
            if node.symbolic and (node.op in ("/", "sqrt", "log", "power") or _is_high(node)):
                argument = self.expression(node.args[node.op == "/"])
                is_strict = not (node.op == "sqrt" or _is_root(node))
                if not (
                    self.prover.nonzero(argument, region)
                    if node.op == "/"
                    else self.prover.proves(Atom(argument, is_strict), region)
                ):
                    return False
        return True

    def _sides(self, comparison: Node) -> list[sympy.Expr]:
        """The one that should be the smaller first."""
        return list(map(self.expression, comparison.args[:: -1 if comparison.op[0] == ">" else 1]))

    def assuming(self, condition: Node, region: Region) -> list[Region]:
        """Regions that together cover the points where the condition holds."""
        if condition.op in ("or", "implies"):
            return [each for part in _alternatives(condition) for each in self.assuming(part, region)]
        if condition.op == "and":
            regions = [region]
            for part in condition.args:
                regions = [each for known in regions for each in self.assuming(part, known)]
            return regions
        if any(_is_high(node) or (node.op == "power" and not _is_root(node)) for node in nodes_of(condition)):
            return [region]  # it is written here with a logarithm, which may be defined in fewer places
        small, large = self._sides(condition)
        if condition.op == "==":
            return [region.assuming(Atom(large - small, False), Atom(small - large, False))]
        sides = (1, -1) if condition.op == "!=" else (1,)
        return [region.assuming(Atom(side * (large - small), condition.op in ("<", ">", "!="))) for side in sides]

    def _holds(self, statement: Node, region: Region) -> bool:
        if statement.op == "and":
            return all(self._holds(part, region) for part in statement.args)
        if statement.op == "implies" and statement.args[1].args:
            return all(self._holds(statement.args[1], part) for part in self.assuming(statement.args[0], region))
        if statement.op in ("or", "implies"):
            parts = _alternatives(statement)
            others = (symbol("and", list(map(_opposite, parts[:k] + parts[k + 1 :]))) for k in range(len(parts)))
            pairs = reversed(list(zip(parts, others, strict=True)))
            return any(all(self._holds(part, each) for each in self.assuming(rest, region)) for part, rest in pairs)
        small, large = self._sides(statement)
        if statement.op == "!=":
            return self.prover.nonzero(large - small, region)
        differences = [large - small]
        if any(node.op == "power" or _is_high(node) for node in nodes_of(statement)):
            logarithms = [self._logarithm(side, region) for side in (small, large)]
            if None not in logarithms:
                differences.insert(0, logarithms[1] - logarithms[0])  # type: ignore[operator]
        sides, strict = (1, -1) if statement.op == "==" else (1,), statement.op in ("<", ">")
        return any(all(self.prover.proves(Atom(side * gap, strict), region) for side in sides) for gap in differences)

    def _logarithm(self, expression: sympy.Expr, region: Region) -> sympy.Expr | None:
        """As a sum over its factors, if each is positive."""
        total = sympy.S.Zero
        for factor in sympy.Mul.make_args(expression):
            base, exponent = factor.as_base_exp()
            if not self.prover.proves(Atom(base, True), region):
                return None
            total += exponent * sympy.log(base)
        return total


def _is_high(node: Node) -> bool:
    return node.op == "pow" and node.data > _HIGHEST_POWER


def _is_root(node: Node) -> bool:
    exponent = node.args[1].q if node.op == "power" else None
    return exponent is not None and 0 < exponent.p <= _HIGHEST_POWER


def _alternatives(condition: Node) -> list[Node]:
    return list(condition.args) if condition.op == "or" else [_opposite(condition.args[0]), condition.args[1]]


def _opposite(condition: Node) -> Node:
    if condition.op in _COMPARISONS:
        return negation(condition)
    if condition.op == "implies":
        return symbol("and", (condition.args[0], _opposite(condition.args[1])))
    return symbol("or" if condition.op == "and" else "and", list(map(_opposite, condition.args)))
