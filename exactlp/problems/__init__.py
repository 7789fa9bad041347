"""Linear programs, and the forms that each method needs them in. All data here is rational."""
