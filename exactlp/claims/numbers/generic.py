"""Vectors and matrices of any size. A vector is one generic entry; a matrix is an opaque linear map."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any, NamedTuple

from exactlp.claims.numbers.entries import GenericEntry, Symbolic, checked_axis, entrywise, with_entrywise_operators
from exactlp.claims.numbers.expression import Node
from exactlp.claims.numbers.real import ONE, Real, coerce, real, symbol
from exactlp.claims.numbers.relations import Relation
from exactlp.claims.numbers.symbols import Operation, spoil


def _in_place(function: Callable[[Any, Any], Any]) -> Callable[[GenericVector, Any], GenericVector]:
    def method(self: GenericVector, other: object) -> GenericVector:
        self.entry = entrywise(function, self, other).entry
        return self

    return method


class GenericVector(GenericEntry):
    entry: Real

    __iadd__, __isub__, __imul__ = map(_in_place, (operator.add, operator.sub, operator.mul))
    __itruediv__, __ifloordiv__ = map(_in_place, (operator.truediv, operator.floordiv))
    __imod__, __ipow__ = map(_in_place, (operator.mod, operator.pow))

    def __neg__(self) -> GenericVector:
        return GenericVector(-self.entry, self.size)

    def __abs__(self) -> GenericVector:
        return GenericVector(abs(self.entry), self.size)

    def __matmul__(self, other: object) -> Any:
        return (
            other.T @ self if isinstance(other, GenericMatrix) else entrywise(operator.mul, self, _vector(other)).sum()
        )

    def __getitem__(self, index: object) -> Real:
        if not isinstance(index, int):
            self._refuse("a slice or a mask as an index", "np.where(mask, x, 0) keeps the size")
        return symbol("entry", (self.entry, self.size), index)

    def copy(self) -> GenericVector:
        return GenericVector(self.entry, self.size)

    def ravel(self) -> GenericVector:
        return self

    def sum(self, axis: int | None = None) -> Real:
        checked_axis(axis, 1)
        return self.bound("sum")

    def prod(self, axis: int | None = None) -> Real:
        checked_axis(axis, 1)
        return self.bound("prod")

    def max(self, axis: int | None = None) -> Real:
        checked_axis(axis, 1)
        return self.bound("max")

    def min(self, axis: int | None = None) -> Real:
        checked_axis(axis, 1)
        return self.bound("min")

    def mean(self, axis: int | None = None) -> Real:
        return self.sum() / self.size

    def var(self, axis: int | None = None, ddof: int = 0) -> Real:
        return GenericVector((self.entry - self.mean()) ** 2, self.size).sum() / (self.size - ddof)

    def std(self, axis: int | None = None, ddof: int = 0) -> Real:
        return self.var(axis, ddof).sqrt()

    def all(self, axis: int | None = None) -> Relation:
        return entrywise(operator.ne, self, 0).all()  # type: ignore[no-any-return]

    def any(self, axis: int | None = None) -> Relation:
        return entrywise(operator.ne, self, 0).any()  # type: ignore[no-any-return]

    T = property(ravel)
    dot, __pos__ = __matmul__, copy


with_entrywise_operators(GenericVector)


def _vector(value: object) -> GenericVector:
    if not isinstance(value, GenericVector):
        spoil("it multiplies an array of any size by something that is no vector of that size")
    return value


class Factor(NamedTuple):
    """A matrix variable, perhaps transposed; or, with `transposed` None, the generic entry of a diagonal."""

    node: Real
    transposed: bool | None


class GenericMatrix(Symbolic):
    """A sum of products of factors. It also serves as a field's matrix, so that a step can run on it."""

    ndim = 2

    def __init__(self, chains: list[list[Factor]], rows: Real, columns: Real) -> None:
        self.chains, self.shape = chains, (rows, columns)

    @staticmethod
    def variable(matrix: Node) -> GenericMatrix:
        return GenericMatrix([[Factor(real(matrix), False)]], *map(real, matrix.args))

    @staticmethod
    def diagonal_of(vector: GenericVector) -> GenericMatrix:
        return GenericMatrix([[Factor(vector.entry, None)]], vector.size, vector.size)

    @property
    def T(self) -> GenericMatrix:
        chains = [
            [Factor(node, flag if flag is None else not flag) for node, flag in each[::-1]] for each in self.chains
        ]
        return GenericMatrix(chains, *self.shape[::-1])

    def copy(self) -> GenericMatrix:
        return self

    def __matmul__(self, other: Any) -> Any:
        if (other if isinstance(other, GenericMatrix) else _vector(other)).shape[0] is not self.shape[1]:
            spoil("it multiplies arrays whose sizes are not known to agree")
        if isinstance(other, GenericMatrix):
            return GenericMatrix([a + b for a in self.chains for b in other.chains], self.shape[0], other.shape[1])
        first, *rest = (_applied(chain, other) for chain in self.chains)
        return GenericVector(sum(rest, first), self.shape[0])

    def __mul__(self, other: object) -> GenericMatrix:
        scale = other if (number := coerce(other)) is None else GenericVector(number, self.shape[1])
        return self @ GenericMatrix.diagonal_of(_vector(scale))  # type: ignore[no-any-return]

    def __truediv__(self, other: Any) -> GenericMatrix:
        return self.__mul__(ONE / other)

    def __neg__(self) -> GenericMatrix:
        return self * -1

    def __add__(self, other: object) -> GenericMatrix:
        if not (isinstance(other, GenericMatrix) and all(map(operator.is_, self.shape, other.shape))):
            self._refuse("adding to a matrix")
        return GenericMatrix(self.chains + other.chains, *self.shape)

    def __sub__(self, other: Any) -> GenericMatrix:
        return self.__add__(-other)

    def _needs_entries(self, *_: object) -> Any:
        self._refuse("this use of a matrix", "a proof knows a matrix only by A @ x and A.T @ y")

    __rmul__, dot = __mul__, __matmul__
    __getitem__ = __abs__ = __pow__ = __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = _needs_entries
    __iadd__ = __isub__ = __imul__ = __itruediv__ = __imatmul__ = __lshift__ = __rshift__ = _needs_entries

    def sum(self, axis: int | None = None) -> Any:
        matrix = self.T if checked_axis(axis, 2) == 0 else self
        sums = matrix @ GenericVector(ONE, matrix.shape[1])
        return sums.sum() if axis is None else sums

    def transposed_times(self, y: GenericVector) -> Any:
        return self.T @ y

    def normal_solver(self, weights: GenericVector, *, guarded: bool = False) -> Callable[[GenericVector], Any]:
        from exactlp.claims.numbers.contracts import NORMAL_SOLUTION

        weights = weights.copy()
        return lambda rhs: call(NORMAL_SOLUTION, self, weights, rhs, size=self.shape[0])

    def projector(self, scale: GenericVector) -> Callable[[GenericVector], Any]:
        from exactlp.claims.numbers.contracts import PROJECTION

        scale = scale.copy()
        return lambda v: call(PROJECTION, self, scale, v, size=self.shape[1])

    def solved(self, rhs: GenericVector) -> Any:
        """For a matrix of the form A D A', with any diagonal D."""
        (first, *middle, last), *others = [[*chain, *chain[:1] * (len(chain) < 2)] for chain in self.chains]
        is_normal = first.node is last.node and (first.transposed, last.transposed) == (False, True)
        if others or not is_normal or any(factor.transposed is not None for factor in middle):
            spoil("a proof knows solve(M, v) only for M = (A * d) @ A.T, where A has full row rank")
        A, weights = GenericMatrix.variable(first.node), real(1)
        for index, factor in enumerate(middle):
            weights = weights * factor.node if index else factor.node
        return A.normal_solver(GenericVector(weights, A.shape[1]))(rhs)


def _applied(chain: list[Factor], vector: GenericVector) -> Real:
    for node, transposed in reversed(chain):
        if transposed is None:
            vector = GenericVector(node * vector.entry, vector.size)
        else:
            size = real(node.args[transposed])
            vector = GenericVector(symbol("apply", (node, vector.bound("vector")), transposed, size), size)
    return vector.entry


def to_node(value: object) -> Node:
    """A number, a vector or a matrix variable, as the argument of an operation."""
    if isinstance(value, GenericVector):
        return value.bound("vector")
    if isinstance(value, GenericMatrix):
        (first, *rest), *others = value.chains
        if rest or others or first.transposed is not False:
            spoil("a proof knows the rank, the projector and the solver only of a matrix that is an argument")
        return first.node
    if getattr(value, "name", None) == "exact":
        return symbol("field", (), value)
    if (number := coerce(value)) is None:
        spoil(f"a {type(value).__name__} stands where a proof needs a number or an array of any size")
    return number


def from_node(node: Node) -> Any:
    if node.op == "field":
        return node.data
    if node.op == "matrix":
        return GenericMatrix.variable(node)
    if node.op == "vector":
        return GenericVector(node.args[0], real(node.args[1]))
    return node if node.over is None else GenericVector(node, real(node.over))


def call(operation: Operation, *arguments: object, size: Real | None = None) -> Any:
    """The result of an operation, as an unknown: a number, or a vector of this size."""
    return from_node(symbol("call", list(map(to_node, arguments)), operation, size))


def is_symbolic(value: object) -> bool:
    return isinstance(value, Symbolic) or (isinstance(value, Real) and value.symbolic)
