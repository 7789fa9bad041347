"""Export to VIPR 1.0, the certificate format of scipopt/vipr, for an outside checker."""

import re

from exactlp.base.errors import InputError
from exactlp.base.rationals import ONE, ZERO
from exactlp.base.sparse import SparseVector, nonzeros
from exactlp.certify.certificate import Certificate, in_order
from exactlp.certify.farkas import bounds_used
from exactlp.problems.program import LinearProgram


def vipr_text(problem: LinearProgram, certificate: Certificate) -> str:
    if certificate.status == "unbounded":
        raise InputError("VIPR cannot state that a problem is unbounded; write the certificate as JSON")
    width = len(problem.cost)
    # The index keeps a name unique once its blanks are gone.
    names = [re.sub(r"[^!-~]", "_", f"{name}_{k}") for k, name in enumerate(problem.column_names + problem.row_names)]
    rows = [{j: ONE} for j in range(width)] + problem.matrix.rows
    constraints: list[str] = []
    position: dict[tuple[int, bool], int] = {}
    bound_count = 0
    for k, (low, high) in enumerate(zip(*problem.all_bounds, strict=True)):
        for sense, bound in [("E", low)] if low == high else [("G", low), ("L", high)]:
            if bound is not None:
                for is_lower in {"E": (True, False), "G": (True,), "L": (False,)}[sense]:
                    position[k, is_lower] = len(constraints)
                constraints.append(f"{sense}_{names[k]} {sense} {bound} {_sparse(rows[k])}")
                bound_count += k < width
    uses = list(bounds_used(problem, certificate))
    reason = f"{{ lin {_sparse({position[use.index, use.is_lower]: use.multiplier for use in uses})} }} -1"
    total = sum((use.multiplier * use.bound for use in uses), ZERO)
    if certificate.status == "optimal":
        x = nonzeros(in_order(problem.column_names, certificate.x))
        claim = [f"RTP range {total} {total}", "SOL 1", f"best {_sparse(x)}"]
        derivation = f"objective {'L' if problem.maximize else 'G'} {total} OBJ {reason}"
    else:
        claim, derivation = ["RTP infeas", "SOL 0"], f"contradiction G {total} 0 {reason}"
    lines = [f"% The objective leaves out the constant {problem.constant}."] if problem.constant else []
    lines += ["VER 1.0", f"VAR {width}", *names[:width], "INT 0"]
    lines += [f"OBJ {'max' if problem.maximize else 'min'}", _sparse(nonzeros(problem.cost))]
    lines += [f"CON {len(constraints)} {bound_count}", *constraints, *claim, "DER 1", derivation]
    return "\n".join(lines) + "\n"


def _sparse(entries: SparseVector) -> str:
    return " ".join([str(len(entries)), *(f"{index} {value}" for index, value in sorted(entries.items()))])
