"""Which entries of a sparse matrix to pivot on, whatever the units of its rows and columns."""

import heapq
import random
from collections.abc import Mapping

from exactlp.base.deadline import check_deadline


def heaviest_matching(rows: Mapping[int, Mapping[int, float]]) -> dict[int, int]:
    """A different column for each row of a square matrix, with the greatest total weight.

    This is the Hungarian method: each row in turn takes a column, along the chain of displacements that loses least.
    Raises ZeroDivisionError if there is no such choice, for then the matrix is singular.
    """
    column_of: dict[int, int] = {}
    row_of: dict[int, int] = {}
    prices = {j: 0.0 for row in rows.values() for j in row}
    # In their own order, the rows of a band can each displace all that came before.
    for start, row in random.Random(0).sample(list(rows.items()), len(rows)):
        check_deadline()
        # Among equal losses a free column comes first, which ends the search at once.
        frontier = sorted((prices[j] - weight, j in row_of, j, start) for j, weight in row.items())
        losses: dict[int, float] = {}
        taker: dict[int, int] = {}
        while True:
            if not frontier:
                raise ZeroDivisionError
            loss, is_taken, j, i = heapq.heappop(frontier)
            if j in losses:
                continue
            losses[j], taker[j] = loss, i
            if not is_taken:
                break
            displaced = row_of[j]
            given_up = loss + rows[displaced][j] - prices[j]
            for k, weight in rows[displaced].items():
                if k not in losses:
                    heapq.heappush(frontier, (given_up - weight + prices[k], k in row_of, k, displaced))
        for k, reached_at in losses.items():
            prices[k] += loss - reached_at
        while (i := taker[j]) != start:
            row_of[j], column_of[i], j = i, j, column_of[i]
        row_of[j], column_of[start] = start, j
    return column_of
