"""Finding claims: in the packages registered under the entry-point group `exactlp.claims`, and in users' files."""

import hashlib
import pkgutil
import sys
from collections.abc import Iterable
from functools import cache
from importlib import import_module
from importlib.metadata import entry_points
from pathlib import Path
from types import ModuleType

from exactlp.base.errors import InputError
from exactlp.claims.audit import Auditor, StepClaim
from exactlp.claims.claim import Claim, located
from exactlp.fields import Field
from exactlp.methods.registry import parse_method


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


def step_claims_for(method: str) -> list[StepClaim]:
    return [each for each in _registered() if isinstance(each, StepClaim) and each.method == method]


def auditor_for(method: str, field: Field) -> Auditor:
    """With the installed step claims of a method, however its options are spelt."""
    return Auditor(step_claims_for(parse_method(method)[0]), field)


@cache
def claims_in_source(filename: str, source: bytes) -> dict[str, Claim]:
    """Run a user's file of claims. It takes the source, not just a path, so that a remote worker can do the same."""
    module = ModuleType("exactlp_claims_" + hashlib.sha256(filename.encode() + source).hexdigest()[:12])
    module.__file__ = filename
    sys.modules[module.__name__] = module
    folder, writes_bytecode = str(Path(filename).resolve().parent), sys.dont_write_bytecode
    sys.path.insert(0, folder)
    sys.dont_write_bytecode = True
    try:
        exec(compile(source, filename, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        raise located(error, filename, getattr(error, "lineno", None) or 1) from error
    finally:
        sys.path.remove(folder)
        sys.dont_write_bytecode = writes_bytecode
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
