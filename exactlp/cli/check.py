"""exactlp check"""

from argparse import Namespace
from importlib import import_module
from pathlib import PurePath

from exactlp.base.errors import InputError


def run(options: Namespace) -> int:
    """Each kind of check loads only what it needs: a proof's loads neither numpy nor any search."""
    is_proof = options.certificate is None
    if is_proof and (
        ":" in PurePath(options.problem).name or {".mps", ".lp"} & set(PurePath(options.problem.lower()).suffixes)
    ):
        raise InputError("a problem is checked against its certificate: exactlp check PROBLEM CERTIFICATE")
    if not is_proof and (options.recheck or options.time_limit is not None):
        raise InputError("--recheck and --time-limit are for a proof file, which is checked alone")
    code: int = import_module("exactlp.cli.check_proof" if is_proof else "exactlp.cli.check_certificate").run(options)
    return code
