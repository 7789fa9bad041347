"""A proof for a terminal, and its steps as SMT-LIB for another solver."""

from collections.abc import Iterator

from exactlp.prover.presenting.layout import Item, laid_out
from exactlp.prover.presenting.record import Proof


def as_text(proof: Proof) -> Iterator[tuple[str, str]]:
    """A label and a text for each line."""
    layout = laid_out(proof)
    yield "", "Claim." if proof.obstacle else "Theorem."
    yield from map(_as_row, layout.theorem)
    yield "", "Proof."
    yield from map(_as_row, layout.proof)
    yield "", layout.ending


def _as_row(item: Item) -> tuple[str, str]:
    joint = "; " if item.words == "For all" else " and "
    text = " ".join(filter(None, [item.words, joint.join(formula.text for formula in item.formulas)]))
    return f"{f'({item.number})' if item.number else '':>5} ", f"{text}   [{item.reason}]" if item.reason else text


def scripts(proof: Proof) -> Iterator[tuple[str, str, str]]:
    """For each step that z3 decided: a name, the line that it serves, and its declarations and assertions."""
    for c, case in enumerate(proof.cases, 1):
        for number, line in enumerate(case, 1):
            for k, script in enumerate(line.scripts, 1):
                yield f"{c}-{number:03}-{k}", f"{proof.id}, case {c}, line {number}: {line.text}", script
