"""What `verify --out` writes: the rows, and each proof as a file to check, as HTML, as LaTeX and as SMT-LIB."""

import html
import re
from collections.abc import Iterator, Sequence
from itertools import count
from pathlib import Path

from exactlp.base.errors import InputError
from exactlp.base.files import PathLike, write_atomically
from exactlp.claims.report import Report
from exactlp.prover.presenting import plain_text
from exactlp.prover.presenting.record import Proof
from exactlp.studies import report, typesetting
from exactlp.studies.tables import Table

COLUMNS = ("id", "verdict", "reach", "instances", "undecided", "rounding", "sharpness")


def proofs_of(reports: Sequence[Report]) -> list[Proof]:
    """Each once, after those that it cites."""
    attempts = (each.proof for each in reports if each.proof and each.proof.lines and each.verdict != "refuted")
    shown = [proof for proof in attempts if not proof.obstacle or any(line.is_written for line in proof.lines)]
    return list({lemma.id: lemma for proof in shown for lemma in proof.with_lemmas()}.values())


def write(reports: Sequence[Report], out: PathLike, findings: list[str], seed: int, command: str) -> None:
    rows, proofs = [each.to_json() for each in reports], proofs_of(reports)

    def draw() -> Iterator[report.Picture]:
        from exactlp.studies.figures.claims import citation_graph, claim_bars

        yield claim_bars(reports)
        if any(proof.cited for proof in proofs):
            yield citation_graph(proofs)

    statements = "".join(f"<h3>{html.escape(each.id)}</h3>{each._repr_html_()}" for each in reports)
    sections = {
        "Proofs": "".join(map(typesetting.as_html, proofs)),
        "Claims": f'<div class="details">{statements}</div>',
    }
    report.write(
        report.Study("Claims", Table(rows, COLUMNS), findings, draw=draw, seed=seed, sections=sections), out, command
    )
    if proofs:
        write_atomically(Path(out) / "proofs.tex", typesetting.latex_document(proofs))
        _write_steps(proofs, Path(out) / "smt")
    _write_proof_files(reports, Path(out) / "proofs")


def _file_name(claim_id: str) -> str:
    return re.sub(r"[^\w-]", "_", claim_id)


def _write_proof_files(reports: Sequence[Report], folder: Path) -> None:
    """One for each claim that the checker accepted. That of an earlier run goes, if its claim is no longer proved."""
    taken: set[str] = set()
    try:
        for each in reports:
            stem = _file_name(each.id)
            name = next(name for k in count(1) if (name := f"{stem}-{k}" if k > 1 else stem).lower() not in taken)
            taken.add(name.lower())
            if each.verdict == "proved" and each.proof and not each.proof.obstacle:
                folder.mkdir(exist_ok=True)
                write_atomically(folder / f"{name}.json", each.proof.file)
            else:
                (folder / f"{name}.json").unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {folder}: {error.strerror}") from None


def _write_steps(proofs: list[Proof], folder: Path) -> None:
    try:
        for proof in proofs:
            own = folder / _file_name(proof.id)
            own.mkdir(parents=True, exist_ok=True)
            for stale in own.glob("*.smt2"):
                stale.unlink()
            for name, about, script in plain_text.scripts(proof):
                comment = " ".join(about.encode("ascii", "replace").decode().split())
                text = f"; {comment}\n(set-logic QF_NRA)\n(set-info :status unsat)\n{script}(check-sat)\n"
                (own / f"{name}.smt2").write_text(text)
    except OSError as error:
        raise InputError(f"cannot write {folder}: {error.strerror}") from None
