"""A claim's proof: asked of the prover, held against instances, and kept."""
