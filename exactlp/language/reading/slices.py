"""The few statements of a scope on which a value depends."""

import ast
import inspect
from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from typing import NamedTuple

from exactlp.language.reading import scopes
from exactlp.language.reading.history import Site, Step, named_in, parameters_of, steps_of, written_by
from exactlp.language.reading.sources import Scope
from exactlp.language.reading.surroundings import Surroundings, is_authors
from exactlp.language.reading.values import can_change, is_data

SEEN, TURN = "@seen", "@turn"
"""A history calls the first with the value that is asked for, and the second at each turn of a `while`."""
_BRANCHING = ast.If | ast.For | ast.While


class History(NamedTuple):
    steps: list[Step]
    reaches: list[set[str]]
    """For each step, the names that it or the functions that it names may use."""
    own: frozenset[str]
    """The names that these give their values. The others have one value, which is vouched for on its own."""


def history_of(site: Site) -> History:
    return _Slice(site).history()


class _Slice:
    def __init__(self, site: Site) -> None:
        self._site, self._steps, self._values = site, steps_of(site.where), site.where.names
        self._writers: dict[str, list[ast.stmt]] = {}
        for statement, _ in self._steps:
            for name in written_by(statement):
                self._writers.setdefault(name, []).append(statement)
        self._parameters = parameters_of(site.where)
        self._own = set(named_in(site.expression) if site.before is None else ())
        self._place = self._statement_at(site.before) if site.before else self._running_statement()

    def history(self) -> History:
        while True:
            steps = [Step(kept, where) for each, where in self._steps for kept in self._kept([each], in_loop=False)]
            if not any(SEEN in named_in(each) for each, _ in steps):
                steps.append(Step(self._sight(), self._site.where))
            names = self._reached(frozenset().union(*(named_in(each) for each, _ in steps)))
            own = {name for name in names if self._varies(name)}.union(*(scopes.bound([each]) for each, _ in steps))
            if own <= self._own:
                return History(steps, [self._reached(named_in(each)) for each, _ in steps], frozenset(self._own))
            self._own |= own

    def _reached(self, names: frozenset[str]) -> set[str]:
        """With those that this scope's functions among them name."""
        found = list(names)
        for name in found:
            value = self._values.get(name)
            if name not in self._values or is_authors(value) or is_authors(getattr(value, "__wrapped__", None)):
                makers = (each for each in self._writers.get(name, ()) if name in scopes.bound([each]))
                found += {other for each in makers for other in named_in(each)} - set(found)
        return set(found)

    def _varies(self, name: str) -> bool:
        """Whether the value that it has now may not be the one that was used."""
        if name in self._parameters or not (writers := self._writers.get(name)):
            return name in self._parameters
        if name not in self._values:
            return True
        value = self._values[name]
        if is_data(value):
            is_once = len(writers) == 1 and scopes.bound(writers).count(name) == 1
            return can_change(value) or not is_once or isinstance(writers[0], ast.For | ast.While)
        others = (each for each in self._reached(frozenset([name])) - {name} if each in self._writers)
        return self._is_rebound(name) or any(
            self._varies(each) if is_data(self._values.get(each)) else self._is_rebound(each) for each in others
        )

    def _is_rebound(self, name: str) -> bool:
        """Of code. To run a cell once more changes none."""
        makers = [each for each in self._writers[name] if name in scopes.bound([each])]
        return len(makers) > 1 and len(set(map(ast.dump, makers))) > 1

    def _bears(self, node: ast.AST) -> bool:
        """Whatever names a value that can change may change it, or give it another name."""
        run = scopes.outer_parts(node) if isinstance(node, ast.FunctionDef) else [node]
        named = self._reached(frozenset().union(*map(named_in, run))) & self._own
        is_shared = any(name not in self._values or can_change(self._values[name]) for name in named)
        return is_shared or not self._own.isdisjoint(written_by(node))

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
                yield from self._imports(statement)
            elif self._bears(statement):
                yield statement

    def _imports(self, statement: ast.Import | ast.ImportFrom) -> Iterator[ast.stmt]:
        """One for each name, since another may be outside the language."""
        for alias in statement.names:
            if (alias.asname or alias.name).partition(".")[0] in self._own:
                (single := copy(statement)).names = [alias]
                yield single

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
        """In each comprehension that stands around it."""
        expression, where, before = self._site
        sight = _call(SEEN, expression, expression)
        for around in where.source.holders(before) if before else ():
            if isinstance(around, scopes.Comprehension):
                sight.value = ast.copy_location(ast.ListComp(sight.value, around.generators), around)
            elif isinstance(around, ast.stmt):
                break
        return sight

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


def _call(name: str, place: ast.AST, *args: ast.expr) -> ast.Expr:
    return ast.fix_missing_locations(
        ast.copy_location(ast.Expr(ast.Call(ast.Name(name, ast.Load()), list(args), [])), place)
    )


def _pass(place: ast.AST) -> ast.stmt:
    return ast.copy_location(ast.Pass(), place)
