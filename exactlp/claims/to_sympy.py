"""An instance as sympy's objects. It is first written down as plain data, which can leave a claim's process."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np

from exactlp.base.errors import InputError
from exactlp.reals.expression import Node, nodes_of
from exactlp.reals.real import Real

if TYPE_CHECKING:
    import sympy


class _Step(NamedTuple):
    op: str
    operands: list[int]
    """The places of earlier steps."""
    numbers: list[int]


class _Number(NamedTuple):
    steps: list[_Step]


class _Array(NamedTuple):
    shape: tuple[int, ...]
    entries: list["Written"]


Written: TypeAlias = _Number | _Array | dict[str, "Written"] | list["Written"] | str | int
SympyValue: TypeAlias = "sympy.Expr | sympy.Matrix | dict[str, SympyValue] | list[SympyValue] | str | int"


def written(value: object) -> Written:
    if isinstance(value, Mapping):
        return {str(name): written(item) for name, item in value.items() if item is not None}
    if hasattr(value, "_asdict"):
        return written(value._asdict())
    if isinstance(value, np.ndarray) and value.ndim in (1, 2) and value.dtype == object:
        return _Array(value.shape, list(map(written, value.flat)))
    if isinstance(value, np.ndarray | list | tuple):
        return list(map(written, value))
    if not isinstance(value, Real):
        return value if isinstance(value, int) and type(value) in (int, bool) else str(value)
    nodes = nodes_of(value)
    places = {id(node): place for place, node in enumerate(nodes)}
    return _Number([_Step(node.op, [places[id(arg)] for arg in node.args], _numbers_of(node)) for node in nodes])


def _numbers_of(node: Node) -> list[int]:
    if node.q is not None:
        return [int(node.q.p), int(node.q.q)]
    if node.op == "root":
        return [node.data.index, *map(int, reversed(node.data.polynomial.numer().coeffs()))]
    return [int(node.data)] if node.op == "pow" else []


def as_sympy(value: Written) -> SympyValue:
    """A vector becomes a column, and a record a dict."""
    import sympy

    if isinstance(value, _Number):
        results: list[sympy.Expr] = []
        for op, operands, numbers in value.steps:
            results.append(_meaning(op)(*(results[place] for place in operands), *numbers))
        return results[-1]
    if isinstance(value, _Array):
        return sympy.Matrix(*(*value.shape, 1)[:2], list(map(as_sympy, value.entries)))
    if isinstance(value, dict):
        return {name: as_sympy(item) for name, item in value.items()}
    return list(map(as_sympy, value)) if isinstance(value, list) else value


def _meaning(op: str) -> Callable[..., "sympy.Expr"]:
    import sympy

    meanings: dict[str, Callable[..., sympy.Expr]] = {
        "": sympy.Rational,
        "+": sympy.Add,
        "add": sympy.Add,
        "-": lambda a, b: a - b,
        "*": sympy.Mul,
        "mul": sympy.Mul,
        "/": lambda a, b: a / b,
        "pow": sympy.Pow,
        "dot": lambda *both: sympy.Add(*map(sympy.Mul, both, both[len(both) // 2 :])),
        "abs": sympy.Abs,
        "pi": lambda: sympy.pi,
        "root": lambda index, *coefficients: sympy.CRootOf(sympy.Poly(coefficients, sympy.Symbol("x")), index),
        **{name: getattr(sympy, name) for name in ("sqrt", "log", "exp", "sin", "cos", "factorial")},
    }
    if op not in meanings:
        raise InputError(f"sympy has no expression for a number of this instance ({op})")
    return meanings[op]
