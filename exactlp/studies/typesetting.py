"""Proofs as LaTeX, and as HTML with MathML, which a browser sets with no script and no network."""

import html
from collections.abc import Sequence

from exactlp.notation.printing import BREAK
from exactlp.prover.presenting.layout import Item, laid_out
from exactlp.prover.presenting.record import Proof
from exactlp.studies.tables import latex_escaped

_PREAMBLE = r"""\documentclass{article}
\usepackage[T1]{fontenc}
\IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}
\usepackage{amsmath,amssymb,amsthm}
\usepackage[margin=2.5cm]{geometry}
\theoremstyle{definition}
\newtheorem{theorem}{Theorem}
\newtheorem{claim}[theorem]{Claim}
\newenvironment{steps}{\begin{list}{}{\leftmargin3.5em\labelwidth3em\itemsep2pt\parsep0pt\topsep3pt}%
  \raggedright\lineskiplimit2pt\lineskip4pt}{\end{list}}
\newcommand{\reason}[1]{\quad{\footnotesize[#1]}}
\setlength{\emergencystretch}{4em}
\begin{document}
"""


def _joint(item: Item) -> str:
    return ", " if item.words == "For all" else " and "


def latex_document(proofs: Sequence[Proof]) -> str:
    return _PREAMBLE + "\n".join(map(_latex_theorem, proofs)) + "\\end{document}\n"


def _latex_theorem(proof: Proof) -> str:
    layout, kind = laid_out(proof), "claim" if proof.obstacle else "theorem"
    parts = [
        rf"\begin{{{kind}}}[{{{_latex_words(proof.id)}}}]\raggedright\leavevmode",
        _latex_words(proof.statement),
        *_latex_steps(layout.theorem),
        rf"\end{{{kind}}}",
        r"\begin{proof}[An attempt]\renewcommand{\qedsymbol}{}" if proof.obstacle else r"\begin{proof}",
        r"\raggedright\leavevmode",
        *_latex_steps(layout.proof),
        rf"{{\footnotesize {_latex_words(layout.ending)}}}",
        r"\end{proof}",
    ]
    return "\n".join(parts) + "\n"


def _latex_steps(items: Sequence[Item]) -> list[str]:
    return [r"\begin{steps}", *map(_latex_item, items), r"\end{steps}"] if items else []


def _latex_item(item: Item) -> str:
    formulas = _joint(item).join(rf"$\displaystyle {formula.latex}$" for formula in item.formulas)
    label, reason = f"({item.number})" if item.number else "", _latex_words(item.reason)
    return rf"\item[{label}] {_latex_words(item.words)} {formulas}" + (rf" \reason{{{reason}}}" if reason else "")


def _latex_words(text: str) -> str:
    """A long name or number may be broken."""
    words = ([word[k : k + 40] for k in range(0, len(word), 40)] for word in text.split())
    return " ".join(r"\allowbreak{}".join(map(latex_escaped, pieces)) for pieces in words)


def as_html(proof: Proof) -> str:
    layout, kind = laid_out(proof), "Claim" if proof.obstacle else "Theorem"
    return (
        f'<section class="proof"><h3>{kind} {html.escape(proof.id)}</h3><p>{html.escape(proof.statement)}</p>'
        f"<table>{''.join(map(_html_item, layout.theorem))}</table>"
        f"<p><em>{'An attempt' if proof.obstacle else 'Proof'}.</em></p>"
        f"<table>{''.join(map(_html_item, layout.proof))}</table>"
        f"<p><small>{html.escape(layout.ending)}</small></p></section>"
    )


def _html_item(item: Item) -> str:
    formulas = _joint(item).join(_mathml(formula.latex) for formula in item.formulas)
    reason = f" <small>[{html.escape(item.reason)}]</small>" if item.reason else ""
    label = f"({item.number})" if item.number else ""
    return f"<tr><td>{label}</td><td>{html.escape(item.words)} {formulas}{reason}</td></tr>"


def _mathml(latex: str) -> str:
    """In pieces, since browsers break no line inside one."""
    from latex2mathml.converter import convert  # only reports with proofs need it

    pieces = (convert(piece + "{}") for piece in latex.split(BREAK) if piece.strip())
    namespace = ' xmlns="http://www.w3.org/1998/Math/MathML"'
    return "<wbr>".join(
        piece.replace(namespace, "").replace('display="inline"', 'displaystyle="true"') for piece in pieces
    )
