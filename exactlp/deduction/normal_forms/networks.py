"""Sums over several indices, as in a trace. Each is written as products of sums that cannot be split, one way each."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterator
from functools import lru_cache
from itertools import permutations, product
from typing import NamedTuple

from exactlp.deduction import limits
from exactlp.deduction.inferences import Inference, algebra, entry_of, rewriting
from exactlp.deduction.lemmas.indices import with_equal_entries
from exactlp.deduction.lemmas.numbers import chain, same
from exactlp.deduction.normal_forms.contraction import Product, nested, times
from exactlp.deduction.normal_forms.polynomials import Unsupported
from exactlp.deduction.normal_forms.ranges import Ranges
from exactlp.logic.terms import WHOLE, Symbol, Term, bind, equal, fresh, make, substitute
from exactlp.statements.formulas import multiplied


def is_image(total: Term) -> bool:
    """Whether a sum under another is the entry of a matrix variable times a vector."""
    body = total.args[1].args[0]
    if body.op != "mul" or len(body.args) != 2:
        return False
    kernel, vector = body.args
    return kernel.op == "symbol" and len(kernel.loose) == 2 and all(not each.level for each in vector.loose)


@lru_cache(maxsize=1 << 14)
def is_wide(part: Term) -> bool:
    """Whether its sums do more than pass vectors through matrices."""
    if part.op == "sum" and part.loose and not is_image(part):
        return True
    is_opened = part.op in ("sum", "lambda", "add", "mul") or part.degree is not None
    return is_opened and any(is_wide(arg) for arg in part.args if arg.loose or arg.op == "lambda")


class Matrix(NamedTuple):
    rows: Term
    columns: Term
    entries: Term


class Networks:
    def __init__(self, ranges: Ranges, parent: Networks | None = None) -> None:
        self._ranges = ranges
        self._first: dict[Hashable, Term] = parent._first if parent else {}
        """How each sum was written when it was first met."""
        self.finished: set[Term] = parent.finished if parent else set()

    def apart(self, total: Term) -> tuple[Inference, list[Matrix]]:
        """An equation with the sum on its left; and the matrices whose entries it links more than once."""
        summands, equations, matrices = [], [], []
        for each in _products(total, frozenset()):
            factors = [factor for factor in each.factors if factor.free.isdisjoint(each.sizes)]
            for part in _independent_parts(each):
                equations.append(self._as_first(part))
                factors.append(equations[-1].left)
                matrices += _matrices_in(part)
            summands.append(multiplied(factors))
        split = algebra(equal(total, make("add", *summands)))
        renamed = {each.left: each for each in equations}
        result = make("add", *(_replaced(each, renamed) for each in summands))
        return chain(split, rewriting(equal(split.right, result), *renamed.values())), matrices

    def _as_first(self, part: Product) -> Inference:
        """That a sum that cannot be split equals the first that was met of its kind."""
        if len(part.sizes) > limits.NETWORK_INDICES:
            raise Unsupported("it multiplies too many matrices")
        orders = list(permutations(part.sizes))
        order = next((each for each in orders if self._spelling(part, each) in self._first), orders[0])
        flips = {factor: flip for factor in part.factors if (flip := self._flip(factor, order, part))}
        turned = tuple(flips[each].right if each in flips else each for each in part.factors)
        equation = rewriting(equal(multiplied(part.factors), multiplied(turned)), *flips.values())
        for index in reversed(order):
            equation = with_equal_entries("sum", equation, index, part.sizes[index])
        first = self._first.setdefault(self._spelling(part, order), nested(Product(turned, part.sizes), None))
        self.finished.add(first)
        return chain(equation, same(first) if first is equation.right else algebra(equal(equation.right, first)))

    def _turned(self, factor: Term, order: tuple[Symbol, ...], part: Product) -> Term:
        """A symmetric matrix has the earlier index first."""
        side, indices = self._ranges.symmetry(factor)[0], _indices_of(factor, part)
        is_square = len(indices) == 2 and all(part.sizes[index] is side for index in indices)
        is_late = is_square and order.index(indices[0]) > order.index(indices[1])
        return make("symbol", *factor.args[::-1], head=factor.head) if is_late else factor

    def _flip(self, factor: Term, order: tuple[Symbol, ...], part: Product) -> Inference | None:
        symmetry = self._ranges.symmetry(factor)[1]
        if symmetry is None or self._turned(factor, order, part) is factor:
            return None
        return entry_of(entry_of(symmetry(), factor.args[0]), factor.args[1])

    def _spelling(self, part: Product, order: tuple[Symbol, ...]) -> Hashable:
        places = {index: Symbol(f"#place {k}", WHOLE)() for k, index in enumerate(order)}
        factors = Counter(substitute(self._turned(each, order, part), places) for each in part.factors)
        return tuple(part.sizes[index] for index in order), frozenset(factors.items())


def _products(part: Term, indices: frozenset[Symbol]) -> list[Product]:
    if indices and indices.isdisjoint(part.free):
        return [] if part.value == 0 else [Product((part,), {})]
    if part.op == "sum" and indices.isdisjoint(part.args[0].free):
        index = fresh()
        inner = _products(part.args[1](index()), indices | {index})
        return [Product(each.factors, {index: part.args[0]} | each.sizes) for each in inner]
    if part.op == "add":
        return [each for arg in part.args for each in _products(arg, indices)]
    if part.op != "mul" and part.degree is None:
        return [Product((part,), {})]
    found = [Product((), {})]
    for factor in part.args if part.op == "mul" else part.args[:1] * (part.degree or 0):
        found = [times(*pair) for pair in product(found, _products(factor, indices))]
        if len(found) > limits.NETWORK_PRODUCTS:
            raise Unsupported("a product of matrices in it has too many terms")
    return found


def _independent_parts(whole: Product) -> Iterator[Product]:
    waiting = dict(whole.sizes)
    while waiting:
        linked, count = {next(iter(waiting))}, 0
        while count != len(linked):
            factors, count = [each for each in whole.factors if not linked.isdisjoint(each.free)], len(linked)
            linked |= {index for index in waiting for each in factors if index in each.free}
        yield Product(tuple(factors), {index: waiting.pop(index) for index in list(waiting) if index in linked})


def _indices_of(factor: Term, part: Product) -> list[Symbol]:
    """If it is the entry of a variable at indices of the sum."""
    indices = [arg.head for arg in factor.args if isinstance(arg.head, Symbol) and arg.head in part.sizes]
    return indices if factor.op == "symbol" and len(indices) == len(factor.args) else []


def _matrices_in(part: Product) -> list[Matrix]:
    links = [each for each in part.factors if len(each.free & part.sizes.keys()) == 2]
    if len(links) < len(part.sizes):  # it only passes vectors through matrices
        return []
    entries = {each: indices for each in links if len(indices := _indices_of(each, part)) == 2}
    return [Matrix(part.sizes[i], part.sizes[j], bind(i, bind(j, entry))) for entry, (i, j) in entries.items()]


def _replaced(summand: Term, equations: dict[Term, Inference]) -> Term:
    if summand in equations:
        return equations[summand].right
    return make("mul", *(_replaced(arg, equations) for arg in summand.args)) if summand.op == "mul" else summand
