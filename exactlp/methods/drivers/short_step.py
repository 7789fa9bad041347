"""Runs of the short-step method: on an artificial pair, and through that on any LP."""

from collections.abc import Iterator
from dataclasses import dataclass

from gmpy2 import mpq

from exactlp.base.errors import Breakdown, InputError
from exactlp.base.rationals import ONE, magnitude, max_norm, power_of_two
from exactlp.fields import Field
from exactlp.fields.arrays import Array, Scalar
from exactlp.fields.mixed import mixed_matrix
from exactlp.methods import short_step as steps
from exactlp.methods.drivers.shortening import FeasibleRounding, finer_grids, on_grid
from exactlp.methods.iterate import FAR, Estimate, LinearSystem, Stop, require_exact_room
from exactlp.methods.short_step import THETA, Point
from exactlp.problems.big_m import ArtificialPair, centred_start
from exactlp.problems.program import LinearProgram
from exactlp.problems.standard_form import StandardForm, to_standard_form

_STARTS = 4
_GROWTH = 256
_PATIENCE = 100
_DRIFT = 1 << 16
"""At a feasible point the duality gap is x.z. Once it is so many times that, further steps gain nothing."""


@dataclass(frozen=True)
class PathPoint:
    """One iterate on a standard form, with the direction that led to it (None at a start)."""

    k: int
    pair: ArtificialPair
    theta: mpq
    sigma: Scalar
    x: Array
    y: Array
    z: Array
    step: Point | None = None
    """In an exact field the iterate is a shortened copy of where this direction lands."""


def iterates(
    field: Field, pair: ArtificialPair, k: int = 0, factor: Field | None = None, refine: int = 0
) -> Iterator[PathPoint]:
    """Full Newton steps from the pair's point, for as long as they stay in N2(theta)."""
    A, theta = mixed_matrix(field, pair.A, factor, refine), field.number(THETA)
    sigma = steps.centring(field, len(pair.x), theta)
    rounding = FeasibleRounding(pair.A, pair.b) if field.bits is None else None
    x, y, z = map(field.bare_array, (pair.x, pair.y, pair.z))
    yield PathPoint(k, pair, THETA, sigma, x, y, z)
    while True:
        direction = dx, dy, dz = steps.newton_direction(field, A, x, z, sigma)
        x, y, z, k = x + dx, y + dy, z + dz, k + 1
        if rounding is not None:
            x, y, z = _shortened(field, pair, rounding, Point(x, y, z))
        yield PathPoint(k, pair, THETA, sigma, x, y, z, direction)
        if not steps.in_neighbourhood(field, x, z, theta):
            raise Breakdown(f"step {k} left the neighbourhood of the central path")


def _shortened(field: Field, pair: ArtificialPair, rounding: FeasibleRounding, point: Point) -> Point:
    x, y, z = map(field.exact_vector, point)
    for unit in finer_grids([abs(value) for value in x + z if value]):
        short_y = on_grid(y, unit)
        short_z = [cost - price for cost, price in zip(pair.c, pair.A.transposed_times(short_y), strict=True)]
        short = Point(*map(field.bare_array, (rounding(x, unit), short_y, short_z)))
        change = abs(field.exact(field.dot(short.x, short.z) / field.dot(point.x, point.z)) - 1)
        if change < mpq(1, 2**20) and steps.in_neighbourhood(field, short.x, short.z, field.number(THETA)):
            return short
    return point


@dataclass(frozen=True)
class ShortStepIterate(PathPoint):
    """An iterate on the artificial pair of a general LP."""

    distance: mpq | float = FAR
    source: tuple[StandardForm, Field] | None = None

    @property
    def is_start(self) -> bool:
        return self.step is None

    def estimate(self) -> Estimate:
        assert self.source
        form, field = self.source
        return Estimate(*form.restore(field.exact_vector(self.x), field.exact_vector(self.y)))

    def system(self) -> LinearSystem:
        assert self.source
        x, z = map(self.source[1].exact_vector, (self.x, self.z))
        return LinearSystem(self.pair.A, [u / v for u, v in zip(x, z, strict=True)])


def short_step(
    problem: LinearProgram,
    field: Field,
    tolerance: mpq,
    *,
    rho: mpq | None = None,
    factor: Field | None = None,
    refine: int = 0,
) -> Iterator[ShortStepIterate]:
    """Follow the central path from the centred start of size rho, and start again from further out if needed."""
    if rho is not None and rho <= 0:
        raise InputError("short-step needs rho > 0")
    form = to_standard_form(problem)
    require_exact_room(form.A.height + 1, field)
    rho = rho or power_of_two(magnitude(max_norm([ONE, *form.b, *form.c])) + 2)
    k, settled = 0, max(tolerance, mpq(1, 10**8))
    for _ in range(_STARTS):
        pair = centred_start(form.A, form.b, form.c, rho)
        b, c = field.bare_array(pair.b), field.bare_array(pair.c)
        least, least_at = FAR, k
        for point in iterates(field, pair, k, factor, refine):
            k, x, z = point.k, point.x, point.z
            primal, dual, product = (field.exact(field.dot(u, v)) for u, v in ((c, x), (b, point.y), (x, z)))
            gap = abs(product) / (1 + abs(primal + form.constant))
            # Both artificial variables start at 1 and their partners at rho^2. They must end the smaller.
            artificial = any(field.exact(u) * rho**2 > field.exact(v) for u, v in ((x[-2], z[-2]), (z[-1], x[-1])))
            distance = max(gap, rho * abs(field.exact(x[-2])), rho * abs(field.exact(z[-1])))
            yield ShortStepIterate(**vars(point), distance=distance, source=(form, field))
            drifted = abs(primal - dual) > _DRIFT * abs(product)
            if artificial and (drifted or gap <= (settled if distance > tolerance else settled * tolerance)):
                break
            least, least_at = min((least, least_at), (product, k))
            if k - least_at >= _PATIENCE:
                raise Stop("precision_exhausted", f"since step {least_at} rounding has kept x.z from falling")
            if drifted:
                raise Stop("precision_exhausted", f"by step {k} rounding has made the iterates infeasible")
        rho *= _GROWTH
    raise Stop("no_optimum", f"the artificial variables survived {_STARTS} starts: the LP appears to have no optimum")
