"""Running a history again, in the language and in plain Python side by side."""

import ast
import builtins
import io
from collections.abc import Callable, Collection, Iterator
from contextlib import redirect_stdout, suppress
from functools import partial
from pathlib import PurePath
from types import FunctionType
from typing import NamedTuple, Protocol, cast
from warnings import catch_warnings

from exactlp.base.flint_support import precision
from exactlp.language.reading import history, scopes
from exactlp.language.reading.history import Site, Step
from exactlp.language.reading.slices import SEEN, TURN, History, history_of
from exactlp.language.reading.sources import Function
from exactlp.language.reading.surroundings import Surroundings, is_authors
from exactlp.language.reading.translation import code_of
from exactlp.language.reading.values import can_change, with_parts
from exactlp.reals.expression import START_BITS
from exactlp.reals.transcript import Transcript
from exactlp.reals.unknowns import Outside, observer
from exactlp.reals.work import TooCostly, allowance, spend

_WORK = 300_000


class Rereader(Protocol):
    def admitted(self, value: object) -> object: ...

    def step_of_history(self, node: ast.FunctionDef, where: Surroundings) -> Callable[..., object]: ...


class Sight(NamedTuple):
    """One value that a history gives."""

    exact: object
    plain: object


Variables = dict[str, object]


class Replay:
    def __init__(self, reader: Rereader) -> None:
        self._reader, self.obstacle = reader, ""

    def sights(self, sites: list[Site], from_calls: bool = True) -> list[Sight]:
        """Unless they are from the calls that the source shows, parameters have the values that they have now."""
        token = observer.set(None)
        try:
            with (
                precision(START_BITS),
                allowance(_WORK),
                redirect_stdout(io.StringIO()),
                catch_warnings(action="ignore"),
            ):
                return [each for site in sites for each in self._sights(site, from_calls)]
        finally:
            observer.reset(token)

    def _sights(self, site: Site, from_calls: bool, depth: int = 4) -> Iterator[Sight]:
        past = history_of(site)
        for exact, plain in self._starts(site, past, from_calls, depth):
            yield from self._run(past, exact, plain)

    def _starts(self, site: Site, past: History, from_calls: bool, depth: int) -> Iterator[tuple[Variables, Variables]]:
        """The values of its function's parameters, at each call."""
        where, names = site.where, history.parameters_of(site.where)
        if not past.own.intersection(names):
            yield {}, {}
        elif not from_calls:
            exact = {}
            for name in past.own.intersection(names, where.closure):
                with suppress(Outside):
                    exact[name] = self._reader.admitted(where.closure[name])
            yield exact, {name: where.closure[name] for name in exact}
        elif depth:
            function = cast(Function, where.scopes[0])
            sites = ((name, each) for name in names for each in history.sites_of_default(name, function, where))
            defaults = {name: each for name, default in sites for each in self._sights(default, True, depth - 1)}
            for call in history.sites_of_calls(where):
                for passed in self._sights(call, True, depth - 1):
                    exact, plain = (
                        {name: each[side] for name, each in defaults.items()} | _bound(function, passed[side])
                        for side in (0, 1)
                    )
                    yield exact, plain

    def _run(self, past: History, exact: Variables, plain: Variables) -> list[Sight]:
        """A step that fails leaves all that it might have changed without a value. What needs that fails in turn."""
        ours, theirs, names = list[object](), list[object](), sorted(past.own.union(exact, (SEEN, TURN)))
        exact |= {SEEN: ours.append, TURN: lambda: spend(10)}
        plain |= {SEEN: theirs.append, TURN: lambda: spend(10)}
        for step, reach in zip(past.steps, past.reaches, strict=True):
            function = _as_function(step.statement, names, exact.keys())
            try:
                read = self._reader.step_of_history(function, step.where)
                Transcript().record(partial(_take, read, names, exact), {})
                # Only what is inside the language runs again as Python, so nothing outside this history is changed.
                written = FunctionType(code_of(function, step.where.filename), vars(builtins) | dict(step.where.names))
                _take(written, names, plain)
            except (Outside, TooCostly, Exception) as error:
                _lose(_at_stake(step, reach, past.own, exact), exact)
                if not (self.obstacle or isinstance(step.statement, ast.FunctionDef)):
                    self.obstacle = _reason(error, step)
        return list(map(Sight, ours, theirs)) if len(ours) == len(theirs) else []


def _bound(function: Function, passed: object) -> Variables:
    args, keywords = cast(tuple[tuple[object, ...], Variables], passed)
    in_order = [each.arg for each in (*function.args.posonlyargs, *function.args.args)]
    return dict(zip(in_order, args, strict=False)) | keywords


def _lose(names: frozenset[str], held: Variables) -> None:
    """And whatever shares a part with them."""
    lost = [held.pop(name, None) for name in names]
    shared = {id(each) for value in lost for each in with_parts(value) if can_change(each)}
    for name in [name for name, value in held.items() if not shared.isdisjoint(map(id, with_parts(value)))]:
        del held[name]


def _at_stake(step: Step, reach: set[str], own: frozenset[str], held: dict[str, object]) -> frozenset[str]:
    """A library's change would show in the value. One that the author's code did not make might hang on a float."""
    statement, where = step
    called = (node.func for node in scopes.in_scope([statement]) if isinstance(node, ast.Call))
    names = where.names
    is_authors_call = any(
        isinstance(each, ast.Name) and (each.id in own or is_authors(names.get(each.id))) for each in called
    )
    may_change = is_authors_call and not isinstance(statement, ast.FunctionDef)
    return history.written_by(statement) | {name for name in reach if may_change and can_change(held.get(name))}


def _reason(error: BaseException, step: Step) -> str:
    if isinstance(error, Outside):
        return str(error)
    what = "it takes too long" if isinstance(error, TooCostly) else "it needs a value that is no longer there"
    return f"{PurePath(step.where.filename).name}, line {step.statement.lineno}: {what}"


def _as_function(statement: ast.stmt, names: list[str], with_values: Collection[str]) -> ast.FunctionDef:
    """It takes the history's variables, and gives a way to read each."""
    getters = [ast.Lambda(_arguments([]), ast.Name(name, ast.Load())) for name in names]
    missing = [ast.Delete([ast.Name(name, ast.Del())]) for name in names if name not in with_values]
    function = ast.copy_location(cast(ast.FunctionDef, ast.parse("def history(): pass").body[0]), statement)
    function.args, function.body = (
        _arguments(names),
        [*missing, statement, ast.Return(ast.Tuple([*getters], ast.Load()))],
    )
    return ast.fix_missing_locations(function)


def _take(step: Callable[..., object], names: list[str], held: Variables) -> tuple[()]:
    getters = cast(list[Callable[[], object]], step(*map(held.get, names)))
    held.clear()
    for name, getter in zip(names, getters, strict=True):
        with suppress(NameError):
            held[name] = getter()
    return ()


def _arguments(names: list[str]) -> ast.arguments:
    return ast.arguments([], [ast.arg(name) for name in names], None, [], [], None, [])
