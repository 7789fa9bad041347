"""Running a user's Python file, and naming the place of an error in it."""

import __future__

import ast
import hashlib
import sys
import traceback
from collections.abc import Callable
from pathlib import Path
from types import ModuleType

from exactlp.base.errors import InputError


def read_source(filename: str) -> bytes:
    try:
        return Path(filename).read_bytes()
    except OSError as error:
        raise InputError(f"{filename}: {error.strerror}") from None


def run_source(filename: str, source: bytes, stand_in: Callable[[str, InputError], object] | None = None) -> ModuleType:
    """It takes the source, not just a path, so that a remote worker can do the same.

    With `stand_in`, a decorated function whose definition fails is replaced by what that gives, and the rest runs on.
    """
    module = ModuleType("exactlp_file_" + hashlib.sha256(filename.encode() + source).hexdigest()[:12])
    module.__file__ = filename
    sys.modules[module.__name__] = module
    folder, writes_bytecode = str(Path(filename).resolve().parent), sys.dont_write_bytecode
    sys.path.insert(0, folder)
    sys.dont_write_bytecode = True
    try:
        futures = compile(source, filename, "exec").co_flags & __future__.annotations.compiler_flag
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


def line_of(error: BaseException, filename: str) -> int | None:
    lines = [line for frame, line in traceback.walk_tb(error.__traceback__) if frame.f_code.co_filename == filename]
    return lines[-1] if lines else None


def cause_of(error: BaseException) -> str:
    if isinstance(error, AssertionError):
        return "return the relation; do not assert it"
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"


def located(error: BaseException, filename: str, default_line: int, subject: str = "") -> InputError:
    return InputError(f"{filename}, line {line_of(error, filename) or default_line}: {subject}{cause_of(error)}")
