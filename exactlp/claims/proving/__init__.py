"""Proving a claim about a few scalars for all their values, by sympy's algebra and interval arithmetic."""

from exactlp.claims.proving.translation import prove

__all__ = ["prove"]
