"""The sparse simplex method from any basis, written once for balls and for rationals.

While bounds are broken, the dual method runs, on costs that are shifted to suit the first basis. Then the true costs
come back, and the primal method finishes. In balls only what is certain counts: any other sign is taken for zero.
"""

from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

from exactlp.base.deadline import check_deadline, count_iterations
from exactlp.certify.basis import AT_LOWER, AT_UPPER, AT_ZERO, BASIC, resting_status
from exactlp.certify.pivots.arithmetic import Arithmetic, Number, Vector
from exactlp.certify.pivots.ratio_test import Bounded, Limit, RatioTest
from exactlp.certify.pivots.tableau import Tableau

_PIVOTS_PER_ROUND = 30
_FEW_PIVOTS = 2
"""If a factorisation serves for fewer, more bits are cheaper than another one."""


class Blurred(ZeroDivisionError):
    """The balls have grown too wide. With rationals this never happens."""


class Conclusion(NamedTuple):
    status: str
    witness: int = -1


class _Phase(Enum):
    DUAL = auto()
    PRIMAL = auto()


class Simplex:
    """The basis must not be singular. Call `round` until it concludes."""

    _tableau: Tableau
    _primal: Bounded
    """The variables and the activities."""
    _dual: Bounded
    """Their reduced costs."""

    def __init__(self, arithmetic: Arithmetic, statuses: Sequence[int], earlier_pivots: int = 0) -> None:
        self.arithmetic, self.pivots = arithmetic, earlier_pivots
        bounds = zip(statuses, arithmetic.lower, arithmetic.upper, strict=True)
        self.statuses = [each if each == BASIC else resting_status(each, low, high) for each, low, high in bounds]
        self._cost, self._ratio_test = arithmetic.cost, RatioTest(arithmetic)
        self._phase: _Phase | None = None

    def round(self) -> Conclusion | None:
        """Factor the basis afresh, and make some pivots. These widen the balls, so only a round with none concludes."""
        self._tableau = Tableau(self.arithmetic, self.statuses)
        self._solve_primal()
        self._choose_phase()
        is_dual = self._phase is _Phase.DUAL
        faulty, step = (self._primal, self._dual_step) if is_dual else (self._dual, self._primal_step)
        for made in range(_PIVOTS_PER_ROUND):
            check_deadline()
            try:
                fault = faulty.worst()
                conclusion = Conclusion("optimal") if fault is None else step(fault)
            except Blurred:
                if made < _FEW_PIVOTS:
                    raise
                return None
            if conclusion:
                return None if made else conclusion
        return None

    def faults(self) -> tuple[int, int]:
        """After a round: how many bounds are broken, and how many ways there are to improve."""
        return len(self._primal.shortfalls()), len(self._dual.shortfalls())

    def _solve_primal(self) -> None:
        arithmetic = self.arithmetic
        rests = {k: self._bound(k, each) for k, each in enumerate(self.statuses) if each in (AT_LOWER, AT_UPPER)}
        values = self._tableau.column({k: rest for k, rest in rests.items() if rest != arithmetic.zero})
        self._primal = Bounded(arithmetic, values, arithmetic.lower, arithmetic.upper)

    def _solve_dual(self) -> None:
        signs = [self._allowed_signs(k) for k in range(len(self.statuses))]
        lower, upper = [low for low, _ in signs], [high for _, high in signs]
        self._dual = Bounded(self.arithmetic, self._tableau.row(self._cost), lower, upper)

    def _bound(self, k: int, status: int) -> Number:
        return self.arithmetic.upper[k] if status == AT_UPPER else self.arithmetic.lower[k]

    def _allowed_signs(self, k: int) -> tuple["Number | None", "Number | None"]:
        """The bounds on a reduced cost at an optimum."""
        status, zero = self.statuses[k], self.arithmetic.zero
        if status == BASIC or k in self.arithmetic.fixed:
            return None, None
        return None if status == AT_UPPER else zero, None if status == AT_LOWER else zero

    def _choose_phase(self) -> None:
        before, self._phase = self._phase, _Phase.DUAL if self._primal.shortfalls() else _Phase.PRIMAL
        if self._phase is _Phase.PRIMAL:
            if before is _Phase.DUAL:
                self._cost, self._ratio_test = self.arithmetic.cost, RatioTest(self.arithmetic)
            self._solve_dual()
            return
        self._solve_dual()
        if before is None:
            self._shift_costs()
        elif before is _Phase.PRIMAL or self._dual.shortfalls():
            raise Blurred  # a ratio test overlooked a bound

    def _shift_costs(self) -> None:
        """Reverse each reduced cost that has the wrong sign. Its size stays, since no one size suits all scales."""
        self._cost, zero = dict(self._cost), self.arithmetic.zero
        for k, shortfall in list(self._dual.shortfalls().items()):
            is_free = self.statuses[k] == AT_ZERO
            self._dual[k] = zero if is_free else self.arithmetic.centre(shortfall * self._ratio_test.draw())
            self._cost[k] = self._cost.get(k, zero) + shortfall + self._dual[k]

    def _dual_step(self, broken: Limit) -> Conclusion | None:
        row = self._tableau.row({broken.key: self.arithmetic.one})
        # The leaving variable's reduced cost grows from zero, and the others change against its row.
        limit = self._ratio_test.limit(self._dual, row, forwards=broken.is_upper, released=broken)
        if limit is None:
            return Conclusion("infeasible", broken.key)
        self._pivot(limit.key, broken, row, self._tableau.column({limit.key: self.arithmetic.one}))
        return None

    def _primal_step(self, wrong: Limit) -> Conclusion | None:
        column = self._tableau.column({wrong.key: self.arithmetic.one})
        limit = self._ratio_test.limit(self._primal, column, forwards=not wrong.is_upper, released=wrong)
        if limit is None:
            return Conclusion("unbounded", wrong.key)
        row = self._tableau.row({limit.key: self.arithmetic.one})
        self._pivot(wrong.key, limit, row, column)
        return None

    def _pivot(self, entering: int, limit: Limit, row: Vector, column: Vector) -> None:
        """The variable that leaves comes to rest at `limit`. It may be the entering one, at its other bound."""
        leaving, status = limit.key, AT_UPPER if limit.is_upper else AT_LOWER
        zero, rest = self.arithmetic.zero, self._bound(leaving, status)
        length = self._quotient(rest - self._primal[leaving], column[leaving])
        price = self._quotient(self._dual[entering], row[entering])
        count_iterations()
        self.pivots += 1
        self.statuses[entering] = BASIC
        self.statuses[leaving] = status
        if length != zero:
            self._primal.move(length, column)
        self._primal[leaving] = rest
        if entering != leaving:
            self._tableau.exchange(entering, leaving, row, column)
            if price != zero:
                self._dual.move(-price, row)
        self._dual[entering] = zero
        self._dual[leaving] = price
        for k in (entering, leaving):
            self._dual.lower[k], self._dual.upper[k] = self._allowed_signs(k)

    def _quotient(self, gap: Number, pivot: Number) -> Number:
        arithmetic = self.arithmetic
        if arithmetic.is_blurred(pivot):
            raise Blurred
        if not abs(gap) > arithmetic.zero:
            return arithmetic.zero
        if arithmetic.is_blurred(gap):
            raise Blurred
        return gap / pivot
