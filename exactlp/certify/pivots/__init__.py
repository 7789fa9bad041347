"""The simplex method that repairs a basis, in balls or in rationals."""
