"""Facts in normal form, and those of their consequences that may help with a goal."""
