"""What to write at a gap. Guesses are tried at instances, and only what the prover can then verify is offered."""
