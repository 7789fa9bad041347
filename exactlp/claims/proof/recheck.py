"""A second opinion on each step that z3 decided."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from importlib.util import find_spec

from exactlp.base.errors import InputError
from exactlp.base.isolation import isolated
from exactlp.base.parallel import Progress, finished
from exactlp.claims.proof.evidence import scripts
from exactlp.claims.proof.record import Proof

SECONDS = 6


@dataclass
class Recheck:
    agreed: int = 0
    disagreed: list[str] = field(default_factory=list)
    timed_out: list[str] = field(default_factory=list)


def require_cvc5() -> None:
    if find_spec("cvc5") is None:
        raise InputError("--recheck needs cvc5: install exactlp with its `recheck` extra")


def recheck(proofs: Iterable[Proof], jobs: int = 1, progress: Progress | None = None) -> Recheck:
    steps = {f"{proof.id}/{name}": text for proof in proofs for name, text in scripts(proof)}
    bodies = {name: text[text.index("(set-logic") :] for name, text in steps.items()}
    distinct, answers = list(dict.fromkeys(bodies.values())), {}
    for index, outcome in finished([partial(_answer, body) for body in distinct], jobs):
        answers[distinct[index]] = outcome.result()
        if progress:
            progress(len(answers), len(distinct))
    return Recheck(
        sum(answers[body] == "unsat" for body in bodies.values()),
        [name for name, body in bodies.items() if answers[body] == "sat"],
        [name for name, body in bodies.items() if answers[body] not in ("sat", "unsat")],
    )


def _answer(script: str) -> str | None:
    """In a process of its own, since cvc5 does not keep to a time limit."""
    import cvc5

    def decide(publish: Callable[[str], None]) -> None:
        solver = cvc5.Solver(cvc5.TermManager())
        parser = cvc5.InputParser(solver)
        parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, script.replace("(set-info :status unsat)", ""), "step")
        while not (command := parser.nextCommand()).isNull():
            if answer := command.invoke(solver, parser.getSymbolManager()).strip():
                publish(answer)

    return isolated(decide, SECONDS, 2048).last
