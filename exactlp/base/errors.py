"""The errors that exactlp raises on purpose."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. The message is one line and names the cause."""


class InputWarning(UserWarning):
    """Input that other programs may read differently."""


class Breakdown(ArithmeticError):
    """A field cannot carry out an operation: a singular matrix, an overflow, a negative radicand."""


class Overflow(Breakdown):
    """A number has passed the range of a format."""


class Undecided(ArithmeticError):
    """Intervals overlap, so a comparison has no answer at this precision."""


def unknown_name(kind: str, name: str, known: Iterable[str], most: int = 8) -> InputError:
    choices = list(known)
    nearest = difflib.get_close_matches(name.lower(), choices, n=1, cutoff=0)
    hint = f"; did you mean {nearest[0]!r}?" if nearest else ""
    listing = f" (one of: {', '.join(choices)})" if 1 < len(choices) <= most else ""
    return InputError(f"unknown {kind} {quoted(name)}{hint}{listing}")


def printable(text: str) -> str:
    """With control characters spelt out, so that a name cannot steer a terminal or break a line."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def quoted(text: str) -> str:
    """A piece of input, made safe and short enough for a one-line message."""
    return repr(text if len(text) <= 40 else text[:37] + "...")
