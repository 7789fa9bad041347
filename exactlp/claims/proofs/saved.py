"""Proofs saved beside a file of claims. docs/proofs.md specifies the format. The checker replays each on every use."""

import inspect
import json
import lzma
from collections.abc import Collection, Iterable
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from exactlp.base import limits
from exactlp.base.errors import InputError, quoted
from exactlp.base.files import write_atomically
from exactlp.claims.proofs import entries
from exactlp.language.claim import Claim
from exactlp.prover.presenting.record import Proof

FORMAT, VERSION = "exactlp-saved-proofs", 1
_MOST_BYTES = 4 * limits.PROOF_BYTES


def path_beside(source: str) -> Path:
    return Path(source).with_suffix(".proofs.xz")


def source_of(claim: Claim) -> str:
    """The file in which its proof is written, or else its statement. Empty if there is none, as in a notebook."""
    filename: str = inspect.unwrap(claim.lines or claim.function).__code__.co_filename
    return filename if filename.lower().endswith(".py") else ""


def recalled(source: str, digest: str, source_lines: list[int]) -> Proof | None:
    """Not yet checked. A file that cannot be read only costs time."""
    with suppress(InputError, OSError):
        start = entries.start_of(digest)
        for row in _rows(path_beside(source)) if source else ():
            if row.startswith(start):
                return entries.restored(row, source_lines)
    return None


def save(source: str, proofs: Iterable[Proof], ids: Collection[str] | None) -> bool:
    """They replace those of the same claims. Others stay, if their claims are among `ids`. False if nothing changed."""
    path, new = path_beside(source), {entries.text_of(proof): proof.id for proof in proofs}
    try:
        old = {row: str(json.loads(row)["id"]) for row in (_rows(path) if path.exists() else ())}
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (ValueError, LookupError, TypeError, RecursionError):
        raise _damaged(path) from None
    kept = {row: id for row, id in old.items() if id not in new.values() and (ids is None or id in ids)}
    if (rows := kept | new) == old:
        return False
    lines = [json.dumps({"format": FORMAT, "version": VERSION}), *sorted(rows, key=lambda row: (rows[row], row))]
    write_atomically(path, "".join(f"{line}\n" for line in lines))
    return True


def _rows(path: Path) -> list[str]:
    status = path.stat()
    return _read(path.resolve(), status.st_mtime_ns, status.st_size)


@lru_cache(maxsize=64)
def _read(path: Path, *_version_on_disk: int) -> list[str]:
    try:
        with lzma.open(path) as stream:
            content = stream.read(_MOST_BYTES + 1)
        if len(content) > _MOST_BYTES:
            raise InputError(f"{path}: past the limit on saved proofs ({_MOST_BYTES >> 20} MiB)")
        first, *rows = content.decode().splitlines()
        header = json.loads(first)
        format, version = header["format"], header["version"]
    except (lzma.LZMAError, EOFError, ValueError, LookupError, TypeError, RecursionError):
        raise _damaged(path) from None
    if format != FORMAT:
        raise _damaged(path)
    if version != VERSION:
        raise InputError(f"{path} has format version {quoted(str(version))}; this exactlp reads version {VERSION}")
    return rows


def _damaged(path: Path) -> InputError:
    return InputError(f"{path} is damaged, or holds no saved proofs; move it away, and save again")
