LEMMAS = """
from exactlp.claims import claim, norm, vectors
from proofs_checks.newton_step import lemma_5_4

@claim(x=vectors(), probes=0)
def true(x):
    return norm(x) <= norm(x, 1)

@claim(x=vectors())
def false(x):
    return norm(x, 1) <= norm(x)
"""


def test_plain_pytest_runs_a_file_of_claims(pytester):
    result = pytester.runpytest_subprocess(pytester.makepyfile(my_lemmas=LEMMAS))
    result.assert_outcomes(passed=1, failed=1)
    result.stdout.fnmatch_lines(["*false: refuted at x = *"])


def test_a_lemma_is_one_command_away_outside_the_checkout(pytester):
    pytester.runpytest_subprocess(
        "--pyargs", "proofs_checks", "-k", "lemma_3_11", "--claim-examples=10"
    ).assert_outcomes(passed=5)
