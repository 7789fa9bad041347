"""The exact optima that a run is measured against: of the problem, and of its data as a field rounds them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, lru_cache

from gmpy2 import mpq

from exactlp.base.rationals import ZERO
from exactlp.base.sparse import SparseMatrix
from exactlp.certify.certificate import in_order
from exactlp.certify.exact import solve_exactly
from exactlp.fields import Field
from exactlp.fields.settings import default_settings
from exactlp.methods.best_point import Measured
from exactlp.problems.elimination import Elimination
from exactlp.problems.program import Bound, LinearProgram
from exactlp.studies.subjects import Subject

_LEAST_SECONDS = 60


class Reference:
    @default_settings()
    def __init__(self, problem: LinearProgram) -> None:
        self.problem = problem
        certificate, self.repairs = solve_exactly(problem)
        self.status, self.objective = certificate.status, certificate.objective or ZERO
        self.x = in_order(problem.column_names, certificate.x)
        self.y = in_order(problem.row_names, certificate.y)

    @cached_property
    @default_settings()
    def is_unique(self) -> bool:
        """Whether x is a vertex, and no optimal point leaves any bound that x touches."""
        problem, width = self.problem, len(self.x)
        values = self.x + problem.matrix.times(self.x)
        multipliers = problem.reduced_costs(self.y) + self.y
        lower, upper = problem.all_bounds
        away = [0] * len(values)
        for k, (value, multiplier) in enumerate(zip(values, multipliers, strict=True)):
            if multiplier:  # by complementary slackness, every optimum touches this bound
                lower[k] = upper[k] = value
            away[k] = int(value == lower[k]) - int(value == upper[k])
        if not self._is_vertex([value in (low, high) for value, low, high in zip(values, lower, upper, strict=True)]):
            return False
        if not any(away):
            return True
        prices = problem.matrix.transposed_times(away[width:])
        face = replace(
            problem,
            cost=[sign + price for sign, price in zip(away, prices, strict=False)],
            lower=lower[:width],
            upper=upper[:width],
            row_lower=lower[width:],
            row_upper=upper[width:],
            maximize=True,
        )
        return bool(solve_exactly(face).certificate.objective == face.objective(self.x))

    def error_of(self, point: Measured) -> mpq:
        return self.error_at(point.x)

    def error_at(self, x: Sequence[mpq]) -> mpq:
        """In x, or in the objective where the optimum is not unique."""
        return distance(x, self.x) if self.is_unique else abs(self.problem.objective(x) - self.objective)

    def _is_vertex(self, touches: list[bool]) -> bool:
        width = len(self.x)
        loose = {j for j in range(width) if not touches[j]}
        if all(self.x[j] for j in loose):  # a basic solution is one, unless a free variable rests at zero
            return True
        rows = [row for row, tight in zip(self.problem.matrix.rows, touches[width:], strict=True) if tight]
        kept = [{j: value for j, value in row.items() if j in loose} for row in rows]
        return len(Elimination(kept, width).steps) == len(loose)


@lru_cache(maxsize=16)
def reference_of(subject: Subject, field: Field | None = None) -> Reference:
    return Reference(subject.problem() if field is None else rounded(subject.problem(), field.for_run()))


def reference_seconds(time_limit: float | None) -> float | None:
    """The time allowed for the exact optima, which a short limit on the run does not cut."""
    return time_limit and max(time_limit, _LEAST_SECONDS)


def distance(u: Sequence[mpq], v: Sequence[mpq]) -> mpq:
    return max((abs(a - b) for a, b in zip(u, v, strict=True)), default=ZERO)


def rounded(problem: LinearProgram, field: Field) -> LinearProgram:
    """The LP whose data is what the field makes of this one's."""

    def nearest(value: Bound) -> mpq:
        return value and field.exact(field.from_rational(value))

    columns = [{i: new for i, old in column.items() if (new := nearest(old))} for column in problem.matrix.columns]
    return replace(
        problem,
        matrix=SparseMatrix(problem.shape[0], columns),
        cost=list(map(nearest, problem.cost)),
        lower=list(map(nearest, problem.lower)),
        upper=list(map(nearest, problem.upper)),
        row_lower=list(map(nearest, problem.row_lower)),
        row_upper=list(map(nearest, problem.row_upper)),
        constant=nearest(problem.constant),
    )
