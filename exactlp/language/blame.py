"""A fault in a claim's own code."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from inspect import unwrap
from pathlib import PurePath

from exactlp.base.deadline import OutOfTime
from exactlp.base.errors import InputError
from exactlp.base.user_files import line_of, located
from exactlp.language.domains.tape import NeedsHypothesis
from exactlp.reals.transcript import Unmet
from exactlp.reals.unknowns import Outside


class FaultInClaim(InputError):
    pass


@contextmanager
def blaming(claim_id: str, function: Callable[..., object], outside: str = "") -> Iterator[None]:
    """Report a fault in a claim's own code as one line that names its place."""
    try:
        yield
    except (Unmet, ArithmeticError, OutOfTime, MemoryError, NeedsHypothesis):
        raise
    except Outside as error:
        filename = unwrap(function).__code__.co_filename
        line = None if ", line " in str(error) else line_of(error, filename)
        raise Outside(f"{PurePath(filename).name}, line {line}: {error}" if line else str(error)) from None
    except (Exception, SystemExit) as error:
        if type(error).__name__ == "UnsatisfiedAssumption":
            raise Unmet from None
        code = unwrap(function).__code__
        found = located(error, code.co_filename, code.co_firstlineno, f"claim {claim_id}: ")
        is_about_floats = outside and "float" in str(error)
        advice = f". It runs as plain Python: {outside}" if is_about_floats else ""
        raise FaultInClaim(f"{found}{advice}") from error
