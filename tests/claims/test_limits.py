"""No claim takes the run down."""

from pathlib import Path

import pytest

UNRULY = """
import os
import flint
from hypothesis import strategies as st
from exactlp.claims import claim, frac, reals, vectors

@claim(x=reals())
def aborts(x):
    os.abort()

@claim(x=reals())
def hangs(x):
    return sum(range(10**14)) > x

@claim(x=reals())
def swells(x):
    return len(bytearray(10**10)) > x

@claim(x=reals(2, 1))
def misspelt(x):
    return x > 0

@claim(x=reals())
def floating(x):
    return x > float("0.5")

@claim(x=vectors(), probes=0)
def hangs_late(x):
    while len(x) > 24 and id(x):
        pass
    return x @ x >= 0

@claim(x=reals())
def fine(x):
    return x * x >= 0
"""


def test_each_claim_keeps_its_own_result(cli):
    Path("unruly.py").write_text(UNRULY)
    outcome = cli("verify", "unruly.py", "--time-limit", 3, "--memory-limit", 500, "--json")
    rows = {row["id"]: row for row in outcome.json["claims"]}
    assert outcome.code == 2 and "Traceback" not in outcome.err and rows["fine"]["verdict"] == "proved"
    assert "SIGABRT" in rows["aborts"]["reason"] and "time limit of 3 s" in rows["hangs"]["reason"]
    assert "memory limit of 500 MB" in rows["swells"]["reason"]
    assert (
        "line 19: no number lies between" in rows["misspelt"]["error"] and "the float 0.5" in rows["floating"]["error"]
    )
    assert (rows["hangs_late"]["verdict"], rows["hangs_late"]["instances"]) == ("passed", 200) and rows["hangs_late"][
        "limit"
    ]


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1])
def test_plain_hypothesis_strategies_give_one_report_at_any_jobs(cli, seed):
    Path("plain.py").write_text(
        """
from hypothesis import strategies as st
from exactlp.claims import claim, norm

@claim(k=st.lists(st.integers(), min_size=1), q=st.fractions(0, 1))
def true(k, q):
    return q * norm(k) <= norm(k, 1)

@claim(k=st.lists(st.integers(0, 10**6), min_size=1))
def false(k):
    return k.sum() % 17 != 13
"""
    )
    one, two = (cli("verify", "plain.py", "--json", "--seed", seed, "--jobs", jobs).json for jobs in (1, 2))
    assert one == two and [row["verdict"] for row in one["claims"]] == ["passed", "refuted"]
