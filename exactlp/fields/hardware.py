"""Binary formats as fields: every operation rounds, and sums run left to right."""

from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property
from random import Random
from typing import cast

import numpy as np
from gmpy2 import mpq

from exactlp.base.deadline import check_deadline
from exactlp.base.errors import Breakdown, InputError
from exactlp.base.rationals import to_rational
from exactlp.base.sparse import SparseMatrix
from exactlp.fields.arrays import Arithmetic, Array, Indices, LinearMap, Scalar, adopted
from exactlp.fields.binary_format import Format
from exactlp.fields.elementary import evaluated
from exactlp.fields.field import Field
from exactlp.fields.ldl import PivotRule
from exactlp.fields.matrix import Matrix
from exactlp.fields.pattern import Analysis
from exactlp.fields.rounded import Rounded, Rounder
from exactlp.fields.rounded_columns import Columns, Doubles, fits_doubles, is_worth_columns

_COLUMN_ROWS = range(10, 4000)
"""With fewer rows, numpy's overhead passes its gain; with more, a dense square of doubles is too large."""
_KEPT_MATRICES = 4


class Hardware(Field):
    bits: int

    def __init__(self, format: Format, is_running: bool = False, data: frozenset[mpq] | None = None) -> None:
        """`data` has the sizes of the problem's numbers. In a run that names none, each number is taken for one."""
        self.format, self.name, self.bits, self.is_running = format, format.name, format.precision, is_running
        self.data, self.rounder = data, Rounder(format, self)

    def __reduce__(self) -> tuple[type["Hardware"], tuple[Format, bool, frozenset[mpq] | None]]:
        return Hardware, (self.format, self.is_running, self.data)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Hardware) and self.format == other.format

    def __hash__(self) -> int:
        return hash(self.format)

    @property
    def number_type(self) -> type:
        return Rounded

    def for_run(self, repeat: int = 0) -> "Hardware":
        if not self.rounder.is_stochastic:
            return self
        return Hardware(replace(self.format, seed=self.format.seed + repeat), is_running=True)

    def for_data(self, data: Callable[[], Iterable[mpq]]) -> "Hardware":
        return Hardware(self.format, True, frozenset(map(abs, data()))) if self.rounder.is_stochastic else self

    def owns(self, value: object) -> bool:
        return type(value) is Rounded and (value.rounder is self.rounder or value.rounder.format == self.format)

    def holds(self, value: mpq) -> bool:
        return super().holds(value) if not self.rounder.is_stochastic else self._to_nearest.holds(value)

    @cached_property
    def _to_nearest(self) -> "Hardware":
        """For questions that must draw no random number."""
        return Hardware(replace(self.format, mode="nearest", seed=0))

    def require_compatible(self, other: Arithmetic) -> None:
        if other.name != self.name and hasattr(other, "format"):
            raise InputError(f"{self.name} meets {other.name}; convert with field.array or field.number")

    def from_rational(self, value: mpq) -> Rounded:
        # Within a run a datum rounds the same way wherever it is met, so that there is one rounded LP.
        is_datum = self.is_running and (self.data is None or abs(value) in self.data)
        chance = Random(f"{self.format.seed} {abs(to_rational(value))}").random() if is_datum else None
        return self.rounder.nearby(value, chance)

    def to_rational(self, value: Scalar) -> mpq:
        return to_rational(value)

    def exact(self, value: Scalar) -> mpq:
        return mpq(*value.value.as_integer_ratio()) if isinstance(value, Rounded) else super().exact(value)

    def sqrt(self, value: Scalar) -> Rounded:
        return (value if isinstance(value, Rounded) else self.from_rational(to_rational(value))).sqrt()

    def elementary(self, name: str, *values: Scalar) -> Rounded:
        arguments = [value.value if isinstance(value, Rounded) else value for value in values]
        return self.rounder.finished(evaluated(self.rounder.first, name, *arguments))

    def product(self, a: Array, b: Array) -> Array | Scalar:
        """On whole columns of doubles, with the same bits. Stochastic rounding would draw in another order."""
        if not (fits_doubles(self.format) and is_worth_columns(a, b)) or self.rounder.is_stochastic:
            return super().product(a, b)
        try:
            left, right = self._matrices.of(a), self._matrices.of(b)
        except AttributeError:  # an infinite bound
            return super().product(a, b)
        result = self.columns.product(np.atleast_2d(left), right if b.ndim == 2 else right[:, None])
        return self.from_doubles(result.ravel()).reshape(a.shape[:-1] + b.shape[1:])

    @cached_property
    def _matrices(self) -> "_RecentMatrices":
        return _RecentMatrices()

    def matrix(self, rationals: SparseMatrix) -> Matrix:
        by_columns = fits_doubles(self.format) and rationals.height in _COLUMN_ROWS
        return ColumnMatrix(self, rationals) if by_columns else Matrix(self, rationals)

    @cached_property
    def columns(self) -> Columns:
        return Columns(self.format)

    def to_doubles(self, values: Array) -> Doubles:
        """Exactly, and so with no notice of an exit."""
        doubles = [float(number.value) for number in adopted(self, values).flat]
        return np.array(doubles, dtype=np.float64).reshape(values.shape)

    def from_doubles(self, values: Doubles) -> Array:
        return np.array([Rounded(value, self.rounder) for value in values.tolist()], dtype=object)


class _RecentMatrices:
    """Reading a matrix's doubles takes longer than its product with a vector, and a method has few matrices."""

    def __init__(self) -> None:
        self._kept: deque[tuple[bytes, Array, Doubles]] = deque(maxlen=_KEPT_MATRICES)

    def of(self, values: Array) -> Doubles:
        if values.ndim == 2 and values.flags.f_contiguous and not values.flags.c_contiguous:
            return self.of(values.T).T
        # These bytes are the addresses of numbers that never change, and that the copy keeps alive.
        addresses = values.tobytes()
        for known, _, doubles in self._kept:
            if known == addresses:
                return doubles.reshape(values.shape)
        doubles = np.array([float(number.value) for number in values.ravel().tolist()]).reshape(values.shape)
        if values.ndim == 2:
            self._kept.appendleft((addresses, values.copy(), doubles))
        return doubles


class ColumnMatrix(Matrix):
    """The operations of Matrix, in the same order and so with the same bits, on whole columns of doubles."""

    def __init__(self, field: Hardware, rationals: SparseMatrix) -> None:
        super().__init__(field, rationals)
        self.field, self.columns, self.doubles = field, field.columns, field.to_doubles(self.entries)
        self._by_row = _Sums(self.columns, self.row_of, self.shape[0])
        self._by_column = _Sums(self.columns, self.column_of, self.shape[1])

    @cached_property
    def _by_normal_entry(self) -> "_Sums":
        return _Sums(self.columns, self._pattern.target, len(self._pattern.rows))

    def __matmul__(self, x: Array) -> Array:
        terms = self.columns.multiply(self.doubles, self.field.to_doubles(x)[self.column_of])
        return self.field.from_doubles(self._by_row(terms))

    def transposed_times(self, y: Array) -> Array:
        terms = self.columns.multiply(self.doubles, self.field.to_doubles(y)[self.row_of])
        return self.field.from_doubles(self._by_column(terms))

    def normal_solver(self, weights: Array, *, guarded: bool = False) -> LinearMap:
        multiply, pattern = self.columns.multiply, self._pattern
        scaled = multiply(self.doubles, self.field.to_doubles(weights)[self.column_of])
        entries = self._by_normal_entry(multiply(scaled[pattern.first], self.doubles[pattern.second]))
        return ColumnLdl(self.field, self._analysis, entries, self._pivot_rule(guarded)).solve

    def projector(self, scale: Array) -> LinearMap:
        columns, rows = self.columns, self.field.to_doubles(self._scaled_rows(scale))
        duals = rows.copy()

        def project(v: Doubles, count: int = len(rows)) -> Doubles:
            for _ in range(2 if count else 0):
                weights = columns.add_rows(columns.multiply(duals[:count], v).T)
                v = columns.subtract(v, columns.add_rows(columns.multiply(rows[:count], weights[:, None])))
            return v

        for k in range(len(rows)):
            check_deadline()
            rows[k] = project(rows[k], k)
            square = columns.add_rows(columns.multiply(rows[k], rows[k])[:, None])
            if square[0] == 0:
                raise Breakdown("the rows of the matrix are dependent")
            duals[k] = columns.round(rows[k] / square)
        return lambda v: self.field.from_doubles(project(self.field.to_doubles(v)))


class _Sums:
    """Adds each term to its target: all the first terms at once, then all the second, and so on."""

    def __init__(self, columns: Columns, target: Indices, size: int) -> None:
        order = np.argsort(target, kind="stable")
        place = np.arange(len(order)) - np.searchsorted(target[order], target[order])
        waves = np.split(order[np.argsort(place, kind="stable")], np.cumsum(np.bincount(place))[:-1])
        self.add: Callable[[Doubles, Doubles], Doubles] = columns.add
        self.size, self.waves = size, [(wave, target[wave]) for wave in waves]

    def __call__(self, terms: Doubles) -> Doubles:
        sums = np.zeros(self.size)
        for wave, target in self.waves:
            sums[target] = self.add(sums[target], terms[wave])
        return sums


class ColumnLdl:
    """SparseLdl, with each column's updates made at once."""

    def __init__(self, field: Hardware, analysis: Analysis, entries: Doubles, rule: PivotRule) -> None:
        self.field, self.order, self.below, size = field, analysis.order, analysis.below, len(analysis.order)
        multiply, subtract, rounder = field.columns.multiply, field.columns.subtract, field.rounder
        work, lower = np.zeros((size, size)), np.tri(max(map(len, self.below)))
        for j, (rows, places) in enumerate(analysis.sources):
            work[rows, j] = entries[places]
        diagonal = work.diagonal().tolist()
        self.reciprocals = np.zeros(size)
        self.columns: list[Doubles] = []
        for j, rows in enumerate(self.below):
            check_deadline()
            pivot = Rounded(work.item(j, j), rounder)
            self.reciprocals[j] = cast(Rounded, rule.reciprocal(pivot, Rounded(diagonal[j], rounder))).value
            is_full = len(rows) == size - j - 1
            undivided = work[j + 1 :, j] if is_full else work[rows, j]
            self.columns.append(multiply(undivided, self.reciprocals[j : j + 1]))
            block = np.s_[j + 1 :, j + 1 :] if is_full else np.ix_(rows, rows)
            products = self.columns[j][:, None] * undivided
            products *= lower[: len(rows), : len(rows)]  # the upper triangle is never read, and must not overflow
            work[block] = subtract(work[block], field.columns.round(products))

    def solve(self, rhs: Array) -> Array:
        columns, x = self.field.columns, self.field.to_doubles(rhs)[self.order]
        for j, (rows, column) in enumerate(zip(self.below, self.columns, strict=True)):
            x[rows] = columns.subtract(x[rows], columns.multiply(column, x[j : j + 1]))
        x = columns.multiply(x, self.reciprocals)
        for j in reversed(range(len(x))):
            if len(self.below[j]):  # a sum of single numbers, where MPFR is the faster
                terms = self.field.from_doubles(columns.multiply(self.columns[j], x[self.below[j]]))
                x[j] = (Rounded(x.item(j), self.field.rounder) - terms.sum()).value
        return self.field.from_doubles(x[np.argsort(self.order)])
