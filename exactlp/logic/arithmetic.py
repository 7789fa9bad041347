"""Real arithmetic, by z3. Whatever is no sum, product, comparison or connective is an unknown to it."""

import os
import threading
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import z3
from gmpy2 import mpq

from exactlp.base import limits
from exactlp.base.deadline import check_deadline, seconds_left
from exactlp.logic.terms import TRUTH, Term, require

_OPERATORS = {"add": "+", "mul": "*", "implies": "=>", "==": "=", "!=": "distinct"} | {
    op: op for op in ("and", "or", "not", "<", "<=", ">=", ">")
}
_OF_NOTHING = {"add": "0.0", "mul": "1.0", "and": "true", "or": "false"}
_SHUFFLES = 4
"""z3's nonlinear method may be quick or hopeless by the order of the unknowns, so it is given a few."""


class Script(NamedTuple):
    """Assertions in SMT-LIB that cannot all hold, if the step is right."""

    assertions: str
    unknowns: tuple[str, ...]
    is_linear: bool

    @property
    def text(self) -> str:
        return _declarations(self.unknowns) + self.assertions


def _declarations(unknowns: Sequence[str]) -> str:
    return "".join(f"(declare-const {name} {'Bool' if name[0] == 'p' else 'Real'})\n" for name in unknowns)


def numeral(value: mpq) -> str:
    top, bottom = abs(value.numerator), value.denominator
    size = f"{top}.0" if bottom == 1 else f"(/ {top}.0 {bottom}.0)"
    return size if value >= 0 else f"(- {size})"


def script(goal: Term, facts: Sequence[Term], is_linear: bool) -> Script:
    """In a linear step, a product of more than one factor beside numerals is an unknown too, and so is a power."""
    texts: dict[Term, str] = {}
    unknowns: list[str] = []

    def spelt(part: Term) -> str:
        if part.value is not None:
            return numeral(part.value)
        op, args = (part.op, part.args) if part.degree is None else ("mul", part.args[:1] * part.degree)
        is_nonlinear = part.op == "power" or (op == "mul" and sum(arg.value is None for arg in args) > 1)
        if op not in _OPERATORS or (is_linear and is_nonlinear):
            unknowns.append(f"{'p' if part.sort == TRUTH else 'x'}{len(unknowns)}")
            return unknowns[-1]
        parts = [text(arg) for arg in args]
        require(sum(map(len, parts)) <= limits.SCRIPT_LENGTH, f"it is over {limits.SCRIPT_LENGTH} characters for z3")
        if op in _OF_NOTHING and len(parts) < 2:
            return parts[0] if parts else _OF_NOTHING[op]
        return f"({_OPERATORS[op]} {' '.join(parts)})"

    def text(part: Term) -> str:
        if part not in texts:
            texts[part] = spelt(part)
        return texts[part]

    assertions = "".join(f"(assert {text(each)})\n" for each in (*facts, ~goal))
    return Script(assertions, tuple(unknowns), is_linear)


class _Z3:
    """One solver, with a context of its own. Its limits are its own too: z3's global settings are left alone."""

    def __init__(self, is_linear: bool, shuffle: int) -> None:
        context, self.declared = z3.Context(), set[str]()
        if is_linear:
            self.solver = z3.SimpleSolver(ctx=context)
        else:
            method = z3.With(z3.Tactic("qfnra-nlsat", context), shuffle_vars=shuffle > 0, seed=shuffle, ctx=context)
            self.solver = method.solver()
        self.solver.set("rlimit", limits.Z3_WORK, "ctrl_c", False)

    def answer(self, problem: Script) -> str:
        new = [name for name in problem.unknowns if name not in self.declared]
        if new:
            self.solver.from_string(_declarations(new))
            self.declared.update(new)
        if not problem.is_linear:  # z3 does not count all of its nonlinear work
            self.solver.set("timeout", int(1000 * min(seconds_left(), limits.Z3_SECONDS)) + 1)
        self.solver.push()
        try:
            self.solver.from_string(problem.assertions)
            return str(self.solver.check())
        except z3.Z3Exception:
            return "unknown"
        finally:
            self.solver.pop()


@lru_cache(maxsize=32)
def _solver(is_linear: bool, shuffle: int, owner: tuple[int, int]) -> _Z3:
    """A solver must not be shared between threads or processes."""
    return _Z3(is_linear, shuffle)


@lru_cache(maxsize=1 << 14)
def require_unsatisfiable(problem: Script) -> None:
    for shuffle in range(1 if problem.is_linear else _SHUFFLES):
        answer = _solver(problem.is_linear, shuffle, (os.getpid(), threading.get_ident())).answer(problem)
        check_deadline()
        if answer != "unknown":
            break
    require(answer != "sat", "it does not follow from its facts")
    require(answer == "unsat", "z3 could not decide it within its limits")
