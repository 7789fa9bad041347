"""exactlp check PROBLEM CERTIFICATE"""

from argparse import Namespace

from exactlp.certify.checker import check
from exactlp.certify.storage import read_certificate
from exactlp.cli.arguments import reading
from exactlp.cli.output import print_json, print_wrapped
from exactlp.formats import read_problem


def run(options: Namespace) -> int:
    problem, certificate = (read_problem(options.problem, **reading(options)), read_certificate(options.certificate))
    verdict = check(problem, certificate)
    if options.json:
        print_json({"valid": verdict.valid, "reason": verdict.reason, "status": certificate.status})
    else:
        print_wrapped(f"{'valid' if verdict else 'NOT VALID'} ({certificate.status}): {verdict.reason}")
    return 0 if verdict else 1
