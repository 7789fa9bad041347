"""A term in readable notation, as plain text and as LaTeX."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from exactlp.claims.statements.trace import Name
from exactlp.claims.symbols.numbers import constants
from exactlp.logic.terms import WHOLE, Bound, Symbol, Term, make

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


_INDEX = Bound(0, WHOLE)


class Notation:
    """Vectors are written whole: u.v is their inner product, u*v is entry by entry, and |u| is a norm or a size."""

    def __init__(self, names: Mapping[Term, Name]) -> None:
        self._names, self._known = names, dict[Term, Shown]()

    def __call__(self, term: Term) -> Shown:
        if term not in self._known:
            self._known[term] = named(self._names[term].text) if term in self._names else self._spelt(term)
        return self._known[term]

    def definition(self, term: Term) -> Shown:
        return _filled("%s = %s", "%s = %s", _RELATION, self(term), self._spelt(term))

    def _plain(self, term: Term, op: str) -> bool:
        return term.op == op and term not in self._names

    def _factors(self, term: Term) -> tuple[Term, ...]:
        """Of an inner product, or of a matrix times a vector."""
        body = term.args[1].args[0] if self._plain(term, "sum") else term
        is_product = body is not term and self._plain(body, "mul") and len(body.args) == 2
        return body.args if is_product else ()

    def _vector(self, function: Term) -> Shown:
        body = function.args[0]
        return self._vector(body) if body.op == "lambda" else Shown("e", "e") if body.value == 1 else self(body)

    def _spelt(self, term: Term) -> Shown:
        op, args = term.op, term.args
        if term.value is not None:
            p, q = str(abs(term.value.numerator)), str(term.value.denominator)
            size = Shown(p, p) if q == "1" else Shown(f"{p}/{q}", rf"\tfrac{{{p}}}{{{q}}}", _PRODUCT)
            return size if term.value >= 0 else _filled("-%s", "-%s", _SUM, size)
        if op in ("symbol", "bound"):
            return self._symbol(term)
        if op in ("and", "or"):
            parts = [part.within(_RELATION) for part in map(self, args) if part.text != "true" or op == "or"]
            truth = str(op == "and").lower()
            return _joined(f" {op} ", rf"\ \text{{{op}}}\ ", _LOGIC, parts or [Shown(truth, rf"\text{{{truth}}}")])
        if op == "not":
            return _filled("not %s", r"\neg %s", _RELATION, self(args[0]).within(_ATOM))
        if op == "implies":
            return _filled("%s => %s", r"%s \Rightarrow %s", _LOGIC, *(self(arg).within(_RELATION) for arg in args))
        if op == "==" and self._plain(args[0], "floor") and args[0].args[0] is args[1]:
            return _filled("%s is whole", r"%s \in \mathbb{Z}", _RELATION, self(args[1]))
        if op in _RELATIONS:
            return _filled(f"%s {op.replace('==', '=')} %s", f"%s {_RELATIONS[op]} %s", _RELATION, *map(self, args))
        if op in ("add", "mul"):
            return self._sum(args) if op == "add" else self._product(args)
        return self._function(term)

    def _symbol(self, term: Term) -> Shown:
        head = term.head
        if not isinstance(head, Symbol):
            return named("x" if term.args else "ij"[head == _INDEX])  # the state of a step, or an index
        if head in constants:
            return Shown(repr(constants[head]), repr(constants[head]).replace("~", ""))
        if len(term.args) == 2 and term.args[0].head == _INDEX and term.args[1].loose:
            return _filled("%s'", r"%s^{\top}", _ATOM, named(head.name))
        if all(arg.loose or arg.free for arg in term.args) and all(arg.op in ("bound", "symbol") for arg in term.args):
            return named(head.name)
        return self._applied(
            head.name.lstrip("_"),
            [self._vector(arg) for arg in term.args if arg.op == "lambda"] or list(map(self, term.args)),
        )

    def _sum(self, terms: tuple[Term, ...]) -> Shown:
        found = self(terms[0])
        for part in map(self, terms[1:]):
            if part.text.startswith("-"):
                found = _filled("%s %s", "%s %s", _SUM, found, Shown("- " + part.text[1:], part.latex))
            else:
                found = _filled("%s + %s", "%s + %s", _SUM, found, part)
        return found

    def _product(self, factors: tuple[Term, ...]) -> Shown:
        first, last = factors[0], factors[-1]
        if len(factors) == 2 and first.value == -1:
            return _filled("-%s", "-%s", _SUM, self(last).within(_PRODUCT))
        if len(factors) == 2 and self._plain(last, "inverse"):
            return _quotient(self(first), self(last.args[0]))
        if len(factors) == 2 and last.value is not None and last.value.numerator == 1 and last.value < 1:
            return _quotient(self(first), self(make("inverse", last)))
        if all(factor.loose for factor in factors):
            text, latex = "*", r" \circ "
        else:
            text, latex = ("*", r" \cdot ") if self(last).text[0].isdigit() else (" ", r"\,")
        return _joined(text, latex, _PRODUCT, [self(factor).within(_PRODUCT) for factor in factors])

    def _function(self, term: Term) -> Shown:
        op, args = term.op, term.args
        match op, self._factors(args[0] if op == "sqrt" else term) if op in ("sqrt", "sum") else ():
            case "sqrt", (u, v) if u is v and not args[0].loose:
                return _filled("||%s||", r"\left\|%s\right\|", _ATOM, self(u))
            case "sum", (A, v) if term.loose:
                matrix, vector = self(A).within(_ATOM), Shown("e", "e") if v.value == 1 else self(v).within(_ATOM)
                return _filled("%s%s" if matrix.text.endswith("'") else "%s %s", "%s%s", _PRODUCT, matrix, vector)
            case "sum", (u, v) if u is v:
                return _filled("||%s||^2", r"\left\|%s\right\|^2", _POWER, self(u))
            case "sum", (u, v) if u.loose and v.loose:
                return _filled("%s.%s", r"{%s}^{\top}%s", _PRODUCT, self(u).within(_ATOM), self(v).within(_ATOM))
        match op:
            case "pi":
                return Shown("pi", r"\pi")
            case "all":
                return self(args[1].args[0])
            case "inverse":
                return _quotient(Shown("1", "1"), self(args[0]))
            case "power":
                exponent = Shown(self(args[1]).within(_ATOM).text, self(args[1]).latex)
                return _filled("%s^%s", "{%s}^{%s}", _POWER, self(args[0]).within(_ATOM), exponent)
            case "entry":
                place = args[2].args[1] if args[2].op == "add" and args[2].args[0] is args[0] else args[2]
                return _filled("%s[%s]", "{%s}_{%s}", _ATOM, self._vector(args[1]).within(_ATOM), self(place))
            case "factorial":
                return _filled("%s!", "%s!", _POWER, self(args[0]).within(_ATOM))
            case "sqrt":
                return _filled("sqrt(%s)", r"\sqrt{%s}", _ATOM, self(args[0]))
            case "abs":
                return _filled("|%s|", r"\left|%s\right|", _ATOM, self(args[0]))
            case "iterate":
                return self._applied(op, [self(args[0]), self._vector(args[2])])
        arrays = [self._vector(arg) for arg in args if arg.op == "lambda"]
        return self._applied(
            {"log": "ln", "larger": "max", "smaller": "min"}.get(op, op), arrays or list(map(self, args))
        )

    def _applied(self, name: str, args: list[Shown]) -> Shown:
        head = {"sum": r"\sum", "prod": r"\prod"}.get(name, rf"\operatorname{{{name}}}")
        return _filled(f"{name}(%s)", head + r"\left(%s\right)", _ATOM, _joined(", ", ", ", _SUM, args))


def _quotient(top: Shown, bottom: Shown) -> Shown:
    text = f"{top.within(_PRODUCT).text}/{bottom.within(_POWER).text}"
    return _filled("%s", "%s", _PRODUCT, Shown(text, rf"\frac{{{top.latex}}}{{{bottom.latex}}}"))
