"""Exact real numbers as expression graphs, and the sign of one: by rationals, by balls, or by algebra."""

import operator
from collections.abc import Callable, Iterator
from typing import Any

from flint import arb, fmpq

from exactlp.base.errors import Undecided
from exactlp.claims.surds import Surds
from exactlp.fields.flint_support import precision

START_BITS = 128
MAX_BITS = 1 << 14


class Node:
    """A rational (`q`), or an operation on other nodes. A "ball" or "variable" leaf keeps its content in `data`."""

    # Most nodes are plain rationals, which are made faster by leaving these to the class.
    op = ""
    args: tuple[Any, ...] = ()
    data: Any = None
    symbolic = False
    ball: arb = None
    bits = 0

    def __init__(self, q: fmpq | None, op: str = "", args: tuple[Any, ...] = (), data: Any = None) -> None:
        self.q = q
        if q is None:
            self.op, self.args, self.data = op, args, data
            self.symbolic = op == "variable" or (len(args) > 0 and (args[0].symbolic or args[-1].symbolic))


def bottom_up(root: Node, is_done: Callable[[Node], bool]) -> Iterator[Node]:
    """The nodes that are not done, each after its arguments. Long sums are too deep for recursion."""
    stack = [root]
    while stack:
        node = stack[-1]
        if is_done(node):
            stack.pop()
        elif waiting := [arg for arg in node.args if not is_done(arg)]:
            stack += waiting
        else:
            yield stack.pop()


def fold(root: Node, visit: Callable[..., Any]) -> Any:
    """visit(node, *results for its arguments), once for each node."""
    results: dict[int, Any] = {}
    for node in bottom_up(root, lambda node: id(node) in results):
        results[id(node)] = visit(node, *(results[id(arg)] for arg in node.args))
    return results[id(root)]


ARITHMETIC: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
}
_ON_BALLS = ARITHMETIC | {
    "abs": abs,
    "log": arb.log,
    "exp": arb.exp,
    "sqrt": lambda ball: ball.nonnegative_part().sqrt(),  # the sign was checked when the node was made
}


def enclose(root: Node, bits: int) -> arb:
    if root.bits < bits:
        with precision(bits):
            for node in bottom_up(root, lambda node: node.bits >= bits):
                if node.args:
                    node.ball = _ON_BALLS[node.op](*[arg.ball for arg in node.args])
                else:
                    node.ball = node.data if node.q is None else arb(node.q)
                node.bits = bits
    return root.ball


def sign(node: Node) -> int:
    """-1, 0 or 1, with certainty; or Undecided."""
    if node.q is not None:
        return int(node.q > 0) - int(node.q < 0)
    if node.symbolic:
        raise Undecided("the sign depends on a variable")
    bits = START_BITS
    while bits <= MAX_BITS:
        ball = enclose(node, bits)
        if ball > 0 or ball < 0:
            return 1 if ball > 0 else -1
        if ball.is_zero() or (bits == 2 * START_BITS and _is_zero(node)):
            return 0
        bits *= 2
    raise Undecided(f"the two sides agree to {MAX_BITS} bits; if they can be equal, state an exact or squared form")


def _is_zero(root: Node) -> bool:
    """No ball can show that two irrational sides are equal; algebra sometimes can."""
    surds = Surds()

    def visit(node: Node, *args: Any) -> Any:
        if node.q is not None:
            return surds.rational(node.q)
        if node.op == "abs":
            return surds.apply("*", surds.rational(fmpq(sign(node.args[0]))), args[0])
        return surds.apply(node.op, *args) if args else surds.unknown(id(node))

    try:
        return not fold(root, visit)[0]
    except OverflowError:
        return False


def approximation(node: Node, wanted: int = 50) -> arb:
    """A ball with so many correct bits, unless cancellation makes that dear. For display and for guidance."""
    bits = START_BITS
    while (ball := enclose(node, bits)).rel_accuracy_bits() < wanted and bits < 16 * wanted:
        bits *= 2
    return ball
