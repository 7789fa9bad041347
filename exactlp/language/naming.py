"""What the author called the values in a claim and its proof. Names guide the prover and the reader."""

from collections.abc import Iterable, Iterator
from itertools import count
from typing import NamedTuple

from exactlp.language.claim import Instance
from exactlp.language.symbols.arrays import UnknownArray, UnknownMatrix
from exactlp.logic.terms import Term
from exactlp.statements.vocabulary import Vocabulary, key_of, shapes_in, with_fields


class Name(NamedTuple):
    """What the author called a number, or a vector of this size."""

    text: str
    size: Term | None


def name_all(
    instance: Instance, others: Iterable[tuple[str, object]], taken: set[str]
) -> tuple[dict[Term, Name], Vocabulary]:
    """The first name of each value that is more than a variable. One that is taken gets a number."""
    names, vocabulary = dict[Term, Name](), Vocabulary({}, shapes_in(instance), set(taken))
    for name, value in _flattened([*instance.items(), *others]):
        if name == "_" or (key := key_of(value)) is None:
            continue
        entry, shape = key
        for _ in shape:
            entry = entry.args[0]
        if entry.op in ("symbol", "number") or entry in names or key in vocabulary.names:
            continue
        text = next(each for k in count(1) if (each := f"{name}_{k}" if k > 1 else name) not in taken)
        taken.add(text)
        if entry.loose or not shape:  # a constant vector would lend its name to a number
            vocabulary.names[key] = text
        if not isinstance(value, UnknownMatrix):
            names[entry] = Name(text, shape[0] if entry.loose else None)
    return names, vocabulary


def _flattened(pairs: list[tuple[str, object]]) -> Iterator[tuple[str, object]]:
    """A record of vectors stands for its fields."""
    for name, value in pairs:
        if not isinstance(value, tuple):
            yield name, value
        elif any(isinstance(part, UnknownArray) for part in value):
            fields = ((text.rpartition(".")[2], part) for text, part in with_fields({name: value}) if text != name)
            yield from _flattened([(text, part) for text, part in fields if text != "n"])
