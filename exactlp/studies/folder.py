"""A study's folder: what it is of, and each finished row. docs/sweeps.md specifies the format."""

import hashlib
import json
from pathlib import Path
from typing import Any

from exactlp.base.errors import InputError, quoted
from exactlp.base.files import PathLike, parse_json, read_text, write_atomically
from exactlp.studies.tables import Row

FORMAT = "exactlp-study"
VERSION = 1
_OUTPUTS = ("cells", "rows.csv", "rows.json", "table.tex", "report.html", "figure-*", "proofs.tex", "smt")


class Folder:
    """Opening one claims it for these settings, or refuses if it holds anything that they would overwrite."""

    def __init__(self, path: PathLike, settings: dict[str, Any]) -> None:
        self.path, self.settings = Path(path), json.loads(json.dumps(settings))
        manifest = self.path / "study.json"
        try:
            if manifest.exists():
                self._require_same(_load(manifest))
                return
            if clash := next((found for name in _OUTPUTS for found in self.path.glob(name)), None):
                raise InputError(
                    f"{clash} is not from an exactlp study and would be overwritten; choose another folder"
                )
            self.path.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot use {self.path} as a folder: {error.strerror}") from None
        document = {"format": FORMAT, "version": VERSION, "settings": self.settings}
        write_atomically(manifest, json.dumps(document, indent=1) + "\n")

    def _require_same(self, stored: Any) -> None:
        if not (
            isinstance(stored, dict) and stored.get("format") == FORMAT and isinstance(stored.get("settings"), dict)
        ):
            raise InputError(f"{self.path / 'study.json'} is not from an exactlp study; choose another folder")
        if stored.get("version") != VERSION:
            version = quoted(str(stored.get("version")))
            raise InputError(f"{self.path} has format version {version}; this exactlp reads version {VERSION}")
        theirs = stored["settings"]
        if different := [key for key in self.settings | theirs if self.settings.get(key) != theirs.get(key)]:
            raise InputError(f"{self.path} holds a different study (other {different[0]}); choose another folder")

    def recall(self, key: list[str], time_limit: float | None) -> Row | None:
        """A stored row, unless it is damaged, or ran out of less time than is now allowed."""
        try:
            stored = _load(self._file(key))
            row: Row = stored["row"]
            had_less_time = (stored["time_limit"] or 1e300) < (time_limit or 1e300)
            cut_short = row["status"] == "time_limit" or "in time" in row["message"]
            return None if stored["key"] != key or (cut_short and had_less_time) else row
        except (InputError, KeyError, TypeError):
            return None

    def keep(self, key: list[str], time_limit: float | None, row: Row) -> None:
        try:
            (self.path / "cells").mkdir(exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot write {self.path / 'cells'}: {error.strerror}") from None
        write_atomically(self._file(key), json.dumps({"key": key, "time_limit": time_limit, "row": row}) + "\n")

    def _file(self, key: list[str]) -> Path:
        return self.path / "cells" / f"{hashlib.sha256(json.dumps(key).encode()).hexdigest()[:24]}.json"


def _load(path: Path) -> Any:
    text = read_text(path)
    parse_json(text, str(path))  # for its limits and its messages; it leaves numbers as text
    return json.loads(text)
