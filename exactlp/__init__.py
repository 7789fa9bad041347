"""Exact-arithmetic verification for linear programming.

Any arithmetic may propose; only exact or interval arithmetic decides.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from exactlp.base.errors import InputError, InputWarning
    from exactlp.certify.certificate import Certificate
    from exactlp.certify.checker import check
    from exactlp.certify.storage import read_certificate, write_certificate
    from exactlp.fields import Field, get_field
    from exactlp.formats import read_problem, write_problem
    from exactlp.methods.iterate import Estimate
    from exactlp.problems.arrays import problem_from_arrays
    from exactlp.problems.program import LinearProgram
    from exactlp.solving.scipy_interface import linprog
    from exactlp.solving.solution import solve
    from exactlp.studies.sweeps import least_bits, sweep

__version__ = "0.1.0"

__all__ = [
    "Certificate",
    "Estimate",
    "Field",
    "InputError",
    "InputWarning",
    "LinearProgram",
    "check",
    "get_field",
    "least_bits",
    "linprog",
    "problem_from_arrays",
    "read_certificate",
    "read_problem",
    "solve",
    "sweep",
    "write_certificate",
    "write_problem",
]

# Names load on first use, so that `exactlp --help` imports no numerical library.
_HOMES = {
    "Certificate": "certify.certificate",
    "Estimate": "methods.iterate",
    "Field": "fields",
    "InputError": "base.errors",
    "InputWarning": "base.errors",
    "LinearProgram": "problems.program",
    "check": "certify.checker",
    "get_field": "fields",
    "least_bits": "studies.sweeps",
    "linprog": "solving.scipy_interface",
    "problem_from_arrays": "problems.arrays",
    "read_certificate": "certify.storage",
    "read_problem": "formats",
    "solve": "solving.solution",
    "sweep": "studies.sweeps",
    "write_certificate": "certify.storage",
    "write_problem": "formats",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'exactlp' has no attribute {name!r}")
    return getattr(import_module(f"exactlp.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
