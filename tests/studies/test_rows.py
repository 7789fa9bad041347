"""Rows that tell the truth, and folders that reuse only what is current."""

import json
import re
import shutil
import time
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from gmpy2 import mpq

import exactlp
from exactlp import Estimate, least_bits, problem_from_arrays, sweep
from exactlp.base.sparse import SparseMatrix
from exactlp.claims import step_claim
from exactlp.methods.iterate import LinearSystem
from exactlp.studies import report
from exactlp.studies.cell import Cell
from exactlp.studies.conditioning import condition
from exactlp.studies.fingerprint import fingerprint
from tests.studies.test_sweeps import timeless
from tests.support import ROOT, SMALL, Decimals, all_rows_tight

NEARLY_FEASIBLE = problem_from_arrays([1, 1], [[-1, -1], [1, 1]], ["-1.000000001", 1])


@pytest.fixture
def computed(monkeypatch):
    calls, compute = [], Cell.__call__
    monkeypatch.setattr(report, "write", lambda *_: None)
    monkeypatch.setattr(Cell, "__call__", lambda cell: calls.append(cell) or compute(cell))
    return calls


@pytest.mark.filterwarnings("ignore:a leak")
@pytest.mark.parametrize("dual", [0, 2])
@pytest.mark.parametrize("strays", [1, 10**9])
def test_the_best_point_counts_even_if_the_method_strays_for_ever(dual, strays):
    def method(problem, field, tolerance):
        yield Estimate([1 + mpq(1, 10**6)], [dual])
        for _ in range(strays):
            yield Estimate([500], [dual])

    (row,) = sweep("hilbert:1", method, 53)
    assert row["error"] == 1e-6 and row["status"] == ("stalled" if strays > 1 else "ended")


def test_a_run_out_of_time_keeps_its_best_point_even_if_it_hangs():
    def hangs(problem, field, tolerance):
        yield Estimate([2], [2])
        while True:
            pass

    (row,) = sweep("hilbert:1", hangs, 53, time_limit=0.3)
    assert (row["status"], row["timed_out"], row["error"]) == ("time_limit", True, 1)


@pytest.mark.filterwarnings("ignore:a leak")
def test_auditing_is_no_part_of_the_time(monkeypatch):
    now = [0.0]
    for clock in ("monotonic", "perf_counter"):
        monkeypatch.setattr(time, clock, lambda: now[0])

    def method(problem, field, tolerance):
        yield from (Estimate([1 + mpq(1, 10**k)], [2]) for k in range(500))

    @step_claim(method=method)
    def slow(before, after):
        now[0] += 100
        return after.x > 0

    (row,) = sweep("hilbert:1", method, 53, audit=True, time_limit=5)
    assert now[0] > 5 and (row["status"], row["seconds"]) == ("optimal", 0)


@pytest.mark.slow
def test_no_answer_has_more_digits_than_an_exact_one():
    rows = sweep("klee-minty:8", "simplex,predictor-corrector", 53)
    assert rows[0]["error"] == 0 and rows[0]["digits"] >= rows[1]["digits"] and "exact" in repr(rows)
    assert least_bits("klee-minty:8", "simplex", digits=18)[0]["digits"] >= 18


def test_a_wrong_verdict_is_shown(cli):
    (row,) = sweep(NEARLY_FEASIBLE, "predictor-corrector", 24)
    keys = "status", "method_status", "exact_status", "wrong_verdict"
    assert [row[key] for key in keys] == ["false_optimum", "optimal", "infeasible", True]
    assert sweep(SMALL, "simplex", 24)[0]["wrong_verdict"] is False
    exactlp.write_problem(NEARLY_FEASIBLE, "near.lp")
    assert "Wrong verdict in near" in cli("sweep", "near.lp", "--bits", 24, "--jobs", 1).out
    message = exactlp.solve(NEARLY_FEASIBLE, "predictor-corrector", "mp:24").message
    assert "may yet be infeasible" in message and "--certificate" in message


REPL = """
import dataclasses, functools, numpy as np
from exactlp import Estimate
@dataclasses.dataclass
class Settings:
    scale: int = 1
    def scaled(self, value):
        return value * self.scale
SETTINGS, TABLE = Settings(), {"shift": np.array([1])}
@functools.cache
def helper(extra=0):
    return int(TABLE["shift"][0]) + extra
def method(problem, field, tolerance):
    yield Estimate([SETTINGS.scaled(helper()) for _ in range(1)], [2])
"""


@pytest.mark.parametrize(
    "edit",
    [
        ("[2])", "[3])"),
        ("array([1])", "array([5])"),
        ("extra=0", "extra=1"),
        ("Settings(),", "Settings(2),"),
        ("value *", "value +"),
    ],
)
def test_a_row_is_reused_until_anything_that_the_method_reads_changes(edit, tmp_path, computed):
    for source in (REPL, REPL, REPL.replace(*edit), REPL):
        scope = {"__name__": "__main__"}
        exec(source, scope)
        sweep("hilbert:1", scope["method"], 53, out=tmp_path)
        computed.append("|")
    assert [each == "|" for each in computed] == [False, True, True, False, True, True]


def test_what_cannot_be_known_is_computed_again():
    def reads_a_file(problem, field, tolerance):
        yield Estimate([Path("x").read_text()], [2])

    assert fingerprint(reads_a_file) is None
    assert fingerprint(Decimals()) == fingerprint(Decimals()) is not None
    assert len({fingerprint(partial(all_rows_tight, tolerance=np.float64(k))) for k in (1, 1, 2)} - {None}) == 2


def test_a_study_grows(tmp_path, computed):
    sweep("hilbert:2", "simplex", 53, out=tmp_path)
    rows = sweep("hilbert:2..3", "simplex,karmarkar", "24,53", out=tmp_path)
    assert len(rows) == len(computed) == 8


@pytest.mark.parametrize("version", [1, 2, 3, 4])
def test_a_stored_folder_opens_whole_and_grows(version, tmp_path, computed):
    folder = shutil.copytree(ROOT / "tests" / "stored" / f"sweep-{version}", tmp_path / "sweep")
    stored = [json.loads(path.read_text())["row"] for path in (folder / "cells").iterdir()]
    for _ in range(2):
        rows = sweep(["hilbert:3", SMALL], "simplex", [24, 53], out=folder)
        assert all(any(row.items() >= old.items() for row in rows) for old in stored)
        assert {(row["exact_status"], row["leak"]) for row in rows} == {("optimal", None)}
        assert len(computed) == len(stored) == 2
    changed = exactlp.LinearProgram(**vars(SMALL) | {"maximize": True})
    assert sweep(changed, "simplex", 24, out=folder)[0]["error"] == 0 and len(computed) == 3


@pytest.mark.filterwarnings("ignore:a leak")
@pytest.mark.parametrize(("version", "first_new_key"), [(2, "leak"), (3, "second_fields")])
def test_a_row_of_a_users_method_from_before_leaks_were_seen_is_computed_again(
    version, first_new_key, tmp_path, computed
):
    def leaking(problem, field, tolerance):
        yield Estimate([float(field.number(1))], [2])

    grid = "hilbert:1", [leaking, "simplex"], [24, Decimals()]
    first = timeless(sweep(*grid, out=tmp_path))
    assert timeless(sweep(*grid, out=tmp_path)) == first and len(computed) == 4 and first[0]["leak"]
    for path in (tmp_path / "cells").iterdir():
        path.write_text(re.sub(rf', "{first_new_key}": [^}}]*', "", path.read_text()))
    (tmp_path / "study.json").write_text((ROOT / "tests" / "stored" / f"sweep-{version}" / "study.json").read_text())
    unknown = dict.fromkeys(("last_error", "last_objective_error", "errors_by_step"))
    assert timeless(sweep(*grid, out=tmp_path)) == first[:2] + [row | unknown for row in first[2:]]
    assert [cell.method for cell in computed[4:]] == [leaking, leaking]


@pytest.mark.slow
def test_repeats_give_the_median_and_the_spread_at_any_jobs():
    grid = "hilbert:3", "predictor-corrector", "float32:round=stochastic:seed=4,float32"
    random, plain = rows = sweep(*grid, repeats=3)
    fields = [f"float32:round=stochastic:seed={seed}" for seed in (4, 5, 6)]
    errors = sorted(row["error"] for row in sweep(*grid[:2], fields))
    assert [random[key] for key in ("error_low", "error", "error_high")] == errors and errors[0] < errors[2]
    assert "repeats" not in plain and timeless(sweep(*grid, repeats=3, jobs=2)) == timeless(rows)


@pytest.mark.parametrize("power", [3, 40, 400])
def test_condition_numbers_past_the_reach_of_doubles(power):
    A = SparseMatrix.from_dense([[3, 4], [-4, 3]], 2)
    assert abs(condition(LinearSystem(A, [mpq(1), mpq(10) ** power])) / mpq(10) ** power - 1) < 1e-6


def test_a_trace_marks_where_the_run_leaves_the_theory(cli):
    outcome = cli(
        "solve",
        "hilbert:4",
        "--method",
        "karmarkar",
        "--field",
        "float16",
        "--tolerance",
        "1e-6",
        "--out",
        "t",
        "--json",
    )
    rows = json.loads(Path("t/rows.json").read_text())["rows"]
    first = min((row for row in outcome.json["audit"] if row["failed"]), key=lambda row: row["first_failure"])
    assert len(rows) == outcome.json["iterations"] + 1 and all(row["gap"] and row["condition"] >= 1 for row in rows)
    assert rows[first["first_failure"]]["margins"][first["id"]] > 1 > rows[1]["margins"][first["id"]]
    assert f"left the theory at step {first['first_failure']}" in Path("t/report.html").read_text()


def test_the_experiment_in_formats(cli, monkeypatch):
    from exactlp.studies import precision_formats

    monkeypatch.setattr(precision_formats, "METHODS", ("simplex", "predictor-corrector"))
    monkeypatch.setattr(precision_formats, "_REFINED", ("predictor-corrector",))
    found = cli("reproduce", "formats", "--sizes", 2, "--jobs", 1, "--json").json
    digits = {line["field"]: line["digits"] for line in found["summary"] if line["method"] == "predictor-corrector"}
    assert digits["float128"] > 25 > digits["float64"] > digits["float32"] > digits["float16"]
    assert "stochastic rounding gains" in found["findings"][1]
