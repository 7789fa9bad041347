"""Which names a piece of source binds, and which it takes from outside."""

import ast
from collections.abc import Iterable, Iterator
from functools import lru_cache

from exactlp.language.reading.sources import Function, Scope
from exactlp.language.symbols.loops import Variables

Comprehension = ast.ListComp | ast.SetComp | ast.DictComp | ast.GeneratorExp


def in_scope(nodes: Iterable[ast.AST]) -> Iterator[ast.AST]:
    """These and their parts, but not the bodies of inner functions or classes, nor what a comprehension binds."""
    for node in nodes:
        yield node
        if isinstance(node, Function):
            yield from in_scope(outer_parts(node))
        elif not isinstance(node, ast.ClassDef):
            own = node.target if isinstance(node, ast.comprehension) else None
            yield from in_scope(part for part in ast.iter_child_nodes(node) if part is not own)


def outer_parts(node: Function) -> list[ast.expr]:
    """What is computed where it is defined."""
    return [*getattr(node, "decorator_list", ()), *node.args.defaults, *filter(None, node.args.kw_defaults)]


def body_of(node: Scope) -> list[ast.AST]:
    return [node.body] if isinstance(node, ast.Lambda) else list(node.body)


def parameters(node: Function) -> list[str]:
    given = node.args
    return [
        each.arg for each in (*given.posonlyargs, *given.args, given.vararg, *given.kwonlyargs, given.kwarg) if each
    ]


def bound(nodes: Iterable[ast.AST]) -> list[str]:
    """Once for each place that binds it."""
    names = []
    for node in in_scope(nodes):
        if isinstance(node, ast.Name) and not isinstance(node.ctx, ast.Load):
            names.append(node.id)
        elif isinstance(node, ast.FunctionDef | ast.ClassDef):
            names.append(node.name)
        elif isinstance(node, ast.alias):
            names.append(node.asname or node.name.partition(".")[0])
    return names


@lru_cache(maxsize=1 << 12)
def variables(scope: Scope) -> frozenset[str]:
    body = body_of(scope)
    shared = {name for node in in_scope(body) if isinstance(node, ast.Global | ast.Nonlocal) for name in node.names}
    return frozenset([*bound(body), *(parameters(scope) if isinstance(scope, Function) else ())]) - shared


def yields(nodes: Iterable[ast.AST]) -> bool:
    return any(isinstance(node, ast.Yield | ast.YieldFrom) for node in in_scope(nodes))


def jumps(nodes: Iterable[ast.AST], kind: type[ast.Break | ast.Continue]) -> Iterator[ast.AST]:
    """Those that belong to the loop of which this is the body."""
    for node in nodes:
        if isinstance(node, kind):
            yield node
        elif isinstance(node, ast.For | ast.While | ast.If):
            yield from jumps([*node.body, *node.orelse] if isinstance(node, ast.If) else node.orelse, kind)


def _read(node: ast.AST) -> set[str]:
    names = {each.id for each in ast.walk(node) if isinstance(each, ast.Name) and isinstance(each.ctx, ast.Load)}
    changed = (each.target for each in ast.walk(node) if isinstance(each, ast.AugAssign))
    return names | {each.id for each in changed if isinstance(each, ast.Name)}


def _read_first(statements: Iterable[ast.AST], assigned: set[str]) -> set[str]:
    """The names that may be read before these statements assign them."""
    found, assigned = set[str](), set(assigned)
    for each in statements:
        if isinstance(each, ast.For):
            found |= (_read(each.iter) - assigned) | _read_first(each.body, assigned | set(bound([each.target])))
            found |= _read_first(each.orelse, assigned)
        elif isinstance(each, ast.If):
            found |= (_read(each.test) - assigned) | _read_first(each.body, assigned)
            found |= _read_first(each.orelse, assigned)
            assigned |= set(bound(each.body)) & set(bound(each.orelse))
        else:
            inner = (part.target for part in ast.walk(each) if isinstance(part, ast.comprehension))
            found |= _read(each) - assigned - set(bound(inner))
            assigned |= set(bound([each])) if isinstance(each, ast.Assign | ast.AnnAssign) else set()
    return found


def variables_of(loop: ast.For, function: Function) -> Variables:
    places = bound([loop.target, *loop.body])
    assigned = tuple(dict.fromkeys(places))
    live = _read_first(loop.body, set(bound([loop.target])))
    for node in ast.walk(function):
        for block in (getattr(node, name, None) for name in ("body", "orelse")):
            holder = next((each for each in block if loop in ast.walk(each)), None) if isinstance(block, list) else None
            if holder and block:
                live |= _read_first(block[block.index(holder) + 1 :], set())
                live |= _read_first(block, set(bound([node.target]))) if isinstance(node, ast.For) else set()
        if isinstance(node, Function) and node is not function:
            live |= _read(node) - set(parameters(node)) - set(bound(body_of(node)))
    updates = [each.target for each in in_scope(loop.body) if isinstance(each, ast.AugAssign)]
    updated = [each.id for each in updates if isinstance(each, ast.Name)]
    return Variables(
        assigned,
        tuple(name for name in assigned if name in live),
        tuple(name for name in assigned if updated.count(name) == places.count(name)),
    )
