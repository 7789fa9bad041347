"""What an author's code mentions: its constants and globals, and those of the author's functions that it names."""

import builtins
import dis
import math
import sys
from collections.abc import Callable, Iterator
from inspect import unwrap
from types import CodeType, FunctionType

import numpy as np

DIVISION = object()
"""Stands for a `/` in the code."""


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _codes(inner)


def _values(function: FunctionType) -> Iterator[object]:
    for cell in function.__closure__ or ():
        try:
            yield cell.cell_contents
        except ValueError:  # it is not yet assigned
            continue
    for code in _codes(function.__code__):
        named = [function.__globals__.get(name, vars(builtins).get(name)) for name in code.co_names]
        yield from (*code.co_consts, *named)
        for module in (each for each in named if each is math or each is np):
            yield from (vars(module).get(name, name == "random" and np.random) for name in code.co_names)
        if any(each.opname == "BINARY_OP" and each.argrepr in ("/", "/=") for each in dis.get_instructions(code)):
            yield DIVISION


def _is_library(function: FunctionType) -> bool:
    home = sys.modules.get(function.__module__)
    return "site-packages" in (getattr(home, "__file__", None) or "") or str(function.__module__).startswith("exactlp.")


def authors_functions(root: Callable[..., object]) -> list[FunctionType]:
    """The function, and those of its author that it names, however indirectly."""
    found = [each for each in [unwrap(root)] if isinstance(each, FunctionType)]
    for function in found:
        for value in _values(function):
            if isinstance(value, FunctionType) and (value.__module__ == function.__module__ or not _is_library(value)):
                inner = unwrap(value)
                if isinstance(inner, FunctionType) and inner not in found:
                    found.append(inner)
    return found


def mentioned_by(root: Callable[..., object]) -> Iterator[object]:
    for function in authors_functions(root):
        for value in _values(function):
            yield from value if isinstance(value, tuple | frozenset | set | list | dict) else [value]


def globals_of(root: Callable[..., object]) -> Iterator[tuple[dict[str, object], str]]:
    """Each global that the code may read, with the scope that holds it."""
    for function in authors_functions(root):
        names = dict.fromkeys(name for code in _codes(function.__code__) for name in code.co_names)
        yield from ((function.__globals__, name) for name in names if name in function.__globals__)
