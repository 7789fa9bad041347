"""A proof for a reader: as text, as LaTeX, as HTML, and as SMT-LIB for another solver."""

import html
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from exactlp.claims.proof.record import Line, Proof

_HEADS = {
    "domain": "given",
    "assume": "assume",
    "branch": "case",
    "let": "let",
    "line": "have",
    "cite": "have",
    "state": "so",
    "impossible": "but",
}


class Entry(NamedTuple):
    number: int | None
    head: str
    line: Line
    reason: str


def entries(proof: Proof) -> Iterator[Entry | str]:
    """The lines of each case, but for those it shares with the last; and a heading between cases."""
    cases = sorted(proof.cases, key=lambda case: bool(case) and case[-1].kind == "impossible")
    before: Sequence[Line] = ()
    for index, case in enumerate(cases):
        pairs = zip(case, before, strict=False)
        shared = next((k for k, (new, old) in enumerate(pairs) if new.text != old.text), min(len(case), len(before)))
        if index:
            yield f"Otherwise, after line {shared}:" if shared else "And:"
        for number, line in enumerate(case[shared:], shared + 1):
            yield Entry(number, _HEADS[line.kind], line, _reason(line))
        before = case


def _reason(line: Line) -> str:
    if line.status == "false":
        return f"FALSE at {line.remark}"
    if line.status == "gap":
        return f"NOT SHOWN: {line.remark}" if line.remark else "NOT SHOWN"
    if line.status == "not reached":
        return "NOT REACHED in time"
    if line.status == "given":
        return ""
    grounds = [*[line.cites] * bool(line.cites), *map(str, line.uses), *line.rules]
    return "by " + ", ".join(filter(None, grounds)) if grounds else "by arithmetic"


def rests_on(proof: Proof) -> str:
    lemmas = proof.with_lemmas()
    rules = sorted({rule for each in lemmas for line in each.lines for rule in line.rules})
    steps = sum(len(line.scripts) for each in lemmas for line in each.lines)
    parts = [f"the claims {', '.join(each.id for each in lemmas[:-1])}"] * (len(lemmas) > 1)
    parts += [f"the rules {', '.join(rules)}"] * bool(rules) + [f"{steps} step{'s' * (steps != 1)} decided by z3"]
    return "It rests on " + "; ".join(parts) + "."


def as_text(proof: Proof) -> Iterator[tuple[str, str]]:
    """A label and a text for each line."""
    for entry in entries(proof):
        if isinstance(entry, str):
            yield "", entry
        else:
            yield f"{entry.number:>3} {entry.head:<6} ", entry.line.text + f"   [{entry.reason}]" * bool(entry.reason)
    yield "", f"Not proved: {proof.obstacle}." if proof.obstacle else rests_on(proof)


def as_html(proof: Proof) -> str:
    def row(entry: Entry | str) -> str:
        if isinstance(entry, str):
            return f'<tr><td colspan="4"><em>{html.escape(entry)}</em></td></tr>'
        texts = str(entry.number), entry.head, entry.line.text, entry.reason
        return "<tr><td>{}</td><td>{}</td><td><code>{}</code></td><td>{}</td></tr>".format(*map(html.escape, texts))

    ending = f"Not proved: {proof.obstacle}." if proof.obstacle else rests_on(proof)
    return (
        f"<h3>{html.escape(proof.id)}</h3><p>{html.escape(proof.statement)}</p>"
        f'<table class="proof">{"".join(map(row, entries(proof)))}</table><p>{html.escape(ending)}</p>'
    )


def scripts(proof: Proof) -> Iterator[tuple[str, str, str]]:
    """For each step that z3 decided: a name, the line that it serves, and its declarations and assertions."""
    for c, case in enumerate(proof.cases, 1):
        for number, line in enumerate(case, 1):
            for k, script in enumerate(line.scripts, 1):
                yield f"{c}-{number:03}-{k}", f"{proof.id}, case {c}, line {number}: {line.text}", script
