"""Giving theorems to the checker, and remembering which it has accepted."""

import hashlib
import json
from collections.abc import Sequence

from exactlp.logic.checker import Accepted, check_theorem
from exactlp.logic.reading import parse_theorem
from exactlp.logic.terms import Term, require

checked: set[str] = set()
"""Digests of the theorems that the checker has accepted, so that a lemma is checked once however often it is cited."""


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def accept(statement: Term, theorem_text: str, lemma_texts: Sequence[str]) -> Accepted:
    """Raises Rejected. The lemmas must have been accepted before."""
    earlier = {}
    for text in lemma_texts:
        require(_digest(text) in checked, "a theorem that it cites was not accepted")
        lemma = parse_theorem(json.loads(text), only_statement=True)
        earlier[lemma.statement] = Accepted(lemma.name, lemma.statement)
    theorem = parse_theorem(json.loads(theorem_text))
    require(theorem.statement is statement, "its file states something else")
    found = check_theorem(theorem, earlier)
    checked.add(_digest(theorem_text))
    return found


def accepted_statement(theorem_text: str) -> Term | None:
    """None unless the checker has accepted this very text."""
    if _digest(theorem_text) not in checked:
        return None
    return parse_theorem(json.loads(theorem_text), only_statement=True).statement
