"""From a claim's function to its paths and its statement."""

import pytest

from exactlp.claims import array, assume, cite, claim, frac, integers, iterated, reals, vectors
from exactlp.language.trace import trace
from exactlp.logic.terms import REAL, Symbol, both, implies
from exactlp.reals.unknowns import Opaque

x, y = Symbol("x", REAL)(), Symbol("y", REAL)()


def traced(function, **strategies):
    return trace(claim(**strategies)(function))


def kinds(path):
    return [step.kind for step in path.steps if step.kind != "domain"]


def test_the_domain_and_each_hypothesis_guard_only_what_follows():
    def function(x, y):
        yield x < y
        assume(y > 1)
        yield x * y > 0

    statement = traced(function, x=reals(0), y=reals()).statement
    assert statement is implies(x >= 0, both(x < y, implies(y > 1, x * y > 0)))


def test_each_side_of_a_branch_is_a_path():
    found = traced(lambda x: x > 1 if x > 2 else x < 3, x=reals())
    assert found.statement is both(implies(x > 2, x > 1), implies(x <= 2, x < 3))


def test_a_condition_that_is_met_again_keeps_its_answer():
    assert len(traced(lambda x: [x > 1 if x > 2 else x < 3 for _ in range(5)], x=reals()).paths) == 2


def test_a_branch_of_the_proof_is_no_part_of_the_statement():
    made = claim(x=reals())(lambda x: x * x >= 0)
    made.proof(lambda x: [x >= 0 if x > 0 else x <= 0])
    found = trace(made)
    assert [kinds(path) for path in found.paths] == [["case", "line", "state"]] * 2
    assert found.statement is (x * x >= 0)


def test_a_citation_is_a_step_with_its_arguments():
    lemma, made = claim(x=reals())(lambda x: x * x >= 0), claim(y=reals())(lambda y: y * y + 1 > 0)
    made.proof(lambda y: [cite(lemma, y)])
    (path,) = trace(made).paths
    step = path.steps[0]
    assert (step.kind, path.citations[step.citation].cited.written, step.formula) == ("cite", lemma, y * y >= 0)


def test_an_index_brings_the_need_that_it_is_in_range():
    found = traced(lambda v, k: v[k] <= 1, v=vectors(), k=integers(0))
    need = found.paths[0].own[0]
    truths = [found.at({"v": array([1, 2]), "k": frac(k)})(need.formula).holds() for k in (-1, 0, 1, 2)]
    assert need.kind == "need" and truths == [False, True, True, False]


@pytest.mark.parametrize(
    ("function", "reason"),
    [
        (lambda v: sum(sorted(v)) > 0, "this loop"),
        (lambda v: v[::2] > 0, "a slice with a step"),
        (lambda v: float(v[0]) > 0, "which rounds"),
        (lambda v: isinstance(len(v), int), "isinstance of anything but"),
        (lambda v: iterated(len(v), lambda t: assume(t > 0) or t, v[0]) > 0, "assumes something"),
    ],
)
def test_what_cannot_be_followed_ends_its_path_in_a_fault(function, reason):
    path = traced(function, v=vectors()).paths[0]
    assert path.has_fault and reason in path.steps[-1].reason


def test_too_many_branches_are_refused():
    with pytest.raises(Opaque, match="too many branches"):
        traced(lambda v: [v[j] > 0 if v[j] > 1 else v[j] < 2 for j in range(7)], v=vectors())


def test_a_term_has_the_value_of_the_plain_call():
    def function(v):
        return (v[1:] * v[:-1]).sum() + iterated(len(v), lambda t: 2 * t + 1, v.max()) == 0

    found = traced(function, v=vectors())
    relation = found.at({"v": array([1, 2, 3])})(found.paths[0].own[-1].formula)
    assert relation.left == 2 + 6 + 31


def test_the_authors_names_and_variables_are_kept():
    made = claim(v=vectors())(lambda v: v @ v >= 0)

    @made.proof
    def _(v):
        square = v * v
        yield square >= 0
        total = square.sum() + 1
        yield total > 0

    path = trace(made).paths[0]
    first = next(step.line for step in path.steps if step.kind == "line")
    assert list(path.vocabulary.names.values()) == ["square", "total"]
    assert set(path.variables_at(first)) == {"v", "square"} and "total" in path.variables_at(None)
