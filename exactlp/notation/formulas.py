"""A formula as it is written, apart from any one way of printing it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field


@dataclass(frozen=True, eq=False)
class Node:
    """printing.py has a form for each kind."""

    kind: str
    parts: tuple[Node, ...] = ()
    text: str = ""
    """Of a name or a numeral; or the name of a function."""
    rank: int = 0
    """1 for a vector, and 2 for a matrix."""
    width: int = field(init=False)
    """Roughly, in characters."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "width", len(self.text) + sum(part.width + 1 for part in self.parts))

    def walk(self) -> Iterator[Node]:
        yield self
        for part in self.parts:
            yield from part.walk()


def node(kind: str, *parts: Node, text: str = "", rank: int | None = None) -> Node:
    """By default it works entry by entry, and so has the rank of its operands."""
    return Node(kind, parts, text, max((part.rank for part in parts), default=0) if rank is None else rank)


def name(text: str, rank: int = 0) -> Node:
    return Node("name", (), text, rank)


def numeral(value: object) -> Node:
    return Node("numeral", (), str(value))


def chained(kind: str, parts: list[Node], rank: int | None = None) -> Node:
    return parts[0] if len(parts) == 1 else node(kind, *parts, rank=rank)


def transposed(matrix: Node) -> Node:
    return matrix.parts[0] if matrix.kind == "transpose" else node("transpose", matrix)
