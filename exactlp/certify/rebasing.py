"""The repair for ill-conditioned problems: change the basis, since no scaling will do.

Near its own basis a tableau is well conditioned, however bad the matrix. So compute it in as many bits as that takes,
round it to doubles, let HiGHS pivot on it for a while, and begin again from where that leads. All this only proposes.

As in basis.py, index k < n is a variable and index n + i is the activity of row i.
"""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from exactlp.base.deadline import check_deadline
from exactlp.base.flint_support import precision
from exactlp.base.stages import announce
from exactlp.certify import highs
from exactlp.certify.ball_basis import ZERO_BALL, BallData, Kernel, WideDoubles
from exactlp.certify.basis import AT_LOWER, AT_UPPER, BASIC, resting_status, slack_statuses
from exactlp.certify.proposal import Proposal
from exactlp.problems.program import LinearProgram
from exactlp.problems.scaling import Integers

_FIRST_BITS, _MOST_BITS = 192, 1 << 15
_ROUNDS, _MOST_SLOW_ROUNDS = 300, 3
_PIVOTS = 1500
_FAR = 1e10


class _Tableau:
    """The basic variables and the cost, as linear forms in the non-basic ones. It raises ZeroDivisionError if the
    precision is too low for this basis."""

    def __init__(self, data: BallData, statuses: list[int]) -> None:
        self.statuses, n = np.array(statuses), data.width
        self.basic, self.resting = np.flatnonzero(self.statuses == BASIC), np.flatnonzero(self.statuses != BASIC)
        at = self.statuses
        rest = np.where(at == AT_LOWER, data.lower, np.where(at == AT_UPPER, data.upper, ZERO_BALL))
        kernel = Kernel(data, self.basic, self.resting)
        point, entries = kernel.point(rest), WideDoubles.of(kernel.rates())
        self.rates = WideDoubles(entries.mantissas.reshape(-1, n), entries.exponents.reshape(-1, n))
        self.costs = WideDoubles.of(kernel.reduced_costs())
        self.down, self.up = (WideDoubles.of(list(side - point)) for side in (data.lower, data.upper))
        self.down.mantissas[~data.has_lower], self.up.mantissas[~data.has_upper] = -np.inf, np.inf
        self.sides = (1 * (self.up.mantissas < 0) - (self.down.mantissas > 0))[self.basic]
        """For each basic variable: below (-1), within (0) or above (1) its bounds."""
        self.room = self.down.mantissas[self.resting], self.up.mantissas[self.resting]
        falls = self.costs.mantissas
        self.improving = ((falls > 0) & (self.room[0] < 0)) | ((falls < 0) & (self.room[1] > 0))

    def conclusion(self) -> tuple[str, int] | None:
        """A status, and its witness."""
        if self.sides.any():
            return None if (k := self._stuck_row()) is None else ("infeasible", k)
        if self.improving.any():
            return None if (k := self._endless_column()) is None else ("unbounded", k)
        return "optimal", -1

    def _stuck_row(self) -> int | None:
        """A variable that stays outside its bounds, whatever the others do within theirs."""
        for i in np.flatnonzero(self.sides).tolist():
            rates, k = self.rates.mantissas[i] * -self.sides[i], self.basic[i]
            used, gap = np.flatnonzero(rates), self.up if self.sides[i] > 0 else self.down
            is_up, moved = rates[used] > 0, self.resting[used]
            room = WideDoubles(
                *(np.where(is_up, up[moved], down[moved]) for up, down in zip(self.up, self.down, strict=True))
            )
            gains = room.scaled(self.rates.exponents[i, used] - gap.exponents[k]) * rates[used]
            if gains.sum() < abs(gap.mantissas[k]) * (1 - 1e-12):
                return int(k)
        return None

    def _endless_column(self) -> int | None:
        """A variable that lowers the cost, and moves nothing towards a bound."""
        directions = -np.sign(self.costs.mantissas)
        rates = self.rates.mantissas * directions
        lower, upper = np.isfinite(self.down.mantissas), np.isfinite(self.up.mantissas)
        blocked = (((rates > 0) & upper[self.basic, None]) | ((rates < 0) & lower[self.basic, None])).any(axis=0)
        blocked |= np.where(directions > 0, upper[self.resting], lower[self.resting])
        return next(iter(self.resting[self.improving & ~blocked].tolist()), None)

    def pivoted(self, pivots: int) -> list[int] | None:
        """Where HiGHS goes, once the tableau is balanced and what is wrong with it is magnified."""
        by_row, by_column = self._balance()
        order, units = np.concatenate([self.resting, self.basic]), np.concatenate([-by_column, by_row])
        down, up = (WideDoubles(side.mantissas[order], side.exponents[order] + units) for side in (self.down, self.up))
        gaps = WideDoubles(np.append(down.mantissas, up.mantissas), np.append(down.exponents, up.exponents))
        zoom = gaps.zoom(np.concatenate([down.mantissas > 0, up.mantissas < 0]))
        lower, upper = down.scaled(zoom), up.scaled(zoom)
        lower[lower < -_FAR], upper[upper > _FAR] = -np.inf, np.inf
        costs = WideDoubles(self.costs.mantissas, self.costs.exponents + by_column)
        cost = np.clip(costs.scaled(costs.zoom(self.improving)), -_FAR, _FAR)
        rates, start = self.rates.scaled(by_row[:, None] + by_column), self.statuses[order].tolist()
        found = highs.pivot_on_tableau(rates, cost, lower, upper, start, pivots, primal=not self.sides.any())
        return found and np.array(found)[np.argsort(order)].tolist()

    def _balance(self) -> tuple[Integers, Integers]:
        """Exponents for the rows and columns: geometric means near 1, and then the largest entries."""
        is_bounded = np.isfinite(self.down.mantissas) | np.isfinite(self.up.mantissas)
        can_move = (self.room[0] < 0) | (self.room[1] > 0)
        present = self.rates.mantissas != 0
        counted = present & is_bounded[self.basic, None] & can_move
        logs, by_column = self.rates.exponents, np.zeros(len(self.resting))
        for _ in range(4):
            by_row = -((logs + by_column) * counted).sum(axis=1) / np.maximum(1, counted.sum(axis=1))
            by_column = -((logs + by_row[:, None]) * counted).sum(axis=0) / np.maximum(1, counted.sum(axis=0))
        by_row = -np.where(present & can_move, logs + by_column, -np.inf).max(axis=1)
        by_row[np.isinf(by_row)] = 0
        by_column = -np.where(present, logs + by_row[:, None], -np.inf).max(axis=0)
        by_column[np.isinf(by_column)] = 0
        return np.rint(by_row).astype(np.int64), np.rint(by_column).astype(np.int64)


class _Precision:
    """Tableaux, in as many bits as they have needed so far."""

    def __init__(self, problem: LinearProgram) -> None:
        self.problem, self.bits = problem, _FIRST_BITS
        self.data: dict[int, BallData] = {}

    def tableau(self, statuses: list[int]) -> _Tableau | None:
        """None if four times the bits are still too few: the basis is singular, or a long way off."""
        pairs = zip(statuses, *self.problem.all_bounds, strict=True)
        statuses = [status if status == BASIC else resting_status(status, low, high) for status, low, high in pairs]
        for bits in (self.bits, 2 * self.bits, 4 * self.bits) if statuses.count(BASIC) == self.problem.shape[0] else ():
            check_deadline()
            with precision(bits), suppress(ZeroDivisionError):
                self.data = {bits: self.data.get(bits) or BallData(self.problem, bits)}
                tableau, self.bits = _Tableau(self.data[bits], statuses), bits
                return tableau
        return None


def proposals(problem: LinearProgram, statuses: list[int]) -> Iterator[Proposal]:
    """To ask for another is to say that the last was wrong, and then the precision doubles."""
    working, pivots, seen, sound = _Precision(problem), _PIVOTS, set[bytes](), slack_statuses(problem)
    # A round costs as much as some sparse pivots would: the more, the fewer entries the matrix has.
    break_even, slow_rounds = 2 * (math.prod(problem.shape) // max(1, problem.matrix.nonzero_count) - 1), 0
    for rounds in range(1, _ROUNDS + 1):
        if (tableau := working.tableau(statuses)) is None:
            statuses, pivots = sound, max(1, pivots // 2)
            continue
        statuses = sound = tableau.statuses.tolist()
        wrong = np.count_nonzero(tableau.sides), np.count_nonzero(tableau.improving)
        announce("repair, round %d at %d bits: %d bounds broken, %d ways to improve", rounds, working.bits, *wrong)
        if conclusion := tableau.conclusion():
            yield Proposal(statuses, conclusion[0], rounds, conclusion[1])
            working.bits *= 2
        elif bytes(statuses) in seen and pivots == 1:
            break
        else:
            # Far from its basis a tableau in doubles is noise, so after a return HiGHS gets a shorter lead.
            pivots = max(1, pivots // 4) if bytes(statuses) in seen else pivots
            seen.add(bytes(statuses))
            statuses = tableau.pivoted(pivots) or statuses
            exchanged = sum(now == BASIC != before for now, before in zip(statuses, sound, strict=True))
            slow_rounds = slow_rounds + 1 if exchanged < break_even else 0
        if working.bits > _MOST_BITS or slow_rounds == _MOST_SLOW_ROUNDS:
            break
    yield Proposal(sound, None, rounds)
