"""exactlp solve"""

import math
import os
import sys
import warnings
from argparse import Namespace
from collections import Counter
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from gmpy2 import mpq

from exactlp.base.errors import InputError, InputWarning, printable
from exactlp.base.files import write_atomically
from exactlp.base.rationals import parse_rational
from exactlp.certify.storage import write_certificate
from exactlp.certify.vipr import vipr_text
from exactlp.cli import answer
from exactlp.cli.arguments import reading
from exactlp.cli.output import print_json, prints_aside, stage_line
from exactlp.fields import Field
from exactlp.formats import extension, read_problem
from exactlp.methods.registry import Method, is_exact, method_name, resolved
from exactlp.problems.program import LinearProgram
from exactlp.solving.solution import ANSWERS, Solution, field_for, solve

if TYPE_CHECKING:
    from exactlp.auditing.audit import Auditor
    from exactlp.studies.report import Study
    from exactlp.studies.steps import StepRow


class _Outcome(NamedTuple):
    solution: Solution
    result: answer.Answer
    auditor: "Auditor | None"
    study: "Study[StepRow] | None"


def run(options: Namespace) -> int:
    with prints_aside(options.json):
        solution, result, auditor, study = _solved(options)
    is_saved = options.certificate is None or _save(solution, options.certificate)
    if options.json:
        print_json(result)
    else:
        answer.show(result, options.values, auditor)
    if study:
        from exactlp.studies import report

        report.write(study, options.out, options.command_line)
        print(f"wrote {printable(options.out)}/report.html and its files", file=sys.stderr)
    if not is_saved:
        return 2
    return int(solution.status not in ANSWERS or bool(options.audit and auditor and auditor.earliest_failure))


def _solved(options: Namespace) -> _Outcome:
    """All that may run a user's code."""
    method = resolved(options.method)
    field, tolerance = field_for(method, options.field), _tolerance(options.tolerance)
    _require_room(options.certificate, options.problem)
    if is_exact(method) and (options.audit or options.out is not None):
        flag = "--audit" if options.audit else "--out"
        raise InputError(f"{flag} follows the steps of a method; add --method karmarkar, say")
    problem, spread, tracer = read_problem(options.problem, **reading(options)), None, None
    if options.repeats != 1:
        method, field, spread = _median_seed(problem, method, field, tolerance, options)
    auditor = _auditor(method, field, options.out is not None) if options.audit or options.out is not None else None
    if auditor and options.out is not None:
        from exactlp.studies import folder, trace

        folder.Folder(options.out, {"study": "trace"})
        tracer = trace.Tracer(problem, field, auditor, options.time_limit)
    with stage_line():
        solution = solve(
            problem,
            method,
            field,
            tolerance=tolerance,
            certify=options.certificate is not None,
            time_limit=options.time_limit,
            observe=tracer or auditor,
        )
    result = answer.described(solution, options.problem, method_name(method), field)
    if spread:
        result["repeats"] = spread
    if auditor:
        result["audit"] = [asdict(finding) for finding in auditor.findings]
    study = None
    if auditor and tracer:
        findings = [f"Status {solution.status}: {solution.message}.", answer.audit_finding(auditor)]
        if solution.leak:
            findings.insert(0, answer.leak_finding(solution.leak, field.name))
        title = f"{result['method']} in {field.name}, on {problem.name or options.problem}"
        study = tracer.study(title, findings, solution.leak)
    return _Outcome(solution, result, auditor, study)


def _median_seed(
    problem: LinearProgram, method: str | Method, field: Field, tolerance: mpq | None, options: Namespace
) -> tuple[str | Method, Field, answer.Spread]:
    """The seed whose run has the median residual. That run is then made again, to be shown in full."""
    from exactlp.studies.repeats import seeded

    pairs = seeded(method, field, options.repeats)
    if len(pairs) == 1:
        raise InputError("--repeats needs something random, such as --field float16:round=stochastic")
    with warnings.catch_warnings(action="ignore", category=InputWarning):  # the run that is shown gives them
        runs = [(solve(problem, *pair, tolerance=tolerance, time_limit=options.time_limit), pair) for pair in pairs]
    runs.sort(key=lambda run: max(run[0].residuals or [math.inf]))
    solutions = [solution for solution, _ in runs]
    values = sorted(each.objective for each in solutions if each.objective is not None)
    objectives = [answer.value_text(values[k], field) for k in (0, len(values) // 2, -1)] if values else []
    statuses = dict(Counter(each.status for each in solutions))
    return *runs[len(runs) // 2][1], answer.Spread(seeds=len(runs), statuses=statuses, objectives=objectives)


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


def _auditor(method: str | Method, field: Field, with_margins: bool) -> "Auditor":
    from exactlp.claims.catalogue import auditor_for  # Hypothesis is slow to load

    return auditor_for(method, field, margins=with_margins)
