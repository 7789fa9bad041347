"""Collects claims as pytest tests, whose samples Hypothesis draws. One that computes a step runs in each field."""

import re
import sys
import textwrap
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from hypothesis import settings

    from exactlp.claims import Claim, Report
    from exactlp.claims.examination import Stages

FIELDS = ("exact", "float64", "mp:113", "rational", "ball:256")
_EXAMPLES = 200
_FEWEST_IN_A_FIELD = 10
_IN_FULL = 6


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("exactlp")
    group.addoption("--claim-examples", type=int, metavar="N", help="instances for each sampled claim (default: 200)")
    group.addoption("--claim-seed", type=int, metavar="S", help="seed of the search (default: --hypothesis-seed, or 0)")
    group.addoption("--claim-time-limit", type=float, metavar="SECONDS", help="for each claim (default: 60)")
    group.addoption(
        "--claim-hypothesis-only", action="store_true", help="leave out exactlp's own search and its prover"
    )


def pytest_pycollect_makeitem(collector: pytest.Collector, name: str, obj: object) -> list[pytest.Item] | None:
    # This plugin loads in every pytest run on the machine, so it imports nothing until claims are in use.
    if "exactlp.claims" not in sys.modules or not isinstance(collector, pytest.Module | pytest.Class):
        return None
    from exactlp.claims import Claim
    from exactlp.claims.catalogue import is_at_home

    if isinstance(obj, pytest.MarkDecorator):  # pytest takes a claim whose id is "<lambda>" for the mark's argument
        held = next((each for each in obj.args if isinstance(each, Claim)), None)
        if held:
            held.pytestmark.append(pytest.mark.__getattr__(obj.name)(*obj.args[:-1], **obj.kwargs).mark)
        obj = held
    if not isinstance(obj, Claim):
        return None
    if isinstance(collector, pytest.Module) and not is_at_home(obj, collector.obj):
        return []
    names = {field: f"{obj.id}[{field}]" for field in FIELDS} if obj.uses_field else {"exact": obj.id}
    return [ClaimItem.from_parent(collector, name=label, claim=obj, field=field) for field, label in names.items()]


class ClaimItem(pytest.Item):
    def __init__(self, *, claim: "Claim", field: str, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.claim, self.field = claim, field
        self.obj = claim.function  # where pytest looks up the names in a mark's condition
        self.own_markers += claim.pytestmark
        self.keywords.update({mark.name: mark for mark in claim.pytestmark})

    def _settings(self) -> "settings":
        """Hypothesis's: those of the claim's own @settings, or else of the profile."""
        from hypothesis import settings

        own = (getattr(each, "_hypothesis_internal_use_settings", None) for each in (self.claim, self.claim.function))
        return next(filter(None, own), None) or settings()

    def runtest(self) -> None:
        from dataclasses import replace

        from hypothesis import settings

        from exactlp import InputError
        from exactlp.claims.engine import Options

        claim, (examples, seed) = self.claim, self._examples_and_seed()
        is_whole = self.field == "exact" or claim.refuted
        if not is_whole:  # the whole search and the proof have their own item; this one tries the field
            claim, examples = replace(claim, probes=0), max(examples // 4, min(examples, _FEWEST_IN_A_FIELD))
        stages: Stages = "all" if is_whole else "sample"
        if self.config.getoption("--claim-hypothesis-only"):
            stages = "hypothesis"
        # What is known to be false is refuted afresh each time.
        chosen = settings(self._settings(), database=None) if claim.refuted else self._settings()
        try:
            field, seconds = None if self.field == "exact" else self.field, self.config.getoption("--claim-time-limit")
            report = Options(examples, seed, field, time_limit=seconds, stages=stages).apart(claim, chosen)
        except InputError as error:
            raise pytest.fail.Exception(str(error), pytrace=False) from None
        summary = {"id": claim.id, "field": self.field, "verdict": report.verdict, "reason": report.reason}
        summary |= {"statement": claim.statement, "tried": report.tried, "scope": report.scope or ""}
        summary |= {"statistics": report.statistics, "theorem": "\n".join(report.theorem)}
        summary |= {"unproved": report.unproved or "", "warnings": "\n".join(report.warnings)}
        if report.statistics:  # where Hypothesis's own plugin looks, for --hypothesis-show-statistics
            self.hypothesis_statistics = f"{self.nodeid}:\n\n{report.statistics}"
        self.user_properties += [("claim", summary), ("rounding", report.rounding)]
        if not report.as_expected:
            pytest.fail(report.error or _complaint(report, seed), pytrace=False)

    def _examples_and_seed(self) -> tuple[int, int | str]:
        """Our own options come first, and then Hypothesis's."""
        from hypothesis import settings

        option, theirs = self.config.getoption, self._settings().max_examples
        examples = option("--claim-examples")
        if examples is None:
            examples = _EXAMPLES if theirs == settings.get_profile("default").max_examples else theirs
        seeds = option("--claim-seed"), option("--hypothesis-seed", None)
        return examples, next((seed for seed in seeds if seed is not None), 0)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, self.claim.function.__code__.co_firstlineno - 1, self.name


def _complaint(report: "Report", seed: int | str) -> str:
    lines = [str(report)]
    if report.expected == "refuted":
        lines.append("It was expected to be refuted.")
    lines += [f"{heading}: {text}" for heading, text in report.details() if heading.startswith(("proof", "advice"))]
    return "\n".join(
        [*lines, f"Replay with {'--claim-seed' if isinstance(seed, int) else '--hypothesis-seed'} {seed}."]
    )


def _remarks(summary: dict[str, str]) -> list[str]:
    why = [f"not proved: {summary['unproved']}"] if summary["verdict"] == "passed" and summary["unproved"] else []
    return why + [f"warning: {text}" for text in summary["warnings"].splitlines()]


def _in_brief(statistics: str) -> list[str]:
    counts = re.findall(r"during (\w+) phase.*?- (\d+ passing.*?)\n", statistics, re.DOTALL)
    return [f"Hypothesis, in its {phase} phase: {cases}" for phase, cases in counts]


@pytest.hookimpl(trylast=True)
def pytest_terminal_summary(terminalreporter: "pytest.TerminalReporter") -> None:
    """A green dot does not say whether a claim was proved or only passed."""
    reports = [
        each for group in terminalreporter.stats.values() for each in group if getattr(each, "when", "") == "call"
    ]
    found = [properties for each in reports if "claim" in (properties := dict(each.user_properties))]
    by_id: dict[str, list[dict[str, str]]] = {}
    for properties in sorted(found, key=lambda each: (each["claim"]["id"], FIELDS.index(each["claim"]["field"]))):
        by_id.setdefault(properties["claim"]["id"], []).append(
            properties["claim"] | {"rounding": properties["rounding"]}
        )
    if not by_id:
        return
    terminalreporter.section("claims")
    for first, *others in by_id.values() if len(by_id) <= _IN_FULL else ():
        fields = [f"{each['field']} {each['rounding']}" for each in (first, *others) if each["field"] != "exact"]
        texts = [first["statement"], *first["theorem"].split("\n"), *_remarks(first), f"tried: {first['tried']}"]
        texts += _in_brief(first["statistics"])
        if fields:
            texts.append(f"instances that rounding breaks: {', '.join(fields)}")
        terminalreporter.line(textwrap.fill(f"{first['id']}: {first['verdict']}, {first['reason']}", 100))
        for text in filter(None, texts):
            terminalreporter.line(textwrap.fill(text, 100, initial_indent="    ", subsequent_indent="    "))
    counts = Counter(first["verdict"] for first, *_ in by_id.values())
    if len(by_id) > _IN_FULL:
        for first, *_ in by_id.values():
            for text in _remarks(first):
                terminalreporter.line(textwrap.shorten(f"{first['id']}, {text}", 200, placeholder=" ..."))
        terminalreporter.line(", ".join(f"{verdict}: {count}" for verdict, count in counts.most_common()))
    if counts["passed"]:
        terminalreporter.line("`passed` means no counterexample among the instances tried. It is not a proof.")
