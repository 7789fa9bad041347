"""Step claims, and their findings along a run. Each iterate is taken as the exact rationals that it is."""

from collections.abc import Callable, Iterable, Sequence
from copy import copy
from dataclasses import dataclass
from typing import Any, TypeAlias, cast, overload

import numpy as np

from exactlp.auditing.batches import Batch
from exactlp.base.deadline import Pause
from exactlp.base.flint_support import precision
from exactlp.fields import Field, get_field
from exactlp.language.blame import blaming
from exactlp.language.claim import statement_of
from exactlp.language.reading.reader import Reader
from exactlp.reals.computing import exactly, tuple_like
from exactlp.reals.expression import START_BITS
from exactlp.reals.margins import margin
from exactlp.reals.real import Residual, real
from exactlp.reals.relations import All, Relation, Statement, first_failure
from exactlp.reals.signs import Undefined
from exactlp.reals.transcript import Transcript
from exactlp.reals.unknowns import Outside
from exactlp.reals.work import TooCostly

ALLOWANCE = 1024
"""An identity fails when its residual passes this many epsilons, relative to its scale."""
_BATCH_ENTRIES = 40_000
"""A batch holds about so many entries of an iterate's longest array, which bounds its memory."""
_LEAST_LENGTH = 100
"""A shorter array counts as this long, which bounds the steps in a batch."""
_LARGEST_LOG = 700
"""Of a margin, so that it fits in a double."""

StepFunction: TypeAlias = Callable[[Any, Any], Statement]
"""Takes two iterates, whose numbers have been made exact. Their attributes are the method's own."""


@dataclass(frozen=True, eq=False)
class StepClaim:
    """Made by the `step_claim` decorator."""

    id: str
    function: StepFunction
    method: str | Callable[..., object] | None
    statement: str


@overload
def step_claim(function: StepFunction, /) -> StepClaim: ...
@overload
def step_claim(
    *, id: str | None = None, method: str | Callable[..., object] | None = None
) -> Callable[[StepFunction], StepClaim]: ...
def step_claim(
    function: StepFunction | None = None,
    /,
    *,
    id: str | None = None,
    method: str | Callable[..., object] | None = None,
) -> StepClaim | Callable[[StepFunction], StepClaim]:
    """Make a claim of `function(before, after)`. With `method`, a name or your own function, `--audit` applies it."""

    def decorate(function: StepFunction) -> StepClaim:
        made = StepClaim(id or function.__name__, function, method, statement_of(function))
        if callable(method):  # kept on the method, so that it goes wherever the method goes
            known = vars(method).get("step_claims", [])
            vars(method)["step_claims"] = [*(each for each in known if each.id != made.id), made]
        return made

    return decorate if function is None else decorate(function)


@dataclass
class Finding:
    """How one step claim fared along a run."""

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
    """Call it with each iterate in turn. Steps are judged in batches, at the latest when the findings are read."""

    def __init__(self, claims: Sequence[StepClaim], field: Field, *, margins: bool = False) -> None:
        self.claims, self.field = claims, field
        self.margins: dict[str, dict[int, float]] | None = {each.id: {} for each in claims} if margins else None
        """At each step, the share of its bound that a claim uses: past 1, it fails."""
        self._findings = [Finding(each.id) for each in claims]
        self._allowance = real(ALLOWANCE * field.epsilon)
        self._waiting: list[tuple[int, object]] = []
        self._count = self._room = 0
        reader = Reader(is_strict=False)
        self._read = {each: cast(StepFunction, reader.admitted(each.function)) for each in self.claims}
        self.pause = Pause()
        """Auditing is no part of a run's time."""

    def __call__(self, iterate: object) -> None:
        with self.pause:
            self._take(iterate)

    def _take(self, iterate: object) -> None:
        if not self._count:
            parts = [iterate, *(iterate if isinstance(iterate, tuple) else getattr(iterate, "__dict__", {}).values())]
            longest = max((len(part) for part in parts if isinstance(part, np.ndarray | list)), default=1)
            self._room = max(2, _BATCH_ENTRIES // max(longest, _LEAST_LENGTH))
        self._waiting.append((getattr(iterate, "k", self._count), _snapshot(iterate)))
        self._count += 1
        if len(self._waiting) > self._room:
            self._flush()

    @property
    def findings(self) -> list[Finding]:
        with self.pause:
            self._flush()
        return self._findings

    @property
    def earliest_failure(self) -> Finding | None:
        failures = (finding for finding in self.findings if finding.failed)
        return min(failures, key=lambda finding: finding.first_failure or 0, default=None)

    def note_breakdown(self, step: int, reason: str) -> None:
        """The theory promises that every step can be computed, so one that cannot is a failure too."""
        self.findings.append(Finding("step_exists", held=max(0, step - 1), failed=1, first_failure=step, reason=reason))

    def _flush(self) -> None:
        waiting, self._waiting = self._waiting, self._waiting[-1:]
        if len(waiting) < 2:
            return
        steps, iterates = zip(*waiting, strict=True)
        batch, exact = Batch(iterates, self.field, self._allowance), dict[int, object]()
        with precision(START_BITS):
            for each, finding in zip(self.claims, self._findings, strict=False):
                held, skipped = batch.decide(self._read[each]) if self.margins is None else ((), ())
                finding.held += len(held)
                for k in sorted(set(range(1, len(steps))).difference(held, skipped)):
                    exact |= {j: exactly(self.field, iterates[j]) for j in (k - 1, k) if j not in exact}
                    self._apply(each, finding, exact[k - 1], exact[k], steps[k])

    def _apply(self, each: StepClaim, finding: Finding, before: object, after: object, step: int) -> None:
        transcript = Transcript()
        try:
            with blaming(each.id, each.function):
                try:
                    transcript.record(lambda: self._read[each](before, after), {})
                except Outside:
                    (transcript := Transcript()).record(lambda: each.function(before, after), {})
            if transcript.doubt:
                raise transcript.doubt
            if not transcript.statements:
                return
            conclusion = self._loosened(All(transcript.statements), finding)
            reason = None if conclusion.holds() else f"{first_failure(conclusion)} is false"
            if self.margins is not None and (found := margin(conclusion)) and found.rank == 1:
                self.margins[each.id][step] = float(np.exp(min(found.value, _LARGEST_LOG)))
        except Undefined as error:
            reason = str(error)
        except (ArithmeticError, TooCostly):
            finding.undecided += 1
            return
        if reason is None:
            finding.held += 1
        else:
            finding.failed += 1
        if reason and finding.first_failure is None:
            finding.first_failure, finding.reason = step, reason

    def _loosened(self, part: Relation, finding: Finding) -> Relation:
        if part.op == "and":
            return All([self._loosened(each, finding) for each in part.parts])
        if not isinstance(part, Residual):
            return part
        residual = abs(part.left)
        if part.scale:
            finding.residual = max(finding.residual or 0, float((residual / part.scale).approximately(64)))
        return residual <= self._allowance * part.scale


def _snapshot(iterate: object) -> object:
    """A method may go on to change its arrays in place."""
    if isinstance(iterate, np.ndarray | list):
        return iterate.copy()
    if isinstance(iterate, tuple):
        return tuple_like(iterate, list(map(_snapshot, iterate)))
    is_ours = type(iterate).__module__.startswith("exactlp.methods.") and hasattr(iterate, "k")
    if is_ours or not hasattr(iterate, "__dict__"):  # ours are immutable
        return iterate
    twin = copy(iterate)
    vars(twin).update(
        {
            name: _snapshot(value)
            for name, value in vars(iterate).items()
            if isinstance(value, np.ndarray | list | tuple)
        }
    )
    return twin


def audit(iterates: Iterable[object], claims: Sequence[StepClaim], field: str | Field) -> list[Finding]:
    """Apply the claims to each consecutive pair of iterates, which are arrays, tuples or dataclasses in the field."""
    auditor = Auditor(claims, get_field(field))
    for iterate in iterates:
        auditor(iterate)
    return auditor.findings
