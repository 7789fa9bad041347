"""The pivot rules of the simplex method."""

import numpy as np

from exactlp.methods.tableau import Tableau


def entering(tableau: Tableau, cost_row: int, bland: bool) -> int | None:
    """Dantzig takes the most negative reduced cost, Bland the first negative one."""
    while True:
        costs = tableau.entries[cost_row, : tableau.width]
        negative = np.flatnonzero(costs < 0)
        if not len(negative):
            return None
        column = int(negative[0 if bland else np.argmin(costs[negative])])
        if not tableau.discard_if_noise(cost_row, column):
            return column


def leaving(tableau: Tableau, column: int, bland: bool) -> int | None:
    """The ratio test. Among ties Bland takes the first variable, and Dantzig the largest pivot."""
    while True:
        rates = tableau.entries[: tableau.height, column]
        rows = np.flatnonzero(rates > 0)
        if not len(rows):
            return None
        longest = ((tableau.values[rows] + tableau.value_noise[rows]) / rates[rows]).min()
        ties = rows[tableau.values[rows] / rates[rows] <= longest].tolist()
        row: int = min(ties, key=lambda i: tableau.basis[i] if bland else -rates[i])
        if not tableau.discard_if_noise(row, column):
            return row
