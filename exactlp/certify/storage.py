"""Certificates as JSON. docs/certificates.md is the specification."""

import json
from typing import Any

from gmpy2 import mpq

from exactlp.base.errors import InputError, quoted
from exactlp.base.files import PathLike, display_name, parse_json, plain, read_text, write_atomically
from exactlp.base.rationals import parse_rational, to_rational
from exactlp.certify.certificate import PARTS, Certificate

FORMAT = "exactlp-certificate"
VERSION = 1


def write_certificate(certificate: Certificate, path: PathLike) -> None:
    document: dict[str, Any] = {"format": FORMAT, "version": VERSION, "status": certificate.status}
    for part in PARTS[certificate.status]:
        value = getattr(certificate, part)
        document[part] = (
            str(to_rational(value)) if part == "objective" else {name: str(to_rational(v)) for name, v in value.items()}
        )
    write_atomically(path, json.dumps(document, indent=1) + "\n")


def read_certificate(path: PathLike) -> Certificate:
    return parse_certificate(read_text(path), display_name(path))


def parse_certificate(text: str, name: str) -> Certificate:
    document = parse_json(text, name)
    try:
        return _certificate(document)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _certificate(given: Any) -> Certificate:
    document = {key.strip().lower(): value for key, value in given.items()} if isinstance(given, dict) else {}
    if str(document.get("format")).strip().lower() != FORMAT:
        raise InputError(f'not a certificate (it lacks "format": "{FORMAT}")')
    if len(document) != len(given):
        raise InputError("a key appears twice, in different letter case")
    if (version := str(document.get("version")).strip()) != str(VERSION):
        raise InputError(f"certificate version {quoted(version)} is unknown; this exactlp reads version {VERSION}")
    status = str(document.get("status")).strip().lower()
    if status not in PARTS:
        raise InputError(f"the status is {quoted(status)}, not optimal, infeasible or unbounded")
    parts: dict[str, Any] = {}
    for part in PARTS[status]:
        if part not in document:
            raise InputError(f'a certificate of status {status} needs "{part}"')
        value = document[part]
        if part == "objective":
            parts[part] = _number(value, part)
        elif isinstance(value, dict):
            parts[part] = {plain(key): _number(entry, f"{part}[{quoted(key)}]") for key, entry in value.items()}
        else:
            raise InputError(f'"{part}" must map names to numbers')
    return Certificate(status, **parts)


def _number(value: object, place: str) -> mpq:
    try:
        return parse_rational(plain(str(value)).strip(), any_length=True)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
