"""exactlp convert"""

from argparse import Namespace

from exactlp.cli.arguments import reading
from exactlp.cli.output import print_json
from exactlp.formats import read_problem, write_problem


def run(options: Namespace) -> int:
    problem = read_problem(options.problem, **reading(options))
    write_problem(problem, options.output)
    if options.json:
        print_json({"output": options.output, "rows": problem.shape[0], "columns": problem.shape[1]})
    return 0
