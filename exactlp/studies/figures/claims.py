"""How sharp the claims are, and which proof uses which."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

from matplotlib.patches import Rectangle

from exactlp.claims.report import Report
from exactlp.prover.presenting.record import Proof
from exactlp.studies.figures.style import COLOURS, literal, panels
from exactlp.studies.report import Picture

_MOST_BARS = 60
_COLUMN_INCHES, _ROW_INCHES = 1.9, 0.32
_HALF_BOX = 0.34
"""Of the width of a column."""
_SWEEPS = 9


def claim_bars(reports: Sequence[Report]) -> Picture:
    """Sharpness where it was measured, or else the instances behind each verdict."""
    key, bars = "sharpness", {each.id: each.sharpness for each in reports if each.sharpness is not None}
    if not bars and len(reports) <= _MOST_BARS:
        key, bars = "instances", {each.id: each.instances for each in reports}
    elif not bars:
        key, bars = "claims", dict(Counter(str(each.verdict) for each in reports))
    shown = sorted(bars, key=bars.__getitem__)[:_MOST_BARS]
    figure, (axes,) = panels(size=(6, 0.19 * len(shown)))
    axes.barh(range(len(shown)), [bars[name] for name in shown], color=COLOURS[0])
    axes.set_yticks(range(len(shown)), map(literal, shown), fontsize=8)
    label = "the largest ratio of the two sides that was found" if key == "sharpness" else f"number of {key}"
    axes.set(xlabel=label, ylim=(-1, len(shown)))
    return Picture(key, label.capitalize() + ".", figure)


class _Slot(NamedTuple):
    """A place in a column: a claim's box, or where its arrows pass on their way to a later column."""

    id: str
    column: int


def citation_graph(proofs: Sequence[Proof]) -> Picture:
    """Each claim stands to the right of all that it cites. `proofs` lists each after those.

    An arrow runs only between two columns, or through a slot of its own, so that it crosses no box.
    """
    column_of = _columns(proofs)
    links = _links(proofs, column_of)
    heights = _heights(links)
    columns, rows = max(column_of.values()) + 1, max(heights.values()) + 1
    figure, (axes,) = panels(size=(_COLUMN_INCHES * columns, _ROW_INCHES * rows))
    for proof in (each for each in proofs if each.id in column_of):
        x, y = column_of[proof.id], heights[_Slot(proof.id, column_of[proof.id])]
        colour = "#fde0cf" if proof.obstacle else "#dcecf7"
        axes.add_patch(Rectangle((x - _HALF_BOX, y - 0.35), 2 * _HALF_BOX, 0.7, facecolor=colour, edgecolor="0.4"))
        axes.text(x, y, literal(proof.id, 22), ha="center", va="center", fontsize=7)
    for start, end in links:
        is_passing = end.column != column_of[end.id]
        ends = (start.column + _HALF_BOX, heights[start]), (end.column - _HALF_BOX, heights[end])
        style = {
            "arrowstyle": "-" if is_passing else "->",
            "color": "0.45",
            "linewidth": 0.8,
            "shrinkA": 0,
            "shrinkB": 0,
        }
        axes.annotate("", ends[1], ends[0], arrowprops=style)
        if is_passing:
            axes.hlines(heights[end], end.column - _HALF_BOX, end.column + _HALF_BOX, color="0.45", linewidth=0.8)
    axes.set(xlim=(-0.5, columns - 0.5), ylim=(rows - 0.5, -0.5))
    axes.set_axis_off()
    caption = "An arrow leads from a claim to one whose proof cites it. Orange is not proved."
    return Picture("citations", caption, figure)


def _columns(proofs: Sequence[Proof]) -> dict[str, int]:
    """Of the claims that cite or are cited. A lemma stands just before its first use."""
    cited = {lemma.id for proof in proofs for lemma in proof.cited}
    linked = [proof for proof in proofs if proof.cited or proof.id in cited]
    columns: dict[str, int] = {}
    for proof in linked:
        columns[proof.id] = 1 + max((columns.get(lemma.id, 0) for lemma in proof.cited), default=-1)
    for proof in reversed(linked):
        uses = [columns[other.id] for other in linked if any(lemma.id == proof.id for lemma in other.cited)]
        columns[proof.id] = min(uses, default=columns[proof.id] + 1) - 1
    return columns


def _links(proofs: Sequence[Proof], columns: dict[str, int]) -> list[tuple[_Slot, _Slot]]:
    """Each joins slots in neighbouring columns."""
    links: list[tuple[_Slot, _Slot]] = []
    for proof in proofs:
        for lemma in proof.cited:
            passing = [_Slot(lemma.id, column) for column in range(columns[lemma.id], columns[proof.id])]
            links += pairwise([*passing, _Slot(proof.id, columns[proof.id])])
    return list(dict.fromkeys(links))


def _heights(links: list[tuple[_Slot, _Slot]]) -> dict[_Slot, float]:
    """Each column is ordered by where its slots' neighbours stand, so that few arrows cross."""
    neighbours: dict[_Slot, list[_Slot]] = {}
    for start, end in links:
        neighbours.setdefault(start, []).append(end)
        neighbours.setdefault(end, []).append(start)
    columns = [[slot for slot in neighbours if slot.column == k] for k in sorted({slot.column for slot in neighbours})]
    tallest, heights = max(map(len, columns)), dict[_Slot, float]()
    for sweep in range(_SWEEPS):
        for column in reversed(columns) if sweep % 2 else columns:
            column.sort(key=lambda slot: fmean([heights[each] for each in neighbours[slot] if each in heights] or [0]))
            heights |= {slot: (k + 0.5) * tallest / len(column) - 0.5 for k, slot in enumerate(column)}
    return heights
