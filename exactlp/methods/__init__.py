"""The algorithms. Each is a generator of immutable iterates, written once for every field."""
