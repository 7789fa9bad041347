"""The statements that had a part in a value from outside a function. Python ran them before we could see how."""

import ast
import inspect
import sys
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from copy import copy
from functools import lru_cache
from importlib.util import resolve_name
from types import ModuleType
from typing import NamedTuple

from exactlp.language.reading import scopes
from exactlp.language.reading.sources import Function, Scope, Source, source_of_file
from exactlp.language.reading.surroundings import Surroundings, is_authors, surroundings_in
from exactlp.language.reading.values import can_change, is_data

SEEN, TURN = "@seen", "@turn"
"""A history calls the first with the value that is asked for, and the second at each turn of a `while`."""
_BRANCHING = ast.If | ast.For | ast.While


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


class History(NamedTuple):
    steps: list[Step]
    own: frozenset[str]
    """The names that these give their values. The others have one value, which is vouched for on its own."""


# Where a value came from


def sites_of_name(name: str, where: Surroundings) -> list[Site]:
    """None at all for a value that is simply given, as the item of a comprehension is."""
    while where.scopes and name not in scopes.variables(where.scopes[0]):
        where = where._replace(scopes=where.scopes[1:])
    if not where.scopes and name in where.closure:
        return []
    where = where if where.scopes else where._replace(closure={})
    if any(name in _written(statement) for statement, _ in _steps_of(where)):
        return [Site(ast.Name(name, ast.Load()), where)]
    return sites_of_parameter(name, where) or _sites_of_star_import(name, where)


def sites_of_parameter(name: str, where: Surroundings) -> list[Site]:
    """The argument in each call that its file shows."""
    function = where.scopes[0] if where.scopes else None
    if not isinstance(function, ast.FunctionDef) or name not in scopes.parameters(function):
        return []
    in_order = [each.arg for each in (*function.args.posonlyargs, *function.args.args)]
    sites = []
    for call in _calls(where.source).get(function.name, ()):
        given = dict(zip(in_order, call.args, strict=False)) | {str(each.arg): each.value for each in call.keywords}
        if name in given:
            sites.append(Site(given[name], where.at(call)._replace(closure={}), call))
    return sites + sites_of_default(name, function, where)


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
    """Of a module or a class: in its own source, and wherever its user's assigns it."""
    sites = []
    if isinstance(owner, ModuleType):
        sites += sites_of_name(name, there) if (there := surroundings_in(owner)) else []
    elif user:
        classes = (node for node in ast.walk(user.source.tree) if isinstance(node, ast.ClassDef))
        for node in (each for each in classes if each.name == owner.__name__ and name in scopes.variables(each)):
            around = (each for each in user.source.around(node) if isinstance(each, Function))
            sites += sites_of_name(name, user._replace(scopes=(node, *around), closure={}))
    for statement, target in _attribute_stores(user.source).get(name, ()) if user else ():
        if user and isinstance(target.value, ast.Name) and user.module.get(target.value.id) is owner:
            sites.append(Site(statement.value, user.at(statement)._replace(closure={}), statement))
    return sites


def _sites_of_star_import(name: str, where: Surroundings) -> list[Site]:
    starred = (statement for statement, _ in _steps_of(where) if "*" in _written(statement))
    imports = scopes.in_scope(starred)
    modules = (module_of(each, where) for each in imports if isinstance(each, ast.ImportFrom) and "*" in _written(each))
    return [site for each in modules if each and name in vars(each) for site in sites_of_member(each, name, None)]


def module_of(statement: ast.ImportFrom, where: Surroundings) -> ModuleType | None:
    """None if it was never imported."""
    with suppress(ImportError):
        package = str(where.module.get("__package__") or "")
        module = sys.modules.get(resolve_name("." * statement.level + (statement.module or ""), package))
        return module if module and vars(module) is not where.module else None
    return None


@lru_cache(maxsize=256)
def _calls(source: Source) -> dict[str, list[ast.Call]]:
    found: dict[str, list[ast.Call]] = {}
    for node in ast.walk(source.tree):
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Name):
            found.setdefault(node.func.id, []).append(node)
    return found


@lru_cache(maxsize=256)
def _attribute_stores(source: Source) -> dict[str, list[tuple[ast.Assign | ast.AugAssign, ast.Attribute]]]:
    found: dict[str, list[tuple[ast.Assign | ast.AugAssign, ast.Attribute]]] = {}
    for node in (each for each in ast.walk(source.tree) if isinstance(each, ast.Assign | ast.AugAssign)):
        for part in ast.walk(node):
            if isinstance(part, ast.Attribute) and isinstance(part.ctx, ast.Store):
                found.setdefault(part.attr, []).append((node, part))
    return found


def _steps_of(where: Surroundings) -> list[Step]:
    """Those of its innermost scope. A notebook's are those of all the cells that have run."""
    if where.scopes:
        return [Step(each, where) for each in scopes.body_of(where.scopes[0]) if isinstance(each, ast.stmt)]
    sources = []
    for cell in cells if isinstance(cells := where.module.get("_ih"), list) else ():
        with suppress(SyntaxError, ValueError, TypeError):
            sources.append(where.source if cell.strip() == where.source.text.strip() else source_of_file(cell))
    sources += [where.source] * (where.source not in sources)
    return [Step(each, where._replace(source=source)) for source in sources for each in source.tree.body]


# What a statement reads and writes


def changed_by(statement: ast.AST) -> set[str]:
    """The names that it binds, assigns a part of, or calls a method of for its effect."""
    names = set(scopes.bound([statement]))
    for node in scopes.in_scope([statement]):
        match node:
            case (ast.Attribute(ctx=ast.Store() | ast.Del()) | ast.Subscript(ctx=ast.Store() | ast.Del())) as whole:
                names |= _root(whole)
            case ast.Expr(value=ast.Call(func=ast.Attribute() as whole)):
                names |= _root(whole)
    return names


def _root(part: ast.expr) -> set[str]:
    while isinstance(part, ast.Subscript | ast.Attribute):
        part = part.value
    return {part.id} if isinstance(part, ast.Name) else set()


@lru_cache(maxsize=1 << 14)
def _written(statement: ast.AST) -> frozenset[str]:
    """With what the functions that it defines change around them, whenever they are called."""
    names = changed_by(statement)
    for node in (each for each in ast.walk(statement) if isinstance(each, ast.FunctionDef)):
        names |= {name for each in node.body for name in changed_by(each)} - scopes.variables(node)
    return frozenset(names)


@lru_cache(maxsize=1 << 14)
def _named(node: ast.AST) -> frozenset[str]:
    """Other than those of a function or a comprehension inside it."""
    names = set[str]().union(*map(_named, ast.iter_child_nodes(node)))
    if isinstance(node, Function):
        names = (names - scopes.variables(node)).union(*map(_named, scopes.outer_parts(node)))
    elif isinstance(node, scopes.Comprehension):
        names = names.difference(scopes.bound(each.target for each in node.generators)) | _named(
            node.generators[0].iter
        )
    return frozenset(names | {node.id} if isinstance(node, ast.Name) else names)


# The statements that a site depends on


def history_of(site: Site) -> History:
    return _Slice(site).history()


class _Slice:
    def __init__(self, site: Site) -> None:
        self._site, self._steps, self._values = site, _steps_of(site.where), site.where.names
        self._writers: dict[str, list[ast.stmt]] = {}
        for statement, _ in self._steps:
            for name in _written(statement):
                self._writers.setdefault(name, []).append(statement)
        self._own = {name for name in self._reached(_named(site.expression)) if self._varies(name)}
        self._own |= _named(site.expression) if site.before is None else set()
        self._place = self._statement_at(site.before) if site.before else self._running_statement()

    def history(self) -> History:
        while True:
            steps = [Step(kept, where) for each, where in self._steps for kept in self._kept([each], in_loop=False)]
            names = self._reached(frozenset().union(*(_named(each) for each, _ in steps)))
            own = {name for name in names if self._varies(name)}.union(*(scopes.bound([each]) for each, _ in steps))
            if own <= self._own:
                is_seen = any(SEEN in _named(each) for each, _ in steps)
                return History(steps + [Step(self._sight(), self._site.where)] * (not is_seen), frozenset(self._own))
            self._own |= own

    def _reached(self, names: frozenset[str]) -> set[str]:
        """With those that this scope's functions among them name."""
        found = list(names)
        for name in found:
            value = self._values.get(name)
            if value is None or is_authors(value) or is_authors(getattr(value, "__wrapped__", None)):  # and no claim
                definitions = (each for each in self._writers.get(name, ()) if isinstance(each, ast.FunctionDef))
                found += {other for each in definitions if each.name == name for other in _named(each)} - set(found)
        return set(found)

    def _varies(self, name: str) -> bool:
        """Whether the value that it has now may not be the one that was used."""
        if not (writers := self._writers.get(name)):
            return False
        if name not in self._values:
            return True
        value = self._values[name]
        if not is_data(value):
            others = self._reached(frozenset([name])) - {name}
            return any(self._varies(each) for each in others if is_data(self._values.get(each)))
        is_once = len(writers) == 1 and scopes.bound(writers).count(name) == 1
        return can_change(value) or not is_once or isinstance(writers[0], ast.For | ast.While)

    def _bears(self, node: ast.AST) -> bool:
        """Whatever names a value that can change may change it, or give it another name."""
        run = scopes.outer_parts(node) if isinstance(node, ast.FunctionDef) else [node]
        named = self._reached(frozenset().union(*map(_named, run))) & self._own
        is_shared = any(name not in self._values or can_change(self._values[name]) for name in named)
        return is_shared or not self._own.isdisjoint(_written(node))

    def _kept(self, block: Sequence[ast.stmt], in_loop: bool) -> Iterator[ast.stmt]:
        for statement in block:
            if statement is self._place:
                yield self._sight()
            if isinstance(statement, _BRANCHING):
                yield from self._pruned(statement, in_loop)
            elif isinstance(statement, ast.Break | ast.Continue | ast.Return | ast.Raise):
                jump = statement if isinstance(statement, ast.Continue) else ast.Break()
                yield from [ast.copy_location(jump, statement)] * in_loop
            elif isinstance(statement, ast.Import | ast.ImportFrom):
                wanted = copy(statement)
                wanted.names = [each for each in statement.names if self._bears(each)]
                yield from [wanted] * bool(wanted.names)
            elif self._bears(statement):
                yield statement

    def _pruned(self, statement: _BRANCHING, in_loop: bool) -> Iterator[ast.stmt]:
        is_loop, kept = not isinstance(statement, ast.If), copy(statement)
        kept.body = list(self._kept(statement.body, in_loop or is_loop))
        kept.orelse = list(self._kept(statement.orelse, in_loop))
        inner = [node for each in (*kept.body, *kept.orelse) for node in ast.walk(each) if isinstance(node, ast.stmt)]
        is_idle = all(isinstance(each, ast.If | ast.Break | ast.Continue) for each in inner) if is_loop else not inner
        head = [statement.target, statement.iter] if isinstance(statement, ast.For) else [statement.test]
        if not is_idle or any(map(self._bears, head)):
            kept.body.insert(0, _call(TURN, statement) if isinstance(statement, ast.While) else _pass(statement))
            yield kept

    def _sight(self) -> ast.stmt:
        return _call(SEEN, self._site.expression, self._site.expression)

    def _statement_at(self, node: ast.AST) -> ast.AST | None:
        """The innermost around it that `_kept` will meet."""
        holders = list(self._site.where.source.holders(node))
        found: ast.AST | None = None
        for part in reversed(holders):
            if (isinstance(found, _BRANCHING) and isinstance(part, ast.stmt)) or (
                found is None and any(part is each for each, _ in self._steps)
            ):
                found = part
        return found

    def _running_statement(self) -> ast.AST | None:
        """The scope may not have come to its end: it may be the one that asks for the claim's verdict."""
        where, frame = self._site.where, inspect.currentframe()
        scope = where.scopes[0] if where.scopes else None
        while frame and not _is_of(frame.f_code.co_name, frame.f_globals, scope, where):
            frame = frame.f_back
        last = self._steps[-1].where.source if self._steps else None
        block, found = [each for each, there in self._steps if there.source is last], None
        line = frame.f_lineno if frame else 0
        while inner := [each for each in block if each.lineno <= line <= (each.end_lineno or 0)]:
            found = inner[-1]
            block = [*found.body, *found.orelse] if isinstance(found, _BRANCHING) else []
        return found


def _is_of(name: str, module: Mapping[str, object], scope: Scope | None, where: Surroundings) -> bool:
    return module is where.module and name == (getattr(scope, "name", "<lambda>") if scope else "<module>")


def _call(name: str, place: ast.AST, *args: ast.expr) -> ast.stmt:
    return ast.fix_missing_locations(
        ast.copy_location(ast.Expr(ast.Call(ast.Name(name, ast.Load()), list(args), [])), place)
    )


def _pass(place: ast.AST) -> ast.stmt:
    return ast.copy_location(ast.Pass(), place)
