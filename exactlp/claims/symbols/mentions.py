"""What an author's code mentions: its constants and globals, and those of the author's functions that it names."""

import builtins
import dis
import math
import sys
from collections.abc import Callable, Iterator
from inspect import unwrap
from itertools import pairwise
from types import CodeType, FunctionType, ModuleType

import numpy as np

DIVISION = object()
"""Stands for a `/` in the code."""


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _codes(inner)


def _closure(function: FunctionType) -> Iterator[object]:
    for cell in function.__closure__ or ():
        try:
            yield cell.cell_contents
        except ValueError:  # it is not yet assigned
            continue


def named_by(function: FunctionType) -> Iterator[object]:
    """The values of its free variables, and what it may take from its author's modules among them."""
    names = [name for code in _codes(function.__code__) for name in code.co_names]
    for value in (*_closure(function), *(function.__globals__.get(name) for name in names)):
        yield value
        if isinstance(value, ModuleType) and not _is_installed(value.__name__):
            yield from map(vars(value).get, names)


def _values(function: FunctionType) -> Iterator[object]:
    yield from _closure(function)
    for code in _codes(function.__code__):
        named = [function.__globals__.get(name, vars(builtins).get(name)) for name in code.co_names]
        yield from (*code.co_consts, *named)
        for module in (each for each in named if each is math or each is np):
            yield from (vars(module).get(name, name == "random" and np.random) for name in code.co_names)
        if any(each.opname == "BINARY_OP" and each.argrepr in ("/", "/=") for each in dis.get_instructions(code)):
            yield DIVISION


def _is_installed(module: str) -> bool:
    place = getattr(sys.modules.get(module), "__file__", None) or ""
    return "site-packages" in place or module.partition(".")[0] in ("exactlp", *sys.stdlib_module_names)


def is_library(value: FunctionType | type) -> bool:
    return _is_installed(str(value.__module__))


def authors_functions(root: Callable[..., object]) -> list[FunctionType]:
    """The function, and those of its author that it names, however indirectly."""
    found = [each for each in [unwrap(root)] if isinstance(each, FunctionType)]
    for function in found:
        for value in _values(function):
            if isinstance(value, FunctionType) and (value.__module__ == function.__module__ or not is_library(value)):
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


def names_in(root: Callable[..., object]) -> set[str]:
    """The globals, attributes and imports in the code."""
    return {name for each in authors_functions(root) for code in _codes(each.__code__) for name in code.co_names}


def asks_for_a_bool_itself(root: Callable[..., object]) -> bool:
    """As `is True` and `case False` do. No relation can take part in that."""
    codes = (code for function in authors_functions(root) for code in _codes(function.__code__))
    pairs = (pair for code in codes for pair in pairwise(dis.get_instructions(code)))
    return any(isinstance(first.argval, bool) and second.opname == "IS_OP" for first, second in pairs)


def handles_exceptions(root: Callable[..., object]) -> bool:
    """By `except`, `finally` or `with`."""
    codes = (code for function in authors_functions(root) for code in _codes(function.__code__))
    return any(each.opname == "PUSH_EXC_INFO" for code in codes for each in dis.get_instructions(code))
