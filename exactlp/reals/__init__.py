"""Exact numbers, arrays and relations. Each operation has its mathematical meaning, or is refused with advice."""

from exactlp.reals import dispatch, from_sympy  # noqa: F401  (they tell numpy and sympy what those mean here)
