"""Noticing doubles that were computed from a field's numbers and came back into a run."""
