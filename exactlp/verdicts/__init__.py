"""What it takes to call a claim proved or refuted. All else may only propose."""
