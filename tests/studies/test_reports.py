import csv
import json
import re
from dataclasses import replace

import pytest

from exactlp import sweep
from exactlp.studies import hilbert, report
from exactlp.studies.tables import Table, short_names
from tests.support import SMALL

NAMES = ["<script>", "=1+1", "a_b&c", r"$\oops$", "\x1b[31m中"]


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    return folder, sweep([replace(SMALL, name=name) for name in NAMES], "simplex", [24, 53], out=folder)


def test_the_page_is_self_contained_and_names_stay_text(written):
    page = (written[0] / "report.html").read_text()
    assert "<script" not in page and "&lt;script&gt;" in page and "a_b&amp;c" in page
    assert set(re.findall(r'(?:src|href)="(\w+):', page)) == {"data"}
    assert all(word in page for word in ("Command", "Seed", "python-flint"))


def test_the_command_and_the_findings_stay_text(tmp_path):
    report.write(report.Study("<i>", Table([{"id": "a"}], ["id"]), ["<b> & more"]), tmp_path, "sweep <script>")
    page = (tmp_path / "report.html").read_text()
    assert all(text in page for text in ("&lt;i&gt;", "&lt;b&gt; &amp; more", "sweep &lt;script&gt;"))


def test_names_stay_text_in_the_other_files(written):
    from exactlp.studies.figures.errors import error_against_bits  # here, or matplotlib slows every `pytest -k`

    folder, rows = written
    assert json.loads((folder / "rows.json").read_text())["rows"] == rows
    with open(folder / "rows.csv", encoding="utf-8") as stream:
        assert [row["problem"] for row in csv.DictReader(stream)][:6:2] == ["<script>", "'=1+1", "a_b&c"]
    latex = (folder / "table.tex").read_text()
    assert latex.isascii() and r"a\_b\&c & " in latex and r"\$\textbackslash{}oops\$" in latex
    assert "\x1b" not in repr(rows) and "<script>" in repr(rows)
    assert [axes.get_title() for axes in error_against_bits(rows).axes][:4] == [*NAMES[:3], r"\$\oops\$"]


def test_each_figure_is_a_pdf_and_a_png(written):
    starts = {path.name: path.read_bytes()[:4] for path in written[0].glob("figure-correct-digits.*")}
    assert starts == {"figure-correct-digits.pdf": b"%PDF", "figure-correct-digits.png": b"\x89PNG"}


def test_the_hilbert_finding_follows_the_numbers():
    line = {"n": 12, "rounded": 1.0, "S53": 1.6, "K53": 0.01, "start": 0.4, "optimum": 1.4}
    line |= {"S113": 1e-18, "K113": 1e-19, "S256": 1e-60, "K256": 1e-60}
    assert "not a difference in stability" in hilbert.finding([line])
    assert "do not explain" in hilbert.finding([line | {"rounded": 1e-9}])
    assert "does not appear" in hilbert.finding([line | {"K53": 2.0}])


def test_files_go_by_their_short_names_and_tables_fit():
    assert short_names(["/a/b/afiro.mps.gz", "hilbert:3"]) == {"/a/b/afiro.mps.gz": "afiro", "hilbert:3": "hilbert:3"}
    assert list(short_names(["/a/b/p.lp", "/a/c/p.lp"]).values()) == ["b/p", "c/p"]
    rows = sweep("hilbert:4", "predictor-corrector", "e4m3,24", audit=True)
    assert max(map(len, rows.text(100).splitlines())) <= 100 < max(map(len, repr(rows).splitlines()))


def test_a_figure_tells_exact_from_failed_and_one_field_from_another():
    from exactlp.studies.figures.errors import error_against_bits

    figure = error_against_bits(sweep("klee-minty:4", "simplex", "float16,24,float32"))
    (axes,) = figure.axes
    assert {"0", "no point"} <= {label.get_text() for label in axes.get_yticklabels()}
    assert [label.get_text() for label in axes.get_xticklabels()] == ["float16", "mp:24", "float32"]
    assert "did not reach its tolerance" in [text.get_text() for text in figure.legends[0].texts]
