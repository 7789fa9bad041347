"""What an examination established, as a report in words."""

import sys
from collections.abc import Iterator
from pathlib import PurePath

from exactlp.claims.report import Report, Scope, WrittenLine
from exactlp.claims.to_sympy import written
from exactlp.language.claim import Claim
from exactlp.language.coverage import size_ranges
from exactlp.prover.presenting.record import Proof, Stated
from exactlp.reals.margins import confirmed_ratio
from exactlp.reals.real import real
from exactlp.search.tally import Tally
from exactlp.search.wording import to_json
from exactlp.verdicts.decision import Findings, Ground, decide
from exactlp.verdicts.outcome import Outcome

_AMBIGUOUS = "note that |, ~ and != join whole statements about arrays: for entry by entry, write (...).all()"
_WHOLE_ARRAYS = (
    "`implies` joins whole statements: if the premise holds at every entry, then so does the conclusion. "
    "For entry by entry, write (~premise | conclusion).all()"
)
_LONGEST_CONSTANT = 60
_COSTLY_WORTH_A_WORD = 8
"""A few instances from far out are too large in most runs."""
_SENTENCES = {
    Ground.SAMPLE: "no counterexample in {0.instances} instances",
    Ground.STATES_NOTHING: "it states nothing: no instance that met the hypotheses gave a relation",
    Ground.ALL_TOO_LARGE: "every instance was too large to compute",
    Ground.VACUOUS: "its hypotheses cannot be met",
    Ground.NO_INSTANCE: "no instance was found that meets its hypotheses; perhaps they cannot be met",
    Ground.CASES_TOO_LARGE: "{0.costly} cases were too large to compute",
    Ground.FEW_SMALL_ENOUGH: "only {0.instances} of the {0.examples} instances wanted were small enough to compute",
    Ground.FEW_MET: "only {0.instances} of the {0.examples} instances wanted met the hypotheses",
    Ground.ONLY_SMALL_SIZES: (
        "only instances of sizes up to {0.largest_size} met the hypotheses, of {0.largest_rejected_size}"
    ),
    Ground.FEW_DISTINCT: "only {0.distinct} different instances met the hypotheses",
}


def blank_report(claim: Claim) -> Report:
    home = sys.modules.get(claim.function.__module__)
    filename = str(vars(home).get("__file__") or "") if home else ""
    return Report(
        claim.id,
        "refuted" if claim.refuted else "holds",
        note=claim.note,
        statement=claim.statement,
        source=claim.source,
        topic=PurePath(filename).name.removesuffix(".py"),
    )


def explained(found: Findings, tally: Tally, failure: Outcome | None, proof: Proof | None, sharpness: bool) -> Report:
    ground, report = decide(found), blank_report(tally.claim)
    report.verdict, report.proof = ground.verdict, proof
    covered = tally.covered_unhunted if report.verdict == "proved" and not sharpness else tally.covered
    report.instances, report.further, report.sizes = tally.instances, covered.further, sorted(covered.sizes - {0})
    report.rounding, report.largest_rounding = tally.rounding, tally.largest_rounding
    if report.verdict == "proved":
        stated = proof.stated if proof and proof.stated and ground is Ground.PROOF else _cases(tally.claim)
        scope = _scope(ground, tally)
        report.scope = "every value" if stated.has_few_sizes else scope
        report.reach = _reach(scope, tally.claim) + (f" with {stated.limit_on_sizes}" if stated.limit_on_sizes else "")
        report.theorem, report.warnings = [*stated.lines, *_constants(tally.claim)], list(stated.warnings)
    else:
        report.undecided = tally.undecided
        report.unproved = (proof.obstacle or None) if proof and not failure else None
        if found.is_outside and not failure:
            report.unproved = f"it is outside the language: {tally.claim.outside}"
    report.python_decided = found.is_outside and (tally.has_plain_bool or ground is Ground.ALL_CASES_UNTRUSTED)
    report.reason = "; ".join([_reason(ground, found, tally, failure, report), *_caveats(ground, found, tally)])
    report.warnings += _about_implications(tally, is_complete=failure is None)
    if failure:
        report.counterexample = to_json(failure.instance)
        report.written["counterexample"] = written(failure.instance)
    elif covered.closest:
        margin, instance = covered.closest
        report.closest, report.closest_ratio = to_json(instance), confirmed_ratio(margin) if margin.is_ratio else None
        if sharpness and margin.is_ratio:
            report.sharpness, report.witness = report.closest_ratio, report.closest
            report.written["witness"] = written(instance)
    if proof:
        report.lines, report.advice = _written_lines(proof), [] if failure else proof.advice
    return report


def _cases(claim: Claim) -> Stated:
    """They are computed, and have no terms."""
    ranges = {name: domain.interval.whole_range for name, domain in claim.domains.items() if domain.interval}
    parts = [f"{name} from {values[0]} to {values[-1]}" for name, values in ranges.items() if values]
    return Stated([f"what it states for each whole {', '.join(parts)} that meets its hypotheses"] if parts else [])


def _constants(claim: Claim) -> list[str]:
    """The theorem speaks of these values, whatever their names may suggest."""
    named = claim.reading.constants if claim.reading else ()
    parts = [f"{name} = {text}" for name, value in named if len(text := to_json(real(value))) <= _LONGEST_CONSTANT]
    return [f"with {', '.join(dict.fromkeys(parts))}"] if parts else []


def _about_implications(tally: Tally, is_complete: bool) -> Iterator[str]:
    for line, has_held in sorted(tally.premises.items()):
        if line in tally.array_implications:
            yield f"line {line}: {_WHOLE_ARRAYS}"
        if is_complete and not has_held:
            yield f"line {line}: the premise of `implies` held at no instance, so its conclusion may say nothing"


def _scope(ground: Ground, tally: Tally) -> Scope:
    if ground is Ground.ALL_CASES:
        return "listed cases"
    sizes = [size for domain in tally.claim.domains.values() for size in domain.varying_sizes]
    is_endless = any(size.interval and not size.interval.is_bounded for size in sizes)
    return "every dimension" if is_endless and tally.covered.sizes != {0} else "every value"


def _reach(scope: Scope, claim: Claim) -> str:
    """The scope in words, which must not suggest a size that the claim leaves out."""
    sizes = size_ranges(claim) if scope == "every dimension" else {}
    if all(isinstance(values, int) and values <= 1 for values in sizes.values()):
        return scope
    return "every " + ", ".join(
        f"{name} >= {values}" if isinstance(values, int) else f"{name} from {values[0]} to {values[-1]}"
        for name, values in sizes.items()
    )


def _reason(ground: Ground, found: Findings, tally: Tally, failure: Outcome | None, report: Report) -> str:
    if failure:
        return f"{failure.smallest_failure} is false"
    if ground is Ground.PROOF:
        has_stated_sizes = report.reach == "every value" and report.sizes
        return "for every value of the stated sizes" if has_stated_sizes else f"for {report.reach}"
    if ground in (Ground.ALL_CASES, Ground.ALL_CASES_UNTRUSTED):
        return f"all {found.instances} cases computed" if tally.claim.strategies else "one finite computation"
    return tally.doubt if ground is Ground.DOUBT else _SENTENCES[ground].format(found)


def _caveats(ground: Ground, found: Findings, tally: Tally) -> list[str]:
    caveats = []
    if found.is_outside and ground is Ground.COUNTEREXAMPLE:
        caveats.append(
            f"this rests on Python's own arithmetic, since it is outside the language: {tally.claim.outside}"
        )
    if ground is Ground.SAMPLE and found.costly > _COSTLY_WORTH_A_WORD:
        caveats.append(f"{found.costly} others were too large to compute")
    if tally.is_ambiguous and ground.verdict != "undecided":
        caveats.append(_AMBIGUOUS)
    return caveats


def _written_lines(proof: Proof) -> list[WrittenLine]:
    """Each once, although it stands in each case."""
    rows: list[WrittenLine] = []
    for line in proof.lines:
        row = WrittenLine(line=line.source_line, text=line.text, status=line.status, remark=line.remark)
        if line.is_written and row not in rows:
            rows.append(row)
    return rows
