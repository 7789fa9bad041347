"""exactlp verify"""

import hashlib
import sys
from argparse import Namespace
from dataclasses import asdict

from exactlp.base.errors import printable
from exactlp.base.parallel import dask_executor
from exactlp.claims.campaign import Address, save_proofs, select, verify_all
from exactlp.cli import verdicts
from exactlp.cli.output import jobs, print_json, print_wrapped, progress_bar
from exactlp.logic.recheck import recheck, require_cvc5
from exactlp.prover.presenting import plain_text
from exactlp.studies import claims_report
from exactlp.studies.folder import Folder

_FEW = 4
"""So few claims take one process by default."""


def run(options: Namespace) -> int:
    addresses = select(options.targets)
    if options.list:
        _list(addresses, options.json)
        return 0
    if options.recheck:
        require_cvc5()
    settings = {name: vars(options)[name] for name in ("examples", "seed", "field", "sharpness")}
    folder = None
    if options.out is not None:
        claims = {each.id: each.file and hashlib.sha256(each.file[1]).hexdigest() for each in addresses}
        folder = Folder(options.out, {"study": "verify", "claims": claims} | settings)
    limits = {"time_limit": options.time_limit, "memory_limit": options.memory_limit}
    with dask_executor(options.scheduler) as executor, progress_bar("claims") as progress:
        count = 1 if options.jobs is None and len(addresses) <= _FEW else jobs(options)
        reports = verify_all(options.targets, **settings, **limits, jobs=count, executor=executor, progress=progress)
    proofs, second = claims_report.proofs_of(reports), None
    if options.recheck:
        with progress_bar("steps") as progress:
            second = recheck(
                {f"{each.id}/{name}": text for each in proofs for name, _, text in plain_text.scripts(each)},
                count,
                progress,
            )
    findings = [verdicts.tally(reports), *(second.sentences() if second else [])]
    if options.out is not None:
        claims_report.write(reports, options.out, findings, options.seed, options.command_line)
        print(f"wrote {printable(options.out)}/report.html and its files", file=sys.stderr)
    errors = [each.error for each in reports if each.error]
    if folder and errors:
        folder.leave_open("claims")
    if options.json:
        document = {"seed": options.seed, "field": options.field, "claims": [each.to_json() for each in reports]}
        document |= {"proofs": [proof.to_json() for proof in proofs]} if options.proof else {}
        print_json(
            document | ({"recheck": asdict(second)} if second else {}) | ({"error": errors[0]} if errors else {})
        )
    else:
        verdicts.show(reports, findings, with_rounding=bool(options.field), with_proofs=options.proof)
    for sentence in save_proofs(addresses, reports) if options.save_proofs else ():
        print(printable(sentence), file=sys.stderr)
    for error in errors:
        print(f"exactlp: {printable(error)}", file=sys.stderr)
    return 2 if errors else int(not all(each.as_expected for each in reports) or bool(second and second.disagreed))


def _list(addresses: list[Address], as_json: bool) -> None:
    claims = [address.claim() for address in addresses]
    if as_json:
        print_json({"claims": [{"id": each.id, "statement": each.statement, "source": each.source} for each in claims]})
        return
    for each in claims:
        source = f"  [{each.source}]" if each.source else ""
        print_wrapped(f"{each.id}{source}  (false)" if each.refuted else f"{each.id}{source}")
        print_wrapped(each.statement, "    ", "    ")
