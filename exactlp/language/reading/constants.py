"""Whether a value from outside a function is what its source says.

Python can only have gone wrong by way of a float or of one of numpy's integers. A value whose history has no room for
that is taken as it is. Any other history is run again in the language, and must give the same value.
"""

import ast
import io
from collections.abc import Callable, Iterator
from contextlib import redirect_stdout, suppress
from functools import partial
from pathlib import PurePath
from typing import NamedTuple, Protocol, cast

from exactlp.base.flint_support import precision
from exactlp.language.reading import history, scopes
from exactlp.language.reading.history import Site, Step
from exactlp.language.reading.library_names import meaning_of
from exactlp.language.reading.risks import Risk, risk_at
from exactlp.language.reading.slices import SEEN, TURN, VARIABLES, History, history_of
from exactlp.language.reading.sources import Function
from exactlp.language.reading.surroundings import Surroundings, is_authors
from exactlp.language.reading.values import agree, can_change, holds_machine_numbers, is_data, with_parts
from exactlp.reals.expression import START_BITS
from exactlp.reals.transcript import Transcript
from exactlp.reals.unknowns import Outside, observer
from exactlp.reals.work import TooCostly, allowance, spend

_WORK = 300_000


class Rereader(Protocol):
    def admitted(self, value: object) -> object: ...

    def step_of_history(self, node: ast.FunctionDef, where: Surroundings) -> Callable[..., object]: ...


class Sight(NamedTuple):
    value: object
    variables: dict[str, object]
    """Those of its history, at that time."""


class Constants:
    def __init__(self, new_reader: Callable[[], Rereader]) -> None:
        self._new_reader = new_reader
        self._verdicts: dict[object, tuple[object, object | Outside]] = {}

    def vouched(self, value: object, find_sites: Callable[[], list[Site]]) -> object:
        """The value, with exact numbers for its machine numbers if its history gives them. Raises Outside."""
        if not (is_data(value) or is_authors(value) or meaning_of(value)):
            return value
        sites = [each for each in find_sites() if is_data(value) or history.is_chosen(each)]
        if (key := (id(value), *(each.key for each in sites))) not in self._verdicts:
            self._verdicts[key] = value, Outside("it is computed from itself") if is_data(value) else value
            try:
                self._verdicts[key] = value, self._vouched(value, sites)
            except Outside as reason:
                self._verdicts[key] = value, reason
        if isinstance(found := self._verdicts[key][1], Outside):
            raise found
        return found

    def _is_vouched(self, value: object, find_sites: Callable[[], list[Site]]) -> bool:
        with suppress(Outside):
            self.vouched(value, find_sites)
            return True
        return False

    def _vouched(self, value: object, sites: list[Site]) -> object:
        risk, is_machines = risk_at(sites, self._is_vouched), holds_machine_numbers(value)
        if Risk.MAKES not in risk or not (is_machines or Risk.HIDES in risk):
            return value
        replay = _Replay(self._new_reader())
        same = replay.values_like(value, sites)
        given = [each for site in sites for each in history.sites_of_arguments(site.where, history_of(site).own)]
        if not same and risk_at(given, self._is_vouched) != Risk.BOTH:
            same = replay.values_like(value, sites, from_calls=False)  # it was called where no source shows
        if not same and replay.obstacle:
            raise Outside(f"it may have been rounded, and cannot be computed again: {replay.obstacle}")
        if not same:
            raise Outside("it is not what its source gives exactly (compute it in the function, or write it out)")
        if is_machines and not all(agree(same[0], each) for each in same):
            raise Outside("its float stands for several numbers (compute it in the function)")
        return same[0] if is_machines else value


class _Replay:
    def __init__(self, reader: Rereader) -> None:
        self._reader, self.obstacle = reader, ""

    def values_like(self, value: object, sites: list[Site], from_calls: bool = True) -> list[object]:
        """Those that agree with it, at a turn or a call where the variables beside it agree with theirs too."""
        token = observer.set(None)
        try:
            with precision(START_BITS), allowance(_WORK), redirect_stdout(io.StringIO()):
                sights = [(site, each) for site in sites for each in self._sights(site, from_calls)]
        finally:
            observer.reset(token)
        return [
            each.value
            for site, each in sights
            if agree(each.value, value) and (len(sights) == 1 or _is_now(each, site))
        ]

    def _sights(self, site: Site, from_calls: bool, depth: int = 4) -> Iterator[Sight]:
        past = history_of(site)
        for start in self._starts(site, past, from_calls, depth):
            yield from self._run(past, start)

    def _starts(self, site: Site, past: History, from_calls: bool, depth: int) -> Iterator[dict[str, object]]:
        """The values of its function's parameters, at each call."""
        where, function = site.where, site.where.scopes[0] if site.where.scopes else None
        names = history.parameters_of(where)
        if not (isinstance(function, Function) and past.own.intersection(names)):
            yield {}
        elif not from_calls:
            given = {}
            for name in past.own.intersection(names, where.closure):
                with suppress(Outside):
                    given[name] = self._reader.admitted(where.closure[name])
            yield given
        elif depth:
            defaults = ((name, each) for name in names for each in history.sites_of_default(name, function, where))
            start = {name: each.value for name, default in defaults for each in self._sights(default, True, depth - 1)}
            in_order = [each.arg for each in (*function.args.posonlyargs, *function.args.args)]
            for sight in (
                each for call in history.sites_of_calls(where) for each in self._sights(call, True, depth - 1)
            ):
                args, keywords = cast(tuple[tuple[object, ...], dict[str, object]], sight.value)
                yield start | dict(zip(in_order, args, strict=False)) | keywords

    def _run(self, past: History, start: dict[str, object]) -> list[Sight]:
        """A step that fails leaves all that it might have changed without a value. What needs that fails in turn."""
        seen: list[Sight] = []

        def see(value: object, getters: dict[str, Callable[[], object]]) -> None:
            seen.append(Sight(value, _values(getters)))

        held = start | {SEEN: see, TURN: lambda: spend(10)}
        for step, reach in zip(past.steps, past.reaches, strict=True):
            try:
                Transcript().record(partial(_run, step, past.own.union(start), held, self._reader), {})
            except (Outside, TooCostly, Exception) as error:
                lost = {name: held.pop(name, None) for name in _at_stake(step, reach, past.own, held)}
                shared = {id(each) for value in lost.values() for each in with_parts(value) if can_change(each)}
                for name in [name for name, value in held.items() if not shared.isdisjoint(map(id, with_parts(value)))]:
                    del held[name]
                if lost and not self.obstacle and not isinstance(step.statement, ast.FunctionDef):
                    self.obstacle = _reason(error, step)
        return seen


def _is_now(sight: Sight, site: Site) -> bool:
    now = site.where.names if site.before is None else {}
    beside = (name for name in sight.variables if name in now and is_data(now[name]) and not can_change(now[name]))
    return all(agree(sight.variables[name], now[name]) for name in beside)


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


def _values(getters: dict[str, Callable[[], object]]) -> dict[str, object]:
    found = {}
    for name, getter in getters.items():
        with suppress(NameError):
            found[name] = getter()
    return found


def _run(step: Step, own: frozenset[str], held: dict[str, object], reader: Rereader) -> tuple[()]:
    """As a function that takes the history's variables, and gives a way to read each."""
    names = sorted(own | {SEEN, TURN})
    lambdas = [ast.Lambda(_arguments([]), ast.Name(name, ast.Load())) for name in names]
    getters = ast.Assign([ast.Name(VARIABLES, ast.Store())], ast.Dict(list(map(ast.Constant, names)), list(lambdas)))
    missing = [ast.Delete([ast.Name(name, ast.Del())]) for name in names if name not in held]
    function = ast.copy_location(cast(ast.FunctionDef, ast.parse("def history(): pass").body[0]), step.statement)
    function.args = _arguments(names)
    function.body = [getters, *missing, step.statement, ast.Return(ast.Name(VARIABLES, ast.Load()))]
    after = reader.step_of_history(ast.fix_missing_locations(function), step.where)(*map(held.get, names))
    held.clear()
    held.update(_values(cast(dict[str, Callable[[], object]], after)))
    return ()


def _arguments(names: list[str]) -> ast.arguments:
    return ast.arguments([], [ast.arg(name) for name in names], None, [], [], None, [])
