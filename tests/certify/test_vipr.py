"""The export, against a reading of the VIPR 1.0 specification that shares no code with it."""

import re
from fractions import Fraction

import pytest
from hypothesis import given, settings

import exactlp
from exactlp.certify.vipr import vipr_text
from tests.support import SMALL, programs

SENSES = {"G": 1, "E": 0, "L": -1}


def verified_range(text):
    """The optimum that the file proves, or None for infeasibility."""
    words = iter(re.sub(r"(?m)^%.*", "", text).split())

    def after(*keywords):
        assert [next(words) for _ in keywords] == list(keywords)
        return next(words)

    def number():
        return Fraction(re.fullmatch(r"-?\d+(/\d+)?", next(words))[0])

    def vector():
        count = next(words)
        return objective if count == "OBJ" else {int(next(words)): number() for _ in range(int(count))}

    def constraint():
        next(words)
        return SENSES[next(words)], number(), vector()

    n = int(after("VER", "1.0", "VAR"))
    assert len({next(words) for _ in range(n)}) == n
    goal, objective = {"min": 1, "max": -1}[after("INT", "0", "OBJ")], vector()
    count, bounds = int(after("CON")), int(next(words))
    rows = [constraint() for _ in range(count)]
    assert all(len(row) == 1 for _, _, row in rows[:bounds])
    optimum = None
    if after("RTP") == "range":
        optimum = number()
        assert number() == optimum and after("SOL", "1")
        x = vector()
        for sense, side, row in [*rows, (0, optimum, objective)]:
            excess = sum(value * x.get(j, 0) for j, value in row.items()) - side
            assert excess * sense >= 0 if sense else excess == 0
    else:
        assert after("SOL") == "0"
    assert after("DER") == "1"
    sense, side, row = constraint()
    assert after("{") == "lin"
    terms = [(factor, *rows[index]) for index, factor in vector().items()]
    assert list(words) == ["}", "-1"] and all(factor * each * sense >= 0 for factor, each, _, _ in terms)
    assert all(sum(factor * left.get(j, 0) for factor, _, _, left in terms) == row.get(j, 0) for j in range(n))
    assert sum(factor * right for factor, _, right, _ in terms) == side
    assert (not row and sense * side > 0) if optimum is None else (sense, side, row) == (goal, optimum, objective)
    return optimum


@settings(max_examples=300)
@given(programs())
def test_exports_prove_the_answer(problem):
    certificate = exactlp.solve(problem).certificate
    if certificate.status == "unbounded":
        with pytest.raises(exactlp.InputError, match="unbounded"):
            vipr_text(problem, certificate)
    else:
        expected = None if certificate.objective is None else certificate.objective - problem.constant
        assert verified_range(vipr_text(problem, certificate)) == expected


def test_the_reading_can_fail():
    with pytest.raises(AssertionError):
        verified_range(vipr_text(SMALL, exactlp.solve(SMALL).certificate).replace("L 4", "L 5"))
