"""Running a claim, and its written proof, on unknowns: once for each way through its branches."""

import builtins
import inspect
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import count
from typing import Any, Literal, NamedTuple

import numpy as np

from exactlp.base.deadline import OutOfTime, check_deadline
from exactlp.base.errors import InputError
from exactlp.base.user_files import cause_of, line_of
from exactlp.claims.domains.strategies import Size, Strategy
from exactlp.claims.domains.tape import is_foreign
from exactlp.claims.numbers.arrays import Array, Matrix, Vector, array
from exactlp.claims.numbers.computing import EXACT
from exactlp.claims.numbers.entries import GenericEntry, Mask, Symbolic
from exactlp.claims.numbers.expression import START_BITS, Node, nodes_of
from exactlp.claims.numbers.functions import maximum, minimum
from exactlp.claims.numbers.generic import GenericMatrix, GenericVector
from exactlp.claims.numbers.interpretation import value_of
from exactlp.claims.numbers.real import BINDERS, Real, Variable, formula, real, symbol
from exactlp.claims.numbers.symbols import Opaque, Tracer, spoil, tracer
from exactlp.claims.numbers.work import TooCostly, allowance
from exactlp.claims.statements.claim import Citation, Claim, Instance
from exactlp.claims.statements.transcript import Event, Transcript, current
from exactlp.fields.flint_support import precision

_MOST_PATHS = 64
_MOST_BRANCHES = 24
_MOST_WORK = 200_000
FALSE = symbol("or")


class Step(NamedTuple):
    kind: Literal["domain", "assume", "branch", "state", "line", "cite", "fault"]
    formula: Node
    line: int | None = None
    premise: Node | None = None
    """For a citation: what must hold for its formula to."""
    citation: Citation | None = None
    reason: str = ""
    """For a fault: why the run ended. The path must then be shown impossible."""


@dataclass
class Path:
    steps: list[Step]
    """The domain, the claim up to its first statement, the written proof, and then the rest of the claim."""
    own: list[Step]
    """The claim's own steps."""
    names: dict[int, str] = field(default_factory=dict)
    """By the id of a node."""
    named: list[Node] = field(default_factory=list)
    variables: frozenset[str] = frozenset()


@dataclass
class Trace:
    instance: Instance
    paths: list[Path]
    is_generic: bool
    is_whole: bool = True
    """False if there were too many paths to follow."""


class Unknowns:
    """A variable for each number. Arrays are of any size, or else have the given sizes and a variable in each entry."""

    def __init__(self, claim: Claim, sizes: Callable[[Size], int] | None) -> None:
        self._fixed, self._taken = sizes, set[str]()
        self.sizes: dict[object, Real] = {}
        self._arguments = {each: name for name, each in claim.strategies.items() if getattr(each, "is_shared", False)}
        self._reserved, self._argument = set(claim.strategies), ""
        self.instance: Instance = {}
        for self._argument, strategy in claim.strategies.items():
            self.instance[self._argument] = self.of(strategy, self._argument)

    def of(self, strategy: object, name: str) -> Any:
        if not hasattr(strategy, "build") and not is_foreign(strategy):
            return real(strategy)
        if not isinstance(strategy, Strategy) or strategy.member is None:
            spoil(f"{self._argument} comes from a strategy that a proof knows no facts about")
        return self.size(strategy, name) if strategy.is_shared else strategy.member(self, name)

    def number(self, name: str, whole: bool = False, over: Real | None = None) -> Real:
        if name != self._argument and name in self._reserved:
            name += "'"
        name = next(each for k in count() if (each := name + "'" * k) not in self._taken)
        self._taken.add(name)
        return symbol("variable", (), Variable(name, whole), over)

    def size(self, size: Size | None, name: str) -> Real:
        if self._fixed:
            if size is None:
                spoil("its matrix has any number of rows")
            return real(self._fixed(size))
        key = int(size) if isinstance(size, int | Real) else size if getattr(size, "is_shared", False) else object()
        if key not in self.sizes:
            argument, self._argument = self._argument, self._arguments.get(key, self._argument)
            self.sizes[key] = self.number(self._arguments.get(key, name), whole=True)
            self._argument = argument
        return self.sizes[key]

    def vector(self, name: str, size: Real) -> Vector:
        if self._fixed:
            return array([self.number(f"{name}[{j}]") for j in range(size)])
        return GenericVector(self.number(name, over=size), size)  # type: ignore[return-value]

    def matrix(self, name: str, rows: Real, columns: Real) -> Matrix:
        if self._fixed:
            entries = [self.number(f"{name}[{i},{j}]") for i in range(rows) for j in range(columns)]
            return array(entries).reshape(int(rows), int(columns))  # type: ignore[no-any-return]
        return GenericMatrix.variable(symbol("matrix", (rows, columns), self.number(name).data))  # type: ignore[return-value]


def trace(claim: Claim, sizes: Callable[[Size], int] | None = None, *, with_proof: bool = True) -> Trace:
    """Raises Opaque if the claim's arguments cannot be unknowns."""
    with precision(START_BITS), allowance(_MOST_WORK * 10), builtins_for_symbols():
        try:
            unknowns = Unknowns(claim, sizes)
            instance, counts = unknowns.instance, [size >= 0 for size in unknowns.sizes.values()]
            domain = [Step("domain", formula(fact)) for fact in (*counts, *claim.domain(instance)[0])]
            result = Trace(instance, [], sizes is None and any(map(_has_generic, instance.values())))
            waiting: list[list[bool]] = [[]]
            while waiting and len(result.paths) < _MOST_PATHS:
                check_deadline()
                result.paths.append(_Walk(claim, waiting.pop(), waiting).path(instance, domain, with_proof))
        except TooCostly:
            raise Opaque("it is too large to follow on symbols") from None
    result.is_whole = not waiting
    return result


def follow(claim: Claim, instance: Instance, with_integers: bool) -> tuple[Instance, Path]:
    """The one path that an instance takes, with an unknown for each number and each entry that may vary freely."""
    unknowns, values = dict(instance), {}
    for name, strategy in claim.strategies.items():
        interval = getattr(strategy, "interval", None) or getattr(strategy, "entries", None)
        if interval and not strategy.is_shared and (with_integers or not interval.whole):
            given = instance[name]
            entries = list(given.flat) if isinstance(given, Array) else [given]
            made = [symbol("variable", (), Variable(f"{name}[{k}]", interval.whole)) for k in range(len(entries))]
            unknowns[name] = array(made).reshape(given.shape) if isinstance(given, Array) else made[0]
            values.update({each.data: entry for each, entry in zip(made, entries, strict=True)})

    def choose(condition: Node) -> bool:
        return bool(value_of(condition, values).holds())

    return unknowns, _Walk(claim, [], [], choose).path(unknowns, [], with_proof=False)


def _has_generic(value: object) -> bool:
    return isinstance(value, Symbolic) or (isinstance(value, tuple) and any(map(_has_generic, value)))


class _Walk:
    """Takes the given decisions, then True at each new branch, leaving the False ones to wait."""

    def __init__(
        self,
        claim: Claim,
        decisions: list[bool],
        waiting: list[list[bool]],
        choose: Callable[[Node], bool] = lambda _: True,
    ) -> None:
        self.claim, self.decisions, self.waiting, self.choose = claim, decisions, waiting, choose
        self.decided: dict[int, tuple[Node, bool]] = {}
        self.tracer = Tracer(self._decide)
        self.transcript = Transcript()

    def _decide(self, condition: Node) -> bool:
        if condition.over is not None:
            spoil("a claim that is cited entry by entry cannot branch")
        if id(condition) not in self.decided:
            k = len(self.decided)
            if k >= _MOST_BRANCHES:
                spoil("it branches too often; is there a loop on a variable?")
            if k == len(self.decisions):
                self.waiting.append([*self.decisions, False])
                self.decisions.append(self.choose(condition))
            self.decided[id(condition)] = condition, self.decisions[k]
            self.transcript.events.append(Event("branch", condition if self.decisions[k] else negation(condition)))
        return self.decided[id(condition)][1]

    def path(self, instance: Instance, domain: list[Step], with_proof: bool) -> Path:
        claim, token = self.claim, tracer.set(self.tracer)
        try:
            own = self._steps(claim.function, claim.arguments(instance), "state")
            written: list[Step] = []
            if with_proof and claim.lines and any(step.kind == "state" for step in own):
                written = self._steps(claim.lines, proof_arguments(claim, instance), "line")
        finally:
            tracer.reset(token)
        first = next((k for k, step in enumerate(own) if step.kind in ("state", "fault")), len(own))
        path = Path([*domain, *own[:first], *written, *own[first:]], own)
        leaves = nodes_of(*(step.formula for step in path.steps))
        path.variables = frozenset(node.data.name for node in leaves if node.op in ("variable", "matrix"))
        for name, value in [*instance.items(), *self.tracer.names, *self.tracer.fields]:
            _name(path, name, value)
        return path

    def _steps(
        self, function: Callable[..., object], arguments: Instance, kind: Literal["state", "line"]
    ) -> list[Step]:
        transcript = self.transcript = Transcript(enforced=False)
        code, steps, error, spoilt = inspect.unwrap(function).__code__, [], None, len(self.tracer.spoilt)

        self.tracer.code, self.tracer.frames = code, {}
        try:
            with self.claim.watching_integers():
                transcript.record(function, arguments)
        except (OutOfTime, MemoryError):
            raise
        except (Exception, SystemExit) as raised:
            error = raised
        self.tracer.names += [pair for frame in self.tracer.frames for pair in frame.f_locals.items()]
        self.tracer.code = None
        try:
            for event in list(transcript.events):
                steps += self._converted(event, kind)
        except (InputError, ArithmeticError) as raised:
            error = raised
        if fault := next(iter(self.tracer.spoilt[spoilt:]), None) or error or transcript.doubt:
            if self.tracer.spoilt[spoilt:]:  # the claim may have caught it and gone on, so only its branches count
                steps = [step for step in steps if step.kind == "branch"]
            steps.append(Step("fault", FALSE, line_of(fault, code.co_filename), reason=cause_of(fault)))
        return steps

    def _converted(self, event: Event, kind: Literal["state", "line"]) -> list[Step]:
        if event.kind == "branch":
            return [Step("branch", event.relation)]
        if event.kind == "assume":
            if kind == "line":
                raise InputError("a proof cannot assume; put the hypothesis in the claim, or write implies(...)")
            return [Step("assume", formula(event.relation))]
        if not isinstance(event.relation, Citation):
            return [Step(kind, formula(event.relation), event.line)]
        if kind != "line":
            raise InputError("`cite` belongs in the proof")
        return self._cited(event.relation, event.line)

    def _cited(self, citation: Citation, line: int | None) -> list[Step]:
        cited, instance = citation.cited, dict(citation.arguments)
        spread = [name for name, value in instance.items() if isinstance(value, Array | Symbolic)]
        spread = [name for name in spread if getattr(cited.strategies[name], "interval", None)]
        if spread and isinstance(instance[spread[0]], Array):
            return [step for each in entry_by_entry(citation) for step in self._cited(each, line)]
        size = instance[spread[0]].size if spread else None
        if any(instance[name].size is not size for name in spread):
            spoil("it cites a claim entry by entry, for vectors of different sizes")
        if spread and any(_has_generic(value) for name, value in instance.items() if name not in spread):
            spoil("only a claim about numbers can be cited entry by entry")
        instance |= {name: instance[name].entry for name in spread}
        facts, is_complete = cited.domain(instance)
        if not is_complete:
            spoil(f"a proof cannot show that these values are among those that {cited.id} speaks of")
        transcript = self.transcript = Transcript(enforced=False)
        transcript.record(cited.function, cited.arguments(instance))
        if transcript.doubt:
            raise transcript.doubt
        events = [event for event in transcript.events if event.kind != "branch"]
        first = next((k for k, event in enumerate(events) if event.kind == "state"), len(events))
        premise = symbol("and", list(map(formula, [*facts, *(event.relation for event in events[:first])])))
        parts: list[Node] = []
        for event in reversed(events[first:]):
            stated = formula(event.relation)
            parts = [stated, *parts] if event.kind == "state" else [symbol("implies", (stated, symbol("and", parts)))]
        conclusion = symbol("and", parts)
        if size is not None:
            if any(each.is_shared for each in cited.strategies.values()) or _sums_of_its_own(cited):
                spoil("only a claim about numbers can be cited entry by entry")
            premise, conclusion = (symbol("every", (each, size)) for each in (premise, conclusion))
        branches = [Step("branch", event.relation) for event in transcript.events if event.kind == "branch"]
        return [*branches, Step("cite", conclusion, line, premise, citation)]


def _sums_of_its_own(cited: Claim) -> bool:
    formulas = (step.formula for path in trace(cited, with_proof=False).paths for step in path.steps)
    return any(node.op in BINDERS for node in nodes_of(*formulas))


def entry_by_entry(citation: Citation) -> list[Citation]:
    """A citation of a claim about numbers, for each entry of the vectors that stand in their place."""
    cited, instance = citation
    spread = [name for name, value in instance.items() if isinstance(value, Array) and cited.strategies[name].interval]
    rows = zip(*(instance[name] for name in spread), strict=True)
    return [Citation(cited, instance | dict(zip(spread, row, strict=True))) for row in rows] if spread else [citation]


def proof_arguments(claim: Claim, instance: Instance) -> Instance:
    assert claim.lines
    offered = claim.arguments(instance) | {"field": EXACT}
    return {name: offered[name] for name in inspect.signature(claim.lines).parameters}


def negation(condition: Node) -> Node:
    opposite = {"<": ">=", "<=": ">", "==": "!=", "!=": "==", ">=": "<", ">": "<="}.get(condition.op)
    return symbol(opposite, condition.args) if opposite else symbol("implies", (condition, FALSE))


def _name(path: Path, name: str, value: object) -> None:
    if isinstance(value, tuple) and hasattr(value, "_fields"):
        for attribute in (*value._fields, "mu", "slack"):
            if hasattr(type(value), attribute) and _has_generic(value):
                _name(path, attribute, getattr(value, attribute))
    node = value.entry if isinstance(value, GenericEntry) else value
    if isinstance(node, Real) and node.symbolic and node.args and id(node) not in path.names and name != "_":
        taken = {*path.names.values(), *path.variables}
        path.names[id(node)] = next(each for k in count() if (each := name + "'" * k) not in taken)
        path.named.append(node)


def bindings(unknown: Any, value: Any) -> dict[Variable, Any] | None:
    """The value of each variable at an instance; None if the trace is for other sizes."""
    found: dict[Variable, Any] = {}

    def match(unknown: Any, value: Any) -> bool:
        if isinstance(unknown, dict):
            return all(match(part, value[name]) for name, part in unknown.items())
        if isinstance(unknown, tuple):
            return all(map(match, unknown, value))
        if isinstance(unknown, GenericVector | GenericMatrix):
            found[(unknown.entry if isinstance(unknown, GenericVector) else unknown.chains[0][0].node).data] = value
            return all(map(match, unknown.shape, map(real, value.shape)))
        if isinstance(unknown, np.ndarray):
            return unknown.shape == value.shape and all(map(match, unknown.flat, value.flat))
        if isinstance(unknown, Real) and unknown.symbolic:
            found[unknown.data] = value
            return True
        return unknown is None or bool(unknown == value)

    return found if match(unknown, value) else None


_patching = threading.RLock()


@contextmanager
def builtins_for_symbols() -> Iterator[None]:
    """`len` must return an int, and the others loop. For symbolic arrays alone, stand-ins give what they mean."""
    meanings: dict[str, Callable[..., Any]] = {
        "len": lambda x: x.shape[0],
        "sum": lambda x: x.sum(),
        "max": maximum,
        "min": minimum,
        "all": lambda x: x.all(),
        "any": lambda x: x.any(),
    }

    def standing_in(original: Callable[..., object], meaning: Callable[..., object]) -> Callable[..., Any]:
        def function(*args: object, **options: object) -> object:
            first = args[0] if args else None
            entries = first.entries if isinstance(first, Mask) else first
            is_ours = isinstance(entries, GenericEntry) or (isinstance(first, GenericMatrix) and original is length)
            if is_ours and not options and length(args) == 1:
                return meaning(first)
            return original(*args, **options)

        return function

    with _patching:
        originals = {name: getattr(builtins, name) for name in meanings}
        length, token = originals["len"], current.set(None)
        vars(builtins).update({name: standing_in(originals[name], meanings[name]) for name in meanings})
        try:
            yield
        finally:
            vars(builtins).update(originals)
            current.reset(token)
