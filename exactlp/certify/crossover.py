"""From a nearly optimal interior point to the basis of a vertex."""

import heapq
from collections.abc import Sequence

from gmpy2 import mpq

from exactlp.base.deadline import check_deadline
from exactlp.base.rationals import ONE
from exactlp.base.sparse import SparseVector
from exactlp.certify.basis import AT_LOWER, AT_UPPER, BASIC
from exactlp.problems.program import LinearProgram

_PRIME = 2**61 - 1


def guess_basis(problem: LinearProgram, x: Sequence[mpq], y: Sequence[mpq]) -> list[int]:
    """Near an optimum, a variable either nears a bound or its multiplier nears zero. Their ratio ranks the
    variables; the basis is the first independent ones, and the rest go to their nearer bound."""
    height = problem.shape[0]
    values, multipliers = [*x, *problem.matrix.times(x)], [*problem.reduced_costs(y), *y]
    statuses, ranks = [], []
    for value, multiplier, low, high in zip(values, multipliers, *problem.all_bounds, strict=True):
        gaps = [
            (sign * (value - bound), status)
            for sign, bound, status in ((1, low, AT_LOWER), (-1, high, AT_UPPER))
            if bound is not None
        ]
        gap, status = min(gaps, default=(None, AT_LOWER))
        statuses.append(status)
        if gap is None:
            ranks.append((0, 0))
        else:
            ranks.append((1, abs(multiplier) / gap) if gap > 0 and low != high else (2, abs(multiplier)))
    columns = problem.matrix.columns + [{i: ONE} for i in range(height)]
    for k in _first_independent(columns, sorted(range(len(ranks)), key=ranks.__getitem__), height):
        statuses[k] = BASIC
    return statuses


def _first_independent(columns: list[SparseVector], order: list[int], height: int) -> list[int]:
    """Greedily, modulo a prime. An unlucky prime only makes the guess worse."""
    chosen: list[int] = []
    reducers: list[tuple[int, dict[int, int]]] = []
    step_of: dict[int, int] = {}
    crowding = [0] * height
    for column in columns:
        for i in column:
            crowding[i] += 1
    for k in order:
        if len(chosen) == height:
            break
        check_deadline()
        rest = {
            i: int(v.numerator * pow(int(v.denominator % _PRIME) or 1, -1, _PRIME) % _PRIME)
            for i, v in columns[k].items()
        }
        pending = sorted(step_of[i] for i in rest if i in step_of)
        while pending:
            pivot, reducer = reducers[heapq.heappop(pending)]
            if factor := rest.pop(pivot, 0):
                for i, value in reducer.items():
                    if i not in rest and i in step_of:
                        heapq.heappush(pending, step_of[i])
                    rest[i] = (rest.get(i, 0) - factor * value) % _PRIME
        if rest := {i: value for i, value in rest.items() if value}:
            pivot = min(rest, key=crowding.__getitem__)
            inverse = pow(rest.pop(pivot), -1, _PRIME)
            step_of[pivot] = len(reducers)
            reducers.append((pivot, {i: value * inverse % _PRIME for i, value in rest.items()}))
            chosen.append(k)
    return chosen
