"""Applying per-step claims to the iterates of one real run, each taken as the exact rationals that it is."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from exactlp.claims.claim import blaming, statement_of
from exactlp.claims.computing import exactly
from exactlp.claims.real import Undefined, real
from exactlp.claims.relations import All, Relation, Residual, Unmet, first_failure, relation
from exactlp.fields import Field, get_field

ALLOWANCE = 1024
"""An identity fails when its residual passes this many epsilons, relative to its scale."""


@dataclass(frozen=True, eq=False)
class StepClaim:
    id: str
    function: Callable[[Any, Any], Any]
    method: str | None
    statement: str


def step_claim(
    function: Callable[[Any, Any], Any] | None = None, /, *, id: str | None = None, method: str | None = None
) -> Any:
    """Make a claim of `function(before, after)`. With `method`, a catalogue offers it to `solve --audit`."""

    def decorate(function: Callable[[Any, Any], Any]) -> StepClaim:
        return StepClaim(id or function.__name__, function, method, statement_of(function))

    return decorate if function is None else decorate(function)


@dataclass
class Finding:
    id: str
    held: int = 0
    failed: int = 0
    undecided: int = 0
    first_failure: int | None = None
    reason: str | None = None
    """What was false at the first failure."""
    residual: float | None = None
    """The largest relative residual of the claim's identities, if it has any."""


class Auditor:
    """Call it with each iterate in turn."""

    def __init__(self, claims: Sequence[StepClaim], field: Field) -> None:
        self.claims, self.field = claims, field
        self.findings = [Finding(each.id) for each in claims]
        self._allowance = real(ALLOWANCE * field.epsilon)
        self._before: Any = None
        self._count = 0

    def __call__(self, iterate: Any) -> None:
        after = exactly(self.field, iterate)
        if self._count:
            for each, finding in zip(self.claims, self.findings, strict=True):
                self._apply(each, finding, after, getattr(iterate, "k", self._count))
        self._before, self._count = after, self._count + 1

    @property
    def earliest_failure(self) -> Finding | None:
        failures = (finding for finding in self.findings if finding.failed)
        return min(failures, key=lambda finding: finding.first_failure or 0, default=None)

    def note_breakdown(self, step: int, reason: str) -> None:
        """The theory promises that every step can be computed, so one that cannot is a failure too."""
        self.findings.append(Finding("step_exists", held=step - 1, failed=1, first_failure=step, reason=reason))

    def _apply(self, each: StepClaim, finding: Finding, after: Any, step: int) -> None:
        try:
            with blaming(each.id, each.function):
                conclusion = self._loosened(relation(each.function(self._before, after)), finding)
            reason = None if conclusion.holds() else f"{first_failure(conclusion)} is false"
        except Unmet:
            return
        except Undefined as error:
            reason = str(error)
        except ArithmeticError:
            finding.undecided += 1
            return
        finding.held += reason is None
        finding.failed += reason is not None
        if reason and finding.first_failure is None:
            finding.first_failure, finding.reason = step, reason

    def _loosened(self, part: Relation, finding: Finding) -> Relation:
        if isinstance(part, All):
            return All(tuple(self._loosened(each, finding) for each in part.parts))
        if not isinstance(part, Residual):
            return part
        residual = abs(part.left)
        if part.scale:
            finding.residual = max(finding.residual or 0, float((residual / part.scale).approximately()))
        return relation(residual <= self._allowance * part.scale)


def audit(iterates: Iterable[Any], claims: Sequence[StepClaim], field: str | Field) -> list[Finding]:
    """Apply the claims to each consecutive pair of iterates, which are arrays, tuples or dataclasses in the field."""
    auditor = Auditor(claims, get_field(field))
    for iterate in iterates:
        auditor(iterate)
    return auditor.findings
