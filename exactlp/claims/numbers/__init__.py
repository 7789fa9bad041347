"""The language of claims. Each operation has its mathematical meaning, or is refused with what to write."""
