"""The panels of one run's trace."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from matplotlib.axes import Axes

from exactlp.fields import Field
from exactlp.studies.figures.style import BOUND, exponent, literal, panels, powers_of_ten, series, whole_numbers
from exactlp.studies.report import Picture

if TYPE_CHECKING:
    from exactlp.studies.trace import StepRow

_SMALLEST_SHARE, _LARGEST_SHARE = 1e-6, 1e3


def trace_picture(
    rows: Sequence["StepRow"], margins: Mapping[str, Mapping[int, float]], failure: tuple[int, str] | None, field: Field
) -> Picture:
    steps = [row["step"] for row in rows]
    conditions = [exponent(row["condition"]) for row in rows]
    margins = {name: found for name, found in margins.items() if found}
    has_conditions = not all(map(math.isnan, conditions))
    figure, axes = panels(1 + has_conditions + bool(margins), 1, (8.5, 2.3), shares="x")
    measures = {
        "error": [row["error"] for row in rows],
        "primal residual": [row["primal_residual"] for row in rows],
        "dual residual": [row["dual_residual"] for row in rows],
        "gap": [row["gap"] for row in rows],
    }
    for index, (label, values) in enumerate(measures.items()):
        _curve(axes[0], steps, list(map(exponent, values)), label if any(values) else f"{label}: none", index)
    axes[0].set_ylabel("distance from optimal")
    if has_conditions:
        _curve(axes[1], steps, conditions, "of the linear system", 0)
        if field.bits:
            axes[1].axhline(-math.log10(2) * (1 - field.bits), label=f"1/epsilon of {literal(field.name)}", **BOUND)
        axes[1].set_ylabel("condition number")
    if margins:
        for index, (name, found) in enumerate(margins.items()):
            shares = [math.log10(min(max(share, _SMALLEST_SHARE), _LARGEST_SHARE)) for share in found.values()]
            _curve(axes[-1], list(found), shares, literal(name), index)
        axes[-1].axhline(0, label="the bound", **BOUND)
        axes[-1].set_ylabel("share of the bound used")
    for each in axes:
        if failure:
            note = f"step {failure[0]}: {literal(failure[1])} fails" if each is axes[0] else None
            each.axvline(failure[0], color="#b00020", linewidth=1.5, label=note)
            each.axvspan(failure[0], max(failure[0], steps[-1]), color="#b00020", alpha=0.06, linewidth=0)
        powers_of_ten(each.yaxis)
        each.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize=9)
    whole_numbers(axes[-1].xaxis)
    axes[-1].set_xlabel("step")
    caption = "The run, step by step. A curve breaks where its value is exactly zero."
    caption += " A lemma fails above its bound; shares are cut off at 1e-6 and 1e3." if margins else ""
    return Picture("trace", caption + (" In the shade the run has left the theory." if failure else ""), figure)


def _curve(axes: Axes, steps: list[int], values: list[float], label: str, index: int) -> None:
    axes.plot(steps, values, label=label, markevery=max(1, len(steps) // 15), **series(index))
