"""Methods by name, and their options: `karmarkar:step=line-search:alpha=1/3`."""

from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module
from typing import Any

from exactlp.base.errors import InputError, quoted, unknown_name
from exactlp.base.rationals import parse_rational

Method = Callable[..., Iterator[Any]]
"""Takes a problem, a field and a tolerance, and yields iterates."""


def _rationals(text: str) -> list[Any]:
    return [parse_rational(part) for part in text.split("_")]


OPTIONS: dict[str, dict[str, tuple[str, ...] | Callable[[str], Any]]] = {
    "exact": {},
    "simplex": {"rule": ("dantzig", "bland")},
    "karmarkar": {
        "step": ("fixed", "line-search"),
        "projection": ("qr", "normal"),
        "stop": ("tolerance", "size"),
        "alpha": parse_rational,
        "start": _rationals,
    },
    "short-step": {"rho": parse_rational},
    "predictor-corrector": {},
}


def parse_method(spelling: str) -> tuple[str, dict[str, Any]]:
    name, *settings = spelling.strip().lower().split(":")
    if name not in OPTIONS:
        raise unknown_name("method", name, OPTIONS)
    options = {}
    for setting in settings:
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


def get_method(method: str | Method) -> Method:
    """An iterative method; `exact` is not one."""
    if callable(method):
        return method
    name, options = parse_method(method)
    identifier = name.replace("-", "_")
    return partial(getattr(import_module(f"exactlp.methods.drivers.{identifier}"), identifier), **options)


def method_name(method: str | Method) -> str:
    return method if isinstance(method, str) else getattr(method, "__name__", type(method).__name__)


def is_exact(method: str | Method) -> bool:
    """Whether this names the exact solver. A bad name or option raises InputError."""
    return not callable(method) and parse_method(str(method))[0] == "exact"
