"""From a traced expression to the kernel's terms: its value, and the conditions under which it is defined."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from gmpy2 import mpq

from exactlp.base.rationals import to_rational
from exactlp.claims.numbers.expression import Node, fold
from exactlp.claims.numbers.generic import from_node
from exactlp.claims.numbers.real import fingerprint, formula
from exactlp.claims.numbers.relations import relation
from exactlp.claims.proof.algebra import Algebra
from exactlp.claims.proof.polynomials import (
    FALSE,
    TRUE,
    Atom,
    Formula,
    Index,
    Poly,
    both,
    compare,
    either,
    equal,
    implies,
    index_set,
    positive,
)

_HIGHEST_POWER = 16


class Duty(NamedTuple):
    """What must hold for a node to be defined."""

    formula: Formula
    node: Node


class Listener:
    """The reader tells the automation what it meets. Nothing that a listener does is trusted."""

    def wants_sign(self, poly: Poly, *ops: str) -> None:
        """The term would be simpler if `poly op 0` were known, for one of these."""

    def saw_square(self, poly: Poly) -> None: ...

    def saw_sum(self, poly: Poly, size: Atom) -> None: ...

    def saw_logarithm(self, poly: Poly) -> None: ...


class Reader:
    def __init__(
        self,
        algebra: Algebra,
        names: Mapping[int, str],
        listener: Listener,
        contract: Callable[[Node, Formula, Formula], None],
    ) -> None:
        self.algebra, self.names, self.listener, self._contract = algebra, names, listener, contract
        self.origins: dict[Atom, Node] = {}
        self._roots: list[Node] = []
        self._values: dict[int, Any] = {}
        self._duties: dict[int, tuple[Duty, ...]] = {}
        self._requirements: dict[int, Formula] = {}

    def formula(self, node: Node) -> Formula:
        return self.value(node)  # type: ignore[no-any-return]

    def value(self, node: Node) -> Any:
        self._roots.append(node)
        return fold(node, self._read, self._values)

    def duties(self, node: Node, arguments: Sequence[Node] = ()) -> tuple[Duty, ...]:
        """Inner ones first. Those of the arguments are left out: a cited claim says nothing of them."""
        self.value(node)
        return fold(node, self._collect, {id(each): () for each in arguments} if arguments else self._duties)

    def _size(self, node: Node | None) -> Atom | None:
        return None if node is None else min(self.value(node).atoms)

    def _read(self, node: Node, *args: object) -> Any:
        result = self._meaning(node, *args)
        if isinstance(result, Poly) and id(node) in self.names and len(result.terms) > 1:
            result = self.algebra.named(result)
        if isinstance(result, Poly) and result.atom is not None:
            self.origins.setdefault(result.atom, node)
        return result

    def _meaning(self, node: Node, *args: Any) -> Any:
        algebra, listener, op = self.algebra, self.listener, node.op
        match op:
            case "":
                return Poly.of(to_rational(node.q))
            case "variable":
                return algebra.atom(op, node.data, over=self._size(node.over)).poly
            case "matrix":
                return algebra.atom(op, node.data, *map(self._size, node.args))
            case "pi":
                return algebra.atom(op).poly
            case "+" | "add":
                return Poly.sum(args)
            case "-":
                return args[0] - args[1]
            case "*" | "mul":
                if op == "*" and args[0] == args[1]:
                    listener.saw_square(args[0])
                return algebra.product(*args)
            case "dot":
                return Poly.sum(map(algebra.product, args, args[len(args) // 2 :]))
            case "/":
                listener.wants_sign(args[1], ">", "<", "!=")
                return algebra.product(args[0], algebra.inverse(args[1]))
            case "pow" if node.data <= _HIGHEST_POWER:
                if node.data % 2 == 0:
                    listener.saw_square(algebra.power(args[0], node.data // 2))
                return algebra.power(args[0], node.data)
            case "pow" | "power":
                return self._power(node, args[0], args[1] if op == "power" else Poly.of(node.data))
            case "sqrt":
                listener.wants_sign(args[0], ">", ">=")
                return algebra.sqrt(args[0])
            case "log":
                return self._log(args[0])
            case "exp":
                listener.saw_logarithm(result := algebra.exp(args[0]))
                return result
            case "abs" | "floor":
                return getattr(algebra, op)(args[0])
            case "sin" | "cos" | "factorial":
                return algebra.function(op, args[0])
            case "larger" | "smaller":
                gap = algebra.abs(args[0] - args[1])
                return (args[0] + args[1] + (gap if op == "larger" else -gap)).scaled(mpq(1, 2))
            case "where":
                return algebra.where(*args)
            case "vector":
                return args[0]
            case "apply":
                return algebra.mapped(args[0], node.data, args[1])
            case "call":
                return self._call(node)
            case "<" | "<=" | ">" | ">=" | "==" | "!=":
                return compare(op.replace("<", ">"), args[1] - args[0] if op[0] == "<" else args[0] - args[1])
            case "and" | "or" | "implies":
                return implies(*args) if op == "implies" else (both if op == "and" else either)(*args)
            case "sum" | "prod" | "max" | "min" | "every" | "entry":
                return self._bound(node, args[0], min(args[1].atoms))
        return algebra.atom("opaque", fingerprint(node), over=self._size(node.over)).poly

    def _bound(self, node: Node, body: Any, size: Atom) -> Poly | Formula:
        algebra = self.algebra
        match node.op:
            case "sum":
                self.listener.saw_sum(body, size)
                return algebra.total(body, size)
            case "prod":
                self.listener.wants_sign(body, ">")
                self.listener.saw_logarithm(body)
                return algebra.multiplied(body, size)
            case "max" | "min":
                return algebra.maximum(body, size) if node.op == "max" else -algebra.maximum(-body, size)
            case "every":
                return algebra.every(body, size)
        return algebra.at(body, Index(size, node.data))

    def _log(self, poly: Poly) -> Poly:
        self.listener.wants_sign(poly, ">")
        self.listener.saw_logarithm(poly)
        return self.algebra.log(poly)

    def _power(self, node: Node, base: Poly, exponent: Poly) -> Poly:
        algebra = self.algebra
        size = algebra.exp(algebra.product(exponent, self._log(base)))
        self.listener.saw_logarithm(size)
        if node.op == "pow":
            negative = -size if node.data % 2 else size
        else:
            negative = algebra.atom("opaque", fingerprint(node), over=self._size(node.over)).poly
        at_zero = algebra.where(compare("==", exponent), Poly.of(1), Poly.of(0))
        return algebra.where(positive(base), size, algebra.where(compare(">=", base), at_zero, negative))

    def _call(self, node: Node) -> Poly:
        result = self._values[id(node)] = self.algebra.atom("opaque", id(node), over=self._size(node.over)).poly
        self._roots.append(node)
        if node.data.contract:
            requires, ensures = (
                self.formula(formula(relation(part)))
                for part in node.data.contract(from_node(node), *map(from_node, node.args))
            )
            self._requirements[id(node)] = requires
            self._contract(node, requires, ensures)
        return result

    def _collect(self, node: Node, *inner: tuple[Duty, ...]) -> tuple[Duty, ...]:
        algebra, op, args = self.algebra, node.op, [self._values[id(arg)] for arg in node.args]
        if op in ("where", "implies"):
            guards = TRUE, args[0], ~args[0]
            inner = tuple(
                tuple(Duty(implies(guard, duty.formula), duty.node) for duty in duties)
                for guard, duties in zip(guards, inner, strict=False)
            )
        duties = [duty for each in inner for duty in each]
        own = TRUE
        if op in ("sum", "prod", "max", "min", "every", "entry", "vector"):
            size = min(args[1].atoms)
            duties = [Duty(algebra.every(f, size) if index_set(f) else f, at) for f, at in duties]
            index = Index(size, node.data if op == "entry" else None)
            own = index.exists if op in ("max", "min", "entry") else compare(">=", size.poly)
        elif op in ("/", "sqrt", "log") and node.symbolic:
            own = compare({"/": "!=", "sqrt": ">=", "log": ">"}[op], args[-1])
        elif op == "factorial":
            own = both(compare(">=", args[0]), equal(algebra.floor(args[0]), args[0]))
        elif op == "power":
            base, exponent = args
            at_zero = both(compare(">=", base), compare(">=", exponent))
            own = either(positive(base), at_zero, both(positive(-base), equal(algebra.floor(exponent), exponent)))
        elif op in ("call", "undefined"):
            own = self._requirements.get(id(node), TRUE) if op == "call" else FALSE
        unique: dict[Formula, Duty] = {}
        for duty in (*duties, Duty(own, node)):
            unique.setdefault(duty.formula, duty)
        return tuple(duty for each, duty in unique.items() if each != TRUE)
