"""Exact-arithmetic verification for linear programming.

Any arithmetic may propose; only exact or interval arithmetic decides.
"""

import lazy_loader

__version__ = "0.4.0"

# The public names stand in __init__.pyi. Each loads on first use, so that `exactlp --help` answers at once.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
