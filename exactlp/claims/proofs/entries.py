"""A found proof as one line of JSON, for the cache and for saved proofs. An entry is only ever a proposal."""

import json
from contextlib import suppress
from dataclasses import asdict, replace

from exactlp.prover.presenting.record import KeyStep, Line, Proof


def start_of(digest: str) -> str:
    """How the entry begins, so that it is found without reading the others."""
    return json.dumps({"digest": digest})[:-1]


def text_of(proof: Proof) -> str:
    """A line's place is counted among the written lines, so that the entry stays the same when they move."""
    ranks = {place: rank for rank, place in enumerate(proof.source_lines)}
    cases = [
        [asdict(replace(line, scripts=[], source_line=ranks.get(line.source_line or 0))) for line in case]
        for case in proof.cases
    ]
    return json.dumps({"digest": proof.digest, "id": proof.id, "cases": cases, "theorem": proof.theorem})


def restored(text: str, source_lines: list[int]) -> Proof | None:
    """Not yet checked, and with no scripts. Its lines stand at these places in the file now. None if it is damaged."""
    with suppress(ValueError, LookupError, TypeError, RecursionError):
        stored = json.loads(text)
        cases = [[_line(Line(**line), source_lines) for line in case] for case in stored["cases"]]
        return Proof(cases=cases, theorem=str(stored["theorem"]))
    return None


def _line(stored: Line, source_lines: list[int]) -> Line:
    key_steps = [KeyStep(*each) for each in stored.key_steps]
    words = [stored.kind, stored.text, stored.latex, stored.remark, stored.cites or "", *stored.rules, *stored.advice]
    words += [word for each in key_steps for word in each]
    numbers = [*stored.uses, *stored.steps, *stored.definitions]
    is_typed = all(isinstance(word, str) for word in words) and all(isinstance(number, int) for number in numbers)
    if not is_typed or stored.status not in ("given", "proved"):
        raise ValueError
    place = None if stored.source_line is None else source_lines[stored.source_line]
    return replace(stored, source_line=place, key_steps=key_steps, scripts=[])
