"""A study's folder: what it is of, and each finished row. docs/sweeps.md specifies the format."""

import hashlib
import json
import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple, cast

from exactlp.base.errors import InputError, quoted
from exactlp.base.files import PathLike, parse_json, read_text, write_atomically
from exactlp.solving.solution import ANSWERS
from exactlp.studies.cell import is_wrong
from exactlp.studies.rows import Row

FORMAT = "exactlp-study"
VERSION = 4
_OUTPUTS = ("cells", "rows.csv", "rows.json", "table.tex", "report.html", "figure-*", "proofs.tex", "smt")
_LISTED_IN_VERSION_1 = ("problems", "methods", "fields", "sizes")
_NEWER_KEYS = ("leak", "second_fields", "last_error", "last_objective_error", "errors_by_step")


class Key(NamedTuple):
    names: list[str]
    """Of the problem, the method and the field."""
    digests: list[str | None]
    """Of each one's content: empty for what is ours, and None where it cannot be known."""


class Folder:
    """Opening one claims it for these settings, or refuses if it holds anything that they would overwrite."""

    def __init__(self, path: PathLike, settings: Mapping[str, object]) -> None:
        self.path, self.settings = Path(path), json.loads(json.dumps(settings))
        self.inherited: dict[str, str] = {}
        """Version 1 kept the digests of the problems here, and not in each cell."""
        manifest = self.path / "study.json"
        try:
            if manifest.exists():
                if self._open(_load(manifest)):
                    return
            elif clash := self._first_output():
                raise InputError(
                    f"{clash} is not from an exactlp study and would be overwritten; choose another folder"
                )
            self.path.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot use {self.path} as a folder: {error.strerror}") from None
        self._write_manifest({})

    def leave_open(self, setting: str) -> None:
        """The run had an input error, and the corrected command may differ in this setting."""
        self._write_manifest({"open": setting})

    def _write_manifest(self, more: Mapping[str, str]) -> None:
        document = {"format": FORMAT, "version": VERSION, "settings": self.settings, "inherited": self.inherited}
        write_atomically(self.path / "study.json", json.dumps({**document, **more}, indent=1) + "\n")

    def _first_output(self) -> Path | None:
        return next((found for name in _OUTPUTS for found in self.path.glob(name)), None)

    def _open(self, stored: object) -> bool:
        """Whether the manifest can stay as it is. One with no result beside it binds nobody."""
        if not (
            isinstance(stored, dict) and stored.get("format") == FORMAT and isinstance(stored.get("settings"), dict)
        ):
            raise InputError(f"{self.path / 'study.json'} is not from an exactlp study; choose another folder")
        theirs, version, inherited = stored["settings"], stored.get("version"), stored.get("inherited")
        if version not in (1, 2, 3, VERSION):
            shown = quoted(str(version))
            raise InputError(f"{self.path} has format version {shown}; this exactlp reads versions 1 to {VERSION}")
        if version == 1:
            inherited = theirs.get("problems")
            theirs = {key: value for key, value in theirs.items() if key not in _LISTED_IN_VERSION_1}
        self.inherited = inherited if isinstance(inherited, dict) else {}
        different = [key for key in self.settings | theirs if self.settings.get(key) != theirs.get(key)]
        if (binding := [key for key in different if key != stored.get("open")]) and self._first_output():
            raise InputError(f"{self.path} holds a different study (other {binding[0]}); choose another folder")
        return version == VERSION and not different and "open" not in stored

    def recall(self, key: Key, time_limit: float | None, blank: Row) -> Row | None:
        """A stored row, unless it may be out of date, is damaged, or ran out of less time than is now allowed."""
        if None in key.digests:
            return None
        try:
            if self._file(key).exists():
                stored = _load(self._file(key))
                row = stored["row"]
            elif key.digests == [self.inherited.get(key.names[0], ""), "", ""]:
                stored = _load(self._file(key.names))
                row = _from_version_1(stored["row"], blank)
            else:
                return None
            if not key.digests[1]:  # before version 4, a user's method may have leaked unseen
                row |= {name: None for name in _NEWER_KEYS if name not in row}
            had_less_time = (stored["time_limit"] or math.inf) < (time_limit or math.inf)
            is_whole = stored["key"] == key.names and row.keys() >= blank.keys()
            return cast(Row, row) if is_whole and not (row["timed_out"] and had_less_time) else None
        except (InputError, KeyError, TypeError, AttributeError):
            return None

    def keep(self, key: Key, time_limit: float | None, row: Row) -> None:
        try:
            (self.path / "cells").mkdir(exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot write {self.path / 'cells'}: {error.strerror}") from None
        document = {"key": key.names, "digests": key.digests, "time_limit": time_limit, "row": row}
        write_atomically(self._file(key), json.dumps(document) + "\n")

    def _file(self, key: object) -> Path:
        return self.path / "cells" / f"{hashlib.sha256(json.dumps(key).encode()).hexdigest()[:24]}.json"


def _from_version_1(old: Row, blank: Row) -> Row:
    """What version 2 has keys for, version 1 said in its messages."""
    row, status, message = blank | old, old["status"], old["message"] or ""
    row["timed_out"] = status == "time_limit" or "in time" in message
    if "unique" not in old or status in ("refused", "failed"):
        return row
    shown = re.search(r"shows that the LP (?:is (\w+)|does have)", message)
    if shown:
        row["exact_status"] = shown[1] or "optimal"
    elif status in ANSWERS and not row["timed_out"]:
        row["exact_status"] = status
    if ", but the exact solver" in message:
        row["status"], row["method_status"] = "false_optimum", "optimal"
    elif not shown:
        row["method_status"] = status
    if row["method_status"] and row["exact_status"]:
        row["wrong_verdict"] = is_wrong(row["method_status"], row["exact_status"])
    return row


def _load(path: Path) -> Any:
    text = read_text(path)
    parse_json(text, str(path))  # for its limits and its messages; it leaves numbers as text
    return json.loads(text)
