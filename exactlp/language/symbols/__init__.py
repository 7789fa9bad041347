"""The language of claims, on symbols: each operation builds a term of the logic. This translation is trusted."""
