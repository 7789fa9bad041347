"""A claim: a function that states relations, with a set of instances for each argument."""

from __future__ import annotations

import ast
import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial, wraps
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, TypeAlias, overload
from weakref import WeakKeyDictionary

import gmpy2
import numpy as np

from exactlp.base.errors import InputError
from exactlp.fields import Field
from exactlp.language.blame import blaming
from exactlp.language.domains.strategies import Membership, Strategy
from exactlp.language.domains.tape import Draw, is_foreign
from exactlp.language.reading.sources import definition_of
from exactlp.reals.arrays import Array, array
from exactlp.reals.computing import EXACT, under_test
from exactlp.reals.real import Number, Real, real, short_decimal
from exactlp.reals.relations import Relation, Statement, Word, is_tightening
from exactlp.reals.transcript import Transcript, stated_by
from exactlp.reals.unknowns import Outside, Symbolic, outside

if TYPE_CHECKING:
    import pytest

Instance = dict[str, Any]
"""The value of each argument. A strategy may give anything, and only the author's function knows what."""
Body = Callable[..., Statement]


class Citation(NamedTuple):
    """A line of a proof that rests on another claim."""

    cited: Claim
    arguments: Instance


class Pinned(Protocol):
    """What Hypothesis's @example leaves on a function."""

    args: tuple[object, ...]
    kwargs: Mapping[str, object]


class CitesFaultyClaim(InputError):
    pass


Lines: TypeAlias = Iterable["Statement | Citation | Lines"]
"""What a written proof yields."""


class Reading(NamedTuple):
    """What a claim that was read knows of that."""

    written: Claim
    read: Callable[[Claim], Claim]
    """Reads one that it cites."""
    argument: Callable[[object], object]
    """What stands in the language for a value that was drawn."""
    numbers: list[Real]
    """Those that its source mentions."""
    constants: list[tuple[str, object]]
    """Those that it takes from outside, with their names."""
    outside: str = ""
    """Why it is outside the language, if it is. It then runs as plain Python, and proves nothing."""


@dataclass(eq=False, repr=False)
class Claim:
    """Made by the `claim` decorator. Calling it calls the function."""

    id: str
    function: Body
    strategies: Mapping[str, object]
    statement: str
    source: str
    refuted: bool
    note: str
    probes: int
    lines: Callable[..., Lines] | None = None
    """The written proof."""
    fault: str = ""
    """Why its definition failed, if it did."""
    # A pytest mark or Hypothesis's @example, written above @claim, is kept in these.
    pytestmark: list[pytest.Mark] = field(default_factory=list)
    hypothesis_explicit_examples: list[Pinned] = field(default_factory=list)
    reading: Reading | None = None
    """Set on the copy that reading.py makes, which is the one to examine."""

    def __post_init__(self) -> None:
        self.__name__ = self.id

    def __call__(self, *args: object, **kwargs: object) -> Any:
        return self.function(*args, **kwargs)

    def __repr__(self) -> str:
        return f"<claim {self.id}>"

    @cached_property
    def uses_field(self) -> bool:
        return "field" in inspect.signature(self.function).parameters

    @cached_property
    def domains(self) -> dict[str, Strategy[object]]:
        """The strategies. A plain one of Hypothesis's becomes one of ours, of which nothing is known."""
        return {
            name: given if isinstance(given, Strategy) else Strategy(partial(_drawn_exactly, given))
            for name, given in self.strategies.items()
        }

    @cached_property
    def has_endless_integer(self) -> bool:
        """Whether a whole argument has no upper or no lower limit, and is no size."""
        domains = (each for each in self.domains.values() if not each.is_shared)
        intervals = (each.interval for domain in domains for each in (domain, *domain.varying_sizes))
        return any(each and each.whole and not each.is_bounded for each in intervals)

    @property
    def written(self) -> Claim:
        return self.reading.written if self.reading else self

    @property
    def outside(self) -> str:
        return self.reading.outside if self.reading else "it was not read"

    def proof(self, lines: Callable[..., Lines]) -> Callable[..., Lines]:
        """Decorate a function of the same arguments that yields the lines of a proof: relations, and `cite`s."""
        if extra := set(inspect.signature(lines).parameters) - {*self.strategies, "field"}:
            raise InputError(f"the proof of {self.id} takes {min(extra)!r}, which the claim does not")
        self.lines = lines
        return lines

    def strengthened(self, factor: Number | str) -> Claim:
        """With the ratio of the sides at most `factor` in each inequality that it states, outside a disjunction."""
        shortfall = 1 - real(short_decimal(factor) if isinstance(factor, float) else factor)
        return replace(self, id=f"{self.id}_strengthened", function=tightened(self.function, shortfall))

    def check_strategies(self) -> None:
        """Refuse the slips that would make it a claim about something else."""
        if self.fault:
            raise InputError(self.fault)
        with blaming(self.id, self.function):
            for name, domain in self.domains.items():
                for size in domain.sizes:
                    if isinstance(size, int | Real) and real(size) < 1:
                        raise InputError(
                            f"{name} has the size {size}: sizes come first, and limits on entries are low= and high="
                        )
                    is_twice = any(size is other for other in self.strategies.values())
                    if is_twice and not (isinstance(size, Strategy) and size.is_shared):
                        raise InputError(
                            f"the size of {name} is drawn apart from the argument with the same strategy; "
                            "only dimensions(low, high) shares one size"
                        )

    def instance(self, draw: Draw) -> Instance:
        values = {}
        with blaming(self.id, self.function):
            for name, domain in self.domains.items():
                draw.scope = name
                values[name] = draw(domain)
        return values

    def named(self, args: tuple[object, ...], kwargs: Mapping[str, object]) -> Instance:
        """An instance that someone wrote down."""
        names = [name for name in inspect.signature(self.function).parameters if name != "field"]
        instance = dict(zip(names, args, strict=False)) | dict(kwargs)
        if len(args) + len(kwargs) != len(names) or set(instance) != set(names):
            raise InputError(f"{self.id} takes {', '.join(names) or 'no arguments'}")
        return {name: exact_value(instance[name], is_typed=True) for name in self.strategies}

    def domain(self, instance: Instance) -> tuple[list[Relation], bool]:
        """The facts that put an instance in the claim's domain, and whether they are all that it takes."""
        within = Membership()
        facts = [part for name, each in self.domains.items() for part, _ in stated_by(within(each, instance[name]))]
        return facts, within.is_complete

    def admits(self, instance: Instance) -> bool:
        """Whether it meets the facts of the domain, as far as those go."""
        return all(fact.holds() for fact in self.domain(instance)[0])

    def arguments(self, instance: Instance, field: Field = EXACT) -> Instance:
        """Copies, since the function may change them."""
        values = {name: _copied(value) for name, value in instance.items()}
        if self.reading and not self.outside:
            values = {name: self.reading.argument(value) for name, value in values.items()}
        return values | ({"field": field} if self.uses_field else {})

    def evaluate(self, instance: Instance, field: Field = EXACT, *, enforce: bool = True) -> Transcript:
        token = under_test.set(field)
        try:
            return self._evaluated(instance, field, enforce)
        except Outside:
            if field is EXACT:
                raise
            return self.written._evaluated(instance, field, enforce)  # it handles the field's own numbers
        finally:
            under_test.reset(token)

    def _evaluated(self, instance: Instance, field: Field, enforce: bool) -> Transcript:
        transcript = Transcript(enforce)
        with blaming(self.id, self.function, self.reading.outside if self.reading else ""):
            # One of gmpy2's rationals times infinity is gmpy2's to compute, and 0 * inf would be a NaN.
            with gmpy2.context(gmpy2.get_context(), trap_invalid=field is EXACT):
                transcript.record(self.function, self.arguments(instance, field))
            if any(isinstance(event.relation, Citation) for event in transcript.events):
                raise InputError(f"`cite` belongs in the proof, a function under @{self.id}.proof")
        return transcript


tightenings: WeakKeyDictionary[Body, tuple[Body, Real]] = WeakKeyDictionary()
"""What each was made from, so that the reader can make it again."""


def tightened(original: Body, shortfall: Real, is_read: bool = False) -> Body:
    def tighter(part: Relation) -> Relation:
        if is_read and any(isinstance(leaf, Word) for leaf in part.leaves()):
            outside("strengthening a comparison of plain ints, which is a bool and has lost its sides")
        return part.tightened(shortfall)

    @wraps(original)
    def function(**instance: object) -> Iterator[Relation]:
        token = is_tightening.set(is_read)
        try:
            yield from (tighter(part) for part, _ in stated_by(original(**instance)))
        finally:
            is_tightening.reset(token)

    tightenings[function] = original, shortfall
    return function


class Decorator(Protocol):
    def __call__(self, function: Body, /) -> Claim: ...


@overload
def claim(function: Body, /, **strategies: Any) -> Claim: ...
@overload
def claim(
    *,
    id: str | None = None,
    source: str = "",
    refuted: bool = False,
    note: str = "",
    probes: int = 3000,
    **strategies: object,
) -> Decorator: ...
def claim(
    function: Body | None = None,
    /,
    *,
    id: str | None = None,
    source: str = "",
    refuted: bool = False,
    note: str = "",
    probes: int = 3000,
    **strategies: object,
) -> Claim | Decorator:
    """Make a claim of a function that returns or yields relations. Its docstring is the statement.

    Every other keyword names an argument and gives its strategy. An argument `field` receives the field under
    test. `refuted=True` marks a claim known to be false. `probes` is the optimiser's budget of evaluations.
    """

    def decorate(function: Body) -> Claim:
        name = id or function.__name__
        wanted = set(inspect.signature(function).parameters) - {"field"}
        if wanted != set(strategies):
            odd = min(wanted ^ set(strategies))
            raise InputError(f"claim {name}: {odd!r} " + ("has no strategy" if odd in wanted else "is not an argument"))
        for argument, strategy in strategies.items():
            if not (isinstance(strategy, Strategy) or is_foreign(strategy)):
                raise InputError(f"claim {name}: {argument!r} needs a strategy, such as reals(0, 1)")
        made = Claim(name, function, strategies, statement_of(function), source, refuted, note, probes)
        made.fault = _hides_another(made)
        made.pytestmark += getattr(function, "pytestmark", [])
        made.hypothesis_explicit_examples += getattr(function, "hypothesis_explicit_examples", [])
        return made

    return decorate if function is None else decorate(function)


def _hides_another(made: Claim) -> str:
    """A second definition takes the name of the first, which would then never be examined."""
    function = inspect.unwrap(made.function)
    name = function.__name__
    if isinstance(getattr(function, "__globals__", {}).get(name), Claim) and (found := definition_of(function)):
        top = [each for each in found.source.tree.body if isinstance(each, ast.FunctionDef) and each.name == name]
        if found.node in top[1:]:
            place = f"{function.__code__.co_filename}, line {found.node.lineno}"
            return f"{place}: two claims have the name {name}; the other is on line {top[0].lineno}"
    return ""


def cite(cited: Claim, /, *args: object, **kwargs: object) -> Citation:
    """In a proof: another claim, at these values. A claim about numbers may be given vectors, entry by entry."""
    if not isinstance(cited, Claim):
        raise InputError(f"cite takes a claim first, not a {type(cited).__name__}")
    if cited.fault:
        raise CitesFaultyClaim(f"the cited claim {cited.id} has an error: {cited.fault}")
    return Citation(cited, cited.named(args, kwargs))


def statement_of(function: Callable[..., object]) -> str:
    return " ".join((function.__doc__ or "").split())


def _drawn_exactly(strategy: object, draw: Draw) -> object:
    return exact_value(draw(strategy))


def _like(record: object, parts: Iterable[object]) -> object:
    """A named tuple of the same type."""
    return type(record)(*parts)


def _copied(value: object) -> object:
    if isinstance(value, Array | Symbolic):
        return value.copy()
    if isinstance(value, tuple) and hasattr(value, "_fields"):
        return _like(value, map(_copied, value))
    if isinstance(value, tuple | list) and type(value) in (tuple, list):
        return type(value)(map(_copied, value))
    return value


def exact_value(value: object, is_typed: bool = False) -> object:
    """What a plain Hypothesis strategy gave, or a person typed, with its numbers made exact."""

    def is_number(item: object) -> bool:
        return isinstance(item, Real) or hasattr(item, "real") or (is_typed and isinstance(item, str))

    if isinstance(value, Array | Symbolic):
        return value
    if isinstance(value, list | np.ndarray) and all(map(is_number, np.array(value, dtype=object).flat)):
        return array(value)
    if isinstance(value, tuple):
        parts = (exact_value(part, is_typed) for part in value)
        return tuple(parts) if type(value) is tuple else _like(value, parts) if is_typed else value
    if is_typed and isinstance(value, float):
        return short_decimal(value)
    return real(value) if is_number(value) and not isinstance(value, bool | np.ndarray) else value
