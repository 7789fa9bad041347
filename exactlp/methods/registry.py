"""Methods by name, and their options: `karmarkar:step=line-search:alpha=1/3`, or `FILE.py::NAME`."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from typing import TypeAlias, cast

from gmpy2 import mpq

from exactlp.base.errors import InputError, quoted, unknown_name
from exactlp.base.rationals import parse_rational
from exactlp.base.user_files import Definition
from exactlp.fields import Field, binary_format, get_field
from exactlp.methods.iterate import Iterate
from exactlp.problems.program import LinearProgram

Method: TypeAlias = Callable[[LinearProgram, Field, mpq], Iterable[Iterate]]
"""Takes a problem, a field and a tolerance, and yields iterates."""

_MOST_TIMES = 1000
_SETTING = re.compile(rf"factor=[^:]*(?::(?:[0-9]+|(?:{'|'.join(binary_format.OPTIONS)})=[^:]*)(?![^:]))*|[^:]+")
"""A field's own numbers and options stay with it: `factor=float16:round=up:refine=2` is two settings."""


def _rationals(text: str) -> list[mpq]:
    return [parse_rational(part) for part in text.split("_")]


def _count(text: str) -> int:
    if not re.fullmatch("[0-9]{1,4}", text) or int(text) > _MOST_TIMES:
        raise InputError(f"refine and refresh take a whole number from 0 to {_MOST_TIMES}, not {quoted(text)}")
    return int(text)


OPTIONS: dict[str, dict[str, tuple[str, ...] | Callable[[str], object]]] = {
    "exact": {},
    "simplex": {"rule": ("dantzig", "bland"), "refresh": _count},
    "karmarkar": {
        "step": ("fixed", "line-search"),
        "projection": ("qr", "normal"),
        "stop": ("tolerance", "size"),
        "alpha": parse_rational,
        "start": _rationals,
    },
    "short-step": {"rho": parse_rational, "factor": get_field, "refine": _count},
    "predictor-corrector": {"factor": get_field, "refine": _count},
}


@dataclass(frozen=True)
class FileMethod:
    """A method in a user's file. It crosses to a worker as its source."""

    definition: Definition

    @property
    def function(self) -> Method:
        found = self.definition.load()
        if not callable(found):
            raise InputError(f"{self.definition} is not a function of (problem, field, tolerance)")
        return cast(Method, found)

    def __call__(self, problem: LinearProgram, field: Field, tolerance: mpq) -> Iterable[Iterate]:
        return self.function(problem, field, tolerance)


def parse_method(spelling: str) -> tuple[str, dict[str, object]]:
    name, _, settings = spelling.strip().lower().partition(":")
    if name not in OPTIONS:
        raise unknown_name("method", name, OPTIONS)
    options: dict[str, object] = {}
    for setting in _SETTING.findall(settings):
        key, _, value = setting.partition("=")
        if not OPTIONS[name]:
            raise InputError(f"{name} has no options, but was given {quoted(setting)}")
        if key not in OPTIONS[name]:
            raise unknown_name(f"{name} option", key, OPTIONS[name])
        allowed = OPTIONS[name][key]
        if isinstance(allowed, tuple) and value not in allowed:
            raise unknown_name(key, value, allowed)
        options[key] = value if isinstance(allowed, tuple) else allowed(value)
    return name, options


def resolved(method: str | Method) -> str | Method:
    """The spelling of one of ours, or a user's own method. A bad name, option or file raises InputError."""
    if callable(method):
        return method
    if definition := Definition.named(str(method)):
        found = FileMethod(definition)
        _ = found.function
        return found
    parse_method(str(method))
    return method


def get_method(method: str | Method) -> Method:
    """An iterative method; `exact` is not one."""
    if callable(method := resolved(method)):
        return method
    name, options = parse_method(method)
    identifier = name.replace("-", "_")
    return partial(getattr(import_module(f"exactlp.methods.drivers.{identifier}"), identifier), **options)


def method_name(method: str | Method) -> str:
    if isinstance(method, FileMethod):
        return str(method.definition)
    return method if isinstance(method, str) else getattr(method, "__name__", type(method).__name__)


def is_exact(method: str | Method) -> bool:
    """Whether this names the exact solver."""
    return not callable(method := resolved(method)) and parse_method(method)[0] == "exact"


def repeated(method: str | Method, repeat: int) -> str | Method:
    """With the seed of a stochastic `factor` moved on."""
    if callable(method) or not repeat:
        return method
    name, _, settings = method.strip().lower().partition(":")
    factor = parse_method(method)[1].get("factor")
    if not isinstance(factor, Field) or factor.for_run(repeat) == factor:
        return method
    moved = f"factor={factor.for_run(repeat).name}"
    return ":".join([name, *(moved if each.startswith("factor=") else each for each in _SETTING.findall(settings))])
