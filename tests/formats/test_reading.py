import bz2
import gzip
import io
import json
import lzma
import sys
from dataclasses import replace
from fractions import Fraction

import pytest

import exactlp
from exactlp import InputError, InputWarning, read_certificate, read_problem, write_certificate
from exactlp.base import limits
from tests.support import CASES, FILE_CASES

LP = "Maximize\n obj: 2 año + y\nSubject To\n c1: año - y <= 2.5\n c2: año + 2 y <= 4\nBounds\n y >= -1\nEnd\n"
MPS = """NAME demo
OBJSENSE
 MAX
ROWS
 N obj
 L c1
 L c2
COLUMNS
 año obj 2 c1 1
 año c2 1
 y obj 1 c1 -1
 y c2 2
RHS
 set c1 2.5 c2 4
BOUNDS
 LO set y -1
ENDATA
"""
SAVED = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "decomposed accents": lambda text: text.replace("ñ", "n\u0303").encode(),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "non-breaking spaces": lambda text: text.replace(" ", "\u00a0").encode(),
    "typeset": lambda text: text.replace("-", "−").replace("<=", "≤").replace(">=", "≥").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n \n")).encode(),
    "no last newline": lambda text: text.rstrip().encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
}


@pytest.fixture
def save(tmp_path):
    def write(content, name="problem"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return write


@pytest.mark.filterwarnings("ignore::exactlp.InputWarning")
@pytest.mark.parametrize("name", FILE_CASES)
def test_case(name):
    expected = json.loads((CASES / "answers" / name).with_suffix(".json").read_text())["expect"]
    if expected["status"] == "error":
        with pytest.raises(InputError) as refusal:
            read_problem(CASES / "files" / name)
        assert all(word.lower() in str(refusal.value).partition(", line")[2].lower() for word in expected["mentions"])
    else:
        solution = exactlp.solve(CASES / "files" / name)
        assert (solution.status, solution.certified) == (expected["status"], True)
        assert solution.objective == (expected["objective"] and Fraction(expected["objective"]))


@pytest.mark.filterwarnings("ignore:.*Windows-1252")
@pytest.mark.parametrize("how", SAVED)
def test_files_as_people_save_them(save, how):
    clean = read_problem(save(LP))
    assert read_problem(save(SAVED[how](LP))) == read_problem(save(SAVED[how](MPS), "P.MPS")) == clean
    solution = exactlp.solve(clean)
    assert solution.x == {"año": 3, "y": Fraction(1, 2)}
    write_certificate(solution.certificate, path := save(""))
    assert read_certificate(save(SAVED[how](path.read_text().replace("\\u00f1", "ñ")))) == solution.certificate


def test_keywords_in_any_case_and_standard_input(save, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(MPS.lower().encode()))))
    shouted = read_problem(save(LP.upper()))
    assert read_problem("-") == replace(shouted, row_names=["c1", "c2"], column_names=["año", "y"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LP.replace("2.5", "2,5"), "line 4: .*comma"),
        (MPS.replace("2.5", "2,5"), "line 14: .*comma"),
        ("My homework\n" + LP, "line 1: .*Minimize"),
        ("My homework\n" + MPS, "line 1: .*outside any section"),
        (LP.replace("+ 2 y", "2 y"), "line 5: expected an operator"),
        (LP.replace("año + y", "año y"), "line 2: expected"),
        (LP.replace("<= 4", "<= 4 + y"), "line 5: .*one number"),
        (LP.replace("End\n", ""), "cut short"),
        (MPS.replace("ENDATA\n", ""), "cut short"),
        (MPS.replace(" año c2 1", " año c1 1"), "line 10: .*repeated"),
        (MPS.replace("y c2", "y c3"), "line 12: row 'c3' is not declared"),
        (MPS.replace("2.5", "1e999999999"), "line 14: .*limit on an exponent"),
        (LP.replace("End", "General\n y\nEnd"), "line 9: .*integer"),
        (gzip.compress(LP.encode())[:-9], "cut-short compressed"),
        (b"\x89PNG\0\0\x81", "not text|not a text"),
        ("", "empty"),
    ],
    ids=lambda value: None if len(value) < 45 else "",
)
def test_what_is_ambiguous_is_refused_with_its_place(save, text, message):
    with pytest.raises(InputError, match=f"problem.*({message})"):
        read_problem(save(text))


def test_reading_options(save):
    path = save(LP.replace("2.5", "2.2999999999999998").replace("y >= -1", "y <= 1e30\nGeneral\n y"))
    with pytest.warns(InputWarning) as caught:
        literal = read_problem(path, relax_integers=True)
    assert any("1e20" in str(each.message) for each in caught)
    with pytest.warns(InputWarning, match="integrality"):
        tidied = read_problem(path, relax_integers=True, huge_as_infinite=True, shortest_decimals=True)
    assert (literal.upper[1], literal.row_upper[0]) == (10**30, Fraction("2.2999999999999998"))
    assert (tidied.upper[1], tidied.row_upper[0]) == (None, Fraction("2.3"))


def test_the_limit_on_decompressed_size(save, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 1 << 20)
    with pytest.raises(InputError, match="limit on decompressed size"):
        read_problem(save(gzip.compress(b" " * (3 << 20))))


def test_the_limit_on_json_nesting(save):
    with pytest.raises(InputError, match="limit on JSON nesting"):
        read_certificate(save("[" * 100_000))


@pytest.mark.filterwarnings("ignore::exactlp.InputWarning")
def test_every_netlib_file_has_its_published_shape(netlib):
    lines = [line.split("\t") for line in (netlib / "optima.tsv").read_text().splitlines()[1:]]
    for name, *sizes in (line[:4] for line in lines if line[4] == "optimal"):
        problem = read_problem(netlib / "feasible" / f"{name}.mps.gz")
        assert [*problem.shape, problem.matrix.nonzero_count] == list(map(int, sizes)), name
