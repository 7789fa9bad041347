from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given, settings

import exactlp
from exactlp import InputError, least_bits, problem_from_arrays, sweep
from exactlp.studies import report
from exactlp.studies.cell import Cell
from exactlp.studies.reference import Reference
from tests.support import INFEASIBLE, SMALL, Decimals, all_rows_tight, by_enumeration, programs

GRID = ("hilbert:2..4", "simplex,karmarkar", [24, 53])


def timeless(rows):
    return [row | {"seconds": None} for row in rows]


@pytest.fixture
def no_report(monkeypatch):
    monkeypatch.setattr(report, "write", lambda *_: None)


def test_the_error_is_split_between_the_data_and_the_method():
    (row,) = sweep(problem_from_arrays([1], bounds=("1/3", 1)), "simplex", 8)
    assert row["data_error"] == pytest.approx(1 / 1536)
    double, wide = sweep("hilbert:12", "simplex", [53, 256])
    assert double["data_error"] == pytest.approx(0.95, abs=0.01) and wide["error"] < 1e-55
    assert abs(wide["method_error"] - wide["data_error"]) <= wide["error"] <= wide["method_error"] + wide["data_error"]


def test_an_error_below_the_range_of_a_double_is_not_zero():
    (row,) = sweep("hilbert:3", "simplex", 2000)
    assert row["error"].endswith(("e-599", "e-600", "e-601")) and row["digits"] > 595


@settings(max_examples=300)
@given(programs())
def test_uniqueness_agrees_with_vertex_enumeration(problem):
    status, _, vertices = by_enumeration(problem)
    assert status != "optimal" or Reference(problem).is_unique == (len(vertices) == 1)


def test_no_distance_is_given_where_the_optimum_is_not_unique():
    (row,) = sweep(problem_from_arrays([-1, -1], [[1, 1]], [1]), "predictor-corrector", 53)
    assert (row["unique"], row["error"], row["method_error"]) == (False, None, None)
    assert row["objective_error"] < 1e-9 and "not unique" in row["message"]


def test_a_users_own_method_and_field_in_processes():
    rows = sweep("hilbert:6", [all_rows_tight, "exact"], [53, Decimals()], jobs=2)
    assert [(row["method"], row["bits"]) for row in rows] == [
        ("all_rows_tight", 53),
        ("all_rows_tight", 90),
        ("exact", None),
    ]
    assert 1e-7 > rows[0]["error"] > 1e-17 > rows[1]["error"] > rows[2]["error"] == 0


def test_every_ending_becomes_a_row():
    def crashes(problem, field, tolerance):
        raise KeyError("oops")

    assert "oops" in sweep(SMALL, crashes, 53)[0]["message"]
    assert sweep(SMALL, "karmarkar", 53, time_limit=1e-9)[0]["status"] == "time_limit"
    assert sweep(INFEASIBLE, "karmarkar", 53)[0]["status"] == "infeasible"
    assert sweep("banded:3000", "simplex", 24)[0]["status"] == "refused"


def test_an_audit_gives_the_first_failure():
    coarse, fine = sweep("hilbert:3", "short-step", [12, 200], tolerance="1e-9", audit=True)
    assert 0 < coarse["first_failure"] <= coarse["iterations"] and coarse["failed_claim"]
    assert fine["first_failure"] is None


@pytest.mark.slow
def test_the_same_rows_serially_in_parallel_and_resumed(tmp_path, monkeypatch, no_report):
    def interrupt(done, total):
        if done == 5:
            raise KeyboardInterrupt

    serial = timeless(sweep(*GRID))
    with ThreadPoolExecutor(3) as threads:
        assert timeless(sweep(*GRID, executor=threads)) == serial
    with pytest.raises(KeyboardInterrupt):
        sweep(*GRID, out=tmp_path, jobs=2, progress=interrupt)
    min((tmp_path / "cells").iterdir()).write_text("{torn")
    calls, compute = [], Cell.__call__
    monkeypatch.setattr(Cell, "__call__", lambda cell: calls.append(cell) or compute(cell))
    assert timeless(sweep(*GRID, out=tmp_path)) == serial and len(calls) == 12 - 4


def test_more_time_reruns_only_what_ran_out_of_it(tmp_path, no_report):
    statuses = [
        sweep(SMALL, "karmarkar", 53, out=tmp_path, time_limit=limit)[0]["status"] for limit in (1e-9, None, 1e-9)
    ]
    assert statuses == ["time_limit", "optimal", "optimal"]


def test_a_folder_is_never_shared_or_overwritten(tmp_path, no_report):
    sweep(SMALL, "simplex", 53, out=tmp_path / "a")
    with pytest.raises(InputError, match=r"different study \(other tolerance\)"):
        sweep(SMALL, "simplex", 53, tolerance="1e-3", out=tmp_path / "a")
    (tmp_path / "rows.csv").write_text("mine")
    with pytest.raises(InputError, match="would be overwritten"):
        sweep(SMALL, "simplex", 53, out=tmp_path)


def test_the_least_precision_is_confirmed_on_its_neighbours():
    (found,) = least_bits("hilbert:7", "simplex", digits=10)
    below, *enough = sweep("hilbert:7", "simplex", range(found["bits"] - 1, found["bits"] + 5))
    assert below["digits"] < 10 <= min(row["digits"] for row in enough)
    assert found["confirmed"] == [row["bits"] for row in enough]
    assert least_bits("hilbert:7", "simplex", "8..30", digits=10)[0]["status"] == "not_reached"


def test_a_lucky_precision_is_not_the_answer():
    def erratic(problem, field, tolerance):
        yield exactlp.Estimate([1 if field.bits >= 27 or field.bits in (23, 24, 25) else 2], [2])

    (found,) = least_bits("hilbert:1", erratic, digits=5)
    assert (found["bits"], found["lucky"]) == (27, [23, 24, 25])
