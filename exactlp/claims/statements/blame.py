"""A fault in a claim's own code."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from inspect import unwrap

from exactlp.base.deadline import OutOfTime
from exactlp.base.user_files import located
from exactlp.claims.domains.tape import NeedsHypothesis
from exactlp.claims.exact.transcript import Unmet


@contextmanager
def blaming(claim_id: str, function: Callable[..., object]) -> Iterator[None]:
    """Report a fault in a claim's own code as one line that names its place."""
    try:
        yield
    except (Unmet, ArithmeticError, OutOfTime, MemoryError, NeedsHypothesis):
        raise
    except (Exception, SystemExit) as error:
        if type(error).__name__ == "UnsatisfiedAssumption":
            raise Unmet from None
        code = unwrap(function).__code__
        raise located(error, code.co_filename, code.co_firstlineno, f"claim {claim_id}: ") from error
