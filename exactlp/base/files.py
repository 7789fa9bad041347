"""The one place where bytes become text, and where text reaches the disk."""

import bz2
import codecs
import gzip
import io
import json
import lzma
import os
import re
import sys
import unicodedata
import warnings
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from exactlp.base import limits
from exactlp.base.errors import InputError, InputWarning, quoted

PathLike = str | os.PathLike[str]

COMPRESSORS: dict[str, Callable[[bytes], bytes]] = {
    ".gz": lambda data: gzip.compress(data, mtime=0),
    ".bz2": bz2.compress,
    ".xz": lzma.compress,
}
_OPENERS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\x00": lzma.open,
}
_BYTE_ORDER_MARKS = {  # UTF-32 first: its little-endian mark starts with UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("\u00a0\u2002\u2003\u2007\u2009\u202f\u3000", " ")
    | dict.fromkeys("−–‐‑‒", "-")
    | dict.fromkeys("≤⩽≦", "<=")
    | dict.fromkeys("≥⩾≧", ">=")
    | dict.fromkeys("\u200b\u2060\ufeff", "")
    | {"∞": "inf", "\u2028": "\n", "\u0085": "\n"}
)


def display_name(path: PathLike) -> str:
    return "standard input" if path == "-" else os.fspath(path)


def read_text(path: PathLike) -> str:
    """The text of a file, or of standard input for "-", however it was compressed, encoded or typeset."""
    name = display_name(path)
    try:
        if path == "-":
            data = _read_limited(sys.stdin.buffer, name)
        else:
            with open(path, "rb") as stream:
                data = _read_limited(stream, name)
    except OSError as error:
        raise InputError(f"{name}: {error.strerror}") from None
    return decode(data, name)


def decode(data: bytes, name: str) -> str:
    for magic, opener in _OPENERS.items():
        if data.startswith(magic):
            try:
                data = _read_limited(opener(io.BytesIO(data)), name)
            except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
                raise InputError(f"{name}: damaged or cut-short compressed file ({error})") from None
            break
    text = _characters(data, name).replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    if "\0" in text:
        raise InputError(f"{name}: not a text file (it holds NUL bytes)")
    return plain(text)


def plain(text: str) -> str:
    """The text with typeset spaces, minus signs and relations in their ASCII spelling."""
    return text if text.isascii() else unicodedata.normalize("NFC", text.translate(_TYPOGRAPHY))


def _read_limited(stream: Any, name: str) -> bytes:
    data = bytearray()
    while chunk := stream.read(1 << 20):
        data += chunk
        if len(data) > limits.FILE_BYTES:
            raise InputError(f"{name}: past the limit on decompressed size ({limits.FILE_BYTES >> 20} MiB)")
    return bytes(data)


def _characters(data: bytes, name: str) -> str:
    encoding = next((codec for mark, codec in _BYTE_ORDER_MARKS.items() if data.startswith(mark)), None)
    if encoding is None and 0 in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"{name}: byte {error.start} is not valid {encoding}") from None
    try:
        text = data.decode("cp1252")
    except UnicodeDecodeError:
        raise InputError(f"{name}: not text in UTF-8, UTF-16 or Windows-1252; save it as UTF-8") from None
    warnings.warn(f"{name}: not UTF-8; read as Windows-1252", InputWarning, stacklevel=1)
    return text


def parse_json(text: str, name: str) -> Any:
    """JSON with its numbers left as text, so that none is rounded, and with no repeated key."""

    def unique(pairs: list[tuple[str, object]]) -> dict[str, Any]:
        found: dict[str, object] = {}
        for key, value in pairs:
            if key in found:
                raise InputError(f"{name}: the key {quoted(key)} appears twice")
            found[key] = value
        return found

    depth = 0
    for token in re.finditer(r'"(?:[^"\\]++|\\.)*+"?|[\[\]{}]', text):
        first = text[token.start()]
        depth += (first in "[{") - (first in "]}")
        if depth > limits.JSON_DEPTH:
            raise InputError(f"{name}: past the limit on JSON nesting ({limits.JSON_DEPTH} levels)")
    try:
        return json.loads(text, object_pairs_hook=unique, parse_int=str, parse_float=str, parse_constant=str)
    except json.JSONDecodeError as error:
        raise InputError(f"{name}, line {error.lineno}: not valid JSON ({error.msg})") from None


def write_atomically(path: PathLike, content: str | bytes) -> None:
    """Leave either the old file or the whole new one, compressed if its name asks for it."""
    target = Path(os.path.realpath(path))
    data = content.encode() if isinstance(content, str) else content
    if compress := COMPRESSORS.get(Path(path).suffix.lower()):
        data = compress(data)
    draft = target.parent / f".{target.name}.{os.getpid()}.tmp"
    try:
        if Path(path).exists() and not Path(path).is_file():  # a pipe or a device must not be replaced
            Path(path).write_bytes(data)
            return
        try:
            with open(draft, "wb") as stream:
                stream.write(data)
                stream.flush()
                os.fsync(stream.fileno())
            os.replace(draft, target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {os.fspath(path)}: {error.strerror}") from None
