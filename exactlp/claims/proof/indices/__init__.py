"""Blocks, slices and single entries: what the search does with an index that is more than a name."""
