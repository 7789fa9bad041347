"""A claim as terms, with nothing of Python left in it. The language writes these, and the prover reads them."""
