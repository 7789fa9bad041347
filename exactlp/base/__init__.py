"""What every layer needs: rationals, errors, limits, files and processes."""
