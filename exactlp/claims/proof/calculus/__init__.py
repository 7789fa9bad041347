"""Deciding a statement about a few numbers by derivatives, factors and intervals. Like z3, it is trusted."""
