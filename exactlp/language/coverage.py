"""The ways to trace a claim: for any size; or, where its sizes are few and small, entry by entry for each."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import product

from exactlp.language.claim import Claim
from exactlp.language.domains.strategies import Size, Strategy
from exactlp.language.trace import Trace, trace
from exactlp.language.variables import Unknowns, symbol_of
from exactlp.reals.real import Real
from exactlp.reals.unknowns import Opaque

_MOST_SIZES = 8
_MOST_ENTRIES = 24


def fixed_sizes(claim: Claim) -> dict[Size, range] | None:
    """The values of each size strategy, if all are few and small."""
    found: dict[Size, range] = {}
    for size in (size for domain in claim.domains.values() for size in domain.varying_sizes):
        values = size.interval.whole_range if size.is_shared and size.interval else None
        if values is None:
            return None
        found[size] = values
    counts = [
        math.prod(int(size) if isinstance(size, int | Real) else found[size][-1] for size in domain.sizes)
        for domain in claim.domains.values()
        if domain.sizes
    ]
    is_small = sum(counts) <= _MOST_ENTRIES and math.prod(map(len, found.values())) <= _MOST_SIZES
    return found if counts and is_small else None


def ways_to_trace(claim: Claim) -> Iterator[list[Trace] | str]:
    """Traces that together cover the claim, or why there are none."""
    sizes = fixed_sizes(claim)
    unrolled = (
        [dict(zip(sizes, values, strict=True)) for values in product(*sizes.values())] if sizes is not None else []
    )
    groups: list[Sequence[dict[Size, int] | None]] = [[None], unrolled]
    if len(unrolled) == 1:  # one size is quicker to prove entry by entry
        groups.reverse()
    for group in groups:
        try:
            if group:
                yield [trace(claim, None if chosen is None else partial(_chosen_size, chosen)) for chosen in group]
        except Opaque as error:
            yield str(error)


def _chosen_size(chosen: dict[Size, int], size: Size) -> int:
    if not isinstance(size, int | Real) and size not in chosen:
        raise Opaque("its matrix has a number of rows that varies")
    return int(size) if isinstance(size, int | Real) else chosen[size]


def size_ranges(claim: Claim) -> dict[str, range | int]:
    """The values of each size, or its least if it has no upper limit, by its name in a proof."""
    found: dict[str, range | int] = {}
    for strategy, unknown in Unknowns(claim, None).sized:
        if isinstance(strategy, Strategy) and (interval := strategy.interval):
            found[symbol_of(unknown).name] = interval.whole_range or int(interval.low or 0)
    return found
