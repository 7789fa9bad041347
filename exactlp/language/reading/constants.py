"""Whether a value from outside a function is what its source says.

Python can only have gone wrong by way of a float or of one of numpy's integers. A value whose history has no room for
that is taken as it is. Any other history is run again in the language, and must give the same value.
"""

import ast
import io
from collections.abc import Callable
from contextlib import redirect_stdout, suppress
from functools import partial
from typing import TypeAlias

from exactlp.base.flint_support import precision
from exactlp.language.reading import history
from exactlp.language.reading.history import SEEN, TURN, History, Site, Step
from exactlp.language.reading.risks import Risk, risk_at
from exactlp.language.reading.surroundings import Surroundings
from exactlp.language.reading.values import agree, holds_machine_numbers
from exactlp.reals.expression import START_BITS
from exactlp.reals.transcript import Transcript
from exactlp.reals.unknowns import Outside, observer
from exactlp.reals.work import TooCostly, allowance, spend

Compile: TypeAlias = Callable[[ast.FunctionDef, Surroundings], Callable[..., object]]
"""Reads a function into the language. Raises Outside."""
_WORK = 1_000_000


class Constants:
    def __init__(self, new_compiler: Callable[[], Compile]) -> None:
        self._new_compiler = new_compiler
        self._verdicts: dict[object, tuple[object, object | Outside]] = {}

    def vouched(self, value: object, sites: list[Site]) -> object:
        """The value, with exact numbers for its machine numbers if its history gives them. Raises Outside."""
        if (key := (id(value), *(each.key for each in sites))) not in self._verdicts:
            self._verdicts[key] = value, Outside("it is computed from itself")
            try:
                self._verdicts[key] = value, self._vouched(value, sites)
            except Outside as reason:
                self._verdicts[key] = value, reason
        if isinstance(found := self._verdicts[key][1], Outside):
            raise found
        return found

    def _is_vouched(self, value: object, sites: list[Site]) -> bool:
        with suppress(Outside):
            self.vouched(value, sites)
            return True
        return False

    def _vouched(self, value: object, sites: list[Site]) -> object:
        risk, is_machines = risk_at(sites, self._is_vouched), holds_machine_numbers(value)
        if Risk.MAKES not in risk or not (is_machines or Risk.HIDES in risk):
            return value
        obstacles: list[Outside] = []
        seen = [each for site in sites for each in self._run_again(history.history_of(site), obstacles)]
        if not (same := [each for each in seen if agree(each, value)]):
            if obstacles:
                raise Outside(f"it may have been rounded, and cannot be computed again: {obstacles[0]}")
            raise Outside("it is not what its source gives exactly (compute it in the function, or write it out)")
        if is_machines and not all(agree(same[0], each) for each in same):
            raise Outside("its float stands for several numbers (compute it in the function)")
        return same[0] if is_machines else value

    def _run_again(self, past: History, obstacles: list[Outside]) -> list[object]:
        """A step that fails leaves what it would have changed without a value. Whatever needs that fails in turn."""
        seen: list[object] = []
        held: dict[str, object] = {SEEN: seen.append, TURN: lambda: spend(10)}
        compiled, token = self._new_compiler(), observer.set(None)
        try:
            with precision(START_BITS), allowance(_WORK), redirect_stdout(io.StringIO()):
                for step in past.steps:
                    try:
                        Transcript().record(partial(_run, step, past.own, held, compiled), {})
                    except (Outside, TooCostly, Exception) as error:
                        for name in (lost := history.changed_by(step.statement)):
                            held.pop(name, None)
                        if isinstance(error, Outside) and lost and not isinstance(step.statement, ast.FunctionDef):
                            obstacles.append(error)
        finally:
            observer.reset(token)
        return seen


def _run(step: Step, own: frozenset[str], held: dict[str, object], compiled: Compile) -> tuple[()]:
    """As a function that takes the history's variables, and gives a way to read each."""
    statement, where = step
    names = sorted(own | {SEEN, TURN})
    getters = [ast.Lambda(_arguments([]), ast.Name(name, ast.Load())) for name in names]
    missing = [ast.Name(name, ast.Del()) for name in names if name not in held]
    body = [
        *([ast.Delete(list(missing))] if missing else []),
        statement,
        ast.Return(ast.Tuple(list(getters), ast.Load())),
    ]
    function = ast.copy_location(ast.parse("def history(): pass").body[0], statement)
    assert isinstance(function, ast.FunctionDef)
    function.args, function.body = _arguments(names), body
    after = compiled(ast.fix_missing_locations(function), where)(*map(held.get, names))
    held.clear()
    for name, getter in zip(names, after, strict=True):  # type: ignore[call-overload]
        with suppress(NameError):
            held[name] = getter()
    return ()


def _arguments(names: list[str]) -> ast.arguments:
    return ast.arguments([], [ast.arg(name) for name in names], None, [], [], None, [])
