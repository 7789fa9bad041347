import pytest

from tests.support import with_slow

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


@pytest.mark.slow
def test_a_lemma_is_one_command_away_outside_the_checkout(pytester):
    result = pytester.runpytest_subprocess("--pyargs", "proofs_checks", "-k", "lemma_3_11", "--claim-examples=10")
    result.assert_outcomes(passed=5)
    result.stdout.fnmatch_lines(["lemma_3_11: proved, for every n >= 2", "*If beta*", "*rounding breaks: float64*"])
    result.stdout.fnmatch_lines(["*Hypothesis, in its generate phase: 10 passing*"])


def test_hypothesis_shows_its_statistics_and_can_run_alone(pytester):
    options = "--hypothesis-show-statistics", "--claim-hypothesis-only", "--claim-examples=30"
    result = pytester.runpytest_subprocess(pytester.makepyfile(my_lemmas=LEMMAS), *options)
    result.assert_outcomes(passed=1, failed=1)
    result.stdout.fnmatch_lines(["my_lemmas.py::true:", "*30 passing*", "*Highest target*", "*::false:", "*shrink*"])
    result.stdout.fnmatch_lines(["true: passed, *", "*tried: 30 instances, of*"])


MARKED = """
import os
import pytest
from hypothesis import example, settings, strategies as st
from exactlp.claims import claim, frac, integers, reals

@pytest.mark.skip
@claim(x=reals())
def above(x):
    return x > 0

@claim(x=reals())
@pytest.mark.xfail(strict=True)
def below(x):
    return x > 0

unnamed = pytest.mark.skipif("os.sep", reason="always")(claim(x=reals())(lambda x: x > 0))

@claim(k=st.integers())
def false(k):
    return k < 100

@claim(x=reals())
def aborts(x):
    os.abort()

@settings(max_examples=7)
@example(x="1/3")
@claim(x=reals(0, 1))
def few(x):
    return x <= 1
"""


@pytest.mark.parametrize("options", with_slow([["--hypothesis-seed=1"], ["-n2"]], ["-n2"]))
def test_marks_seeds_and_xdist(pytester, options):
    result = pytester.runpytest_subprocess(pytester.makepyfile(my_lemmas=MARKED), *options)
    result.assert_outcomes(passed=1, failed=2, skipped=2, xfailed=1)
    result.stdout.fnmatch_lines_random(["*false: refuted at k = 100 *", "*SIGABRT*", "*tried: 7 instances*"])


@pytest.mark.slow
def test_a_profile_sets_the_examples_and_a_counterexample_is_tried_first_next_time(pytester):
    pytester.makeconftest(
        """
        from hypothesis import settings
        from hypothesis.database import DirectoryBasedExampleDatabase
        kept = {"derandomize": False, "database": DirectoryBasedExampleDatabase("kept")}
        settings.register_profile("many", max_examples=3000, **kept)
        settings.register_profile("one", max_examples=1, **kept)
        """
    )
    rare = pytester.makepyfile(
        rare="""
        from exactlp.claims import claim, composite, frac

        @claim(k=composite(lambda draw: draw.integer(0, 499))(), probes=0)
        def rare(k):
            return frac(k) != 321
        """
    )
    outcomes = [
        pytester.runpytest_subprocess(rare, "--hypothesis-profile", name).ret for name in ("one", "many", "one")
    ]
    assert outcomes == [0, 1, 1]
