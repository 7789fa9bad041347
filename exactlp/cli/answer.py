"""What `exactlp solve` prints."""

import math
from dataclasses import asdict
from fractions import Fraction
from typing import TYPE_CHECKING, NotRequired, TypedDict

from exactlp.base.errors import printable
from exactlp.base.rationals import decimal_text, parse_rational, to_rational
from exactlp.cli.output import print_wrapped
from exactlp.fields import Field
from exactlp.solving.solution import Solution
from exactlp.studies.tables import Table

if TYPE_CHECKING:
    from exactlp.auditing.audit import Auditor

_FEW_VARIABLES = 12
_LONG = 80
_INDENT = " " * 12


class Spread(TypedDict):
    seeds: int
    statuses: dict[str, int]
    objectives: list[str]
    """The least, the median and the greatest, of the runs that reached one."""


class Answer(TypedDict):
    problem: str
    method: str
    field: str
    status: str
    objective: str | None
    certified: bool
    decided_by: str | None
    iterations: int
    message: str
    residuals: dict[str, str] | None
    x: dict[str, str] | None
    leak: str | None
    second_fields: list[str] | None
    repeats: NotRequired[Spread]
    audit: NotRequired[list[dict[str, object]]]


def value_text(value: Fraction, field: Field) -> str:
    return decimal_text(to_rational(value), math.ceil(field.bits * math.log10(2)) + 1 if field.bits else 40)


def described(solution: Solution, problem: str, method: str, field: Field) -> Answer:
    def text(value: Fraction) -> str:
        return str(to_rational(value)) if solution.certified else value_text(value, field)

    residuals = solution.residuals._asdict() if solution.residuals else {}
    return {
        "problem": problem,
        "method": method,
        "field": field.name,
        "status": solution.status,
        "objective": None if solution.objective is None else text(solution.objective),
        "certified": solution.certified,
        "decided_by": solution.decided_by,
        "iterations": solution.iterations,
        "message": solution.message,
        "residuals": {name: decimal_text(value, 3) for name, value in residuals.items()} or None,
        "x": None if solution.x is None else {name: text(value) for name, value in solution.x.items()},
        "leak": solution.leak,
        "second_fields": solution.second_fields,
    }


def show(answer: Answer, in_full: bool, auditor: "Auditor | None") -> None:
    proof = "certified" if answer["certified"] else "not certified"
    proof += f", decided by {printable(answer['decided_by'])}" if answer["decided_by"] else ""
    print(f"status      {answer['status']} ({proof})")
    if answer["objective"] is not None:
        print(f"objective   {_shortened(answer['objective'], in_full)}")
    if answer["method"].strip().lower() != "exact":
        print(printable(f"iterations  {answer['iterations']} of {answer['method']} in {answer['field']}"))
    if answer["second_fields"]:
        print_wrapped(f"{answer['field']}, with {', '.join(answer['second_fields'])}", "fields      ", _INDENT)
    if answer["leak"]:
        print_wrapped(leak_finding(answer["leak"], answer["field"]), "leak        ", _INDENT)
    if answer["residuals"]:
        print("residuals   " + ", ".join(f"{name} {value}" for name, value in answer["residuals"].items()))
    print_wrapped(answer["message"], "reason      ", _INDENT)
    if spread := answer.get("repeats"):
        text = f"this run has the median residual of {spread['seeds']} seeds: "
        text += ", ".join(f"{count} {status}" for status, count in spread["statuses"].items())
        text += "; objectives from {0} to {2}, median {1}".format(*spread["objectives"]) if spread["objectives"] else ""
        print_wrapped(text, "repeats     ", _INDENT)
    if answer["x"] and (in_full or len(answer["x"]) <= _FEW_VARIABLES):
        for name, value in answer["x"].items():
            if value != "0":
                print(f"  {printable(name):9} {_shortened(value, in_full)}")
    if auditor and auditor.findings:
        columns = "id", "held", "failed", "undecided", "first_failure", "residual"
        print(f"\n{Table(map(asdict, auditor.findings), columns)}")
    if auditor:
        print()
        print_wrapped(audit_finding(auditor))


def leak_finding(place: str, field: str) -> str:
    return f"Doubles or other numbers from {place} entered the run, so these figures are not those of {field}."


def audit_finding(auditor: "Auditor") -> str:
    if first := auditor.earliest_failure:
        return f"The run left the theory at step {first.first_failure}, in {first.id}: {first.reason}."
    if not auditor.claims:
        return "Nothing was audited: give the method its lemmas with @step_claim(method=...)."
    return "No step failed."


def _shortened(text: str, in_full: bool) -> str:
    if "/" not in text and len(text) <= _LONG:
        return text
    rounded = decimal_text(parse_rational(text, any_length=True), 20 if "/" in text else _LONG - 10)
    return f"{text}  (~{rounded})" if in_full or len(text) <= _LONG - 30 else f"~{rounded}  (--values gives all digits)"
