"""Sweeps over precision, the thesis's experiments, and their tables, figures and reports."""
