"""Vectors and matrices of any size. Each is its entry, as a term in the indices below."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from functools import cached_property, reduce
from itertools import count
from typing import Any, ClassVar, NamedTuple, NoReturn, Self

import numpy as np

from exactlp.claims.exact.arrays import entrywise, with_entrywise_operators
from exactlp.claims.exact.entries import checked_axis, exact_entry
from exactlp.claims.exact.masks import Mask
from exactlp.claims.exact.real import ONE, Real, coerce, real
from exactlp.claims.exact.relations import Relation
from exactlp.claims.exact.unknowns import Symbolic, spoil
from exactlp.claims.symbols.numbers import Every, Unknown, to_term
from exactlp.logic.terms import WHOLE, Symbol, Term, bind, equal, fresh, make, substitute

ROW, COLUMN = Symbol("#row", WHOLE), Symbol("#column", WHOLE)
"""A vector's index is COLUMN, since numpy lines a vector up with the rows of a matrix."""
_serials = count()


def is_same_size(one: Real, other: Real) -> bool:
    return to_term(one) is to_term(other)


class UnknownArray(Symbolic):
    """Whatever would need to see its entries one by one spoils the trace."""

    entry: Any
    """A number; or, for the entries of a mask, a relation."""
    shape: tuple[Real, ...]

    def entrywise(self, function: Callable[..., Any], operands: Sequence[object]) -> UnknownArray:
        arrays = [each for each in operands if isinstance(each, UnknownArray)]
        shape = max((each.shape for each in arrays), key=len)
        is_lined_up = all(all(map(is_same_size, each.shape[::-1], shape[::-1])) for each in arrays)
        if not is_lined_up or any(isinstance(each, np.ndarray | list | tuple) for each in operands):
            spoil("entry by entry, it combines arrays whose sizes are not known to agree")
        entry = function(*(each.entry if isinstance(each, UnknownArray) else exact_entry(each) for each in operands))
        return UnknownVector(entry, *shape) if len(shape) == 1 else UnknownMatrix([[Dense(entry, *shape)]], *shape)

    def holds_relations(self) -> bool:
        return isinstance(self.entry, Relation)

    def joined(self, is_all: bool, axis: int | None) -> Relation:
        if axis is not None:
            self._refuse("all or any along an axis")
        found: Relation = self.entry if is_all else ~self.entry
        for size, index in zip(self.shape[::-1], (COLUMN, ROW), strict=False):
            found = Every(found, size, index)
        return found if is_all else ~found

    def numpy_function(self, name: str, args: Sequence[object]) -> Any:
        meaning = _FUNCTIONS.get((name, self.ndim, len(args)))
        if meaning is None:
            self._refuse(f"np.{name}")
        return meaning(*args)

    @property
    def function(self) -> Term:
        """Of its indices."""
        return reduce(lambda body, index: bind(index, body), (COLUMN, ROW)[: self.ndim], to_term(self.entry))

    def __abs__(self) -> Self:
        return entrywise(abs, self)  # type: ignore[no-any-return]

    def __pos__(self) -> Self:
        return self.copy()

    def dot(self, other: Any) -> Any:
        return self @ other if np.ndim(other) else self * other

    def all(self, axis: int | None = None) -> Relation:
        return entrywise(operator.ne, self, 0).all(axis)  # type: ignore[no-any-return]

    def any(self, axis: int | None = None) -> Relation:
        return entrywise(operator.ne, self, 0).any(axis)  # type: ignore[no-any-return]

    def _refuse(self, what: str, advice: str = "") -> NoReturn:
        reason = f"{what} needs the entries of an array, and a proof is for every size"
        spoil(f"{reason}; {advice}" if advice else reason)

    def __iter__(self) -> NoReturn:
        self._refuse("a loop", "write it with whole vectors, as in abs(x).sum() or (x >= 0).all()")

    def __len__(self) -> NoReturn:
        self._refuse("a function that counts", "write len(x) or x.shape[0] in the claim itself")

    def __array__(self, *_: object, **__: object) -> NoReturn:
        self._refuse("np.array or np.asarray", "leave it out")

    def __setitem__(self, *_: object) -> NoReturn:
        self._refuse("an assignment to an entry", "write np.where")

    def __bool__(self) -> NoReturn:
        self._refuse("the truth of an array", "compare it")

    def __hash__(self) -> NoReturn:
        self._refuse("a lookup")

    def __repr__(self) -> NoReturn:
        self._refuse("text")

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("_") or not hasattr(np.ndarray, name):
            raise AttributeError(name)
        self._refuse(f".{name}")


with_entrywise_operators(UnknownArray)


def _in_place(function: Callable[[Any, Any], Any]) -> Callable[[UnknownVector, Any], UnknownVector]:
    def method(self: UnknownVector, other: object) -> UnknownVector:
        if self.serial < UnknownVector.frozen_below:
            spoil("the step of `iterated` changes an array from outside it")
        self.entry = _vector(function(self, other)).entry
        return self

    return method


def _reduction(op: str) -> Callable[[UnknownVector, int | None], Real]:
    def method(self: UnknownVector, axis: int | None = None) -> Real:
        checked_axis(axis, 1)
        return Unknown(make(op, to_term(self.size), self.function))

    return method


class UnknownVector(UnknownArray):
    ndim = 1
    frozen_below: ClassVar[int] = 0
    """Vectors with an earlier serial number must not be changed in place."""

    def __init__(self, entry: Real | Relation, size: Real) -> None:
        self.entry, self.size, self.shape, self.serial = entry, size, (size,), next(_serials)

    __iadd__, __isub__, __imul__ = map(_in_place, (operator.add, operator.sub, operator.mul))
    __itruediv__, __ifloordiv__ = map(_in_place, (operator.truediv, operator.floordiv))
    __imod__, __ipow__, __imatmul__ = map(_in_place, (operator.mod, operator.pow, operator.matmul))
    sum, prod, max, min = map(_reduction, ("sum", "prod", "max", "min"))

    def __neg__(self) -> UnknownVector:
        return UnknownVector(-self.entry, self.size)

    def __matmul__(self, other: object) -> Any:
        if isinstance(other, UnknownMatrix):
            return other.T @ self
        return entrywise(operator.mul, self, _vector(other)).sum()

    def __getitem__(self, index: object) -> Real:
        if type(index) is not int:
            self._refuse("a slice or a mask as an index", "np.where(mask, x, 0) keeps the size")
        size = to_term(self.size)
        return Unknown(make("entry", size, self.function, index if index >= 0 else size + index))

    def copy(self) -> UnknownVector:
        return UnknownVector(self.entry, self.size)

    def ravel(self) -> UnknownVector:
        return self

    T = property(ravel)

    def mean(self, axis: int | None = None) -> Real:
        return self.sum(axis) / self.size

    def var(self, axis: int | None = None, ddof: int = 0) -> Real:
        return UnknownVector((self.entry - self.mean(axis)) ** 2, self.size).sum(axis) / (self.size - ddof)

    def std(self, axis: int | None = None, ddof: int = 0) -> Real:
        return self.var(axis, ddof).sqrt()


def _vector(value: object) -> UnknownVector:
    if isinstance(value, Mask):
        value = value.astype()
    if not isinstance(value, UnknownVector):
        spoil("it combines an array of any size with something that is no vector of that size")
    return value


def _ones(size: Unknown) -> UnknownVector:
    if size.term.op != "symbol" or size.term.sort != WHOLE or size.term.args:
        size._refuse("used as a size")
    return UnknownVector(ONE, size)


Unknown.vector_of_ones = _ones


def _renamed(entry: Real, indices: dict[Symbol, Symbol]) -> Real:
    if not isinstance(entry, Unknown):
        return entry
    return Unknown(substitute(entry.term, {old: new() for old, new in indices.items()}))


class Dense(NamedTuple):
    entry: Any
    rows: Real
    columns: Real

    @property
    def T(self) -> Dense:
        if isinstance(self.entry, Relation):
            spoil("it transposes a mask; compare the transposed matrices instead")
        return Dense(_renamed(self.entry, {ROW: COLUMN, COLUMN: ROW}), self.columns, self.rows)

    def times(self, entry: Real, index: Symbol) -> Real:
        """The entry of the product with a vector, or with the columns of a matrix. `index` counts the rows of both."""
        inner = fresh()
        summand = _renamed(self.entry, {ROW: index, COLUMN: inner}) * _renamed(entry, {index: inner})
        return Unknown(make("sum", to_term(self.columns), bind(inner, to_term(summand))))


class Diagonal(NamedTuple):
    entry: Real

    @property
    def T(self) -> Diagonal:
        return self

    def times(self, entry: Real, index: Symbol) -> Real:
        return _renamed(self.entry, {COLUMN: index}) * entry


Chain = list[Dense | Diagonal]


def _through(chain: Chain, entry: Real, index: Symbol) -> Real:
    for factor in reversed(chain):
        entry = factor.times(entry, index)
    return entry


def _entry_of(chain: Chain) -> Any:
    *rest, last = chain
    if isinstance(last, Dense):
        return _through(rest, last.entry, ROW)
    if rest:
        return _entry_of(rest) * last.entry
    return Unknown(make("where", equal(ROW(), COLUMN()), to_term(last.entry), 0))


class UnknownMatrix(UnknownArray):
    """A sum of products, which a vector passes through factor by factor. It also serves as a field's matrix."""

    ndim = 2

    def __init__(self, chains: list[Chain], rows: Real, columns: Real) -> None:
        self.chains, self.shape = chains, (rows, columns)

    @cached_property
    def entry(self) -> Any:
        return reduce(operator.add, map(_entry_of, self.chains))

    @property
    def T(self) -> UnknownMatrix:
        return UnknownMatrix([[factor.T for factor in reversed(chain)] for chain in self.chains], *self.shape[::-1])

    def copy(self) -> UnknownMatrix:
        return self

    def __matmul__(self, other: object) -> Any:
        right = other if isinstance(other, UnknownMatrix) else _vector(other)
        if not is_same_size(right.shape[0], self.shape[1]):
            spoil("it multiplies arrays whose sizes are not known to agree")
        if isinstance(right, UnknownMatrix):
            return UnknownMatrix([a + b for a in self.chains for b in right.chains], self.shape[0], right.shape[1])
        entries = (_through(chain, right.entry, COLUMN) for chain in self.chains)
        return UnknownVector(reduce(operator.add, entries), self.shape[0])

    def __mul__(self, other: object) -> Any:
        if isinstance(other, UnknownMatrix | Mask):
            return entrywise(operator.mul, self, other)
        number = coerce(other)
        return self @ _diagonal_matrix(_vector(other) if number is None else UnknownVector(number, self.shape[1]))

    def __truediv__(self, other: Any) -> Any:
        return self * (ONE / other)

    def __neg__(self) -> Any:
        return self * -1

    def __add__(self, other: object) -> Any:
        if isinstance(other, UnknownMatrix) and all(map(is_same_size, self.shape, other.shape)):
            return UnknownMatrix(self.chains + other.chains, *self.shape)
        return entrywise(operator.add, self, other)

    def __sub__(self, other: object) -> Any:
        return self + -other if isinstance(other, UnknownMatrix) else entrywise(operator.sub, self, other)

    def _unsupported(self, *_: object) -> Any:
        self._refuse("this use of a matrix")

    __rmul__ = __mul__
    __getitem__ = __lshift__ = __rshift__ = __rlshift__ = __rrshift__ = _unsupported
    __iadd__ = __isub__ = __imul__ = __itruediv__ = __ifloordiv__ = __imod__ = __ipow__ = __imatmul__ = _unsupported

    def sum(self, axis: int | None = None) -> Any:
        matrix = self.T if checked_axis(axis, 2) == 0 else self
        sums = matrix @ UnknownVector(ONE, matrix.shape[1])
        return sums.sum() if axis is None else sums

    def transposed_times(self, y: UnknownVector) -> Any:
        return self.T @ y

    def normal_solver(self, weights: object, *, guarded: bool = False) -> Callable[[object], UnknownVector]:
        return self._operation("solution", weights, self.shape[0], self.shape[0])

    def projector(self, scale: object) -> Callable[[object], UnknownVector]:
        return self._operation("projection", scale, self.shape[1], self.shape[1])

    def _operation(self, op: str, diagonal: object, takes: Real, gives: Real) -> Callable[[object], UnknownVector]:
        def function_of(value: object, size: Real) -> Term:
            if not is_same_size(_vector(value).size, size):
                spoil("it gives a solver a vector whose size is not known to agree")
            return _vector(value).function

        given = (*map(to_term, self.shape), self.function, function_of(diagonal, self.shape[1]))
        return lambda v: UnknownVector(Unknown(make(op, *given, function_of(v, takes), COLUMN())), gives)

    def solved(self, rhs: object) -> UnknownVector:
        """For a matrix of the form A D A', with any diagonal D."""
        chain, *others = self.chains
        first, middle, last = chain[0], chain[1:-1], chain[-1]
        if (
            others
            or len(chain) < 2
            or not _are_transposes(first, last)
            or any(isinstance(each, Dense) for each in middle)
        ):
            spoil("a proof knows solve(M, v) only for M = (A * d) @ A.T, where A has full row rank")
        assert isinstance(first, Dense)
        weights = reduce(operator.mul, (factor.entry for factor in middle)) if middle else ONE
        A = UnknownMatrix([[first]], first.rows, first.columns)
        return A.normal_solver(UnknownVector(weights, first.columns))(rhs)


def _are_transposes(one: Dense | Diagonal, other: Dense | Diagonal) -> bool:
    is_dense = isinstance(one, Dense) and isinstance(other, Dense)
    return is_dense and all(to_term(mine) is to_term(theirs) for mine, theirs in zip(one.T, other, strict=True))


def _diagonal_matrix(vector: UnknownVector) -> UnknownMatrix:
    return UnknownMatrix([[Diagonal(real(vector.entry))]], vector.size, vector.size)


_FUNCTIONS: dict[tuple[str, int, int], Callable[..., Any]] = {  # by name, dimensions and number of arguments
    ("inner", 1, 2): lambda x, y: x @ y.T,
    ("inner", 2, 2): lambda x, y: x @ y.T,
    ("vdot", 1, 2): lambda x, y: x @ _vector(y),
    ("size", 1, 1): lambda x: x.size,
    ("ravel", 1, 1): lambda x: x,
    ("transpose", 1, 1): lambda x: x,
    ("transpose", 2, 1): lambda A: A.T,
    ("diag", 1, 1): _diagonal_matrix,
    ("rank", 2, 1): lambda A: Unknown(make("rank", *map(to_term, A.shape), A.function)),
    ("solve", 2, 2): UnknownMatrix.solved,
}


def next_serial() -> int:
    return next(_serials)
