"""From a claim to its verdict."""

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from itertools import product
from random import Random
from typing import Any

import numpy as np

from exactlp.base.errors import InputError, Undecided
from exactlp.claims.claim import Claim, Instance
from exactlp.claims.computing import EXACT
from exactlp.claims.margins import confirmed_ratio, margin
from exactlp.claims.optimiser import Counterexample, Optimiser, Probe
from exactlp.claims.real import Real, maximum, real
from exactlp.claims.relations import All, Comparison, Relation, Residual, Unmet, first_failure
from exactlp.claims.sampling import sample, simplified
from exactlp.claims.tape import Draw, Tape
from exactlp.fields import Field, get_field

_MOST_ENUMERATED = 2500
_ATTEMPTS_PER_EXAMPLE = 25
_KEPT_SAMPLES = 400
_SHARPNESS_PROBES = 2500


@dataclass
class Report:
    """docs/claims.md explains each field."""

    id: str
    expected: str
    verdict: str = "undecided"
    instances: int = 0
    undecided: int = 0
    counterexample: dict[str, Any] | None = None
    sharpness: float | None = None
    witness: dict[str, Any] | None = None
    rounding: int = 0
    largest_rounding: float | None = None
    reason: str = ""
    note: str = ""

    @property
    def as_expected(self) -> bool:
        return self.verdict == "refuted" if self.expected == "refuted" else self.verdict in ("proved", "passed")

    def to_json(self) -> dict[str, Any]:
        return asdict(self) | {"as_expected": self.as_expected}

    def __repr__(self) -> str:
        where = f" at {describe(self.counterexample)}" if self.counterexample else ""
        return f"{self.id}: {self.verdict}{where} ({self.reason})"


def describe(instance: dict[str, Any]) -> str:
    return ", ".join(f"{name} = {str(value).replace(chr(39), '')}" for name, value in instance.items())


def verify(
    claim: Claim, *, examples: int = 200, seed: int = 0, field: str | Field | None = None, sharpness: bool = False
) -> Report:
    """Sample, optimise and, where that is possible, prove. The same arguments give the same report."""
    if examples < 1:
        raise InputError("the number of examples must be at least 1")
    chosen = EXACT if field is None else get_field(field)
    return _Examination(claim, chosen if claim.uses_field else EXACT, Random(f"{seed} {claim.id}")).run(
        examples, sharpness
    )


class _Examination:
    def __init__(self, claim: Claim, field: Field, random: Random) -> None:
        self.claim, self.field, self.random = claim, field, random
        self.report = Report(claim.id, "refuted" if claim.refuted else "holds", note=claim.note)
        self.samples: dict[int, list[Probe]] = {}
        self.seen: set[int] = set()
        self.repeats_to_skip = self.budget = 0
        self.doubt = ""

    def run(self, examples: int, sharpness: bool) -> Report:
        report = self.report
        if (everything := self._enumeration()) is not None:
            return self._exhaust(everything, sharpness)
        self.budget = max(3 * self.claim.probes, _SHARPNESS_PROBES) if sharpness else self.claim.probes
        self.repeats_to_skip = 5 * examples
        failure = sample(
            self.claim,
            self.random,
            _ATTEMPTS_PER_EXAMPLE * examples + 200,
            self._visit,
            self._fails,
            lambda: report.instances >= examples or report.undecided > 20,
        )
        try:
            if failure is not None:
                raise Counterexample(failure)
            self._optimise(sharpness)
        except Counterexample as found:
            return self._refute(self.claim.instance(Draw(simplified(found.tape, self._still_fails))))
        if self._prove():
            report.undecided = 0
            return self._conclude("proved", "for all values, by algebra and intervals")
        if report.undecided:
            return self._conclude("undecided", self.doubt)
        if report.instances < examples:
            return self._conclude(
                "undecided", f"only {report.instances} of the {examples} instances wanted met the hypotheses"
            )
        return self._conclude("passed", f"no counterexample in {report.instances} instances")

    def _enumeration(self) -> Iterator[Instance] | None:
        ranges = []
        for strategy in self.claim.strategies.values():
            interval = getattr(strategy, "interval", None)
            if not (interval and interval.whole) or interval.low is None or interval.high is None:
                return None
            ranges.append(range(int(interval.low.p), int(interval.high.p) + 1))
        if math.prod(each.stop - each.start for each in ranges) > _MOST_ENUMERATED:
            return None
        return (dict(zip(self.claim.strategies, map(real, values), strict=True)) for values in product(*ranges))

    def _exhaust(self, instances: Iterator[Instance], sharpness: bool) -> Report:
        tightest = []
        for instance in instances:
            try:
                conclusion = self.claim.evaluate(instance)[1]
                if not conclusion.holds():
                    self.report.instances += 1
                    return self._refute(instance)
                self.report.instances += 1
                self._holds_in_field(instance)
                if sharpness and instance and (found := margin(conclusion)) and found.is_ratio:
                    tightest.append((found, instance))
            except Unmet:
                continue
            except ArithmeticError as error:
                self._note_doubt(instance, error)
        if tightest:
            found, instance = max(tightest, key=lambda pair: pair[0].key)
            self.report.sharpness, self.report.witness = confirmed_ratio(found), _to_json(instance)
        if self.report.undecided or not self.report.instances:
            return self._conclude("undecided", self.doubt or "no instance meets the hypotheses")
        count = self.report.instances
        return self._conclude(
            "proved", f"all {count} cases computed" if self.claim.strategies else "one finite computation"
        )

    def _visit(self, instance: Instance, tape: Tape) -> bool:
        fingerprint = hash(_fingerprint(tuple(instance.values())))
        if fingerprint in self.seen and self.repeats_to_skip:
            self.repeats_to_skip -= 1
            raise Unmet
        self.seen.add(fingerprint)
        try:
            conclusion = self.claim.evaluate(instance)[1]
            holds = conclusion.holds()
        except ArithmeticError as error:
            self._note_doubt(instance, error)
            return False
        self.report.instances += 1
        if holds:
            self._holds_in_field(instance)
            if self.budget:
                self._keep(conclusion, tape)
        return not holds

    def _holds_in_field(self, instance: Instance) -> None:
        """The claim holds here rigorously, so whatever goes wrong in the field under test is rounding."""
        if self.field is EXACT:
            return
        try:
            conclusion = self.claim.evaluate(instance, self.field)[1]
            if conclusion.holds():
                return
            size = _relative_miss(first_failure(conclusion))
            if size is not None:
                self.report.largest_rounding = max(self.report.largest_rounding or 0, size)
        except Undecided:  # the field's intervals were too wide to say
            return
        except (ArithmeticError, Unmet, InputError):
            pass
        self.report.rounding += 1

    def _keep(self, conclusion: All, tape: Tape) -> None:
        for index, part in enumerate(conclusion.parts[:12]):
            if found := margin(part):
                kept = self.samples.setdefault(index, [])
                kept.append(Probe(tape, found, []))
                if len(kept) > 2 * _KEPT_SAMPLES:
                    kept.sort(key=lambda probe: probe.margin.key, reverse=True)
                    del kept[_KEPT_SAMPLES:]

    def _optimise(self, sharpness: bool) -> None:
        best = [
            Optimiser(self.claim, part, self.random).search(samples, self.budget // len(self.samples))
            for part, samples in self.samples.items()
        ]
        ratios = [probe for probe in best if probe.margin.is_ratio]
        if sharpness and ratios:
            tightest = max(ratios, key=lambda probe: probe.margin.key)
            self.report.sharpness = confirmed_ratio(tightest.margin)
            self.report.witness = _to_json(self.claim.instance(Draw(tightest.tape)))

    def _prove(self) -> bool:
        if self.claim.uses_field or not all(getattr(each, "interval", None) for each in self.claim.strategies.values()):
            return False
        from exactlp.claims.proving import prove  # sympy takes long to load

        return prove(self.claim)

    def _fails(self, instance: Instance) -> bool:
        try:
            return not self.claim.evaluate(instance)[1].holds()
        except (Unmet, ArithmeticError):
            return False

    def _still_fails(self, tape: Tape) -> Tape | None:
        draw = Draw(tape)
        try:
            return draw.tape if self._fails(self.claim.instance(draw)) else None
        except (Unmet, ArithmeticError):
            return None

    def _refute(self, instance: Instance) -> Report:
        conclusion = self.claim.evaluate(instance)[1]
        if conclusion.holds():
            return self._conclude(
                "undecided", "it failed once and then held at the same instance; is it deterministic?"
            )
        self.report.counterexample = _to_json(instance)
        return self._conclude("refuted", f"{first_failure(conclusion)} is false")

    def _note_doubt(self, instance: Instance, error: ArithmeticError) -> None:
        self.report.undecided += 1
        where = f" at {describe(_to_json(instance))}" if instance else ""
        self.doubt = min(filter(None, (self.doubt, f"{error}{where}")), key=len)

    def _conclude(self, verdict: str, reason: str) -> Report:
        self.report.verdict, self.report.reason = verdict, reason
        return self.report


def _relative_miss(failure: Relation) -> float | None:
    if not isinstance(failure, Comparison):
        return None
    left, right = failure.left, failure.right
    size = maximum(abs(left), abs(right), failure.scale if isinstance(failure, Residual) else 0)
    return float((abs(left - right) / size).approximately()) if size else 0.0


def _fingerprint(value: Any) -> Any:
    if isinstance(value, Real):
        return (int(value.q.p), int(value.q.q)) if value.q is not None else repr(value)
    if isinstance(value, np.ndarray | tuple | list):
        return tuple(map(_fingerprint, value))
    return repr(value)


def _to_json(value: Any) -> Any:
    if isinstance(value, dict):
        return {str(name): _to_json(item) for name, item in value.items() if item is not None}
    if hasattr(value, "_asdict"):
        return _to_json(value._asdict())
    if isinstance(value, np.ndarray | list | tuple):
        return [_to_json(item) for item in value]
    return str(value.q if isinstance(value, Real) and value.q is not None else value)
