"""The statements that had a part in a value from outside a function. Python ran them before we could see how."""

import ast
import sys
from collections.abc import Hashable, Iterator, Set
from contextlib import suppress
from functools import lru_cache
from importlib.util import resolve_name
from itertools import islice
from types import ModuleType
from typing import NamedTuple, cast

from exactlp.language.reading import scopes
from exactlp.language.reading.sources import Function, Source, source_of_file
from exactlp.language.reading.surroundings import Surroundings, surroundings_in


class Site(NamedTuple):
    """A place where Python may have taken the value."""

    expression: ast.expr
    where: Surroundings
    before: ast.AST | None = None
    """A part of the statement that took it. None for a variable, which has its latest value."""

    @property
    def key(self) -> Hashable:
        expression, where, before = self
        held = frozenset((name, id(value)) for name, value in where.closure.items())
        return expression if before else ast.unparse(expression), id(where.module), where.scopes, held


class Step(NamedTuple):
    statement: ast.stmt
    where: Surroundings


# Where a value came from


def sites_of_name(name: str, where: Surroundings) -> list[Site]:
    """None at all for a value that is simply given, as the item of a comprehension is."""
    while where.scopes and name not in scopes.variables(where.scopes[0]):
        where = where._replace(scopes=where.scopes[1:])
    if not where.scopes and name in where.closure:
        return []
    where = where if where.scopes else where._replace(closure={})
    is_known = where.scopes or any(name in written_by(statement) for statement, _ in steps_of(where))
    return [Site(ast.Name(name, ast.Load()), where)] if is_known else []


def sites_of_calls(where: Surroundings, with_indirect: bool = False) -> list[Site]:
    """Those of its innermost function that its file shows. Each gives the arguments, and the keywords.

    An indirect one calls a method of that name, or hands the function to another, as to `partial`.
    """
    function = where.scopes[0]
    holder = next(islice(where.source.holders(function), 1, None), None)
    names = [function.name] if isinstance(function, ast.FunctionDef) else scopes.bound([holder] if holder else [])
    calls = (pair for name in names for pair in _calls(where.source, name).items())
    return [
        Site(arguments, where.at(call)._replace(closure={}), call)
        for call, arguments in calls
        if with_indirect or getattr(call.func, "id", None) in names
    ]


def parameters_of(where: Surroundings) -> list[str]:
    return scopes.parameters(where.scopes[0]) if where.scopes and isinstance(where.scopes[0], Function) else []


def sites_of_arguments(where: Surroundings, names: Set[str]) -> list[Site]:
    """For those of its innermost function's parameters that have these names: the calls, and the defaults."""
    if not (wanted := [name for name in parameters_of(where) if name in names]):
        return []
    function = cast(Function, where.scopes[0])
    defaults = [site for name in wanted for site in sites_of_default(name, function, where)]
    return sites_of_calls(where, with_indirect=True) + defaults


def sites_of_default(name: str, function: Function, where: Surroundings) -> list[Site]:
    given = function.args
    pairs = [
        *zip(reversed([*given.posonlyargs, *given.args]), reversed(given.defaults), strict=False),
        *zip(given.kwonlyargs, given.kw_defaults, strict=True),
    ]
    there = where.at(function)
    closure = {key: value for key, value in where.closure.items() if key not in scopes.variables(function)}
    return [Site(text, there._replace(closure=closure), function) for each, text in pairs if text and each.arg == name]


def sites_of_member(owner: ModuleType | type, name: str, user: Surroundings | None) -> list[Site]:
    """Of a module or a class: in its own source, and wherever its user's changes it."""
    sites = []
    if isinstance(owner, ModuleType):
        sites += sites_of_name(name, there) if (there := surroundings_in(owner)) else []
    elif user:
        classes = (node for node in ast.walk(user.source.tree) if isinstance(node, ast.ClassDef))
        for node in (each for each in classes if each.name == owner.__name__ and name in scopes.variables(each)):
            around = (each for each in user.source.around(node) if isinstance(each, Function))
            sites += sites_of_name(name, user._replace(scopes=(node, *around), closure={}))
    for holder, value in _changes_of_members(user.source).get(name, ()) if user else ():
        if user and (user.module.get(holder) is owner or (holder == "cls" and isinstance(owner, type))):
            sites.append(Site(value, user.at(value)._replace(closure={}), value))
    return sites


def is_chosen(site: Site) -> bool:
    """For a function: whether a test or an index picked it."""
    if not isinstance(site.expression, ast.Name) or site.before:
        return not isinstance(site.expression, ast.Lambda | ast.Name | ast.Attribute)
    makers = [each for each, _ in steps_of(site.where) if site.expression.id in written_by(each)]
    return any(
        isinstance(node, ast.If | ast.IfExp | ast.Subscript | ast.BoolOp)
        for each in makers
        for node in scopes.in_scope([each])
        if not isinstance(each, ast.FunctionDef)
    )


def module_of(statement: ast.ImportFrom, where: Surroundings) -> ModuleType | None:
    """None if it was never imported."""
    with suppress(ImportError):
        package = str(where.module.get("__package__") or "")
        module = sys.modules.get(resolve_name("." * statement.level + (statement.module or ""), package))
        return module if module and vars(module) is not where.module else None
    return None


@lru_cache(maxsize=1 << 10)
def _calls(source: Source, name: str) -> dict[ast.Call, ast.expr]:
    """Each with an expression for what else it passes."""

    def is_it(node: ast.expr) -> bool:
        if isinstance(node, ast.Call):  # as partial(make, 1) is
            return any(name == getattr(each, "id", None) for each in node.args)
        return name in (getattr(node, "id", None), getattr(node, "attr", None))

    found: dict[ast.Call, ast.expr] = {}
    for node in ast.walk(source.tree):
        if isinstance(node, ast.Call) and any(map(is_it, (node.func, *node.args))):
            keys = [None if each.arg is None else ast.Constant(each.arg) for each in node.keywords]
            args = ast.Tuple([each for each in node.args if not is_it(each)], ast.Load())
            keywords = ast.Dict(list(keys), [each.value for each in node.keywords])
            found[node] = ast.copy_location(ast.Tuple([args, keywords], ast.Load()), node)
    return found


@lru_cache(maxsize=256)
def _changes_of_members(source: Source) -> dict[str, list[tuple[str, ast.expr]]]:
    """By the attribute: the name whose it is, and what is put there."""
    found: dict[str, list[tuple[str, ast.expr]]] = {}
    for node in (each for each in ast.walk(source.tree) if isinstance(each, ast.Assign | ast.AugAssign | ast.Expr)):
        for part in (each for target in _changed_parts(node) for each in ast.walk(target)):
            if isinstance(part, ast.Attribute) and isinstance(part.value, ast.Name):
                found.setdefault(part.attr, []).append((part.value.id, node.value))
    return found


def steps_of(where: Surroundings) -> list[Step]:
    """Those of its innermost scope. A notebook's are those of all the cells that have run."""
    if where.scopes:
        return [Step(each, where) for each in scopes.body_of(where.scopes[0]) if isinstance(each, ast.stmt)]
    sources = []
    for cell in cells if isinstance(cells := where.module.get("_ih"), list) else ():
        with suppress(SyntaxError, ValueError, TypeError):
            text = _without_magic(cell)
            sources.append(where.source if text.strip() == where.source.text.strip() else source_of_file(text))
    sources += [where.source] * (where.source not in sources)
    statements = ((each, where._replace(source=source)) for source in sources for each in source.tree.body)
    return [Step(_without_star(each, there), there) for each, there in statements]


def _without_magic(cell: str) -> str:
    """The Python under %%time, or the like."""
    match source_of_file(cell).tree.body:
        case [ast.Expr(ast.Call(ast.Attribute(attr="run_cell_magic"), [_, _, ast.Constant(str(text))]))]:
            return text
    return cell


def _without_star(statement: ast.stmt, where: Surroundings) -> ast.stmt:
    is_starred = isinstance(statement, ast.ImportFrom) and statement.names[0].name == "*"
    module = module_of(cast(ast.ImportFrom, statement), where) if is_starred else None
    return _naming_all(cast(ast.ImportFrom, statement), module) if module else statement


@lru_cache(maxsize=256)
def _naming_all(statement: ast.ImportFrom, module: ModuleType) -> ast.stmt:
    names = getattr(module, "__all__", None) or [name for name in vars(module) if not name.startswith("_")]
    aliases = [ast.copy_location(ast.alias(name), statement) for name in names]
    return ast.copy_location(ast.ImportFrom(statement.module, aliases, statement.level), statement)


# What a statement reads and writes


def _changed_parts(statement: ast.AST) -> Iterator[ast.expr]:
    """What it assigns a part of, or calls a method of for its effect."""
    for node in scopes.in_scope([statement]):
        match node:
            case ast.Attribute(ctx=ast.Store() | ast.Del()) | ast.Subscript(ctx=ast.Store() | ast.Del()):
                yield node
            case ast.Expr(value=ast.Call(func=ast.Attribute(value=whole))):
                yield whole


def _changed_by(statement: ast.AST) -> set[str]:
    return set(scopes.bound([statement])).union(*map(_root, _changed_parts(statement)))


def _root(part: ast.expr) -> set[str]:
    while isinstance(part, ast.Subscript | ast.Attribute):
        part = part.value
    return {part.id} if isinstance(part, ast.Name) else set()


@lru_cache(maxsize=1 << 14)
def written_by(statement: ast.AST) -> frozenset[str]:
    """With what the functions that it defines change around them, whenever they are called."""
    names = _changed_by(statement)
    for node in (each for each in ast.walk(statement) if isinstance(each, ast.FunctionDef)):
        names |= {name for each in node.body for name in _changed_by(each)} - scopes.variables(node)
    return frozenset(names)


@lru_cache(maxsize=1 << 14)
def named_in(node: ast.AST) -> frozenset[str]:
    """Other than those of a function or a comprehension inside it."""
    names = set[str]().union(*map(named_in, ast.iter_child_nodes(node)))
    if isinstance(node, Function):
        names = (names - scopes.variables(node)).union(*map(named_in, scopes.outer_parts(node)))
    elif isinstance(node, scopes.Comprehension):
        names = names.difference(scopes.bound(each.target for each in node.generators)) | named_in(
            node.generators[0].iter
        )
    return frozenset(names | {node.id} if isinstance(node, ast.Name) else names)
