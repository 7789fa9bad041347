"""Taking a goal apart, where the automation cannot decide it whole."""
