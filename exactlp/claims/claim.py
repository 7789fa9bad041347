"""A claim, and its outcome at one instance."""

import inspect
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property, wraps
from typing import Any

import numpy as np
from hypothesis.errors import HypothesisException, UnsatisfiedAssumption
from hypothesis.strategies import SearchStrategy

from exactlp.base.deadline import OutOfTime
from exactlp.base.errors import InputError
from exactlp.claims.arrays import array
from exactlp.claims.computing import EXACT
from exactlp.claims.real import maximum, real
from exactlp.claims.relations import All, Comparison, Relation, Unmet, collecting_hypotheses, relation
from exactlp.claims.strategies import Strategy
from exactlp.claims.tape import Draw
from exactlp.fields import Field

Instance = dict[str, Any]


@dataclass(frozen=True, eq=False, repr=False)
class Claim:
    """Made by the `claim` decorator. Calling it calls the function."""

    id: str
    function: Callable[..., Any]
    strategies: Mapping[str, Any]
    statement: str
    source: str
    refuted: bool
    note: str
    probes: int

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return self.function(*args, **kwargs)

    def __repr__(self) -> str:
        return f"<claim {self.id}>"

    @cached_property
    def uses_field(self) -> bool:
        return "field" in inspect.signature(self.function).parameters

    def strengthened(self, factor: Any) -> "Claim":
        """The claim that in each inequality the ratio of the sides is at most `factor`."""
        shortfall = 1 - real(factor)

        def tighten(part: Relation) -> Relation:
            if isinstance(part, All):
                return All(tuple(map(tighten, part.parts)))
            if isinstance(part, Comparison) and part.is_inequality:
                small, large = part.ordered
                return Comparison(small, "<" + part.op[1:], large - shortfall * maximum(abs(small), abs(large)))
            return part

        @wraps(self.function)
        def function(**instance: Any) -> Relation:
            return tighten(relation(self.function(**instance)))

        return replace(self, id=f"{self.id}_strengthened", function=function)

    def instance(self, draw: Draw) -> Instance:
        values = {}
        with blaming(self.id, self.function):
            for name, strategy in self.strategies.items():
                draw.scope = name
                values[name] = _exact(draw(strategy)) if isinstance(strategy, SearchStrategy) else draw(strategy)
        return values

    def evaluate(self, instance: Instance, field: Field = EXACT, *, enforce: bool = True) -> tuple[list[Relation], All]:
        """The hypotheses and the conclusion. With `enforce`, raises Unmet at a hypothesis that fails."""
        arguments = {name: value.copy() if isinstance(value, np.ndarray) else value for name, value in instance.items()}
        with collecting_hypotheses(enforce) as hypotheses, blaming(self.id, self.function):
            result = self.function(**arguments, **({"field": field} if self.uses_field else {}))
            conclusion = relation(result)
            if isinstance(conclusion, All) and not isinstance(result, Relation | bool | np.bool_):
                if not conclusion.parts:
                    raise Unmet
                return hypotheses, conclusion
            return hypotheses, All((conclusion,))


def claim(
    function: Callable[..., Any] | None = None,
    /,
    *,
    id: str | None = None,
    source: str = "",
    refuted: bool = False,
    note: str = "",
    probes: int = 3000,
    **strategies: Any,
) -> Any:
    """Make a claim of a function that returns or yields relations. Its docstring is the statement.

    Every other keyword names an argument and gives its strategy. An argument `field` receives the field under
    test. `refuted=True` marks a claim known to be false. `probes` is the optimiser's budget of evaluations.
    """

    def decorate(function: Callable[..., Any]) -> Claim:
        name = id or function.__name__
        wanted = set(inspect.signature(function).parameters) - {"field"}
        if wanted != set(strategies):
            odd = min(wanted ^ set(strategies))
            raise InputError(f"claim {name}: {odd!r} " + ("has no strategy" if odd in wanted else "is not an argument"))
        for argument, strategy in strategies.items():
            if not isinstance(strategy, Strategy | SearchStrategy):
                raise InputError(f"claim {name}: {argument!r} needs a strategy, such as reals(0, 1)")
        return Claim(name, function, strategies, statement_of(function), source, refuted, note, probes)

    return decorate if function is None else decorate(function)


def statement_of(function: Callable[..., Any]) -> str:
    return " ".join((function.__doc__ or "").split())


@contextmanager
def blaming(claim_id: str, function: Callable[..., Any]) -> Iterator[None]:
    """Report a fault in a claim's own code as one line that names its place."""
    try:
        yield
    except UnsatisfiedAssumption:
        raise Unmet from None
    except (Unmet, ArithmeticError, OutOfTime, HypothesisException):
        raise
    except Exception as error:
        code = inspect.unwrap(function).__code__
        raise located(error, code.co_filename, code.co_firstlineno, f"claim {claim_id}: ") from error


def located(error: BaseException, filename: str, default_line: int, subject: str = "") -> InputError:
    lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == filename]
    cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    if isinstance(error, AssertionError):
        cause = "return the relation; do not assert it"
    return InputError(f"{filename}, line {lines[-1] if lines else default_line}: {subject}{cause}")


def _exact(value: Any) -> Any:
    """What a plain Hypothesis strategy gave, with its numbers made exact."""
    if isinstance(value, list | np.ndarray) and all(
        hasattr(item, "real") for item in np.array(value, dtype=object).flat
    ):
        return array(value)
    if type(value) is tuple:
        return tuple(map(_exact, value))
    return real(value) if hasattr(value, "real") and not isinstance(value, bool | np.ndarray) else value
