"""The two-phase simplex method on a dense tableau."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from gmpy2 import mpq

from exactlp.base.errors import Breakdown
from exactlp.base.rationals import ZERO, max_norm
from exactlp.base.sparse import SparseMatrix
from exactlp.fields import Field
from exactlp.fields.arrays import Array
from exactlp.methods import simplex as rules
from exactlp.methods.iterate import FAR, Estimate, LinearSystem, Stop, require_dense_room
from exactlp.methods.tableau import Tableau
from exactlp.problems.program import LinearProgram
from exactlp.problems.standard_form import StandardForm, to_standard_form


@dataclass(frozen=True)
class Vertex:
    k: int
    phase: int
    basis: tuple[int, ...]
    values: Array
    """Of the basic variables."""
    y: Array
    distance: mpq | float
    form: StandardForm
    field: Field
    columns: SparseMatrix
    """Those of the standard form, then the artificial ones."""

    @property
    def x(self) -> list[mpq]:
        """In standard form."""
        basic = dict(zip(self.basis, self.field.exact_vector(self.values), strict=True))
        return [basic.get(j, ZERO) for j in range(len(self.form.c))]

    def estimate(self) -> Estimate:
        return Estimate(*self.form.restore(self.x, self.field.exact_vector(self.y)))

    def system(self) -> LinearSystem:
        return LinearSystem(SparseMatrix(len(self.basis), [self.columns.columns[j] for j in self.basis]))


def simplex(
    problem: LinearProgram, field: Field, tolerance: mpq, *, rule: str = "dantzig", refresh: int = 2
) -> Iterator[Vertex]:
    """Dantzig's rule gives way to Bland's when a basis comes round again, until the point moves.

    If the last vertex is not accepted, the tableau is computed afresh, up to `refresh` times, and phase two goes on.
    """
    form = to_standard_form(problem)
    require_dense_room("the simplex tableau", form.A.height, sum(form.A.shape), field)
    tableau, k = Tableau(field, form.A, form.b, form.c), 0

    def vertex(phase: int, distance: mpq | float = FAR) -> Vertex:
        basis, values = tuple(tableau.basis), tableau.values.copy()
        return Vertex(k, phase, basis, values, tableau.duals(), distance, form, field, tableau.rationals)

    for turn, phase in enumerate([1, 2] + [2] * (refresh if field.bits and tableau.height else 0)):
        if turn > 1:
            tableau.refresh()
        cost_row, bland = tableau.height + (phase == 1), rule == "bland"
        visited: set[frozenset[int]] = set()
        while (phase == 2 or tableau.artificial_rows()) and (
            column := rules.entering(tableau, cost_row, bland)
        ) is not None:
            row = rules.leaving(tableau, column, bland)
            if row is None and phase == 1:  # phase one is bounded, so this reduced cost is noise
                tableau.entries[cost_row, column] = field.number(0)
                continue
            yield vertex(phase)
            if row is None:
                raise Stop("unbounded", "the objective improves without limit along an edge")
            moved = tableau.values[row] > 0
            tableau.pivot(row, column)
            k, basis = k + 1, frozenset(tableau.basis)
            if basis in visited and bland:
                raise Breakdown("rounding made Bland's rule return to a basis")
            if basis in visited:
                bland, visited = True, set()
            elif moved:
                bland = rule == "bland"
                visited = visited if len(visited) < 1000 else set()
            visited.add(basis)
        for row in tableau.artificial_rows():
            yield vertex(phase)
            if field.exact(tableau.values[row]) > min(tolerance, field.exact(tableau.small) ** 2) * (
                1 + max_norm(form.b)
            ):
                raise Stop("infeasible", "phase one ended above zero")
            tableau.values[row] = field.number(0)
            tableau.pivot(row, int(np.argmax(abs(tableau.entries[row, : tableau.width]))))
            k += 1
        if phase == 2:
            yield vertex(2, distance=0)
