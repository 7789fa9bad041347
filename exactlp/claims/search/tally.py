"""What the search has seen."""

from dataclasses import dataclass, field

import numpy as np

from exactlp.base.errors import InputError, Undecided
from exactlp.claims.domains.tape import Tape
from exactlp.claims.exact.computing import EXACT
from exactlp.claims.exact.functions import maximum
from exactlp.claims.exact.real import Comparison, Real, Residual
from exactlp.claims.exact.relations import Relation, Word
from exactlp.claims.search.margins import Margin, margin
from exactlp.claims.search.optimiser import Counterexample, Probe
from exactlp.claims.search.wording import describe, to_json
from exactlp.claims.statements.claim import Claim, Instance
from exactlp.claims.statements.outcome import Outcome, judge
from exactlp.fields import Field

_MOST_MARGINS = 600
_MOST_PARTS = 12


@dataclass
class Tally:
    claim: Claim
    arithmetic: Field
    instances: int = 0
    further: int = 0
    """Instances past the sample: pinned, far out, or proposed by z3."""
    undecided: int = 0
    doubt: str = ""
    is_undefined: bool = False
    """Whether some doubt is more than a tie."""
    rejected: int = 0
    silent: int = 0
    costly: int = 0
    witnesses: int = 0
    sizes: set[int] = field(default_factory=set)
    rejected_size: int = 0
    """The largest size at which a hypothesis about the entries was not met."""
    rounding: int = 0
    largest_rounding: float | None = None
    python_states: bool = False
    python_assumes: bool = False
    is_ambiguous: bool = False
    probes: dict[int, list[Probe]] = field(default_factory=dict)
    closest: tuple[Margin, Instance] | None = None
    kept: list[Outcome] = field(default_factory=list)
    """A varied few, on which to check a trace and the lines of a proof."""
    distinct: set[int] = field(default_factory=set)

    def is_new(self, instance: Instance) -> bool:
        count = len(self.distinct)
        self.distinct.add(hash(_fingerprint(tuple(instance.values()))))
        return len(self.distinct) > count

    def record(self, outcome: Outcome, tape: Tape | None = None, *, is_further: bool = False) -> None:
        """Raises Counterexample if it is one."""
        kind, size, transcript = outcome.kind, size_of(outcome.instance), outcome.transcript
        self.python_assumes |= any(hypothesis.words() for hypothesis in transcript.hypotheses)
        self.silent += kind == "silent"
        self.costly += kind == "costly"
        self.rejected += kind == "unmet"
        if kind == "unmet" and transcript.unmet is not None and not transcript.unmet.words() and not is_further:
            self.rejected_size = max(self.rejected_size, size)
        if kind == "doubt" and outcome.doubt:
            is_tie = isinstance(outcome.doubt, Undecided)
            self.witnesses += is_tie and bool(transcript.statements)
            if not (is_tie and is_further):
                self.undecided, self.is_undefined = self.undecided + 1, self.is_undefined or not is_tie
                where = f" at {describe(to_json(outcome.instance))}" if outcome.instance else ""
                self.doubt = min(filter(None, (self.doubt, f"{outcome.doubt}{where}")), key=len)
        if kind not in ("holds", "fails"):
            self.kept += [outcome] * (kind != "costly" and (is_further or len(self.kept) < 4) and size <= 64)
            return
        self.instances += not is_further
        self.further += is_further
        self.witnesses += 1
        if len(self.kept) < 60 and size <= 64 and (is_further or len(self.kept) < 10 or size not in self.sizes):
            self.kept.append(outcome)
        self.sizes.add(size)
        for event in transcript.events:
            for leaf in event.relation.leaves() if size <= 64 else ():
                self.python_states |= event.kind == "state" and isinstance(leaf, Word)
                self.is_ambiguous |= leaf.is_mask
        if kind == "fails":
            raise Counterexample(outcome, tape)
        if self.arithmetic is not EXACT and not is_further:
            self._try_in_field(outcome.instance)
        if self.witnesses <= _MOST_MARGINS or is_further or tape is None:
            self._measure(outcome, tape if size <= 64 else None)

    def _measure(self, outcome: Outcome, tape: Tape | None) -> None:
        for index, part in enumerate(outcome.transcript.statements[:_MOST_PARTS]):
            if found := margin(part):
                self.approach(found, outcome.instance)
                if tape is not None:
                    self.probes.setdefault(index, []).append(Probe(tape, found, []))

    def approach(self, found: Margin, instance: Instance) -> None:
        if instance and (
            self.closest is None or (found.is_ratio, found.key) > (self.closest[0].is_ratio, self.closest[0].key)
        ):
            self.closest = found, instance

    def _try_in_field(self, instance: Instance) -> None:
        """The claim holds here rigorously, so whatever goes wrong in the field under test is rounding."""
        try:
            outcome = judge(self.claim, instance, self.arithmetic)
        except InputError:
            self.rounding += 1
            return
        if outcome.kind in ("holds", "costly") or isinstance(outcome.doubt, Undecided):  # wide intervals cannot say
            return
        self.rounding += 1
        if outcome.kind == "fails" and (size := _relative_miss(outcome.smallest_failure)) is not None:
            self.largest_rounding = max(self.largest_rounding or 0, size)


def size_of(value: object) -> int:
    """The longest side of any array in it."""
    if isinstance(value, np.ndarray):
        return max(value.shape, default=0)
    parts = value.values() if isinstance(value, dict) else value if isinstance(value, tuple) else ()
    return max(map(size_of, parts), default=0)


def _relative_miss(failure: Relation) -> float | None:
    if not isinstance(failure, Comparison):
        return None
    left, right = failure.left, failure.right
    try:
        size = maximum(abs(left), abs(right), failure.scale if isinstance(failure, Residual) else 0)
        return float((abs(left - right) / size).approximately()) if size.approximately() else 0.0
    except ArithmeticError:
        return None


def _fingerprint(value: object) -> object:
    if isinstance(value, Real):
        return str(value.q) if value.q is not None else repr(value)
    if isinstance(value, np.ndarray):
        return (
            str([entry.q for entry in value.flat])
            if value.dtype == object and value.size < 12
            else _fingerprint(list(value.flat[:: 1 + value.size // 30]))
        )
    return tuple(map(_fingerprint, value)) if isinstance(value, tuple | list) else repr(value)
