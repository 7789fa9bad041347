"""What `sweep` and `reproduce` share: running a study, saving it and printing it."""

import sys
from argparse import Namespace
from collections.abc import Callable

from exactlp.base.errors import printable
from exactlp.base.parallel import dask_executor
from exactlp.cli.output import WIDTH, jobs, print_json, print_wrapped, prints_aside, progress_bar
from exactlp.studies import report
from exactlp.studies.rows import Row
from exactlp.studies.runner import Runner

_NO_RESULT = ("failed", "worker_lost", "not_reached", "leaked")


def conduct(options: Namespace, make: Callable[[Runner], report.Study[Row]]) -> int:
    """A run that stalls or meets its time limit is a result of the study; one that crashes is not."""
    with prints_aside(options.json), dask_executor(options.scheduler) as executor, progress_bar("runs") as progress:
        study = make(Runner(options.out, options.time_limit, jobs(options), executor, progress))
    if options.out is not None:
        report.write(study, options.out, options.command_line)
        print(f"wrote {printable(options.out)}/report.html and its files", file=sys.stderr)
    if options.json:
        print_json({"rows": study.rows, "summary": study.summary, "findings": study.findings})
    else:
        print((study.summary or study.rows).text(WIDTH))
        for finding in study.findings:
            print()
            print_wrapped(finding)
    return int(any(status in _NO_RESULT for row in study.rows for status in row.get("statuses", [row["status"]])))
