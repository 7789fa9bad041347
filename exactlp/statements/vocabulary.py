"""What things are called."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count, islice

from exactlp.language.symbols.arrays import UnknownArray
from exactlp.language.symbols.numbers import Unknown, to_term
from exactlp.logic.terms import Symbol, Term

Shape = tuple[Term, ...]
Key = tuple[Term, Shape]
"""A number's term, or an array's function of its indices; and its sizes."""
_DERIVED_FIELDS = ("n", "mu", "slack")
"""The properties of the domains' records."""


@dataclass
class Vocabulary:
    names: dict[Key, str] = field(default_factory=dict)
    shapes: dict[Symbol, Shape] = field(default_factory=dict)
    """Of the vectors and matrices among the variables."""
    symbols: set[str] = field(default_factory=set)
    """The names of all the variables."""

    @cached_property
    def _all_names(self) -> set[str]:
        return {*self.names.values(), *self.symbols, *(symbol.name for symbol in self.shapes)}

    def __contains__(self, text: str) -> bool:
        return text in self._all_names

    def spelling(self, symbol: Symbol) -> str:
        """With a number for its primes, which would read as transposes."""
        stem = symbol.name.rstrip("'")
        if stem == symbol.name:
            return stem
        numbered = (f"{stem}_{k}" for k in count(2))
        return next(islice((text for text in numbered if text not in self), len(symbol.name) - len(stem) - 1, None))

    def is_easily_mistaken(self, text: str) -> bool:
        """Whether, set with a subscript, x0 and x_0 could be taken for each other, or x_0 and x_k for entries."""
        arrays = {symbol.name for symbol in self.shapes} | {name for (_, shape), name in self.names.items() if shape}
        if match := re.fullmatch(r"([A-Za-z]+)_?([0-9]+)", text):
            return match[1] in arrays or all(f"{match[1]}{joint}{match[2]}" in self for joint in ("", "_"))
        head, *indices = text.split("_")
        could_be_indices = all(each.isdigit() or each in ("i", "j", "k") or each in self for each in indices)
        return head in arrays and bool(indices) and could_be_indices


def key_of(value: object) -> Key | None:
    """None unless it is a number or an array that depends on variables."""
    if isinstance(value, Unknown):
        return value.term, ()
    if isinstance(value, UnknownArray) and not value.holds_relations():
        return value.function, tuple(map(to_term, value.shape))
    return None


def with_fields(values: Mapping[str, object]) -> Iterator[tuple[str, object]]:
    """Each value, and each field of a record, with the Python that reaches it."""
    yield from values.items()
    for name, value in values.items():
        if isinstance(value, tuple) and hasattr(value, "_fields") and any(map(key_of, value)):
            for attribute in (*value._fields, *_DERIVED_FIELDS):
                if hasattr(type(value), attribute):
                    yield f"{name}.{attribute}", getattr(value, attribute)


def shapes_in(instance: Mapping[str, object]) -> dict[Symbol, Shape]:
    shapes = {}
    for _, value in with_fields(instance):
        if isinstance(value, UnknownArray) and isinstance(head := to_term(value.entry).head, Symbol):
            shapes[head] = tuple(map(to_term, value.shape))
    return shapes


def of_python(variables: Mapping[str, object], shapes: dict[Symbol, Shape]) -> Vocabulary:
    """Of what a function has among its variables."""
    vocabulary, values = Vocabulary({}, shapes), list(with_fields(variables))
    for text, value in values:
        if (key := key_of(value)) and text != "_":
            vocabulary.names.setdefault(key, text)
    for text, value in values:
        for axis, size in enumerate(value.shape if isinstance(value, UnknownArray) and text != "_" else ()):
            vocabulary.names.setdefault((to_term(size), ()), f"{text}.shape[1]" if axis else f"len({text})")
    return vocabulary
