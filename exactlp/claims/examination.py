"""From a claim to its verdict: sample, search, prove, and check the proof."""

import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import product
from random import Random
from typing import Literal

from exactlp.base.deadline import OutOfTime
from exactlp.base.errors import InputError, Undecided
from exactlp.claims import checking
from exactlp.claims.agreement import disagreement
from exactlp.claims.domains.tape import Draw, NeedsHypothesis, Tape
from exactlp.claims.exact.computing import EXACT
from exactlp.claims.exact.real import real
from exactlp.claims.exact.unknowns import Opaque
from exactlp.claims.memory import Memory
from exactlp.claims.proof.prover import Prover
from exactlp.claims.proof.record import Proof
from exactlp.claims.proof.sizes import least_sizes
from exactlp.claims.report import Report, Scope, Verdict
from exactlp.claims.search.margins import confirmed_ratio
from exactlp.claims.search.optimiser import Counterexample
from exactlp.claims.search.sampling import sample
from exactlp.claims.search.shrinking import Shrinker
from exactlp.claims.search.stages import Search
from exactlp.claims.search.tally import Tally
from exactlp.claims.search.wording import describe, to_json
from exactlp.claims.statements.blame import blaming
from exactlp.claims.statements.claim import Claim, Instance
from exactlp.claims.statements.outcome import Outcome, is_random, judge
from exactlp.claims.statements.trace import Trace
from exactlp.fields import Field

_MOST_ENUMERATED = 2500
_SHARPNESS_PROBES = 2500
_EARLY_PROBES = 300
"""Spent before the prover is asked, which takes longest over what is false."""
_LINE_SAMPLES = 16
"""The lines of a proof that has no gap are tried at every second of so many of the cheapest instances."""
_PYTHON = "Python decided it, with a plain bool"
_AMBIGUOUS = "; note that |, ~ and != join whole statements about arrays: for entry by entry, write (...).all()"


def blank_report(claim: Claim) -> Report:
    home = sys.modules.get(claim.function.__module__)
    topic = (getattr(home, "__file__", None) or "").replace("\\", "/").rpartition("/")[2].removesuffix(".py")
    expected = "refuted" if claim.refuted else "holds"
    return Report(claim.id, expected, note=claim.note, statement=claim.statement, source=claim.source, topic=topic)  # type: ignore[arg-type]


class Examination:
    def __init__(
        self,
        claim: Claim,
        field: Field,
        seed: int | str,
        examples: int,
        *,
        sharpness: bool = False,
        stages: Literal["sample", "search", "all"] = "all",
        memory: Memory | None = None,
        publish: Callable[[Report], None] = lambda _: None,
    ) -> None:
        self.claim, self.examples, self.sharpness, self.stages = claim, examples, sharpness, stages
        self.memory, self._publish, self._published = memory or Memory(None, claim), publish, time.monotonic()
        self.tally = Tally(claim, field if claim.uses_field else EXACT)
        self.search = Search(self.tally, Random(f"{seed} {claim.id}"), self._progress)
        self.failure: Outcome | None = None
        self.proof: Proof | None = None
        self.is_exhausted = self.is_vacuous = False

    def run(self) -> Report:
        """Raises OutOfTime; `report` then still says what was established."""
        self.claim.check_strategies()
        try:
            self._try_known()
            if (everything := self._enumeration()) is None:
                self._search()
            else:
                self._exhaust(everything)
            self.memory.forget()
        except Counterexample as found:
            self._refute(found)
        return self.report()

    def _progress(self, now: bool = False) -> None:
        if now or time.monotonic() - self._published > 0.25:
            self._publish(self.report())
            self._published = time.monotonic()

    # Searching

    def _try_known(self) -> None:
        """The pinned instances, and the last counterexample."""
        claim, tally = self.claim, self.tally
        for pinned in claim.hypothesis_explicit_examples:
            with blaming(claim.id, claim.function):
                instance = claim.named(pinned.args, pinned.kwargs)
                if not all(fact.holds() for fact in claim.domain(instance)[0]):
                    raise InputError(f"the example {describe(to_json(instance))} is not in the claim's domain")
            tally.record(judge(claim, instance), is_further=True)

        def offer(outcome: Outcome, draw: Draw | None = None, seed: int | None = None) -> None:
            self.search.last_seed = seed
            if outcome.kind == "fails":
                tally.record(outcome, draw.tape if draw else None)

        for known in self.memory.recalled():
            with suppress(InputError, NeedsHypothesis):
                if isinstance(known, int):
                    sample(claim, [known], offer)
                else:
                    draw = Draw(known) if isinstance(known, Tape) else None
                    offer(judge(claim, draw or known), draw)  # type: ignore[arg-type]

    def _enumeration(self) -> Iterator[Instance] | None:
        intervals = [getattr(strategy, "interval", None) for strategy in self.claim.strategies.values()]
        if not all(each and each.whole and each.is_bounded for each in intervals):
            return None
        ranges = [range(int(each.low), int(each.high) + 1) for each in intervals if each]
        if math.prod(each.stop - each.start for each in ranges) > _MOST_ENUMERATED:
            return None
        instances = (dict(zip(self.claim.strategies, map(real, values), strict=True)) for values in product(*ranges))
        return (each for each in instances if all(fact.holds() for fact in self.claim.domain(each)[0]))

    def _exhaust(self, instances: Iterator[Instance]) -> None:
        for instance in instances:
            self.tally.record(judge(self.claim, instance, work=10**12))
            self._progress()
        self.is_exhausted = True
        if self.tally.witnesses and (self.tally.undecided or self.tally.costly or self.tally.python_assumes):
            self._prove()

    def _search(self) -> None:
        search, probes = self.search, self.claim.probes
        budget = max(3 * probes, _SHARPNESS_PROBES) if self.sharpness else probes
        search.sample(self.examples)
        if self.stages == "sample":
            return
        self._progress(now=True)
        search.ask_z3()
        search.try_written_integers()
        early = budget if self.claim.refuted else min(budget, _EARLY_PROBES)
        search.go_far(60_000 + 400 * min(probes, 5000))
        search.optimise(early)
        self._progress(now=True)
        self._prove()
        self._progress(now=True)
        if self.sharpness or not self._is_proved:
            search.optimise(budget - early)

    def _refute(self, found: Counterexample) -> None:
        self.failure, tape, claim = found.outcome, found.tape, self.search.claim
        self._progress(now=True)
        if tape is not None:
            self.failure, tape = Shrinker(claim, found.outcome, tape).shrunk()
        if "sqrt" in str(to_json(self.failure.instance)):  # a rational counterexample is easier to check
            with suppress(OutOfTime, InputError, NeedsHypothesis):
                self.failure = self.search.rational_failure() or self.failure
        if judge(self.claim, self.failure.instance).kind == "holds":
            self.failure = None
            self.tally.undecided, self.tally.is_undefined = self.tally.undecided + 1, True
            self.tally.doubt = "it failed once and then held at the same instance; is it deterministic?"
        else:
            self.memory.keep(self.failure.instance, tape, self.search.last_seed)

    # Proving

    def _prove(self) -> None:
        tally = self.tally
        if self.stages != "all" or tally.is_undefined or tally.python_states:
            return
        if not tally.witnesses:
            unmet = Prover(lambda *_: "").prove(checking.hypotheses_as_claim(self.claim))
            self.is_vacuous = not (unmet.obstacle or tally.silent or tally.costly)
            return
        prover = Prover(self._disagreement)
        try:
            proof = prover.prove(self.claim)
        except OutOfTime:
            self.proof = prover.unfinished.get(self.claim)
            raise
        if self.claim.lines and proof.lines:
            self.proof = replace(proof, obstacle=proof.obstacle or "the lines of its proof were not yet sampled")
            self._sample_lines(proof)
        self.proof = proof

    def _disagreement(self, claim: Claim, traces: list[Trace]) -> str:
        if is_random(claim):
            return "it draws random numbers, which proves nothing"
        tally = self.tally if claim is self.claim else Tally(claim, EXACT)
        if claim is not self.claim:
            try:
                search = Search(tally, Random(claim.id))
                search.sample(3)
                if not any(each.sizes for each in claim.strategies.values()):
                    search.ask_z3()
            except (Counterexample, InputError):
                return f"{claim.id} does not hold at an instance"
        return "it rests on a plain bool" if tally.python_states else disagreement(claim, traces, tally.kept)

    def _sample_lines(self, proof: Proof) -> None:
        """A line that does not follow is searched as a claim is. The others are tried at a few instances."""
        written = [line for line in proof.lines if line.kind in ("line", "cite")]
        suspects = list(dict.fromkeys(line.source_line for line in written if line.status == "gap"))[:3]
        all_lines = checking.lines_as_claim(self.claim)
        for kept in sorted(self.tally.kept, key=lambda outcome: outcome.work)[:_LINE_SAMPLES:2] if not suspects else ():
            with suppress(Opaque):
                outcome = judge(all_lines, kept.instance)
                if outcome.kind == "fails" or (outcome.kind == "doubt" and not isinstance(outcome.doubt, Undecided)):
                    where = describe(to_json(outcome.instance))
                    what = outcome.doubt or f"{outcome.smallest_failure} is false"
                    proof.obstacle = proof.obstacle or f"a line of its proof does not hold: {what} at {where}"
                    break
        for place in suspects:
            line_claim = replace(checking.lines_as_claim(self.claim, place), probes=600)
            report = Examination(line_claim, EXACT, 0, 100, stages="search").run()
            for line in written:
                if line.source_line == place and line.status == "gap" and report.counterexample is not None:
                    line.status, line.remark = "false", describe(report.counterexample)
        if false := next((line for line in written if line.status == "false"), None):
            proof.obstacle = f"line {false.source_line} of its proof is false"

    @property
    def _is_proved(self) -> bool:
        tally = self.tally
        return bool(self.proof and not self.proof.obstacle and not (tally.is_undefined or tally.python_states))

    # Concluding

    def report(self) -> Report:
        tally, report = self.tally, blank_report(self.claim)
        report.verdict, report.reason = self._verdict()
        report.reason += _AMBIGUOUS * (tally.is_ambiguous and report.verdict != "undecided")
        report.instances, report.further, report.sizes = tally.instances, tally.further, sorted(tally.sizes - {0})
        report.undecided = 0 if report.verdict == "proved" else tally.undecided
        report.rounding, report.largest_rounding = tally.rounding, tally.largest_rounding
        report.python_decided = _PYTHON in report.reason or "Python decided" in report.reason
        report.proof = self.proof
        if self.failure:
            report.counterexample = to_json(self.failure.instance)
        elif tally.closest:
            found, instance = tally.closest
            report.closest, report.closest_ratio = to_json(instance), confirmed_ratio(found) if found.is_ratio else None
            if self.sharpness and found.is_ratio:
                report.sharpness, report.witness = report.closest_ratio, report.closest
        if report.verdict == "proved":
            report.scope, report.reach = self._scope(), self._reach()
        elif self.proof and not self.failure:
            report.unproved = self.proof.obstacle or None
        for line in self.proof.lines if self.proof else ():
            entry = {"line": line.source_line, "text": line.text, "status": line.status, "remark": line.remark}
            if line.kind in ("line", "cite") and entry not in report.lines:
                report.lines.append(entry)
        return report

    def _scope(self) -> Scope:
        if not self._is_proved:
            return "listed cases"
        sizes = [size for each in self.claim.strategies.values() for size in (*each.sizes, *[each] * each.is_shared)]
        intervals = [getattr(size, "interval", None) for size in sizes]
        is_endless = any(each and not each.is_bounded for each in intervals)
        return "every dimension" if is_endless and self.tally.sizes != {0} else "every value"

    def _reach(self) -> str:
        """The scope in words, which must not suggest a size that the claim leaves out."""
        if (scope := self._scope()) != "every dimension":
            return scope
        least = least_sizes(self.claim)
        bounds = ", ".join(f"{name} >= {low}" for name, low in least.items())
        return scope if max(least.values(), default=0) <= 1 else f"every {bounds}"

    def _verdict(self) -> tuple[Verdict, str]:
        tally = self.tally
        if self.failure:
            if self.failure.smallest_failure.words():
                return "refuted", f"the condition is false; {_PYTHON}"
            return "refuted", f"{self.failure.smallest_failure} is false"
        if self._is_proved:
            bounded = " of the stated sizes" * (tally.sizes != {0})
            return (
                "proved",
                f"for {self._reach()}" if self._scope() == "every dimension" else f"for every value{bounded}",
            )
        if tally.undecided:
            return "undecided", tally.doubt
        if not tally.witnesses:
            return "undecided", self._why_no_instance()
        python = f"; {_PYTHON}, which proves nothing" * (
            tally.python_states or (tally.python_assumes and self.is_exhausted)
        )
        if self.is_exhausted and not tally.costly:
            done = f"all {tally.instances} cases computed" if self.claim.strategies else "one finite computation"
            chance = "; it draws random numbers, which proves nothing" * is_random(self.claim)
            return "passed" if python or chance else "proved", done + python + chance
        if self.is_exhausted:
            return "undecided", f"{tally.costly} cases were too large to compute"
        if tally.instances < self.examples:
            why = "were small enough to compute" if tally.costly > self.search.attempts // 2 else "met the hypotheses"
            return "undecided", f"only {tally.instances} of the {self.examples} instances wanted {why}"
        if 3 * max(tally.sizes) < tally.rejected_size or (tally.rejected_size > 4 and max(tally.sizes) <= 2):
            return (
                "undecided",
                f"only instances of sizes up to {max(tally.sizes)} met the hypotheses, of {tally.rejected_size}",
            )
        if tally.rejected and len(tally.distinct) < min(self.examples, 20):
            return "undecided", f"only {len(tally.distinct)} different instances met the hypotheses"
        costly = f"; {tally.costly} others were too large to compute" * (tally.costly > 8)
        return "passed", f"no counterexample in {tally.instances} instances{python}{costly}"

    def _why_no_instance(self) -> str:
        if self.tally.silent:
            return "it states nothing: no instance that met the hypotheses gave a relation"
        if self.tally.costly:
            return "every instance was too large to compute"
        if self.is_vacuous or self.is_exhausted:
            return "its hypotheses cannot be met"
        return "no instance was found that meets its hypotheses; perhaps they cannot be met"
