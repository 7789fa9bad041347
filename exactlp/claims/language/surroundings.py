"""Where a function's names from outside lead, and what their values were computed from."""

import ast
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from copy import deepcopy
from functools import partial
from importlib import import_module
from importlib.util import resolve_name
from types import FunctionType, ModuleType
from typing import NamedTuple

from exactlp.claims.language import scopes
from exactlp.claims.language.sources import Definition, Function, Source, definition_of, source_of_file
from exactlp.claims.language.translation import Import, Refused, translated

_LIBRARIES = {"exactlp", "flint", "gmpy2", "hypothesis", "mpmath", "numpy", "pytest", "scipy", "sympy"}
_STEPS = ("exactlp.methods.karmarkar", "exactlp.methods.short_step")
"""The methods' steps are read as the author's own functions are."""


class Surroundings(NamedTuple):
    """Of a piece of source."""

    source: Source
    filename: str
    names: Mapping[str, object]
    """The globals, and the variables of the functions around it."""


class Formula(NamedTuple):
    text: ast.expr | None
    """None for a value that is not written out, as that of a parameter."""
    where: Surroundings
    changes: tuple[ast.AST, ...] = ()
    """The statements that assign a part of the value, or call a method of it."""


def is_library(module: object) -> bool:
    top = str(module).partition(".")[0]
    return module not in _STEPS and (top in _LIBRARIES or top in sys.stdlib_module_names)


def is_authors(value: object) -> bool:
    return isinstance(value, FunctionType) and not is_library(value.__globals__.get("__name__"))


def closure_of(function: FunctionType) -> dict[str, object]:
    found = {}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # it has no value yet
            found[name] = cell.cell_contents
    return found


def names_of(function: FunctionType) -> dict[str, object]:
    own = function.__code__.co_freevars
    return {name: value for name, value in function.__globals__.items() if name not in own} | closure_of(function)


def imported(wanted: Import, where: Surroundings) -> object:
    name = resolve_name("." * wanted.level + wanted.module, str(where.names.get("__package__") or ""))
    module = import_module(name)
    if wanted.member is None:
        return sys.modules[name.partition(".")[0]] if wanted.gives_top else module
    return (
        getattr(module, wanted.member) if hasattr(module, wanted.member) else import_module(f"{name}.{wanted.member}")
    )


def formulas_of(name: str, user: Function | None, where: Surroundings) -> list[Formula]:
    """All that it is assigned, in the scope from which this function takes it."""
    functions = where.source.around(user) if user else []
    if (found := _local_formulas(name, functions, where)) is not None:
        return found
    cells = where.names.get("_ih")  # a notebook's earlier ones
    for text in [None, *(reversed(cells) if isinstance(cells, list) else ())]:
        with suppress(SyntaxError, ValueError, TypeError):
            there = where if text is None else where._replace(source=source_of_file(text))
            if found := list(_assigned(name, there.source.tree.body, there)):
                return found + [Formula(None, there)] * (name in there.source.declared_global)
    return []


def _local_formulas(name: str, functions: list[Function], where: Surroundings, depth: int = 8) -> list[Formula] | None:
    """The other variables of those functions may be gone by now, so their own formulas are written out."""
    for place, around in enumerate(functions):
        if name in scopes.parameters(around):
            return [Formula(None, where)]
        if name in scopes.bound(scopes.body_of(around)):
            found = list(_assigned(name, scopes.body_of(around), where))
            if len(found) != 1 or not (text := found[0].text) or not depth:
                return found
            others = partial(_local_formulas, functions=functions[place:], where=where, depth=depth - 1)
            inner = _WrittenOut(others, where)
            return [found[0]._replace(text=inner.visit(deepcopy(text)))] if found[0].where is where else found
    return None


class _WrittenOut(ast.NodeTransformer):
    def __init__(self, formulas: Callable[[str], list[Formula] | None], where: Surroundings) -> None:
        self._formulas, self._where = formulas, where

    def visit_Name(self, node: ast.Name) -> ast.expr:
        found = self._formulas(node.id) if isinstance(node.ctx, ast.Load) else None
        if not found:
            return node
        if len(found) == 1 and found[0].where is self._where and found[0].text and not found[0].changes:
            return found[0].text
        # The closure may still have it; but not if it has had other values, or a global could be taken for it.
        is_clear = len(found) == 1 and not formulas_of(node.id, None, self._where)
        return node if is_clear else ast.copy_location(ast.Name("@gone", ast.Load()), node)


def is_settled(formula: Formula) -> bool:
    """Whether each name in it has only ever had one value, as far as its file shows."""
    text, where, changes = formula
    names = {each.id for each in ast.walk(text) if isinstance(each, ast.Name)} if text else set()
    every = (formulas_of(name, None, where) for name in names)
    return not changes and all(
        len(found) <= 1 and all(each.text and not each.changes for each in found) for found in every
    )


def formulas_in(module: ModuleType, name: str) -> list[Formula]:
    filename = str(getattr(module, "__file__", ""))
    with suppress(OSError, SyntaxError, ValueError):
        if filename.endswith(".py") and not is_library(module.__name__):
            with open(filename, encoding="utf-8-sig") as stream:
                return formulas_of(name, None, Surroundings(source_of_file(stream.read()), filename, vars(module)))
    return []


def _assigned(name: str, body: Iterable[ast.AST], where: Surroundings) -> Iterator[Formula]:
    nodes, values = list(scopes.in_scope(body)), dict[ast.expr, ast.expr | None]()
    changes = tuple(node for node in nodes if _changes(node, name))
    for node in nodes:
        if isinstance(node, ast.Assign | ast.AnnAssign):
            values |= dict.fromkeys(node.targets if isinstance(node, ast.Assign) else [node.target], node.value)
        elif isinstance(node, ast.Tuple | ast.List) and (given := values.get(node)):
            values |= _unpacked(node.elts, given)
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store) and node.id == name:
            yield Formula(values.get(node), where, changes)
        elif isinstance(node, ast.ImportFrom):
            package = str(where.names.get("__package__") or "")
            for each in (each for each in node.names if (each.asname or each.name) in (name, "*")):
                module = sys.modules.get(resolve_name("." * node.level + (node.module or ""), package))
                if module and vars(module) is not where.names:
                    yield from formulas_in(module, name if each.name == "*" else each.name)


def _changes(statement: ast.AST, name: str) -> bool:
    match statement:
        case ast.Assign(targets=[*_, part]) | ast.AugAssign(target=part) | ast.Expr(value=ast.Call(func=part)):
            whole = part
            while isinstance(whole, ast.Subscript | ast.Attribute):
                whole = whole.value
            return whole is not part and isinstance(whole, ast.Name) and whole.id == name
    return False


def _unpacked(targets: list[ast.expr], given: ast.expr) -> dict[ast.expr, ast.expr]:
    if any(isinstance(each, ast.Starred) for each in (*targets, *getattr(given, "elts", ()))):
        return {}
    if isinstance(given, ast.Tuple):
        return dict(zip(targets, given.elts, strict=False))
    items = ast.List([ast.Starred(given, ast.Load())], ast.Load())
    parts = (ast.Subscript(items, ast.Constant(place), ast.Load()) for place in range(len(targets)))
    return {
        target: ast.fix_missing_locations(ast.copy_location(part, given))
        for target, part in zip(targets, parts, strict=True)
    }


def translate_ahead(waiting: list[object], parts_of: Callable[[object], Iterable[object]]) -> None:
    """These, and the author's functions that they name. It runs none of them, and only fills caches."""
    seen: set[int] = set()
    for value in waiting:
        if id(value) not in seen:
            seen.add(id(value))
            waiting += parts_of(value)
            if isinstance(value, FunctionType) and is_authors(value) and (definition := definition_of(value)):
                waiting += _named_by(value, definition)


def _named_by(function: FunctionType, definition: Definition) -> Iterator[object]:
    names = names_of(function)
    with suppress(Refused):
        for name, *attributes in translated(*definition, function.__code__.co_filename).outer:
            found = names.get(name)
            yield vars(found).get(attributes[0]) if isinstance(found, ModuleType) and attributes else found
