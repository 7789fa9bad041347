"""Runs of the predictor-corrector method."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

from gmpy2 import mpq

from exactlp.fields import Field
from exactlp.fields.arrays import Array
from exactlp.fields.mixed import mixed_matrix
from exactlp.methods.iterate import FAR, Estimate, Iterate, LinearSystem, Stop, require_exact_room
from exactlp.methods.predictor_corrector import System
from exactlp.problems.program import LinearProgram
from exactlp.problems.standard_form import StandardForm, to_standard_form

_PATIENCE = 30
_REFINEMENTS = 8


@dataclass(frozen=True)
class InteriorIterate:
    k: int
    x: Array
    y: Array
    z: Array
    distance: mpq
    form: StandardForm
    field: Field

    @property
    def bounded(self) -> tuple[int, ...]:
        return tuple(j for j, bound in enumerate(self.form.upper) if bound is not None)

    def estimate(self) -> Estimate:
        x = self.field.exact_vector(self.x[: len(self.form.c)])
        return Estimate(*self.form.restore(x, self.field.exact_vector(self.y)))

    def system(self) -> LinearSystem:
        x, z, n = self.field.exact_vector(self.x), self.field.exact_vector(self.z), len(self.form.c)
        inverse = [v / u for u, v in zip(x, z, strict=True)]
        for j, more in zip(self.bounded, inverse[n:], strict=True):
            inverse[j] += more
        return LinearSystem(self.form.A, [1 / value for value in inverse[:n]])


def predictor_corrector(
    problem: LinearProgram, field: Field, tolerance: mpq, *, factor: Field | None = None, refine: int = _REFINEMENTS
) -> Iterator[Iterate]:
    form = to_standard_form(problem, keep_upper_bounds=True)
    require_exact_room(form.A.height, field)
    if not form.c:
        yield Estimate(*form.restore([], []))
        return
    system = System(form, field, tolerance, mixed_matrix(field, form.A, factor), refine)
    point, best, best_at = system.start(), FAR, 0
    for k in count():
        residuals = system.residuals(point)
        distance = field.exact(system.distance(point, residuals))
        yield InteriorIterate(k, *point, distance, form, field)
        system.detect_no_optimum(point, residuals)
        if distance * mpq(100, 99) < best:
            best, best_at = distance, k
        if k - best_at >= _PATIENCE:
            raise Stop("stalled", f"no progress in {_PATIENCE} iterations")
        point = system.step(point, residuals)
