"""Deciding many steps at once: a step claim is traced once, and the trace is enclosed in intervals for all of them.

Only a step that surely holds, or surely misses a hypothesis, is settled here. Every other one is computed exactly, and
so is one in each batch, as a check on the trace.
"""

import math
import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import is_dataclass
from functools import partial, reduce
from types import SimpleNamespace
from typing import Any, TypeVar

import numpy as np
from gmpy2 import mpq

from exactlp.auditing import enclosures as spans
from exactlp.auditing.enclosures import Flags, Span, Truth
from exactlp.base.deadline import OutOfTime
from exactlp.base.rationals import to_rational
from exactlp.base.sparse import SparseMatrix
from exactlp.fields import Array, Field, Scalar
from exactlp.fields.ball import Ball
from exactlp.language.symbols.arrays import COLUMN, UnknownVector
from exactlp.language.symbols.numbers import Every, Unknown, formula, to_term
from exactlp.language.symbols.sizes import is_same_size
from exactlp.language.symbols.tracer import Tracer, observing
from exactlp.logic.terms import COMPARISONS, REAL, VECTOR, WHOLE, Head, Symbol, Term, bind
from exactlp.reals.computing import SparseArray
from exactlp.reals.expression import whole_power
from exactlp.reals.masks import Mask
from exactlp.reals.real import Real, Residual
from exactlp.reals.relations import All, Relation
from exactlp.reals.transcript import Transcript
from exactlp.reals.unknowns import Outside, spoil

T = TypeVar("T")
_LEAST_STEPS = 8
"""Fewer steps of one kind are not worth a trace."""
_DOUBLE_BITS = 53


class Batch:
    """Consecutive iterates. Step k goes from iterate k - 1 to iterate k."""

    def __init__(self, iterates: Sequence[object], field: Field, allowance: Real) -> None:
        self.iterates, self.field, self.allowance = iterates, field, allowance
        groups: dict[object, list[int]] = {}
        kinds = list(map(_kind, iterates))
        for k in range(1, len(iterates)):
            groups.setdefault((kinds[k - 1], kinds[k]), []).append(k)
        self.groups = [_Group(self, steps) for steps in groups.values() if len(steps) >= _LEAST_STEPS]

    def decide(self, function: Callable[[object, object], object]) -> tuple[list[int], list[int]]:
        """The steps at which it holds, and those at which it states nothing."""
        held, skipped = [], []
        for group in self.groups:
            with suppress(_Unsuited), np.errstate(all="ignore"):
                holds, is_skipped = group.decide(function)
                held += [k for k, flag in zip(group.steps, holds, strict=True) if flag]
                skipped += [k for k, flag in zip(group.steps, is_skipped, strict=True) if flag]
        return held, skipped


class _Unsuited(Exception):
    pass


def _kind(iterate: object) -> object:
    """Iterates of one kind have the same attributes missing, and arrays of the same sizes."""
    if hasattr(iterate, "__dict__"):
        parts: Iterable[object] = vars(iterate).values()
    else:
        parts = iterate if isinstance(iterate, tuple) else [iterate]
    return tuple(map(_kind_of_part, parts))


def _kind_of_part(part: object) -> int:
    if isinstance(part, np.ndarray | list):
        return len(part)
    is_problem = is_dataclass(part) and hasattr(part, "A")
    return id(part) if is_problem else part is None


class _Unknown:
    """Stands for a record at each step. Each attribute becomes an unknown when it is first read."""

    def __init__(self, group: "_Group", records: list[object]) -> None:
        self._group, self._records = group, records

    def __getattr__(self, name: str) -> object:
        self.__dict__[name] = value = self._group.unknown([getattr(record, name) for record in self._records])
        return value

    def __iter__(self) -> Iterator[object]:
        if not hasattr(self._records[0], "_fields"):
            spoil("it is no tuple")
        return (getattr(self, name) for name in self._records[0]._fields)


class _Sparse:
    def __init__(self, group: "_Group", matrix: SparseArray) -> None:
        self._group, self._matrix, self.shape = group, matrix, matrix.shape

    def __matmul__(self, x: UnknownVector) -> UnknownVector:
        size = self._group.size(self.shape[0])
        if not is_same_size(x.size, self._group.size(self.shape[1])):
            spoil("the shapes differ")
        product = Symbol(f"matrix {id(self._matrix)}", (WHOLE, (VECTOR, VECTOR)))
        self._group.matrices[product] = self._matrix
        return UnknownVector(Unknown(product(to_term(x.size), x.function, COLUMN())), size)

    @property
    def T(self) -> "_Sparse":
        return _Sparse(self._group, self._matrix.T)

    def __abs__(self) -> "_Sparse":
        return _Sparse(self._group, abs(self._matrix))


class _Group:
    def __init__(self, batch: Batch, steps: list[int]) -> None:
        self.batch, self.steps = batch, steps
        self.values: dict[Symbol, Span] = {}
        self.rows: dict[Symbol, list[Sequence[Scalar]]] = {}
        self._rows_read: dict[int, tuple[Sequence[Scalar], list[mpq], list[float]]] = {}
        self.matrices: dict[Head, SparseArray] = {}
        self.known: dict[Term, Span | Truth] = {}
        self._pair: list[object] = []

    def size(self, count: int) -> Real:
        variable = Symbol(f"size {count}", WHOLE)
        self.values[variable] = Span.near([[count]], is_exact=True)
        return Unknown(variable())

    def unknown(self, values: list[Any]) -> object:
        first = values[0]
        is_constant = all(value is first for value in values)
        if isinstance(first, SparseMatrix) and is_constant:
            return _Sparse(self, SparseArray.of(first))
        if first is None or isinstance(first, str | bool | SparseMatrix):
            return first if is_constant else spoil("it changes from step to step")
        if is_dataclass(first) or isinstance(first, SimpleNamespace) or hasattr(first, "_fields"):
            return _Unknown(self, values)
        if type(first) is tuple:
            return tuple(self.unknown(list(parts)) for parts in zip(*values, strict=True))
        is_vector = isinstance(first, np.ndarray | list)
        if isinstance(first, Ball) or (
            is_vector and (not len(first) or isinstance(first[0], Ball) or np.ndim(first[0]))
        ):
            spoil("it is no number and no vector")
        rows = [row if is_vector else [row] for row in (values[:1] if is_constant else values)]
        variable = Symbol(f"value {len(self.values)}", VECTOR if is_vector else REAL)
        if all(isinstance(row, np.ndarray) and row.dtype.kind == "f" and row.itemsize <= 8 for row in rows):
            self.values[variable] = Span.near(rows, is_exact=True)
        else:
            is_small = all(type(row[0]) is int and abs(row[0]) < 1 << _DOUBLE_BITS for row in rows) and not is_vector
            self.values[variable] = Span.near([self._read(row)[1] for row in rows], is_small)
        self.rows[variable] = rows
        return UnknownVector(Unknown(variable(COLUMN())), self.size(len(first))) if is_vector else Unknown(variable())

    def _read(self, row: Sequence[Scalar]) -> tuple[list[mpq], list[float]]:
        """Exactly, and in doubles. Most rows are read twice: after one step, and before the next."""
        if id(row) not in self._rows_read:
            exact = [value if type(value) is mpq else self._rational(value) for value in row]
            self._rows_read[id(row)] = row, exact, list(map(mpq.__float__, exact))
        return self._rows_read[id(row)][1:]

    def decide(self, function: Callable[[object, object], object]) -> tuple[Flags, Flags]:
        transcript, active = Transcript(enforced=False), Tracer(lambda _: spoil("it branches"))
        try:
            with observing(active):
                self._pair = self._pair or [
                    self.unknown([self.batch.iterates[k - back] for k in self.steps]) for back in (1, 0)
                ]
                transcript.record(lambda: function(*self._pair), {})
            if active.spoilt or transcript.doubt or transcript.unmet is not None:
                raise _Unsuited
            return self._judged(transcript)
        except (OutOfTime, MemoryError):
            raise
        except (Exception, Outside):  # computed exactly, the claim will show its own error, if it has one
            raise _Unsuited from None

    def _judged(self, transcript: Transcript) -> tuple[Flags, Flags]:
        count = len(self.steps)
        going, holds, skipped = np.ones(count, bool), np.zeros(count, bool), np.zeros(count, bool)
        residuals: list[Term] = []
        is_stated = False
        for kind, relation, *_ in transcript.events:
            if kind == "assume" and not relation.symbolic:
                truth = Truth(*np.array([[[relation.holds()]], [[not relation.holds()]]]))
            else:
                truth = self._truth(formula(self._loosened(relation, residuals) if kind == "state" else relation))
            if kind == "assume":
                (holds if is_stated else skipped)[going & truth.false[:, 0]] = True
            going &= truth.true[:, 0]
            is_stated |= kind == "state"
        (holds if is_stated else skipped)[going] = True
        worst = reduce(np.fmax, (np.fmax.reduce(self._span(each).mid, axis=1) for each in residuals), np.zeros(count))
        holds[np.argmax(np.where(holds, worst, -1))] = False  # the one that is left to exact arithmetic
        return holds, skipped

    def _loosened(self, part: Relation, residuals: list[Term]) -> Relation:
        if part.op == "and":
            return All([self._loosened(each, residuals) for each in part.parts])
        whole = part.whole if isinstance(part, Mask) else part
        if isinstance(whole, Every):
            return Every(self._loosened(whole.parts[0], residuals), whole.parts[1], whole.index)
        if not isinstance(part, Residual):
            return part
        if not 0 < (self.batch.field.bits or 0) <= _DOUBLE_BITS:
            self._sharpen(_entry(part.left))
        residuals.append(_entry(abs(part.left) / part.scale))
        return abs(part.left) <= self.batch.allowance * part.scale

    def _sharpen(self, residual: Term) -> None:
        """Doubles cannot see a wider field's rounding, so a residual that is a polynomial is computed exactly."""
        with suppress(_Unsuited, OverflowError):
            self.known[residual] = Span.near(_folded(residual, self._exactly, {}).astype(float))

    def _exactly(self, term: Term, *args: Array) -> Array:
        if term.value is not None:
            return np.array([[term.value]], dtype=object)
        if term.head in self.rows:
            return np.array([self._read(row)[0] for row in self.rows[term.head]], dtype=object)
        if term.head in self.values:
            return np.array([[mpq(int(self.values[term.head].mid[0, 0]))]], dtype=object)
        if term.op in ("add", "mul"):
            return np.asarray(reduce(operator.add if term.op == "add" else operator.mul, args))
        if term.op != "sum" and term.head not in self.matrices:
            raise _Unsuited
        entries = np.broadcast_to(args[1], (len(args[1]), int(args[0][0, 0])))
        if term.op == "sum":
            return np.asarray(entries.sum(axis=1, keepdims=True))
        return np.array([self.matrices[term.head].rationals.times(row) for row in entries.tolist()], dtype=object)

    def _rational(self, value: Scalar) -> mpq:
        return (
            to_rational(value)
            if isinstance(value, float) or hasattr(value, "denominator")
            else self.batch.field.exact(value)
        )

    def _truth(self, statement: Term) -> Truth:
        found = _folded(statement, self._visit, self.known)
        assert isinstance(found, Truth)
        return found

    def _span(self, number: Term) -> Span:
        found = _folded(number, self._visit, self.known)
        assert isinstance(found, Span)
        return found

    def _visit(self, term: Term, *args: Any) -> Span | Truth:
        op, head = term.op, term.head
        if term.value is not None:
            return Span.near([[float(term.value)]], is_exact=float(term.value) == term.value)
        if op == "pi":
            return Span.near([[math.pi]])
        if head in self.values:
            return self.values[head]
        if op == "mul" and term.args[0].value == -1 and len(args) == 2:
            return Span(-args[1].mid, args[1].radius)
        if op in _ARITHMETIC:
            return reduce(_ARITHMETIC[op], args) if op in ("add", "mul") else _ARITHMETIC[op](*args)
        if term.degree:
            return whole_power(_Powers(args[0]), term.degree).span
        if op in _REDUCTIONS or head in self.matrices:
            entries = Span(np.broadcast_to(args[1].mid, (len(args[1].mid), int(args[0].mid[0, 0]))), args[1].radius)
            return _REDUCTIONS[op](entries) if op in _REDUCTIONS else _sparse_product(self.matrices[head], entries)
        if op in COMPARISONS:
            return spans.compare(op, *args)
        if op == "all":
            true, false = np.broadcast_arrays(*args[1])
            return Truth(
                np.asarray(true.all(1, keepdims=True)),
                (true | false).all(1, keepdims=True) & false.any(1, keepdims=True),
            )
        if op == "not":
            return Truth(args[0].false, args[0].true)
        if op == "implies":
            return Truth(args[0].false | (args[0].true & args[1].true), args[0].true & args[1].false)
        sure = reduce(operator.and_, (part.true | part.false for part in args), np.ones((1, 1), bool))
        join, unit = {"and": (operator.and_, True), "or": (operator.or_, False)}[op]
        true = reduce(join, (part.true for part in args), np.full((1, 1), unit))
        return Truth(sure & true, sure & ~true)


def _entry(number: Real) -> Term:
    """As it stands under a sum, or under `all`."""
    return bind(COLUMN, to_term(number)).args[0]


def _folded(root: Term, visit: Callable[..., T], known: dict[Term, T]) -> T:
    """A vector's entry has the values of all its entries, so an index needs none."""
    if root not in known:
        if root.op == "lambda":
            return _folded(root.args[0], visit, known)
        known[root] = visit(root, *(_folded(arg, visit, known) for arg in root.args if arg.op != "bound"))
    return known[root]


class _Powers:
    def __init__(self, span: Span) -> None:
        self.span = span

    def __mul__(self, other: "_Powers") -> "_Powers":
        return _Powers(spans.multiply(self.span, other.span))


def _sparse_product(matrix: SparseArray, x: Span) -> Span:
    rows = [row or {0: 0} for row in matrix.rationals.rows]
    columns = [j for row in rows for j in row]
    exact = [value for row in rows for value in row.values()]
    entries = Span.near([list(map(float, exact))])
    entries.radius[0, [not value for value in exact]] = 0
    gathered = Span(x.mid[:, columns], x.radius if x.radius.shape[1] == 1 else x.radius[:, columns])
    return spans.total(spans.multiply(entries, gathered), np.cumsum([0, *map(len, rows[:-1])]))


_ARITHMETIC: dict[str, Callable[..., Span]] = {
    "add": spans.add,
    "mul": spans.multiply,
    "inverse": lambda span: spans.divide(Span.near([[1]], is_exact=True), span),
    "sqrt": spans.sqrt,
    "abs": spans.magnitude,
    "larger": partial(spans.extreme, 1),
    "smaller": partial(spans.extreme, -1),
    **{name: partial(spans.transcendental, name) for name in ("log", "exp", "sin", "cos")},
}
_REDUCTIONS: dict[str, Callable[[Span], Span]] = {
    "sum": spans.total,
    "prod": spans.product,
    "max": partial(spans.largest, 1),
    "min": partial(spans.largest, -1),
}
