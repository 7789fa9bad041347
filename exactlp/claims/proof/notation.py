"""A traced formula in readable notation, as plain text and as LaTeX."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from exactlp.claims.numbers.expression import Node, fold

_LOGIC, _RELATION, _SUM, _PRODUCT, _POWER, _ATOM = range(6)
_GREEK = "alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi pi rho sigma tau phi chi psi omega"
_RELATIONS = {"<": "<", "<=": r"\le", "==": "=", "!=": r"\ne", ">=": r"\ge", ">": ">"}
_LONGEST = 600


class Shown(NamedTuple):
    text: str
    latex: str
    level: int = _ATOM

    def within(self, level: int) -> "Shown":
        return self if self.level >= level else Shown(f"({self.text})", rf"\left({self.latex}\right)")


def _filled(text: str, latex: str, level: int, *parts: Shown) -> Shown:
    if sum(len(part.text) for part in parts) > _LONGEST:
        longest = max(parts, key=lambda part: len(part.text))
        parts = tuple(Shown("...", r"\dots") if part is longest else part for part in parts)
    return Shown(text % tuple(part.text for part in parts), latex % tuple(part.latex for part in parts), level)


def _joined(text: str, latex: str, level: int, parts: list[Shown]) -> Shown:
    if len(parts) == 1:
        return parts[0]
    return _filled(text.join(["%s"] * len(parts)), latex.join(["%s"] * len(parts)), level, *parts)


def named(name: str) -> Shown:
    stem, index, primes = re.fullmatch(r"(.*?)(?:\[(.*)\])?('*)", name).groups()  # type: ignore[union-attr]
    head, _, tail = stem.partition("_")
    if head not in _GREEK.split() and len(head) > 1:
        head, tail = (r"\Delta " + head[1], tail) if re.fullmatch("d[xyz]", head) else (_upright(stem), "")
    elif not head.isascii() or len(head) > 1:
        head = "\\" + head if head.isascii() else _upright(head)
    below = ",".join(filter(None, (tail if len(tail) < 2 else _upright(tail), index)))
    return Shown(name, "{" + head + f"_{{{below}}}" * bool(below) + primes + "}")


def _upright(word: str) -> str:
    return r"\mathit{" + "".join(c if c.isascii() else f"u{ord(c):x}" for c in word).replace("_", r"\_") + "}"


class Notation:
    """Vectors are written whole: u.v is their inner product, u*v is entry by entry, and |u| is a norm or a size."""

    def __init__(self, names: Mapping[int, str]) -> None:
        self._names, self._known = names, dict[int, Shown]()
        self._kept: list[Node] = []

    def __call__(self, node: Node) -> Shown:
        self._kept.append(node)
        return fold(node, self._visit, self._known)

    def definition(self, node: Node) -> Shown:
        value = self._spelt(node, *map(self, node.args))
        return _filled("%s = %s", "%s = %s", _RELATION, named(self._names[id(node)]), value)

    def _visit(self, node: Node, *args: Shown) -> Shown:
        return named(self._names[id(node)]) if id(node) in self._names else self._spelt(node, *args)

    def _plain(self, node: Node, op: str) -> bool:
        return node.op == op and id(node) not in self._names

    def _square_root_of(self, node: Node) -> Node | None:
        """The u, if this is u.u."""
        if self._plain(node, "sum") and self._plain(entry := node.args[0], "*") and entry.args[0] is entry.args[1]:
            return entry.args[0]
        return None

    def _spelt(self, node: Node, *args: Shown) -> Shown:
        op = node.op
        a, b = (*args, None, None)[:2]
        if node.q is not None:
            p, q = str(abs(node.q.p)), str(node.q.q)
            size = Shown(p, p) if q == "1" else Shown(f"{p}/{q}", rf"\tfrac{{{p}}}{{{q}}}", _PRODUCT)
            return size if node.q >= 0 else _filled("-%s", "-%s", _SUM, size)
        if op in ("variable", "matrix", "field"):
            return named(node.data.name)
        if op in ("and", "or"):
            parts = [part.within(_RELATION) for part in args if part.text != "true" or op == "or"]
            truth = str(op == "and").lower()
            return _joined(f" {op} ", rf"\ \text{{{op}}}\ ", _LOGIC, parts or [Shown(truth, rf"\text{{{truth}}}")])
        if a is None:
            return Shown("pi", r"\pi") if op == "pi" else Shown(repr(node), repr(node).replace("~", ""))
        if op == "implies" and b is not None:
            if not node.args[1].args:
                return _filled("not %s", r"\neg %s", _RELATION, a.within(_ATOM))
            return _filled("%s => %s", r"%s \Rightarrow %s", _LOGIC, a.within(_RELATION), b.within(_RELATION))
        if op in _RELATIONS and b is not None:
            if self._plain(node.args[0], "floor") and node.args[0].args[0] is node.args[1]:
                return _filled("%s is whole", r"%s \in \mathbb{Z}", _RELATION, b)
            return _filled(f"%s {op.replace('==', '=')} %s", f"%s {_RELATIONS[op]} %s", _RELATION, a, b)
        if op in ("every", "vector"):
            return Shown("e", "e") if a.text == "1" else a
        return self._arithmetic(node, a, b or a, list(args))

    def _arithmetic(self, node: Node, a: Shown, b: Shown, args: list[Shown]) -> Shown:
        op, first = node.op, node.args[0]
        match op:
            case "+" | "add":
                if op == "+" and b.text.startswith("-"):
                    return _filled("%s %s", "%s %s", _SUM, a, Shown("- " + b.text[1:], b.latex))
                return _joined(" + ", " + ", _SUM, args)
            case "-" if first.q is not None and not first.q:
                return _filled("-%s", "-%s", _SUM, b.within(_PRODUCT))
            case "-":
                return _filled("%s - %s", "%s - %s", _SUM, a, b.within(_PRODUCT))
            case "*" | "mul":
                is_entrywise = all(arg.over is not None for arg in node.args)
                text, latex = (
                    ("*", r" \circ ") if is_entrywise else ("*", r" \cdot ") if b.text[0].isdigit() else (" ", r"\,")
                )
                return _joined(text, latex, _PRODUCT, [part.within(_PRODUCT) for part in args])
            case "dot":
                pairs = zip(args, args[len(args) // 2 :], strict=False)
                terms = [
                    _filled("%s %s", r"%s\,%s", _PRODUCT, u.within(_PRODUCT), v.within(_PRODUCT)) for u, v in pairs
                ]
                return _joined(" + ", " + ", _SUM, terms)
            case "/":
                text = f"{a.within(_PRODUCT).text}/{b.within(_POWER).text}"
                return _filled("%s", "%s", _PRODUCT, Shown(text, rf"\frac{{{a.latex}}}{{{b.latex}}}"))
            case "pow" | "power":
                b = Shown(str(node.data), str(node.data)) if op == "pow" else Shown(b.within(_ATOM).text, b.latex)
                return _filled("%s^%s", "{%s}^{%s}", _POWER, a.within(_ATOM), b)
            case "sqrt" if (vector := self._square_root_of(first)) is not None:
                return _filled("||%s||", r"\left\|%s\right\|", _ATOM, self(vector))
            case "sum" if (vector := self._square_root_of(node)) is not None:
                return _filled("||%s||^2", r"\left\|%s\right\|^2", _POWER, self(vector))
            case "sum" if self._plain(first, "*") and all(arg.over is not None for arg in first.args):
                return _filled("%s.%s", r"{%s}^{\top}%s", _PRODUCT, *(self(arg).within(_ATOM) for arg in first.args))
            case "apply":
                mark = ("'", r"^{\top}") if node.data else (" ", "")
                return _filled(f"%s{mark[0]}%s", f"%s{mark[1]}%s", _PRODUCT, a, b.within(_ATOM))
            case "entry":
                return _filled(f"%s[{node.data}]", f"{{%s}}_{{{node.data}}}", _ATOM, a.within(_ATOM))
            case "factorial":
                return _filled("%s!", "%s!", _POWER, a.within(_ATOM))
        brackets = {"sqrt": ("sqrt(%s)", r"\sqrt{%s}"), "abs": ("|%s|", r"\left|%s\right|")}
        if op in brackets:
            return _filled(*brackets[op], _ATOM, a)
        name = node.data.name if op == "call" else {"log": "ln", "larger": "max", "smaller": "min"}.get(op, op)
        inside = a if op in ("sum", "prod", "max", "min") else _joined(", ", ", ", _SUM, args)
        head = {"sum": r"\sum", "prod": r"\prod"}.get(op, rf"\operatorname{{{name}}}")
        return _filled(f"{name}(%s)", head + r"\left(%s\right)", _ATOM, inside)
