"""Collects claims as pytest tests. A claim that computes a step runs once in each field."""

import sys
from typing import Any

import pytest

FIELDS = ("exact", "float64", "mp:113", "rational", "ball:256")


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("exactlp")
    group.addoption("--claim-examples", type=int, default=200, metavar="N", help="instances for each sampled claim")
    group.addoption("--claim-seed", type=int, default=0, metavar="S", help="seed of the search")


def pytest_pycollect_makeitem(collector: pytest.Collector, name: str, obj: object) -> list[pytest.Item] | None:
    # This plugin loads in every pytest run on the machine, so it imports nothing until claims are in use.
    if "exactlp.claims" not in sys.modules or not isinstance(collector, pytest.Module):
        return None
    from exactlp.claims import Claim
    from exactlp.claims.catalogue import is_at_home

    if not isinstance(obj, Claim):
        return None
    if not is_at_home(obj, collector.obj):
        return []
    names = {field: f"{obj.id}[{field}]" for field in FIELDS} if obj.uses_field else {"exact": obj.id}
    return [ClaimItem.from_parent(collector, name=label, claim=obj, field=field) for field, label in names.items()]


class ClaimItem(pytest.Item):
    def __init__(self, *, claim: Any, field: str, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.claim, self.field = claim, field

    def runtest(self) -> None:
        from dataclasses import replace

        from exactlp import InputError
        from exactlp.claims import verify

        examples, seed = self.config.getoption("--claim-examples"), self.config.getoption("--claim-seed")
        claim = self.claim
        if self.field != "exact" and not claim.refuted:  # the whole search has its own item; this one tries the field
            claim, examples = replace(claim, probes=0), max(examples // 4, min(examples, 10))
        try:
            report = verify(claim, examples=examples, seed=seed, field=None if self.field == "exact" else self.field)
        except InputError as error:
            raise pytest.fail.Exception(str(error), pytrace=False) from None
        if not report.as_expected:
            wanted = "\nIt was expected to be refuted." if claim.refuted else ""
            pytest.fail(f"{report}{wanted}\nReplay with --claim-seed {seed}.", pytrace=False)

    def reportinfo(self) -> tuple[Any, int, str]:
        return self.path, self.claim.function.__code__.co_firstlineno - 1, self.name
