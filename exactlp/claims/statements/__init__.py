"""A claim, and what it states at an instance or on symbols."""
