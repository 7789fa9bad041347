"""Running a user's Python file, and naming the place of an error in it."""

import __future__

import ast
import hashlib
import sys
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from importlib.util import decode_source
from pathlib import Path
from types import ModuleType

from exactlp.base.errors import InputError, quoted, unknown_name

_PREFIX = "exactlp_file_"
SOURCE = "__exactlp_source__"
"""The global in which a file that was run here keeps its text."""


def read_source(filename: str) -> bytes:
    try:
        return Path(filename).read_bytes()
    except OSError as error:
        raise InputError(f"{filename}: {error.strerror}") from None


def run_source(filename: str, source: bytes, stand_in: Callable[[str, InputError], object] | None = None) -> ModuleType:
    """It takes the source, not just a path, so that a remote worker can do the same.

    With `stand_in`, a decorated function whose definition fails is replaced by what that gives, and the rest runs on.
    """
    module = ModuleType(_PREFIX + hashlib.sha256(filename.encode() + source).hexdigest()[:12])
    module.__file__ = filename
    sys.modules[module.__name__] = module
    folder, writes_bytecode = str(Path(filename).resolve().parent), sys.dont_write_bytecode
    sys.path.insert(0, folder)
    sys.dont_write_bytecode = True
    try:
        futures = compile(source, filename, "exec").co_flags & __future__.annotations.compiler_flag
        vars(module)[SOURCE] = decode_source(source)
        for statement in ast.parse(source, filename).body:
            try:
                exec(compile(ast.Module([statement], []), filename, "exec", futures), vars(module))
            except Exception as error:
                if not (stand_in and isinstance(statement, ast.FunctionDef) and statement.decorator_list):
                    raise
                vars(module)[statement.name] = stand_in(statement.name, located(error, filename, statement.lineno))
    except (Exception, SystemExit) as error:
        raise located(error, filename, getattr(error, "lineno", None) or 1) from error
    finally:
        sys.path.remove(folder)
        sys.dont_write_bytecode = writes_bytecode
    return module


_run_once = cache(run_source)


@dataclass(frozen=True)
class Definition:
    """FILE.py::NAME, with the source as it was when it was named."""

    filename: str
    name: str
    source: bytes = field(repr=False)

    @classmethod
    def named(cls, spelling: str) -> "Definition | None":
        filename, separator, name = spelling.strip().rpartition("::")
        if name.endswith(".py"):
            raise InputError(f"say which definition in {quoted(name)}, as FILE.py::NAME")
        return cls(filename, name, read_source(filename)) if separator else None

    def load(self) -> object:
        defined = vars(_run_once(self.filename, self.source))
        if self.name not in defined:
            raise unknown_name(f"name in {self.filename}:", self.name, (key for key in defined if key[0] != "_"), 0)
        return defined[self.name]

    def __str__(self) -> str:
        return f"{self.filename}::{self.name}"


def blamed(error: BaseException) -> InputError | None:
    """The error with its place, if it came through a user's file."""
    frames = (frame for frame, _ in traceback.walk_tb(error.__traceback__))
    theirs = [frame for frame in frames if str(frame.f_globals.get("__name__")).startswith(_PREFIX)]
    return located(error, theirs[-1].f_code.co_filename, 1) if theirs else None


def line_of(error: BaseException, filename: str) -> int | None:
    lines = [line for frame, line in traceback.walk_tb(error.__traceback__) if frame.f_code.co_filename == filename]
    return lines[-1] if lines else None


def cause_of(error: BaseException) -> str:
    if isinstance(error, AssertionError):
        return f"AssertionError: {error}".rstrip(": ") + " (in a claim, return the relation; do not assert it)"
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"


def located(error: BaseException, filename: str, default_line: int, subject: str = "") -> InputError:
    return InputError(f"{filename}, line {line_of(error, filename) or default_line}: {subject}{cause_of(error)}")
