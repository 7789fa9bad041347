"""The front door: `solve` and `linprog`."""
