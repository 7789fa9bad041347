"""Applying per-step claims to the iterates of one real run."""
