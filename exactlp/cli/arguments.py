"""The commands and their options. This imports no numerical library, so that --help answers at once."""

import argparse
import difflib
import re
from typing import TYPE_CHECKING, NoReturn

from exactlp import __version__
from exactlp.base.errors import InputError, quoted, unknown_name

if TYPE_CHECKING:
    from exactlp.formats import ReadingOptions

_PROBLEM = "an MPS or LP file, - for standard input, or a family: hilbert:12, klee-minty:8, banded:1000"
_METHODS = (
    "exact, simplex, karmarkar, short-step, predictor-corrector or FILE.py::NAME; "
    "options as in karmarkar:step=line-search or short-step:factor=float32:refine=3"
)
_FIELDS = (
    "float64, mp:BITS, rational, sympy, ball:BITS, FILE.py::NAME or a format (float16, bfloat16, float32, float128, "
    "e4m3, e5m2, ieee:PRECISION:EMAX), with options as in float16:round=stochastic:seed=3"
)
_REPEATS = "run a stochastic field on N seeds, and report the median and the spread"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see `{self.prog} --help`)")


def parse(words: list[str]) -> argparse.Namespace:
    parser = _Parser(prog="exactlp", description="Exact-arithmetic verification for linear programming.")
    parser.add_argument("--version", action="version", version=f"exactlp {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for add in (_verify, _solve, _check, _sweep, _reproduce, _convert):
        name, summary = add.__name__[1:], add.__doc__
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        add(command)
        command.add_argument("--json", action="store_true", help="print one JSON object")
    if not words or words[0].startswith("-"):
        return parser.parse_args(words or ["--help"])
    if words[0] not in commands.choices:
        raise unknown_name("command", words[0], commands.choices)
    command = commands.choices[words[0]]
    options, extra = command.parse_known_intermixed_args(words[1:], argparse.Namespace(command=words[0]))
    if extra:
        nearest = difflib.get_close_matches(extra[0], re.findall(r"--[a-z-]+", command.format_usage()), n=1)
        command.error(f"unexpected {quoted(extra[0])}" + "".join(f"; did you mean {name}?" for name in nearest))
    return options


def _verify(parser: argparse.ArgumentParser) -> None:
    """check lemmas: the thesis's, or a file of your own"""
    add = parser.add_argument
    add("targets", nargs="*", metavar="ID|FILE.py", help="ids, files of claims, or FILE.py::ID (default: all)")
    add("--list", action="store_true", help="show the statements and check nothing")
    add("--examples", type=int, default=200, metavar="N", help="instances for each sampled claim (default: 200)")
    add("--seed", type=int, default=0, metavar="S", help="the same seed gives the same report (default: 0)")
    add("--field", metavar="F", help=f"also compute each step in {_FIELDS}, and report its rounding")
    add("--sharpness", action="store_true", help="search for the instance nearest to equality")
    add("--proof", action="store_true", help="print each proof, with what it rests on")
    add("--save-proofs", action="store_true", help="keep the proofs beside their claims, in FILE.proofs.xz")
    add("--recheck", action="store_true", help="have cvc5 decide again each step that z3 decided")
    add("--time-limit", type=float, metavar="SECONDS", help="for each claim (default: 60 for each 200 instances)")
    add("--memory-limit", type=int, metavar="MB", help="for each claim (default: 2048)")
    _add_running(parser)


def _solve(parser: argparse.ArgumentParser) -> None:
    """solve an LP exactly, or by a method in a field"""
    add = parser.add_argument
    add("problem", metavar="PROBLEM", help=_PROBLEM)
    add("--method", default="exact", metavar="M", help=f"{_METHODS} (default: exact)")
    add("--field", metavar="F", help=f"{_FIELDS} (default: float64)")
    add("--tolerance", metavar="T", help="on the relative residuals (default: half of the field's digits)")
    add("--audit", action="store_true", help="check the lemmas at every step of the run")
    add("--certificate", metavar="OUT", help="finish exactly and save the proof: JSON, or VIPR if OUT ends in .vipr")
    add("--values", action="store_true", help="print every non-zero variable, and a long objective in full")
    add("--time-limit", type=float, metavar="SECONDS", help="stop then, and claim nothing")
    add("--repeats", type=int, default=1, metavar="N", help=_REPEATS)
    add("--out", metavar="DIR", help="write a trace there: errors, condition numbers and the lemmas' margins, by step")
    _add_reading(parser)


def _check(parser: argparse.ArgumentParser) -> None:
    """check a proof file, or a certificate against its problem"""
    add = parser.add_argument
    add("problem", metavar="PROOF.json|PROBLEM", help=f"a proof, as saved by verify --out; or {_PROBLEM}")
    add("certificate", nargs="?", metavar="CERTIFICATE", help="for a problem: as saved by solve --certificate")
    add("--recheck", action="store_true", help="for a proof: have cvc5 decide again each step that z3 decided")
    add("--time-limit", type=float, metavar="SECONDS", help="for a proof (default: 120)")
    _add_reading(parser)


def _sweep(parser: argparse.ArgumentParser) -> None:
    """run problems x methods x precisions against exact optima"""
    add = parser.add_argument
    add("problems", nargs="+", metavar="PROBLEM", help=f"{_PROBLEM}, or a range: hilbert:2..14")
    add("--method", action="append", metavar="M,M", help=f"{_METHODS} (default: simplex,predictor-corrector)")
    add(
        "--bits", action="append", metavar="B,B", help="bits, ranges such as 16..256:16, or fields (default: 24,53,113)"
    )
    add("--digits", type=float, metavar="D", help="find the least of the bits (default: 8..4096) that gives D digits")
    add("--tolerance", metavar="T", help="stop there (default: go on until the precision is used up)")
    add("--audit", action="store_true", help="record the first step at which a lemma fails")
    add("--repeats", type=int, default=1, metavar="N", help=_REPEATS)
    add("--time-limit", type=float, metavar="SECONDS", help="for each run")
    _add_running(parser)
    _add_reading(parser)


def _reproduce(parser: argparse.ArgumentParser) -> None:
    """repeat an experiment: the thesis's three, or the methods in hardware formats"""
    add = parser.add_argument
    add("experiment", metavar="hilbert|klee-minty|netlib|formats")
    add("folder", nargs="?", metavar="FOLDER", help="for netlib and formats: MPS or LP files")
    add("--sizes", metavar="N,N", help="for all but netlib: sizes or ranges, such as 2..8,12")
    add("--time-limit", type=float, metavar="SECONDS", help="for each run (default: 5 for netlib, 60 for formats)")
    _add_running(parser)


def _convert(parser: argparse.ArgumentParser) -> None:
    """write a problem as MPS or LP, without losing a digit"""
    parser.add_argument("problem", metavar="PROBLEM", help=_PROBLEM)
    parser.add_argument("output", metavar="OUT", help="a name that ends in .mps or .lp, before any .gz, .bz2 or .xz")
    _add_reading(parser)


def _add_running(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--out", metavar="DIR", help="write rows, a LaTeX table, figures and an HTML report there")
    add("--jobs", type=int, metavar="N", help="processes (default: one for each core)")
    add("--scheduler", metavar="ADDRESS", help="run on the Dask cluster with this scheduler")


def _add_reading(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading a file").add_argument
    add("--format", help="mps, fixed-mps, free-mps or lp (default: detected)")
    add("--huge-as-infinite", action="store_true", help="read bounds of 1e20 or more as infinite")
    add("--shortest-decimals", action="store_true", help="read 2.2999999999999998 as 2.3")
    add("--relax-integers", action="store_true", help="drop integrality")


def reading(options: argparse.Namespace) -> "ReadingOptions":
    return {
        "format": options.format,
        "huge_as_infinite": options.huge_as_infinite,
        "shortest_decimals": options.shortest_decimals,
        "relax_integers": options.relax_integers,
    }
