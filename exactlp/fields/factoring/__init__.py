"""Factorisations and projections, in the numbers of each kind of field."""
