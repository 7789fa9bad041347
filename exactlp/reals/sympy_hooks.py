"""How sympy's objects are known, and made to leave an operator to ours. sympy is not imported."""

import sys


def is_sympy(value: object, kind: str) -> bool:
    """Whether it is of the class that sympy exports under this name."""
    sympy = sys.modules.get("sympy")
    return hasattr(sympy, kind) and isinstance(value, getattr(sympy, kind))


def is_sympy_bool(value: object) -> bool:
    sympy = sys.modules.get("sympy")
    return sympy is not None and (value is sympy.true or value is sympy.false)


def decline_sympify() -> None:
    """For __float__. In `sympy.pi * x`, sympy first tries to make a float of x; on this error it gives way."""
    if sys._getframe(2).f_globals.get("__name__") == "sympy.core.sympify":
        advice = "sympy's functions cannot take it; use sqrt, log and exp from exactlp.claims"
        raise sys.modules["sympy"].SympifyError(f"a number of a claim: {advice}")
