"""Looking for a counterexample. Anything here may propose one; exact arithmetic confirms it."""
