import pytest

from exactlp import InputError
from exactlp.claims import Claim, verify
from tests.support import with_slow
from tests.verdicts import traps

VERDICTS = {
    "refuted": """relations_compared return_after_yield late_assume hashed past_24 entropy slow_growth one_point
        thin_branch symmetric on_a_circle bump floats_in_python""",
    "proved": "masked operator_norm ordered guarded doubling high_power high_roots large_floor positive_part "
    "float_root wrapped",
}
EXPLAINED = {
    "vacuous": ("undecided", "its hypotheses cannot be met"),
} | {name: (verdict, "") for verdict, names in VERDICTS.items() for name in names.split()}
REFUSED = {"one_size": "only dimensions", "negative_size": "low= and high="}


@pytest.mark.parametrize(
    "name", with_slow([name for name, value in vars(traps).items() if isinstance(value, Claim)], "vacuous", "ordered")
)
def test_a_trap_gets_its_true_verdict_or_a_clear_refusal(name):
    if name in REFUSED:
        with pytest.raises(InputError, match=REFUSED[name]):
            verify(vars(traps)[name])
    else:
        report, (verdict, reason) = verify(vars(traps)[name]), EXPLAINED[name]
        assert report.verdict == verdict and reason in report.reason


def test_a_counterexample_of_large_size_is_shrunk_to_the_first():
    assert len(verify(traps.past_24).counterexample["x"]) == 26
