"""exactlp verify"""

import hashlib
import re
import textwrap
from argparse import Namespace
from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import Any

from gmpy2 import mpq

from exactlp.base.parallel import dask_executor
from exactlp.base.rationals import decimal_text
from exactlp.claims.campaign import Address, select, verify_all
from exactlp.claims.engine import Report, describe
from exactlp.cli.output import WIDTH, jobs, print_json, print_wrapped, progress_bar
from exactlp.studies import report
from exactlp.studies.folder import Folder
from exactlp.studies.tables import Row, Table

_COLUMNS = ("id", "verdict", "instances", "undecided", "rounding", "sharpness")
_FEW = 4
"""So few claims run in this process by default, and have their witnesses printed."""
_LONG_INSTANCE = 600
_CAVEAT = "`passed` means no counterexample among the instances tried. It is not a proof."


def run(options: Namespace) -> int:
    addresses = select(options.targets)
    if options.list:
        _list(addresses, options.json)
        return 0
    settings = {name: vars(options)[name] for name in ("examples", "seed", "field", "sharpness")}
    if options.out is not None:
        claims = {each.id: each.file and hashlib.sha256(each.file[1]).hexdigest() for each in addresses}
        Folder(options.out, {"study": "verify", "claims": claims} | settings)
    with dask_executor(options.scheduler) as executor, progress_bar("claims") as progress:
        count = 1 if options.jobs is None and len(addresses) <= _FEW else jobs(options)
        reports = verify_all(options.targets, **settings, jobs=count, executor=executor, progress=progress)
    rows = [each.to_json() for each in reports]
    if options.out is not None:
        study = report.Study(
            "Claims", Table(rows, _COLUMNS), [_tally(reports)], draw=partial(_draw, rows), seed=options.seed
        )
        report.write(study, options.out, options.command_line)
    if options.json:
        print_json({"seed": options.seed, "field": options.field, "claims": rows})
    else:
        _print(reports, bool(options.field))
    return 0 if all(each.as_expected for each in reports) else 1


def _list(addresses: list[Address], as_json: bool) -> None:
    claims = [address.claim() for address in addresses]
    if as_json:
        print_json({"claims": [{"id": each.id, "statement": each.statement, "source": each.source} for each in claims]})
        return
    for each in claims:
        print_wrapped(each.id + (f"  [{each.source}]" if each.source else "") + "  (false)" * each.refuted)
        print_wrapped(each.statement, "    ", "    ")


def _print(reports: list[Report], with_rounding: bool) -> None:
    rows = [
        each.to_json()
        | {"verdict": each.verdict if each.as_expected else each.verdict.upper()}
        | ({} if with_rounding else {"rounding": None})
        for each in reports
    ]
    heading, *lines = repr(Table(rows, _COLUMNS)).splitlines()
    print(heading)
    room = max(WIDTH - len(heading) - 2, 12)
    for line, each in zip(lines, reports, strict=True):
        remark = each.note or _remark(each)
        print(f"{line.ljust(len(heading))}  {textwrap.shorten(remark, room, placeholder='...')}".rstrip())
    for each in reports:
        if each.counterexample is not None or not each.as_expected:
            print()
            print_wrapped(f"{each.id}: {each.reason}", rest="    ")
            if each.counterexample:
                print_wrapped(f"counterexample: {_legible(each.counterexample)}", "    ", "    ")
        elif each.witness and len(reports) <= _FEW:
            print()
            print_wrapped(f"{each.id} is tightest at {_legible(each.witness)}", rest="    ")
    print()
    print_wrapped(_tally(reports))


def _legible(instance: dict[str, Any]) -> str:
    text = describe(instance)
    if len(text) <= _LONG_INSTANCE:
        return text
    rounded = re.sub(r"[0-9/]{12,}", lambda long: "~" + decimal_text(mpq(long[0]), 6), text)
    return rounded + " (--json has the exact values)" * (rounded != text)


def _remark(each: Report) -> str:
    if each.expected == "refuted":
        return "as expected" if each.as_expected else "expected to be refuted"
    if each.largest_rounding is not None:
        return f"rounding up to {each.largest_rounding:.0e}"
    return each.reason.partition(",")[0] if each.verdict == "proved" else ""


def _tally(reports: list[Report]) -> str:
    counts = Counter(each.verdict for each in reports)
    surprises = [each.id for each in reports if not each.as_expected]
    verdicts = ", ".join(
        f"{counts[name]} {name}" for name in ("proved", "passed", "refuted", "undecided") if counts[name]
    )
    outcome = f"Not as expected: {', '.join(surprises)}." if surprises else "All as expected."
    return f"{verdicts}. {outcome}" + f" {_CAVEAT}" * bool(counts["passed"])


def _draw(rows: list[Row]) -> Iterator[report.Picture]:
    from exactlp.studies.figures.comparisons import claim_bars

    yield claim_bars(rows)
