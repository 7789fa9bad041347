"""Names for values whose type the field chooses."""

from collections.abc import Callable
from typing import Any, TypeAlias

from numpy.typing import NDArray

Scalar: TypeAlias = Any
Array: TypeAlias = NDArray[Any]
LinearMap: TypeAlias = Callable[[Array], Array]
