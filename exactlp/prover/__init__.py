"""From terms to a proof file. It is not trusted: only the checker can say that it found one."""
