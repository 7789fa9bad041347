"""An instance as JSON and as text."""

from itertools import groupby
from typing import Any

import numpy as np

from exactlp.claims.exact.real import Real
from exactlp.claims.proof.notation import Notation
from exactlp.claims.symbols.numbers import to_term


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
    return str(value.q) if value.q is not None else Notation({})(to_term(value)).text


def describe(instance: dict[str, object]) -> str:
    return ", ".join(f"{name} = {_text(value)}" for name, value in instance.items())


def _text(value: object) -> str:
    """A long run of equal entries is counted."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{name}: {_text(item)}" for name, item in value.items()) + "}"
    if not isinstance(value, list):
        return str(value)
    runs = [(text, len(list(group))) for text, group in groupby(map(_text, value))]
    return (
        "["
        + ", ".join(f"{text} ({count} times)" if count > 6 else ", ".join([text] * count) for text, count in runs)
        + "]"
    )
