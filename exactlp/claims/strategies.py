"""Where instances come from: numbers, vectors and matrices, of many scales and near their boundaries."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import Any, NamedTuple

from flint import fmpq
from hypothesis import strategies as st

from exactlp.base.errors import InputError
from exactlp.claims.arrays import wrap
from exactlp.claims.real import Real, real
from exactlp.claims.tape import Draw

_DEPTHS = (1, 2, 3, 6, 12, 20, 32, 45)
_SCALES = (0,) * 8 + (1, -1, 3, -3, 6, -6, 12, -12)


class Interval(NamedTuple):
    """The values of a scalar strategy; None is an infinite end."""

    low: fmpq | None
    high: fmpq | None
    low_open: bool = False
    high_open: bool = False
    whole: bool = False


@dataclass(frozen=True, eq=False)
class Strategy:
    build: Callable[[Draw], Any]
    interval: Interval | None = None
    """Set only if the strategy stands for exactly this interval, so that the prover may take it over."""

    def map(self, function: Callable[[Any], Any]) -> "Strategy":
        return Strategy(lambda draw: function(draw(self)))

    def for_hypothesis(self) -> st.SearchStrategy[Any]:
        """For use with Hypothesis's own `given`."""
        return st.builds(lambda data, seed: Draw(data=data, seed=seed)(self), st.data(), st.integers(0, 2**32))


def composite(function: Callable[..., Any]) -> Callable[..., Strategy]:
    """Turn `function(draw, ...)` into a maker of strategies, as Hypothesis's `composite` does."""

    @wraps(function)
    def maker(*args: Any, **kwargs: Any) -> Strategy:
        return Strategy(lambda draw: function(draw, *args, **kwargs))

    return maker


def rational(value: Any) -> fmpq:
    number = real(value)
    if number.q is None:
        raise InputError(f"a strategy needs rational limits, not {number}")
    return number.q


def _interval(low: Any, high: Any, open: bool | str, whole: bool = False) -> Interval:
    if open not in (False, True, "low", "high"):
        raise InputError(f'open is False, True, "low" or "high", not {open!r}')
    first, last = (None if end is None else rational(end) for end in (low, high))
    if first is not None and last is not None and (first > last or (open and first == last)):
        raise InputError(f"no number lies between {low} and {high}")
    return Interval(first, last, open in (True, "low"), open in (True, "high"), whole)


def _shared(draw: Draw, name: Any, build: Callable[[], Any]) -> Any:
    """One value for the whole instance, whichever argument asks first."""
    if name not in draw.shared:
        scope, draw.scope = draw.scope, f"shared {len(draw.shared)}"
        draw.shared[name] = None
        draw.shared[name], draw.scope = build(), scope
    return draw.shared[name]


def _numbers(draw: Draw, count: int, interval: Interval) -> list[fmpq]:
    low, high = interval.low, interval.high
    if low is None or high is None:
        exponent = _shared(draw, "scale", lambda: draw.choice(_SCALES)) + draw.choice((0,) * 12 + (1, -1, 4, -4))
        scale = fmpq(10) ** exponent
        if low is None and high is None:
            return [t * scale for t in draw.knobs(count)]
        steps = _fractions(draw, count, interval.high_open if low is None else interval.low_open, False)
        return [high - 2 * u * scale if low is None else low + 2 * u * scale for u in steps]
    return [low + (high - low) * u for u in _fractions(draw, count, interval.low_open, interval.high_open)]


def _fractions(draw: Draw, count: int, low_open: bool, high_open: bool) -> list[fmpq]:
    """Numbers in [0, 1]. Half of the time some of them crowd an end or the middle, down to 1e-45."""
    target = draw.choice((None, None, None, None, None, 0, 0, 1, 1, fmpq(1, 2)))
    zoom = fmpq(1, 10 ** draw.choice(_DEPTHS))
    crowded = count if count < 2 else draw.integer(1, count)
    result = []
    for index, t in enumerate(draw.knobs(count)):
        u = (1 + t) / 2
        if (u == 0 and low_open) or (u == 1 and high_open):
            u = abs(u - zoom / 10)
        result.append(u if target is None or index >= crowded else target + (u - target) * zoom)
    return result


def reals(low: Any = None, high: Any = None, *, open: bool | str = False) -> Strategy:
    """Rationals from low to high. `open` leaves out both ends, or the "low" or the "high" one."""
    interval = _interval(low, high, open)
    return Strategy(lambda draw: Real(_numbers(draw, 1, interval)[0]), interval)


def integers(low: Any = None, high: Any = None) -> Strategy:
    """Whole numbers from low to high, both included; None is no limit."""
    interval = _interval(low, high, False, whole=True)
    first, last = (None if end is None else int(Real(end)) for end in interval[:2])

    def build(draw: Draw) -> Real:
        if first is not None and last is not None:
            return real(draw.integer(first, last))
        size = draw.integer(0, 10 ** draw.choice((1, 1, 2, 2, 3, 4, 6, 12)))
        return real(
            first + size if first is not None else last - size if last is not None else size * draw.choice((1, -1))
        )

    return Strategy(build, interval)


def dimensions(low: int = 2, high: int = 24) -> Strategy:
    """A size that is drawn once for each instance, so that everything built on it agrees."""
    if not 0 <= low <= high:
        raise InputError(f"no dimension lies between {low} and {high}")
    identity = object()
    return Strategy(lambda draw: _shared(draw, identity, lambda: real(draw.integer(low, high))))


DIMENSION = dimensions()


def vectors(n: Any = DIMENSION, low: Any = None, high: Any = None, *, open: bool | str = False) -> Strategy:
    """Vectors of size n with entries as in `reals`. Vectors of the default size, 2 to 24, all agree."""
    interval = _interval(low, high, open)
    return Strategy(lambda draw: wrap(_numbers(draw, int(draw(n)), interval)))


def matrices(
    m: Any = DIMENSION, n: Any = DIMENSION, low: Any = None, high: Any = None, *, open: bool | str = False
) -> Strategy:
    """Matrices of m rows and n columns with entries as in `reals`."""
    interval = _interval(low, high, open)

    def build(draw: Draw) -> Any:
        height, width = int(draw(m)), int(draw(n))
        return wrap(_numbers(draw, height * width, interval), height, width)

    return Strategy(build)
