"""Real numbers as expression graphs, and the balls that enclose them."""

import math
import operator
from collections.abc import Callable, Iterator
from typing import Any, Protocol, Self, TypeVar

from flint import arb, fmpq

from exactlp.base.flint_support import precision

START_BITS = 128
MAX_BITS = 1 << 14
T = TypeVar("T")


class Node:
    """A rational `q`, or an operation `op` on `args`, with whatever else it needs in `data`."""

    # Most nodes are plain rationals, which are made faster by leaving the rest to the class.
    op = ""
    args: tuple["Node", ...] = ()
    data: Any = None
    """By `op`: the exponent of "pow", the reason for "undefined", or the function that encloses any other leaf."""
    symbolic = False
    ball: arb = None
    bits = 0

    def __init__(self, q: fmpq) -> None:
        self.q = q


def bottom_up(root: Node, is_done: Callable[[Node], bool]) -> Iterator[Node]:
    """The nodes that are not done, each after its arguments. Long sums are too deep for recursion."""
    stack = [root]
    while stack:
        node = stack[-1]
        if is_done(node):
            stack.pop()
        elif waiting := [arg for arg in node.args if not is_done(arg)]:
            stack += reversed(waiting)
        else:
            yield stack.pop()


def fold(root: Node, visit: Callable[..., T], results: dict[int, T] | None = None) -> T:
    """visit(node, *results for its arguments), once for each node. `results` is by id, so keep its nodes alive."""
    known = {} if results is None else results
    for node in bottom_up(root, lambda node: id(node) in known):
        known[id(node)] = visit(node, *[known[id(arg)] for arg in node.args])
    return known[id(root)]


def nodes_of(*roots: Node) -> list[Node]:
    seen: dict[int, Node] = {}
    for root in roots:
        for node in bottom_up(root, lambda node: id(node) in seen):
            seen[id(node)] = node
    return list(seen.values())


class _Multipliable(Protocol):
    def __mul__(self, other: Self, /) -> Self: ...


Factor = TypeVar("Factor", bound=_Multipliable)


def whole_power(base: Factor, exponent: int) -> Factor:
    """By products: Arb's own power is nan for a ball around 0."""
    result = base
    for digit in bin(exponent)[3:]:  # those after "0b1"
        result = result * result * base if digit == "1" else result * result
    return result


ARITHMETIC: dict[str, Callable[[fmpq, fmpq], fmpq]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
}
_ON_BALLS: dict[str, Callable[..., arb]] = {
    **ARITHMETIC,
    "add": lambda *terms: sum(terms),
    "mul": lambda *factors: math.prod(factors),
    "dot": lambda *both: sum(map(operator.mul, both, both[len(both) // 2 :])),
    "abs": abs,
    "log": lambda x: arb(x).log(),
    "exp": lambda x: arb(x).exp(),
    "sin": lambda x: arb(x).sin(),
    "cos": lambda x: arb(x).cos(),
    "sqrt": lambda x: arb(x).nonnegative_part().sqrt(),  # the sign was checked when the node was made
    "factorial": lambda x: arb(x + 1).gamma(),
    "pi": arb.pi,
}


def ball_of(node: Node) -> arb:
    """From the balls of its arguments, at FLINT's present precision. Any other leaf brings its own way."""
    parts = [arg.ball if arg.q is None else arg.q for arg in node.args]
    if node.op == "pow":
        return whole_power(arb(parts[0]), node.data)
    return _ON_BALLS.get(node.op, node.data)(*parts)


def enclose(root: Node, bits: int) -> arb:
    if root.bits < bits:
        with precision(bits):
            if root.q is not None:
                return arb(root.q)
            for node in bottom_up(root, lambda node: node.q is not None or node.bits >= bits):
                node.ball, node.bits = ball_of(node), bits
    return root.ball


def approximation(node: Node, wanted: int = 50) -> arb:
    """A ball with so many correct bits, unless cancellation makes that dear. For display and for guidance."""
    if node.q is None and node.ball.rel_accuracy_bits() >= wanted:
        return node.ball
    bits = START_BITS
    while (ball := enclose(node, bits)).rel_accuracy_bits() < wanted and bits < 10 * wanted:
        bits *= 4
    return ball
