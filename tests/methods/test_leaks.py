"""Doubles that come back into a run are named, and nothing else is."""

import inspect
import json
import re
from fractions import Fraction
from pathlib import Path

import mpmath
import numpy as np
import pytest
import scipy.linalg

import exactlp
from exactlp import Estimate, InputWarning, least_bits, problem_from_arrays, sweep
from exactlp.cli import main
from exactlp.methods import iterates
from exactlp.methods.run import run
from tests.methods import leak_cases
from tests.support import METHODS, ROOT, SMALL, all_rows_tight

BOX = problem_from_arrays([1, 1, 1], bounds=(0, 9))
FIELDS = ["bfloat16", "mp:113", "rational", "sympy"]
WILSON = [[10, 7, 8, 7], [7, 5, 6, 5], [8, 6, 10, 9], [7, 5, 9, 10]]
ILL_CONDITIONED = problem_from_arrays([-32, -23, -33, -31], WILSON, [32, 23, 33, 31])


def leak_of(step, field):
    def method(problem, field, tolerance):
        x = field.array([Fraction(1, 3), Fraction(5, 7), Fraction(9, 11)])
        yield Estimate(step(field, x), [])

    found = run(BOX, method, exactlp.get_field(field))
    assert found.point
    return found.leak


def marked_line(step):
    lines, first = inspect.getsourcelines(step)
    own = [number for number, line in enumerate(lines, first) if line.endswith("# leak\n")]
    everywhere = enumerate(Path(leak_cases.__file__).read_text().splitlines(), 1)
    return own[0] if own else next(number for number, line in everywhere if line.endswith(f"leak: {step.__name__}"))


@pytest.mark.parametrize("field", FIELDS)
@pytest.mark.parametrize("step", leak_cases.LEAKING)
def test_a_leak_is_named(step, field):
    assert leak_of(step, field) == f"{leak_cases.__file__}:{marked_line(step)}"


@pytest.mark.parametrize("field", FIELDS)
@pytest.mark.parametrize("step", leak_cases.CLEAN)
def test_printing_comparing_and_constants_are_no_leak(step, field):
    assert leak_of(step, field) is None


def test_doubles_are_at_home_in_float64_but_not_in_its_imitations():
    assert leak_of(leak_cases.by_lu, "float64") is None
    assert leak_of(leak_cases.by_lu, "mp:53") and leak_of(leak_cases.by_lu, "float64:round=down")


def test_a_method_needs_no_source():
    scope = {}
    exec("import math\ndef step(field, x):\n    print(float(x[0]))\n    return x * math.sqrt(x[1])", scope)
    assert leak_of(scope["step"], "float32") == "<string>:4"


def test_an_answer_that_never_was_in_the_field_is_a_leak_but_such_a_start_is_not():
    def in_doubles(problem, field, tolerance):
        A = np.array(problem.matrix.to_dense(), dtype=float)
        yield Estimate(np.linalg.solve(A, np.array(problem.row_upper, dtype=float)), np.zeros(4))

    def from_a_start(problem, field, tolerance):
        yield Estimate(np.ones(4) / 3, np.zeros(4))
        yield from all_rows_tight(problem, field, tolerance)

    float32 = exactlp.get_field("float32")
    assert run(ILL_CONDITIONED, in_doubles, float32).leak.endswith(f":{in_doubles.__code__.co_firstlineno + 2}")
    assert run(ILL_CONDITIONED, from_a_start, float32).leak is None
    assert leak_of(lambda field, x: field.exact_vector(np.sqrt([2.0, 3.0, 5.0])), "float32")
    assert leak_of(lambda field, x: [mpmath.sqrt(entry) for entry in x], "mp:113")


def test_a_double_that_is_only_watched_is_no_leak():
    def method(problem, field, tolerance):
        yield Estimate(field.full(3, 0.5), [], watch={"size": float(field.number(3))})

    assert run(BOX, method, exactlp.get_field("float16")).leak is None


@pytest.mark.parametrize("field", ["float32", "mp:30", "rational", "sympy"])
@pytest.mark.parametrize("name", [*METHODS, "karmarkar:step=line-search", "predictor-corrector:factor=float64"])
def test_none_of_our_methods_leaks_even_under_watch(name, field):
    def ours(problem, field, tolerance):
        for _, iterate in zip(range(3), iterates(problem, name, field), strict=False):
            yield iterate.estimate()

    found = run(SMALL, ours, exactlp.get_field(field))
    assert found.point and found.leak is None


def by_lu(problem, field, tolerance):
    A, b, c = map(field.array, (problem.matrix.to_dense(), problem.row_upper, problem.cost))
    factors = scipy.linalg.lu_factor(A)
    yield Estimate(scipy.linalg.lu_solve(factors, b), scipy.linalg.lu_solve(factors, c, trans=1))


def by_numpy(problem, field, tolerance):
    A, b, c = map(field.array, (problem.matrix.to_dense(), problem.row_upper, problem.cost))
    yield Estimate(np.linalg.solve(A, b), np.linalg.solve(A.T, c))


LINE = by_lu.__code__.co_firstlineno + 2


def test_a_sweep_marks_the_rows_and_warns_once():
    with pytest.warns(InputWarning, match=f"test_leaks.py:{LINE}: .* np.linalg.solve") as warned:
        rows = sweep(ILL_CONDITIONED, [by_lu, by_numpy], "bfloat16,53,113")
    place = f"{__file__}:{LINE}"
    assert [row["leak"] for row in rows] == [place, None, place, None, None, None]
    assert rows[0]["error"] < 1e-12 and rows[3]["error"] == 19
    assert [each.filename for each in warned if each.category is InputWarning] == [__file__]
    assert rows.text(90).count(f"test_leaks.py:{LINE}") == 2


def test_no_least_precision_comes_from_a_leak():
    with pytest.warns(InputWarning, match="a leak"):
        leaked, true = least_bits(ILL_CONDITIONED, [by_lu, by_numpy], digits=2)
    assert (leaked["status"], leaked["bits"], leaked["digits"], leaked["tried"]) == ("leaked", None, None, [])
    assert leaked["leak"] and (true["bits"], true["leak"]) == (17, None)


def test_solve_names_a_leak():
    with pytest.warns(InputWarning, match="a leak"):
        found = exactlp.solve(ILL_CONDITIONED, by_lu, "bfloat16")
    assert found.leak == f"{__file__}:{LINE}" and "leak" in repr(found)


TALKATIVE = """
import math, os
from exactlp import Estimate
print("loaded")
def method(problem, field, tolerance):
    x = field.array([2])
    print("from Python")
    os.write(1, b"from C\\n")
    yield Estimate(x / math.sqrt(x @ x), x)
"""


@pytest.mark.parametrize(
    "command",
    [
        "solve hilbert:1 --field float16:round=stochastic --repeats 3",
        "sweep hilbert:1 --bits 24,30 --jobs 2",
        "sweep hilbert:1 --digits 2 --jobs 1",
    ],
)
def test_the_command_line_warns_once_and_prints_do_not_spoil_its_json(command, capfd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text(TALKATIVE)
    code = main([*command.split(), "--method", "mine.py::method", "--json"])
    out, err = capfd.readouterr()
    found = json.loads(out)
    assert {row["leak"] for row in found.get("rows", [found])} == {"mine.py:9"} and code == ("--digits" in command)
    assert "from Python" in err and "from C" in err and len(re.findall("warning", err)) == 1


def test_the_example_computes_in_the_field_and_qr_gains_digits(cli):
    methods = ",".join(f"{ROOT / 'examples' / 'cholesky_or_qr.py'}::{name}" for name in ("by_cholesky", "by_qr"))
    outcome = cli("sweep", "hilbert:4", "--method", methods, "--bits", "float32", "--jobs", 1, "--json")
    cholesky, qr = outcome.json["rows"]
    assert cholesky["leak"] is qr["leak"] is None and 2 < cholesky["digits"] + 0.5 < qr["digits"] < 7
