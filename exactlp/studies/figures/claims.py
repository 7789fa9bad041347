"""How sharp the claims are, and which proof uses which."""

from collections import Counter
from collections.abc import Sequence
from statistics import fmean

from exactlp.claims.proof.record import Proof
from exactlp.claims.report import Report
from exactlp.studies.figures.style import COLOURS, literal, panels
from exactlp.studies.report import Picture

_MOST_BARS = 60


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


def citation_graph(proofs: Sequence[Proof]) -> Picture:
    """Each claim stands below all that it cites. `proofs` lists each after those."""
    used = {lemma.id for proof in proofs for lemma in proof.cited}
    linked = [proof for proof in proofs if proof.cited or proof.id in used]
    depth: dict[str, int] = {}
    for proof in linked:
        depth[proof.id] = 1 + max((depth.get(lemma.id, 0) for lemma in proof.cited), default=-1)
    for proof in reversed(linked):  # a lemma stands just above its first use
        uses = [depth[other.id] for other in linked if any(lemma.id == proof.id for lemma in other.cited)]
        depth[proof.id] = min(uses, default=depth[proof.id] + 1) - 1
    rows = [[proof for proof in linked if depth[proof.id] == level] for level in range(max(depth.values()) + 1)]
    widest, across = max(map(len, rows)), dict[str, float]()
    for sweep in range(5):  # order each row by where its neighbours stand
        for row in rows[:: -1 if sweep % 2 else 1]:
            near = {
                proof.id: [across[other.id] for other in linked if other.id in across and _touches(proof, other)]
                for proof in row
            }
            row.sort(key=lambda proof: fmean(near[proof.id] or [widest / 2]))
            across |= {proof.id: (k + 0.5) * widest / len(row) for k, proof in enumerate(row)}
    figure, (axes,) = panels(size=(1.5 * widest, 0.75 * len(rows)))
    boxes = {}
    for proof in linked:
        style = {"boxstyle": "round", "facecolor": "#fde0cf" if proof.obstacle else "#dcecf7", "edgecolor": "0.4"}
        place = across[proof.id], -depth[proof.id]
        boxes[proof.id] = axes.text(
            *place, literal(proof.id, 24), ha="center", va="center", fontsize=8, bbox=style, zorder=3
        )
    for proof in linked:
        for lemma in proof.cited:
            ends = {"patchA": boxes[lemma.id].get_bbox_patch(), "patchB": boxes[proof.id].get_bbox_patch()}
            bend = 0.15 * (depth[proof.id] - depth[lemma.id] > 1)
            arrow = {"arrowstyle": "->", "color": "0.45", "linewidth": 0.8, "connectionstyle": f"arc3,rad={bend}"}
            start, end = (boxes[each.id].get_position() for each in (lemma, proof))
            axes.annotate("", end, start, arrowprops=arrow | ends, zorder=4)
    axes.set(xlim=(0, widest), ylim=(0.5 - len(rows), 0.5))
    axes.set_axis_off()
    return Picture(
        "citations", "An arrow leads from a claim to one whose proof cites it. Orange is not proved.", figure
    )


def _touches(one: Proof, other: Proof) -> bool:
    return any(lemma.id == b.id for a, b in ((one, other), (other, one)) for lemma in a.cited)
