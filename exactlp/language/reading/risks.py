"""What plain Python may have done to a value. Only what is listed here counts as harmless."""

import ast
import builtins
import math
import sys
from collections import ChainMap
from collections.abc import Callable, Iterator
from enum import Flag, auto
from functools import cached_property, partial
from types import FunctionType, ModuleType

from exactlp.language.reading import history, scopes
from exactlp.language.reading.history import Site
from exactlp.language.reading.slices import history_of
from exactlp.language.reading.sources import definition_of
from exactlp.language.reading.surroundings import (
    OF_CLAIMS,
    Surroundings,
    home_of,
    is_authors,
    is_library,
    surroundings_of,
)
from exactlp.language.reading.values import holds_machine_numbers, is_data, with_parts


class Risk(Flag):
    NONE = 0
    MAKES = auto()
    """It may make a machine number."""
    HIDES = auto()
    """It may turn one into an int, a choice or anything else that looks exact."""
    BOTH = MAKES | HIDES


_MAKE_NONE = """abc argparse bisect builtins collections copy dataclasses enum exactlp fractions functools heapq
    io itertools numpy.random os pathlib posix random re string sys types typing"""
"""What these give is exact, or else it is data that no formula stands behind."""
_BUT = ("exactlp.reals.computing", "exactlp.fields", "exactlp.methods", "exactlp.solving.scipy")
_MAKE_THEM: tuple[object, ...] = (complex, eval, exec, float, getattr, globals, pow, vars)
_ON_WHOLE_NUMBERS = (math.comb, math.factorial, math.gcd, math.isqrt, math.lcm, math.perm, math.prod)
_HIDE_NONE: tuple[object, ...] = (abs, enumerate, len, list, range, reversed, sum, tuple, zip)
"""And so do exactlp's exact functions, which refuse a float."""
_PLAIN_METHODS = ("append", "copy", "extend", "insert", "items", "keys", "update", "values")
_CHOOSING = (ast.Compare, ast.BoolOp, ast.Not, ast.If, ast.IfExp, ast.While, ast.Match, ast.Try, ast.JoinedStr)
_MERGING = (ast.Set, ast.SetComp, ast.DictComp)


def risk_at(sites: list[Site], is_vouched: Callable[[object, Callable[[], list[Site]]], bool]) -> Risk:
    """Of their histories, and of all the code that those name."""
    scan = _Scan(is_vouched)
    for site in sites:
        scan.site(site)
    return scan.risk


class _Scan:
    def __init__(self, is_vouched: Callable[[object, Callable[[], list[Site]]], bool]) -> None:
        self.risk, self._is_vouched, self._met = Risk.NONE, is_vouched, set[object]()

    def _is_new(self, key: object) -> bool:
        is_new = key not in self._met and self.risk != Risk.BOTH
        self._met.add(key)
        return is_new

    def site(self, site: Site) -> None:
        if self._is_new(site.key):
            steps, _, own = history_of(site)
            for statement, where in steps:
                self._source(statement, where, own)
            for start in history.sites_of_arguments(site.where, own):
                self.site(start)
            for name in own.intersection(site.where.closure, history.parameters_of(site.where)):
                self._value(site.where.closure[name], list, site.where)

    def _source(self, node: ast.AST, where: Surroundings, own: frozenset[str]) -> None:
        self.risk |= _risk_of_syntax(node)
        if path := _path(node):
            if path[0] not in own and self.risk != Risk.BOTH:
                self._name(path, where)
            return
        if isinstance(node, ast.Import | ast.ImportFrom):
            self._import(node, where)
        elif isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute):
            is_member = (called := _path(node.func)) and isinstance(where.names.get(called[0]), ModuleType)
            self.risk |= Risk.NONE if is_member or node.func.attr in _PLAIN_METHODS else Risk.HIDES
        for part, inner in _parts_that_run(node, own):
            self._source(part, where, inner)

    def _import(self, statement: ast.Import | ast.ImportFrom, where: Surroundings) -> None:
        for each in statement.names:
            if isinstance(statement, ast.Import):
                self._code(sys.modules.get(each.name), where)
            elif (module := history.module_of(statement, where)) and hasattr(module, each.name):
                self._value(
                    getattr(module, each.name), partial(history.sites_of_member, module, each.name, where), where
                )

    def _name(self, path: list[str], where: Surroundings) -> None:
        (name, *attributes), names = path, ChainMap(dict(where.names), vars(builtins))
        sites = partial(history.sites_of_name, name, where)
        if name not in names:  # it may be the variable of a function that has returned
            for site in sites():
                self.site(site)
            return
        value = names[name]
        while isinstance(value, ModuleType) and attributes and hasattr(value, attributes[0]):
            sites = partial(history.sites_of_member, value, attributes[0], where)
            value = getattr(value, attributes.pop(0))
        self.risk |= Risk.BOTH if attributes and is_authors(value) else Risk.NONE
        self._value(value, sites, where)

    def _value(self, value: object, sites: Callable[[], list[Site]], where: Surroundings) -> None:
        if not self._is_vouched(value, sites):
            self.risk = Risk.BOTH
        self.risk |= Risk.MAKES if holds_machine_numbers(value) else Risk.NONE
        for part in with_parts(value):
            if not is_data(part) or isinstance(part, property | cached_property | staticmethod | classmethod):
                self._code(part, where)
            elif is_library(type(part).__module__):  # to call one of its methods counts as hiding already
                self.risk |= _risk_of_library(type(part)) & Risk.MAKES
            else:
                self._code(type(part), where)

    def _code(self, code: object, where: Surroundings) -> None:
        """As if it were called, or anything in it."""
        inner = (getattr(code, name, None) for name in ("__func__", "__wrapped__", "fget", "func"))
        if isinstance(code, FunctionType) and is_authors(code):
            if self._is_new(code):
                self._function(code)
        elif wrapped := next(filter(is_authors, inner), None):
            self._code(wrapped, where)
        elif isinstance(code, type) and not is_library(code.__module__):
            for name, member in list(vars(code).items()) if self._is_new(code) else ():
                if not name.startswith("__") or is_authors(member):
                    self._value(member, partial(history.sites_of_member, code, name, home_of(code, [where])), where)
            for base in code.__bases__:
                self._code(base, where)
        else:
            self.risk |= _risk_of_library(code)

    def _function(self, function: FunctionType) -> None:
        if definition := definition_of(function):
            self._source(definition.node, surroundings_of(function, definition), frozenset())
        elif not function.__code__.co_qualname.startswith("__create_fn__"):  # those are a dataclass's
            self.risk = Risk.BOTH


def _path(node: ast.AST) -> list[str]:
    """A name and the attributes that follow it."""
    if isinstance(node, ast.Attribute):
        return [*path, node.attr] if (path := _path(node.value)) else []
    return [node.id] if isinstance(node, ast.Name) else []


def _parts_that_run(node: ast.AST, own: frozenset[str]) -> Iterator[tuple[ast.AST, frozenset[str]]]:
    """Each with the names that are not from outside there."""
    if isinstance(node, ast.FunctionDef | ast.Lambda):
        yield from ((each, own) for each in scopes.outer_parts(node))
        yield from ((each, own | scopes.variables(node)) for each in scopes.body_of(node))
        return
    if isinstance(node, scopes.Comprehension):
        yield node.generators[0].iter, own
        own = own | set(scopes.bound(each.target for each in node.generators))
    annotation = getattr(node, "annotation", None)
    yield from ((each, own) for each in ast.iter_child_nodes(node) if each is not annotation)


def _risk_of_syntax(node: ast.AST) -> Risk:
    match node:
        case ast.Constant(value=float() | complex()):
            return Risk.MAKES
        case ast.BinOp(op=ast.Div(), right=ast.Constant(value=str())):  # a path
            return Risk.NONE
        case ast.BinOp(op=ast.Pow(), right=ast.Constant(value=int())):  # a literal has no sign
            return Risk.NONE
        case ast.BinOp(op=ast.Div() | ast.Pow()) | ast.AugAssign(op=ast.Div() | ast.Pow()):
            return Risk.MAKES
        case ast.comprehension(ifs=[_, *_]):
            return Risk.HIDES
    return Risk.HIDES if isinstance(node, (*_CHOOSING, *_MERGING)) else Risk.NONE


def _risk_of_library(code: object) -> Risk:
    if any(code is each for each in (*_HIDE_NONE, *_ON_WHOLE_NUMBERS)) or code is None:
        return Risk.NONE
    owner = getattr(code, "__self__", None)
    module = code.__name__ if isinstance(code, ModuleType) else getattr(code, "__module__", None)
    module = str(module or type(owner).__module__).lstrip("_")
    is_listed = any(f"{module}.".startswith(f"{each}.") for each in _MAKE_NONE.split())
    if not is_listed or module.startswith(_BUT) or any(code is each for each in _MAKE_THEM):
        return Risk.BOTH
    return Risk.NONE if module.startswith(OF_CLAIMS) else Risk.HIDES
