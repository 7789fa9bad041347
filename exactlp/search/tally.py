"""What the search has seen."""

from collections import Counter
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import product
from typing import Literal

import numpy as np

from exactlp.base.errors import InputError, Undecided
from exactlp.fields import Field
from exactlp.language.claim import Claim, Instance
from exactlp.language.domains.tape import Tape
from exactlp.reals.computing import EXACT
from exactlp.reals.functions import maximum
from exactlp.reals.margins import Margin, margin
from exactlp.reals.masks import Mask
from exactlp.reals.real import Comparison, Real, Residual
from exactlp.reals.relations import Relation, Word
from exactlp.reals.work import TooCostly
from exactlp.search import limits
from exactlp.search.wording import describe, to_json
from exactlp.verdicts.outcome import Outcome, judge

Origin = Literal["sample", "extra", "small", "chosen", "far"]
"""Only the sample counts as `instances`. An extra one is drawn like it, for the optimiser. A chosen one is pinned, or
proposed by z3. A far one is large, or has huge values."""
Margins = dict[int, Margin]
"""By the place of the statement among those of the claim."""

_PRIME = 2**61 - 1
_FINGERPRINT_ENTRIES = 30


class Counterexample(Exception):
    def __init__(self, outcome: Outcome, tape: Tape | None = None) -> None:
        self.outcome, self.tape = outcome, tape


@dataclass
class Coverage:
    """How far the instances that held have gone."""

    further: int = 0
    """Instances from outside the sample."""
    sizes: set[int] = field(default_factory=set)
    closest: tuple[Margin, Instance] | None = None

    def approach(self, found: Margin, instance: Instance) -> None:
        """Keep it if it is the closest so far. A ratio says more than a difference."""
        best = self.closest[0] if self.closest else None
        if instance and (best is None or (found.is_ratio, found.key) > (best.is_ratio, best.key)):
            self.closest = found, instance


@dataclass
class Tally:
    claim: Claim
    arithmetic: Field = EXACT
    instances: int = 0
    covered: Coverage = field(default_factory=Coverage)
    covered_unhunted: Coverage = field(default_factory=Coverage)
    """Without the stages that only hunt for a counterexample. A proved claim reports this, since they may not run."""
    undecided: int = 0
    doubt: str = ""
    """The shortest account of one of those."""
    is_undefined: bool = False
    """Whether some doubt is more than a tie."""
    rejected: int = 0
    silent: int = 0
    costly: int = 0
    witnesses: int = 0
    """Instances that met the hypotheses and stated something."""
    rejected_size: int = 0
    """The largest size at which a hypothesis about the entries was not met."""
    rounding: int = 0
    largest_rounding: float | None = None
    has_plain_bool: bool = False
    premises: dict[int, bool] = field(default_factory=dict)
    """Whether that of the `implies` on each line has held."""
    array_implications: set[int] = field(default_factory=set)
    """The lines on which it joins two arrays of one shape."""
    is_ambiguous: bool = False
    kept: list[Outcome] = field(default_factory=list)
    """A varied few, on which to check a trace and the lines of a proof."""
    distinct: set[int] = field(default_factory=set)
    _filled: Counter[tuple[str, bool]] = field(default_factory=Counter)

    def is_new(self, instance: Instance) -> bool:
        count = len(self.distinct)
        self.distinct.add(hash(_fingerprint(tuple(instance.values()))))
        return len(self.distinct) > count

    def record(self, outcome: Outcome, tape: Tape | None = None, origin: Origin = "sample") -> Margins:
        """Raises Counterexample if it is one."""
        size, is_drawn = size_of(outcome.instance), origin in ("sample", "extra")
        is_kept = self._keep(outcome, size, "chosen" if origin == "far" else origin)
        if outcome.kind not in ("holds", "fails"):
            self._note_no_answer(outcome, size, is_drawn)
            return {}
        self.instances += origin == "sample"
        self.witnesses += 1
        coverages = [self.covered] if origin == "far" else [self.covered, self.covered_unhunted]
        for coverage in coverages:
            coverage.further += origin != "sample"
            coverage.sizes.add(size)
        if is_kept or size <= limits.LARGEST_KEPT_SIZE:
            self._note_words(outcome)
        if origin != "far":
            self._note_implications(outcome)
        if outcome.kind == "fails":
            raise Counterexample(outcome, tape)
        if self.arithmetic is not EXACT and origin == "sample":
            self._try_in_field(outcome.instance)
        is_measured = origin != "sample" or tape is None or self.instances <= limits.MOST_MEASURED
        return _measured(outcome, coverages) if is_measured else {}

    def _keep(self, outcome: Outcome, size: int, origin: Origin) -> bool:
        """Each kind has a room of its own, so that no stage can crowd out the instances of another."""
        has_stated = outcome.kind in ("holds", "fails") or bool(outcome.transcript.statements)
        if outcome.kind == "costly" or (size > limits.LARGEST_KEPT_SIZE and origin == "chosen" and self.witnesses):
            return False
        if size > limits.LARGEST_KEPT_SIZE:
            rooms = {("large", has_stated): limits.KEPT_LARGE}
        elif has_stated:
            rooms = {(f"size {size}", True): 1, (origin, True): limits.KEPT[origin]}
        else:
            rooms = {(origin, False): limits.KEPT[origin] if origin == "chosen" else limits.KEPT_UNMET}
        room = next((room for room, most in rooms.items() if self._filled[room] < most), None)
        if room:
            self._filled[room] += 1
            self.kept.append(outcome)
        return room is not None

    def _note_no_answer(self, outcome: Outcome, size: int, is_drawn: bool) -> None:
        self.silent += outcome.kind == "silent"
        self.costly += outcome.kind == "costly"
        self.rejected += outcome.kind == "unmet" and is_drawn
        unmet = outcome.transcript.unmet
        if outcome.kind == "unmet" and is_drawn and unmet is not None and not unmet.words():
            self.rejected_size = max(self.rejected_size, size)
        if outcome.kind == "doubt":
            is_tie = isinstance(outcome.doubt, Undecided)
            self.witnesses += is_tie and bool(outcome.transcript.statements)
            if is_drawn or not is_tie:  # the other stages aim at ties
                self._note_doubt(outcome, is_tie)

    def _note_doubt(self, outcome: Outcome, is_tie: bool) -> None:
        self.undecided += 1
        self.is_undefined |= not is_tie
        where = f" at {describe(to_json(outcome.instance))}" if outcome.instance else ""
        account = f"{outcome.doubt}{where}"
        if not self.doubt or len(account) < len(self.doubt):
            self.doubt = account

    def _note_words(self, outcome: Outcome) -> None:
        for event in outcome.transcript.events:
            for leaf in event.relation.leaves():
                self.has_plain_bool |= event.kind == "state" and isinstance(leaf, Word)
                self.is_ambiguous |= leaf.is_mask

    def _note_implications(self, outcome: Outcome) -> None:
        for line, made in outcome.transcript.implications.items():
            for premise, conclusion in (each.parts for each in made if not self.premises.get(line)):
                with suppress(ArithmeticError, InputError, ValueError, TooCostly):
                    self.premises[line] = premise.holds()
                    if isinstance(premise, Mask) and isinstance(conclusion, Mask) and premise.shape == conclusion.shape:
                        self.array_implications.add(line)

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


def _measured(outcome: Outcome, coverages: list[Coverage]) -> Margins:
    parts = outcome.transcript.statements[: limits.MOST_PARTS]
    margins = {place: found for place, part in enumerate(parts) if (found := margin(part))}
    for coverage, found in product(coverages, margins.values()):
        coverage.approach(found, outcome.instance)
    return margins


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


def _fingerprint(value: object) -> Hashable:
    """Enough to tell instances apart. Of a large array it takes a few entries, and of a long number its residues."""
    if isinstance(value, Real):
        return repr(value) if value.q is None else (int(value.q.p % _PRIME), int(value.q.q % _PRIME))
    if isinstance(value, np.ndarray):
        return value.shape, *map(_fingerprint, value.flat[:: 1 + value.size // _FINGERPRINT_ENTRIES])
    return tuple(map(_fingerprint, value)) if isinstance(value, tuple | list) else repr(value)
