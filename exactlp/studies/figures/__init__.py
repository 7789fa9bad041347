"""Figures for papers. None uses pyplot, so they touch no global state and need no screen."""
