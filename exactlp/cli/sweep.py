"""exactlp sweep"""

from argparse import Namespace

from exactlp.base.errors import InputError
from exactlp.cli.arguments import reading
from exactlp.cli.study import conduct
from exactlp.studies import sweeps
from exactlp.studies.report import Study
from exactlp.studies.rows import Row
from exactlp.studies.runner import Runner
from exactlp.studies.subjects import subjects


def run(options: Namespace) -> int:
    problems, methods = (subjects(options.problems, **reading(options)), options.method or sweeps.DEFAULT_METHODS)

    def make(runner: Runner) -> Study[Row]:
        how = options.tolerance, options.audit
        if options.digits is None:
            return sweeps.sweep_study(
                runner, problems, methods, options.bits or sweeps.DEFAULT_BITS, *how, options.repeats
            )
        if options.repeats != 1:
            raise InputError("--digits searches fields that are not stochastic, so it takes no --repeats")
        return sweeps.search_study(
            runner, problems, methods, options.bits or sweeps.DEFAULT_LADDER, options.digits, *how
        )

    return conduct(options, make)
