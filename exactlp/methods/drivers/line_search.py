"""Lengthening a step of Karmarkar's method."""

from gmpy2 import mpq

from exactlp.fields import Field
from exactlp.fields.arrays import Array
from exactlp.methods.karmarkar import Step, from_centre


def line_search(field: Field, c: Array, a: Array, fixed: Step) -> Step:
    """Lengthen a step to where the potential is least along it. Floats choose the length, and nothing else."""
    n = len(a)
    move = fixed.b - field.number(mpq(1, n))
    rates = field.floats(move * n)
    cost_rate = float(field.exact(n * field.dot(a * c, move) / field.dot(a, c)))
    fastest = -min(rates.min(), cost_rate)
    if not 0 < fastest < 1:
        return fixed
    low, high = 1.0, max(1.0, 0.99 / fastest)
    for _ in range(30):  # the potential has one minimum along a line, so bisect on its slope
        middle = (low + high) / 2
        slope = n * cost_rate / (1 + middle * cost_rate) - (rates / (1 + middle * rates)).sum()
        low, high = (middle, high) if slope < 0 else (low, middle)
    b = move * field.number(low) + field.number(mpq(1, n))
    return Step(fixed.c_p, b, from_centre(a, b))
