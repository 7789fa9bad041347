"""From terms to polynomials in atoms, each with the steps that show it equal."""
