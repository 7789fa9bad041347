"""The sign of an exact number: by rationals, by balls, or by algebra."""

import math
from typing import NamedTuple

from flint import arb

from exactlp.base.errors import Undecided
from exactlp.reals.expression import MAX_BITS, START_BITS, Node, enclose, fold, nodes_of
from exactlp.reals.surds import is_zero
from exactlp.reals.work import TooCostly, spend

_ALGEBRA_AT = 4 * START_BITS
"""A ball that still holds 0 at this precision is worth the algebra."""
_LAST_RUNG = 2048
"""From this precision, the next is the highest."""
_ALGEBRAIC = ("", "+", "-", "*", "/", "add", "mul", "dot", "pow", "abs", "sqrt", "root")


class Undefined(ArithmeticError):
    """A claim divides by zero, or takes a root or a logarithm outside its domain."""


def sign(node: Node) -> int:
    """-1, 0 or 1, with certainty; or Undecided."""
    if node.q is not None:
        if not node.q:
            return 0
        return 1 if node.q.p > 0 else -1
    if node.op == "undefined":
        raise Undefined(node.data)
    ball, bits = node.ball, START_BITS
    while not (ball > 0 or ball < 0):
        if ball.is_zero() or (bits == _ALGEBRA_AT and is_zero(node, sign)):
            return 0
        nodes = nodes_of(node)
        if bits > _ALGEBRA_AT and (gap := _separation(node, nodes)) and abs(ball) < arb((1, -gap)):
            return 0
        if bits == MAX_BITS:
            if not ball.is_finite() or any(_is_too_long_to_write(each) for each in nodes):
                raise TooCostly
            raise Undecided(f"the two sides agree to {MAX_BITS} bits; if they can be equal, state an exact form")
        bits = min(4 * bits, MAX_BITS) if bits < _LAST_RUNG else MAX_BITS
        spend(len(nodes) * (4 + bits // 256))
        ball = enclose(node, bits)
    return 1 if ball > 0 else -1


class _Bits(NamedTuple):
    """The u and l of `_separation`."""

    up: int
    low: int


def _separation(root: Node, nodes: list[Node]) -> int | None:
    """A k such that an algebraic number is 0 or larger in size than 2^-k (Burnikel, Funke, Mehlhorn, Schirra, Schmitt).

    It is U/L for algebraic integers whose conjugates are at most 2^u and 2^l, and the norm of U is 0 or at least 1.
    """
    if any(node.op not in _ALGEBRAIC for node in nodes):
        return None

    def added(*parts: _Bits) -> _Bits:
        below = sum(part.low for part in parts)
        return _Bits(max(part.up + below - part.low for part in parts) + len(parts).bit_length(), below)

    def multiplied(*parts: _Bits) -> _Bits:
        return _Bits(sum(part.up for part in parts), sum(part.low for part in parts))

    def visit(node: Node, *args: _Bits) -> _Bits:
        match node.op:
            case "":
                return _Bits(node.q.p.bit_length(), (node.q.q - 1).bit_length())
            case "root":
                whole = node.data.polynomial.numer()
                return _Bits(whole.height_bits() + 1, whole[whole.degree()].bit_length())
            case "/":
                return multiplied(args[0], _Bits(up=args[1].low, low=args[1].up))
            case "dot":
                return added(*map(multiplied, args, args[len(args) // 2 :]))
            case "pow":
                return _Bits(args[0].up * node.data, args[0].low * node.data)
            case "sqrt":
                return _Bits((args[0].up + args[0].low + 1) // 2, args[0].low)
        return multiplied(*args) if node.op in ("*", "mul", "abs") else added(*args)

    up, low = fold(root, visit)
    degree = math.prod(map(_degree, nodes))
    return gap if (gap := (degree - 1) * up + low + 1) < MAX_BITS else None


def _degree(node: Node) -> int:
    """Over the field of its arguments, at most."""
    if node.op == "root":
        return int(node.data.polynomial.degree())
    return 2 if node.op == "sqrt" else 1


def _is_too_long_to_write(node: Node) -> bool:
    if node.op == "exp":
        return not abs(enclose(node.args[0], START_BITS)) < MAX_BITS // 4
    return node.op == "factorial" or (node.op == "pow" and node.args[0].q is not None)
