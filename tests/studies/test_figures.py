"""What the figures mark, read from their artists; and the rows of a trace."""

import csv
import io
import math

import numpy as np
import pytest

import exactlp
from exactlp import Estimate, InputError, get_field, read_problem
from exactlp.claims import step_claim
from exactlp.claims.catalogue import auditor_for
from exactlp.studies.rows import blank_row
from exactlp.studies.tables import csv_text
from exactlp.studies.trace import Tracer


def row(n=2, method="a", bits=24, **changes):
    known = {"status": "optimal", "exact_status": "optimal", "unique": True, "error": 1e-5, "digits": 5.0}
    return blank_row(f"hilbert:{n}", method, f"mp:{bits}", bits) | known | changes


def legend_of(figure):
    return {text.get_text() for text in figure.legends[0].texts}


def test_the_heat_map_tells_time_and_leaks_from_lost_precision():
    from exactlp.studies.figures.digits import digits_map

    rows = [
        row(2, status="precision_exhausted"),
        row(3, status="time_limit", timed_out=True, digits=1.0),
        row(4, leak="mine.py:3", digits=13.0),
    ]
    figure = digits_map(rows)
    axes = figure.axes[0]
    assert [text.get_text() for text in axes.texts] == ["5.0*", "1.0", "leak"]
    assert [round(patch.get_center()[0]) for patch in axes.patches] == [1, 2]
    assert len({patch.get_hatch() for patch in axes.patches}) == 2 and axes.images[0].get_clim() == (0, 5)
    assert {"out of time (digits so far)", "a leak: partly computed in doubles"} < legend_of(figure)


def test_panels_share_a_scale_and_every_mark_can_be_seen_and_is_explained():
    from exactlp.studies.figures.errors import error_against_size

    nothing = {"status": "overflow", "error": None, "digits": None}
    rows = [row(2, "a", **nothing), row(2, "b", **nothing), row(3, "a", leak="mine.py:3")]
    rows += [row(2, "a", 200, error=1e-50), row(3, "a", 200, error=1e-40, repeats=3, error_low=1e-41, error_high=1e-39)]
    figure = error_against_size(rows)
    narrow, wide = figure.axes
    assert narrow.get_ylim() == wide.get_ylim() and narrow.get_ylim()[0] < -50
    hollow = [line for line in narrow.lines if line.get_markerfacecolor() == "white"]
    first, second = (line.get_transform().transform(line.get_xydata())[0] for line in hollow)
    assert first[1] == second[1] and second[0] - first[0] >= 6 * figure.dpi / 72
    assert {"best to worst seed", "a leak: partly computed in doubles"} < legend_of(figure)
    (curve,) = [line for line in narrow.lines if line.get_label() == "a"]
    assert all(map(math.isnan, curve.get_ydata()))


def traced(method, field="float32", problem="hilbert:1", **options):
    problem, field = read_problem(problem), get_field(field)
    tracer = Tracer(problem, field, auditor_for(method, field, margins=True), None)
    return tracer.study("", [], exactlp.solve(problem, method, field, observe=tracer, **options).leak)


def test_only_the_steps_that_fail_are_shaded():
    def method(problem, field, tolerance):
        yield from (Estimate(field.array([x]), [2]) for x in (3, 3, 9, 9, 3, 3, 9))

    @step_claim(method=method)
    def small(before, after):
        return after.x < 5

    (picture,) = traced(method).draw()
    shades = [(patch.get_x(), patch.get_x() + patch.get_width()) for patch in picture.figure.axes[0].patches]
    assert shades == [(1.5, 3.5), (5.5, 6.5)]


def test_a_new_start_is_marked():
    problem, field, steps = read_problem("hilbert:1"), get_field("float64"), []
    tracer = Tracer(problem, field, auditor_for(lambda *_: (), field), None)
    exactlp.solve(problem, "short-step:rho=1/4", tolerance="1/100", observe=lambda at: (steps.append(at), tracer(at)))
    (start,) = [each.k for each in steps[1:] if each.step is None]
    (picture,) = tracer.study("", []).draw()
    assert f"step {start}: a new start" in [line.get_label() for line in picture.figure.axes[0].lines]


@pytest.mark.parametrize("field", ["float64", "float128", "rational"])
def test_watched_numbers_and_matrices_reach_the_rows_and_the_figure(field):
    def method(problem, field, tolerance):
        for k in (0, 3, 20):
            tall = field.array([[3, 4 * 10**k], [-4, 3 * 10**k], [0, 0]])
            watch = {"mu": field.number(1) / 8**k, "drift": 1.5 - k, "tall": tall, "square": tall[:2], "zero": tall * 0}
            yield Estimate([3], [2], watch=watch | {"lost": math.nan})

    study = traced(method, field)
    for k, found in zip((0, 3, 20), study.rows, strict=True):
        wanted = {"mu": 8.0**-k, "drift": 1.5 - k, "tall": 10.0**k, "square": 10.0**k}
        assert found["watch"].pop("zero") is found["watch"].pop("lost") is None
        assert found["watch"] == pytest.approx(wanted, rel=1e-9, abs=0)
    assert next(csv.DictReader(io.StringIO(csv_text(study.rows))))["watch:drift"] == "1.5" and "watch:mu" in repr(
        study.rows
    )
    (picture,) = study.draw()
    panels = {axes.get_ylabel(): axes.lines for axes in picture.figure.axes}
    assert np.allclose(panels["condition number"][0].get_ydata(), [0, 3, 20])
    assert list(panels["drift"][0].get_ydata()) == [1.5, -1.5, -18.5] and panels["mu"][0].get_ydata()[-1] < -18


@pytest.mark.parametrize(
    ("watch", "cause"), [({"x": [1, 2]}, "np.linalg.norm"), ({"x": object()}, "not a number"), ([1], "a dictionary")]
)
def test_what_cannot_be_watched_is_named(watch, cause):
    with pytest.raises(InputError, match=cause):
        traced(lambda *_: [Estimate([3], [2], watch=watch)])


def test_a_trace_shows_a_leak():
    with pytest.warns(exactlp.InputWarning):
        (picture,) = traced(lambda _, field, __: [Estimate([math.sqrt(field.number(2))], [2])]).draw()
    assert "Not float32" in picture.figure.get_suptitle()


def test_a_curve_for_each_field_under_the_methods_own_name():
    from exactlp.studies.figures.steps import error_against_step

    courses = {8: 1e-2, 11: 1e-3, 24: 1e-7, 113: 1e-33}
    rows = [row(2, "mine.py::pdhg", bits, errors_by_step=[[0, 1], [9, last]]) for bits, last in courses.items()]
    figure = error_against_step(rows)
    ends = [line.get_ydata()[-1] for line in figure.axes[0].lines]
    assert legend_of(figure) == {"mp:8", "mp:11", "mp:24", "mp:113"} and figure.axes[0].get_title().startswith("pdhg")
    assert (ends[0] - ends[2]) / -ends[3] > 1 / 4  # on a plain logarithmic scale, 5 / 33


def test_two_methods_of_one_name_keep_their_files_and_a_second_field_is_named():
    from exactlp.studies.figures.style import by_method

    rows = [row(2, "a.py::step"), row(2, "b.py::step", second_fields=["float64"])]
    assert list(by_method(rows)) == ["a.py::step", "b.py::step (with float64)"]
