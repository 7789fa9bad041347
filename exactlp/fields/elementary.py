"""The functions that every field computes with one rounding, under MPFR's names."""

import numpy as np
from gmpy2 import context, is_nan, mpfr

from exactlp.base.errors import Breakdown

_SAME = (np.exp, np.exp2, np.expm1, np.log, np.log2, np.log10, np.log1p, np.cbrt, np.hypot)
_WAVES = (np.sin, np.cos, np.tan, np.sinh, np.cosh, np.tanh, np.arcsin, np.arccos, np.arctan, np.arctan2)
NAMES: dict[np.ufunc, str] = {ufunc: ufunc.__name__.replace("arc", "a") for ufunc in _SAME + _WAVES}


def evaluated(rounding: context, name: str, *arguments: mpfr | float) -> mpfr:
    """One of NAMES, or `pow`. A result that is infinite is one that overflowed."""
    first = arguments[0]
    if name.startswith("log") and first <= (-1 if name == "log1p" else 0):
        raise Breakdown("logarithm of a number that is not positive")
    if name == "pow" and not first and arguments[1] < 0:
        raise Breakdown("division by zero")
    if is_nan(result := getattr(rounding, name)(*arguments)):
        raise Breakdown("a fractional power of a negative number" if name == "pow" else f"{name} outside its domain")
    return result
