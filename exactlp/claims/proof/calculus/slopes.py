"""What the mean value theorem gives, from the sign of a slope."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from exactlp.claims.proof.calculus.region import Region, Shown
from exactlp.claims.proof.inferences import Inference, axiom, nonlinear
from exactlp.logic import proofs
from exactlp.logic.axioms import a, b, c
from exactlp.logic.derivatives import mean_value
from exactlp.logic.terms import Symbol, Term, bind, both, implies


class Slope(NamedTuple):
    """What is known of a function's derivative, wherever its variable lies in a region."""

    variable: Term
    region: Region
    facts: Sequence[Shown]
    """That the function is smooth, and the sign of the derivative."""

    def at(self, point: Term) -> list[Inference]:
        assert isinstance(self.variable.head, Symbol)
        return [self.region.closed(each).instance({self.variable.head: point}) for each in self.facts]


@cache
def _sign_of_rise() -> Inference:
    rise = (b - a) * c
    signs = both(
        implies(c > 0, rise > 0), implies(c < 0, rise < 0), implies(c >= 0, rise >= 0), implies(c <= 0, rise <= 0)
    )
    return nonlinear(implies(a < b, signs))


class Secant(NamedTuple):
    point: Term
    reasons: list[Inference]
    """By these, the rise has the sign of the slope at the point, if the function is continuous at both ends."""


def secant(expression: Term, variable: Term, low: Term, high: Term) -> Secant:
    assert isinstance(variable.head, Symbol)
    f = bind(variable.head, expression)
    theorem = Inference(mean_value(f, low, high), lambda: proofs.MeanValue(f, low, high))
    after_low, _, smooth_case = theorem.right.args
    product = smooth_case.args[1].args[1]
    slope = product.args[1] if product.op == "mul" else product
    reasons = [theorem, _sign_of_rise().at(a=low, b=high, c=slope), axiom("equal_values").at(f=f, a=low, b=high)]
    return Secant(after_low.args[1], reasons)
