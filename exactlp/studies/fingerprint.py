"""A digest of all that a user's method or field depends on, so that a stored row is reused only if it is current."""

import dis
import hashlib
import sys
import sysconfig
from collections.abc import Iterator
from functools import cached_property
from types import CodeType, FunctionType, MappingProxyType, MethodType, ModuleType

import numpy as np

from exactlp.base.user_files import Definition
from exactlp.methods.registry import FileMethod

_OUTSIDE = frozenset(
    """open eval exec globals vars input __import__ import_module modules environ getenv argv read read_text read_bytes
    readline readlines load loadtxt genfromtxt fromfile read_csv read_problem""".split()  # noqa: SIM905
)
"""Code with one of these names may read what no digest covers."""
_LIBRARIES = tuple(sysconfig.get_path(kind) for kind in ("stdlib", "platstdlib", "purelib", "platlib"))
_BOOKKEEPING = ("__dict__", "__weakref__", "__module__", "_abc_impl", "__slotnames__", "__doc__", "__annotations__")
_DERIVED = ("__dataclass_fields__", "__dataclass_params__", "__orig_bases__", "__abstractmethods__")


class _Unknowable(Exception):
    pass


def fingerprint(item: object) -> str | None:
    """Empty for what is ours, and None where it cannot be known."""
    if isinstance(item, FileMethod):
        item = item.function
    if isinstance(item, str) or type(item).__module__.startswith("exactlp."):
        return ""
    walk = _Walk()
    try:
        walk.add(item)
    except Exception:  # whatever stops the walk, the row is computed again
        return None
    return walk.digest.hexdigest()


def _is_library(name: str | None) -> bool:
    root = (name or "").partition(".")[0]
    if root == "__main__":  # the user's, even where a library's launcher was the first file to run
        return False
    place = getattr(sys.modules.get(root), "__file__", None) or ""
    return root == "exactlp" or root in sys.stdlib_module_names or place.startswith(_LIBRARIES)


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)


class _Walk:
    def __init__(self) -> None:
        self.digest = hashlib.sha256()
        self.seen: dict[int, tuple[int, object]] = {}

    def _write(self, *parts: object) -> None:
        self.digest.update(repr(parts).encode())

    def add(self, *items: object) -> None:
        self._write(len(items))
        for item in items:
            if type(item) in (type(None), bool, int, float, complex, str, bytes, type(...)):
                self._write(hex(item) if type(item) is int else item)
            elif id(item) in self.seen and not isinstance(item, tuple):
                self._write("again", self.seen[id(item)][0])
            else:
                self.seen[id(item)] = len(self.seen), item
                self._object(item)

    def _object(self, item: object) -> None:
        if isinstance(item, Definition):
            self._write(item.name)
        elif isinstance(item, ModuleType):
            self._module(item)
        elif isinstance(item, FunctionType):
            self._function(item)
        elif isinstance(item, type):
            self._class(item)
        elif isinstance(item, CodeType):
            self.add(item.co_code, item.co_exceptiontable, item.co_names, item.co_varnames, item.co_consts)
        elif isinstance(item, MethodType):
            self.add(item.__func__, item.__self__)
        elif isinstance(item, staticmethod | classmethod):
            self.add(item.__func__)
        elif isinstance(item, property | cached_property):
            self.add(item.fget if isinstance(item, property) else item.func)
        elif hasattr(item, "cache_info"):
            self.add(getattr(item, "__wrapped__"))  # noqa: B009
        elif isinstance(item, set | frozenset):
            self.add(*sorted(item, key=repr))
        elif isinstance(item, list | tuple | dict | MappingProxyType):
            self.add(type(item), *(item if isinstance(item, list | tuple) else item.items()))
        elif isinstance(item, np.ndarray):
            self.add(str(item.dtype), item.shape, item.tolist() if item.dtype == object else item.tobytes())
        elif type(item).__name__ in ("member_descriptor", "getset_descriptor", "_tuplegetter"):
            self._write(type(item).__name__)
        else:
            self._pickled(item)

    def _pickled(self, item: object) -> None:
        """Any other value, by the parts that pickle would store. A field from a file is its class and attributes."""
        parts = item.__reduce_ex__(4) if not isinstance(item, np.ufunc) else item.__name__
        if isinstance(parts, str):
            self._write(parts)
        else:
            self.add(*(list(part) if isinstance(part, Iterator) else part for part in parts))

    def _library(self, module: str, name: str) -> None:
        root = module.partition(".")[0]
        self._write(module, name, root != "exactlp" and getattr(sys.modules.get(root), "__version__", None))

    def _module(self, module: ModuleType) -> None:
        if _is_library(module.__name__):
            self._library(module.__name__, "")
        else:
            self.add({name: value for name, value in vars(module).items() if not name.startswith("__")})

    def _class(self, kind: type) -> None:
        if _is_library(kind.__module__) and hasattr(sys.modules.get(kind.__module__), kind.__name__):
            return self._library(kind.__module__, kind.__qualname__)
        own = {name: value for name, value in vars(kind).items() if name not in _BOOKKEEPING + _DERIVED}
        return self.add(kind.__name__, kind.__bases__, own)

    def _function(self, function: FunctionType) -> None:
        captured = [cell.cell_contents for cell in function.__closure__ or ()]
        if _is_library(module := function.__globals__.get("__name__")):
            self._library(str(module), function.__code__.co_qualname)
            return self.add([each for each in captured if callable(each)])  # it may wrap a user's function
        instructions = [each for code in _codes(function.__code__) for each in dis.get_instructions(code)]
        if any(_OUTSIDE.intersection(code.co_names) for code in _codes(function.__code__)):
            raise _Unknowable
        for name in (each.argval for each in instructions if each.opname == "IMPORT_NAME"):
            if not _is_library(name):
                raise _Unknowable
        names = [each.argval for each in instructions if each.opname in ("LOAD_GLOBAL", "LOAD_NAME")]
        read = {name: function.__globals__[name] for name in names if name in function.__globals__}
        read.pop("__name__", None)
        return self.add(
            function.__code__, function.__defaults__, function.__kwdefaults__, captured, read, vars(function)
        )
