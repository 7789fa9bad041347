"""The sign of an exact number: by rationals, by balls, or by algebra."""

from exactlp.base.errors import Undecided
from exactlp.claims.numbers.expression import MAX_BITS, START_BITS, Node, enclose, nodes_of
from exactlp.claims.numbers.surds import is_zero
from exactlp.claims.numbers.work import TooCostly, spend

_ALGEBRA_AT = 4 * START_BITS


class Undefined(ArithmeticError):
    """A claim divides by zero, or takes a root or a logarithm outside its domain."""


def sign(node: Node) -> int:
    """-1, 0 or 1, with certainty; or Undecided."""
    if node.q is not None:
        return 0 if not node.q else 1 if node.q.p > 0 else -1
    if node.op == "undefined":
        raise Undefined(node.data)
    ball, bits = node.ball, START_BITS
    while not (ball > 0 or ball < 0):
        if ball.is_zero() or (bits == _ALGEBRA_AT and is_zero(node, sign)):
            return 0
        nodes = nodes_of(node)
        if bits == MAX_BITS:
            if not ball.is_finite() or any(_is_too_long_to_write(each) for each in nodes):
                raise TooCostly
            raise Undecided(f"the two sides agree to {MAX_BITS} bits; if they can be equal, state an exact form")
        bits = min(4 * bits, MAX_BITS) if bits < 2048 else MAX_BITS
        spend(len(nodes) * (4 + bits // 256))
        ball = enclose(node, bits)
    return 1 if ball > 0 else -1


def _is_too_long_to_write(node: Node) -> bool:
    if node.op == "exp":
        return not abs(enclose(node.args[0], START_BITS)) < MAX_BITS // 4
    return node.op == "factorial" or (node.op == "pow" and node.args[0].q is not None)
