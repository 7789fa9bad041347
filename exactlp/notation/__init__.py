"""Terms as a reader knows them: with whole vectors and matrices, and the names that the author gave."""
