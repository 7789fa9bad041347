"""Drop each written line of the catalogue's proofs in turn: how often the proof still closes, and how often pasting
the advice closes it. The lemmas that a proof cites keep their lines."""

import argparse
import ast
import inspect
from collections import Counter
from copy import deepcopy
from dataclasses import replace
from functools import partial

import numpy as np

from exactlp import claims
from exactlp.base.deadline import OutOfTime, time_limit
from exactlp.base.parallel import finished
from exactlp.base.user_files import SOURCE
from exactlp.claims.catalogue import registered_claims
from exactlp.claims.proofs.attempts import ProofFinder
from exactlp.claims.proofs.checking import small_instances

SECONDS = 60


def is_yield(statement):
    return isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Yield | ast.YieldFrom)


def blocks(function):
    """Each list of statements in it."""
    return [block for part in ast.walk(function) for block in vars(part).values() if isinstance(block, list)]


def source_of(claim):
    lines, first = inspect.getsourcelines(claim.lines)
    function = ast.increment_lineno(ast.parse("".join(lines)), first - 1).body[0]
    function.decorator_list = []
    function.args.args = [ast.arg(name, lineno=first, col_offset=0) for name in claim.strategies]
    function.body += ast.parse("yield ()").body  # so that it stays a generator
    return function


def attempt(claim, function):
    scope = {name: vars(claims)[name] for name in claims.__all__} | {"np": np} | claim.lines.__globals__
    scope[SOURCE] = text = ast.unparse(function)
    exec(compile(text, claim.lines.__code__.co_filename, "exec"), scope)
    with time_limit(SECONDS):
        return ProofFinder(None, small_instances).prove(replace(claim, lines=scope[function.name]))


def pasted(function, proof):
    """With the lines of the first advice before the line that it is for. None if there is no such advice."""
    function = ast.parse(ast.unparse(function)).body[0]  # with the line numbers of the attempt
    for line in proof.lines:
        for python in (text.partition("\n")[2] for text in line.advice if "\n" in text):
            function, new = deepcopy(function), ast.parse(python).body
            for block in blocks(function) if line.is_written else ():
                for place, statement in enumerate(block):
                    if is_yield(statement) and statement.lineno <= line.source_line <= statement.end_lineno:
                        block[place:place] = new
                        return function
            function.body += new
            return function
    return None


def outcome(claim, place):
    function = source_of(claim)
    for block in blocks(function):
        block[:] = [ast.copy_location(ast.Pass(), s) if is_yield(s) and s.lineno == place else s for s in block]
    try:
        proof = attempt(claim, function)
        if not proof.obstacle:
            return "still closes", ""
        if (mended := pasted(function, proof)) is None:
            return "a condition only" if proof.advice else "no advice", proof.obstacle
        return "advice does not close it" if attempt(claim, mended).obstacle else "advice closes it", proof.advice[0]
    except OutOfTime:
        return "out of time", ""


def outcomes(target):
    name, *lines = target.split(":")
    claim = registered_claims()[name]
    every = sorted(each.lineno for each in ast.walk(source_of(claim)) if is_yield(each) and each.lineno > 1)
    places = list(map(int, lines)) or every
    return [(f"{name}, line {place}", *outcome(claim, place)) for place in places]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("ids", nargs="*", help="only these claims, or ID:LINE")
    parser.add_argument("--jobs", type=int, default=1)
    options, counts = parser.parse_args(), Counter()
    written = [name for name, claim in registered_claims().items() if claim.lines and not claim.refuted]
    for _, task in finished([partial(outcomes, name) for name in options.ids or written], options.jobs):
        for place, verdict, detail in task.result():
            counts[verdict] += 1
            print(f"{place}: {verdict}. {' '.join(detail.split())}", flush=True)
    print(f"Of {counts.total()} lines:", "; ".join(f"{verdict} {count}" for verdict, count in counts.most_common()))


if __name__ == "__main__":
    main()
