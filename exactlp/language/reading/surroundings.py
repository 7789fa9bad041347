"""Where a function's names from outside lead."""

import ast
import linecache
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from importlib import import_module
from importlib.util import resolve_name
from types import FunctionType, MappingProxyType, ModuleType
from typing import NamedTuple

from exactlp.base.user_files import SOURCE
from exactlp.language.reading import scopes
from exactlp.language.reading.sources import Definition, Function, Scope, Source, definition_of, source_of_file
from exactlp.language.reading.translation import Import, Refused, translated

_LIBRARIES = {"exactlp", "flint", "gmpy2", "hypothesis", "mpmath", "numpy", "pytest", "scipy", "sympy"}
OF_CLAIMS = ("exactlp.auditing.", "exactlp.claims.", "exactlp.language.", "exactlp.reals.")
"""Where the names of exactlp.claims are defined."""
_STEPS = ("exactlp.methods.karmarkar", "exactlp.methods.short_step")
"""The methods' steps are read as the author's own functions are."""


class Surroundings(NamedTuple):
    """Of a piece of source."""

    source: Source
    filename: str
    module: Mapping[str, object]
    scopes: tuple[Scope, ...] = ()
    """The functions that it stands in, the innermost first. A class counts only as the innermost."""
    closure: Mapping[str, object] = MappingProxyType({})
    """Those of their variables that are still there."""

    @property
    def names(self) -> Mapping[str, object]:
        own = {name for scope in self.scopes for name in scopes.variables(scope)}
        return {name: value for name, value in self.module.items() if name not in own} | dict(self.closure)

    def at(self, node: ast.AST) -> "Surroundings":
        """Of another part of the same source."""
        around = self.source.around(node)
        return self._replace(scopes=(*around[:1], *(each for each in around[1:] if isinstance(each, Function))))


def is_library(module: object) -> bool:
    top = str(module).partition(".")[0]
    return module not in _STEPS and (top in _LIBRARIES or top in sys.stdlib_module_names)


def is_authors(value: object) -> bool:
    return isinstance(value, FunctionType) and not is_library(value.__globals__.get("__name__"))


def closure_of(function: FunctionType) -> dict[str, object]:
    found = {}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # it has no value yet
            found[name] = cell.cell_contents
    return found


def surroundings_of(function: FunctionType, definition: Definition) -> Surroundings:
    """Of its body."""
    around = (each for each in definition.source.around(definition.node) if isinstance(each, Function))
    place = definition.source, function.__code__.co_filename, function.__globals__
    return Surroundings(*place, (definition.node, *around), closure_of(function))


def surroundings_in(module: ModuleType) -> Surroundings | None:
    """None for a library, and where there is no source."""
    filename = str(getattr(module, "__file__", ""))
    if is_library(module.__name__) or not filename.endswith(".py"):
        return None
    with suppress(SyntaxError, ValueError):
        text = vars(module).get(SOURCE) or "".join(linecache.getlines(filename))
        return Surroundings(source_of_file(text), filename, vars(module))
    return None


def home_of(kind: type, users: Iterable[Surroundings]) -> Surroundings | None:
    """The file of a class. One that exactlp ran is no module, but a function that names the class is then in it."""
    module = sys.modules.get(kind.__module__)
    own = (each for each in users if each.module.get("__name__") == kind.__module__)
    return next(own, None) or (surroundings_in(module) if module else None)


def imported(wanted: Import, where: Surroundings) -> object:
    name = resolve_name("." * wanted.level + wanted.module, str(where.module.get("__package__") or ""))
    module = import_module(name)
    if wanted.member is None:
        return sys.modules[name.partition(".")[0]] if wanted.gives_top else module
    return (
        getattr(module, wanted.member) if hasattr(module, wanted.member) else import_module(f"{name}.{wanted.member}")
    )


def translate_ahead(waiting: list[object], parts_of: Callable[[object], Iterable[object]]) -> None:
    """These, and the author's functions that they name. It runs none of them, and only fills caches."""
    seen: set[int] = set()
    for value in waiting:
        if id(value) not in seen:
            seen.add(id(value))
            waiting += parts_of(value)
            if isinstance(value, FunctionType) and is_authors(value) and (definition := definition_of(value)):
                waiting += _named_by(value, definition)


def _named_by(function: FunctionType, definition: Definition) -> Iterator[object]:
    names = surroundings_of(function, definition).names
    with suppress(Refused):
        for name, *attributes in translated(*definition, function.__code__.co_filename).outer:
            found = names.get(name)
            yield vars(found).get(attributes[0]) if isinstance(found, ModuleType) and attributes else found
