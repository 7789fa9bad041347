"""Choosing facts from which z3 can decide a goal."""
