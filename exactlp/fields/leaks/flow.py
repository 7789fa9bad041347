"""Which value is computed from which, within one function.

This reads bytecode, since a function typed at a prompt or sent to a worker has no source. An instruction that is not
named here is taken to compute its result from all that it pops, so a new version of Python errs towards dependence.
"""

import dis
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import lru_cache
from types import CodeType
from typing import TypeAlias


class Kind(Enum):
    CONSTANT = auto()
    LOAD = auto()
    STORE = auto()
    PART = auto()
    """An attribute or an item of its first operand."""
    PUT = auto()
    """Stores its first operand in a part of its second."""
    UPDATE = auto()
    """Such as +=, which may change an array in place."""
    CALL = auto()
    UNPACK = auto()
    RESULT = auto()
    """Returns or yields."""
    DISCARD = auto()
    READING = auto()
    """Looks at a number and gives none: a comparison, a text, a size or an index."""
    OTHER = auto()


@dataclass(eq=False)
class Node:
    """An instruction, and the value that it gives."""

    kind: Kind
    name: str = ""
    """Of the variable, the attribute or the key."""
    constant: object = None
    operands: list[set["Node"]] = field(default_factory=list)
    """For each value that it pops, the nodes that may have given it."""

    @property
    def subject(self) -> "Node | None":
        """What is called, or what this is a part of."""
        slots = {Kind.CALL: self.operands[:2], Kind.PART: self.operands[:1], Kind.PUT: self.operands[1:2]}
        return next((node for slot in slots.get(self.kind, []) for node in slot), None)

    @property
    def arguments(self) -> list[set["Node"]]:
        return self.operands[2:] if self.kind is Kind.CALL else self.operands

    @property
    def path(self) -> tuple[str, ...]:
        """("state", "R") for `state.R[i, j]`. Empty unless it begins with a variable."""
        if self.kind is Kind.LOAD:
            return (self.name,)
        whole = self.subject.path if self.kind in (Kind.PART, Kind.PUT) and self.subject else ()
        return (*whole, self.name) if whole and self.name else whole


Stack: TypeAlias = tuple[frozenset[Node], ...]

_READERS = frozenset(
    """print len shape size ndim dtype argmin argmax argsort nonzero flatnonzero isfinite isnan isinf isclose allclose
    array_equal isinstance""".split()  # noqa: SIM905
)
_KINDS = {
    ("LOAD_CONST", "LOAD_SMALL_INT"): Kind.CONSTANT,
    ("LOAD_FAST", "LOAD_DEREF", "LOAD_GLOBAL", "LOAD_NAME", "LOAD_CLOSURE"): Kind.LOAD,
    ("STORE_FAST", "STORE_DEREF", "STORE_GLOBAL", "STORE_NAME"): Kind.STORE,
    ("LOAD_ATTR", "LOAD_METHOD", "BINARY_SUBSCR", "BINARY_SLICE"): Kind.PART,
    ("STORE_ATTR", "STORE_SUBSCR", "STORE_SLICE"): Kind.PUT,
    ("CALL_INTRINSIC",): Kind.OTHER,
    ("CALL",): Kind.CALL,
    ("UNPACK_",): Kind.UNPACK,
    ("RETURN_VALUE", "YIELD_VALUE"): Kind.RESULT,
    ("POP_TOP",): Kind.DISCARD,
    ("COMPARE_OP", "IS_OP", "CONTAINS_OP", "UNARY_NOT", "TO_BOOL", "FORMAT_", "CONVERT_VALUE"): Kind.READING,
}
"""By how an instruction's name begins, as in the next tables."""
_IDLE = ("NOP", "RESUME", "PRECALL", "KW_NAMES", "EXTENDED_ARG", "MAKE_CELL", "COPY_FREE_VARS", "NOT_TAKEN")
_GIVING_NOTHING = ("STORE_", "POP_", "DELETE_", "JUMP", "RETURN_", "END_FOR", "RAISE_", "RERAISE")
_TAKING_ONE = ("LOAD_ATTR", "LOAD_METHOD", "LOAD_SPECIAL", "UNPACK_", "FOR_ITER", "GET_ITER", "BEFORE_WITH")
_COLLECTING = ("LIST_APPEND", "LIST_EXTEND", "SET_ADD", "SET_UPDATE", "MAP_ADD", "DICT_UPDATE", "DICT_MERGE")
_ENDING = ("RETURN_VALUE", "RETURN_CONST", "RAISE_VARARGS", "RERAISE", "JUMP_FORWARD", "JUMP_BACKWARD")
_JUMPS = frozenset(dis.hasjrel + dis.hasjabs)


class Flow:
    """A variable is taken to hold anything that the function ever stores in it, whatever the order."""

    def __init__(self, code: CodeType) -> None:
        self._nodes = _Interpreter(code).nodes
        self._offsets = sorted(self._nodes)
        self._precalls = {each.offset for each in dis.get_instructions(code) if each.opname == "PRECALL"}
        nodes = [node for offset in self._offsets for node in self._nodes[offset]]
        for node in nodes:
            _refine(node)
        self.discarded = {each for node in nodes if node.kind is Kind.DISCARD for each in _union(node.operands)}
        self.writers: dict[tuple[str, ...], list[Node]] = defaultdict(list)
        for node in nodes:
            if path := self._written(node):
                self.writers[path].append(node)
        self.users: dict[Node, list[Node]] = defaultdict(list)
        for node in nodes:
            for each in self.inputs(node):
                self.users[each].append(node)

    def at(self, offset: int) -> Node:
        """The node that a frame is executing. Python 3.11 may make a call one instruction early."""
        place = bisect_right(self._offsets, offset)
        return self._nodes[self._offsets[place if offset in self._precalls else place - 1]][-1]

    def inputs(self, node: Node) -> Iterator[Node]:
        """What a value is computed from. An index only chooses, so it is none of that."""
        if node.kind in (Kind.LOAD, Kind.PART):
            yield from self.writers.get(node.path, [])
        if node.kind in (Kind.PART, Kind.PUT):
            yield from node.operands[0]
        elif node.kind is not Kind.READING:
            yield from _union(node.operands)

    def _written(self, node: Node) -> tuple[str, ...]:
        if node.kind is Kind.STORE:
            return (node.name,)
        if node.kind is Kind.CALL and node in self.discarded and node.subject:
            return node.subject.path[:-1]  # such as history.append(value)
        return node.path if node.kind is Kind.PUT else ()


@lru_cache(maxsize=256)
def flow_of(code: CodeType) -> Flow:
    return Flow(code)


def _union(slots: Iterable[set[Node]]) -> Iterator[Node]:
    return (node for slot in slots for node in slot)


def _refine(node: Node) -> None:
    """What only its operands tell about a node."""
    if node.kind in (Kind.PART, Kind.PUT) and not node.name:
        keys = [each.constant for each in node.operands[-1]]
        node.name = keys[0] if len(keys) == 1 and isinstance(keys[0], str) else ""
    named = node.subject if node.kind is Kind.CALL else node
    if node.kind in (Kind.CALL, Kind.PART) and named and named.name in _READERS:
        node.kind = Kind.READING


def _nodes_of(instruction: dis.Instruction) -> list[Node]:
    opname, value = instruction.opname, instruction.argval
    kind = next((kind for starts, kind in _KINDS.items() if opname.startswith(starts)), Kind.OTHER)
    if kind in (Kind.LOAD, Kind.STORE) and isinstance(value, tuple):  # two in one, from Python 3.13
        return [Node(kind, value[0]), Node(Kind.STORE if opname.endswith("STORE_FAST") else Kind.LOAD, value[1])]
    if kind is Kind.CONSTANT:
        return [Node(kind, constant=value)]
    if opname == "BINARY_OP" and instruction.argrepr == "[]":
        return [Node(Kind.PART)]
    if opname == "BINARY_OP" and instruction.argrepr.endswith("="):
        return [Node(Kind.UPDATE)]
    return [Node(kind, value if isinstance(value, str) else "")]


class _Interpreter:
    """Runs a function along all its paths, with sets of nodes on the stack in place of values."""

    def __init__(self, code: CodeType) -> None:
        bytecode = dis.Bytecode(code)
        self.instructions = list(bytecode)
        self.places = {each.offset: place for place, each in enumerate(self.instructions)}
        self.nodes = {each.offset: _nodes_of(each) for each in self.instructions if not each.opname.startswith(_IDLE)}
        self.stacks: dict[int, Stack] = {}
        self.waiting: list[int] = []
        handlers = {entry.start: entry for entry in vars(bytecode)["exception_entries"]}
        self._reach(0, ())
        while self.waiting:
            place = self.waiting.pop()
            instruction, stack = self.instructions[place], self.stacks[place]
            if handler := handlers.get(instruction.offset):
                raised: Stack = (frozenset(),) * (1 + handler.lasti)
                self._reach(self.places[handler.target], stack[: handler.depth] + raised)
            if instruction.opcode in _JUMPS:
                self._reach(self.places[instruction.argval], self._after(place, jump=True))
            following = self._after(place, jump=False)
            if not instruction.opname.startswith(_ENDING) and place + 1 < len(self.instructions):
                self._reach(place + 1, following)
        for offset in self.nodes.keys() - {self.instructions[place].offset for place in self.stacks}:
            del self.nodes[offset]

    def _reach(self, place: int, stack: Stack) -> None:
        known = self.stacks.get(place)
        if known is not None:
            stack = tuple(old | new for old, new in zip(known, stack, strict=False)) + known[len(stack) :]
        if stack != known:
            self.stacks[place] = stack
            self.waiting.append(place)

    def _after(self, place: int, jump: bool) -> Stack:
        instruction, stack = self.instructions[place], list(self.stacks[place])
        opname, depth, nodes = instruction.opname, instruction.arg or 0, self.nodes.get(instruction.offset, [])
        effect = dis.stack_effect(instruction.opcode, instruction.arg, jump=jump)
        if opname == "CALL" and "PRECALL" in dis.opmap:  # which is charged with the arguments
            effect -= depth
        if opname == "COPY":
            stack.append(stack[-depth])
        elif opname == "SWAP":
            stack[-1], stack[-depth] = stack[-depth], stack[-1]
        elif opname == "PUSH_NULL":
            stack.append(frozenset())
        elif opname.startswith(_COLLECTING):
            _apply(nodes[0], stack, -effect, 0)
            stack[-depth] |= {nodes[0]}
        elif len(nodes) == 2:
            for node in nodes:
                _apply(node, stack, int(node.kind is Kind.STORE), int(node.kind is Kind.LOAD))
        elif nodes:
            taken = _taken(opname, effect)
            _apply(nodes[0], stack, taken, taken + effect)
        return tuple(stack)


def _taken(opname: str, effect: int) -> int:
    if opname == "RETURN_VALUE" or opname.startswith(_TAKING_ONE):
        return 1
    if opname == "SEND":
        return 2
    return max(0, -effect if opname.startswith(_GIVING_NOTHING) else 1 - effect)


def _apply(node: Node, stack: list[frozenset[Node]], taken: int, given: int) -> None:
    node.operands += [set() for _ in range(taken - len(node.operands))]
    for slot in reversed(node.operands[:taken]):
        slot.update(stack.pop() if stack else ())
    stack += [frozenset([node])] * given
