"""The iterative methods: their steps, in the papers' notation, and their runs."""

from exactlp.methods import karmarkar, short_step
from exactlp.methods.iterate import Stop
from exactlp.methods.streams import iterates, normal_form_iterates

__all__ = ["Stop", "iterates", "karmarkar", "normal_form_iterates", "short_step"]
