"""Showing a statement about a few numbers by derivatives, factors and intervals. It searches; the checker decides."""
