"""From a claim's Python to its statement in the logic. It is trusted."""
