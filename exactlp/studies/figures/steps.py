"""Error against step: a panel for each problem and method, and a curve for each field."""

import math

from matplotlib.figure import Figure

from exactlp.studies.figures.scale import Scale
from exactlp.studies.figures.style import (
    by_method,
    fields_by_bits,
    grouped,
    legend,
    literal,
    needs_stretching,
    panels,
    series,
    some_of,
    whole_numbers,
)
from exactlp.studies.rows import Row
from exactlp.studies.tables import short_names


def error_against_step(rows: list[Row]) -> Figure:
    followed = [row for row in rows if row["errors_by_step"]]
    fields = list(some_of({name: [] for name in fields_by_bits(followed)[0]}))
    problems = short_names(row["problem"] for row in rows)
    groups = some_of(
        {
            f"{literal(method, 32)}\n{literal(problem, 32)}" + " (objective)" * (runs[0]["unique"] is False): runs
            for method, its in by_method([row for row in followed if row["field"] in fields], rows).items()
            for problem, runs in grouped(its, lambda row: problems[row["problem"]]).items()
        }
    )
    errors = [error for runs in groups.values() for row in runs for _, error in row["errors_by_step"] or ()]
    scale = Scale(errors, needs_stretching(followed))
    figure, axes = panels(len(groups), size=(3.4, 3.2), shares="y")
    for each, (title, runs) in zip(axes, groups.items(), strict=True):
        for row in sorted(runs, key=lambda row: fields.index(str(row["field"]))):
            place, course = fields.index(str(row["field"])), row["errors_by_step"] or []
            steps, heights = (
                [step for step, _ in course],
                [scale.height(error) if error else math.nan for _, error in course],
            )
            label = literal(str(row["field"])) + " (a leak)" * bool(row["leak"])
            faint = 0.3 if row["leak"] else 1
            if zeros := [step for step, error in course if not error]:  # a line to each would hide the others
                each.plot(zeros, [scale.height(0)] * len(zeros), "|", color=series(place)["color"], alpha=faint)
            # The narrow fields lie on top, since each follows the wider ones until it stops.
            each.plot(steps, heights, label=label, markevery=[-1], alpha=faint, zorder=20 - place, **series(place))
        each.set_title(title, fontsize=10)
        scale.label(each)
        whole_numbers(each.xaxis)
    figure.supxlabel("step", fontsize=11)
    figure.supylabel(scale.title, fontsize=11)
    legend(figure, 5)
    return figure
