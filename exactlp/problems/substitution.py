"""Writing variables with any bounds in terms of non-negative ones."""

from collections.abc import Sequence
from dataclasses import dataclass

from gmpy2 import mpq

from exactlp.base.rationals import ZERO
from exactlp.base.sparse import SparseVector
from exactlp.problems.program import Bound


@dataclass(frozen=True)
class Substitution:
    """Each old variable is its offset plus its signed new ones: none if it is fixed, two if it is free."""

    offsets: list[mpq]
    origins: list[tuple[int, int]]
    """For each new variable, the old one and the sign."""
    upper: list[Bound]

    @classmethod
    def of(cls, lower: Sequence[Bound], upper: Sequence[Bound]) -> "Substitution":
        offsets: list[mpq] = []
        origins: list[tuple[int, int]] = []
        widths: list[Bound] = []
        for j, (low, high) in enumerate(zip(lower, upper, strict=True)):
            if low is None:
                offsets.append(ZERO if high is None else high)
                origins += [(j, 1), (j, -1)] if high is None else [(j, -1)]
                widths += [None, None] if high is None else [None]
            else:
                offsets.append(low)
                if high is None or low != high:
                    origins.append((j, 1))
                    widths.append(None if high is None else high - low)
        return cls(offsets, origins, widths)

    def columns(self, old: Sequence[SparseVector]) -> list[SparseVector]:
        return [old[j] if sign > 0 else {i: -value for i, value in old[j].items()} for j, sign in self.origins]

    def costs(self, old: Sequence[mpq], sense: int) -> list[mpq]:
        return [old[j] if sign == sense else -old[j] for j, sign in self.origins]

    def restore(self, new: Sequence[mpq]) -> list[mpq]:
        old = list(self.offsets)
        for (j, sign), value in zip(self.origins, new, strict=False):  # slacks may follow
            old[j] += value if sign > 0 else -value
        return old
