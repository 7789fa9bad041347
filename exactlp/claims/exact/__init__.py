"""The language of claims, on exact numbers. Each operation has its mathematical meaning, or is refused with advice."""

from exactlp.claims.exact import dispatch as dispatch  # it tells numpy what its functions mean here
from exactlp.claims.exact import from_sympy as from_sympy
