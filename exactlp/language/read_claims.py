"""A claim as it is read from its source; or, if it is outside the language, as it is, with the reason."""

import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import cast

from exactlp.language.claim import Body, Claim, Lines, Reading, tightened, tightenings
from exactlp.language.reading.reader import Reader
from exactlp.language.reading.surroundings import translate_ahead
from exactlp.reals.unknowns import Outside


def read(claim: Claim) -> Claim:
    """Afresh, since the names that it takes from outside may have changed."""
    return claim if claim.reading else _Shelf().claim(claim)


def load_sources(claim: Claim) -> None:
    """Parse what reading it will need, and run none of its code. Processes that are forked later then share that."""
    with suppress(Exception):
        translate_ahead([claim], lambda each: (each.function, each.lines) if isinstance(each, Claim) else ())


def as_plain_python(claim: Claim, reason: str) -> Claim:
    """For one that turned out to leave the language as it ran."""
    assert claim.reading
    return replace(claim.reading.written, reading=claim.reading._replace(outside=reason))


class _Shelf:
    """A claim and those that it cites, each read once."""

    def __init__(self) -> None:
        self._claims: dict[Claim, Claim] = {}
        self._lenient = _ClaimReader(self, is_strict=False)

    def claim(self, written: Claim) -> Claim:
        if written.reading:
            return written
        if written not in self._claims:
            reader = _ClaimReader(self, is_strict=True)
            reading = Reading(written, self.claim, reader.argument, reader.numbers, reader.constants)
            self._claims[written] = made = replace(written, reading=reading)
            try:
                made.function = reader.body(written.function)
            except Outside as reason:
                made.reading = reading._replace(outside=str(reason))
            if written.lines and not made.outside:
                made.lines = self._proof(written.lines)
        return self._claims[written]

    def _proof(self, written: Callable[..., Lines]) -> Callable[..., Lines]:
        """It is not trusted, so what the language lacks runs as it is."""
        return cast(Callable[..., Lines], self._lenient.admitted(written))


class _ClaimReader(Reader):
    def __init__(self, shelf: _Shelf, *, is_strict: bool) -> None:
        super().__init__(is_strict=is_strict)
        self._shelf = shelf

    def body(self, function: Body) -> Body:
        if function in tightenings:
            inner, shortfall = tightenings[function]
            return tightened(self.body(inner), shortfall, is_read=True)
        return cast(Body, self.admitted(function))

    def _meaning(self, value: object) -> object:
        if isinstance(value, Claim):
            return self.body(value.function) if self.is_strict else self._shelf.claim(value)
        find_claim: Callable[[str], Claim] = sys.modules["exactlp.claims"].find_claim  # it stands in a higher room
        if self.is_strict and id(value) == id(find_claim):
            return lambda name: self.admitted(find_claim(name))
        return super()._meaning(value)
