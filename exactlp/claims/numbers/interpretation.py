"""The value of a traced expression at an instance."""

import operator
from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any

from exactlp.claims.numbers import functions as f
from exactlp.claims.numbers.arrays import Array, array, product, total
from exactlp.claims.numbers.entries import entrywise
from exactlp.claims.numbers.expression import ARITHMETIC, Node, fold
from exactlp.claims.numbers.linear_algebra import ones
from exactlp.claims.numbers.real import Variable
from exactlp.claims.numbers.relations import All, Either, Implication

COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
    "!=": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}


def _spread(entry: Any, size: Any) -> Any:
    return entry if isinstance(entry, Array) else ones(size) * entry


def _joined(kind: Callable[..., object]) -> Callable[..., object]:
    return lambda *parts: entrywise(lambda *entries: kind(entries), *parts)


_MEANINGS: dict[str, Callable[..., Any]] = {
    **ARITHMETIC,
    **{name: getattr(f, name) for name in ("sqrt", "log", "exp", "sin", "cos", "floor", "factorial", "where")},
    **{name: lambda a, b, compare=compare: entrywise(compare, a, b) for name, compare in COMPARISONS.items()},
    **{name: lambda x, n, name=name: getattr(_spread(x, n), name)() for name in ("sum", "prod", "max", "min")},
    "abs": abs,
    "power": operator.pow,
    "larger": f.maximum,
    "smaller": f.minimum,
    "add": lambda *terms: total(terms) if not any(isinstance(t, Array) for t in terms) else reduce(operator.add, terms),
    "mul": lambda *factors: product(factors),
    "dot": lambda *both: array(both[: len(both) // 2]) @ array(both[len(both) // 2 :]),
    "vector": _spread,
    "and": _joined(All),
    "or": _joined(Either),
    "implies": _joined(Implication),
    "every": lambda mask, n: mask.all() if mask.is_mask else All([mask] * int(n)),
}


def value_of(root: Node, variables: Mapping[Variable, Any], known: dict[int, Any] | None = None) -> Any:
    """A number or a relation; or an array or a mask, for a generic entry."""

    def visit(node: Node, *args: Any) -> Any:
        match node.op:
            case _ if not node.symbolic:
                return node
            case "variable" | "matrix":
                return variables[node.data]
            case "field":
                return node.data
            case "pow":
                return args[0] ** node.data
            case "entry":
                return _spread(*args)[node.data]
            case "apply":
                return (args[0].T if node.data else args[0]) @ args[1]
            case "call":
                return node.data.evaluate(*args)
        return _MEANINGS[node.op](*args)

    return fold(root, visit, known)
