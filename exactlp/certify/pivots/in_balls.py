"""The repair for sparse, stiff problems: the simplex method in Arb's balls, with as many bits as it turns out to need.

A ball has no limit on its exponent, and its radius tells a tiny number from rounding noise. So there is no tolerance,
and values that span thousands of orders of magnitude may need only 128 bits. All this only proposes.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain

from flint import arb
from gmpy2 import mpq

from exactlp.base.flint_support import precision, to_fmpq
from exactlp.base.stages import announce
from exactlp.certify.pivots.arithmetic import Arithmetic, Factors
from exactlp.certify.pivots.ball_factors import BallFactors
from exactlp.certify.pivots.matching import heaviest_matching
from exactlp.certify.pivots.simplex import Conclusion, Simplex
from exactlp.certify.proposal import Proposal
from exactlp.problems.program import LinearProgram

_FIRST_BITS = 128
_SURE_BITS = 16
"""A pivot or a step needs so many correct bits."""


def proposals(problem: LinearProgram, statuses: list[int], most_pivots: float = math.inf) -> Iterator[Proposal]:
    """From a basis that is not singular. To ask for another proposal is to say that the last was wrong."""
    bits, most_bits, pivots, refuted = _FIRST_BITS, _length(problem), 0, None
    while bits <= most_bits and pivots < most_pivots:
        with precision(bits):
            simplex = Simplex(Balls(problem), statuses, pivots)
        conclusion = _pivoted(simplex, bits, most_pivots)
        statuses, pivots = simplex.statuses, simplex.pivots
        if conclusion and (statuses, conclusion) != refuted:
            yield Proposal(statuses, conclusion.status, pivots, conclusion.witness)
            refuted = statuses, conclusion
        bits += 64 * (bits // 128)  # half as many again, in whole words
    yield Proposal(statuses, None, pivots)


def _pivoted(simplex: Simplex, bits: int, most_pivots: float) -> Conclusion | None:
    """None if these bits are too few. A sign that is wrongly taken for zero can even bring a basis round again."""
    seen: set[bytes] = set()
    with suppress(ZeroDivisionError):
        while simplex.pivots < most_pivots and (start := bytes(simplex.statuses)) not in seen:
            seen.add(start)
            with precision(bits):
                if conclusion := simplex.round():
                    return conclusion
                faults = simplex.faults()
            announce("pivot %d at %d bits: %d bounds broken, %d ways to improve", simplex.pivots, bits, *faults)
    return None


def _length(problem: LinearProgram) -> int:
    """The bits in all the data. A basis's exact solution is no longer, so from there on rationals cost less."""
    numbers = chain(problem.cost, *problem.all_bounds, *map(dict.values, problem.matrix.columns))
    return sum(each.numerator.bit_length() + each.denominator.bit_length() for each in numbers if each)


class Balls(Arithmetic):
    """At the precision that FLINT has when it is made and used."""

    def __init__(self, problem: LinearProgram) -> None:
        super().__init__(problem)
        self.logs = {k: {j: _log2(v) for j, v in row.items()} for k, row in enumerate(problem.matrix.rows, self.n)}

    def convert(self, value: mpq) -> arb:
        return arb(to_fmpq(value))

    def factor(self, tight: Sequence[int], basic: Sequence[int]) -> Factors:
        """The pivots are the entries with the greatest product. Pivots chosen by size alone can lose bits at every
        link of a chain, when the solution is badly scaled."""
        columns = set(basic)
        pivots = heaviest_matching({k: {j: v for j, v in self.logs[k].items() if j in columns} for k in tight})
        return BallFactors({k: {j: v for j, v in self.rows[k].items() if j in columns} for k in tight}, pivots)

    def is_blurred(self, value: arb) -> bool:
        return bool(value.rel_accuracy_bits() < _SURE_BITS)

    def centre(self, value: arb) -> arb:
        return value.mid()


def _log2(value: mpq) -> float:
    return math.log2(abs(int(value.numerator))) - math.log2(int(value.denominator))
