"""An author's helpers, which disguises.py imports only inside its claims."""

import random

import numpy as np


def power_of_two(k):
    return int((np.array([2]) ** int(k))[0])


def rarely():
    return 5 if random.random() < 1e-12 else 0
