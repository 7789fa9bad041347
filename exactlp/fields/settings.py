"""Setting aside what the caller has chosen in gmpy2 and numpy, which would otherwise reach into our results."""

from collections.abc import Iterator
from contextlib import contextmanager

import gmpy2
import numpy as np


@contextmanager
def default_settings() -> Iterator[None]:
    """Not for a method's run, since a user's field may compute in the caller's context."""
    with gmpy2.context(), np.errstate(all="warn", under="ignore"):
        yield
