"""exactlp reproduce"""

from argparse import Namespace
from functools import partial

from exactlp.base.errors import InputError, unknown_name
from exactlp.cli.study import conduct
from exactlp.studies import hilbert, klee_minty, netlib
from exactlp.studies.subjects import subjects

_ON_FAMILIES = {"hilbert": hilbert.reproduce, "klee-minty": klee_minty.reproduce}


def run(options: Namespace) -> int:
    name = options.experiment
    if name == "netlib":
        if options.sizes is not None:
            raise InputError("netlib takes a folder, not --sizes")
        return conduct(options, partial(netlib.reproduce, folder=options.folder))
    if name not in _ON_FAMILIES:
        raise unknown_name("experiment", name, [*_ON_FAMILIES, "netlib"])
    if options.folder is not None:
        raise InputError(f"{name} takes no folder; --out DIR says where to write")
    if options.sizes is None:
        return conduct(options, _ON_FAMILIES[name])
    sizes = sorted({each.size for each in subjects([f"{name}:{part.strip()}" for part in options.sizes.split(",")])})
    return conduct(options, partial(_ON_FAMILIES[name], sizes=sizes))
