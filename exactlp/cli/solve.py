"""exactlp solve"""

import math
import os
import sys
from argparse import Namespace
from dataclasses import asdict
from pathlib import Path
from typing import Any

from gmpy2 import mpq

from exactlp.base.errors import InputError, printable
from exactlp.base.files import write_atomically
from exactlp.base.rationals import decimal_text, parse_rational, to_rational
from exactlp.certify.solving import ANSWERS, Solution, field_for, solve
from exactlp.certify.storage import write_certificate
from exactlp.certify.vipr import vipr_text
from exactlp.cli.arguments import reading
from exactlp.cli.output import print_json, print_wrapped
from exactlp.formats import extension, read_problem
from exactlp.methods.registry import is_exact
from exactlp.studies.tables import Table

_FEW_VARIABLES = 12
_LONG = 80


def run(options: Namespace) -> int:
    field = field_for(options.method, options.field)
    tolerance = _tolerance(options.tolerance)
    _require_room(options.certificate, options.problem)
    auditor = _auditor(options.method, field) if options.audit else None
    solution = solve(
        read_problem(options.problem, **reading(options)),
        options.method,
        field,
        tolerance=tolerance,
        certify=options.certificate is not None,
        time_limit=options.time_limit,
        observe=auditor,
    )
    is_saved = options.certificate is None or _save(solution, options.certificate)
    digits = math.ceil(field.bits * math.log10(2)) + 1 if field.bits else 40
    result = {"problem": options.problem, "method": options.method, "field": field.name} | _result(solution, digits)
    if auditor:
        result["audit"] = [asdict(finding) for finding in auditor.findings]
    if options.json:
        print_json(result)
    else:
        _print(result, options.values)
        if auditor:
            _print_audit(result["audit"], auditor.earliest_failure)
    if not is_saved:
        return 2
    return int(solution.status not in ANSWERS or any(row["failed"] for row in result.get("audit", ())))


def _save(solution: Solution, path: str) -> bool:
    """False if the certificate could not be written; the answer is still worth printing."""
    try:
        if solution.certificate and extension(path) == "vipr":
            write_atomically(path, vipr_text(solution.problem, solution.certificate))
        elif solution.certificate:
            write_certificate(solution.certificate, path)
    except InputError as error:
        print(f"exactlp: {printable(str(error))}", file=sys.stderr)
        return False
    return True


def _tolerance(text: str | None) -> mpq | None:
    try:
        return None if text is None else parse_rational(text)
    except InputError as error:
        raise InputError(f"--tolerance: {error}") from None


def _require_room(certificate: str | None, problem: str) -> None:
    """Before the solve, so that no work is lost to a typing slip."""
    if certificate is None:
        return
    if os.path.isdir(certificate or ".") or not os.path.isdir(Path(certificate).parent):
        raise InputError(f"cannot write {certificate}: it is a folder, or its folder does not exist")
    if os.path.realpath(certificate) == os.path.realpath(problem):
        raise InputError(f"the certificate would overwrite the problem, {problem}")


def _auditor(method: str, field: Any) -> Any:
    if is_exact(method):
        raise InputError("--audit follows the steps of a method; add --method karmarkar, say")
    from exactlp.claims.catalogue import auditor_for  # Hypothesis is slow to load

    return auditor_for(method, field)


def _result(solution: Solution, digits: int) -> dict[str, Any]:
    def text(value: Any) -> str:
        return str(to_rational(value)) if solution.certified else decimal_text(to_rational(value), digits)

    residuals = solution.residuals and {
        name: decimal_text(value, 3) for name, value in solution.residuals._asdict().items()
    }
    return {
        "status": solution.status,
        "objective": None if solution.objective is None else text(solution.objective),
        "certified": solution.certified,
        "decided_by": solution.decided_by,
        "iterations": solution.iterations,
        "message": solution.message,
        "residuals": residuals,
        "x": solution.x and {name: text(value) for name, value in solution.x.items()},
    }


def _print(result: dict[str, Any], in_full: bool) -> None:
    def shortened(text: str) -> str:
        if "/" not in text and len(text) <= _LONG:
            return text
        rounded = decimal_text(parse_rational(text, any_length=True), 20 if "/" in text else _LONG - 10)
        return (
            f"{text}  (~{rounded})"
            if in_full or len(text) <= _LONG - 30
            else f"~{rounded}  (--values gives all digits)"
        )

    proof = "certified" if result["certified"] else "not certified"
    proof += f", decided by {result['decided_by']}" if result["decided_by"] else ""
    print(f"status      {result['status']} ({proof})")
    if result["objective"] is not None:
        print(f"objective   {shortened(result['objective'])}")
    if not is_exact(result["method"]):
        print(f"iterations  {result['iterations']} of {result['method']} in {result['field']}")
    if result["residuals"]:
        print("residuals   " + ", ".join(f"{name} {value}" for name, value in result["residuals"].items()))
    print_wrapped(result["message"], "reason      ", " " * 12)
    if result["x"] and (in_full or len(result["x"]) <= _FEW_VARIABLES):
        for name, value in result["x"].items():
            if value != "0":
                print(f"  {printable(name):9} {shortened(value)}")


def _print_audit(findings: list[dict[str, Any]], first: Any) -> None:
    print(f"\n{Table(findings, ('id', 'held', 'failed', 'undecided', 'first_failure', 'residual'))}\n")
    if first:
        print_wrapped(f"The run left the theory at step {first.first_failure}, in {first.id}: {first.reason}.")
    else:
        print("No step failed.")
