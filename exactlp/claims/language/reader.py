"""Reading a function, and all that it reaches, into a closed world.

Each name from outside is resolved once, now. It stands for a frozen copy, for a function that is read in its turn, or
for the meaning that a table gives it. Anything else is outside the language.
"""

import ast
import builtins
import dataclasses
import functools
import inspect
import math
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from decimal import Decimal
from enum import Enum, EnumType
from importlib import import_module
from importlib.util import resolve_name
from pathlib import PurePath
from types import FunctionType, MethodType, ModuleType, NoneType, SimpleNamespace
from typing import Any, NamedTuple, NoReturn, cast

import numpy as np

from exactlp.base.errors import InputError
from exactlp.claims.exact.arrays import Array, array
from exactlp.claims.exact.computing import EXACT, compute, under_test
from exactlp.claims.exact.real import Real, real, short_decimal
from exactlp.claims.exact.relations import Relation
from exactlp.claims.exact.sympy_hooks import is_sympy
from exactlp.claims.exact.transcript import Transcript
from exactlp.claims.exact.unknowns import Outside, Symbolic, observer, outside
from exactlp.claims.exact.work import TooCostly, allowance
from exactlp.claims.language import constants, twins
from exactlp.claims.language.attributes import attribute, is_listed
from exactlp.claims.language.builtin_names import PYTHON
from exactlp.claims.language.library_names import SympyMatrix, frozen_array, is_our_record, meaning_of, on_rationals
from exactlp.claims.language.operators import HELPERS, RATIONALS
from exactlp.claims.language.sources import Definition, Function, Source, definition_of
from exactlp.claims.language.translation import Import, Refused, Translation, code_of, translated
from exactlp.claims.symbols.effects import FrozenDict, FrozenList, FrozenSet, once
from exactlp.fields import Field

_LIBRARIES = {"exactlp", "flint", "gmpy2", "hypothesis", "mpmath", "numpy", "pytest", "scipy", "sympy"}
_STEPS = ("exactlp.methods.karmarkar", "exactlp.methods.short_step")
"""The methods' steps are read as the author's own functions are."""
_CACHED = type(functools.cache(len))
_CONSTANT_WORK = 3_000_000


class _Inner(NamedTuple):
    """Where a function that was defined inside another came from."""

    node: Function
    outer: FunctionType


class _Module:
    def __init__(self, module: ModuleType) -> None:
        self.module, self.members = module, dict[str, object]()


def _is_library(module: object) -> bool:
    top = str(module).partition(".")[0]
    return module not in _STEPS and (top in _LIBRARIES or top in sys.stdlib_module_names)


class Reader:
    def __init__(self, *, is_strict: bool = True) -> None:
        """One that is not strict lets through as it is whatever the language lacks. That is for what is not trusted."""
        self.is_strict = is_strict
        self.numbers: list[Real] = []
        """Those that the functions mention, in order."""
        self._known: dict[int, tuple[object, object]] = {}
        self._written: dict[object, FunctionType] = {}
        self._holds_state = False
        """Whether something from outside could be changed, were it not frozen."""
        self._helpers = {f"@{name}": helper for name, helper in HELPERS.items()}
        self._helpers |= {"@attribute": self._attribute, "@building": twins.building, "@cast": _cast}
        self._own = {
            id(compute): self._compute,
            id(functools.cache): twins.cache_inside,
            id(functools.lru_cache): twins.lru_cache_inside,
            id(dataclasses.replace): _replace,
            id(SimpleNamespace): twins.Namespace,
        }

    # Values

    def admitted(self, value: object) -> object:
        """What stands for a value from outside. Raises Outside."""
        if id(value) in self._known:
            return self._known[id(value)][1]
        try:
            found = self._own[id(value)] if id(value) in self._own else self._meaning(value)
        except (Outside, RecursionError) as error:
            self._known.pop(id(value), None)
            if self.is_strict:
                raise Outside(str(error) if isinstance(error, Outside) else "a value that holds itself") from None
            found = value
        self._known[id(value)] = value, found
        return found

    def argument(self, value: object) -> object:
        """What a strategy drew. It is the claim's own, so it is not frozen."""
        if isinstance(value, Real | Array | Symbolic) or (is_our_record(value) and isinstance(value, tuple)):
            return value
        if isinstance(value, tuple | list) and (type(value) in (tuple, list) or hasattr(value, "_fields")):
            parts = map(self.argument, value)
            return tuple.__new__(self.admitted(type(value)), parts) if hasattr(value, "_fields") else type(value)(parts)  # type: ignore[arg-type]
        return _refuse("a float from a strategy") if isinstance(value, float) else self._meaning(value)

    def _meaning(self, value: Any) -> object:
        if type(value) in (*RATIONALS, bool, str, NoneType, range) or isinstance(value, Real):
            return value
        if found := meaning_of(value):
            return found[0]
        if isinstance(value, float | Decimal) or is_sympy(value, "Basic") or is_sympy(value, "MatrixBase"):
            return _exact_constant(value)
        if isinstance(value, ModuleType):
            return _Module(value)
        if isinstance(value, FunctionType):
            return self.function(value)
        if isinstance(value, _CACHED):
            return self._cached(value)
        if isinstance(value, MethodType) and isinstance(value.__func__, FunctionType):
            return MethodType(self.function(value.__func__), self.admitted(value.__self__))
        if type(value) is functools.partial:
            return functools.partial(self.admitted(value.func), *self.admitted(value.args), **self.admitted(value.keywords))  # type: ignore[arg-type, misc]  # fmt: skip  # noqa: E501
        if isinstance(value, type):
            return self._class(value)
        if type(value) in (tuple, frozenset):
            return type(value)(map(self.admitted, value))
        if not self.is_strict:
            return value
        return self._frozen(value)

    def _frozen(self, value: Any) -> object:
        kind = type(value)
        if isinstance(value, Enum):
            self._class(kind)
            return value
        if isinstance(value, Field):
            on_rationals(str)(value.name)
            return value if kind.__module__.startswith("exactlp.") else _refuse("a field of your own")
        if isinstance(value, Relation) and not value.words():
            return value
        if hasattr(kind, "_fields") and isinstance(value, tuple):
            return tuple.__new__(cast(Any, self.admitted(kind)), map(self.admitted, value))
        self._holds_state = True
        if kind in (list, set):
            return (FrozenList if kind is list else FrozenSet)(map(self.admitted, value))
        if kind is dict:
            return FrozenDict({self.admitted(key): self.admitted(each) for key, each in value.items()})
        if kind is Array or (kind is np.ndarray and value.dtype == object):
            return frozen_array(array(np.frompyfunc(self.admitted, 1, 1)(np.asarray(value))))
        if isinstance(value, np.ndarray | np.generic):
            _refuse("numpy's own numbers, which may have wrapped or been rounded (make them with array())")
        if is_our_record(value) and not kind.__module__.startswith("exactlp.claims."):
            return value
        if _is_library(kind.__module__) and kind is not SimpleNamespace:
            _refuse(f"a {kind.__name__}" if not callable(value) else "a function that the language lacks")
        twin = cast(Any, self.admitted(kind))
        made = twin.__new__(twin)
        slots = {name: getattr(value, name) for each in kind.__mro__ for name in vars(each).get("__slots__", ()) if hasattr(value, name)}  # fmt: skip  # noqa: E501
        vars(made).update(cast(dict[str, object], self.admitted(slots | getattr(value, "__dict__", {}))))
        return made

    def _class(self, kind: type) -> object:
        if kind.__module__.startswith("exactlp.") and hasattr(kind, "_fields"):
            return kind
        if _is_library(kind.__module__):
            _refuse("a class that the language lacks")
        if isinstance(kind, EnumType):
            written = [name for name, each in vars(kind).items() if isinstance(each, FunctionType | property)]
            is_plain = all(_is_library(base.__module__) for base in kind.__bases__)
            is_plain &= all(_is_library(getattr(vars(kind)[name], "__module__", "")) for name in written)
            return kind if is_plain and not issubclass(kind, float) else _refuse("an Enum with methods")
        if not self.is_strict:
            return kind
        late: list[Callable[[], None]] = []
        try:
            twin = twins.twin_of(kind, functools.partial(self._member, late))
        except twins.NotPlain as error:
            _refuse(f"the class {kind.__name__}, which {error}")
        self._known[id(kind)] = kind, twin
        for bind in late:
            bind()
        return twin

    def _member(self, late: list[Callable[[], None]], value: object) -> object:
        """A method may name its own class, so its names are resolved once that is made."""
        if not isinstance(value, FunctionType) or meaning_of(value):
            return self.admitted(value)
        made, bind = self._unbound(value)
        late.append(bind)
        return made

    def _cached(self, value: Any) -> object:
        made, bind = self._unbound(value.__wrapped__)
        self._known[id(value)] = value, (remembering := twins.cached(made))
        bind()
        return remembering

    # Functions

    def function(self, written: FunctionType) -> Callable[..., object]:
        made, bind = self._unbound(written)
        self._known[id(written)] = written, made
        bind()
        return made

    def _unbound(self, written: object) -> tuple[Callable[..., object], Callable[[], None]]:
        """The function, and what then resolves its names."""
        if not isinstance(written, FunctionType) or _is_library(written.__globals__.get("__name__")):
            _refuse("a function that the language lacks")
        if (definition := definition_of(written)) is None:
            _refuse(f"{written.__name__}, whose source is missing or has changed (put it in a file, or a notebook)")
        made, translation = self._compiled(*definition, written)

        def bind() -> None:
            self._bind(made, translation, definition.source, written)
            self._bind_defaults(made, definition, written)

        result = _with_iterator(made)
        self._written[result] = written
        return result, bind

    def _compiled(self, source: Source, node: Function, written: FunctionType) -> tuple[FunctionType, Translation]:
        filename = written.__code__.co_filename
        try:
            translation = translated(source, node, filename)
        except Refused as refusal:
            _refuse(f"{_place(filename, refusal.line)}: {refusal.what}")
        except SyntaxError as error:
            _refuse(f"{_place(filename, error.lineno or 0)}: {error.msg}")
        world: dict[str, object] = {"__builtins__": {}, "__name__": written.__module__} | self._helpers
        world["@inner"] = lambda place: functools.partial(_marked, _Inner(translation.inner[place], written))
        made = FunctionType(translation.code, world)
        made.__name__, made.__doc__ = written.__name__, written.__doc__
        vars(made)["__signature__"] = inspect.signature(written)
        return made, translation

    def _bind(self, made: FunctionType, translation: Translation, source: Source, written: FunctionType) -> None:
        world, filename, scope = made.__globals__, written.__code__.co_filename, _scope_of(written)
        for name, text in translation.decimals.items():
            with _at(filename, translation.code.co_firstlineno, text):
                world[name] = real(text)
        for name, (wanted, line) in translation.imports.items():
            with _at(filename, line, wanted.member or wanted.module):
                world[name] = self.admitted(_imported(wanted, written))
        for (name, *attributes), line in translation.outer.items():
            if name in scope or name in vars(builtins):  # or else it is an ordinary error, when it is reached
                with _at(filename, line, ".".join((name, *attributes))):
                    if name not in world:
                        value = scope[name] if name in scope else vars(builtins)[name]
                        world[name] = self._constant(value, source, source.assignments.get(name, []), written)
                    found = world[name]
                    while isinstance(found, _Module) and attributes and hasattr(found.module, attributes[0]):
                        found = self._attribute(found, attributes.pop(0))
        self.numbers += [real(each) for each in (*translation.integers, *world.values()) if type(each) is int or isinstance(each, Real)]  # fmt: skip  # noqa: E501

    def _bind_defaults(self, made: FunctionType, definition: Definition, written: FunctionType) -> None:
        source, node = definition
        texts = dict(zip((each.arg for each in node.args.kwonlyargs), node.args.kw_defaults, strict=True))
        given = written.__defaults__ or ()
        with _at(written.__code__.co_filename, node.lineno, "a default"):
            pairs = zip(given, node.args.defaults if len(given) == len(node.args.defaults) else [None] * len(given), strict=True)  # fmt: skip  # noqa: E501
            made.__defaults__ = tuple(self._constant(value, source, [text], written) for value, text in pairs)
            made.__kwdefaults__ = {
                name: self._constant(value, source, [texts.get(name)], written)
                for name, value in (written.__kwdefaults__ or {}).items()
            }

    def _constant(self, value: object, source: Source, texts: list[ast.expr | None], user: FunctionType) -> object:
        """Python computed it before we could see how. Where its formula is in the file, that is read too."""
        if self.is_strict and id(value) not in self._known and constants.is_in_doubt(value, texts):
            exact = [found for text in texts if text and (found := self._computed(text, source, user)) is not None]
            if (match := next((each for each in exact if constants.agree(each, value)), None)) is not None:
                return self.admitted(match)
            if exact and len(texts) == 1 and constants.is_number(value):
                _refuse("not the value that its formula has exactly (compute it in the function)")
        return self.admitted(value)

    def _computed(self, formula: ast.expr, source: Source, user: FunctionType) -> object:
        if formula in self._formulas:
            return self._formulas[formula]
        self._formulas[formula], before = None, dict(self._known)
        try:
            made, translation = self._compiled(source, constants.as_lambda(formula), user)
            self._bind(made, translation, source, user)
            token, transcript = observer.set(None), Transcript()
            try:
                with allowance(_CONSTANT_WORK):
                    transcript.record(lambda: self._formulas.update({formula: made()}) or (), {})
            finally:
                observer.reset(token)
        except (Outside, TooCostly, Exception):
            self._known = before  # what was read on the way may be unfinished
        return self._formulas[formula]

    @functools.cached_property
    def _formulas(self) -> dict[ast.expr, object]:
        return {}

    # While it runs

    def _attribute(self, owner: object, name: str) -> object:
        if type(owner) is _Module:
            if name not in owner.members:
                owner.members[name] = self.admitted(getattr(owner.module, name))
            return owner.members[name]
        if isinstance(owner, Enum | EnumType) and (
            name in ("name", "value") or name in getattr(owner, "__members__", ())
        ):
            return self.admitted(getattr(owner, name))
        return attribute(owner, name) if self.is_strict else _any_attribute(owner, name)

    def _compute(self, field: Field, function: Callable[..., object], *args: object, **options: object) -> object:
        """In a field that rounds, the step runs as it was written."""
        if field is EXACT:
            return compute(field, function, *args, **options)
        if self.is_strict and self._holds_state and field is not under_test.get():
            outside("a step in a field that rounds, where it could change a list or an array from outside it")
        return compute(field, cast(Callable[..., object], self._as_written(function)), *args, **options)

    def _as_written(self, value: object, made: dict[object, object] | None = None) -> object:
        if isinstance(value, functools.partial):
            return functools.partial(self._as_written(value.func), *value.args, **value.keywords)  # type: ignore[arg-type]
        if not isinstance(value, FunctionType) or value in self._written:
            return self._written.get(value, value) if isinstance(value, FunctionType) else value
        inner, made = vars(value).get("@inner"), {} if made is None else made
        if inner and value not in made:
            own, scope = inspect.unwrap(value), _scope_of(inner.outer)
            made[value] = plain = FunctionType(_plain_code(inner.node, own.__code__.co_filename), scope)
            plain.__defaults__, plain.__kwdefaults__ = own.__defaults__, own.__kwdefaults__
            scope |= {name: self._as_written(each, made) for name, each in _closure_of(own).items()}
        return made.get(value, value)


def translate_ahead(waiting: list[object], parts_of: Callable[[object], Iterable[object]]) -> None:
    """Of these, and of the author's functions that they name. It only fills caches."""
    seen: set[int] = set()
    for value in waiting:
        if id(value) in seen:
            continue
        seen.add(id(value))
        waiting += parts_of(value)
        is_authors = isinstance(value, FunctionType) and not _is_library(value.__globals__.get("__name__"))
        if is_authors and isinstance(value, FunctionType) and (definition := definition_of(value)):
            with suppress(Refused):
                scope = _scope_of(value)
                for name, *attributes in translated(*definition, value.__code__.co_filename).outer:
                    found = scope.get(name)
                    waiting.append(
                        vars(found).get(attributes[0]) if isinstance(found, ModuleType) and attributes else found
                    )


_plain_code = functools.lru_cache(maxsize=256)(code_of)


def _refuse(what: str) -> NoReturn:
    raise Outside(what)


def _place(filename: str, line: int) -> str:
    return f"{PurePath(filename).name}, line {line}"


@contextmanager
def _at(filename: str, line: int, subject: str) -> Iterator[None]:
    """The innermost place is the one to name."""
    try:
        yield
    except (Outside, InputError, ImportError) as error:
        if ", line " in str(error):
            raise Outside(str(error)) from None
        raise Outside(f"{_place(filename, line)}: {subject} is {error}") from None


def _exact_constant(value: Any) -> object:
    try:
        if isinstance(value, float):
            return float(value) if math.isinf(value) else short_decimal(value)
        return SympyMatrix(value) if is_sympy(value, "MatrixBase") else real(value)
    except InputError as error:
        _refuse(f"not exact: {error}")


def _closure_of(function: FunctionType) -> dict[str, object]:
    found = {}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # it has no value yet
            found[name] = cell.cell_contents
    return found


def _scope_of(function: FunctionType) -> dict[str, object]:
    own = function.__code__.co_freevars
    return {name: value for name, value in function.__globals__.items() if name not in own} | _closure_of(function)


def _imported(wanted: Import, user: FunctionType) -> object:
    name = resolve_name("." * wanted.level + wanted.module, user.__globals__.get("__package__"))
    module = import_module(name)
    if wanted.member:
        return getattr(module, wanted.member, None) or import_module(f"{name}.{wanted.member}")
    return sys.modules[name.partition(".")[0]] if wanted.gives_top else module


def _with_iterator(function: FunctionType) -> Callable[..., object]:
    """A generator is an iterator like any other."""
    if not inspect.isgeneratorfunction(function):
        return function
    return functools.wraps(function)(lambda *args, **options: once(function(*args, **options)))


def _marked(inner: _Inner, function: FunctionType) -> Callable[..., object]:
    made = _with_iterator(function)
    vars(made)["@inner"] = inner
    return made


def _cast(function: object, value: object) -> object:
    return value if function is PYTHON["typing"]["cast"] else outside("a function of your own named cast (rename it)")


def _replace(record: Any, /, **changes: object) -> object:
    replace: Callable[..., object] = on_rationals(dataclasses.replace) if is_our_record(record) else dataclasses.replace
    return replace(record, **changes)


def _any_attribute(owner: object, name: str) -> object:
    """For what is not trusted: the language's meaning where it has one."""
    return attribute(owner, name) if is_listed(owner, name) else getattr(owner, name)
