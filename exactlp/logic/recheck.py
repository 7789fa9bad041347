"""A second opinion, from cvc5, on each step that z3 decided."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from importlib.util import find_spec

from exactlp.base.errors import InputError
from exactlp.base.isolation import isolated
from exactlp.base.parallel import Progress, finished

SECONDS = 6
_BATCH = 200
"""Most steps take less time than starting a process does."""


@dataclass
class Recheck:
    agreed: int = 0
    disagreed: list[str] = field(default_factory=list)
    timed_out: list[str] = field(default_factory=list)

    def sentences(self) -> list[str]:
        counts = f"{self.agreed} agreed, {len(self.disagreed)} disagreed, {len(self.timed_out)} timed out"
        lists = {"DISAGREED": self.disagreed, "Timed out": self.timed_out}
        return [
            f"cvc5 on z3's steps: {counts}.",
            *(f"{head}: {', '.join(names)}." for head, names in lists.items() if names),
        ]


def require_cvc5() -> None:
    if find_spec("cvc5") is None:
        raise InputError("--recheck needs cvc5: install exactlp with its `recheck` extra")


def recheck(scripts: Mapping[str, str], jobs: int = 1, progress: Progress | None = None) -> Recheck:
    """Each has a name, and declarations and assertions in SMT-LIB that should be unsatisfiable."""
    distinct, answers = list(dict.fromkeys(scripts.values())), dict[str, str]()
    batches = [distinct[first : first + _BATCH] for first in range(0, len(distinct), _BATCH)]
    for index, outcome in finished([partial(_answers, batch) for batch in batches], jobs):
        answers.update(zip(batches[index], outcome.result(), strict=True))
        if progress:
            progress(len(answers), len(distinct))
    return Recheck(
        sum(answers[script] == "unsat" for script in scripts.values()),
        [name for name, script in scripts.items() if answers[script] == "sat"],
        [name for name, script in scripts.items() if answers[script] not in ("sat", "unsat")],
    )


def _answers(scripts: list[str]) -> list[str]:
    """In a process of its own, since cvc5 does not keep to a time limit. A step has timed out once it had all of it."""
    import cvc5

    def answer(script: str) -> str:
        solver = cvc5.Solver(cvc5.TermManager())
        parser, said = cvc5.InputParser(solver), ""
        parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, f"(set-logic QF_NRA){script}(check-sat)", "step")
        while not (command := parser.nextCommand()).isNull():
            said += command.invoke(solver, parser.getSymbolManager())
        return said.strip()

    def decide_the_rest(publish: Callable[[list[str]], None]) -> None:
        new = []
        for script in scripts[len(found) :]:
            new.append(answer(script))
            publish(new)

    found: list[str] = []
    while len(found) < len(scripts):
        found += isolated(decide_the_rest, SECONDS, 2048).last or ["unknown"]
    return found
