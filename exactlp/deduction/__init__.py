"""Terms as polynomials, the facts about their atoms, and z3. The prover and the search both stand on it."""
