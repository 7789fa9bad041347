"""Write then read is the identity, and a mutated file gives a result or a clean error."""

from dataclasses import replace

import highspy
import pytest
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st

import exactlp
from exactlp import Certificate, InputError, LinearProgram, read_certificate, read_problem, write_problem
from exactlp.base.files import decode
from exactlp.certify.storage import parse_certificate
from exactlp.formats import parse_problem
from exactlp.formats.draft import Reading
from tests.support import CASES, FILE_CASES, ROOT, SMALL, programs

pytestmark = pytest.mark.filterwarnings("ignore::exactlp.InputWarning")
numbers = st.integers(-3, 3) | st.builds(
    lambda p, q, e: mpq(p, q) * mpq(10) ** e, st.integers(), st.integers(1, 50), st.integers(-400, 400)
)
PIECES = [
    b"",
    b" ",
    b"\n",
    b"-",
    b":",
    b"1e9",
    b"/0",
    b"inf",
    b"\\",
    b"*",
    b"RHS",
    b"End",
    b"<=",
    b"\xff",
    b'"',
    b"[",
    b"{}",
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("files")


@pytest.mark.parametrize("name", ["p.mps", "p.lp", "p.LP.xz"])
@given(programs(numbers, 6))
def test_problems_come_back_equal(folder, name, problem):
    write_problem(problem, folder / name)
    assert read_problem(folder / name) == problem


@pytest.mark.parametrize("name", ["p.mps", "p.lp"])
@given(
    st.lists(
        st.text(min_size=1, max_size=4) | st.sampled_from(["end", "RHS", "e1", "st", "free", "MARKER", "NAME"]),
        min_size=2,
        max_size=2,
        unique=True,
    )
)
def test_no_name_changes_the_data(folder, name, names):
    write_problem(replace(SMALL, row_names=names, column_names=names), folder / name)
    assert replace(read_problem(folder / name), row_names=SMALL.row_names, column_names=SMALL.column_names) == SMALL


@given(numbers, st.dictionaries(st.text('aé <"\\', min_size=1), numbers))
def test_certificates_come_back_equal(folder, objective, vector):
    certificate = Certificate("optimal", mpq(objective) + mpq(1, 7**6000), vector, vector)
    exactlp.write_certificate(certificate, folder / "c.json")
    assert read_certificate(folder / "c.json") == certificate


@pytest.mark.parametrize("name", ["p.mps", "p.lp"])
def test_another_program_reads_what_we_write(folder, name):
    write_problem(replace(SMALL, constant=mpq(1, 2)), folder / name)
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(folder / name))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(-5.5)


@st.composite
def mutated(draw, paths):
    data = draw(st.sampled_from(paths)).read_bytes()
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(data)))
        data = (
            data[:start]
            + draw(st.sampled_from(PIECES) | st.binary(max_size=2))
            + data[start + draw(st.integers(0, 9)) :]
        )
    return data


def result_or_clean_error(parse, data):
    try:
        return parse(decode(data, "file"))
    except InputError as error:
        assert str(error).startswith("file") and "\n" not in str(error)
        return error


@settings(max_examples=600)
@given(mutated([CASES / "files" / name for name in FILE_CASES]))
def test_mutated_problems(data):
    assert isinstance(
        result_or_clean_error(lambda text: parse_problem(text, Reading("file")), data), LinearProgram | InputError
    )


@settings(max_examples=300)
@given(mutated(sorted((ROOT / "tests" / "stored").glob("certificate-*.json"))))
def test_mutated_certificates(data):
    assert isinstance(
        result_or_clean_error(lambda text: parse_certificate(text, "file"), data), Certificate | InputError
    )


def test_other_programs_read_our_ranged_rows(tmp_path):
    problem, path = replace(SMALL, row_lower=[mpq(-1), mpq(7, 2)], maximize=True), tmp_path / "ranged.lp"
    write_problem(problem, path)
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    assert solver.readModel(str(path)) == solver.run() == highspy.HighsStatus.kOk
    assert solver.getObjectiveValue() == pytest.approx(exactlp.solve(problem).objective)
    path.write_text(path.read_text().replace("ub0_upper: + 1", "ub0_upper: + 5"))
    assert read_problem(path).row_names == ["ub0", "ub0_upper", "ub1"]
