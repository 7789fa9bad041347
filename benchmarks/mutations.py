"""Break lines of the trusted packages at random, one at a time, and count how many turn a test red.

It works in copies of the checkout. Any further arguments go to pytest; by default the quick tests of the
broken folder run.
"""

import argparse
import ast
import os
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from random import Random

ROOT = Path(__file__).resolve().parents[1]
FOLDERS = ("logic", "language", "reals", "verdicts", "certify")
SWAPS = {
    ast.Lt: ast.GtE,
    ast.LtE: ast.Gt,
    ast.Gt: ast.LtE,
    ast.GtE: ast.Lt,
    ast.Eq: ast.NotEq,
    ast.NotEq: ast.Eq,
    ast.Is: ast.IsNot,
    ast.IsNot: ast.Is,
    ast.In: ast.NotIn,
    ast.NotIn: ast.In,
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Mult: ast.Add,
    ast.And: ast.Or,
    ast.Or: ast.And,
}


def operators(tree):
    """Each comparison, sum, product and connective in a function."""
    functions = (part for part in ast.walk(tree) if isinstance(part, ast.FunctionDef))
    parts = dict.fromkeys(part for function in functions for statement in function.body for part in ast.walk(statement))
    for part in parts:
        if isinstance(part, ast.Compare) or (isinstance(part, ast.BinOp | ast.BoolOp) and type(part.op) in SWAPS):
            yield part


def broken(path, place):
    """The file's text with that operator changed, and what was done."""
    tree = ast.parse(path.read_text())
    part = list(operators(tree))[place]
    before = ast.unparse(part)
    if isinstance(part, ast.Compare):
        part.ops[0] = SWAPS[type(part.ops[0])]()
    else:
        part.op = SWAPS[type(part.op)]()
    return ast.unparse(tree), f"{path.relative_to(ROOT)}:{part.lineno}: {before[:70]}  ->  {ast.unparse(part)[:70]}"


def is_caught(path, place, words):
    text, change = broken(path, place)
    own = f"tests/{path.relative_to(ROOT).parts[1]}"  # the likeliest to fail
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(shutil.copytree(ROOT, f"{folder}/copy", ignore=shutil.ignore_patterns(".*")))
        (copy / path.relative_to(ROOT)).write_text(text)
        command = [sys.executable, "-m", "pytest", "-x", "-q", "--timeout", "40", *(words or ["-m", "quick", own])]
        environment = os.environ | {"PYTHONPATH": str(copy)}
        is_red = subprocess.run(command, cwd=copy, env=environment, capture_output=True).returncode != 0
    print("red  " if is_red else "GREEN", change, flush=True)
    return is_red


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=10, help="in each folder")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--only", default="", help="of those, the ones whose FILE:LINE ends in one of these, by commas")
    options, words = parser.parse_known_args()
    chosen, random = [], Random(options.seed)
    for folder in FOLDERS:
        paths = sorted((ROOT / "exactlp" / folder).rglob("*.py"))
        places = [(path, k) for path in paths for k, _ in enumerate(operators(ast.parse(path.read_text())))]
        chosen += random.sample(places, options.count)
    wanted = tuple(options.only.split(","))
    chosen = [each for each in chosen if broken(*each)[1].partition(": ")[0].endswith(wanted)]
    with ThreadPoolExecutor(options.jobs) as pool:
        caught = sum(pool.map(lambda each: is_caught(*each, words), chosen))
    print(f"{caught} of {len(chosen)} turned a test red")


if __name__ == "__main__":
    main()
