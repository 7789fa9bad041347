"""An instance as JSON and as text."""

from itertools import groupby
from typing import Any

import numpy as np

from exactlp.language.symbols.numbers import to_term
from exactlp.notation.printing import printed
from exactlp.notation.recognising import Recogniser
from exactlp.reals.real import Real
from exactlp.statements.vocabulary import Vocabulary

_LONGEST_RUN = 6
_WIDEST_NUMBER = 20_000
"""A longer expression is given by its first digits."""


def to_json(value: object) -> Any:
    """Numbers are exact strings."""
    if isinstance(value, dict):
        return {str(name): to_json(item) for name, item in value.items() if item is not None}
    if hasattr(value, "_asdict"):
        return to_json(value._asdict())
    if isinstance(value, np.ndarray | list | tuple):
        return [to_json(item) for item in value]
    if not isinstance(value, Real):
        return str(value)
    if value.op == "root":
        return f"root {value.data.index + 1} of {value.data.polynomial}"
    if value.q is not None:
        return str(value.q)
    formula = Recogniser(Vocabulary(), abbreviates=False)(to_term(value))
    return printed(formula, "text") if formula.width <= _WIDEST_NUMBER else repr(value)


def is_rational(instance: object) -> bool:
    return "sqrt" not in str(to_json(instance))


def describe(instance: dict[str, object]) -> str:
    return ", ".join(f"{name} = {_text(value)}" for name, value in instance.items())


def _text(value: object) -> str:
    """A long run of equal entries is counted."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{name}: {_text(item)}" for name, item in value.items()) + "}"
    if not isinstance(value, list):
        return str(value)
    runs = [(text, len(list(group))) for text, group in groupby(map(_text, value))]
    parts = (f"{text} ({count} times)" if count > _LONGEST_RUN else ", ".join([text] * count) for text, count in runs)
    return f"[{', '.join(parts)}]"
