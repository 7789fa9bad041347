"""A binary floating-point format with its rounding mode, and how one is spelt: `float16:round=stochastic:seed=3`."""

import re
from dataclasses import dataclass, replace

from gmpy2 import mpq

from exactlp.base import limits
from exactlp.base.errors import InputError, Overflow, quoted, unknown_name
from exactlp.base.rationals import decimal_text, power_of_two

MODES = ("nearest", "zero", "up", "down", "stochastic")
OPTIONS = ("round", "seed", "subnormals")


@dataclass(frozen=True)
class Format:
    family: str
    precision: int
    """The bits of the significand, with the hidden one."""
    emax: int
    emin: int
    reserved: int = 0
    """How many numbers at the top of the range are given up, to spell NaN."""
    mode: str = "nearest"
    seed: int = 0
    subnormals: bool = True

    @property
    def name(self) -> str:
        mode = "" if self.mode == "nearest" else f":round={self.mode}"
        seed = f":seed={self.seed}" if self.seed else ""
        return self.family + mode + seed + ("" if self.subnormals else ":subnormals=off")

    @property
    def largest(self) -> mpq:
        return (2**self.precision - 1 - self.reserved) * power_of_two(self.emax + 1 - self.precision)

    def overflow(self) -> Overflow:
        return Overflow(f"a number passed {decimal_text(self.largest, 5)}, the largest in {self.family}")


def _ieee(family: str, precision: int, emax: int) -> Format:
    return Format(family, precision, emax, 1 - emax)


NAMED = {
    "e5m2": _ieee("e5m2", 3, 15),
    "e4m3": Format("e4m3", 4, 8, -6, reserved=1),
    "bfloat16": _ieee("bfloat16", 8, 127),
    "float16": _ieee("float16", 11, 15),
    "float32": _ieee("float32", 24, 127),
    "float64": _ieee("float64", 53, 1023),
    "float128": _ieee("float128", 113, 16383),
}
NAMED |= {"float8_e5m2": NAMED["e5m2"], "float8_e4m3fn": NAMED["e4m3"]}


def parse_format(spelling: str) -> Format | None:
    """None if the spelling does not begin with the name of a format."""
    family, *settings = spelling.split(":")
    if family == "ieee":
        found, settings = _custom(spelling, settings[:2]), settings[2:]
    elif family in NAMED:
        found = NAMED[family]
    else:
        return None
    given = {key: value for key, _, value in (setting.partition("=") for setting in settings)}
    if len(given) < len(settings):
        raise InputError(f"{quoted(spelling)} gives an option twice")
    for key in given.keys() - OPTIONS:
        raise unknown_name(f"{family} option", key, OPTIONS)
    mode, seed, subnormals = given.get("round", "nearest"), given.get("seed", "0"), given.get("subnormals", "on")
    if mode not in MODES:
        raise unknown_name("rounding", mode, MODES)
    if subnormals not in ("on", "off"):
        raise InputError(f"subnormals is on or off, not {quoted(subnormals)}")
    if not re.fullmatch("[0-9]{1,18}", seed):
        raise InputError(f"a seed is a whole number of up to 18 digits, not {quoted(seed)}")
    if "seed" in given and mode != "stochastic":
        raise InputError("a seed needs round=stochastic")
    return replace(found, mode=mode, seed=int(seed), subnormals=subnormals == "on")


def _custom(spelling: str, numbers: list[str]) -> Format:
    if len(numbers) < 2 or not all(re.fullmatch("[0-9]{1,18}", number) for number in numbers):
        raise InputError(f"{quoted(spelling)} is not ieee:PRECISION:EMAX, such as ieee:11:15")
    precision, emax = map(int, numbers)
    if not (2 <= precision <= limits.MAX_BITS and 1 <= emax <= limits.MAX_EMAX):
        raise InputError(
            f"{quoted(spelling)} is past the limits (2 to {limits.MAX_BITS} bits, emax from 1 to {limits.MAX_EMAX})"
        )
    return _ieee(f"ieee:{precision}:{emax}", precision, emax)
