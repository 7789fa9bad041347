"""Arithmetic with square roots of rationals, exactly. Any other irrational number is an opaque symbol.

A number is a numerator and a denominator, each a sum of rational multiples of products of symbols. A zero
numerator proves that the number is zero. The converse is not needed.
"""

import math
from collections.abc import Hashable
from itertools import combinations

from flint import fmpq

Sum = dict[tuple[int, ...], fmpq]
Quotient = tuple[Sum, Sum]

_ONE: Sum = {(): fmpq(1)}
_MOST_TERMS = 2000


class Surds:
    def __init__(self) -> None:
        self.symbols: dict[Hashable, int] = {}
        self.radicands: dict[int, fmpq] = {}

    def rational(self, value: fmpq) -> Quotient:
        return ({(): value} if value else {}), _ONE

    def unknown(self, key: Hashable) -> Quotient:
        return {(self.symbols.setdefault(key, len(self.symbols)),): fmpq(1)}, _ONE

    def apply(self, op: str, *args: Quotient) -> Quotient:
        """Raises OverflowError if the result has too many terms to be worth the time."""
        if len(args) == 1:
            return self._function(op, args[0])
        (a, b), (c, d) = args
        if op in "*/":
            c, d = (c, d) if op == "*" else (d, c)
            return self._quotient(self._product(a, c), self._product(b, d))
        if b != d:
            a, c, b = self._product(a, d), self._product(c, b), self._product(b, d)
        total = dict(a)
        for term, value in c.items():
            total[term] = total.get(term, 0) + (value if op == "+" else -value)
        return {term: value for term, value in total.items() if value}, b

    def _quotient(self, top: Sum, bottom: Sum) -> Quotient:
        """Clear the roots from the denominator, each by its conjugate."""
        for root in self.radicands:
            if any(root in term for term in bottom):
                conjugate = {term: -value if root in term else value for term, value in bottom.items()}
                if cleared := self._product(bottom, conjugate):
                    top, bottom = self._product(top, conjugate), cleared
        if bottom.keys() == {()}:
            return {term: value / bottom[()] for term, value in top.items()}, _ONE
        return top, bottom

    def _product(self, a: Sum, b: Sum) -> Sum:
        if len(a) * len(b) > _MOST_TERMS:
            raise OverflowError
        total: Sum = {}
        for first, u in a.items():
            for second, v in b.items():
                squared = [symbol for symbol in first if symbol in second and symbol in self.radicands]
                term = tuple(sorted(symbol for symbol in first + second if symbol not in squared))
                total[term] = total.get(term, 0) + math.prod((self.radicands[s] for s in squared), start=u * v)
        return {term: value for term, value in total.items() if value}

    def _function(self, op: str, argument: Quotient) -> Quotient:
        top, bottom = argument
        if bottom == _ONE and top.keys() <= {()}:
            value = top.get((), fmpq(0))
            if op == "sqrt":
                return self._root(value)
            if (op, value) in (("log", 1), ("exp", 0)):
                return self.rational(1 - value)
        return self.unknown((op, frozenset(top.items()), frozenset(bottom.items())))

    def _root(self, value: fmpq) -> Quotient:
        """In terms of the roots met so far, if they can express it."""
        if len(self.radicands) > 10:
            raise OverflowError
        for size in range(len(self.radicands) + 1):
            for term in combinations(self.radicands, size):
                rest = value / math.prod(self.radicands[symbol] for symbol in term)
                if (root := exact_root(rest)) is not None:
                    return ({term: root} if root else {}), _ONE
        new = self.unknown(("root", value))
        self.radicands[self.symbols["root", value]] = value
        return new


def exact_root(value: fmpq) -> fmpq | None:
    return fmpq(value.p.isqrt(), value.q.isqrt()) if value.p.is_square() and value.q.is_square() else None
