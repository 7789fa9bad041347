"""Verifying many claims, here or on any Executor."""

import os
from collections.abc import Collection, Iterable, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from exactlp.base.errors import InputError, unknown_name
from exactlp.base.files import PathLike
from exactlp.base.parallel import Progress, Workers, finished
from exactlp.base.user_files import read_source
from exactlp.claims.catalogue import claims_in_source, registered_claims
from exactlp.claims.engine import Options
from exactlp.claims.explanation import blank_report
from exactlp.claims.proofs import saved
from exactlp.claims.report import Report
from exactlp.fields import Field
from exactlp.language.claim import Claim
from exactlp.prover.presenting.record import Proof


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
            file = name, read_source(name)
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
    time_limit: float | None = None,
    memory_limit: int | None = None,
    jobs: int = 1,
    executor: Workers | None = None,
    progress: Progress | None = None,
) -> list[Report]:
    """What `exactlp verify` does. The reports do not depend on where or in which order the claims run.

    Each claim has a process of its own. An input error in one is in its report; if all have one, the first is raised.
    """
    options = Options(examples, seed, field, sharpness, time_limit, memory_limit)
    addresses = select([targets] if isinstance(targets, str | os.PathLike) else targets)
    reports = {}
    with closing(finished([partial(_verify, each, options) for each in addresses], jobs, executor)) as outcomes:
        for index, outcome in outcomes:
            if error := outcome.exception():
                reason = f"it did not finish: {error!r}"
                reports[index] = replace(blank_report(addresses[index].claim()), reason=reason, error=reason)
            else:
                reports[index] = outcome.result()
            if progress:
                progress(len(reports), len(addresses))
    if all(report.error for report in reports.values()):
        raise InputError(reports[0].error)
    return [reports[index] for index in range(len(addresses))]


def save_proofs(addresses: Sequence[Address], reports: Sequence[Report]) -> list[str]:
    """Beside the files that were named, and the author's others in their folders. Gives a sentence for each file."""
    ids: dict[Path, Collection[str]] = {}
    for address in addresses:
        source = address.file[0] if address.file else saved.source_of(address.claim())
        ids[Path(source).resolve()] = claims_in_source(*address.file) if address.file else registered_claims()
    by_source: dict[Path, dict[str, Proof]] = {source: {} for source in ids}
    for report in reports:
        for proof in report.proof.with_lemmas() if report.verdict == "proved" and report.proof else ():
            source_path = Path(proof.source).resolve()
            if proof.source and not proof.obstacle and source_path.parent in {each.parent for each in ids}:
                by_source.setdefault(source_path, {})[proof.digest] = proof
    sentences = []
    for source_path, proofs in by_source.items():
        path = os.path.relpath(saved.path_beside(str(source_path)))
        if saved.save(str(source_path), proofs.values(), ids.get(source_path)):
            sentences.append(f"saved {len(proofs)} {'proof' if len(proofs) == 1 else 'proofs'} in {path}")
        elif proofs:
            sentences.append(f"{path} is up to date")
    return sentences or ["no proof to save"]


def _verify(address: Address, options: Options) -> Report:
    return options.apart(address.claim())
