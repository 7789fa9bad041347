"""exactlp reproduce"""

from argparse import Namespace
from functools import partial

from exactlp.base.errors import InputError, unknown_name
from exactlp.cli.study import conduct
from exactlp.studies import hilbert, klee_minty, netlib, precision_formats
from exactlp.studies.subjects import subjects

_EXPERIMENTS = ("hilbert", "klee-minty", "netlib", "formats")


def run(options: Namespace) -> int:
    name, folder = options.experiment, options.folder
    if name not in _EXPERIMENTS:
        raise unknown_name("experiment", name, _EXPERIMENTS)
    if name == "netlib":
        if options.sizes is not None:
            raise InputError("netlib takes a folder, not --sizes")
        return conduct(options, partial(netlib.reproduce, folder=folder))
    if name == "formats":
        sizes = _sizes("hilbert", options.sizes) or precision_formats.SIZES
        return conduct(options, partial(precision_formats.reproduce, sizes=sizes, folder=folder))
    if folder is not None:
        raise InputError(f"{name} takes no folder; --out DIR says where to write")
    experiment = hilbert if name == "hilbert" else klee_minty
    return conduct(options, partial(experiment.reproduce, sizes=_sizes(name, options.sizes) or experiment.SIZES))


def _sizes(family: str, given: str | None) -> list[int]:
    parts = [] if given is None else given.split(",")
    return sorted({each.size for each in subjects([f"{family}:{part.strip()}" for part in parts])})
