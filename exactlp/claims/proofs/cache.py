"""Proofs that were found before, on disk. An entry is only a proposal: the checker replays it."""

import hashlib
import os
from contextlib import suppress
from pathlib import Path

import exactlp
from exactlp.base import limits
from exactlp.base.errors import InputError
from exactlp.base.files import write_atomically
from exactlp.claims.proofs import entries
from exactlp.prover.presenting.record import Proof

_MOST_ENTRIES = 2000
_LAYOUT = 4
"""Of an entry. One of another layout has another name, and so is never read."""


def _path(key: str) -> Path | None:
    """None if EXACTLP_CACHE is set, and empty."""
    folder = os.environ.get("EXACTLP_CACHE")
    if folder is None:
        folder = os.path.join(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "exactlp")
    return Path(folder, f"proof-{exactlp.__version__}.{_LAYOUT}-{key}.json") if folder else None


def _checksum(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def recalled(key: str, source_lines: list[int]) -> Proof | None:
    """Not yet checked, and with no scripts. Its lines stand at these places in the file now."""
    with suppress(OSError, ValueError):
        if (path := _path(key)) and path.stat().st_size <= 2 * limits.PROOF_BYTES:
            checksum, _, text = path.read_text("utf-8").partition("\n")
            if checksum == _checksum(text):
                return entries.restored(text, source_lines)
    return None


def keep(proof: Proof) -> None:
    """A folder that cannot be written only costs time."""
    text = entries.text_of(proof)
    with suppress(InputError, OSError, ValueError):
        if path := _path(proof.digest):
            path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(path, f"{_checksum(text)}\n{text}")
            _prune(path.parent)


def _prune(folder: Path) -> None:
    entries = list(folder.glob("proof-*-" + "[0-9a-f]" * 64 + ".json"))
    if len(entries) > _MOST_ENTRIES:
        for path in sorted(entries, key=lambda path: path.stat().st_mtime)[: len(entries) // 4]:
            path.unlink()
