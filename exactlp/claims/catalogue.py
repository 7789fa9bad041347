"""Finding claims: in the packages registered under the entry-point group `exactlp.claims`, and in users' files."""

import pkgutil
import sys
from collections.abc import Iterable
from functools import cache
from importlib import import_module
from importlib.metadata import entry_points
from types import ModuleType
from typing import NoReturn

from exactlp.auditing.audit import Auditor, StepClaim
from exactlp.base.errors import InputError, unknown_name
from exactlp.base.user_files import run_source
from exactlp.fields import Field
from exactlp.language.claim import Claim
from exactlp.methods.registry import FileMethod, Method, parse_method, resolved


def is_at_home(claim: Claim | StepClaim, module: ModuleType) -> bool:
    """False for a claim that the module only imported."""
    home = sys.modules.get(claim.function.__module__, module)
    return home is module or not any(value is claim for value in vars(home).values())


def _defined_in(modules: Iterable[ModuleType]) -> list[Claim | StepClaim]:
    found = [
        value
        for module in modules
        for value in list(vars(module).values())
        if isinstance(value, Claim | StepClaim) and is_at_home(value, module)
    ]
    return list(dict.fromkeys(found))


@cache
def _registered() -> list[Claim | StepClaim]:
    modules = []
    for entry in sorted(entry_points(group="exactlp.claims"), key=lambda entry: entry.name):
        package = entry.load()
        names = [info.name for info in pkgutil.iter_modules(getattr(package, "__path__", []))]
        order = getattr(package, "TOPICS", [name for name in names if name != "conftest"])
        modules += [package, *(import_module(f"{package.__name__}.{name}") for name in order)]
    return _defined_in(modules)


def registered_claims() -> dict[str, Claim]:
    return _by_id(_registered(), "the installed catalogues")


def find_claim(id: str) -> Claim:
    """A claim of the installed catalogues, such as "lemma_5_6", to cite or to verify."""
    known = registered_claims()
    if id not in known:
        raise unknown_name("claim", id, known)
    return known[id]


def step_claims_for(method: str) -> list[StepClaim]:
    return [each for each in _registered() if isinstance(each, StepClaim) and each.method == method]


def auditor_for(method: str | Method, field: Field, *, margins: bool = False) -> Auditor:
    """With the step claims of a user's method, or the installed ones of a built-in, however its options are spelt."""
    if isinstance(method := resolved(method), str):
        return Auditor(step_claims_for(parse_method(method)[0]), field, margins=margins)
    function = method.function if isinstance(method, FileMethod) else method
    return Auditor(getattr(function, "step_claims", []), field, margins=margins)


@cache
def claims_in_source(filename: str, source: bytes) -> dict[str, Claim]:
    """Run a user's file of claims. A claim whose definition fails is kept, and reports that error."""

    def broken(name: str, error: InputError) -> Claim:
        def function() -> NoReturn:
            raise error

        return Claim(name, function, {}, "", "", False, "", 0, fault=str(error))

    module = run_source(filename, source, stand_in=broken)
    claims = _by_id(_defined_in([module]), filename)
    if not claims:
        raise InputError(f"{filename}: no claims; mark functions with @claim from exactlp.claims")
    return claims


def _by_id(found: list[Claim | StepClaim], place: str) -> dict[str, Claim]:
    claims: dict[str, Claim] = {}
    for each in found:
        if isinstance(each, Claim) and claims.setdefault(each.id, each) is not each:
            raise InputError(f"{place}: two claims have the id {each.id!r}")
    return claims
