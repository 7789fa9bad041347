"""Heat maps over problems and fields."""

import math

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from exactlp.studies.figures.style import fields_by_bits, grouped, label_problems, literal, panels, some_of
from exactlp.studies.rows import Row
from exactlp.studies.tables import cell_text


def digits_map(rows: list[Row]) -> Figure:
    methods = some_of(grouped(rows, lambda row: row["method"]))
    problems, (fields, by_name) = list(dict.fromkeys(row["problem"] for row in rows)), fields_by_bits(rows)
    is_written = len(problems) <= 20 and len(fields) <= 16
    width = max(4.2, 0.42 * len(problems) * is_written + 1 + by_name)
    figure, axes = panels(
        len(methods), 2 if width < 7.5 else 1, (width, max(2.6, 0.24 * min(16, len(fields)) + 1)), "y"
    )
    most = max(1, *(row["digits"] or 0 for row in rows))
    for each, (method, runs) in zip(axes, methods.items(), strict=True):
        digits = np.full((len(fields), len(problems)), math.nan)
        for row in runs:
            i, j = list(fields).index(str(row["field"])), problems.index(row["problem"])
            if (value := row["digits"]) is not None:
                digits[i, j] = value
            if is_written and value is not None:
                text = cell_text(row, "digits") + "*" * (row["status"] != "optimal")
                each.text(
                    j,
                    i,
                    text,
                    ha="center",
                    va="center",
                    fontsize=7.5,
                    color="k" if value > 0.6 * most else "w",
                    in_layout=False,
                )
        each.grid(False)
        each.set_facecolor("0.8")
        image = each.imshow(digits, origin="lower", aspect="auto", cmap="viridis", vmin=0, vmax=most)
        stride = math.ceil(len(fields) / 16)
        labels = [literal(name) if by_name else str(bits) for name, bits in fields.items()]
        each.set_yticks(range(len(fields))[::stride], labels[::stride], fontsize=9)
        each.set_title(literal(method, 48), fontsize=10)
        label_problems(each, problems)
    if not by_name:
        figure.supylabel("bits of precision", fontsize=11)
    figure.colorbar(image, ax=axes, label="correct digits", aspect=40)
    keys = [Patch(color="0.8", label="the run gave no point")] if any(row["digits"] is None for row in rows) else []
    if is_written and any(row["status"] != "optimal" and row["digits"] is not None for row in rows):
        keys.append(Patch(color="none", label="* did not reach its tolerance"))
    if keys:
        figure.legend(handles=keys, loc="outside upper center", ncols=2, frameon=False)
    return figure
