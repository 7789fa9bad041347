"""A sparse matrix of rationals."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from gmpy2 import mpq

from exactlp.base.rationals import ZERO, to_rational

SparseVector = dict[int, mpq]


def sparse_dot(entries: SparseVector, dense: Sequence[mpq]) -> mpq:
    total = ZERO
    for index, value in entries.items():
        total += value * dense[index]
    return total


def dot(u: Iterable[mpq], v: Iterable[mpq]) -> mpq:
    return sum((a * b for a, b in zip(u, v, strict=True) if a and b), ZERO)


def nonzeros(values: Iterable[mpq]) -> SparseVector:
    return {index: value for index, value in enumerate(values) if value}


@dataclass(frozen=True)
class SparseMatrix:
    """Stored by columns, with no explicit zeros. Treat the dictionaries as read-only."""

    height: int
    columns: list[SparseVector]

    @classmethod
    def from_rows(cls, rows: Sequence[SparseVector], width: int) -> "SparseMatrix":
        return cls(len(rows), cls(width, list(rows)).rows)

    @classmethod
    def from_dense(cls, rows: Iterable[Iterable[object]], width: int) -> "SparseMatrix":
        return cls.from_rows([nonzeros(map(to_rational, row)) for row in rows], width)

    @property
    def shape(self) -> tuple[int, int]:
        return self.height, len(self.columns)

    @property
    def nonzero_count(self) -> int:
        return sum(map(len, self.columns))

    @cached_property
    def rows(self) -> list[SparseVector]:
        rows: list[SparseVector] = [{} for _ in range(self.height)]
        for j, column in enumerate(self.columns):
            for i, value in column.items():
                rows[i][j] = value
        return rows

    def times(self, x: Sequence[mpq]) -> list[mpq]:
        product = [ZERO] * self.height
        for column, factor in zip(self.columns, x, strict=True):
            if factor:
                for i, value in column.items():
                    product[i] += value * factor
        return product

    def transposed_times(self, y: Sequence[mpq]) -> list[mpq]:
        return [sparse_dot(column, y) for column in self.columns]

    def magnitudes(self) -> "SparseMatrix":
        return SparseMatrix(self.height, [{i: abs(value) for i, value in column.items()} for column in self.columns])

    def to_dense(self) -> list[list[mpq]]:
        return [[row.get(j, ZERO) for j in range(len(self.columns))] for row in self.rows]
