from dataclasses import replace

import pytest
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st

import exactlp
from exactlp import Certificate, InputError, check, read_certificate, write_certificate
from exactlp.base.sparse import SparseMatrix
from tests.support import INFEASIBLE, ROOT, SMALL, UNBOUNDED, by_enumeration, programs

TINY = mpq(1, 10**60)
EXAMPLES = {"optimal": SMALL, "infeasible": INFEASIBLE, "unbounded": UNBOUNDED}


def damaged_problem(problem, draw):
    (m, n), change = problem.shape, draw(st.sampled_from([-2, -1, 1, 2]))
    key = draw(st.sampled_from(["matrix", "cost", "lower", "upper", "row_lower", "row_upper", "constant", "maximize"]))
    if key == "matrix" and m and n:
        rows = problem.matrix.to_dense()
        rows[draw(st.integers(0, m - 1))][draw(st.integers(0, n - 1))] += change
        return replace(problem, matrix=SparseMatrix.from_dense(rows, n))
    if isinstance(values := getattr(problem, key), list) and values:
        k = draw(st.integers(0, len(values) - 1))
        new = None if key != "cost" and change == 2 else (values[k] or mpq(0)) + change
        return replace(problem, **{key: [*values[:k], new, *values[k + 1 :]]})
    return replace(problem, maximize=not problem.maximize) if key == "maximize" else replace(problem, constant=mpq(7))


@settings(max_examples=500)
@given(programs(), st.data())
def test_whatever_is_accepted_after_damage_to_the_problem_is_true(problem, data):
    certificate, other = exactlp.solve(problem).certificate, damaged_problem(problem, data.draw)
    assert not check(other, certificate) or by_enumeration(other)[:2] == (certificate.status, certificate.objective)


@settings(max_examples=500)
@given(programs(), st.data())
def test_whatever_is_accepted_after_damage_to_the_certificate_is_true(problem, data):
    honest = exactlp.solve(problem).certificate

    def vector(names, old):
        new = {name: mpq(data.draw(st.integers(-2, 2))) for name in names}
        return data.draw(st.sampled_from([old, new]))

    status = data.draw(st.sampled_from(list(EXAMPLES)))
    x, y = vector(problem.column_names, honest.x), vector(problem.row_names, honest.y)
    objective = problem.objective([x.get(name, 0) for name in problem.column_names]) if status == "optimal" else None
    forged = Certificate(status, objective, x, y, vector(problem.column_names, honest.ray))
    assert not check(problem, forged) or by_enumeration(problem)[:2] == (status, objective)


@pytest.mark.parametrize("change", [TINY, -TINY])
def test_the_smallest_change_is_noticed(change):
    good = exactlp.solve(SMALL).certificate
    damaged = [replace(good, objective=good.objective + change), replace(good, x=good.x | {"stranger": change})]
    for part in ("x", "y"):
        damaged += [
            replace(good, **{part: getattr(good, part) | {k: v + change}}) for k, v in getattr(good, part).items()
        ]
    assert check(SMALL, good) and not any(check(SMALL, each) for each in damaged)


@pytest.mark.parametrize("status", EXAMPLES)
def test_certificates_of_version_one_still_open(status):
    certificate = read_certificate(ROOT / "tests" / "stored" / f"certificate-1-{status}.json")
    assert certificate.status == status and check(EXAMPLES[status], certificate)


def test_a_later_version_is_refused_by_name(tmp_path):
    (tmp_path / "c.json").write_text('{"format": "exactlp-certificate", "version": 2}')
    with pytest.raises(InputError, match="version '2'"):
        read_certificate(tmp_path / "c.json")


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "c.json").write_text("old")
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(InputError, match="No space"):
        write_certificate(exactlp.solve(SMALL).certificate, path)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]
