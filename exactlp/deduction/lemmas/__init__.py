"""Small theorems, by subject. Each is derived from the axioms, in the proof file that uses it."""
