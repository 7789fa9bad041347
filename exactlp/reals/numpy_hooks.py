"""Where numpy hands a function over to the numbers, relations and arrays of a claim."""

from collections.abc import Callable, Mapping
from typing import Any, ClassVar

import numpy as np


class KnownToNumpy:
    """dispatch.py, which says what each function means, fills in the two below."""

    __slots__ = ()
    _op_priority = 100  # above that of sympy's matrices, which then leave an operator to us
    apply_ufunc: ClassVar[Callable[..., object]]
    apply_function: ClassVar[Callable[..., object]]

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: object, **options: object) -> Any:
        return KnownToNumpy.apply_ufunc(ufunc, method, inputs, options)

    def __array_function__(
        self, function: Callable[..., object], _: object, args: object, options: Mapping[str, object]
    ) -> Any:
        return KnownToNumpy.apply_function(function, args, options)
