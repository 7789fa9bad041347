import json
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

from tests.claims.test_plugin import LEMMAS

ROW_KEYS = {"problem", "method", "bits", "status", "iterations", "error", "objective_error"}


def test_solve_check_and_a_damaged_certificate(cli):
    solved = cli("solve", "klee-minty:3", "--certificate", "c.json", "--json")
    assert solved.json.items() >= {"status": "optimal", "objective": "10000", "certified": True}.items()
    assert cli("convert", "klee-minty:3", "cube.lp.gz").code == 0
    assert cli("check", "cube.lp.gz", "c.json", "--json").json["valid"] is True
    Path("c.json").write_text(Path("c.json").read_text().replace('"10000"', '"10001"'))
    damaged = cli("check", "cube.lp.gz", "c.json")
    assert damaged.code == 1 and "NOT VALID" in damaged.out


def test_an_interior_run_is_certified_only_when_asked(cli):
    plain = cli("solve", "hilbert:2", "--method", "short-step", "--json").json
    assert not plain["certified"] and abs(Fraction(plain["objective"]) - Fraction(9, 4)) < 1e-6
    assert (
        cli("solve", "hilbert:2", "--method", "short-step", "--certificate", "c.vipr", "--json").json["objective"]
        == "9/4"
    )
    assert Path("c.vipr").read_text().startswith("VER 1.0")


def test_an_audit_names_the_step_where_the_theory_is_left(cli):
    words = "solve", "hilbert:3", "--method", "karmarkar", "--tolerance", "1e-9", "--audit", "--field"
    good, bad = cli(*words, "float64", "--json"), cli(*words, "mp:16")
    assert good.code == 0 and all(row["held"] and row["first_failure"] is None for row in good.json["audit"])
    assert bad.code == 1 and "left the theory at step" in bad.out


def test_an_answer_is_not_lost_when_its_certificate_cannot_be_saved(cli):
    Path("ray.lp").write_text("Maximize\n x\nEnd\n")
    outcome = cli("solve", "ray.lp", "--certificate", "c.vipr", "--json")
    assert (outcome.code, outcome.json["status"]) == (2, "unbounded") and "as JSON" in outcome.err


def test_afiro_in_rational_simplex(cli, netlib):
    words = "solve", netlib / "feasible" / "afiro.mps.gz", "--method", "simplex", "--field", "rational", "--json"
    assert cli(*words).json["objective"] == "-406659/875"


def test_verify_prints_a_narrow_table_and_the_counterexample(cli):
    outcome = cli("verify", "example_1_1", "lemma_5_6_as_printed", "eq_5_23", "--field", "float64", "--out", "out")
    assert outcome.code == 0 and max(map(len, outcome.out.splitlines())) <= 100
    assert "counterexample: u = " in outcome.out and "2 proved, 1 refuted" in outcome.out
    assert json.loads(Path("out/rows.json").read_text())["seed"] == 0


@pytest.mark.slow
def test_a_file_of_claims_gives_the_same_report_at_any_jobs(cli):
    Path("mine.py").write_text(LEMMAS)
    one, two = (cli("verify", "mine.py", "theorem_5_2", "--seed", 7, "--json", "--jobs", jobs) for jobs in (1, 2))
    assert one.code == 1 and one.json == two.json
    assert [row["verdict"] for row in one.json["claims"]] == ["proved", "refuted", "proved"]
    assert [path.name for path in Path().iterdir()] == ["mine.py"]


def test_the_list_gives_every_statement(cli):
    claims = cli("verify", "--list", "--json").json["claims"]
    assert len(claims) > 100 and all(row["statement"] for row in claims)


def test_sweep_and_its_search(cli):
    rows = cli(
        "sweep", "hilbert:2..3", "--method", "simplex,exact", "--bits", "16..32:16,53", "--jobs", 1, "--json"
    ).json["rows"]
    assert [row["bits"] for row in rows] == [16, 32, 53, None] * 2 and rows[0].keys() >= ROW_KEYS
    searched = cli("sweep", "hilbert:3", "--method", "simplex", "--digits", 6, "--out", "out", "--json")
    assert searched.json["rows"][0]["digits"] >= 6 and Path("out/figure-least-bits.pdf").exists()


@pytest.mark.slow
def test_reproduce_hilbert(cli):
    outcome = cli("reproduce", "hilbert", "--sizes", "2", "--jobs", 1, "--json", "--out", "out")
    (line,) = outcome.json["summary"]
    assert line["exact"] == 0 and line["K256"] < 1e-70 < line["K113"] < 1e-28 < line["K53"] < 1e-11 < line["normal"]
    assert outcome.json["rows"][0].keys() >= ROW_KEYS and len(list(Path("out").glob("*.png"))) == 7


def test_reproduce_klee_minty(cli):
    lines = cli("reproduce", "klee-minty", "--sizes", "2,3", "--jobs", 1, "--json").json["summary"]
    assert [line["pivots"] for line in lines] == [3, 7]
    assert all(line["line search"] < line["karmarkar"] <= line["bound 3.12"] for line in lines)
    assert all(line["predictor-corrector"] < line["short-step"] <= line["bound 5.10"] for line in lines)


@pytest.mark.slow
def test_reproduce_netlib_on_a_folder(cli):
    Path("set").mkdir()
    cli("convert", "banded:8", "set/band.mps")
    Path("set/broken.lp").write_text("Minimize")
    outcome = cli("reproduce", "netlib", "set", "--jobs", 1, "--time-limit", 600, "--json", "--out", "out")
    rows = outcome.json["rows"]
    assert len(rows) == 4 and all(row["digits"] > 6 and row["fill_given"] == 30 for row in rows)
    assert "left out set/broken.lp" in outcome.err


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve missing.mps", "missing.mps: No such file"),
        ("solve bad.mps", "bad.mps, line 2"),
        ("solve .", "directory"),
        ("solve hilbret:3", "'hilbert'"),
        ("solve hilbert:0", "whole number"),
        ("solve hilbert:99999999", "limit on this family's size"),
        ("solve hilbert:3 --method karmakar", "'karmarkar'"),
        ("solve hilbert:3 --method karmarkar:step=long", "line-search"),
        ("solve hilbert:3 --method simplex --field flaot64", "'float64'"),
        ("solve hilbert:3 --method simplex --field mp:99999999", "limits on precision"),
        ("solve hilbert:3 --method simplex --tolerance 0", "positive"),
        ("solve hilbert:3 --time-limit nan", "positive"),
        ("solve hilbert:3 --audit", "--method"),
        ("solve hilbert:3 --certificate nowhere/c.json", "cannot write"),
        ("solve bad.mps --certificate bad.mps", "overwrite"),
        ("solve hilbert:3 --metod simplex", "--method"),
        ("check hilbert:3 bad.mps", "not valid JSON"),
        ("verify lemma_3_111", "'lemma_3_11'"),
        ("verify missing.py", "No such file"),
        ("verify bad.py", "bad.py, line 1: SyntaxError"),
        ("verify eq_3_4 --examples 0", "at least 1"),
        ("verify eq_3_4 --jobs 0", "jobs"),
        ("sweep hilbert:5..2", "rising range"),
        ("sweep hilbert:2 --bits 4", "limits on precision"),
        ("sweep hilbert:2 --out bad.mps", "as a folder"),
        ("sweep hilbert:2 --digits -1", "positive"),
        ("reproduce hilbret", "'hilbert'"),
        ("reproduce formats --sizes 1 --time-limit 0", "positive"),
        ("reproduce netlib nowhere", "not a folder"),
        ("solv", "'solve'"),
        ("solve", "PROBLEM"),
    ],
)
def test_bad_input_gets_one_line_and_exit_two(cli, line, cause):
    Path("bad.mps").write_text("ROWS\n Q row\nENDATA\n")
    Path("bad.py").write_text("def\n")
    code, out, err = cli(*line.split())
    assert (code, out, err.count("\n")) == (2, "", 1) and cause in err


def test_help_loads_no_numerical_library():
    ran = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "exactlp", "--help"], capture_output=True, text=True
    )
    assert "verify" in ran.stdout and "argparse" in ran.stderr
    assert not any(name in ran.stderr for name in ("numpy", "gmpy2", "rich", "sympy"))


@pytest.mark.parametrize(
    ("mistyped", "corrected"),
    [
        (["verify", "eq_2_4", "--field", "flaot64"], ["verify", "eq_2_4", "--field", "mpmath:64"]),
        (["verify", "eq_2_4", "--examples", "0"], ["verify", "eq_2_4", "--examples", "5"]),
        (["sweep", "hilbert:2", "--tolerance", "1e-3", "--jobs", "0"], ["sweep", "hilbert:2", "--bits", "sympy"]),
    ],
)
def test_a_mistyped_command_leaves_its_folder_to_the_corrected_one(cli, mistyped, corrected):
    assert cli(*mistyped, "--out", "out").code == 2
    assert cli(*corrected, "--out", "out").code == 0
    assert "different study" in cli("verify", "lemma_2_1", "--out", "out").err


@pytest.mark.parametrize("others", ["", "fine = claim(x=reals(), id='fine')(lambda x: x * x >= 0)"])
def test_so_does_a_mistyped_claim(cli, tmp_path, others):
    source = "from exactlp.claims import *\nmade = claim(x=reals(), id='made')(lambda x: {}(x) >= 0)\n" + others
    for name, code in (("asb", 2), ("abs", 0)):
        (tmp_path / "mine.py").write_text(source.format(name))
        assert cli("verify", "mine.py", "--examples", 5, "--out", "out").code == code
    assert "different study" in cli("verify", "lemma_2_1", "--examples", 5, "--out", "out").err
