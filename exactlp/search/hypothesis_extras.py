"""Turning off two extras of Hypothesis that have no setting. Where its code has changed, it is left alone.

It parses every loaded module for constants to try, and keeps a Pareto front of the targets in its database. Each
takes longer than a claim's whole sample, and makes that depend on more than the seed.
"""

import sys
from collections.abc import Iterator
from contextlib import contextmanager


def _scope(name: str) -> dict[str, object]:
    module = sys.modules.get(f"hypothesis.internal.conjecture.{name}")
    return vars(module) if module else {}


@contextmanager
def _replaced(scope: dict[str, object], **stand_ins: object) -> Iterator[None]:
    is_known = all(name in scope and stand_in is not None for name, stand_in in stand_ins.items())
    originals = {name: scope[name] for name in stand_ins} if is_known else {}
    scope.update({name: stand_ins[name] for name in originals})
    try:
        yield
    finally:
        scope.update(originals)


@contextmanager
def unburdened() -> Iterator[None]:
    providers, engine = _scope("providers"), _scope("engine")
    front = engine.get("ParetoFront")
    empty_front = type("EmptyFront", (front,), {"add": lambda *_: False}) if isinstance(front, type) else None
    with (
        _replaced(providers, _get_local_constants=providers.get("Constants"), CONSTANTS_CACHE={}),
        _replaced(engine, ParetoFront=empty_front),
    ):
        yield
