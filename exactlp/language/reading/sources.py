"""The source of a function. A text counts only if it compiles to the very code that is running."""

import __future__

import ast
import inspect
import linecache
import os
import sys
import time
import warnings
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property, lru_cache
from itertools import pairwise
from types import CodeType, FunctionType
from typing import NamedTuple

from exactlp.base.user_files import SOURCE

Function = ast.FunctionDef | ast.Lambda
Scope = Function | ast.ClassDef
_IMPORTED_AT = time.time()


class Source:
    def __init__(self, text: str) -> None:
        with warnings.catch_warnings(action="ignore"):
            self.text, self.tree = text, ast.parse(text)
        self._lines = [line.encode() for line in text.replace("\r\n", "\n").replace("\r", "\n").split("\n")]
        self.functions: dict[tuple[str, int], list[tuple[ast.stmt, Function]]] = {}
        """By name and first line, each with the top statement that holds it; an outer one before an inner."""
        self._codes: dict[tuple[ast.stmt | None, int], frozenset[CodeType]] = {}
        for statement in self.tree.body:
            self._index(statement)

    @cached_property
    def _parents(self) -> dict[ast.AST, ast.AST]:
        return {part: node for node in ast.walk(self.tree) for part in ast.iter_child_nodes(node)}

    def _index(self, statement: ast.stmt) -> None:
        for node in ast.walk(statement):
            if isinstance(node, Function):
                first = min(each.lineno for each in (node, *getattr(node, "decorator_list", ())))
                self.functions.setdefault((getattr(node, "name", "<lambda>"), first), []).append((statement, node))

    def holders(self, node: ast.AST) -> Iterator[ast.AST]:
        """It, and all that it is a part of, the innermost first."""
        yield node
        while node in self._parents:
            yield (node := self._parents[node])

    def around(self, node: ast.AST) -> list[Scope]:
        """The functions and classes in whose bodies it stands, the innermost first."""
        return [
            whole
            for part, whole in pairwise(self.holders(node))
            if isinstance(whole, Scope)
            and (part is whole.body if isinstance(whole, ast.Lambda) else part in whole.body)
        ]

    def text_of(self, number: ast.Constant) -> str:
        return self._lines[number.lineno - 1][number.col_offset : number.end_col_offset].decode()

    def node_of(self, code: CodeType) -> Function | None:
        candidates = self.functions.get((code.co_name, code.co_firstlineno), [])
        flags = code.co_flags & __future__.annotations.compiler_flag
        for statement, node in candidates:
            for part in (None, statement):  # a notebook compiles one statement at a time, and that may differ
                if (part, flags) not in self._codes:
                    self._codes[part, flags] = self._compiled(part, flags)
                if code in self._codes[part, flags] and (len(candidates) == 1 or self._is_it(node, code, part, flags)):
                    return node
        return None

    def _is_it(self, node: Function, code: CodeType, part: ast.stmt | None, flags: int) -> bool:
        """Among lambdas on one line: the code is gone once this one is moved."""
        place = node.lineno, node.end_lineno
        node.lineno, node.end_lineno = len(self._lines) + 1, len(self._lines) + 2
        try:
            return code not in self._compiled(part, flags)
        finally:
            node.lineno, node.end_lineno = place

    def _compiled(self, part: ast.stmt | None, flags: int) -> frozenset[CodeType]:
        tree = self.tree if part is None else ast.Module([part], [])
        with warnings.catch_warnings(action="ignore"):
            found = [compile(tree, "", "exec", flags | ast.PyCF_ALLOW_TOP_LEVEL_AWAIT, dont_inherit=True)]
        for code in found:
            found += (each for each in code.co_consts if isinstance(each, CodeType))
        return frozenset(found)


class Definition(NamedTuple):
    source: Source
    node: Function


source_of_file = lru_cache(maxsize=256)(Source)
_known: dict[tuple[CodeType, str], Definition] = {}


def definition_of(function: FunctionType) -> Definition | None:
    code = function.__code__
    for text in _texts(function):
        with suppress(SyntaxError, ValueError):
            if (code, text) not in _known and (node := _node(source_of_file(text), function)):
                _known[code, text] = Definition(source_of_file(text), node)
            if (code, text) in _known:
                return _known[code, text]
    return None


def _node(source: Source, function: FunctionType) -> Function | None:
    code = function.__code__
    if found := source.node_of(code):
        return found
    # pytest compiles an `assert` in its own way. There it must do that the file is older than this process.
    nodes = [node for _, node in source.functions.get((code.co_name, code.co_firstlineno), [])]
    has_assert = any(isinstance(part, ast.Assert) for node in nodes for part in ast.walk(node))
    with suppress(OSError):
        if has_assert and "@pytest_ar" in function.__globals__ and os.stat(code.co_filename).st_ctime < _IMPORTED_AT:
            return nodes[0]
    return None


def _texts(function: FunctionType) -> Iterator[str]:
    """Where it may be: with a file that exactlp ran, in a notebook's cell or a file, or on the command line."""
    filename = function.__code__.co_filename
    if isinstance(kept := function.__globals__.get(SOURCE), str):
        yield kept
    yield "".join(linecache.getlines(filename, function.__globals__))
    linecache.checkcache(filename)
    with suppress(OSError, TypeError, IndexError):
        yield "".join(inspect.findsource(function.__code__)[0])
    if filename == "<string>" and "-c" in sys.orig_argv[:-1]:
        yield sys.orig_argv[sys.orig_argv.index("-c") + 1]
