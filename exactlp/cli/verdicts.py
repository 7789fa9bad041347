"""Reports of claims on a terminal: a few in full, or many on one screen. What is unexpected stands last."""

import re
import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence

from gmpy2 import mpq

from exactlp.base.errors import printable
from exactlp.base.rationals import decimal_text
from exactlp.claims.report import Report
from exactlp.cli.output import print_wrapped
from exactlp.prover.presenting import plain_text
from exactlp.studies.tables import Table
from exactlp.verdicts.decision import Verdict

_IN_FULL = 8
_ROW_BY_ROW = 40
_LONG = 280
_BRIEF = 170
_UNCUT = ("advice", "not proved", "statement", "warning")
_VERDICTS: tuple[Verdict, ...] = ("proved", "passed", "refuted", "undecided")
_CAVEAT = "`passed` means no counterexample among the instances tried. It is not a proof."


def show(reports: Sequence[Report], findings: Sequence[str], *, with_rounding: bool, with_proofs: bool) -> None:
    ordered = sorted(reports, key=lambda each: not each.as_expected)
    if len(reports) > _ROW_BY_ROW and not any(each.sharpness for each in reports):
        _by_topic(reports, with_rounding)
    else:
        rows = [
            each.to_json()
            | {"verdict": _verdict(each), "scope": each.reach}
            | ({} if with_rounding else {"rounding": None})
            for each in ordered
        ]
        print(Table(rows, ("id", "verdict", "instances", "undecided", "rounding", "sharpness", "scope")))
    in_full = [
        each
        for each in ordered
        if len(reports) <= _IN_FULL or not each.as_expected or each.limit or (with_proofs and each.proof)
    ]
    if remarks := [text for each in ordered if each not in in_full for text in _remarks(each)]:
        print()
    for text in remarks:
        print_wrapped(text, "", "    ")
    for each in in_full:
        _in_full(each, with_proofs)
    for finding in findings:
        print()
        print_wrapped(finding)


def _remarks(report: Report) -> Iterator[str]:
    """What must be said of a claim that is not shown in full."""
    if report.verdict == "passed":
        reason = textwrap.shorten(report.unproved or report.reason, _BRIEF, placeholder=" ...")
        yield f"{report.id} passed: {reason}"
    yield from (f"{report.id}, warning: {text}" for text in report.warnings)


def _verdict(report: Report) -> str:
    return "ERROR" if report.error else report.verdict if report.as_expected else report.verdict.upper()


def _by_topic(reports: Sequence[Report], with_rounding: bool) -> None:
    rows = []
    for topic in dict.fromkeys(each.topic for each in reports):
        own = [each for each in reports if each.topic == topic]
        counts = Counter(each.verdict for each in own if each.as_expected)
        rows.append(
            {
                "topic": topic.replace("_", " "),
                "proved": counts["proved"],
                "with_no_limit_on_n": sum(each.scope == "every dimension" for each in own),
                "passed": counts["passed"],
                "errata": counts["refuted"],
                "rounding": sum(each.rounding > 0 for each in own) if with_rounding else None,
                "unexpected": sum(not each.as_expected for each in own) or None,
            }
        )
    print(Table(rows, list(rows[0])))
    if errata := [each.id for each in reports if each.as_expected and each.verdict == "refuted"]:
        print()
        print_wrapped(
            f"The {len(errata)} errata are statements known to be false, and each was refuted. "
            f"`exactlp verify {errata[0]}` shows a counterexample; any id shows its claim in full, and --list "
            "shows the ids."
        )


def _in_full(report: Report, with_proof: bool) -> None:
    print()
    is_surprise = report.expected == "refuted" and not report.as_expected
    print_wrapped(f"{report.id}  (expected to be refuted)" if is_surprise else report.id)
    for heading, text in report.details():
        if heading == "proved":
            print("    proved:")
            for line in text.split("\n"):
                indent = " " * (8 + len(line) - len(line.lstrip()))
                print_wrapped(line.lstrip(), indent, indent + "    ")
            continue
        text, *python = text.split("\n") if heading == "advice" else [text]
        print_wrapped(
            f"{heading}: {text if heading in _UNCUT else _legible(text, heading == 'counterexample')}",
            "    ",
            "        ",
        )
        for line in python:  # unbroken, to be pasted
            print(f"        {printable(line)}")
    if with_proof and report.proof and report.proof.lines:
        print()
        for label, text in plain_text.as_text(report.proof):
            print_wrapped(text, "    " + label, " " * (len(label) + 6 if label else 4))
    elif with_proof and report.scope == "listed cases":
        print_wrapped("proof: each case was computed exactly", "    ")


def _legible(text: str, is_wanted: bool) -> str:
    most = _LONG * (3 if is_wanted else 1)
    if len(text) <= most:
        return text
    rounded = re.sub(
        r"(?<![.\d])[0-9]+(/[0-9]+)?", lambda n: n[0] if len(n[0]) < 12 else "~" + decimal_text(mpq(n[0]), 6), text
    )
    rounded = rounded if is_wanted or len(rounded) <= most else rounded[: rounded.rindex(" ", 0, most)] + " ..."
    return text if rounded == text else f"{rounded} (--json has the exact values)"


def tally(reports: Sequence[Report]) -> str:
    counts = Counter(each.verdict for each in reports)
    surprises = [each.id for each in reports if not each.as_expected]
    verdicts = ", ".join(f"{counts[name]} {name}" for name in _VERDICTS if counts[name])
    outcome = f"Not as expected: {', '.join(surprises)}." if surprises else "All as expected."
    return f"{verdicts}. {_CAVEAT} {outcome}" if counts["passed"] else f"{verdicts}. {outcome}"
