"""What the search knows of matrices: sums over several indices, norms, ranks and the semidefinite order."""
