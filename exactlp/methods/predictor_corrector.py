"""Mehrotra's predictor-corrector method, from an infeasible start, for min c.x, A x = b, 0 <= x <= u.

Below, x is the variables followed by the slacks of their upper bounds, and z is the multipliers of both.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import cast

import numpy as np
from gmpy2 import mpq

from exactlp.base.rationals import magnitude, max_norm, power_of_two, to_mpfr
from exactlp.fields import Field, Matrix
from exactlp.fields.arrays import Array, LinearMap, Scalar
from exactlp.methods.iterate import Stop
from exactlp.methods.short_step import Point
from exactlp.problems.scaling import FloatEntries
from exactlp.problems.standard_form import StandardForm

_WELL_SCALED = 16
"""Columns within so many binary orders of each other start better in the author's own units."""


def _largest(values: Array) -> Scalar:
    return cast(Scalar, max(values.max(), -values.min()) if len(values) else 0)


class System:
    """The problem's data in the field, and the operations of one iteration."""

    def __init__(self, form: StandardForm, field: Field, tolerance: mpq, A: Matrix, refinements: int) -> None:
        self.field, self.n, self.refinements = field, len(form.c), refinements
        self.bounded = np.array([j for j, bound in enumerate(form.upper) if bound is not None], dtype=np.intp)
        self.A, self.b, self.c = A, field.bare_array(form.b), field.bare_array(form.c)
        self.u = field.bare_array([bound for bound in form.upper if bound is not None])
        origins = [j for j, _ in form.substitution.origins]
        self.free = np.array([k for k, (i, j) in enumerate(pairwise(origins)) if i == j], dtype=np.intp)
        """The positive halves of the free variables; each negative half comes next."""
        # The steps do not depend on the scaling, so it enters only the start and the regularisation.
        exponents = FloatEntries.of(form.A).balancing_exponents()[1].tolist()
        if exponents and max(exponents) - min(exponents) <= _WELL_SCALED:
            exponents = [0] * len(exponents)
        units = {exponent: field.number(power_of_two(exponent)) for exponent in set(exponents)}
        self.scale = np.array([units[exponent] for exponent in exponents], dtype=field.dtype)
        self.constant, self.tolerance = field.number(form.constant), field.number(tolerance)
        self.one = field.number(1)
        self.cost_size = 1 + field.number(max_norm(form.c))
        self.epsilon, self.scaled_cost_size = field.number(field.epsilon), 1 + _largest(self.c * self.scale)
        self.inverse_square_scale = 1 / (self.scale * self.scale)
        self.working_bits = field.bits or 64 + 2 * abs(magnitude(tolerance))
        problem = form.original
        bounds = problem.lower + problem.upper + problem.row_lower + problem.row_upper
        self.bound_size = field.number(max_norm(filter(None, bounds)))

    def start(self) -> Point:
        """Mehrotra's: the least-squares solutions of the scaled problem, moved inside and towards the centre."""
        A, field, U = self.A, self.field, self.bounded
        weights = self.scale * self.scale
        solve = A.normal_solver(weights, guarded=True)
        x, y = weights * (A.T @ solve(self.b)), solve(A @ (weights * self.c))
        z = self.c - A.T @ y
        z[U] /= 2
        scale = np.concatenate([self.scale, self.scale[U]])
        x, z = np.concatenate([x, self.u - x[U]]) / scale, np.concatenate([z, -z[U]]) * scale
        least = field.number(mpq(1, 100))
        x, z = x + max(-3 * x.min() / 2, least), z + max(-3 * z.min() / 2, least)
        gap = field.dot(x, z)
        x, z = (x + gap / (2 * z.sum())) * scale, (z + gap / (2 * x.sum())) / scale
        return Point(*map(self.shortened, (x, y, z)))

    def residuals(self, point: Point) -> tuple[Array, Array, Array]:
        """Of A x = b, of x + s = u, and of A'y + z - w = c."""
        (x, y, z), n = point, self.n
        dual = self.c - self.A.T @ y - z[:n]
        dual[self.bounded] += z[n:]
        return self.b - self.A @ x[:n], self.u - x[self.bounded] - x[n:], dual

    def size(self, point: Point) -> Scalar:
        return 1 + min(self.bound_size, cast(Scalar, point.x[: self.n].max()))

    def distance(self, point: Point, residuals: tuple[Array, Array, Array]) -> Scalar:
        (x, y, z), (rb, ru, rc), dot = point, residuals, self.field.dot
        gap = dot(x, z) + dot(abs(y), abs(rb)) + abs(dot(x[: self.n], rc)) + dot(z[self.n :], abs(ru))
        return max(
            max(_largest(rb), _largest(ru)) / self.size(point),
            _largest(rc) / self.cost_size,
            gap / (1 + abs(dot(self.c, x[: self.n]) + self.constant)),
        )

    def detect_no_optimum(self, point: Point, residuals: tuple[Array, Array, Array]) -> None:
        """A diverging iterate comes ever closer to a Farkas vector or a ray."""
        (x, y, z), (rb, ru, rc), dot, n = point, residuals, self.field.dot, self.n
        margin = min(self.tolerance, self.field.number(mpq(1, 10**9)))
        dual_growth, primal_fall = dot(self.b, y) - dot(self.u, z[n:]), -dot(self.c, x[:n])
        if dual_growth * margin > self.cost_size and dual_growth * margin > _largest(self.c - rc) * (
            1 + self.bound_size
        ):
            raise Stop("infeasible", "the dual iterates approach a Farkas vector")
        room = primal_fall * margin / self.cost_size - 1 - self.bound_size
        if room > 0 and room > _largest(rb) + _largest(ru):
            feasible = max(_largest(rb), _largest(ru)) <= margin * _largest(x)
            raise Stop("unbounded" if feasible else "no_optimum", "the iterates approach an improving ray")

    def step(self, point: Point, residuals: tuple[Array, Array, Array]) -> Point:
        (x, y, z), field, dot = point, self.field, self.field.dot
        newton = self._newton(point, residuals)
        mu = dot(x, z) / len(x)
        dx, _, dz = newton(-z)
        primal, dual = _longest(x, dx, field), _longest(z, dz, field)
        predicted = dot(x + dx * primal, z + dz * dual) / len(x)
        sigma = (predicted / mu) ** 3
        dx, dy, dz = newton((-(dx * dz) + sigma * mu) / x - z)
        # Near the end the predictor is nearly exact, and stopping ever closer to the boundary gains many digits.
        damping = 1 - max(
            min(abs(predicted / mu), field.number(mpq(1, 10))) / 10,
            field.number(power_of_two(-(self.working_bits // 4))),
        )
        primal, dual = _longest(x, dx, field, damping), _longest(z, dz, field, damping)
        return self._tame_free_variables(Point(*map(self.shortened, (x + dx * primal, y + dy * dual, z + dz * dual))))

    def _newton(self, point: Point, residuals: tuple[Array, Array, Array]) -> Callable[[Array], Point]:
        """Factor once. The result maps t to the direction with dz + (z/x) dx = t."""
        (x, _, z), (rb, ru, rc), A, U, n = point, residuals, self.A, self.bounded, self.n
        ratio = self.shortened(z / x)
        inverse = ratio[:n].copy()
        inverse[U] += ratio[n:]
        theta = self.shortened(1 / (inverse + self._regularisation(x)))
        solve = A.normal_solver(theta, guarded=True)
        enough = max(_largest(rb), self.tolerance * self.size(point) / 1000) / 1000
        fixed = rc.copy()
        fixed[U] -= ratio[n:] * ru

        def direction(target: Array) -> Point:
            r = target[:n] - fixed
            r[U] -= target[n:]
            dx, dy = self._refined(solve, theta, self.shortened(theta * r), rb, enough)
            dx = np.concatenate([dx, ru - dx[U]])
            return Point(*map(self.shortened, (dx, dy, target - ratio * dx)))

        return direction

    def _regularisation(self, x: Array) -> Array:
        """A floor under z/x, at the level of rounding, which keeps the normal equations from overflowing."""
        level = self.epsilon * self.scaled_cost_size / (1 + (x[: self.n] / self.scale).max())
        return np.asarray(self.inverse_square_scale * level)

    def shortened(self, values: Array) -> Array:
        """Exact numbers cut to many more bits than the tolerance needs; the method survives any such rounding."""
        if self.field.bits is not None:
            return values
        exact = self.field.exact_vector(values)
        return self.field.bare_array([mpq(to_mpfr(value, self.working_bits)) for value in exact])

    def _refined(self, solve: LinearMap, theta: Array, dx: Array, rb: Array, enough: Scalar) -> tuple[Array, Array]:
        """Add theta A'dy to dx so that A dx = rb: conjugate gradients, preconditioned by the factorisation."""
        A, dot = self.A, self.field.dot
        dy = solve(rb - A @ dx)
        dx = dx + theta * (A.T @ dy)
        residual = rb - A @ dx
        best, search, previous = (_largest(residual), dx, dy), None, self.one
        for _ in range(self.refinements):
            if best[0] <= enough:
                break
            solved = solve(residual)
            product = dot(residual, solved)
            search = solved if search is None else solved + search * (product / previous)
            lifted = A.T @ search
            curvature, previous = dot(lifted, theta * lifted), product
            if not (product > 0 and curvature > 0):
                break
            dx, dy = dx + theta * lifted * (product / curvature), dy + search * (product / curvature)
            residual = rb - A @ dx
            best = min(best, (_largest(residual), dx, dy), key=lambda attempt: attempt[0])
        return best[1:]

    def _tame_free_variables(self, point: Point) -> Point:
        """The halves of a free variable grow together without limit, unless their common part is cut."""
        x, plus, minus = point.x, self.free, self.free + 1
        common = np.minimum(x[plus], x[minus])
        kept = np.minimum(common, 10 * (abs(x[plus] - x[minus]) + self.scale[plus]))
        for half in (plus, minus):
            x[half] = x[half] - common + kept
        return point


def _longest(values: Array, change: Array, field: Field, share: Scalar | int = 1) -> Scalar:
    """This share of the way to the boundary, or a full step if that is shorter."""
    falling = change < field.number(0)
    rate = -(change[falling] / values[falling]).min() / share if falling.any() else 0
    return 1 / max(rate, field.number(1))
