"""Verifying many claims, here or on any Executor."""

import os
from collections.abc import Iterable
from concurrent.futures import Executor
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from exactlp.base.errors import InputError, unknown_name
from exactlp.base.files import PathLike
from exactlp.base.parallel import Progress, finished
from exactlp.claims.catalogue import claims_in_source, registered_claims
from exactlp.claims.claim import Claim
from exactlp.claims.engine import Report, verify
from exactlp.fields import Field, get_field


class Address(NamedTuple):
    """Enough for another process to find a claim, which itself does not pickle."""

    id: str
    file: tuple[str, bytes] | None = None

    def claim(self) -> Claim:
        return (registered_claims() if self.file is None else claims_in_source(*self.file))[self.id]


def select(targets: Iterable[PathLike]) -> list[Address]:
    """Each target is an id, FILE.py or FILE.py::ID. No target means every installed claim."""
    addresses = []
    for target in map(str, targets):
        name, _, wanted = target.partition("::")
        if name.lower().endswith(".py"):
            try:
                file = name, Path(name).read_bytes()
            except OSError as error:
                raise InputError(f"{name}: {error.strerror}") from None
            known = claims_in_source(*file)
        else:
            file, known, wanted = None, registered_claims(), target
        if (wanted or not file) and wanted not in known:
            raise unknown_name("claim", wanted, known)
        addresses += [Address(each, file) for each in ([wanted] if wanted else known)]
    return list(dict.fromkeys(addresses)) or [Address(each) for each in registered_claims()]


def verify_all(
    targets: PathLike | Iterable[PathLike] = (),
    *,
    examples: int = 200,
    seed: int = 0,
    field: str | Field | None = None,
    sharpness: bool = False,
    jobs: int = 1,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> list[Report]:
    """What `exactlp verify` does. The reports do not depend on where or in which order the claims run."""
    addresses = select([targets] if isinstance(targets, str | os.PathLike) else targets)
    options = {"examples": examples, "seed": seed, "field": field and get_field(field), "sharpness": sharpness}
    reports = {}
    with closing(finished([partial(_verify, each, options) for each in addresses], jobs, executor)) as outcomes:
        for index, outcome in outcomes:
            error = outcome.exception()
            if isinstance(error, InputError):
                raise error
            claim = addresses[index].claim()
            lost = Report(claim.id, "refuted" if claim.refuted else "holds", reason=f"it did not finish: {error!r}")
            reports[index] = lost if error else outcome.result()
            if progress:
                progress(len(reports), len(addresses))
    return [reports[index] for index in range(len(addresses))]


def _verify(address: Address, options: dict[str, Any]) -> Report:
    return verify(address.claim(), **options)
