import os
import signal
from functools import partial

from exactlp.base.parallel import finished


def die_once(flag):
    if not flag.exists():
        flag.touch()
        os.kill(os.getpid(), signal.SIGKILL)
    return "survived"


def test_a_killed_worker_costs_only_its_own_task(tmp_path):
    outcomes = dict(finished([partial(die_once, tmp_path / "flag"), partial(os._exit, 1), os.getpid], jobs=2))
    assert outcomes[0].result() == "survived"
    assert "died 3 times" in str(outcomes[1].exception())
    assert outcomes[2].result() != os.getpid()
