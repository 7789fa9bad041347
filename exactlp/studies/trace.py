"""One run, step by step: how far it is from the optimum, how hard its linear system is, and how its lemmas fare."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from exactlp.auditing.audit import Auditor
from exactlp.base.deadline import OutOfTime, time_limit
from exactlp.fields import Field
from exactlp.methods.best_point import measured
from exactlp.methods.iterate import Estimate, Iterate
from exactlp.problems.program import LinearProgram
from exactlp.studies.conditioning import condition
from exactlp.studies.quantities import quantities
from exactlp.studies.reference import Reference, reference_seconds
from exactlp.studies.report import Picture, Study
from exactlp.studies.rows import magnitude_of
from exactlp.studies.steps import StepRow, Trace
from exactlp.studies.tables import Table

_MOST_STEPS = 512
"""Of a longer run, every second step is kept, then every fourth, and so on."""
_MOST_SPANS = 6
"""So many stretches outside the theory are listed in words."""
_COLUMNS = ("step", "error", "primal_residual", "dual_residual", "gap", "condition")


class Tracer:
    """Observes a run for its auditor too. Like the audit, its time does not count towards the limit."""

    def __init__(self, problem: LinearProgram, field: Field, auditor: Auditor, seconds: float | None) -> None:
        self.problem, self.field, self.auditor = problem, field, auditor
        self.truth: Reference | None = None
        with suppress(OutOfTime), time_limit(reference_seconds(seconds)):
            truth = Reference(problem)
            self.is_unique = truth.status == "optimal" and truth.is_unique
            self.truth = truth if truth.status == "optimal" else None
        self.kept: list[StepRow] = []
        self.count, self.stride, self.failed = 0, 1, 0
        self.last: tuple[int, Iterate] | None = None
        self.matrices: set[str] = set()
        self.failures: list[tuple[int, int]] = []
        self.restarts: list[int] = []

    def __call__(self, iterate: Iterate) -> None:
        step = getattr(iterate, "k", self.count)
        self.auditor(iterate)
        self._note_failure(step)
        if self.count and getattr(iterate, "is_start", False):
            self.restarts.append(step)
        self.last = step, iterate
        if self.count % self.stride == 0 and hasattr(iterate, "estimate"):
            with self.auditor.pause:
                self.kept.append(self._row(*self.last))
            self.last = None
        if len(self.kept) > _MOST_STEPS:
            self.kept, self.stride = self.kept[::2], self.stride * 2
        self.count += 1

    def note_breakdown(self, step: int, reason: str) -> None:
        self.auditor.note_breakdown(step, reason)
        self._note_failure(step)

    def _note_failure(self, step: int) -> None:
        before, self.failed = self.failed, sum(finding.failed for finding in self.auditor.findings)
        if self.failed > before:
            first = step
            if self.failures and self.failures[-1][1] >= step - 1:  # the last stretch goes on
                first, _ = self.failures.pop()
            self.failures.append((first, step))

    def _row(self, step: int, iterate: Iterate) -> StepRow:
        watched = quantities(self.field, iterate.watch if isinstance(iterate, Estimate) else None)
        self.matrices.update(name for name, quantity in watched.items() if quantity.is_condition)
        row = StepRow(
            step=step,
            error=None,
            primal_residual=None,
            dual_residual=None,
            gap=None,
            condition=None,
            margins={},
            watch={name: quantity.value for name, quantity in watched.items()},
        )
        with suppress(ArithmeticError):
            point = measured(self.problem, self.field, iterate)
            row["primal_residual"], row["dual_residual"], row["gap"] = map(magnitude_of, point.residuals)
            row["error"] = magnitude_of(self.truth.error_of(point)) if self.truth else None
        with suppress(ArithmeticError):
            if (system := getattr(iterate, "system", None)) and (found := condition(system())):
                row["condition"] = magnitude_of(found)
        return row

    def study(self, title: str, findings: list[str], leak: str | None = None) -> Study[StepRow]:
        rows = self.kept + ([self._row(*self.last)] if self.last else [])
        first, margins = self.auditor.earliest_failure, self.auditor.margins or {}
        for row in rows:
            row["margins"] = {name: found[row["step"]] for name, found in margins.items() if row["step"] in found}
        failure = (first.first_failure or 0, first.id) if first else None
        trace = Trace(rows, self.field, margins, self.matrices, failure, self.failures, self.restarts, leak)
        watched = dict.fromkeys(f"watch:{name}" for row in rows for name in row["watch"])
        table = Table(rows, [*_COLUMNS, *watched])
        return Study(title, table, [*findings, *self._findings()], draw=partial(_draw, trace))

    def _findings(self) -> Iterator[str]:
        if self.failures:
            spans = [str(first) if first == last else f"{first} to {last}" for first, last in self.failures]
            more = " and later" if len(spans) > _MOST_SPANS else ""
            yield f"The steps outside the theory are {', '.join(spans[:_MOST_SPANS])}{more}."
        for step in self.restarts:
            yield f"At step {step} the method starts again."
        if self.matrices:
            yield f"Of a watched matrix, the condition number is given: {', '.join(sorted(self.matrices))}."
        if not self.truth:
            yield "No optimum is known, so no error is."
        elif self.is_unique:
            yield "The error is in x."
        else:
            yield "The error is in the objective, as the optimum is not unique."


def _draw(trace: Trace) -> Iterator[Picture]:
    from exactlp.studies.figures.trace import trace_picture

    if trace.rows:
        yield trace_picture(trace)
