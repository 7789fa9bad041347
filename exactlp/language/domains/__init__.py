"""Sets of instances: the facts that define each, and a generator that samples it."""
