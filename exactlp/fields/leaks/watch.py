"""A leak is an exit, where a field's number becomes a double, and then an entry of a double computed from that one.

The numbers report both as they happen. Between the two a double carries no mark, so the method's code is read to
tell whether one leads to the other. Where the trail is lost, in a list or an object, the doubt counts as a leak.
"""

import sys
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextvars import ContextVar
from fractions import Fraction
from types import CodeType, FrameType, NoneType
from typing import NamedTuple, SupportsFloat, TypeVar, cast

import numpy as np
from gmpy2 import mpfr, mpq
from numpy.typing import NDArray

from exactlp.base.rationals import to_rational
from exactlp.fields.leaks.contents import (
    DOUBLES,
    Constants,
    Contents,
    is_global_mpf,
    is_library,
    is_library_function,
    is_long,
    value_of,
)
from exactlp.fields.leaks.flow import Kind, Node, flow_of
from exactlp.fields.leaks.origins import Home, Origins, is_rational

T = TypeVar("T")
_ROUNDING = ("number", "array", "full")
_PLAIN = frozenset((int, bool, float, np.float64, np.int64, np.bool_, Fraction, mpq, str, NoneType))
_active: ContextVar["Watch | None"] = ContextVar("watch", default=None)


class Exit(NamedTuple):
    order: int
    place: str
    is_exact: bool
    """It gave a rational, which may yet be made a double."""


def active_origins() -> Origins | None:
    return watch.origins if (watch := _active.get()) else None


def note_exit() -> None:
    if (watch := _active.get()) and not watch.leak and not watch.origins.has_doubles:
        watch.exit(sys._getframe(1), is_exact=False)


def note_exact_exit() -> None:
    """Only what the user's code asks for itself."""
    if (watch := _active.get()) and not watch.leak and is_users(caller := sys._getframe(2)):
        watch.exit(caller, is_exact=True)


def note_use(field: Home) -> None:
    """What is made in a field that was not declared is followed as a double is."""
    if (watch := _active.get()) and not watch.leak and field.name not in watch.origins.fields:
        watch.exit(sys._getframe(1), is_exact=False)


def note_cast(dtype: np.dtype[np.generic]) -> None:
    """So is a cast to one of numpy's other formats."""
    if (watch := _active.get()) and not watch.leak and dtype.kind in "fV" and dtype != np.float64:
        watch.exit(sys._getframe(1), is_exact=False)


def note_read(field: Home, exact: list[mpq], numbers: Iterable[object]) -> list[mpq]:
    """These rationals stand for the run's numbers, if that is what they were read from."""
    if (origins := active_origins()) and field.name in origins.fields and origins.are_own(list(numbers)):
        origins.note_read(exact)
    return exact


def note_restored(given: Iterable[Iterable[object]], *results: Iterable[object]) -> None:
    """A point is mapped back to the problem as it was stated. That is exact, and no part of the method."""
    if (origins := active_origins()) and all(origins.are_own(list(each)) for each in given):
        origins.note_read(value for each in results for value in each if type(value) is mpq)


def note_entry(value: object) -> None:
    if (watch := _active.get()) and value is not watch.last_entry:
        watch.last_entry = value  # a scalar meets each entry of an array in turn
        note_entries([value])


def note_entries(values: Iterable[object]) -> None:
    if (watch := _active.get()) and not watch.leak:
        watch.entered(list(values), sys._getframe(1))


def place_of(frame: FrameType) -> str:
    return f"{frame.f_code.co_filename}:{frame.f_lineno}"


def is_users(frame: FrameType) -> bool:
    return not is_library(frame.f_globals.get("__name__"))


def _node_of(frame: FrameType) -> Node:
    return flow_of(frame.f_code).at(frame.f_lasti)


class Watch:
    """Of one run."""

    def __init__(self, origins: Origins) -> None:
        self.origins = origins
        self.leak: str | None = None
        """FILE:LINE of the exit."""
        self.exits: dict[Node, Exit] = {}
        """With the calls that return what an exit gave."""
        self.reached: set[Node] = set()
        """All that may be computed from an exit."""
        self.lost: Exit | None = None
        """The first exit whose double was put where it cannot be followed."""
        self.constants = Constants([])
        self.filled: list[NDArray[np.floating]] | None = []
        """The arrays in which a lost double may have been put; None if that may be any."""
        self.mpmath_place: str | None = None
        """Where a result of mpmath's global functions came in, while none has shown the field's precision."""
        self.last_entry: object = None
        self._followed: dict[tuple[object, ...], list[CodeType]] = {}
        """The stacks at which exits were seen. Their code is kept, so that its id is not used again."""

    def call(self, function: Callable[..., T], *arguments: object) -> T:
        """Only the method's own work is watched, and not what is then done with its results."""
        token = _active.set(self)
        try:
            return function(*arguments)
        finally:
            _active.reset(token)

    def frames(self, frame: FrameType | None) -> list[FrameType]:
        """The user's, from the innermost out."""
        found = []
        while frame and frame.f_code is not Watch.call.__code__:
            if is_users(frame):
                found.append(frame)
            frame = frame.f_back
        return found

    def exit(self, frame: FrameType, is_exact: bool) -> None:
        frames = self.frames(frame)
        key = (is_exact, *[(id(each.f_code), each.f_lasti) for each in frames])
        if key in self._followed or not frames or _is_in_our_method(frame):
            return
        if not self._followed:
            self.constants = Constants(frames)
        self._followed[key] = [each.f_code for each in frames]
        exit = Exit(len(self._followed), place_of(frames[0]), is_exact)
        for each in frames:
            node = _node_of(each)
            if node not in self.exits or (self.exits[node].is_exact and not is_exact):
                self.exits[node] = exit
            if not self._is_returned(each, node, exit):
                break

    def _is_returned(self, frame: FrameType, start: Node, exit: Exit) -> bool:
        """Follow an exit forwards through one function."""
        flow, found, waiting = flow_of(frame.f_code), {start}, [start]
        while waiting:
            node = waiting.pop()
            if node.kind is not Kind.READING:
                waiting += (new := set(flow.users[node]) - found)
                found |= new
        self.reached |= found
        for node in found:
            if not exit.is_exact and _may_keep(frame, node, found):
                self.lost = self.lost or exit
                self._note_filled(frame, node)
        return any(node.kind is Kind.RESULT for node in found)

    def _note_filled(self, frame: FrameType, node: Node) -> None:
        names = {each.path[0] for slot in node.operands for each in slot if each.path}
        if node.kind is Kind.PUT and not (node.path and value_of(frame, node.path[0]) is not None):
            self.filled = None
        if self.filled is not None:
            self.filled += Contents(*(value_of(frame, name) for name in names)).arrays

    def may_have_filled(self, value: object) -> bool:
        """A local array, such as a random direction, holds a lost double only if one was put in its memory."""
        if self.filled is None or not isinstance(value, np.ndarray):
            return True
        return any(np.may_share_memory(value, each) for each in self.filled)

    def entered(self, values: list[object], frame: FrameType) -> None:
        """Another field's numbers are known by their types. A double or a rational has to be followed."""
        origins, kinds = self.origins, set(map(type, values))
        if not self.exits and kinds <= _PLAIN:
            return
        frames = self.frames(frame)
        if not frames or _is_in_our_method(frame):
            return
        if not kinds <= _PLAIN and any(origins.is_foreign(each) or self._is_no_double(each) for each in values):
            self.leak = next((each.place for each in self.exits.values() if not each.is_exact), place_of(frames[0]))
        elif results := [value for value in values if is_global_mpf(value) and is_long(cast(float, value))]:
            is_stray = origins.has_mpmath_strayed(results)
            self.mpmath_place = (self.mpmath_place or place_of(frames[0])) if is_stray else None
        elif self.exits:
            self.entry(*self._outsiders(values), frames)

    def _is_no_double(self, value: object) -> bool:
        """Where doubles are at home, a result in another of numpy's formats, or in gmpy2's global precision."""
        is_numpys = isinstance(value, np.generic) and value.dtype.kind in "fV" and value.dtype != np.float64
        is_other = is_numpys or (isinstance(value, mpfr) and value.precision != 53)
        return is_other and self.origins.has_doubles and is_long(cast(float, value))

    def _outsiders(self, values: Iterable[object]) -> tuple[list[SupportsFloat], list[SupportsFloat]]:
        """The doubles, and the rationals that are not just the values of the field's numbers."""
        doubles: list[SupportsFloat] = []
        rationals: list[SupportsFloat] = []
        for value in values:
            if isinstance(value, DOUBLES):
                doubles.append(value)
            elif is_rational(value) and type(value) is not int and not hasattr(value, "field"):
                rationals += [] if self.origins.was_read(value) else [to_rational(value)]
        return doubles, rationals

    def entry(
        self,
        doubles: list[SupportsFloat],
        fractions: list[SupportsFloat],
        frames: Sequence[FrameType],
        start: Iterable[Node] = (),
    ) -> None:
        """`start` narrows down the part of the innermost frame's instruction that the values came from."""
        is_reached = any(_node_of(frame) in self.reached for frame in frames)
        if not (fractions or (doubles and (is_reached or self.lost))):
            return
        node = _node_of(frames[0])
        literals = [each.constant for slot in node.operands for each in slot if isinstance(each.constant, float)]
        doubles = [value for value in doubles if value not in literals]
        is_fresh = any(map(self.is_fresh, [*doubles, *fractions]))
        if not (is_fresh or (is_reached and doubles)):
            return
        trail = _Trail(self, frames, start or [node])
        exits = trail.exits + (trail.former_exits if is_fresh else [])
        if trail.has_exact_values and is_fresh:
            exits += [each for each in self.exits.values() if each.is_exact]
        if self.origins.has_doubles if doubles else self.origins.has_rationals:
            exits = [each for each in exits if not each.is_exact]
        if self.lost and trail.is_lost and any(map(self.is_fresh, doubles)):
            exits.append(self.lost)
        if exits:
            self.leak = min(exits, key=lambda each: (each.is_exact, each.order)).place

    def yielded(self, values: Iterable[object], frames: Sequence[FrameType]) -> None:
        """The point of an Estimate, which is its first two arguments: what it only watches does not enter."""
        if not self.exits or not frames or self.leak:
            return
        doubles, fractions = self._outsiders(values)
        if doubles or fractions:
            given = [node for slot in _node_of(frames[0]).operands for node in slot]
            slots = [slot for node in given for slot in (node.arguments[:2] if node.kind is Kind.CALL else [{node}])]
            calls = [node for node in given if node in self.exits]
            self.entry(doubles, fractions, frames, [*calls, *(node for slot in slots for node in slot)])

    def is_fresh(self, value: SupportsFloat) -> bool:
        return is_long(value) and not _is_power_of_two(value) and value not in self.constants


def _is_in_our_method(frame: FrameType | None) -> bool:
    """A user's method may run one of ours, whose line search lets doubles choose a length."""
    while frame and not is_users(frame):
        if str(frame.f_globals.get("__name__")).startswith("exactlp.methods.drivers."):
            return True
        frame = frame.f_back
    return False


def _is_power_of_two(value: SupportsFloat) -> bool:
    """As the tolerance and `field.epsilon` are."""
    return isinstance(value, mpq) and value.numerator == 1 and value.denominator.bit_count() == 1


def _may_keep(frame: FrameType, node: Node, doubles: set[Node]) -> bool:
    """Whether this puts one of the doubles anywhere but in a local variable."""
    if node.kind is Kind.STORE:
        return node.name not in frame.f_code.co_varnames or node.name in frame.f_code.co_cellvars
    if node.kind is not Kind.CALL:
        return node.kind in (Kind.PUT, Kind.UPDATE)
    path = node.subject.path if node.subject else ()
    is_given_one = any(slot & doubles for slot in node.arguments)
    return is_given_one and not (path and is_library_function(value_of(frame, path[0])))


class _Trail:
    """Follows an entry backwards, through the variables that now hold numbers from outside the field."""

    def __init__(self, watch: Watch, frames: Sequence[FrameType], start: Iterable[Node]) -> None:
        self.watch, self.frames = watch, frames
        self.exits: list[Exit] = []
        self.former_exits: list[Exit] = []
        """Those stored in a variable that has since been given something else."""
        self.is_lost = False
        self.has_exact_values = False
        """Whether it passed a variable that holds what `field.exact` gave."""
        waiting, seen = [(0, node) for node in start], set()
        while waiting:
            if (step := waiting.pop()) not in seen:
                seen.add(step)
                waiting += self._before(*step)

    def _before(self, depth: int, node: Node) -> Iterator[tuple[int, Node]]:
        if node.kind is Kind.LOAD:
            yield from self._variable(depth, node.name)
            return
        if _is_in_the_field_again(self.frames[depth], node, self.watch.origins.fields):
            return
        if node in self.watch.exits and node.kind is not Kind.READING:
            self.exits.append(self.watch.exits[node])
        yield from ((depth, each) for each in flow_of(self.frames[depth].f_code).inputs(node))

    def _variable(self, depth: int, name: str) -> Iterator[tuple[int, Node]]:
        frame = self.frames[depth]
        code, value = frame.f_code, value_of(frame, name)
        writers = flow_of(code).writers.get((name,), [])
        if name in code.co_varnames and name not in frame.f_locals:  # of a comprehension that is over, from Python 3.12
            yield from ((depth, each) for each in writers)
            return
        if not (contents := Contents(value, is_foreign=self.watch.origins.is_foreign)):
            if not isinstance(value, int):
                self.former_exits += self._assigned(depth, writers)
            return
        yield from ((depth, each) for each in writers)
        is_parameter = name in code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
        owners = [k for k in range(depth + 1, len(self.frames)) if name in self.frames[k].f_code.co_cellvars]
        is_enclosed = name in code.co_freevars and bool(owners)
        if is_enclosed:
            yield from self._variable(owners[0], name)
        if is_parameter and depth + 1 < len(self.frames):
            yield from ((depth + 1, each) for each in _argument(self.frames[depth + 1], value))
        is_local = is_enclosed or name in code.co_varnames or name in code.co_cellvars
        is_in_sight = is_local and (isinstance(value, DOUBLES) or not self.watch.may_have_filled(value))
        if not is_in_sight and any(each not in self.watch.constants for each in contents.doubles):
            self.is_lost = True
        self.has_exact_values |= self.watch.origins.has_read(contents.rationals)

    def _assigned(self, depth: int, writers: list[Node]) -> Iterator[Exit]:
        """The exits within the expressions that are stored. A part of a tuple tells nothing."""
        flow, waiting, seen = flow_of(self.frames[depth].f_code), list(writers), set()
        while waiting:
            node = waiting.pop()
            if node not in seen and node.kind not in (Kind.LOAD, Kind.UNPACK, Kind.READING):
                seen.add(node)
                waiting += flow.inputs(node)
                if node in self.watch.exits and not self.watch.exits[node].is_exact:
                    yield self.watch.exits[node]


def _is_in_the_field_again(frame: FrameType, node: Node, fields: Collection[str]) -> bool:
    """Whether this is a finished call such as `field.number(...)`, whose own entry has been judged."""
    path = node.subject.path if node.kind is Kind.CALL and node.subject and node is not _node_of(frame) else ()
    return len(path) == 2 and path[1] in _ROUNDING and getattr(value_of(frame, path[0]), "name", None) in fields


def _argument(caller: FrameType, value: object) -> list[Node]:
    """Those arguments of the call in progress that may have given this value."""
    given = [node for slot in _node_of(caller).arguments for node in slot]
    same = [node for node in given if node.constant is value]
    same += [node for node in given if node.kind is Kind.LOAD and value_of(caller, node.name) is value]
    return same or given
