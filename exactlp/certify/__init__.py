"""Exact answers, their certificates, and a checker that imports no solver."""
