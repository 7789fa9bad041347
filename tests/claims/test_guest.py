"""A run leaves its caller's process as it was, and says when a fault is exactlp's own."""

import os
import signal
import sys
import threading
from importlib import import_module
from pathlib import Path

import pytest
import z3

from exactlp import InputError
from exactlp.base import isolation
from exactlp.base.deadline import OutOfTime
from exactlp.claims import cite, claim, reals, verify
from exactlp.claims.proofs import attempts
from exactlp.prover.derivation import Derivation


def square():
    return claim(t=reals(), probes=0)(lambda t: t * t + 1 >= 2 * t)


@pytest.fixture
def afresh(monkeypatch, tmp_path):
    monkeypatch.setenv("EXACTLP_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(attempts, "derived", {})
    return tmp_path / "cache"


def test_z3_keeps_the_callers_settings(afresh):
    z3.set_param("timeout", 123456)
    try:
        assert verify(square(), examples=5).verdict == "proved"
        assert [z3.get_param(name) for name in ("timeout", "rlimit", "ctrl_c")] == ["123456", "0", "true"]
    finally:
        z3.reset_params()


def test_an_interrupted_proof_is_not_remembered(afresh, monkeypatch):
    with monkeypatch.context() as patched, pytest.raises(KeyboardInterrupt):
        patched.setattr(Derivation, "_state", lambda *_: signal.default_int_handler(signal.SIGINT, None))
        verify(square(), examples=5)
    assert verify(square(), examples=5).verdict == "proved"


def test_sigchld_may_be_ignored():
    before = signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    try:
        assert verify(square(), examples=5, time_limit=60).verdict == "proved"
    finally:
        signal.signal(signal.SIGCHLD, before)


def test_another_thread_may_be_importing_at_the_fork(tmp_path, monkeypatch):
    (tmp_path / "slow_module.py").write_text(
        f"import os, sys\nif os.getpid() == {os.getpid()}:\n    sys.inside.set()\n    sys.release.wait()\nVALUE = 1\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(isolation, "_IMPORT_SECONDS", 0.1)
    for name in ("inside", "release"):
        monkeypatch.setattr(sys, name, threading.Event(), raising=False)
    thread = threading.Thread(target=import_module, args=["slow_module"])
    thread.start()
    try:
        sys.inside.wait()
        ending = isolation.isolated(lambda publish: publish(import_module("slow_module").VALUE), 20, None)
    finally:
        sys.release.set()
        thread.join()
    assert ending[:2] == (1, "finished")


def test_the_memory_limit_holds_without_proc(monkeypatch):
    monkeypatch.setattr(isolation, "_MEMORY_IN_USE", Path("/no/such/file"))

    def swell(_):
        blocks = []
        while len(blocks) < 400:
            blocks.append(b"x" * 10**7)
            threading.Event().wait(0.005)

    assert isolation.isolated(swell, 60, 64).cause == "memory"


def test_an_internal_error_is_an_error(cli, afresh, monkeypatch):
    monkeypatch.setattr(Derivation, "_state", lambda *_: None.missing)
    Path("mine.py").write_text("from exactlp.claims import *\n@claim(t=reals())\ndef mine(t):\n    return t * t >= 0\n")
    outcome = cli("verify", "mine.py", "--jobs", 1, "--examples", 5)
    assert outcome.code == 2 and "an internal error of exactlp" in outcome.err and "as expected" not in outcome.out


def test_an_error_in_a_cited_claim_is_reported_as_itself():
    mistyped, citing = square(), claim(t=reals(0, 1), probes=0)(lambda t: t < 2)
    mistyped.fault = "open is False, True"
    citing.proof(lambda t: [cite(mistyped, t)])
    with pytest.raises(InputError, match=r"cited claim .* open is False, True"):
        verify(citing, examples=5)


def test_at_a_limit_each_line_keeps_its_status(afresh, monkeypatch):
    made, state = square(), Derivation._state

    @made.proof
    def _(t):
        yield (t - 1) ** 2 >= 0
        yield t**4 >= 0
        yield t**6 >= 0

    def until_the_second(derivation, step):
        if any(line.kind == "line" for line in derivation.sheet.lines):
            raise OutOfTime
        state(derivation, step)

    monkeypatch.setattr(Derivation, "_state", until_the_second)
    report = verify(made, examples=5)
    assert report.verdict == "passed" and [line["status"] for line in report.lines] == ["proved", *["not reached"] * 2]


def test_a_cached_proof_is_replayed_without_a_search(afresh, monkeypatch):
    first = verify(square(), examples=5)
    attempts.derived.clear()
    monkeypatch.setattr(attempts.ProofFinder, "_derive", None)
    again = verify(square(), examples=5)
    assert again.verdict == "proved" and again.proof == first.proof


def test_a_damaged_or_misplaced_entry_costs_no_verdict(afresh, monkeypatch):
    false = claim(t=reals())(lambda t: t * t + 1 >= 3 * t)
    verify(square(), examples=5)
    (entry,) = afresh.iterdir()
    with monkeypatch.context() as patched:
        patched.setattr(attempts.cache, "_path", lambda _: entry)
        assert attempts.ProofFinder().prove(false).obstacle
    for damaged in (b"", b"\xff", entry.read_bytes()[:-9], entry.read_bytes().replace(b">=", b"<=")):
        entry.write_bytes(damaged)
        attempts.derived.clear()
        assert verify(square(), examples=5).verdict == "proved"
